// The packing game. It is played here, and Python is told of each placement afterwards.

import { make, write } from "../dom.js";
import { stored } from "../parts/files.js";
import { listenForInput } from "./input.js";
import { batchTabs, finish, goals, meter, tray } from "./panels.js";
import { chipSpec, wiresSpec } from "./pieces.js";
import { Play } from "./play.js";
import { evaluate, judge } from "./rules.js";
import { commentary } from "./words.js";

const REST = 120; // ms
const POINTER_HELP =
  "Click a placed circuit for its next shape. Drag it off the chip to take it back.";
const KEY_HELP =
  "Arrows move, R gives the next shape, and Enter places. N is the next circuit, and B the next " +
  "batch. Delete takes a circuit off, U undoes, and H gives a hint.";

/**
 * One board, laid out.
 * @param {PageNode} node
 * @param {View} view
 */
function open({ board, level, onward }, view) {
  const play = new Play(board, (committed) => {
    show();
    if (committed) tell();
  });
  const tell = () => {
    const value = { board: board.id, placements: play.forPython };
    view.host.send({ do: "move", value }, { quiet: true, latest: true });
    const { stars } = evaluate(board, play.placements);
    if (view.host.live || !level || stars <= Number(stored(`stars/${level}`))) return;
    stored(`stars/${level}`, String(stars));
    view.root.dispatchEvent(new Event("qs-stars"));
  };
  /** @type {(label: string, onclick: () => void, className?: string) => HTMLButtonElement} */
  const button = (label, onclick, className = "") => make("button", className, { onclick }, label);
  const shape = button("↻ Next shape", () => play.turn(1, true));
  const undo = button("Undo", () => play.undo());
  const tools = [
    shape,
    undo,
    button("Hint", () => play.giveHint()),
    button("Start again", () => play.clear()),
  ];
  const next = button(
    "Next level ›",
    () => view.host.send({ set: "level", value: level + 1 }),
    "qs-primary",
  );
  next.hidden = !onward;
  const run = button("Run with noise", () => view.host.send({ do: "run" }));

  const [picture, wires] = ["chip", "drawing"].map((name) => view.build({ kind: "figure", name }));
  const chip = make("div", "qs-chip", { tabIndex: 0, role: "application" }, picture.element);
  chip.ariaLabel = `The chip. ${KEY_HELP}`;
  const [cards, tabs, score] = [tray(play, !level), batchTabs(play), meter(play)];
  const panels = [cards, tabs, goals(play), finish(play, [next, run])];
  const sentence = make("p", "", { ariaLive: "polite" });
  const title = make("h3", "", {}, level ? `Level ${level}: ${board.title}` : board.title);
  title.append(make("small", "", {}, board.device));
  const left = make("div", "qs-column", {}, chip, sentence, make("div", "qs-tools", {}, ...tools));
  const right = make(
    "div",
    "qs-column",
    {},
    panels[2].element,
    tabs.element,
    score.element,
    wires.element,
  );
  const element = make("div", "qs-column qs-table-top");
  element.append(title, make("p", "qs-task", {}, board.task), cards.element);
  element.append(
    make("div", "qs-wide", {}, left, right),
    panels[3].element,
    make(
      "details",
      "qs-hint",
      {},
      make("summary", "", {}, `${POINTER_HELP} Or use the keys.`),
      KEY_HELP,
    ),
  );

  /** @type {unknown[]} */
  let drawn = [];
  let resting = 0;
  const show = () => {
    const [text, tone] = commentary(play);
    write(sentence, text);
    sentence.className = `qs-commentary qs-${tone}`;
    const { placements, circuit, batch, held, hint } = play;
    const now = [held, held === null, placements, circuit, batch, hint, view.dark];
    const changed = now.findLastIndex((value, i) => value !== drawn[i]);
    if (changed < 0) return;
    drawn = now;
    const placement = play.shown ?? play.placements[play.circuit];
    picture.update({ name: "chip", spec: chipSpec(play) });
    // The wires are the dearest picture, so during a drag they wait for the pointer to rest.
    const drawWires = () => wires.update({ name: "drawing", spec: wiresSpec(play, placement) });
    clearTimeout(resting);
    if (element.matches(".qs-dragging")) resting = setTimeout(drawWires, REST);
    else drawWires();
    score.show(placement);
    if (changed === 0) return; // only the piece in hand has moved
    for (const panel of panels) panel.show();
    shape.disabled = !play.shown;
    undo.disabled = !play.history.length && play.held === null;
  };
  show();
  picture.element.querySelector(".qs-surface")?.removeAttribute("tabindex");
  listenForInput(play, element, chip, cards.cards);
  const dispose = () => {
    clearTimeout(resting);
    for (const part of [picture, wires]) part.dispose?.();
  };
  return { element, play, show, dispose };
}

/** @type {Builder} */
export const game = (_, view) => {
  const element = make("div", "qs-game");
  /** @type {ReturnType<typeof open> | undefined} */
  let table;
  return {
    element,
    update(node) {
      const fresh = table?.play.board.id !== node.board.id;
      if (fresh || !table) {
        const focused = element.contains(document.activeElement);
        table?.dispose();
        table = open(node, view);
        element.replaceChildren(table.element);
        Object.assign(element, { play: table.play, judge }); // for whoever scripts the page
        if (focused) element.querySelector("button")?.focus({ preventScroll: true });
      }
      if (fresh || (view.host.live && !view.host.waiting())) table.play.adopt(node.placements);
      table.show();
    },
    dispose: () => table?.dispose(),
  };
};
