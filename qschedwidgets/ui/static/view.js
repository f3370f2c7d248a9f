// One widget on screen: its frame, its messages, and the tree of parts inside.

import { make, write } from "./dom.js";
import { keepFitted } from "./fit.js";
import { game } from "./game/game.js";
import { levels } from "./game/panels.js";
import { listenForKeys, onKey } from "./keys.js";
import { makeLights } from "./lights.js";
import { box, html, links } from "./parts/boxes.js";
import { button, check, choice, select, slider, text } from "./parts/controls.js";
import { figure } from "./parts/figure.js";
import { download, kept, upload } from "./parts/files.js";
import { stepper } from "./parts/stepper.js";
import { tabs } from "./parts/tabs.js";
import { isDark } from "./theme.js";

/** @type {Record<string, Builder>} */
const BUILDERS = {
  ...{ box, tabs, html, links, figure, stepper, game, levels },
  ...{ button, check, choice, select, slider, text, download, kept, upload },
};

/**
 * Returns the function that takes the widget down again.
 * @param {HTMLElement} el
 * @param {string} css
 * @param {(display: Display) => Host} connect
 */
export function openView(el, css, connect) {
  const [words, meter] = [make("span"), make("progress")];
  const cancel = make("button", "", { onclick: () => view.host.cancel() }, "Cancel");
  const busy = make("div", "qs-busy", { role: "status", hidden: true }, words, meter, cancel);
  const error = make("p", "qs-error", { role: "alert", hidden: true });
  const notice = make("p", "qs-notice", { role: "alert", hidden: true });
  const root = make("div", "qs", { tabIndex: 0, ariaBusy: "false" }, busy, error);
  /** @type {PageNode | null} */
  let page = null;
  const closing = new AbortController();
  const fit = keepFitted(root, closing.signal);

  /** @type {Display} */
  const display = {
    show(next) {
      page = next;
      root.dataset.widget = page.widget;
      root.classList.toggle("qs-dark", view.dark);
      const focused = root.contains(document.activeElement);
      body.update({ children: [page] });
      // A control that has gone or been disabled would leave the keyboard to the notebook.
      const lost = !root.querySelector(":focus:not(:disabled)");
      if (focused && lost && document.hasFocus()) root.focus({ preventScroll: true });
      fit();
    },
    report(status) {
      busy.hidden = !status.stage;
      root.ariaBusy = String(!!status.stage);
      write(words, status.stage ?? "");
      if (status.total) Object.assign(meter, { max: status.total, value: status.done });
      else meter.removeAttribute("value");
      view.complain(status.error ?? "");
    },
    notice(...parts) {
      notice.replaceChildren(...parts);
      notice.hidden = !parts.length;
    },
  };
  /** @type {View} */
  const view = {
    root,
    host: connect(display),
    lights: makeLights(root),
    dark: isDark(),
    onKey: null,
    fit,
    build: (node) => BUILDERS[node.kind](node, view),
    complain(message) {
      write(error, message);
      error.hidden = !message;
    },
  };
  const body = box({ name: "page" }, view);
  root.append(body.element, notice);
  el.append(make("style", "", {}, css), root);

  listenForKeys(root, closing.signal);
  onKey(root, (event) => view.onKey?.(event) ?? false);
  const theme = new MutationObserver(() => {
    if (view.dark === isDark()) return;
    view.dark = !view.dark;
    if (page) display.show(page);
  });
  theme.observe(document.body, { attributes: true });
  return () => {
    closing.abort();
    theme.disconnect();
    view.host.close();
    body.dispose?.();
  };
}
