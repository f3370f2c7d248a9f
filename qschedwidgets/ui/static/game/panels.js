// What stands round the chip: the tray, the batches, the score, the goals and the verdict.

import { arrange, make, write } from "../dom.js";
import { thumbnail } from "./pieces.js";
import { keptStars, RESULT_KEPT } from "./results.js";
import { evaluate, typeOf } from "./rules.js";
import { cardWords, costSum, costWord, counted, outcome } from "./words.js";

/** @typedef {import("./play.js").Play} Play */

const starred = (/** @type {number} */ stars) => "★".repeat(stars) + "☆".repeat(3 - stars);

/**
 * A circuit as a row of dots, one for each qubit.
 * @param {Board} board
 * @param {number} circuit
 */
export function circuitIcon(board, circuit) {
  const qubits = typeOf(board, circuit).layouts[0].slice(0, 12);
  const style = `--colour:${board.circuits[circuit].colour}`;
  return make("span", "qs-circuit-icon", { style }, ...qubits.map(() => make("i")));
}

/**
 * @param {Play} play
 * @param {boolean} named
 */
export function tray(play, named) {
  const { board } = play;
  const cards = board.circuits.map(({ name, colour, ink }, circuit) => {
    const badge = make(
      "span",
      "qs-badge",
      { style: `background:${colour};color:${ink}` },
      `${circuit}`,
    );
    const { layouts, area } = typeOf(board, circuit);
    const width = counted(layouts[0].length, "qubit");
    const head = make("span", "", {}, badge, ` ${named ? name : width}`);
    const size = board.circuits.length > 1 ? `size ${area.toFixed(2)}` : "";
    const meaning = "Its size is its qubits times its depth, as a share of the largest circuit's.";
    const card = make(
      "button",
      "qs-card",
      { title: `${name}, ${width}. ${size && meaning}` },
      head,
      circuitIcon(board, circuit),
      make("small"),
      make("small", "", {}, size || "drag me"),
    );
    card.dataset.circuit = String(circuit);
    return card;
  });
  return {
    element: make("div", "qs-tray", { role: "group", ariaLabel: "Circuits" }, ...cards),
    cards,
    show() {
      for (const [circuit, card] of cards.entries()) {
        card.ariaPressed = String(circuit === play.circuit);
        card.classList.toggle("qs-waiting", !play.placements[circuit]);
        const untouched =
          play.held === null && !play.history.length && !play.placements.some(Boolean);
        card.classList.toggle("qs-beckons", untouched && circuit === play.circuit);
        write(card.children[2], cardWords(board, circuit, play.placements[circuit]));
      }
    },
  };
}

/** @param {Play} play */
export function batchTabs(play) {
  const element = make("div", "qs-batches", { role: "group", ariaLabel: "Batches" });
  element.hidden = play.board.room < 2;
  /** @type {{button: HTMLElement, small: ReturnType<typeof thumbnail>, placements?: Placements}[]} */
  const tabs = [];
  const add = (/** @type {number} */ batch) => {
    const small = thumbnail(play.board);
    const button = make(
      "button",
      "",
      { onclick: () => play.show(batch) },
      small.element,
      make("span"),
    );
    button.dataset.batch = String(batch);
    return { button, small };
  };
  return {
    element,
    show() {
      while (!element.hidden && tabs.length < play.batches) tabs.push(add(tabs.length));
      const shown = tabs.slice(0, play.batches);
      for (const [batch, tab] of shown.entries()) {
        const empty = batch > 0 && !play.placements.some((placement) => placement?.batch === batch);
        tab.button.ariaPressed = String(batch === play.batch);
        write(tab.button.children[1], `${empty ? "+ " : ""}Batch ${batch + 1}`);
        if (tab.placements !== play.placements) tab.small.show(play.placements, batch);
        tab.placements = play.placements;
      }
      arrange(
        element,
        shown.map(({ button }) => button),
      );
    },
  };
}

/**
 * The selected circuit's score as a bar, in its parts, against its best and its cut-off.
 * @param {Play} play
 */
