// One game in progress, and the moves that change it. Mouse, touch and keys all come here.

import { same } from "../dom.js";
import { towards } from "../draw/marks.js";
import {
  centre,
  freeLayouts,
  inBatch,
  judge,
  nearestQubit,
  nextMove,
  qubitsOf,
  shapesAt,
  snap,
  typeOf,
} from "./rules.js";

const HINT_DISTANCE = 0.75; // in distances between qubits; an outline catches a pointer this near

export class Play {
  /**
   * @param {Board} board
   * @param {(committed: boolean) => void} changed
   */
  constructor(board, changed) {
    this.board = board;
    this.onChange = changed;
    /** @type {Placements} */
    this.placements = board.circuits.map(() => null);
    /** @type {Placements[]} */
    this.history = [];
    this.circuit = 0; // the one selected
    this.batch = 0; // the one on the chip
    /** @type {number | null} The layout that the selected circuit hovers over, not yet placed. */
    this.held = null;
    /** @type {number | null} The qubit round which its shapes cycle. */
    this.anchor = null;
    /** @type {"tip" | ReturnType<typeof nextMove>} */
    this.hint = null;
    this.tipShown = false;
    /** @type {Placement | null} Where a placed circuit was just refused, and so did not move to. */
    this.refused = null;
    /** What Python had to say about a change of settings. It is shown until the next move. */
    this.message = "";
    /** @type {{key: unknown[], free: boolean[]}} */
    this.known = { key: [], free: [] };
  }

  /**
   * @param {boolean} committed whether the placements have changed
   * @param {Placement | null} refused
   */
  changed(committed, refused = null) {
    [this.refused, this.message] = [refused, ""];
    this.onChange(committed);
  }

  get type() {
    return typeOf(this.board, this.circuit);
  }

  /** Which layouts the selected circuit may take in this batch. */
  get free() {
    const key = [this.placements, this.circuit, this.batch];
    if (key.some((value, i) => value !== this.known.key[i])) {
      this.known = {
        key,
        free: freeLayouts(this.board, this.placements, this.circuit, this.batch),
      };
    }
    return this.known.free;
  }

  /** Where the selected circuit is seen on this batch's chip, if it is. */
  get shown() {
    if (this.held !== null) return { batch: this.batch, option: this.held };
    const placement = this.placements[this.circuit];
    return placement?.batch === this.batch ? placement : null;
  }

  /** The batches on offer: those in use, and an empty one. */
  get batches() {
    const highest = Math.max(
      this.batch - 1,
      ...this.placements.map((placement) => placement?.batch ?? -1),
    );
    return Math.min(this.board.room, Math.max(2, highest + 2));
  }

  /** @param {number} qubit */
  circuitOn(qubit) {
    const { board, shown, circuit } = this;
    if (shown && qubitsOf(board, circuit, shown).includes(qubit)) return circuit;
    const here = inBatch(this.placements, this.batch);
    return here.find(([other, placement]) =>
      qubitsOf(board, other, placement).includes(qubit),
    )?.[0];
  }

  /** @param {number} circuit */
  select(circuit) {
    if (circuit !== this.circuit) [this.circuit, this.held, this.anchor] = [circuit, null, null];
    if (this.held === null) this.batch = this.placements[circuit]?.batch ?? this.batch;
    this.changed(false);
  }

  /** The next circuit, by preference one that waits. */
  next() {
    const order = this.placements.map((_, i) => (this.circuit + 1 + i) % this.placements.length);
    this.select(order.find((i) => !this.placements[i] && i !== this.circuit) ?? order[0]);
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
    this.held = this.hintAt(pointer) ?? snap(this.board, this.type, this.free, pointer, middle);
    this.changed(false);
  }

  /**
   * The layout that a hint has outlined for the selected circuit, if the pointer is on it.
   * @param {Point} pointer
   */
  hintAt(pointer) {
    const { board, hint, circuit, batch } = this;
    if (!hint || hint === "tip" || hint.circuit !== circuit) return null;
    const { gaps } = nearestQubit(board, pointer);
    const near = qubitsOf(board, circuit, hint.placement).some((q) => gaps[q] < HINT_DISTANCE);
    return near && hint.placement.batch === batch ? hint.placement.option : null;
  }

