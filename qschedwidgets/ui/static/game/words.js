// What the game says about the current move, and about a finished packing.

import { evaluate, judge, typeOf } from "./rules.js";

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
  return `${board.references.at(-1)?.label} puts circuit ${circuit} on the outline${where}.${first}`;
}

/**
 * Why the selected circuit may not go somewhere; "" if it may.
 * @param {import("./play.js").Play} play
 * @param {Placement} attempt
 */
function objection({ board, placements, circuit, type }, attempt) {
  const { ok, clashes } = judge(board, placements, circuit, attempt);
  if (ok) return "";
  if (clashes.length) return clashWords(board, clashes[0]);
  const score = type.scores[attempt.option].toFixed(3);
  return `Too noisy: it scores ${score} there, and ${board.rule} allows ${type.cutoff?.toFixed(3)} at most.`;
}

/**
 * A sentence and its tone.
 * @param {import("./play.js").Play} play
 * @returns {[string, "say" | "good" | "bad"]}
 */
export function commentary(play) {
  const { board, circuit, shown, held, hint, type, free, anchor, refused, message } = play;
  if (message) return [message, "say"];
  if (refused) return [`${objection(play, refused)} So circuit ${circuit} went back.`, "bad"];
  if (hint && held === null) return [hint === "tip" ? board.tip : hintWords(play, hint), "say"];
  const noRoom =
    board.room > 1
      ? `Circuit ${circuit} has no room in this batch. Move another circuit, or try another batch.`
      : `Circuit ${circuit} has no room. Move another circuit.`;
  const stuck = free.includes(true) ? "" : noRoom;
  if (!shown)
    return [stuck || `Drag circuit ${circuit} onto the chip, or click where it should go.`, "say"];
  if (objection(play, shown)) return [`${objection(play, shown)} ${stuck}`, "bad"];

  const [score, best] = [type.scores[shown.option], type.scores[0]].map((x) => x.toFixed(3));
  const fails = `something goes wrong in about ${Math.round(100 * Number(score))} runs of 100`;
  const rank = shown.option ? `Its best is ${best}.` : "That is its best place.";
  const dead = held !== null && board.dead.find((pair) => pair.includes(anchor ?? -1));
  const { shapes } = play;
  const at = shapes.length > 1 ? shapes.indexOf(shown.option) + 1 : 0;
  const next = held === null ? "click it for the next" : "R gives the next";
  const shape = at ? ` Shape ${at} of ${shapes.length} on qubit ${anchor}: ${next}.` : "";
  const more = dead ? ` It cannot cross the dead coupler ${dead.join("–")}.` : shape;
  return [`Score ${score}: ${fails}. ${rank}${more}`, shown.option ? "say" : "good"];
}

/**
 * The cost as a sum, where that is short enough to read.
 * @param {Board} board
 * @param {Placements} placements
 */
export function costSum(board, placements) {
  if (board.circuits.length < 2) return "";
  const terms = placements.flatMap((placement, circuit) => {
    const { scores, area } = typeOf(board, circuit);
    return placement ? `${scores[placement.option].toFixed(3)} × ${area.toFixed(2)}` : [];
  });
  const rule = "Cost adds up each score × size";
  return terms.length && board.circuits.length < 4 ? `${rule}: ${terms.join(" + ")}` : `${rule}.`;
}

/**
 * A circuit's line in the tray.
 * @param {Board} board
 * @param {number} circuit
 * @param {Placement | null} placement
 */
export function cardWords(board, circuit, placement) {
  if (!placement) return "";
  const score = typeOf(board, circuit).scores[placement.option].toFixed(3);
  return board.room > 1 ? `${score}, batch ${placement.batch + 1}` : `score ${score}`;
}

/**
 * How a finished packing stands against the plans that it is compared with.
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
  const proof = board.proved ? "which cannot be beaten" : "which might yet be beaten";
  return `You ${versus.join(", and you ")}, ${proof}.`;
}
