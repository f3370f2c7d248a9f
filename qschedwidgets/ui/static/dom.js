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

/**
 * Makes one element's content like another's, and changes only what differs. That is quicker to
 * lay out than new elements, and keeps the focus and the scroll.
 * @param {Element} shown
 * @param {ParentNode} wanted
 */
export function morph(shown, wanted) {
  const [old, fresh] = [[...shown.childNodes], [...wanted.childNodes]];
  for (const [i, node] of fresh.entries()) {
    const existing = old[i];
    if (!existing) shown.append(node);
    else if (existing.nodeName !== node.nodeName) existing.replaceWith(node);
    else if (existing instanceof Element && node instanceof Element) {
      for (const name of new Set([...existing.getAttributeNames(), ...node.getAttributeNames()])) {
        const value = node.getAttribute(name);
        if (value === null) existing.removeAttribute(name);
        else if (value !== existing.getAttribute(name)) existing.setAttribute(name, value);
      }
      morph(existing, node);
    } else if (existing.nodeValue !== node.nodeValue) existing.nodeValue = node.nodeValue;
  }
  for (const spare of old.slice(fresh.length)) spare.remove();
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
