// From the mouse, a finger and the keys to the game's moves.

import { ARROWS } from "../draw/marks.js";
import { onKey } from "../keys.js";
import { circuitIcon } from "./panels.js";
import { centre, nearestQubit, qubitsOf } from "./rules.js";

const CLICK_PIXELS = 5; // how far a press may wander and still be a click
const GRAB_DISTANCE = 0.6; // how near a qubit a press takes its circuit, in distances between qubits

/**
 * @param {import("./play.js").Play} play
 * @param {HTMLElement} game the whole game
 * @param {HTMLElement} chip
 * @param {HTMLElement[]} cards
 * @param {() => void} undo
 */
export function listenForInput(play, game, chip, cards, undo) {
  const { board } = play;
  /** @type {{from: Point, moved: boolean, offset: Point, click: () => void, id: number} | null} */
  let drag = null;
  /** @type {HTMLElement | null} */
  let carried = null;
  /** @type {Point | null} Where a shape was chosen during a drag. It stays until the pointer leaves. */
  let chosen = null;
  /** @type {Point | null} */
  let last = null;

  /** A pointer's place on the chip, in its coordinates, or null if it is off the chip. */
  const place = (/** @type {{clientX: number, clientY: number}} */ { clientX, clientY }) => {
    const box = chip.querySelector(".qs-surface")?.getBoundingClientRect() ?? new DOMRect();
    const [u, v] = [(clientX - box.x) / box.width, (clientY - box.y) / box.height];
    const { xaxis, yaxis, meta } = board.chip.layout;
    const point = { x: xaxis.range[0] + u * meta.columns, y: yaxis.range[1] + v * meta.rows };
    return u >= -0.03 && u <= 1.03 && v >= -0.03 && v <= 1.03 ? point : null;
  };
  /** The batch whose tab is under a pointer, if one is. */
  const batchAt = (/** @type {PointerEvent} */ { clientX, clientY }) => {
    const tab = document.elementFromPoint(clientX, clientY)?.closest("[data-batch]");
    return tab && game.contains(tab) ? Number(tab.getAttribute("data-batch")) : null;
  };
  const gripped = (/** @type {Point | null} */ point) => {
    const near = point && nearestQubit(board, point);
    return near && near.gap < GRAB_DISTANCE ? play.circuitOn(near.qubit) : undefined;
  };
  /** @type {(event: PointerEvent, click: () => void, offset?: Point) => void} */
  const begin = (event, click, offset = { x: 0, y: 0 }) => {
    const from = { x: event.clientX, y: event.clientY };
    [drag, chosen] = [{ from, moved: false, offset, click, id: event.pointerId }, null];
    game.setPointerCapture(event.pointerId);
    chip.focus({ preventScroll: true });
  };
  const carry = (/** @type {PointerEvent | null} */ event) => {
    if (!event) carried?.remove();
    carried = event && (carried ?? game.appendChild(circuitIcon(board, play.circuit)));
    if (!carried || !event) return;
    const { x, y } = game.getBoundingClientRect();
    carried.classList.add("qs-carried");
    carried.style.translate = `${event.clientX - x}px ${event.clientY - y}px`;
  };
  const turn = (/** @type {number} */ way) => {
    chosen = drag && last;
    if (drag) drag.moved = true;
    play.turn(way, !drag && (play.held === null || !!play.placements[play.circuit]));
  };

  for (const [circuit, card] of cards.entries()) {
    card.onpointerdown = (event) => {
      if (event.button || drag) return;
      play.select(circuit);
      begin(event, () => {});
    };
    card.onclick = (event) => {
      if (event.detail) return; // only a key gives a click with no count
      play.select(circuit);
      chip.focus();
      if (!play.shown) play.nudge();
    };
  }
  chip.onpointerdown = (event) => {
    const point = place(event);
    if (event.button || drag || !point) return;
    const [circuit, selected] = [gripped(point), play.circuit];
    if (circuit === undefined) {
      return begin(event, () => {
        play.hold(point);
        play.drop();
      });
    }
    play.select(circuit);
    const qubits = play.shown ? qubitsOf(board, circuit, play.shown) : [];
    const middle = centre(board, qubits);
    const again = () => {
      play.anchor = nearestQubit(board, point).qubit;
      if (circuit === selected) play.turn(1, true);
    };
    begin(event, again, { x: middle.x - point.x, y: middle.y - point.y });
  };
  game.onpointermove = (event) => {
    last = drag && batchAt(event) !== null ? null : place(event);
    if (!drag) return chip.classList.toggle("qs-grip", gripped(last) !== undefined);
    if (event.pointerId !== drag.id) return;
    drag.moved ||=
      Math.hypot(event.clientX - drag.from.x, event.clientY - drag.from.y) > CLICK_PIXELS;
    if (!drag.moved) return;
    game.classList.add("qs-dragging");
    carry(last ? null : event);
    if (!last) {
      play.held = null;
      return play.show(batchAt(event) ?? play.batch);
    }
    if (chosen && Math.hypot(last.x - chosen.x, last.y - chosen.y) < GRAB_DISTANCE) return;
    chosen = null;
    play.hold(last, { x: last.x + drag.offset.x, y: last.y + drag.offset.y });
  };
  const end = (/** @type {PointerEvent} */ event) => {
    if (event.pointerId !== drag?.id) return;
    const { moved, click } = drag;
    drag = null;
    game.classList.remove("qs-dragging");
    carry(null);
    if (event.type === "pointercancel") {
      play.held = null;
      play.show(play.batch);
    } else if (!moved) click();
    else if (play.held !== null) play.drop();
    else if (batchAt(event) === null) play.putBack();
    else play.dropInBatch();
  };
  game.onpointerup = game.onpointercancel = end;
  game.onmousedown = (event) => drag && event.preventDefault(); // the chip keeps the focus
  // A finger on a circuit drags it, and anywhere else it scrolls the page.
  const touched = (/** @type {TouchEvent} */ event) => {
    if (gripped(place(event.touches[0])) !== undefined) event.preventDefault();
  };
  chip.addEventListener("touchstart", touched, { passive: false });
  const wheeled = (/** @type {WheelEvent} */ event) => {
    if (!drag?.moved) return;
    event.preventDefault();
    turn(Math.sign(event.deltaY) || 1);
  };
  game.addEventListener("wheel", wheeled, { passive: false });

  /** @type {Record<string, (shift: boolean) => void>} */
  const keys = {
    r: (shift) => turn(shift ? -1 : 1),
    Enter: () => (play.shown ? play.drop() : play.nudge()),
    n: () => play.next(),
    b: () => {
      play.held = play.shown?.option ?? null;
      play.show((play.batch + 1) % play.batches);
    },
    Delete: () => play.putBack(),
    u: undo,
    h: () => play.giveHint(),
  };
  Object.assign(keys, { " ": keys.Enter, Backspace: keys.Delete });
  onKey(game, (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key; // for Caps Lock
    if (!chip.offsetParent) return false; // a page lies over the chip
    if (key in ARROWS) play.nudge(key);
    else keys[key]?.(event.shiftKey);
    return key in ARROWS || key in keys;
  });
}
