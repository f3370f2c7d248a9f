// The packing game. It is played here, and Python is told of each placement afterwards.

import { make, same, write } from "../dom.js";
import { listenForInput } from "./input.js";
import { batchTabs, comparison, goals, meter, tray, verdict } from "./panels.js";
import { chipSpec, wiresSpec } from "./pieces.js";
import { Play } from "./play.js";
import { keepResult, unsavedResults } from "./results.js";
import { evaluate, judge, qubitsOf } from "./rules.js";
import { commentary } from "./words.js";

const WIRES_DELAY = 120; // ms that a dragging pointer must rest before the wires are redrawn
const POINTER_HELP =
  "Drag a circuit from its card onto the chip, or click the card and then the chip. Click a " +
  "placed circuit for its next shape. Drag it off the chip to take it back.";
const BATCH_HELP = "To move a circuit to another batch, drag it onto that batch's button.";
const KEY_HELP =
  "With keys: the arrows move, R gives the next shape, and Enter places. N is the next circuit, " +
  "and B the next batch. Delete takes a circuit off, U undoes, and H gives a hint.";

/** @type {(label: string, onclick: () => void, className?: string) => HTMLButtonElement} */
const button = (label, onclick, className = "") => make("button", className, { onclick }, label);

/**
 * A page that takes the place of the chip for a while, so that it needs no scrolling to.
 * @param {HTMLElement[]} covered
 * @param {HTMLElement} chip
 */
function overlay(covered, chip) {
  const body = make("div", "qs-scrolling");
  const back = button("Back to the chip", () => show(), "qs-primary");
  const element = make("div", "qs-column qs-overlay", { hidden: true }, back, body);
  const show = (/** @type {HTMLElement[]} */ ...content) => {
    body.replaceChildren(...content);
    element.hidden = !content.length;
    for (const each of covered) each.hidden = !element.hidden;
    (element.hidden ? chip : back).focus({ preventScroll: true });
  };
  return { element, show };
}

/**
 * One board, laid out.
 * @param {PageNode} first
 * @param {View} view
 */
