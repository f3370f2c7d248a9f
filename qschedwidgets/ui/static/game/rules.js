// The game's rules, as look-ups in the tables of `figures/board.py`. Python checks what is placed.

// Of two layouts about as near the pointer, one that is allowed is the likelier to be meant.
const PULL = 0.08; // distances between qubits, for each qubit of the circuit

/**
 * @param {Board} board
 * @param {number} circuit
 */
export function kindOf(board, circuit) {
  return board.kinds[board.circuits[circuit].kind];
}

/**
 * @param {Board} board
 * @param {number} circuit
 * @param {Seat} seat
 */
export function qubitsOf(board, circuit, seat) {
  return kindOf(board, circuit).layouts[seat.option];
}

/**
 * @param {Seats} seats
 * @param {number} batch
 * @returns {[number, Seat][]}
 */
export function inBatch(seats, batch) {
  return seats.flatMap((seat, circuit) => (seat?.batch === batch ? [[circuit, seat]] : []));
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
 * @param {Seats} seats
 * @param {number} circuit
 * @param {Seat} seat
 * @returns {Verdict}
 */
export function judge(board, seats, circuit, seat) {
  const mine = qubitsOf(board, circuit, seat);
  const paths = mine.flatMap((q) => board.near[q]).sort((a, b) => a.length - b.length);
  const clashes = inBatch(seats, seat.batch).flatMap(([other, theirSeat]) => {
    const theirs = qubitsOf(board, other, theirSeat);
    const path = paths.find((own) => theirs.includes(own[own.length - 1]));
    const shared = mine.filter((q) => theirs.includes(q)).sort((a, b) => a - b);
    return path && other !== circuit ? [{ other, shared, path }] : [];
  });
  const noisy = seat.option >= kindOf(board, circuit).allowed;
  return { ok: !noisy && !clashes.length, noisy, clashes };
}

/**
 * For each of a circuit's layouts, whether it may take it in a batch.
 * @param {Board} board
 * @param {Seats} seats
 * @param {number} circuit
 * @param {number} batch
 */
export function freeLayouts(board, seats, circuit, batch) {
  const others = inBatch(seats, batch).filter(([other]) => other !== circuit);
  const held = others.flatMap(([other, seat]) => qubitsOf(board, other, seat));
  const closed = new Set([...held, ...halo(board, held)]);
  const { layouts, allowed } = kindOf(board, circuit);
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
 * @param {Kind} kind
 * @param {boolean[]} free
 * @param {Point} pointer
 * @param {Point} middle
 */
export function snap(board, kind, free, pointer, middle = pointer) {
  kind.centres ??= kind.layouts.map((qubits) => centre(board, qubits));
  const { gaps } = nearestQubit(board, pointer);
  let [best, least] = [0, Infinity];
  for (const [option, { x, y }] of kind.centres.entries()) {
    const qubits = kind.layouts[option];
    const far = Math.hypot(x - middle.x, y - middle.y) - (free[option] ? PULL * qubits.length : 0);
    if (far >= least) continue;
    const distance = far + Math.min(...qubits.map((q) => gaps[q]));
    if (distance < least) [best, least] = [option, distance];
  }
  return best;
}

/**
 * The layouts that use a qubit: those that are free first, and the best of them first.
 * @param {Kind} kind
 * @param {boolean[]} free
 * @param {number} qubit
 */
export function shapesAt(kind, free, qubit) {
  const options = kind.layouts.flatMap((qubits, option) => (qubits.includes(qubit) ? option : []));
  return options.sort((a, b) => Number(free[b]) - Number(free[a]) || a - b);
}

/**
 * A packing's batches and cost, and which goals it meets.
 * @param {Board} board
 * @param {Seats} seats
 */
export function standing(board, seats) {
  const used = [...new Set(seats.flatMap((seat) => seat?.batch ?? []))].sort((a, b) => a - b);
  const cost = seats.reduce((sum, seat, circuit) => {
    const kind = kindOf(board, circuit);
    return seat ? sum + kind.scores[seat.option] * kind.area : sum;
  }, 0);
  const done = seats.every(Boolean);
  const met = board.goals.map(
    ({ batches, below }) => done && used.length <= batches && cost < (below ?? Infinity),
  );
  return { used, cost, done, met, stars: met.filter(Boolean).length };
}

/**
 * The next move towards the solver's plan, whose batches may be ours in another order.
 * @param {Board} board
 * @param {Seats} seats
 * @returns {{circuit: number, seat: Seat} | null}
 */
export function nextMove(board, seats) {
  const par = board.rivals[board.rivals.length - 1].seats;
  const width = (/** @type {number} */ circuit) => kindOf(board, circuit).layouts[0].length;
  const order = [...par.keys()].sort((a, b) => width(b) - width(a));
  /** @type {Map<number, number>} From its batches to ours. */
  const ours = new Map();
  const unused = (/** @type {number} */ batch) => ![...ours.values()].includes(batch);
  for (const circuit of order) {
    const [mine, theirs] = [seats[circuit], par[circuit]];
    const right = mine?.option === theirs.option && !ours.has(theirs.batch) && unused(mine.batch);
    if (right) ours.set(theirs.batch, mine.batch);
  }
  const moves = order.flatMap((circuit) => {
    const { batch, option } = par[circuit];
    if (!ours.has(batch)) ours.set(batch, [...par.keys()].find(unused) ?? 0);
    const [mine, seat] = [seats[circuit], { batch: ours.get(batch) ?? 0, option }];
    return mine?.option === option && mine.batch === seat.batch ? [] : [{ circuit, seat }];
  });
  return (
    moves.find(({ circuit, seat }) => judge(board, seats, circuit, seat).ok) ?? moves[0] ?? null
  );
}
