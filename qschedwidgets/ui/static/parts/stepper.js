// The buttons that step, and the sentence for the step on screen.

import { make, morph, write } from "../dom.js";

/** @type {Builder} */
export const stepper = (first, view) => {
  let [node, timer, playing] = [first, 0, false];

  /** @type {Record<string, () => number>} */
  const moves = {
    first: () => 0,
    back: () => node.index - 1,
    forward: () => node.index + 1,
    next_decision: () => node.decisions.find((/** @type {number} */ i) => i > node.index) ?? 1e9,
    last: () => node.count - 1,
  };
  const go = (/** @type {number} */ step) => {
    const within = Math.max(0, Math.min(step, node.count - 1));
    if (within !== node.index) view.host.go(within);
  };
  const play = (/** @type {boolean} */ on) => {
    clearTimeout(timer);
    playing = on;
    write(toggle, on ? "Pause" : "Play");
    if (on) go(node.index === node.count - 1 ? 0 : node.index + 1);
  };
  const jump = (/** @type {number} */ step) => {
    play(false);
    go(step);
  };
  /** @type {(label: string, name: string, title: string) => HTMLElement} */
  const key = (label, name, title) =>
    make(
      "button",
      "",
      { title, ariaLabel: title, name, onclick: () => jump(moves[name]()) },
      label,
    );

  const toggle = make("button", "qs-primary qs-play", { name: "play" }, "Play");
  Object.assign(toggle, { title: "Play or pause (space)", onclick: () => play(!playing) });
  const scrubber = make("input", "", { type: "range", min: 0, name: "step", ariaLabel: "Step" });
  scrubber.oninput = () => jump(scrubber.valueAsNumber);
  const [place, sentence] = [make("output"), make("p", "qs-sentence", { ariaLive: "polite" })];
  const skip = key("Next decision »", "next_decision", "Next step that changes something (D)");
  const bar = make("div", "qs-transport");
  bar.append(
    key("|‹", "first", "First (Home)"),
    key("‹ Back", "back", "Back (left arrow)"),
    toggle,
    key("Next ›", "forward", "Next (right arrow)"),
    skip,
    key("›|", "last", "Last (End)"),
    scrubber,
    place,
  );

  /** @type {Record<string, string>} */
  const keys = { ArrowLeft: "back", ArrowRight: "forward", Home: "first", End: "last" };
  keys.d = keys.D = "next_decision";
  /** @type {KeyHandler} */
  const pressed = (event) => {
    if (node.bare || !(event.key === " " || event.key in keys)) return false;
    if (event.key === " ") play(!playing);
    else jump(moves[keys[event.key]]());
    return true;
  };
  view.onKey = pressed;

  return {
    element: make("div", "qs-stepper", {}, bar, sentence),
    update(next) {
      const moved = next.index !== node.index;
      node = next;
      bar.hidden = !!node.bare;
      skip.hidden = !node.decisions.length;
      scrubber.max = String(node.count - 1);
      if (moved || !view.host.waiting()) scrubber.value = node.index;
      write(place, `${node.index + 1} / ${node.count}`);
      if (node.html) morph(sentence, make("template", "", { innerHTML: node.html }).content);
      else write(sentence, node.text);
      if (!playing || !moved) return;
      clearTimeout(timer);
      const usual = node.decisions.includes(node.index) ? 1300 : node.count > 60 ? 250 : 700;
      if (node.index === node.count - 1) play(false);
      else timer = setTimeout(() => go(node.index + 1), node.pause ?? usual);
    },
    dispose() {
      clearTimeout(timer);
      if (view.onKey === pressed) view.onKey = null;
    },
  };
};
