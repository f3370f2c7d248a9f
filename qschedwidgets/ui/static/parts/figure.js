// A figure in a page, and its legend.

import { make, same } from "../dom.js";
import { chart } from "../draw/chart.js";
import { drawing } from "../draw/drawing.js";
import { pointing } from "../draw/pointing.js";

/**
 * The colours of a chip's errors: see `figures/heat.py`.
 * @param {PageNode | undefined} legend
 * @returns {HTMLElement[]}
 */
export function legendOf(legend) {
  if (!legend) return [];
  /** @type {string[]} */
  const shades = legend.shades;
  const swatches = shades.map((shade) => make("i", "", { style: `background:${shade}` }));
  const scale = make("span", "qs-scale", {}, ...swatches);
  return [
    make("span", "", {}, legend.title),
    ...(shades.length ? [make("span", "", {}, legend.low, scale, legend.high)] : []),
    ...(legend.dead ? [make("span", "", {}, make("b", "", {}, "✖"), " dead")] : []),
  ];
}

/** @type {Builder} */
export const figure = (first, view) => {
  const legend = make("div", "qs-legend");
  const element = make("div", "qs-figure");
  element.dataset.figure = first.name;
  /** @type {PageNode | undefined} */
  let node;
  let [dark, stop] = [view.dark, () => {}];
  let show = (/** @type {Spec} */ _) => {};

  const start = (/** @type {(view: View) => Surface} */ kind) => {
    stop();
    const surface = kind(view);
    const hand = pointing(surface, view, () => node ?? first);
    Object.assign(surface.element, { role: "group", ariaLabel: `${first.name}: a figure` });
    element.replaceChildren(surface.element, legend);
    show = (spec) => {
      surface.show(spec);
      Object.assign(element, { spec, marks: surface.marks }); // for whoever scripts the page
      hand.refresh();
    };
    stop = () => {
      hand.dispose();
      surface.dispose();
    };
  };
  return {
    element,
    update(next) {
      if (next === node && dark === view.dark) return;
      const [before, meta] = [node?.spec.layout.meta, next.spec.layout.meta];
      if (!node || !before?.unit !== !meta?.unit) start(meta?.unit ? drawing : chart);
      if (!same(before?.legend, meta?.legend)) legend.replaceChildren(...legendOf(meta?.legend));
      [node, dark] = [next, view.dark];
      show(next.spec);
    },
    dispose: () => stop(),
  };
};
