// Making elements.

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {Record<string, unknown>} properties
 * @param {(string | Node)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, className = "", properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, unknown>} attributes
 * @returns {SVGElementTagNameMap[K]}
 */
export function svg(tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/**
 * Changes an element's text only if it differs, so that a screen reader hears only news.
 * @param {Element} element
 * @param {string} text
 */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Makes these the children, and moves as few as it can: a moved element loses its focus.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** @type {Record<string, string>} */
const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#36;": "$", "&nbsp;": "\u00a0" };

/**
 * Plotly's markup as lines of runs. Only bold and line breaks count, and all else stays text.
 * @param {unknown} markup
 */
export function runs(markup) {
  let bold = false;
  return String(markup)
    .split("<br>")
    .map((line) =>
      line.split(/(<\/?b>)/).flatMap((piece) => {
        const tag = piece === "<b>" || piece === "</b>";
        if (tag) bold = piece === "<b>";
        const text = piece.replace(/&#?\w+;/g, (entity) => ENTITIES[entity] ?? entity);
        return tag || !text ? [] : [{ text, bold }];
      }),
    );
}

/**
 * @param {unknown} a
 * @param {unknown} b
 */
export function same(a, b) {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}
