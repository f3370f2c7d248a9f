// The best result of each level, kept in the browser for as long as Python does not have it.
// So stars that are won after the kernel has gone reach the next kernel. A page with no kernel at
// all keeps them for good.

import { stored } from "../parts/files.js";

/** Sent to a widget's root when a result has been kept. */
export const RESULT_KEPT = "qs-result";

/**
 * @param {PageNode} node the game or its level menu
 * @param {View} view
 */
function keyOf(node, view) {
  return `results/${view.host.live ? node.storage : "web"}`;
}

/**
 * @param {string} key
 * @returns {Record<string, LevelResult>}
 */
function read(key) {
  try {
    const entries = Object.entries(JSON.parse(stored(key) ?? "{}"));
    return Object.fromEntries(entries.filter(([, result]) => [1, 2, 3].includes(result?.stars)));
  } catch {
    return {}; // damaged, and so there is nothing to give
  }
}

/**
 * @param {LevelResult} result
 * @param {LevelResult | undefined} other
 */
function isBetter(result, other) {
  if (!other) return true;
  const cheaper = Number(result.cost < other.cost - 1e-5); // Python's cost is rounded differently
  return (result.stars - other.stars || other.batches - result.batches || cheaper) > 0;
}

/**
 * @param {PageNode} node
 * @param {View} view
 * @param {LevelResult} result
 */
export function keepResult(node, view, result) {
  const results = read(keyOf(node, view));
  if (!isBetter(result, results[node.level])) return;
  stored(keyOf(node, view), JSON.stringify({ ...results, [node.level]: result }));
  view.root.dispatchEvent(new Event(RESULT_KEPT));
}

/**
 * The results that Python still lacks. The others are forgotten.
 * @param {PageNode} node
 * @param {View} view
 */
export function unsavedResults(node, view) {
  const all = Object.entries(read(keyOf(node, view)));
  const unsaved = all.filter(([level, result]) => isBetter(result, node.progress[level]));
  const results = Object.fromEntries(unsaved);
  if (unsaved.length < all.length) stored(keyOf(node, view), JSON.stringify(results));
  return unsaved.length ? results : null;
}

/**
 * @param {PageNode} node
 * @param {View} view
 * @param {number} level
 */
export function keptStars(node, view, level) {
  const earlierEdition = view.host.live ? 0 : Number(stored(`stars/${level}`));
  return Math.max(read(keyOf(node, view))[level]?.stars ?? 0, earlierEdition);
}
