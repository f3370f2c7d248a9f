// The two ways in: over a kernel's wire, and from recordings in a plain page.

import { kernelHost } from "./hosts/kernel.js";
import { recordedHost } from "./hosts/recorded.js";
import { openView } from "./view.js";

/**
 * Returns the function that takes the widget down again.
 * @param {HTMLElement} el
 * @param {string} css
 * @param {Loose} wire
 * @param {() => Promise<Loose>} plotly
 */
export function mount(el, css, wire, plotly) {
  return openView(el, css, (display) => kernelHost(display, wire, plotly));
}

/** @param {string} css */
export function playRecordings(css) {
  for (const el of document.querySelectorAll("div")) {
    const { qsRecording, notebook = "" } = el.dataset;
    if (!qsRecording) continue;
    delete el.dataset.qsRecording;
    el.replaceChildren();
    openView(el, css, (display) => recordedHost(display, qsRecording, notebook));
  }
}
