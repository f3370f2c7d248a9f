// Hover, click and paint in a figure, by mouse, touch and keyboard.

import { same } from "../dom.js";
import { onKey } from "../keys.js";
import { makeTip, showGlow } from "./glow.js";
import { ARROWS, marksAt, towards } from "./marks.js";

/**
 * A pointer's place in a figure's own pixels, and how many of those make one on the screen.
 * @param {Surface} surface
 * @param {{clientX: number, clientY: number}} event
 */
export function located({ glow }, { clientX, clientY }) {
  const box = glow.getBoundingClientRect();
  const scale = (glow.viewBox.baseVal?.width || box.width) / box.width;
  return { x: (clientX - box.x) * scale, y: (clientY - box.y) * scale, scale };
}

/**
 * @param {Surface} surface
 * @param {View} view
 * @param {() => PageNode} node the figure as it is now
 */
export function pointing(surface, view, node) {
  const [{ element }, { lights, host }, tip] = [surface, view, makeTip(view.root)];
  /** @type {Mark[]} */
  let under = [];
  /** @type {Mark[] | null} What the pointer has met since it went down. */
  let stroke = null;
  /** @type {Point | null} The keyboard's place. */
  let cursor = null;
  /** @type {{x: number, y: number, scale: number} | null} */
  let last = null;
  /** @type {string | undefined} A vertex that was clicked: hovering another then shows the pair. */
  let anchor;
  let byTouch = false;

  const glow = () => showGlow(surface, lights, stroke?.length ? stroke : under.slice(0, 1));
  const clickable = () => under.find(({ data }) => data !== undefined);
  const keysOf = () => {
    const keys = under.flatMap(({ key }) => key || []);
    if (!anchor || !keys[0]?.startsWith("v") || keys[0] === anchor) return keys;
    const ends = [anchor, keys[0]].map((key) => Number(key.slice(1))).sort((a, b) => a - b);
    return [`e${ends.join("-")}`];
  };
  const point = (/** @type {Point} */ at, reach = 0) => {
    const [before] = under;
    under = marksAt(surface.marks(), at, reach);
    const keys = keysOf();
    const sentences = keys.flatMap((key) => lights.table[key]?.say ?? []);
    const labels = sentences.length ? [] : [...new Set(under.flatMap(({ text }) => text ?? []))];
    const box = surface.glow.getBoundingClientRect();
    const { scale } = located(surface, { clientX: 0, clientY: 0 });
    const spot = { x: box.x + at.x / scale, y: box.y + at.y / scale };
    element.classList.toggle("qs-hand", !!clickable());
    lights.set(keys);
    if (under[0] !== before) glow();
    // The tip comes last, since it measures the page. It must not hide what a finger touched.
    const keepClear = sentences.length || byTouch ? element : undefined;
    tip.show(labels, sentences, spot, keepClear, byTouch);
  };
  const leave = () => {
    [under, last] = [[], null];
    tip.element.hidden = true;
    lights.set([]);
    glow();
  };
  const click = (/** @type {Mark} */ mark) => {
    const { pairs } = node().spec.layout.meta ?? {};
    if (pairs) anchor = anchor || !mark.key?.startsWith("v") ? undefined : mark.key;
    host.send({ do: `click_${node().name}`, value: mark.data }, { quiet: pairs && !host.live });
  };
  const hover = (/** @type {PointerEvent} */ event) => {
    const before = last;
    byTouch = event.pointerType === "touch";
    last = located(surface, event);
    point(last, last.scale * (byTouch ? 16 : 8));
    if (!stroke?.length || !node().paint || !before) return;
    // A quick stroke passes over qubits between two events.
    const steps = Math.ceil(Math.hypot(last.x - before.x, last.y - before.y) / 4);
    for (let k = 1; k <= steps; k++) {
      const [x, y] = [last.x - before.x, last.y - before.y].map((way) => (way * k) / steps);
      const met = marksAt(surface.marks(), { x: before.x + x, y: before.y + y }, 2);
      const mark = met.find(({ data }) => data !== undefined);
      if (mark && !stroke.some(({ data }) => same(data, mark.data))) stroke.push(mark);
    }
    glow();
  };

  element.onpointermove = hover;
  element.onpointerdown = (event) => {
    if (event.button) return;
    [cursor, stroke] = [null, null];
    hover(event);
    stroke = [clickable() ?? []].flat();
    if (node().paint && stroke.length) element.setPointerCapture(event.pointerId);
  };
  element.onpointerup = () => {
    const met = stroke ?? [];
    stroke = null;
    if (met.length > 1) host.send({ do: `paint_${node().name}`, value: met.map((m) => m.data) });
    else if (met.length && (node().paint || same(met[0].data, clickable()?.data))) click(met[0]);
    glow();
  };
  element.onpointercancel = () => {
    stroke = null;
    leave();
  };
  element.onpointerleave = (event) => event.pointerType === "touch" || leave();
  // A finger on a qubit paints, and anywhere else it scrolls the page.
  const hold = (/** @type {Event} */ event) =>
    node().paint && stroke?.length && event.preventDefault();
  element.addEventListener("touchstart", hold, { passive: false });

  const stops = () => {
    const all = surface.marks().filter(({ ends }) => !ends);
    const live = all.filter(({ data }) => data !== undefined);
    return live.length ? live : all;
  };
  const moveTo = (/** @type {Point | undefined} */ place) => {
    cursor = place ?? cursor;
    if (cursor) point(cursor);
  };
  element.tabIndex = 0;
  element.onfocus = () =>
    stroke || !element.matches(":focus-visible") || moveTo(cursor ?? stops()[0]);
  element.onblur = leave;
  onKey(element, ({ key, shiftKey, target }) => {
    const arrow = key in ARROWS;
    // After a click in the figure, the arrow keys still step. Tab into it, and they move here.
    if (target !== element || (!cursor && (view.onKey || !arrow))) return false;
    if (!arrow && key !== "Enter" && key !== " ") return false;
    const before = cursor;
    moveTo(cursor ? (arrow ? towards(stops(), cursor, key) : cursor) : stops()[0]);
    const mark = clickable();
    if (mark && (!arrow || (shiftKey && node().paint && cursor !== before))) click(mark);
    return true;
  });

  lights.listeners.add(glow);
  view.root.append(tip.element);
  return {
    /** The figure has changed beneath the pointer. */
    refresh() {
      if (under.length && (last ?? cursor))
        point(last ?? cursor ?? under[0], 8 * (last?.scale ?? 0));
      else if (lights.keys.size) glow();
    },
    dispose() {
      if (under.length) lights.set([]);
      lights.listeners.delete(glow);
      tip.element.remove();
    },
  };
}
