// Linked hover. What is pointed at has a key, and whatever else in the widget has that key lights.

/**
 * @param {HTMLElement} root
 * @returns {Lights}
 */
export function makeLights(root) {
  let asked = "";
  /** @type {Lights} */
  const lights = {
    keys: new Set(),
    table: {},
    listeners: new Set(),
    entries: () => [...lights.keys].flatMap((key) => lights.table[key] ?? []),
    set(keys) {
      if (asked === keys.join()) return;
      asked = keys.join();
      lights.keys = new Set(keys.flatMap((key) => [key, ...(lights.table[key]?.also ?? [])]));
      for (const element of root.querySelectorAll(".qs-glow")) element.classList.remove("qs-glow");
      for (const key of lights.keys) {
        for (const element of root.querySelectorAll(`[data-key="${CSS.escape(key)}"]`)) {
          element.classList.add("qs-glow");
        }
      }
      for (const listener of lights.listeners) listener();
    },
  };
  const light = (/** @type {Event} */ event) => {
    const target = /** @type {Element} */ (event.target);
    if (target.closest(".qs-surface")) return; // a figure knows best what is under the pointer
    const key = target.closest("[data-key]")?.getAttribute("data-key");
    lights.set(key ? [key] : []);
  };
  root.addEventListener("pointerover", light);
  root.addEventListener("focusin", light);
  root.addEventListener("focusout", () => lights.set([]));
  root.addEventListener("pointerleave", (event) => event.pointerType === "touch" || lights.set([]));
  return lights;
}