export function meter(play) {
  const names = ["readouts", "two-qubit gates", "the rest"];
  const [bars, keys] = ["i", "span"].map((tag) =>
    names.map((_, k) => make(tag === "i" ? "i" : "span", `qs-part-${k}`)),
  );
  const [best, cutoff] = [make("b", "qs-best", {}, "best"), make("b", "qs-cutoff", {}, "cut-off")];
  const title = make("h4");
  const bar = make("div", "qs-bar", {}, ...bars, best, cutoff);
  return {
    element: make("div", "qs-meter", {}, title, bar, make("div", "qs-keys", {}, ...keys)),
    /** @param {Placement | null} placement */
    show(placement) {
      const { scores, readouts, couplers, cutoff: limit } = play.type;
      const top = Math.max(2.2 * scores[0], 1.3 * (limit ?? 0)) || 1;
      const share = (/** @type {number} */ value) => `${Math.min(100, (100 * value) / top)}%`;
      const score = placement ? scores[placement.option] : 0;
      const parts = placement ? [readouts[placement.option], couplers[placement.option]] : [0, 0];
      parts.push(Math.max(0, 1 - (1 - score) / ((1 - parts[0]) * (1 - parts[1]))));
      const sum = parts[0] + parts[1] + parts[2] || 1;
      for (const [k, part] of parts.entries()) {
        bars[k].style.width = share((score * part) / sum);
        write(keys[k], placement ? `${names[k]} ${(100 * part).toFixed(1)}%` : names[k]);
      }
      write(
        title,
        `Circuit ${play.circuit}${placement ? ` scores ${score.toFixed(3)}` : ": no score yet"}`,
      );
      best.style.left = share(scores[0]);
      cutoff.style.left = share(limit ?? 0);
      cutoff.hidden = limit === null;
    },
  };
}

/** @param {Play} play */
export function goals(play) {
  const { board } = play;
  const rows = board.goals.map(({ text }) => make("li", "", {}, text));
  const total = make("h4");
  const sum = make("p", "qs-hint");
  const parts = [total, sum, make("ul", "", {}, ...rows)];
  return {
    element: make("div", "qs-goals", {}, ...parts),
    show() {
      const { used, cost, met, done } = evaluate(board, play.placements);
      const batches = board.room > 1 ? `, in ${counted(used.length, "batch")}` : "";
      const yours = `Your ${costWord(board)}${done ? "" : " so far"}: ${cost.toFixed(3)}${batches}`;
      write(total, used.length ? yours : "Three stars to win");
      write(sum, costSum(board, play.placements));
      for (const [i, row] of rows.entries()) row.classList.toggle("qs-met", met[i]);
    },
  };
}

/**
 * The stars and what follows, once every circuit is placed.
 * @param {Play} play
 * @param {HTMLElement[]} buttons
 */
export function verdict(play, buttons) {
  const { board } = play;
  const [stars, words] = [make("b", "qs-stars"), make("p")];
  const moral = make("p", "qs-moral", {}, board.moral);
  const head = make("div", "qs-verdict", {}, stars, words);
  const element = make(
    "div",
    "qs-finish",
    {},
    head,
    moral,
    make("div", "qs-tools", {}, ...buttons),
  );
  return {
    element,
    show() {
      const now = evaluate(board, play.placements);
      element.hidden = !now.done;
      if (!now.done) return;
      element.classList.toggle("qs-stale", play.held !== null); // the chip shows something else
      write(stars, starred(now.stars));
      write(words, outcome(board, play.placements));
      moral.hidden = now.stars < 2 || !board.moral;
    },
  };
}

/**
 * The player's plan beside those that it is compared with.
 * @param {Play} play
 */
export function comparison({ board, placements }) {
  const columns = [{ label: "You", placements }, ...board.references].map((plan) => {
    const { used, cost } = evaluate(board, plan.placements);
    const chips = used.map((batch) => {
      const small = thumbnail(board);
      small.show(plan.placements, batch);
      return small.element;
    });
    const batches = board.room > 1 ? `${counted(used.length, "batch")}, ` : "";
    const title = `${plan.label}: ${batches}${costWord(board)} ${cost.toFixed(3)}`;
    return make("div", "", {}, make("h4", "", {}, title), ...chips);
  });
  return make("div", "qs-plans", {}, ...columns);
}

/**
 * The level menu, with the stars that Python or the browser has for each level.
 * @type {Builder}
 */
export const levels = (first, view) => {
  /** @type {HTMLButtonElement[]} */
  const buttons = first.titles.map((/** @type {string} */ title, /** @type {number} */ i) => {
    const onclick = () => view.host.send({ set: "level", value: i + 1 });
    const looks = { title, onclick, ariaLabel: `Level ${i + 1}: ${title}` };
    return make("button", "", looks, `${i + 1}`, make("small"));
  });
  let node = first;
  const show = () => {
    for (const [i, button] of buttons.entries()) {
      const offered = view.host.offers("set", "level")?.includes(i + 1) ?? true;
      button.disabled = !offered && node.value !== i + 1;
      button.ariaPressed = String(node.value === i + 1);
      write(button.children[0], starred(Math.max(node.stars[i], keptStars(node, view, i + 1))));
    }
  };
  view.root.addEventListener(RESULT_KEPT, show);
  return {
    element: make("div", "qs-choice qs-levels", { role: "group", ariaLabel: "Levels" }, ...buttons),
    update(next) {
      node = next;
      show();
    },
    dispose: () => view.root.removeEventListener(RESULT_KEPT, show),
  };
};
