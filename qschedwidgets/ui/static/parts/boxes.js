// Parts that hold things: other parts, HTML, or the table of links.

import { arrange, make, morph } from "../dom.js";
import { onKey } from "../keys.js";

/** @type {Builder} */
export const box = (first, view) => {
  const element = make("div", `qs-${first.name}`);
  if (first.part) element.dataset.part = first.part;
  /** @type {Map<string, Part>} */
  let parts = new Map();
  return {
    element,
    update(node) {
      /** @type {Map<string, PageNode>} */
      const children = new Map();
      for (const child of node.children) {
        let key = `${child.scope ?? ""}/${child.kind}/${child.part ?? child.title ?? child.name}`;
        while (children.has(key)) key += "+";
        children.set(key, child);
      }
      for (const [key, part] of parts) if (!children.has(key)) part.dispose?.();
      parts = new Map(
        [...children].map(([key, child]) => [key, parts.get(key) ?? view.build(child)]),
      );
      arrange(
        element,
        [...parts.values()].map((part) => part.element),
      );
      for (const [key, child] of children) parts.get(key)?.update(child);
    },
    dispose() {
      for (const part of parts.values()) part.dispose?.();
    },
  };
};

/** @type {Builder} */
export const html = (first, view) => {
  const element = make("div", "qs-html");
  element.dataset.name = first.name;
  let shown = "";
  const rows = () => [...element.querySelectorAll("tr")].filter((row) => row.dataset.key);
  const pick = (/** @type {Event} */ event) => {
    const picked = /** @type {Element} */ (event.target).closest("[data-pick]");
    const value = Number(picked?.getAttribute("data-pick"));
    if (picked) view.host.send({ do: `click_${first.name}`, value });
    return !!picked;
  };
  element.addEventListener("click", pick);
  onKey(element, (event) => {
    if (event.key === "Enter" || event.key === " ") return pick(event);
    const [all, move] = [rows(), { ArrowUp: -1, ArrowDown: 1 }[event.key]];
    const at = all.indexOf(/** @type {HTMLTableRowElement} */ (event.target));
    if (at < 0 || !move) return false;
    all[at + move]?.focus();
    return true;
  });
  return {
    element,
    update(node) {
      if (shown === node.html) return;
      const focused = element.contains(document.activeElement);
      shown = node.html;
      morph(element, make("template", "", { innerHTML: shown }).content); // escaped in Python
      if (focused && !element.contains(document.activeElement)) view.root.focus();
    },
  };
};

/** @type {Builder} */
export const links = (_, view) => ({
  element: make("div", "", { hidden: true }),
  update(node) {
    view.lights.table = node.table;
  },
  dispose() {
    view.lights.table = {};
  },
});
