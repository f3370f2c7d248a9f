// From the mouse, a finger and the keys to the game's moves.

import { ARROWS } from "../draw/marks.js";
import { onKey } from "../keys.js";
import { circuitIcon } from "./panels.js";
import { centre, nearestQubit, qubitsOf } from "./rules.js";

const CLICK_PIXELS = 5; // pixels that a press may wander and still be a click
const GRAB_DISTANCE = 0.6; // how near a qubit a press takes its circuit, in distances between qubits

/**
 * @param {import("./play.js").Play} play
 * @param {HTMLElement} table the whole game
 * @param {HTMLElement} chip
 * @param {HTMLElement[]} cards
 */
export function listenForInput(play, table, chip, cards) {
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
  const gripped = (/** @type {Point | null} */ point) => {
    const near = point && nearestQubit(board, point);
    return near && near.gap < GRAB_DISTANCE ? play.circuitOn(near.qubit) : undefined;
  };
  /** @type {(event: PointerEvent, click: () => void, offset?: Point) => void} */
  const begin = (event, click, offset = { x: 0, y: 0 }) => {
    const from = { x: event.clientX, y: event.clientY };
    [drag, chosen] = [{ from, moved: false, offset, click, id: event.pointerId }, null];
    table.setPointerCapture(event.pointerId);
    chip.focus({ preventScroll: true });
  };
  const carry = (/** @type {PointerEvent | null} */ event) => {
    if (!event) carried?.remove();
    carried = event && (carried ?? table.appendChild(circuitIcon(board, play.circuit)));
    if (!carried || !event) return;
    const { x, y } = table.getBoundingClientRect();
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
  table.onpointermove = (event) => {
    last = place(event);
    if (!drag) return chip.classList.toggle("qs-grip", gripped(last) !== undefined);
    if (event.pointerId !== drag.id) return;
    drag.moved ||=
      Math.hypot(event.clientX - drag.from.x, event.clientY - drag.from.y) > CLICK_PIXELS;
    if (!drag.moved) return;
    table.classList.add("qs-dragging");
    carry(last ? null : event);
    if (!last) {
      const tab = document.elementFromPoint(event.clientX, event.clientY)?.closest("[data-batch]");
      play.held = null;
      return play.show(
        tab && table.contains(tab) ? Number(tab.getAttribute("data-batch")) : play.batch,
      );
    }
    if (chosen && Math.hypot(last.x - chosen.x, last.y - chosen.y) < GRAB_DISTANCE) return;
    chosen = null;
    play.hold(last, { x: last.x + drag.offset.x, y: last.y + drag.offset.y });
  };
  const end = (/** @type {PointerEvent} */ event) => {
    if (event.pointerId !== drag?.id) return;
    const { moved, click } = drag;
    drag = null;
    table.classList.remove("qs-dragging");
    carry(null);
    if (event.type === "pointercancel") {
      play.held = null;
      play.show(play.batch);
    } else if (!moved) click();
    else if (play.held === null) play.putBack();
    else play.drop();
  };
  table.onpointerup = table.onpointercancel = end;
  table.onmousedown = (event) => drag && event.preventDefault(); // the chip keeps the focus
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
  table.addEventListener("wheel", wheeled, { passive: false });

  /** @type {Record<string, () => void>} */
  const keys = {
    r: () => turn(1),
    R: () => turn(-1),
    Enter: () => (play.shown ? play.drop() : play.nudge()),
    n: () => play.next(),
    b: () => {
      play.held = play.shown?.option ?? null;
      play.show((play.batch + 1) % play.batches);
    },
    Delete: () => play.putBack(),
    u: () => play.undo(),
    h: () => play.giveHint(),
  };
  Object.assign(keys, { " ": keys.Enter, Backspace: keys.Delete });
  onKey(table, ({ key }) => {
    if (key in ARROWS) play.nudge(key);
    else keys[key]?.();
    return key in ARROWS || key in keys;
  });
}
