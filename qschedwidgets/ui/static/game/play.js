// One game in progress, and the moves that change it. Mouse, touch and keys all come here.

import { same } from "../dom.js";
import { towards } from "../draw/marks.js";
import {
  centre,
  freeLayouts,
  inBatch,
  judge,
  kindOf,
  nearestQubit,
  nextMove,
  qubitsOf,
  shapesAt,
  snap,
} from "./rules.js";

export class Play {
  /**
   * @param {Board} board
   * @param {(committed: boolean) => void} changed
   */
  constructor(board, changed) {
    this.board = board;
    this.changed = changed;
    /** @type {Seats} */
    this.seats = board.circuits.map(() => null);
    /** @type {Seats[]} */
    this.history = [];
    this.circuit = 0; // the one selected
    this.batch = 0; // the one on the chip
    /** @type {number | null} The layout that the selected circuit hovers over, not yet placed. */
    this.held = null;
    /** @type {number | null} The qubit round which its shapes cycle. */
    this.anchor = null;
    /** @type {"tip" | ReturnType<typeof nextMove>} */
    this.hint = null;
    this.tipped = false;
    /** @type {{key: unknown[], free: boolean[]}} */
    this.known = { key: [], free: [] };
  }

  get kind() {
    return kindOf(this.board, this.circuit);
  }

  /** Which layouts the selected circuit may take in this batch. */
  get free() {
    const key = [this.seats, this.circuit, this.batch];
    if (key.some((value, i) => value !== this.known.key[i])) {
      this.known = { key, free: freeLayouts(this.board, this.seats, this.circuit, this.batch) };
    }
    return this.known.free;
  }

  /** Where the selected circuit is seen on this batch's chip, if it is. */
  get shown() {
    if (this.held !== null) return { batch: this.batch, option: this.held };
    const seat = this.seats[this.circuit];
    return seat?.batch === this.batch ? seat : null;
  }

  /** The batches on offer: those in use, and an empty one. */
  get batches() {
    const highest = Math.max(this.batch - 1, ...this.seats.map((seat) => seat?.batch ?? -1));
    return Math.min(this.board.room, Math.max(2, highest + 2));
  }

  /** @param {number} qubit */
  circuitOn(qubit) {
    const { board, shown, circuit } = this;
    if (shown && qubitsOf(board, circuit, shown).includes(qubit)) return circuit;
    const here = inBatch(this.seats, this.batch);
    return here.find(([other, seat]) => qubitsOf(board, other, seat).includes(qubit))?.[0];
  }

  /** @param {number} circuit */
  select(circuit) {
    if (circuit !== this.circuit) [this.circuit, this.held, this.anchor] = [circuit, null, null];
    if (this.held === null) this.batch = this.seats[circuit]?.batch ?? this.batch;
    this.changed(false);
  }

  /** The next circuit, by preference one that waits. */
  next() {
    const order = this.seats.map((_, i) => (this.circuit + 1 + i) % this.seats.length);
    this.select(order.find((i) => !this.seats[i] && i !== this.circuit) ?? order[0]);
  }

  /** @param {number} batch */
  show(batch) {
    this.batch = batch;
    this.changed(false);
  }

  /**
   * @param {Point} pointer
   * @param {Point} [middle]
   */
  hold(pointer, middle) {
    this.anchor = nearestQubit(this.board, pointer).qubit;
    this.held = snap(this.board, this.kind, this.free, pointer, middle);
    this.changed(false);
  }

  /** The anchor, or else the middle qubit of the circuit or of the chip. */
  pivot() {
    const { board, shown, anchor } = this;
    if (anchor !== null) return anchor;
    const qubits = shown ? qubitsOf(board, this.circuit, shown) : [...board.at.keys()];
    const { gaps } = nearestQubit(board, centre(board, qubits));
    return qubits.reduce((a, b) => (gaps[b] < gaps[a] ? b : a));
  }

  /** @param {string} [arrow] the key that moves it by one qubit */
  nudge(arrow) {
    const places = this.board.at.map(([x, y]) => ({ x, y }));
    const from = places[this.pivot()];
    this.hold((arrow && this.shown && towards(places, from, arrow)) || from);
  }

  /** The next shape round the anchor. A circuit that was placed stays placed, if it may. */
  turn(way = 1, settle = this.held === null) {
    const { shown } = this;
    if (!shown) return this.nudge();
    this.anchor = this.pivot();
    const shapes = shapesAt(this.kind, this.free, this.anchor);
    this.held = shapes.at((shapes.indexOf(shown.option) + way) % shapes.length) ?? shown.option;
    if (settle) this.drop();
    else this.changed(false);
  }

  /** Places what is held. If that is not allowed it stays held, so that the reason can be seen. */
  drop() {
    const { shown, board, seats, circuit } = this;
    if (shown && judge(board, seats, circuit, shown).ok) this.commit(seats.with(circuit, shown));
    else this.changed(false);
  }

  putBack() {
    this.anchor = null;
    this.commit(this.seats.with(this.circuit, null));
  }

  clear() {
    [this.circuit, this.batch, this.anchor] = [0, 0, null];
    this.commit(this.seats.map(() => null));
  }

  /** @param {Seats} seats */
  commit(seats) {
    const differs = !same(seats, this.seats);
    if (differs) this.history.push(this.seats);
    [this.seats, this.held] = [seats, null];
    const { hint } = this;
    if (hint === "tip" || (hint && same(hint.seat, seats[hint.circuit]))) this.hint = null;
    this.changed(differs);
  }

  undo() {
    const before = this.held === null && this.history.pop();
    [this.held, this.anchor, this.hint] = [null, null, null];
    if (before) {
      this.circuit = Math.max(
        0,
        before.findIndex((seat, i) => !same(seat, this.seats[i])),
      );
      this.batch = (before[this.circuit] ?? this.seats[this.circuit])?.batch ?? this.batch;
      this.seats = before;
    }
    this.changed(!!before);
  }

  /** First a tip in words. After that, each hint outlines one of the solver's placements. */
  advise() {
    const move = this.tipped && nextMove(this.board, this.seats);
    [this.hint, this.tipped, this.held, this.anchor] = [move || "tip", true, null, null];
    if (move) [this.circuit, this.batch] = [move.circuit, move.seat.batch];
    this.changed(false);
  }

  /** The placements as Python has them: for each circuit, its batch and its qubits. */
  get placements() {
    return this.seats.flatMap((seat, circuit) =>
      seat ? [[circuit, [seat.batch, qubitsOf(this.board, circuit, seat)]]] : [],
    );
  }

  /** @param {[number, [number, number[]]][]} placements from Python */
  adopt(placements) {
    /** @type {Seats} */
    const seats = this.seats.map(() => null);
    for (const [circuit, [batch, qubits]] of placements) {
      const { layouts } = kindOf(this.board, circuit);
      const option = layouts.findIndex((own) => own.every((q) => qubits.includes(q)));
      if (option >= 0) seats[circuit] = { batch, option };
    }
    if (same(seats, this.seats)) return;
    [this.seats, this.held, this.anchor] = [seats, null, null];
    this.changed(false);
  }
}
