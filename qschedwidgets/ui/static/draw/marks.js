// What can be pointed at in a figure, and which of it is at a point or next in a direction.

import { each, strokes } from "./layer.js";

/** @type {Record<string, [number, number]>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/**
 * A point counts if it has a key, hover text or data to click; a line, if it has a key.
 * @param {Trace} trace
 * @param {Project} project
 * @returns {Mark[]}
 */
export function marksOf(trace, project) {
  const keys = trace.meta?.keys;
  if (trace.mode === "lines") {
    return strokes(trace, project).flatMap(([a, b], i) => {
      const identity = { key: keys?.[i], data: trace.meta?.data?.[i], trace: trace.name };
      if (!identity.key || !b) return [];
      const middle = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
      return [{ ...middle, rx: 0, ry: 0, round: true, ends: [a, b], ...identity }];
    });
  }
  if (!keys && !trace.hovertext && !trace.customdata) return [];
  return trace.x.flatMap((/** @type {Loose} */ x, /** @type {number} */ i) => {
    const r = (each(trace.marker?.size, i) ?? 12) / 2;
    const round = !each(trace.marker?.symbol, i)?.startsWith("square");
    const identity = {
      key: keys?.[i],
      text: each(trace.hovertext, i),
      data: trace.customdata?.[i],
    };
    return x === null
      ? []
      : [{ ...project(x, trace.y[i]), rx: r, ry: r, round, ...identity, trace: trace.name }];
  });
}

/**
 * How far a point is from a mark's edge: 0 inside it.
 * @param {Mark} mark
 * @param {Point} point
 */
function gap({ x, y, rx, ry, round, ends }, point) {
  if (ends) {
    const [a, b] = ends;
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const along = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy || 1);
    const share = Math.max(0, Math.min(1, along));
    return 3 + Math.hypot(a.x + share * dx - point.x, a.y + share * dy - point.y); // points win
  }
  const [dx, dy] = [Math.abs(point.x - x), Math.abs(point.y - y)];
  if (round) return Math.max(0, Math.hypot(dx, dy) - rx);
  return Math.hypot(Math.max(0, dx - rx), Math.max(0, dy - ry));
}

/**
 * The nearest mark within reach, and those stacked on the same spot, topmost first.
 * @param {Mark[]} marks
 * @param {Point} point
 * @param {number} reach
 */
export function marksAt(marks, point, reach) {
  /** @type {Mark | undefined} */
  let best;
  let least = Infinity;
  for (const mark of marks) {
    const off = gap(mark, point);
    const distance = off + (mark.ends ? 0 : Math.hypot(mark.x - point.x, mark.y - point.y) / 1000);
    if (off <= reach && distance <= least) [best, least] = [mark, distance];
  }
  if (!best || best.ends) return best ? [best] : [];
  const { x, y } = best;
  return marks.filter((m) => !m.ends && Math.hypot(m.x - x, m.y - y) < 0.01).reverse();
}

/**
 * The next of some places in an arrow key's direction, by preference straight ahead.
 * @template {Point} P
 * @param {P[]} places
 * @param {Point} from
 * @param {string} key
 */
export function towards(places, from, key) {
  const [dx, dy] = ARROWS[key];
  /** @type {P | undefined} */
  let best;
  let least = Infinity;
  for (const place of places) {
    const [x, y] = [place.x - from.x, place.y - from.y];
    const [ahead, aside] = [x * dx + y * dy, Math.abs(x * dy - y * dx)];
    if (ahead > 0.01 && ahead + 2 * aside < least) [best, least] = [place, ahead + 2 * aside];
  }
  return best;
}
