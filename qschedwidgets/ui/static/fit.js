// Keeps a widget within the height of the window, by scaling its figures and long tables.
// They all obey one limit, `--figure-height`, so the tallest shrinks first.

const [SHORTEST, TALLEST] = [150, 640]; // px, the range of the limit
const MARGIN = 14; // px of the window that the cell's own frame takes
const LEAST_ROOM = 480; // px; in a lower window, scrolling is better than tiny figures
const LAPTOP = 647; // px that JupyterLab shows of a notebook on a 1366 × 768 screen
const NARROW = 680; // px; a narrower page is one long column, which is meant to be scrolled
const SLACK = 48; // px to spare before figures grow again, so that they keep still between steps

/**
 * The height that the widget may take.
 * @param {HTMLElement} root
 */
function roomFor(root) {
  const notebook = root.closest(".jp-WindowedPanel-outer");
  // A frame, as in Colab, is as tall as its content, and so says nothing about the screen.
  const visible = notebook?.clientHeight || (window.top === window ? innerHeight : LAPTOP);
  return Math.max(LEAST_ROOM, visible - MARGIN);
}

/**
 * The height that has to be in view: all but what the page puts `below`.
 * @param {HTMLElement} root
 */
function heightOf(root) {
  const { top, bottom } = root.getBoundingClientRect();
  const below = root.querySelector(".qs-below:not(:empty)")?.getBoundingClientRect().top;
  return (below ?? bottom) - top;
}

/**
 * Returns the function to call after each change to the page.
 * @param {HTMLElement} root
 * @param {AbortSignal} signal
 */
export function keepFitted(root, signal) {
  let limit = TALLEST;
  let fitted = ""; // the sizes at the last check
  const heightAt = (/** @type {number} */ pixels) => {
    limit = pixels;
    root.style.setProperty("--figure-height", `${pixels}px`);
    return heightOf(root);
  };
  const search = (/** @type {number} */ room) => {
    if (heightAt(TALLEST) <= room || root.clientWidth < NARROW) return;
    const goal = Math.max(room, heightAt(SHORTEST)); // shrink no further than helps
    let [low, high] = [SHORTEST, TALLEST];
    while (high - low > 6) {
      const middle = Math.round((low + high) / 2);
      if (heightAt(middle) <= goal) low = middle;
      else high = middle;
    }
    heightAt(low);
  };
  const sizes = () => {
    const shapes = [...root.querySelectorAll(".qs-surface")].map((e) => e.getAttribute("style"));
    return [roomFor(root), heightOf(root), root.clientWidth, ...shapes].join();
  };
  const canGrow = (/** @type {number} */ room) => {
    const before = limit;
    const fits = heightAt(Math.min(TALLEST, limit + SLACK)) <= room;
    heightAt(before);
    return fits;
  };
  const fit = () => {
    const [room, height] = [roomFor(root), heightOf(root)];
    if (!height || fitted === sizes()) return;
    if (height > room || (limit < TALLEST && canGrow(room))) search(room);
    fitted = sizes();
  };
  const observer = new ResizeObserver(() => requestAnimationFrame(fit));
  observer.observe(root);
  window.addEventListener("resize", () => requestAnimationFrame(fit), { signal });
  signal.addEventListener("abort", () => observer.disconnect());
  return fit;
}
