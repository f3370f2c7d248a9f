// Keys. While a widget has the keyboard, Jupyter hears no plain key: in command mode, a stray M or
// X would change the notebook. Shortcuts with Ctrl, Alt or Cmd, Shift+Enter and Escape reach it.

/** @type {WeakMap<EventTarget, KeyHandler>} */
const handlers = new WeakMap();
const MOVES = /^(Arrow|Page|Home$|End$)/;
const FOR_THE_HOST = /^(Escape|Tab|F\d+)$/;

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
 * Gives the keyboard back to the notebook's cell.
 * @param {HTMLElement} root
 */
function release(root) {
  const cell = root.closest(".jp-Cell");
  if (cell instanceof HTMLElement) cell.focus({ preventScroll: true });
}

/**
 * @param {HTMLElement} root
 * @param {AbortSignal} signal
 */
export function listenForKeys(root, signal) {
  const pressed = (/** @type {KeyboardEvent} */ event) => {
    const { key, ctrlKey, metaKey, altKey, shiftKey } = event;
    const path = event.composedPath();
    if (!path.includes(root) || ctrlKey || metaKey || altKey) return;
    if (key === "Escape") release(root);
    if (FOR_THE_HOST.test(key) || (key === "Enter" && shiftKey)) return;
    const isNative = native(/** @type {Element} */ (path[0]), key);
    const reach = path.slice(0, isNative ? 1 : path.indexOf(root) + 1);
    if (reach.some((element) => handlers.get(element)?.(event))) event.preventDefault();
    event.stopPropagation();
  };
  window.addEventListener("keydown", pressed, { capture: true, signal });
}
