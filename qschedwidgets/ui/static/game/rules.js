// The game's rules, as look-ups in the tables of `figures/game/board.py`. Python checks what is placed.

// Of two layouts about as near the pointer, one that is allowed is the likelier to be meant.
const LEGAL_BONUS = 0.08; // distances between qubits, for each qubit of the circuit

/**
 * @param {Board} board
 * @param {number} circuit
 */
export function typeOf(board, circuit) {
  return board.types[board.circuits[circuit].type];
}

/**
 * @param {Board} board
 * @param {number} circuit
 * @param {Placement} placement
 */
export function qubitsOf(board, circuit, placement) {
  return typeOf(board, circuit).layouts[placement.option];
}

/**
 * @param {Placements} placements
 * @param {number} batch
 * @returns {[number, Placement][]}
 */
export function inBatch(placements, batch) {
  return placements.flatMap((placement, circuit) =>
    placement?.batch === batch ? [[circuit, placement]] : [],
  );
}

/**
 * The qubits round a layout that its buffer keeps idle.
 * @param {Board} board
 * @param {number[]} qubits
 */
export function halo(board, qubits) {
  const reached = qubits.flatMap((q) => board.near[q].map((path) => path[path.length - 1]));
  return [...new Set(reached)].filter((q) => !qubits.includes(q));
}

/**
 * Whether a circuit may sit somewhere, and what is against it.
 * @param {Board} board
 * @param {Placements} placements
 * @param {number} circuit
 * @param {Placement} placement
 * @returns {Verdict}
 */
export function judge(board, placements, circuit, placement) {
  const mine = qubitsOf(board, circuit, placement);
  const paths = mine.flatMap((q) => board.near[q]).sort((a, b) => a.length - b.length);
  const clashes = inBatch(placements, placement.batch).flatMap(([other, theirPlacement]) => {
    const theirs = qubitsOf(board, other, theirPlacement);
    const path = paths.find((way) => theirs.includes(way[way.length - 1]));
    const shared = mine.filter((q) => theirs.includes(q)).sort((a, b) => a - b);
    return path && other !== circuit ? [{ other, shared, path }] : [];
  });
  const noisy = placement.option >= typeOf(board, circuit).allowed;
  return { ok: !noisy && !clashes.length, noisy, clashes };
}

/**
 * For each of a circuit's layouts, whether it may take it in a batch.
 * @param {Board} board
 * @param {Placements} placements
 * @param {number} circuit
 * @param {number} batch
 */
export function freeLayouts(board, placements, circuit, batch) {
  const others = inBatch(placements, batch).filter(([other]) => other !== circuit);
  const held = others.flatMap(([other, placement]) => qubitsOf(board, other, placement));
  const closed = new Set([...held, ...halo(board, held)]);
  const { layouts, allowed } = typeOf(board, circuit);
  return layouts.map((qubits, option) => option < allowed && !qubits.some((q) => closed.has(q)));
}

/**
 * @param {Board} board
 * @param {number[]} qubits
 * @returns {Point}
 */
export function centre({ at }, qubits) {
  const mean = (/** @type {number} */ k) =>
    qubits.reduce((s, q) => s + at[q][k], 0) / qubits.length;
  return { x: mean(0), y: mean(1) };
}

/**
 * @param {Board} board
 * @param {Point} point
 */
export function nearestQubit({ at }, point) {
  const gaps = at.map(([x, y]) => Math.hypot(x - point.x, y - point.y));
  const gap = Math.min(...gaps);
  return { qubit: gaps.indexOf(gap), gap, gaps };
}

/**
 * The layout that lies under the pointer, with its middle nearest to `middle`.
 * @param {Board} board
 * @param {CircuitType} type
 * @param {boolean[]} free
 * @param {Point} pointer
 * @param {Point} middle
 */
export function snap(board, type, free, pointer, middle = pointer) {
  type.centres ??= type.layouts.map((qubits) => centre(board, qubits));
  const { gaps } = nearestQubit(board, pointer);
  let [best, least] = [0, Infinity];
  for (const [option, { x, y }] of type.centres.entries()) {
    const qubits = type.layouts[option];
    const far =
      Math.hypot(x - middle.x, y - middle.y) - (free[option] ? LEGAL_BONUS * qubits.length : 0);
    if (far >= least) continue;
    const distance = far + Math.min(...qubits.map((q) => gaps[q]));
    if (distance < least) [best, least] = [option, distance];
  }
  return best;
}

/**
 * The layouts that use a qubit: those that are free first, and the best of them first.
 * @param {CircuitType} type
 * @param {boolean[]} free
 * @param {number} qubit
 */
export function shapesAt(type, free, qubit) {
  const options = type.layouts.flatMap((qubits, option) => (qubits.includes(qubit) ? option : []));
  return options.sort((a, b) => Number(free[b]) - Number(free[a]) || a - b);
}

/**
 * A packing's batches and cost, and which goals it meets.
 * @param {Board} board
 * @param {Placements} placements
 */
export function evaluate(board, placements) {
  const used = [...new Set(placements.flatMap((placement) => placement?.batch ?? []))].sort(
    (a, b) => a - b,
  );
  const cost = placements.reduce((sum, placement, circuit) => {
    const type = typeOf(board, circuit);
    return placement ? sum + type.scores[placement.option] * type.area : sum;
  }, 0);
  const done = placements.every(Boolean);
  const met = board.goals.map(
    ({ batches, below }) => done && used.length <= batches && cost < (below ?? Infinity),
  );
  return { used, cost, done, met, stars: met.filter(Boolean).length };
}

/**
 * The next move towards the solver's plan, whose batches may be ours in another order.
 * @param {Board} board
 * @param {Placements} placements
 * @returns {{circuit: number, placement: Placement} | null}
 */
export function nextMove(board, placements) {
  const par = board.references[board.references.length - 1].placements;
  const width = (/** @type {number} */ circuit) => typeOf(board, circuit).layouts[0].length;
  const order = [...par.keys()].sort((a, b) => width(b) - width(a));
  /** @type {Map<number, number>} From its batches to ours. */
  const ours = new Map();
  const unused = (/** @type {number} */ batch) => ![...ours.values()].includes(batch);
  for (const circuit of order) {
    const [mine, theirs] = [placements[circuit], par[circuit]];
    const right = mine?.option === theirs.option && !ours.has(theirs.batch) && unused(mine.batch);
    if (right) ours.set(theirs.batch, mine.batch);
  }
  const moves = order.flatMap((circuit) => {
    const { batch, option } = par[circuit];
    if (!ours.has(batch)) ours.set(batch, [...par.keys()].find(unused) ?? 0);
    const [mine, placement] = [placements[circuit], { batch: ours.get(batch) ?? 0, option }];
    return mine?.option === option && mine.batch === placement.batch
      ? []
      : [{ circuit, placement }];
  });
  return (
    moves.find(({ circuit, placement }) => judge(board, placements, circuit, placement).ok) ??
    moves[0] ??
    null
  );
}
