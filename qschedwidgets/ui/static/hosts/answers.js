// Answering an exercise in a page with no Python, from what `site/exercises.py` recorded.

import { same } from "../dom.js";
import { stored } from "../parts/files.js";

const SOLVED_EARLIER = '<p class="qs-good">✓ You solved this earlier, and that still counts.</p>';

/**
 * Reads a number as `ExerciseView` does: "1,900" has thousands, and "0,034" a decimal comma.
 * @param {string} typed
 */
function parseNumber(typed) {
  const text = typed.trim().replace("−", "-");
  const plain = text.replaceAll(",", /^[1-9]\d{0,2}(,\d{3})+$/.test(text) ? "" : ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
}

/**
 * The qubit or vertex that a click gives, or null for an edge, which has two ends.
 * @param {number | number[]} data
 */
function itemOf(data) {
  const ends = [data].flat();
  return ends.length === 1 ? ends[0] : null;
}

/** @param {number[]} picks */
function keyOf(picks) {
  return picks.toSorted((a, b) => a - b).join();
}

/**
 * The number of the reply to an answer.
 * @param {Loose} judging
 * @param {Loose} answer an option, a number, or a list of picks
 * @returns {number | undefined}
 */
function replyTo({ kind, table, rules, numbers, tolerance, other, unreadable }, answer) {
  if (kind === "choice") return table[answer];
  if (kind === "number") {
    const near = (/** @type {number[]} */ [value]) =>
      Math.abs(answer - value) <= Math.max(tolerance, 1e-9 * Math.abs(value));
    return Number.isFinite(answer) ? (numbers.find(near)?.[1] ?? other) : unreadable;
  }
  const covers = (/** @type {Loose[]} */ [item, value]) =>
    value === (item === null ? answer.length : Number(answer.includes(item)));
  return table[keyOf(answer)] ?? rules.find(covers)?.[2] ?? other;
}

/**
 * A figure with a ring round each pick.
 * @param {Spec} spec
 * @param {number[]} picks
 * @returns {Spec}
 */
function ringed(spec, picks) {
  const points = picks.flatMap((pick) => {
    const isPick = (/** @type {Loose} */ data) => itemOf(data) === pick;
    const trace = spec.data.find(({ customdata }) => customdata?.some(isPick));
    const i = trace?.customdata.findIndex(isPick);
    const size = trace?.marker.size;
    return trace ? { x: trace.x[i], y: trace.y[i], size: (size[i] ?? size) + 14 } : [];
  });
  const [x, y, size] = [points.map((p) => p.x), points.map((p) => p.y), points.map((p) => p.size)];
  const marker = { size, color: "#1f2430", symbol: "circle-open", line: { width: 4 } };
  const rings = { name: "picked", mode: "markers", x, y, marker, ids: picks.map(String) };
  return { ...spec, data: [...spec.data, rings] };
}

/**
 * @param {Loose} judging
 * @param {(number: number) => PageNode} read gives a node of the recording
 */
export function makeAnswers(judging, read) {
  const storageKey = `web/solved/${judging.key}`;
  const isClicked = judging.kind !== "choice" && judging.kind !== "number";
  const isRight = (/** @type {Loose} */ given) => replyTo(judging, given) === judging.right;
  /** @type {Loose} The answer that has been checked, until a pick changes. */
  let answer = null;
  try {
    const kept = JSON.parse(stored(storageKey) ?? "null");
    if (kept !== null && isRight(kept)) answer = kept;
  } catch {
    // What was kept is damaged, so the exercise starts afresh.
  }
  let solved = answer !== null;
  /** @type {number[]} */
  let picks = isClicked && solved ? answer : [];

  const reply = () => {
    const number = answer === null ? undefined : replyTo(judging, answer);
    const text = number === undefined ? "null" : JSON.stringify(read(number));
    const node = JSON.parse(text.replaceAll("{answer}", String(Number(answer))));
    const earlier = solved && number !== judging.right;
    return [node, earlier && { kind: "html", name: "earlier", html: SOLVED_EARLIER }].filter(
      Boolean,
    );
  };
  /** @type {(node: PageNode) => PageNode} The recorded page, with the picks and the reply. */
  const fill = (node) => {
    if (node.part === "reply") return { ...node, children: reply() };
    if (node.children) return { ...node, children: node.children.map(fill) };
    if (node.name === "answer" && !isClicked) return { ...node, primary: same(node.value, answer) };
    if (!isClicked || !picks.length || node.kind !== "figure") return node;
    if (node.name === "question") return { ...node, spec: ringed(node.spec, picks) };
    const picture = judging.pictures[keyOf(picks)] ?? judging.pictures[String(picks.at(-1))];
    return node.name === "beside" && picture !== undefined ? read(picture) : node;
  };

  return {
    fill,
    /** Whether a message of this name is answered here. */
    takes: (/** @type {string | undefined} */ name) =>
      name === "answer" || name === "number" || (name === "click_question" && isClicked),
    /** @param {Message} message */
    receive({ do: name, value }) {
      if (name === "click_question") {
        const item = itemOf(value);
        if (item === null) return;
        picks = picks.includes(item) ? picks.filter((pick) => pick !== item) : [...picks, item];
        answer = null;
        return;
      }
      answer = name === "number" ? parseNumber(value) : (value ?? picks);
      if (!isRight(answer)) return;
      solved = true;
      stored(storageKey, JSON.stringify(answer));
      document.dispatchEvent(new Event("qs-solved"));
    },
  };
}
