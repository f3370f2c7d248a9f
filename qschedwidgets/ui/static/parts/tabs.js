// Tabs. All their contents are in the page, so changing tab needs no kernel.

import { arrange, make } from "../dom.js";
import { box } from "./boxes.js";

/** @type {Builder} */
export const tabs = (_, view) => {
  const bar = make("div", "qs-choice qs-tab-bar", { role: "group", ariaLabel: "What to show" });
  const panes = box({ name: "panes" }, view);
  /** @type {Map<string, HTMLButtonElement>} */
  const buttons = new Map();
  /** @type {Map<string, Loose>} What last raised each tab. */
  const raisedBy = new Map();
  /** @type {string[]} */
  let titles = [];
  let chosen = ""; // by the reader
  let raised = ""; // by Python, in answer to a click elsewhere

  const showFront = () => {
    const front = [raised, chosen, titles[0]].find((title) => titles.includes(title));
    for (const [i, title] of titles.entries()) {
      buttons.get(title)?.setAttribute("aria-pressed", String(title === front));
      panes.element.children[i].toggleAttribute("hidden", title !== front);
    }
  };
  const buttonFor = (/** @type {string} */ title) => {
    const onclick = () => {
      [chosen, raised] = [title, ""];
      showFront();
      view.fit();
    };
    const button = buttons.get(title) ?? make("button", "", { onclick }, title);
    buttons.set(title, button);
    return button;
  };
  return {
    element: make("div", "qs-column", {}, bar, panes.element),
    update(node) {
      titles = node.children.map((/** @type {PageNode} */ pane) => pane.title);
      for (const { title, raised_by: cause } of node.children) {
        if (cause !== null && cause !== raisedBy.get(title)) raised = title;
        else if (cause === null && raised === title) raised = "";
        raisedBy.set(title, cause);
      }
      arrange(bar, titles.map(buttonFor));
      panes.update(node);
      showFront();
    },
    dispose: () => panes.dispose?.(),
  };
};