function openBoard(first, view) {
  const [{ host }, { board, level }] = [view, first];
  let node = first;
  const play = new Play(board, (committed) => {
    show();
    if (committed) report();
  });
  const report = () => {
    const value = { board: board.id, placements: play.forPython };
    host.send({ do: "move", value }, { quiet: true, latest: true });
    const { done, stars, used, cost } = evaluate(board, play.placements);
    if (!done || !level) return;
    /** @type {LevelResult["placements"]} */
    const placements = play.placements.flatMap((at, circuit) =>
      at ? [[at.batch, qubitsOf(board, circuit, at)]] : [],
    );
    keepResult(node, view, { stars, batches: used.length, cost: +cost.toFixed(6), placements });
  };
  const offered = (/** @type {string} */ verb, /** @type {string} */ name) =>
    host.offers(verb, name)?.length !== 0;
  const hasMoveToUndo = () => play.history.length > 0 || play.held !== null;
  const undo = () => {
    if (hasMoveToUndo()) play.undo();
    else if (host.live && node.undoable) host.send({ do: "undo_settings" });
  };
  const help = [POINTER_HELP, board.room > 1 ? BATCH_HELP : "", KEY_HELP];
  const tools = {
    shape: button("↻ Next shape", () => play.turn(1, true)),
    undo: button("Undo", undo),
    hint: button("Hint", () => play.giveHint()),
    clear: button("Start again", () => play.clear()),
    help: button("How to play", () => page.show(...help.map((text) => make("p", "", {}, text)))),
  };
  const goOn = () => host.send({ set: "level", value: level + 1 });
  const next = button("Next level ›", goOn, "qs-primary");
  next.hidden = !node.onward || !offered("set", "level");
  const compare = button("Compare", () => page.show(comparison(play)));
  const results = view.build({ kind: "box", name: "column" });
  const run = button("Run with noise", () => {
    host.send({ do: "run" });
    page.show(results.element);
  });
  run.hidden = !host.live;

  const [picture, wires] = ["chip", "drawing"].map((name) => view.build({ kind: "figure", name }));
  const chip = make("div", "qs-chip", { tabIndex: 0, role: "application" }, picture.element);
  chip.ariaLabel = `The chip. ${KEY_HELP}`;
  const [cards, tabs, score] = [tray(play, !level), batchTabs(play), meter(play)];
  const [targets, finish] = [goals(play), verdict(play, [next, compare, run])];
  const sentence = make("p", "", { ariaLive: "polite" });
  const title = make("h3", "", {}, level ? `Level ${level}: ${board.title}` : board.title);
  const toolbar = make("div", "qs-tools", {}, ...Object.values(tools));
  const left = make("div", "qs-column", {}, make("div", "qs-stage", {}, tabs.element, chip));
  const right = make("div", "qs-column", {}, targets.element, score.element, wires.element);
  // A wide chip leaves room below it, and a tall one leaves room beside it.
  const { columns, rows } = board.chip.layout.meta;
  const tall = columns < 1.6 * rows;
  if (tall) targets.element.after(sentence);
  else left.append(sentence);
  (tall ? right : left).append(finish.element);
  const task = make("p", "qs-task", {}, board.task, " ");
  task.append(make("small", "qs-hint", {}, board.device));
  const main = make("div", tall ? "qs-wide qs-tall" : "qs-wide", {}, left, right);
  const page = overlay([toolbar, cards.element, main], chip);
  const element = make("div", "qs-column qs-board");
  element.append(make("header", "", {}, title, toolbar), task);
  element.append(cards.element, main, page.element);

  /** @type {unknown[]} */
  let drawn = [];
  let timer = 0;
  const show = () => {
    const [text, tone] = commentary(play);
    write(sentence, text);
    sentence.className = `qs-commentary qs-${tone}`;
    tools.undo.disabled = !hasMoveToUndo() && !(host.live && node.undoable);
    const { placements, circuit, batch, held, hint } = play;
    const now = [held, held === null, placements, circuit, batch, hint, view.dark];
    const changed = now.findLastIndex((value, i) => value !== drawn[i]);
    if (changed < 0) return;
    drawn = now;
    const placement = play.shown ?? play.placements[play.circuit];
    picture.update({ name: "chip", spec: chipSpec(play) });
    // The wires are the slowest picture, so during a drag they wait for the pointer to rest.
    const drawWires = () => wires.update({ name: "drawing", spec: wiresSpec(play, placement) });
    clearTimeout(timer);
    if (element.matches(".qs-dragging")) timer = setTimeout(drawWires, WIRES_DELAY);
    else drawWires();
    score.show(placement);
    if (changed === 0) return; // only the circuit that is held has moved
    for (const panel of [cards, tabs, targets, finish]) panel.show();
    tools.shape.disabled = !play.shown;
  };
  show();
  picture.element.querySelector(".qs-surface")?.removeAttribute("tabindex");
  listenForInput(play, element, chip, cards.cards, undo);
  return {
    element,
    play,
    chip,
    /** @param {PageNode} latest */
    update(latest) {
      // Python can set `simulated` too, and then its results are shown unasked.
      const ran = latest.children.length > 0;
      if (ran && (latest === first || !node.children.length)) page.show(results.element);
      if (!ran && !host.waiting() && results.element.isConnected) page.show();
      node = latest;
      results.update(node);
      show();
    },
    dispose() {
      clearTimeout(timer);
      for (const part of [picture, wires, results]) part.dispose?.();
    },
  };
}

/** @type {Builder} */
export const game = (_, view) => {
  const [element, { host }] = [make("div", "qs-game"), view];
  /** @type {ReturnType<typeof openBoard> | undefined} */
  let open;
  /** @type {Map<number, Loose>} With no Python to do it, this remembers each board's placements. */
  const left = new Map();
  /** @type {unknown} The unsaved results that Python has last been sent. */
  let sent = null;

  const replaceBoard = (/** @type {PageNode} */ node) => {
    const focused = element.contains(document.activeElement);
    if (open && !host.live) left.set(open.play.board.id, open.play.forPython);
    open?.dispose();
    open = openBoard(node, view);
    element.replaceChildren(open.element);
    Object.assign(element, { play: open.play, judge }); // for whoever scripts the page
    open.play.adopt(left.get(node.board.id) ?? node.placements);
    open.play.message = node.message;
    if (focused) {
      open.chip.focus({ preventScroll: true });
      requestAnimationFrame(() => view.root.scrollIntoView({ block: "nearest" }));
    }
    return open;
  };
  return {
    element,
    update(node) {
      const current = open && open.play.board.id === node.board.id ? open : replaceBoard(node);
      const inStep = host.live && !host.waiting();
      if (inStep) current.play.adopt(node.placements);
      current.update(node);
      const unsaved = inStep && unsavedResults(node, view);
      if (!unsaved || same(unsaved, sent)) return;
      sent = unsaved;
      host.send({ do: "results", value: unsaved }, { quiet: true });
    },
    dispose: () => open?.dispose(),
  };
};