  /** The shapes that the selected circuit can take round its anchor. A placed one stays legal. */
  get shapes() {
    const { type, free, anchor } = this;
    const all = anchor === null ? [] : shapesAt(type, free, anchor);
    return this.held === null ? all.filter((option) => free[option]) : all;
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
    const { shapes } = this;
    this.held = shapes.at((shapes.indexOf(shown.option) + way) % shapes.length) ?? shown.option;
    if (settle) this.drop();
    else this.changed(false);
  }

  /**
   * Places what is held, if that is legal. If not, a circuit that had a place goes back to it, and
   * one from the tray stays held, so that its other shapes can be tried.
   */
  drop() {
    const { shown, board, placements, circuit } = this;
    if (shown && judge(board, placements, circuit, shown).ok)
      this.commit(placements.with(circuit, shown));
    else this.refuse(shown);
  }

  /** Moves the selected circuit to the batch on show, as near as it can to where it was. */
  dropInBatch() {
    const { board, placements, circuit, batch, type, free } = this;
    const before = placements[circuit];
    const middle = centre(board, before ? qubitsOf(board, circuit, before) : [...board.at.keys()]);
    const distance = (/** @type {number} */ option) => {
      const { x, y } = centre(board, type.layouts[option]);
      return option === before?.option ? -1 : Math.hypot(x - middle.x, y - middle.y);
    };
    const options = [...free.keys()].filter((option) => free[option]);
    this.anchor = null;
    if (!options.length) return this.refuse(before && { batch, option: before.option });
    const option = options.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    this.commit(placements.with(circuit, { batch, option }));
  }

  /** @param {Placement | null} attempt */
  refuse(attempt) {
    const before = this.placements[this.circuit];
    if (before) [this.held, this.anchor, this.batch] = [null, null, before.batch];
    this.changed(false, before && attempt);
  }

  putBack() {
    this.anchor = null;
    this.commit(this.placements.with(this.circuit, null));
  }

  clear() {
    [this.circuit, this.batch, this.anchor] = [0, 0, null];
    this.commit(this.placements.map(() => null));
  }

  /** @param {Placements} placements */
  commit(placements) {
    const differs = !same(placements, this.placements);
    if (differs) this.history.push(this.placements);
    [this.placements, this.held] = [placements, null];
    const { hint } = this;
    if (hint === "tip" || (hint && same(hint.placement, placements[hint.circuit])))
      this.hint = null;
    this.changed(differs);
  }

  undo() {
    const before = this.held === null && this.history.pop();
    [this.held, this.anchor, this.hint] = [null, null, null];
    if (before) {
      this.circuit = Math.max(
        0,
        before.findIndex((placement, i) => !same(placement, this.placements[i])),
      );
      this.batch = (before[this.circuit] ?? this.placements[this.circuit])?.batch ?? this.batch;
      this.placements = before;
    }
    this.changed(!!before);
  }

  /** First a tip in words. After that, each hint outlines one of par's placements. */
  giveHint() {
    const move = this.tipShown && nextMove(this.board, this.placements);
    [this.hint, this.tipShown, this.held, this.anchor] = [move || "tip", true, null, null];
    if (move) [this.circuit, this.batch] = [move.circuit, move.placement.batch];
    this.changed(false);
  }

  /** The placements as Python has them: for each circuit, its batch and its qubits. */
  get forPython() {
    return this.placements.flatMap((placement, circuit) =>
      placement ? [[circuit, [placement.batch, qubitsOf(this.board, circuit, placement)]]] : [],
    );
  }

  /** @param {[number, [number, number[]]][]} given placements in Python's form */
  adopt(given) {
    /** @type {Placements} */
    const placements = this.placements.map(() => null);
    for (const [circuit, [batch, qubits]] of given) {
      const { layouts } = typeOf(this.board, circuit);
      const option = layouts.findIndex((layout) => layout.every((q) => qubits.includes(q)));
      if (option >= 0) placements[circuit] = { batch, option };
    }
    if (same(placements, this.placements)) return;
    [this.placements, this.held, this.anchor, this.hint] = [placements, null, null, null];
    this.changed(false);
  }
}
