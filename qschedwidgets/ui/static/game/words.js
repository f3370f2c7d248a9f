// What the game says about the move in hand, and about a finished packing.

import { evaluate, judge, shapesAt, typeOf } from "./rules.js";

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : noun.endsWith("ch") ? "es" : "s"}`;
}

/**
 * For one circuit, cost and score are the same.
 * @param {Board} board
 */
export function costWord({ circuits }) {
  return circuits.length > 1 ? "cost" : "score";
}

/**
 * @param {Board} board
 * @param {Verdict["clashes"][0]} clash
 */
function clashWords({ buffer }, { other, shared, path }) {
  const listed = new Intl.ListFormat("en-GB").format(shared.map(String));
  if (shared.length)
    return `Circuit ${other} holds qubit${shared.length > 1 ? "s" : ""} ${listed}.`;
  const between =
    path.length > 2 ? `only ${counted(path.length - 2, "idle qubit")}` : "no idle qubit";
  const ends = `qubits ${path[0]} and ${path.at(-1)}`;
  return `Too near circuit ${other}: there is ${between} between ${ends}, and the buffer asks for ${buffer}.`;
}

/**
 * @param {import("./play.js").Play} play
 * @param {NonNullable<ReturnType<typeof import("./rules.js").nextMove>>} hint
 */
function hintWords({ board, placements }, { circuit, placement }) {
  const inTheWay = judge(board, placements, circuit, placement).clashes[0];
  const where = board.room > 1 ? `, in batch ${placement.batch + 1}` : "";
  const first = inTheWay ? ` Circuit ${inTheWay.other} has to move first.` : "";
  return `The solver puts circuit ${circuit} on the outline${where}.${first}`;
}

/**
 * A sentence and its tone.
 * @param {import("./play.js").Play} play
 * @returns {[string, "say" | "good" | "bad"]}
 */
export function commentary(play) {
  const { board, placements, circuit, shown, held, hint, type, free, anchor } = play;
  if (hint && held === null) return [hint === "tip" ? board.tip : hintWords(play, hint), "say"];
  const full =
    board.room > 1 ? "Move another circuit, or try another batch." : "Move another circuit.";
  const stuck = free.includes(true) ? "" : `Circuit ${circuit} has no room in this batch. ${full}`;
  if (!shown)
    return [stuck || `Drag circuit ${circuit} onto the chip, or click where it should go.`, "say"];

  const [score, best] = [type.scores[shown.option], type.scores[0]].map((x) => x.toFixed(3));
  const { ok, clashes } = judge(board, placements, circuit, shown);
  const noisy = `Too noisy: it scores ${score} here, and ${board.rule} allows ${type.cutoff?.toFixed(3)} at most.`;
  if (!ok) return [`${clashes.length ? clashWords(board, clashes[0]) : noisy} ${stuck}`, "bad"];

  const fails = `something goes wrong in about ${Math.round(100 * Number(score))} shots of 100`;
  const rank = shown.option ? `Its best is ${best}.` : "That is its best layout.";
  const dead = held !== null && board.dead.find((pair) => pair.includes(anchor ?? -1));
  const shapes = anchor === null ? [] : shapesAt(type, free, anchor);
  const at = shapes.indexOf(shown.option) + 1;
  const shape = at ? ` Shape ${at} of ${shapes.length} on qubit ${anchor}.` : "";
  const more = dead ? ` It cannot cross the dead coupler ${dead.join("–")}.` : shape;
  return [`Score ${score}: ${fails}. ${rank}${more}`, shown.option ? "say" : "good"];
}

/**
 * A circuit's line in the tray.
 * @param {Board} board
 * @param {number} circuit
 * @param {Placement | null} placement
 */
export function cardWords(board, circuit, placement) {
  if (!placement) return "drag me";
  const score = typeOf(board, circuit).scores[placement.option].toFixed(3);
  return board.room > 1 ? `${score}, batch ${placement.batch + 1}` : `score ${score}`;
}

/**
 * How a finished packing stands against greedy's and the solver's.
 * @param {Board} board
 * @param {Placements} placements
 */
export function outcome(board, placements) {
  const mine = evaluate(board, placements);
  const versus = board.references.map(({ label, placements: theirs }) => {
    const { used, cost } = evaluate(board, theirs);
    const lead =
      used.length - mine.used.length || Number(cost.toFixed(3)) - Number(mine.cost.toFixed(3));
    return `${lead > 0 ? "beat" : lead < 0 ? "are behind" : "match"} ${label.toLowerCase()}`;
  });
  const proof = board.proved
    ? "Its plan is proved the best that these rules allow."
    : "Its plan is the best that it found, which is not proved the best there is.";
  return `You ${versus.join(", and you ")}. ${proof}`;
}
