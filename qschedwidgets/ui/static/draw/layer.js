// Our own layers. They draw the same scatter traces as Plotly does, but keep each mark from one
// step to the next: a mark that has an id glides, and a new one fades in.

import { arrange, runs, same, svg } from "../dom.js";
import { themed } from "../theme.js";

/** @typedef {{id: string, d?: string, at?: Point, text?: string, style: string, name: string}} Item */

/** @type {Record<string, number[]>} */
const DASHES = { dot: [1, 1.6], dash: [3, 2.4], dashdot: [3, 1.5, 1, 1.5] };

/** @type {Record<string, number[]>} Corners, for a radius of 1. */
const CORNERS = {
  square: [-1, -1, 1, -1, 1, 1, -1, 1],
  diamond: [0, -1.3, 1.3, 0, 0, 1.3, -1.3, 0],
  hexagon2: [-0.5, 0.87, 0.5, 0.87, 1, 0, 0.5, -0.87, -0.5, -0.87, -1, 0],
  "triangle-up": [-1.15, 0.5, 1.15, 0.5, 0, -1],
  "triangle-down": [-1.15, -0.5, 1.15, -0.5, 0, 1],
  x: [0, 1, 1, 2, 2, 1, 1, 0, 2, -1, 1, -2, 0, -1, -1, -2, -2, -1, -1, 0, -2, 1, -1, 2].map(
    (value) => 0.57 * value,
  ),
  star: Array.from({ length: 10 }, (_, k) => {
    const [reach, angle] = [k % 2 ? 0.55 : 1.4, (k * Math.PI) / 5];
    return [reach * Math.sin(angle), -reach * Math.cos(angle)];
  }).flat(),
};

/**
 * An attribute that is one value for a whole trace, or one for each point.
 * @param {Loose} value
 * @param {number} i
 */
export function each(value, i) {
  return Array.isArray(value) ? value[i] : value;
}

/**
 * A trace's unbroken runs of points.
 * @param {Trace} trace
 * @param {Project} project
 */
export function strokes(trace, project) {
  /** @type {Point[][]} */
  const found = [[]];
  for (const [i, x] of trace.x.entries()) {
    if (x === null) found.push([]);
    else found.at(-1)?.push(project(x, trace.y[i]));
  }
  return found.filter((run) => run.length);
}

/**
 * A marker where it stands. Its path glides, and not a transform: each transform would cost the
 * browser a node to sort into layers in every frame, and a chip has a thousand marks.
 * @param {string} symbol
 * @param {number} r
 * @param {Point} at
 */
function outline(symbol, r, { x, y }) {
  const corners = CORNERS[symbol]?.map((value, k) => (value * r + (k % 2 ? y : x)).toFixed(1));
  if (corners) return `M${corners.join(" ")}Z`;
  return `M${x + r} ${y}a${r} ${r} 0 1 1 ${-2 * r} 0a${r} ${r} 0 1 1 ${2 * r} 0Z`;
}

/**
 * For the same reason, this is not `opacity`.
 * @param {number} share
 */
function faded(share = 1) {
  return share < 1 ? `;fill-opacity:${share};stroke-opacity:${share}` : "";
}

/**
 * @param {Trace} trace
 * @param {Project} project
 * @returns {Item[]}
 */
function lines(trace, project) {
  const { color = "none", width = 2, dash } = trace.line ?? {};
  const filled = trace.fill === "toself";
  const dashes = DASHES[dash]?.map((length) => length * Math.max(width, 2.5));
  let style = `fill:${filled ? themed(trace.fillcolor) : "none"};stroke:${themed(color)};`;
  style += `stroke-width:${width};stroke-dasharray:${dashes ?? "none"}${faded(trace.opacity)}`;
  return strokes(trace, project).map((run, i) => {
    const d = `M${run.map(({ x, y }) => `${x} ${y}`).join("L")}${filled ? "Z" : ""}`;
    return { id: trace.meta?.ids?.[i] ?? d, d, style, name: trace.name };
  });
}

/**
 * @param {Trace} trace
 * @param {number} i
 * @param {Point} at
 */
function marker(trace, i, at) {
  const { size = 6, color, symbol = "circle", line, opacity = 1 } = trace.marker ?? {};
  const [shape, open] = each(symbol, i).split(/(-open)/);
  const fill = themed(each(color, i) ?? "none");
  const edge = open ? fill : themed(each(line?.color, i) ?? "none");
  let style = `fill:${open ? "none" : fill};stroke:${edge};`;
  style += `stroke-width:${each(line?.width, i) ?? Number(!!open)}`;
  style += faded(each(opacity, i) * (trace.opacity ?? 1));
  return { d: outline(shape, each(size, i) / 2, at), style };
}

