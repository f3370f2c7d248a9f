// The game's pictures, as traces for our own layers: circuits on the chip, and a circuit's wires.

import { make } from "../dom.js";
import { projection } from "../draw/drawing.js";
import { makeLayer } from "../draw/layer.js";
import { halo, inBatch, judge, qubitsOf } from "./rules.js";

const [INK, PAPER, BAD, IDLE] = ["#1f2430", "#fefefe", "#e0442e", "rgba(130,140,160,0.38)"];
const JUMP = { merge: "jump" };

/**
 * Marks on qubits. Their size is in distances between qubits.
 * @param {Board} board
 * @param {string} name
 * @param {number[]} qubits
 * @param {Trace} marker
 * @returns {Trace}
 */
function dots({ at, chip }, name, qubits, marker) {
  const [x, y] = [0, 1].map((k) => qubits.map((q) => at[q][k]));
  const size = marker.size * chip.layout.meta.unit;
  return { name, mode: "markers", x, y, marker: { ...marker, size }, meta: JUMP };
}

/**
 * @param {Board} board
 * @param {string} name
 * @param {number[][]} paths
 * @param {Trace} line
 * @returns {Trace}
 */
function lines({ at, chip }, name, paths, line) {
  const [x, y] = [0, 1].map((k) => paths.flatMap((path) => [...path.map((q) => at[q][k]), null]));
  return {
    name,
    mode: "lines",
    x,
    y,
    line: { ...line, width: line.width * chip.layout.meta.unit },
  };
}

/**
 * A circuit's outline. Its parts are numbered across the chip, so that they glide in order.
 * @param {Board} board
 * @param {number} circuit
 * @param {number[]} layout
 * @param {{edge?: string, fill?: string, rim?: number, name?: string}} looks
 */
function outline(board, circuit, layout, looks = {}) {
  const { edge = INK, fill = board.circuits[circuit].colour, rim = 0.05, name = "placed" } = looks;
  const { at, shades } = board;
  const qubits = layout.toSorted((a, b) => at[a][0] - at[b][0] || at[a][1] - at[b][1]);
  const coupled = (/** @type {number[]} */ [a, b]) =>
    `${a}-${b}` in shades || `${b}-${a}` in shades;
  const pairs = qubits.flatMap((a, i) => qubits.slice(i + 1).map((b) => [a, b])).filter(coupled);
  const ids = (/** @type {unknown[]} */ parts) => parts.map((_, i) => `${circuit}/${i}`);
  /** @type {(name: string, color: string, more: number) => Trace[]} */
  const layer = (name, color, more) => [
    {
      ...lines(board, `${name} bars`, pairs, { color, width: 0.66 + more }),
      meta: { ids: ids(pairs), merge: "glide" },
    },
    {
      ...dots(board, name, qubits, { color, size: 0.94 + more }),
      ...{ ids: ids(qubits), meta: { merge: "glide" } },
    },
  ];
  return [...layer(`${name} rim`, edge, rim), ...layer(name, fill, 0)];
}

/**
 * A circuit's number, or its score, above its topmost qubit.
 * @param {Board} board
 * @param {number} circuit
 * @param {number[]} qubits
 * @param {string} text
 * @param {boolean} refused
 * @returns {Trace[]}
 */
function tag({ at, chip, circuits }, circuit, qubits, text, refused) {
  const [x, y] = qubits.map((q) => at[q]).sort((a, b) => a[1] - b[1] || a[0] - b[0])[0];
  const { unit, columns } = chip.layout.meta;
  const size = Math.max(13, 0.3 * unit);
  const half = ((0.33 * text.length + 0.35) * size) / unit;
  const middle = Math.min(x + 0.3 + half, columns - 0.75 - half);
  const [level, ids] = [y - 0.28 - (0.7 * size) / unit, [String(circuit)]];
  const { colour, ink } = refused ? { colour: BAD, ink: "#ffffff" } : circuits[circuit];
  const plate = { x: [middle - half, middle + half], y: [level, level], meta: { ids } };
  const words = { x: [middle], y: [level], text: [`<b>${text}</b>`], ids };
  return [
    { name: "plates", mode: "lines", ...plate, line: { color: colour, width: 1.35 * size } },
    { name: "tags", mode: "text", ...words, textfont: { size, color: ink } },
  ];
}

/** @type {WeakMap<Placement, {halo: number[], under: Trace[], over: Trace[]}>} Placements never change. */
const settled = new WeakMap();

/** @type {WeakMap<boolean[], Trace>} Over the qubits that none of these free layouts has. */
const dimmings = new WeakMap();

/**
 * @param {Board} board
 * @param {Set<number>} qubits
 */
function outside({ at }, qubits) {
  return [...at.keys()].filter((q) => !qubits.has(q));
}

/**
 * A circuit that is not selected.
 * @param {Board} board
 * @param {number} circuit
 * @param {Placement} placement
 */
function atRest(board, circuit, placement) {
  const qubits = qubitsOf(board, circuit, placement);
  const drawn = settled.get(placement) ?? {
    halo: halo(board, qubits),
    under: outline(board, circuit, qubits),
    over: tag(board, circuit, qubits, String(circuit), false),
  };
  settled.set(placement, drawn);
  return drawn;
}

/**
 * The chip with the batch on it, and the selected circuit where it is held.
 * @param {import("./play.js").Play} play
 * @returns {Spec}
 */
