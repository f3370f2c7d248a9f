// Pages from a recording in a plain web page: see `ui/standalone.py`.

import { make, same } from "../dom.js";
import { makeAnswers } from "./answers.js";
import { offeredPage } from "./offering.js";
import { reader, unpacked } from "./pool.js";

const RESTART = "restart_recording";
const VIEWS = ["view", "stage", "mode"]; // settings that turn to another page, with its own steps

/** @param {Loose} state */
function lastStep(state) {
  return Object.keys(state.frames).length - 1;
}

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
  let [states, state, read] = [];
  /** @type {ReturnType<typeof makeAnswers> | null} */
  let answers = null;
  /** @type {number | null} */
  let step = null;
  let clicked = false; // whether a click in a picture has led away from the first state

  /** @returns {{to: number, value: Loose}[]} */
  const moves = (/** @type {string} */ verb, /** @type {Loose} */ name, from = state) =>
    from.moves.filter((/** @type {Message} */ move) => move[verb] === name);
  /** @type {(verb: string, name: string, value?: Loose) => boolean} */
  const can = (verb, name, value) =>
    !!answers?.takes(name) ||
    moves(verb, name).some((move) => value === undefined || same(move.value, value));
  const ever = (/** @type {string} */ name) =>
    states.some((/** @type {Loose} */ each) => moves("do", name, each).length);

  /** Clicks can lead on for ever, and the recording cannot. So there has to be a way back. */
  const wayBack = () => {
    const where = notebook ? make("a", "", { href: notebook }, "the notebook") : "a notebook";
    const note = make(
      "p",
      "qs-hint",
      {},
      "Only the first few clicks work here. All do in ",
      where,
      ".",
    );
    const button = { kind: "button", name: RESTART, label: "Start again", primary: false };
    const children = [button, { kind: "html", name: "recorded", html: note.outerHTML }];
    return { kind: "box", name: "controls", part: RESTART, children };
  };
  const draw = () => {
    state.offered ??= new WeakMap();
    const recorded = read(step === null ? state.page : state.frames[step]);
    const page = offeredPage(recorded, can, ever, state.offered);
    if (answers) display.show(answers.fill(page));
    else display.show(clicked ? { ...page, children: [...page.children, wayBack()] } : page);
  };

  unpacked(Uint8Array.from(atob(recording), (letter) => letter.charCodeAt(0))).then((data) => {
    [states, state, read] = [data.states, data.states[0], reader(data.pool)];
    answers = data.judging && makeAnswers(data.judging, read);
    draw();
  });

  /** @param {Message} message */
  const target = (message) => {
    if (message.do === RESTART) return 0;
    const verb = message.set ? "set" : "do";
    const recorded = moves(verb, message[verb]);
    const gap = (/** @type {{value: Loose}} */ { value }) => Math.abs(value - message.value);
    return message.do?.startsWith("drag_")
      ? recorded.sort((a, b) => gap(a) - gap(b))[0]?.to
      : recorded.find(({ value }) => same(value, message.value))?.to;
  };
  return {
    live: false,
    send(message) {
      const to = target(message);
      if (answers?.takes(message.do)) answers.receive(message);
      else if (to === undefined)
        return; // the browser has answered it, as with a move in the game
      else {
        // As in `ui/stepping.py`, a reader who is at the last step sees the new last step.
        const atEnd = lastStep(state) > 0 && (step ?? state.step) === lastStep(state);
        const sameView = !!message.set && !VIEWS.includes(message.set);
        state = states[to];
        step = atEnd && sameView && lastStep(state) > 0 ? lastStep(state) : null;
      }
      clicked = state !== states[0] && (clicked || !!message.do?.startsWith("click_"));
      draw();
    },
    go(to) {
      step = to;
      draw();
    },
    waiting: () => false,
    offers: (verb, name) => moves(verb, name).map(({ value }) => value),
    cancel() {},
    plotly: pagePlotly,
    close() {},
  };
}