/**
 * @param {Trace} trace
 * @param {number} i
 * @param {Point} at
 */
function label(trace, i, at) {
  const { size = 13, color = "#1f2430", family } = trace.textfont ?? {};
  const side = each(trace.textposition, i) ?? "";
  const anchor = side.endsWith("right") ? "start" : side.endsWith("left") ? "end" : "middle";
  const lift = side.startsWith("top") ? -0.8 : side.startsWith("bottom") ? 0.8 : 0;
  let style = `fill:${themed(each(color, i))};font-size:${each(size, i)}px;text-anchor:${anchor};`;
  style += `font-family:${family ?? "inherit"}${faded(trace.opacity)}`;
  const [x, y, text] = [at.x, at.y + lift * each(size, i), String(each(trace.text, i))];
  // Text can glide only by a transform, so only text that has an id gets one.
  if (!trace.ids) return { text, style, at: { x, y } };
  return { text, style: `${style};transform:translate(${x}px,${y}px)` };
}

/**
 * @param {Trace} trace
 * @param {Project} project
 */
function items(trace, project) {
  const found = trace.mode.includes("lines") ? lines(trace, project) : [];
  for (const [mode, looks] of Object.entries({ markers: marker, text: label })) {
    if (!trace.mode.includes(mode) || (mode === "markers" && trace.marker?.opacity === 0)) continue;
    for (const [i, x] of trace.x.entries()) {
      if (x === null) continue;
      const id = `${mode}/${trace.ids?.[i] ?? [x, trace.y[i]]}`;
      found.push({ id, name: trace.name, ...looks(trace, i, project(x, trace.y[i])) });
    }
  }
  return trace.meta?.merge ? merged(found, trace.meta.merge) : found;
}

/**
 * One path for each style, which is far quicker to draw. It glides as a whole, or it jumps.
 * @param {Item[]} found
 * @param {string} how "glide" or "jump"
 */
function merged(found, how) {
  /** @type {Map<string, Item>} */
  const paths = new Map();
  for (const { d, style, name, id } of found.filter(({ d }) => d)) {
    const path = paths.get(style);
    if (path) path.d += `${d}`;
    else if (how === "glide") paths.set(style, { id, name, d, style });
    else paths.set(style, { id: style, name, d, style: `${style};transition:none` });
  }
  return [...paths.values(), ...found.filter(({ d }) => !d)];
}

/** @type {WeakMap<Trace, {where: string, found: Item[]}>} Most traces last from frame to frame. */
const known = new WeakMap();

/**
 * @param {Trace} trace
 * @param {Project} project
 */
function remembered(trace, project) {
  const where = JSON.stringify([project(0, 0), project(1, 1)]);
  const before = known.get(trace);
  const entry = before?.where === where ? before : { where, found: items(trace, project) };
  known.set(trace, entry);
  return entry.found;
}

/**
 * @param {SVGElement} element
 * @param {Item} item
 */
function letter(element, { text: markup = "", at: { x, y } = { x: 0, y: 0 } }) {
  const rows = runs(markup);
  const spans = rows.flatMap((row, n) =>
    row.map(({ text, bold }, k) => {
      const start = k ? {} : { x, y, dy: `${1.3 * (n - (rows.length - 1) / 2)}em` };
      const span = svg("tspan", { ...start, "font-weight": bold ? 700 : 400 });
      return Object.assign(span, { textContent: text });
    }),
  );
  element.replaceChildren(...spans);
}

/** @param {string} name */
export function makeLayer(name) {
  const element = svg("svg", { class: `qs-layer qs-${name}`, "aria-hidden": true });
  /** @type {Map<string, {item: Item, shape: SVGElement}>} */
  let drawn = new Map();
  return {
    element,
    /**
     * @param {Trace[]} traces
     * @param {Project} project
     */
    draw(traces, project) {
      /** @type {typeof drawn} */
      const next = new Map();
      for (const item of traces.flatMap((trace) => remembered(trace, project))) {
        let key = `${item.name}/${item.id}`;
        while (next.has(key)) key += "+";
        const old = drawn.get(key);
        const shape = old?.shape ?? svg(item.d ? "path" : "text", { "data-trace": item.name });
        if (item.d && item.d !== old?.item.d) shape.setAttribute("d", item.d);
        if (item.text !== old?.item.text || !same(item.at, old?.item.at)) letter(shape, item);
        if (item.style !== old?.item.style) shape.style.cssText = item.style;
        if (!old && drawn.size) shape.classList.add("qs-new");
        next.set(key, { item, shape });
      }
      drawn = next;
      arrange(
        element,
        [...drawn.values()].map(({ shape }) => shape),
      );
    },
  };
}
