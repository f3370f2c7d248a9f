// A drawing, such as a chip: Plotly draws what stands still, between two layers of our own.
// It is drawn at one size and scaled to the room that there is, so a resize redraws nothing.

import { make, same, svg } from "../dom.js";
import { makeLayer } from "./layer.js";
import { marksOf } from "./marks.js";
import { makePlot } from "./plot.js";

/**
 * @param {Spec["layout"]} layout
 * @returns {Project}
 */
export function projection({ xaxis, yaxis, meta }) {
  const pixels = (/** @type {number} */ units) => Math.round(units * meta.unit * 100) / 100;
  return (x, y) => ({ x: pixels(x - xaxis.range[0]), y: pixels(y - yaxis.range[1]) });
}

/**
 * @param {View} view
 * @returns {Surface}
 */
export function drawing(view) {
  const [under, sketch, over] = ["under", "sketch", "over"].map(makeLayer);
  const [guestUnder, guestOver] = ["guest", "guest"].map(makeLayer);
  const glow = svg("svg", { class: "qs-layer qs-lights", "aria-hidden": true });
  const element = make("div", "qs-surface qs-drawing");
  /** @type {Spec} */
  let spec;
  /** @type {Trace[]} */
  let still = [];
  /** @type {Mark[] | null} */
  let marks = null;
  let [width, plotted, stamp] = [1, false, ""];

  // Until plotly.js has come, our own layer sketches the same traces.
  const plot = makePlot(view, () => {
    plotted = true;
    sketch.draw([], projection(spec.layout));
  });
  const layers = [under, guestUnder, sketch, plot, over, guestOver].map((layer) => layer.element);
  element.append(...layers, glow);
  const fit = () => {
    plot.element.style.transform = `scale(${element.getBoundingClientRect().width / width})`;
  };
  const observer = new ResizeObserver(fit);
  observer.observe(element);

  const showGuests = () => {
    if (!spec?.layout.meta.chip) return;
    const chips = view.lights.entries().flatMap(({ chip }) => chip ?? []);
    const [below, above] = ["under", "over"].map((side) => chips.flatMap((layers) => layers[side]));
    element.classList.toggle("qs-hosting", chips.length > 0);
    guestUnder.draw(below, projection(spec.layout));
    guestOver.draw(above, projection(spec.layout));
  };
  view.lights.listeners.add(showGuests);

  const showStill = (/** @type {Trace[]} */ traces) => {
    const { layout } = spec;
    // `stacked` counts the rows of all the drawings that share the limit on height with this one.
    const { columns, rows, unit, most = 1.1, stacked = rows } = layout.meta;
    const height = rows * unit;
    const resized = width !== columns * unit;
    width = columns * unit;
    const widest = `min(${most * width}px, var(--figure-height) * ${columns / stacked})`;
    element.style.cssText = `max-width:${widest};aspect-ratio:${width}/${height}`;
    for (const layer of [...layers, glow]) layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
    plot.element.hidden = !(traces.length || layout.shapes || layout.annotations);
    if (plot.element.hidden) plotted = false;
    else {
      const [margin, yaxis] = [
        { l: 0, r: 0, t: 0, b: 0 },
        { ...layout.yaxis, scaleanchor: false },
      ];
      plot.show({ data: traces, layout: { ...layout, width, height, margin, yaxis, meta: {} } });
    }
    if (!plotted) sketch.draw(traces, projection(layout));
    if (resized) fit();
  };

  return {
    element,
    glow,
    show(next) {
      [spec, marks] = [next, null];
      const [{ data, layout }, project] = [spec, projection(spec.layout)];
      const [start, end] = [layout.meta.under, layout.meta.under + layout.meta.still];
      const [traces, mark] = [data.slice(start, end), JSON.stringify([view.dark, layout])];
      const kept = traces.length === still.length && traces.every((t, i) => same(t, still[i]));
      if (!kept || mark !== stamp) showStill(traces);
      [still, stamp] = [traces, mark];
      under.draw(data.slice(0, start), project);
      over.draw(data.slice(end), project);
    },
    marks() {
      marks ??= spec.data.flatMap((trace) => marksOf(trace, projection(spec.layout)));
      return marks;
    },
    dispose() {
      observer.disconnect();
      view.lights.listeners.delete(showGuests);
      plot.dispose();
    },
  };
}
