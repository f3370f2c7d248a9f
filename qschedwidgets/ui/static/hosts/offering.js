// A recorded page, without the controls and clicks that the recording cannot answer.

import { make } from "../dom.js";

/**
 * A control that cannot be changed, as plain words.
 * @param {PageNode} node
 * @param {string} value
 * @returns {PageNode}
 */
function fixed({ name, label }, value) {
  const words = make("span", "qs-control", {}, label ? `${label} ` : "", make("b", "", {}, value));
  return { kind: "html", name, html: words.outerHTML };
}

/**
 * @param {PageNode} page
 * @param {(verb: string, name: string, value?: Loose) => boolean} can whether a message can be
 *   answered now; without a value, whether any of that name can
 * @param {(name: string) => boolean} ever whether a button works in any state of the recording
 * @param {WeakMap<PageNode, PageNode | null>} known earlier results, as equal nodes are not redrawn
 * @returns {PageNode}
 */
export function offeredPage(page, can, ever, known) {
  /** @type {(node: PageNode) => PageNode} */
  const figure = (node) => {
    const { data, layout } = node.spec;
    if (layout.meta?.pairs) return node; // the browser answers these clicks itself
    const live = (/** @type {Loose[] | undefined} */ values) =>
      values?.map((value) => (can("do", `click_${node.name}`, value) ? value : undefined));
    const traces = data.map((/** @type {Trace} */ trace) =>
      trace.customdata || trace.meta?.data
        ? {
            ...trace,
            customdata: live(trace.customdata),
            meta: { ...trace.meta, data: live(trace.meta?.data) },
          }
        : trace,
    );
    const drag = can("do", `drag_${layout.meta?.drag}`) ? layout.meta.drag : undefined;
    const spec = { data: traces, layout: { ...layout, meta: { ...layout.meta, drag } } };
    return { ...node, paint: false, spec };
  };
  /** @type {(node: PageNode) => PageNode} */
  const options = (node) => {
    /** @type {[Loose, string][]} */
    const all = node.options;
    const verb = node.verb ?? "set";
    const left = all.filter(([value]) => value === node.value || can(verb, node.name, value));
    if (left.length < 2) return fixed(node, left[0]?.[1] ?? "");
    return left.length < all.length ? { ...node, options: left, groups: undefined } : node;
  };
  /** @type {Record<string, (node: PageNode) => PageNode | null>} */
  const byKind = {
    figure,
    select: options,
    choice: options,
    slider: (node) => (can("set", node.name) ? node : fixed(node, `${node.value + node.offset}`)),
    check: (node) => (can("set", node.name) ? node : fixed(node, node.value ? "on" : "off")),
    text: (node) => (can("do", node.name) ? node : null),
    upload: () => null,
    button(node) {
      if (can("do", node.name, node.value)) return node;
      return ever(node.name) ? { ...node, disabled: true } : null;
    },
    html(node) {
      /** @type {(attribute: string, row: string) => string} */
      const kept = (attribute, row) => (can("do", `click_${node.name}`, +row) ? attribute : "");
      return { ...node, html: node.html.replace(/ data-pick="(\d+)"/g, kept) };
    },
  };
  /** @type {(node: PageNode) => PageNode | null} */
  const offered = (node) => {
    if (!known.has(node)) {
      const children = node.children?.flatMap((/** @type {PageNode} */ c) => offered(c) ?? []);
      const change = byKind[node.kind] ?? (() => (children ? { ...node, children } : node));
      known.set(node, change(node));
    }
    return known.get(node) ?? null;
  };
  return offered(page) ?? page;
}
