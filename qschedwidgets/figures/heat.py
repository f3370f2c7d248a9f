"""A chip's errors as colours. They lie under every placement, and never change while it moves."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..device.model import COUPLER, Device
from .style import BAD, FAINT, MUTED, PAPER, Spec, ink_on, keyed, points, segments

Errors = Mapping[tuple[int, ...], float]
Places = Sequence[Sequence[float]]

SHADES = ("#fffdf0", "#feefc3", "#fdd694", "#f9b171", "#ea8560", "#c95a55", "#993650", "#5e1b3f")
"""From quiet to noisy. Each is darker than the last, so the order needs no colour vision."""


def error_values(device: Device, by: str) -> Errors:
    """The "readout" or "gate" error of each qubit, or that of each "coupler"; 1 if it is dead."""
    if by == "coupler":
        errors = device.errors[COUPLER]
        return {pair: float(errors[pair]) if device.live[pair] else 1.0 for pair in device.couplers}
    names = ("measure",) if by == "readout" else ("sx", "u2", "u", "x")
    table = next((device.errors[n] for n in names if n in device.errors), None)
    rates = [0.0] * device.num_qubits if table is None else table.tolist()
    return {(q,): 1.0 if q in device.dead_qubits else value for q, value in enumerate(rates)}


@dataclass(frozen=True, eq=False)
class Heat:
    """The shade of each live qubit and coupler, on one logarithmic scale, and its legend."""

    shades: Mapping[tuple[int, ...], str]
    legend: Spec


@lru_cache(maxsize=16)
def heat(device: Device, by: tuple[str, ...] = ("readout", "coupler")) -> Heat:
    """The colours of some kinds of error."""
    values = {at: e for kind in by for at, e in error_values(device, kind).items() if 0 < e < 1}
    dead = bool(device.dead_couplers or device.dead_qubits)
    if not values:
        return Heat({}, {"title": "This device gives no error rates", "shades": [], "dead": dead})
    # A few very good or very bad parts would leave all the others one colour.
    low, high = np.quantile(list(values.values()), [0.05, 0.95]).tolist()
    high = max(high, 1.5 * low)
    share = {at: math.log(error / low) / math.log(high / low) for at, error in values.items()}
    shades = {at: SHADES[int(min(max(x, 0), 0.999) * len(SHADES))] for at, x in share.items()}
    words = {"readout": "● readout", "coupler": "▬ two-qubit", "gate": "● one-qubit"}
    legend = {"title": " and ".join(words[kind] for kind in by) + " error", "shades": SHADES}
    ends = {"low": f"quiet ≤{100 * low:.2g}%", "high": f"≥{100 * high:.2g}% noisy"}
    return Heat(shades, {**legend, **ends, "dead": dead})


def describe_qubit(device: Device, qubit: int) -> str:
    """A qubit's calibration, for a hover label."""
    lines = [f"<b>Qubit {qubit}</b>" + (" (dead)" if qubit in device.dead_qubits else "")]
    for name, words in (("measure", "readout error"), ("sx", "one-qubit gate error")):
        if name in device.errors and device.has_error_rates:
            lines.append(f"{words} {device.errors[name][qubit]:.3%}")
    known = device.target.qubit_properties
    for name in ("t1", "t2"):
        if known and (value := getattr(known[qubit], name, None)):
            lines.append(f"{name.upper()} {value * 1e6:.0f} µs")
    return "<br>".join(lines)


def _describe_coupler(device: Device, a: int, b: int) -> str:
    error = f"{device.errors[COUPLER][a, b]:.2%}" if device.has_error_rates else "unknown"
    state = f"two-qubit error {error}" if device.live[a, b] else "dead: no gate can use it"
    return f"<b>Coupler {a}–{b}</b><br>{state}"


def _middle(at: Places, pair: tuple[int, int]) -> list[float]:
    return [round((at[pair[0]][k] + at[pair[1]][k]) / 2, 3) for k in (0, 1)]


def wiring(device: Device, shading: Heat, copies: Iterable[Places], unit: float) -> list[Spec]:
    """The couplers of one copy of the chip or several. A dead one is a gap with a cross in it."""
    copies = list(copies)
    by_shade: dict[str, list[tuple[int, int]]] = {}
    for pair in device.live_couplers:
        by_shade.setdefault(shading.shades.get(pair, FAINT), []).append(pair)

    def lines(name: str, pairs: Sequence[tuple[int, int]], tint: str, width: float) -> Spec:
        return segments(name, ((at[a], at[b]) for at in copies for a, b in pairs), tint, width)

    data = [lines("couplers", device.live_couplers, MUTED, 0.2 * unit + min(1.5, unit / 16))]
    data += [lines("errors", pairs, shade, 0.2 * unit) for shade, pairs in by_shade.items()]
    dead = [_middle(at, pair) for at in copies for pair in device.dead_couplers]
    dead += [[at[q][0] + 0.3, at[q][1] - 0.3] for at in copies for q in sorted(device.dead_qubits)]
    return [*data, points("dead", dead, marker={"symbol": "x", "color": BAD, "size": 0.34 * unit})]


def qubit_fills(device: Device, shading: Heat) -> list[str]:
    """Each qubit's colour."""
    plain = [FAINT if q in device.dead_qubits else PAPER for q in range(device.num_qubits)]
    return [shading.shades.get((q,), fill) for q, fill in enumerate(plain)]


@lru_cache(maxsize=16)
def bare_chip(device: Device, shading: Heat, unit: int) -> list[Spec]:
    """The traces of the chip alone. They are shared, so do not change them."""
    at, n, fills = device.coordinates.tolist(), device.num_qubits, qubit_fills(device, shading)
    qubits = points(
        "qubits",
        at,
        [str(q) for q in range(n)],
        marker={"color": fills, "size": 0.62 * unit, "line": {"color": MUTED, "width": 1}},
        textfont={"size": 0.3 * unit, "color": [*map(ink_on, fills)]},
        hovertext=[describe_qubit(device, q) for q in range(n)],
        customdata=list(range(n)),
    )
    middles = points(
        "coupler errors",
        [_middle(at, pair) for pair in device.couplers],
        marker={"size": 0.2 * unit, "opacity": 0},
        hovertext=[_describe_coupler(device, a, b) for a, b in device.couplers],
    )
    middles = keyed(middles, (f"k{a}-{b}" for a, b in device.couplers))
    return [
        *wiring(device, shading, [at], unit),
        middles,
        keyed(qubits, (f"q{q}" for q in range(n))),
    ]
