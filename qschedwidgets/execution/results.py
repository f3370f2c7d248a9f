"""Each circuit's own results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar, overload

import numpy as np
from qiskit import QuantumCircuit

from ..base import limits
from ..base.arrays import Bools
from ..base.errors import QSchedError, brief, one_of, plural, whole_number
from ..base.files import PathLike, csv_text, write_atomically
from ..base.tables import Row, text_table
from ..base.words import listed
from ..circuits.wires import clbit_groups, walk
from ..scheduling.layouts.routed import Routed
from ..scheduling.layouts.workload import describe
from ..scheduling.plan import Placement, Plan
from .aer import distinct, ideal_outcomes
from .crosstalk import Crosstalk, StaticZZ
from .fidelity import fidelity, interval

N = TypeVar("N", int, float)


def routed_order(source: QuantumCircuit) -> list[int]:
    """The source's clbit at each position of the routed circuit's clbits."""
    return [clbit for group in clbit_groups(source) for clbit in group]


def in_source_order(source: QuantumCircuit, bits: Bools) -> Bools:
    """Columns in the routed circuit's order, put back in the source's."""
    return bits[:, np.argsort(routed_order(source))] if source.num_clbits else bits


def outcome_keys(circuit: QuantumCircuit, rows: Bools) -> list[str]:
    """The key that Aer's `get_counts()` gives each row.

    Aer writes all clbits, the last first, and then cuts that string by the registers' sizes.
    """
    sizes = [register.size for register in reversed(circuit.cregs)] or [circuit.num_clbits]
    spans = list(pairwise(accumulate(sizes, initial=0)))
    texts = (row.tobytes().decode() for row in rows[:, ::-1].astype(np.uint8) + ord("0"))
    return [" ".join(text[a:b] for a, b in spans) for text in texts]


def keyed(circuit: QuantumCircuit, rows: Bools, weights: Iterable[N]) -> dict[str, N]:
    """The summed weight under each key; nothing for a circuit without clbits."""
    found: dict[str, N] = {}
    for key, weight in zip(outcome_keys(circuit, rows), weights, strict=True):
        found[key] = found.get(key, 0) + weight
    return dict(sorted(found.items())) if circuit.num_clbits else {}


def gives_results(routed: Routed) -> bool:
    """Whether a circuit writes to any clbit. The zeros that its registers start with are none."""
    if routed.measures or not routed.circuit.num_clbits:
        return routed.measures
    return any(name == "store" for name, _, _ in walk(routed.circuit))


def counts_of(routed: Routed, bits: Bools) -> dict[str, int]:
    """A circuit's counts, from shots in its source's order; empty if it gives no results."""
    return keyed(routed.source, *distinct(bits)) if gives_results(routed) else {}


@dataclass(frozen=True, eq=False, repr=False)
class CircuitResult:
    """What one circuit measured. Get one from `Results`, by the circuit's position.

    Example:
        >>> from qschedwidgets import benchmark_circuit, schedule, simulate
        >>> plan = schedule([benchmark_circuit("qaoa", 2)], "kolkata")
        >>> result = simulate(plan, shots=10, noise=False)[0]
        >>> result.counts, result.fidelity
        ({'00': 10}, 1.0)

    Attributes:
        placement: Where it ran; the first place, if there were several.
        bits: One row for each shot, one column for each of the circuit's clbits.
        alone_counts: Its counts when simulated alone on its best layout; None for a real run.
        placements: Every place. `bits` has the `shots` of each in turn.
    """

    placement: Placement
    bits: Bools
    alone_counts: dict[str, int] | None = None
    placements: tuple[Placement, ...] = ()

    @property
    def index(self) -> int:
        """The circuit's position among those scheduled."""
        return self.placement.index

    @property
    def name(self) -> str:
        """The circuit's name."""
        return self.placement.name

    @property
    def shots(self) -> int:
        """The number of shots."""
        return len(self.bits)

    @cached_property
    def counts(self) -> dict[str, int]:
        """Keyed as Aer's `get_counts()` keys the circuit when it runs alone.

        It is empty if the circuit measures nothing.
        """
        return counts_of(self.placement.routed, self.bits)

    @cached_property
    def ideal(self) -> dict[str, float] | None:
        """The chance of each outcome without noise; None if too wide, or if it measures nothing."""
        routed = self.placement.routed
        if routed.width > limits.SIMULATED_QUBITS or not routed.measures:
            return None
        seen = self.bits[:, routed_order(routed.source)]
        rows, chances = ideal_outcomes(routed.circuit, describe(self.index, routed.source), seen)
        return keyed(routed.source, in_source_order(routed.source, rows), chances)

    @cached_property
    def fidelity(self) -> float | None:
        """The Hellinger fidelity of the counts to the ideal."""
        return fidelity(self.counts, self.ideal) if self.ideal else None

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        """The 95% shot-noise interval of `fidelity`."""
        return interval(self.counts, self.ideal) if self.ideal else None

    @cached_property
    def alone_fidelity(self) -> float | None:
        """The fidelity alone on the best layout."""
        return fidelity(self.alone_counts, self.ideal) if self.alone_counts and self.ideal else None

    @cached_property
    def alone_interval(self) -> tuple[float, float] | None:
        """The 95% shot-noise interval of `alone_fidelity`."""
        return interval(self.alone_counts, self.ideal) if self.alone_counts and self.ideal else None

    def __repr__(self) -> str:
        top = dict(Counter(self.counts).most_common(4))
        found = f"likeliest {top}" if top else "no results"
        return f"<CircuitResult {self.index} {self.name!r}: {self.shots} shots, {found}>"


