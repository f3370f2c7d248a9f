// A chart with axes. Plotly draws it all, but for a line that can be dragged.

import { make, svg } from "../dom.js";
import { onKey } from "../keys.js";
import { each } from "./layer.js";
import { marksOf } from "./marks.js";
import { makePlot } from "./plot.js";

/**
 * @param {Trace} trace
 * @param {Element} group the bars, as Plotly drew them
 * @param {DOMRect} origin
 * @returns {Mark[]}
 */
function barMarks(trace, group, origin) {
  const short = (/** @type {Loose} */ v) => (typeof v === "number" ? Number(v.toPrecision(3)) : v);
  return [...group.querySelectorAll(".point > path")].map((bar, i) => {
    const { x, y, width, height } = bar.getBoundingClientRect();
    const [rx, ry] = [width / 2, height / 2];
    const pair = [trace.x[i], trace.y[i]].map(short);
    const plain = (trace.orientation === "h" ? pair.reverse() : pair).join(": ");
    const text = each(trace.hovertext, i) ?? (trace.hoverinfo === "skip" ? undefined : plain);
    const identity = {
      key: trace.meta?.keys?.[i],
      data: trace.customdata?.[i],
      text,
      trace: trace.name,
    };
    return { x: x + rx - origin.x, y: y + ry - origin.y, rx, ry, round: false, ...identity };
  });
}

/**
 * The handle of a horizontal line, which sends its level to `_do_drag_<name>` as it moves.
 * @param {View} view
 * @param {Loose} plot
 */
function makeHandle(view, plot) {
  const looks = { role: "slider", tabIndex: 0, hidden: true, ariaOrientation: "vertical" };
  const element = make("div", "qs-handle", looks);
  let [name, level, held] = ["", 0, false];
  const place = () => {
    const { xaxis, yaxis } = plot._fullLayout;
    const top = yaxis._offset + yaxis.d2p(level);
    element.style.cssText = `left:${xaxis._offset}px;width:${xaxis._length}px;top:${top}px`;
    element.ariaValueNow = level.toFixed(3);
  };
  const move = (/** @type {number} */ to) => {
    const [low, high] = plot._fullLayout.yaxis.range;
    level = Math.max(low, Math.min(high, to));
    place();
    view.host.send({ do: `drag_${name}`, value: level }, { latest: true });
  };
  element.onpointerdown = (event) => {
    event.stopPropagation();
    element.setPointerCapture(event.pointerId);
    held = true;
  };
  element.onpointermove = (event) => {
    const { yaxis } = plot._fullLayout;
    if (held) move(yaxis.p2d(event.clientY - plot.getBoundingClientRect().y - yaxis._offset));
  };
  element.onlostpointercapture = () => {
    held = false;
    if (!view.host.waiting()) show(plot.layout);
  };
  onKey(element, ({ key }) => {
    const [[low, high], way] = [plot._fullLayout.yaxis.range, { ArrowUp: 1, ArrowDown: -1 }[key]];
    if (way) move(level + (way * (high - low)) / 40);
    return !!way;
  });
  const show = (/** @type {Spec["layout"]} */ layout) => {
    name = layout.meta?.drag;
    Object.assign(element, { hidden: !name, ariaLabel: name });
    if (!name || held) return;
    if (!view.host.waiting() || !level) level = layout.shapes[0].y0;
    place();
  };
  return { element, show };
}

/**
 * @param {View} view
 * @returns {Surface}
 */
export function chart(view) {
  const glow = svg("svg", { class: "qs-layer qs-lights", "aria-hidden": true });
  /** @type {Spec | undefined} */
  let spec;
  /** @type {Mark[] | null} */
  let marks = null;
  const plot = makePlot(view, () => {
    marks = null;
    element.classList.remove("qs-coming");
    handle.show(plot.element.layout);
  });
  const handle = makeHandle(view, plot.element);
  const element = make("div", "qs-surface qs-chart qs-coming", {}, plot.element, glow);
  element.append(handle.element);
  let [width, height] = [0, 0];

  const draw = () => {
    if (!spec || !width) return;
    const { data, layout } = spec;
    glow.setAttribute("viewBox", `0 0 ${width} ${height}`);
    plot.show({ data, layout: { ...layout, width, height } });
  };
  const observer = new ResizeObserver(([{ contentRect }]) => {
    width = Math.floor(contentRect.width) || width;
    height = Math.floor(contentRect.height) || height;
    requestAnimationFrame(draw);
  });
  observer.observe(element);

  const findMarks = () => {
    const { xaxis, yaxis } = plot.element._fullLayout;
    /** @type {Project} */
    const project = (x, y) => ({
      x: xaxis._offset + xaxis.d2p(x),
      y: yaxis._offset + yaxis.d2p(y),
    });
    const bars = [...element.querySelectorAll(".barlayer .trace")];
    return plot.element.data.flatMap((/** @type {Trace} */ trace) => {
      if (trace.type !== "bar") return marksOf(trace, project);
      const group = bars.shift();
      return group ? barMarks(trace, group, element.getBoundingClientRect()) : [];
    });
  };
  return {
    element,
    glow,
    show(next) {
      spec = next;
      element.style.height = `min(${spec.layout.height}px, var(--figure-height))`;
      draw();
    },
    marks() {
      if (plot.element._fullLayout?.xaxis) marks ??= findMarks();
      return marks ?? [];
    },
    dispose() {
      observer.disconnect();
      plot.dispose();
    },
  };
}