export function chipSpec({ board, placements, circuit, batch, shown, held, hint, type, free }) {
  const others = inBatch(placements, batch).filter(([other]) => other !== circuit);
  const theirs = others.map(([other, placement]) => qubitsOf(board, other, placement));
  const rest = others.map(([other, placement]) => atRest(board, other, placement));
  const mine = shown ? qubitsOf(board, circuit, shown) : [];
  // Two paths, so that a move redraws only its own part of the chip.
  const idle = new Set(rest.flatMap((drawn) => drawn.halo));
  const under = [[...idle], halo(board, mine).filter((q) => !idle.has(q))].map((qubits) =>
    dots(board, "buffer", qubits, { color: IDLE, size: 1, symbol: "square" }),
  );
  /** @type {Trace[]} */
  const over = [];
  if (hint && hint !== "tip" && hint.placement.batch === batch) {
    const looks = {
      edge: board.circuits[hint.circuit].colour,
      fill: PAPER,
      rim: 0.2,
      name: "hint",
    };
    under.push(
      ...outline(board, hint.circuit, qubitsOf(board, hint.circuit, hint.placement), looks),
    );
  }
  if (type.cutoff !== null && held !== null) {
    const dot = { color: PAPER, size: 0.66, opacity: 0.72 };
    const open = () => new Set([...type.layouts.filter((_, i) => free[i]), ...theirs].flat());
    const dimming = dimmings.get(free) ?? dots(board, "dimming", outside(board, open()), dot);
    dimmings.set(free, dimming);
    over.push(dimming);
  }
  for (const drawn of rest) {
    under.push(...drawn.under);
    over.push(...drawn.over);
  }
  if (shown) {
    const { ok, clashes } = judge(board, placements, circuit, shown);
    under.push(...outline(board, circuit, mine, { edge: ok ? INK : BAD, rim: 0.15 }));
    const paths = clashes.filter(({ shared }) => !shared.length).map(({ path }) => path);
    const ends = clashes.flatMap(({ shared, path }) => (shared.length ? shared : path));
    const ring = { color: BAD, size: 0.7, symbol: "circle-open", line: { width: 4 } };
    under.push(lines(board, "path", paths, { color: BAD, width: 0.5 }));
    over.push(dots(board, "clash", ends, ring));
    const score = `${ok ? "" : "✗ "}${type.scores[shown.option].toFixed(3)}`;
    over.push(...tag(board, circuit, mine, score, !ok));
  }
  const { data, layout } = board.chip;
  const meta = { ...layout.meta, under: under.length };
  return { data: [...under, ...data, ...over], layout: { ...layout, meta } };
}

/**
 * The selected circuit, drawn. On a layout its wires take their qubits' numbers, and its readouts
 * and two-qubit gates the colours that those have on the chip.
 * @param {import("./play.js").Play} play
 * @param {Placement | null} placement
 * @returns {Spec}
 */
export function wiresSpec({ board, type, circuit }, placement) {
  const { data, layout } = type.drawings[(placement && type.routing?.[placement.option]) ?? 0];
  const { colour, ink } = board.circuits[circuit];
  /** @type {string[]} */
  const wires = data.find(({ name }) => name === "qubits")?.text ?? [];
  const rows = placement
    ? wires.map((wire) => type.layouts[placement.option][Number(wire.slice(1))])
    : [];
  /** @type {(trace: Trace, fill: unknown, color: unknown) => Trace} */
  const tinted = (trace, fill, color) => ({
    ...trace,
    marker: { ...trace.marker, color: fill },
    textfont: { ...trace.textfont, color },
  });
  const traces = data.flatMap((trace) => {
    /** @type {number[]} */
    const on = trace.y.map((/** @type {number} */ row) => rows[row]);
    const meta = { keys: on.map((q) => `q${q}`) };
    if (trace.name === "qubits") {
      return { ...tinted(trace, colour, ink), ...(placement && { text: on.map(String), meta }) };
    }
    if (trace.name === "measures" && placement) {
      const [fills, inks] = [0, 1].map((k) => on.map((q) => board.fills[q]?.[k] ?? PAPER));
      return { ...tinted(trace, fills, inks), meta };
    }
    if (trace.name !== "links" || !placement) return trace;
    const costs = on.flatMap((_, i) => {
      const pair = on
        .slice(i, i + 2)
        .sort((a, b) => a - b)
        .join("-");
      if (i % 3 || !(pair in board.shades)) return [];
      const [x, y] = [trace.x.slice(i, i + 2), trace.y.slice(i, i + 2)];
      const line = { color: board.shades[pair], width: 7 };
      return { name: "link costs", mode: "lines", x, y, line, meta: { keys: [`k${pair}`] } };
    });
    return [{ ...trace, line: { ...trace.line, width: 9 } }, ...costs];
  });
  return {
    data: traces,
    layout: { ...layout, meta: { ...layout.meta, under: 0, still: 0, most: 0.85 } },
  };
}

/**
 * A small chip that shows one batch.
 * @param {Board} board
 */
export function thumbnail(board) {
  const { data, layout } = board.chip;
  const { columns, rows, unit } = layout.meta;
  const [under, chip] = ["small", "small"].map(makeLayer);
  const element = make("span", "qs-thumbnail", {}, under.element, chip.element);
  element.style.aspectRatio = `${columns}/${rows}`;
  for (const { element } of [under, chip]) {
    element.setAttribute("viewBox", `0 0 ${columns * unit} ${rows * unit}`);
  }
  const small = (/** @type {Trace} */ { marker, ...trace }) =>
    trace.name === "qubits"
      ? { ...trace, mode: "markers", marker: { ...marker, size: 0.45 * unit }, meta: JUMP }
      : { ...trace, marker, meta: JUMP };
  chip.draw(data.map(small), projection(layout));
  return {
    element,
    /**
     * @param {Placements} placements
     * @param {number} batch
     */
    show(placements, batch) {
      const traces = inBatch(placements, batch).flatMap(([c, placement]) =>
        outline(board, c, qubitsOf(board, c, placement)),
      );
      under.draw(traces, projection(layout));
    },
  };
}
