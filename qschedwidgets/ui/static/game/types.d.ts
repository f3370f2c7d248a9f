// The tables of `figures/game/board.py`, and a game's state.

/** Circuits that have the same layouts. These are best first, and the first `allowed` may be used. */
interface CircuitType {
  layouts: number[][];
  scores: number[];
  readouts: number[];
  couplers: number[];
  allowed: number;
  cutoff: number | null;
  area: number;
  routing: number[] | null;
  drawings: Spec[];
  centres?: Point[];
}

/** A batch, and a position among the circuit's layouts. */
type Placement = { batch: number; option: number };
type Placements = (Placement | null)[];

interface Board {
  id: number;
  chip: Spec;
  at: number[][];
  /** Each qubit's colour, and that of text on it. */
  fills: string[][];
  /** Each live coupler's colour, by "4-7". */
  shades: Record<string, string>;
  dead: number[][];
  buffer: number;
  /** For each qubit, the paths to all that are within the buffer, itself included. */
  near: number[][][];
  rule: string;
  room: number;
  types: CircuitType[];
  circuits: { type: number; name: string; colour: string; ink: string }[];
  /** The plans that the player's is compared with. Par is the last. */
  references: { label: string; placements: Placement[] }[];
  proved: boolean;
  goals: { text: string; batches: number; below: number | null }[];
  tip: string;
  moral: string;
}

interface Verdict {
  ok: boolean;
  noisy: boolean;
  clashes: { other: number; shared: number[]; path: number[] }[];
}

/** An entry of `PackingGame.progress`. Each placement is a batch and its qubits. */
interface LevelResult {
  stars: number;
  batches: number;
  cost: number;
  placements: [number, number[]][];
}