def _beats_alone(result: CircuitResult) -> bool:
    """Whether the two 95% intervals do not overlap, and the packed one is higher."""
    packed, alone = result.interval, result.alone_interval
    return packed is not None and alone is not None and packed[0] > alone[1]


def _named(circuits: Sequence[int]) -> str:
    return f"{'circuit' if len(circuits) == 1 else 'circuits'} {listed(circuits)}"


@dataclass(frozen=True, eq=False, repr=False)
class Results(Sequence[CircuitResult]):
    """A `CircuitResult` for each circuit, in the order given to `schedule`.

    Example:
        >>> from qschedwidgets import benchmark_circuit, schedule, simulate
        >>> plan = schedule([benchmark_circuit("qaoa", n) for n in (2, 3)], "kolkata")
        >>> [result.name for result in simulate(plan, shots=10)]
        ['qaoa_2', 'qaoa_3']

    Attributes:
        plan: The plan that ran.
        joint: The sampler's result: the joint shots of each batch.
        noise: Whether a simulation had the device's noise; None for a sampler's result.
        crosstalk: The model of crosstalk that a simulation used, if any.
        idle: Whether a simulation relaxed qubits while they waited.
        parts: For each batch, every shot of each of its placements, used or not.
    """

    plan: Plan
    circuits: tuple[CircuitResult, ...]
    joint: Any = field(default=None)
    noise: bool | None = None
    crosstalk: StaticZZ | Crosstalk | None = None
    idle: bool = False
    parts: tuple[tuple[Bools, ...], ...] = ()

    def __len__(self) -> int:
        return len(self.circuits)

    @overload
    def __getitem__(self, index: int) -> CircuitResult: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[CircuitResult]: ...
    def __getitem__(self, index: int | slice) -> CircuitResult | Sequence[CircuitResult]:
        if isinstance(index, str):
            raise QSchedError(
                f"Results go by position, as names may repeat. For {brief(index)}, use "
                "{result.name: result for result in results}."
            )
        return self.circuits[index]

    def joint_counts(self, batch: int) -> dict[tuple[str, ...], int]:
        """How often each joint outcome of `plan.batches[batch]` occurred: one key a placement.

        The key of a circuit that measures nothing is "".
        """
        number = whole_number("batch", batch, 0, len(self.plan.batches) - 1)
        placements, parts = self.plan.batches[number].placements, self.parts[number]
        rows, counts = distinct(np.hstack(parts))
        cuts = np.cumsum([part.shape[1] for part in parts])[:-1]
        found: Counter[tuple[str, ...]] = Counter()
        columns = [
            outcome_keys(p.routed.source, bits) if gives_results(p.routed) else [""] * len(rows)
            for p, bits in zip(placements, np.hsplit(rows, cuts), strict=True)
        ]
        for *key, count in zip(*columns, counts, strict=True):
            found[tuple(key)] += count
        return dict(found.most_common())

    @property
    def origin(self) -> str:
        """Where the shots came from, in words."""
        if self.noise is None:
            return "a sampler's result"
        if not self.noise:
            return f"a simulation without noise{' but for crosstalk' if self.crosstalk else ''}"
        return "a simulation with the device's noise" + (" and idle time" if self.idle else "")

    @property
    def mean_fidelity(self) -> float | None:
        """The mean over the circuits that have a fidelity."""
        known = [each.fidelity for each in self if each.fidelity is not None]
        return fmean(known) if known else None

    @property
    def summary(self) -> str:
        """The results in a sentence or two."""
        mean = self.mean_fidelity
        fewest, most = min(each.shots for each in self), max(each.shots for each in self)
        shots = (f"{fewest:,} to " if fewest < most else "") + plural(most, "shot")
        text = f"{plural(len(self), 'circuit')}, {shots}, from {self.origin}"
        alone = [each.alone_fidelity for each in self if each.alone_fidelity is not None]
        text += "" if mean is None else f": mean fidelity {mean:.3f}"
        text += f", against {fmean(alone):.3f} alone." if alone else "."
        return " ".join([text, *self.notes])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these results should know."""
        notes = [self.crosstalk.describe(self.plan)] if self.crosstalk else []
        if silent := [each.index for each in self if not each.counts]:
            notes.append(f"No results for {_named(silent)}: nothing is measured there.")
        if better := [each.index for each in self if _beats_alone(each)]:
            notes.append(
                f"Packed beats alone beyond shot noise for {_named(better)}. The best layout is "
                "best by its score, which is only an estimate."
            )
        return tuple(notes)

    def rows(self) -> list[Row]:
        """One dictionary for each circuit, ready for a table."""
        return [
            {
                "circuit": each.index,
                "name": each.name,
                "batch": row["batch"],
                "shots": each.shots,
                "fidelity": each.fidelity,
                **dict(zip(("low", "high"), each.interval or (None, None), strict=True)),
                "alone": each.alone_fidelity,
                **dict(
                    zip(
                        ("alone_low", "alone_high"),
                        each.alone_interval or (None, None),
                        strict=True,
                    )
                ),
            }
            for each, row in zip(self, self.plan.rows(), strict=True)
        ]

    def csv(self, table: str = "fidelity") -> str:
        """The "fidelity" table or all the "counts", as CSV text.

        An outcome is written with `b` before it, so that a spreadsheet keeps its leading zeros.
        A circuit that measures nothing has one row of counts, which reads "No results".
        """
        crosstalk = self.crosstalk.describe(self.plan) if self.crosstalk else ""
        note = [f"{self.origin}. {crosstalk}".strip()]
        if one_of("table", table, ("fidelity", "counts")) == "fidelity":
            rows = self.rows()
            return csv_text([[*rows[0], "origin"], *([*row.values(), *note] for row in rows)])
        lines = [
            [each.index, each.name, f"b{key}" if each.counts else "No results", count, *note]
            for each in self
            for key, count in each.counts.items() or [("", 0)]
        ]
        return csv_text([["circuit", "name", "outcome", "count", "origin"], *lines])

    def to_csv(self, path: PathLike, table: str = "fidelity") -> Path:
        """Write `csv(table)` to a file, and return its path."""
        return write_atomically(path, self.csv(table))

    def report(self, path: PathLike) -> Path:
        """Write an HTML report of the plan and its results, which needs no network.

        Returns the file's path.
        """
        from ..figures.report import save_report

        return save_report(self.plan, path, self)

    def __repr__(self) -> str:
        return f"{self.summary}\n{text_table(self.rows(), most=40)}"

    def _repr_mimebundle_(self, **_: Any) -> Any:
        from ..widgets.display import mimebundle

        return mimebundle(self.plan, self)
