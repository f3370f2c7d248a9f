// Pages from a recording in a plain web page: see `ui/standalone.py`.

import { make, same } from "../dom.js";
import { reader, unpacked } from "./pool.js";

/** @returns {Promise<Loose>} plotly.js, which the page loads after us */
function pagePlotly() {
  return new Promise((resolve) => {
    const look = () => Reflect.has(globalThis, "Plotly") && resolve(Reflect.get(window, "Plotly"));
    look();
    document.addEventListener("load", look, true);
    window.addEventListener("load", look);
  });
}

/**
 * @param {Display} display
 * @param {string} recording
 * @param {string} notebook the address of the notebook that has this widget, if there is one
 * @returns {Host}
 */
export function recordedHost(display, recording, notebook) {
  /** @type {Loose} */
  let [scenes, scene, read] = [];
  /** @type {number | null} */
  let step = null;

  const draw = () => display.show(read(step === null ? scene.page : scene.frames[step]));
  /** @returns {{to: number, value: Loose}[]} */
  const moves = (/** @type {string} */ verb, /** @type {string | undefined} */ name) =>
    scene.moves.filter((/** @type {Message} */ move) => move[verb] === name);

  unpacked(Uint8Array.from(atob(recording), (letter) => letter.charCodeAt(0))).then((data) => {
    [scenes, scene, read] = [data.scenes, data.scenes[0], reader(data.pool)];
    draw();
  });

  return {
    live: false,
    send(message, how = {}) {
      const verb = message.set ? "set" : "do";
      const own = moves(verb, message[verb]);
      const off = (/** @type {{value: Loose}} */ { value }) => Math.abs(value - message.value);
      const move = message.do?.startsWith("drag_")
        ? own.sort((a, b) => off(a) - off(b))[0]
        : own.find(({ value }) => same(value, message.value));
      if (move) {
        [scene, step] = [scenes[move.to], null];
        display.notice();
      } else if (!how.quiet) {
        const where = notebook ? make("a", "", { href: notebook }, "the notebook") : "a notebook";
        display.notice("That needs Python, and this page has none. You can do it in ", where, ".");
      }
      if (move || !how.quiet) draw();
    },
    go(to) {
      step = to;
      display.notice();
      draw();
    },
    waiting: () => false,
    offers: (verb, name) => moves(verb, name).map(({ value }) => value),
    cancel() {},
    plotly: pagePlotly,
    close() {},
  };
}
