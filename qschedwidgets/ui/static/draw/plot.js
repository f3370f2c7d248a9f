// A Plotly figure that only draws. The pointer and the keys are ours: see `pointing.js`.

import { make } from "../dom.js";
import { darkened } from "../theme.js";

/**
 * @param {View} view
 * @param {() => void} drawn called after each new picture
 */
export function makePlot(view, drawn) {
  /** @type {Loose} */
  const element = make("div", "qs-plot");
  /** @type {Loose} */
  let Plotly = null;
  let [wanted, shown, gone] = ["", "", false];

  const draw = async () => {
    try {
      if (!Plotly) {
        Plotly = await view.host.plotly();
        await new Promise((resolve) => setTimeout(resolve)); // each figure is a task of its own
      }
      if (gone || wanted === shown) return;
      shown = wanted;
      const { data, layout } = JSON.parse(shown);
      await Plotly.react(element, data, layout, { staticPlot: true, typesetMath: false });
      if (!gone) drawn();
    } catch (error) {
      view.complain(`The figure could not be drawn. ${/** @type {Error} */ (error).message}`);
    }
  };
  return {
    element,
    /**
     * Returns whether that is a change.
     * @param {Spec} spec
     */
    show({ data, layout }) {
      const text = JSON.stringify({ data: data.filter(({ x }) => x.length), layout });
      const before = wanted;
      wanted = view.dark ? darkened(text) : text;
      if (wanted !== before) draw();
      return wanted !== before;
    },
    dispose() {
      gone = true;
      Plotly?.purge(element);
    },
  };
}
