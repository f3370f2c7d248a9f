// Keys. We take those that we use before Jupyter sees them, and leave it all the others.

/** @type {WeakMap<EventTarget, KeyHandler>} */
const handlers = new WeakMap();
const MOVES = /^(Arrow|Page|Home$|End$)/;

/**
 * @param {Element} element
 * @param {KeyHandler} handler
 */
export function onKey(element, handler) {
  handlers.set(element, handler);
}

/**
 * Whether the browser has a use of its own for this key in this element.
 * @param {Element} target
 * @param {string} key
 */
function native(target, key) {
  if (target.matches("[type=range]")) return MOVES.test(key);
  if (target.matches("button, a, summary, [type=checkbox]")) return key === " " || key === "Enter";
  return target.matches("input, select, textarea");
}

/**
 * @param {HTMLElement} root
 * @param {AbortSignal} signal
 */
export function listenForKeys(root, signal) {
  const pressed = (/** @type {KeyboardEvent} */ event) => {
    const { key, ctrlKey, metaKey, altKey, shiftKey } = event;
    const path = event.composedPath();
    const theirs = key === "Escape" || key === "Tab" || (key === "Enter" && shiftKey);
    if (!path.includes(root) || theirs || ctrlKey || metaKey || altKey) return;
    const own = native(/** @type {Element} */ (path[0]), key);
    const reach = path.slice(0, own ? 1 : path.indexOf(root) + 1);
    const used = reach.some((element) => handlers.get(element)?.(event));
    if (used) event.preventDefault();
    if (used || own) event.stopPropagation();
  };
  window.addEventListener("keydown", pressed, { capture: true, signal });
}
