"""The `Device`: a Qiskit `Target` with the tables that scheduling and drawing need."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import rustworkx as rx
from qiskit.circuit import BreakLoopOp, ContinueLoopOp, Gate, get_control_flow_name_mapping
from qiskit.transpiler import Target

from ..base.arrays import Bools, Floats
from .coordinates import draw_positions

Coupler = tuple[int, int]

COUPLER = "coupler"
"""The key of the two-qubit table in `Device.errors`."""

CONTROL_FLOW = {
    **get_control_flow_name_mapping(),
    "break_loop": BreakLoopOp,
    "continue_loop": ContinueLoopOp,
}
"""The operations that a target offers as a class, on any qubits."""

DEFAULT_REP_DELAY = 250e-6
_PREFERRED_GATES = ("cz", "ecr", "cx")
_TIMING_ONLY = ("delay", "barrier")


@dataclass(frozen=True, eq=False, repr=False)
class Device:
    """A chip and its calibration. Get one from `load_device`.

    Example:
        >>> from qschedwidgets import load_device
        >>> device = load_device("kolkata")
        >>> device.neighbours[1], round(abs(device.zz[17, 18]), -3)
        ((0, 2, 4), 61000.0)

    Attributes:
        name: What tables and messages call it.
        target: The Qiskit `Target` that batches are valid for.
        couplers: Every physical coupler, dead ones too, with the lower qubit first.
        rep_delay: Seconds between two shots.
        notes: What was missing from the calibration, and what was done about it.
        backend: The backend that it was made from, if there was one.
        calibrated: The day of the calibration, if it is known.
        zz: The static ZZ of each coupler, in hertz: how far one qubit's frequency shifts while the
            other is 1. It keeps the calibration's sign. A listed 0 means unknown, and is left out,
            so this is empty where the calibration lists no ZZ, or only zeros.
    """

    name: str
    target: Target
    couplers: tuple[Coupler, ...]
    rep_delay: float = DEFAULT_REP_DELAY
    notes: tuple[str, ...] = ()
    backend: Any = field(default=None)
    calibrated: date | None = None
    zz: dict[Coupler, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        return (
            f"<Device {self.name!r}: {self.num_qubits} qubits, {len(self.couplers)} couplers "
            f"({len(self.dead_qubits)} and {len(self.dead_couplers)} dead)>"
        ) + "".join(f"\n{note}" for note in self.notes)

    def __reduce__(self) -> tuple[Any, ...]:
        # A live backend holds connections and locks, and no worker needs it.
        first = (self.name, self.target, self.couplers, self.rep_delay, self.notes)
        return Device, (*first, None, self.calibrated, self.zz)

    @property
    def label(self) -> str:
        """The name, with the calibration's date if it is known: "fez (calibrated 2025-02-26)"."""
        return f"{self.name} (calibrated {self.calibrated})" if self.calibrated else self.name

    @cached_property
    def has_error_rates(self) -> bool:
        """Whether any error rate is known. If none is, success is unknown rather than certain."""
        tables = (self.target[name].values() for name in self.target.operation_names)
        return any((getattr(entry, "error", None) or 0) > 0 for table in tables for entry in table)

    @property
    def num_qubits(self) -> int:
        """The number of qubits, dead ones included."""
        return int(self.target.num_qubits)

    @cached_property
    def neighbours(self) -> tuple[tuple[int, ...], ...]:
        """For each qubit, those that share a coupler with it."""
        near: list[list[int]] = [[] for _ in range(self.num_qubits)]
        for a, b in self.couplers:
            near[a].append(b)
            near[b].append(a)
        return tuple(tuple(sorted(qubits)) for qubits in near)

    @cached_property
    def distances(self) -> Floats:
        """Couplers on the shortest path between two qubits; infinite where there is no path."""
        graph: rx.PyGraph[int, None] = rx.PyGraph()
        graph.add_nodes_from(range(self.num_qubits))
        graph.add_edges_from_no_data(self.couplers)
        return np.asarray(rx.graph_distance_matrix(graph, null_value=np.inf))

    def shortest_path(self, start: int, end: int) -> tuple[int, ...]:
        """The qubits on one shortest path, ends included; empty if there is none."""
        to_end = self.distances[end]
        path = [start] if np.isfinite(to_end[start]) else []
        while path and path[-1] != end:
            path.append(min(self.neighbours[path[-1]], key=lambda q: to_end[q]))
        return tuple(path)

    @cached_property
    def coordinates(self) -> Floats:
        """Each qubit's column and row in a drawing where a coupler is about one unit long."""
        return draw_positions(self.couplers, self.distances)

    @cached_property
    def coupler_gates(self) -> tuple[str, ...]:
        """The two-qubit gates that batches use. Circuits are routed to the first."""
        names = [
            name
            for name in sorted(self.target.operation_names)
            if isinstance(gate := self.target.operation_from_name(name), Gate)
            and gate.num_qubits == 2
            and name != "swap"
        ]
        preferred = [name for name in _PREFERRED_GATES if name in names]
        return tuple(sorted(preferred or names, key=lambda name: -len(self.target[name])))

    @cached_property
    def errors(self) -> dict[str, Floats]:
        """Error rates: a vector for each one-qubit operation, and a matrix under `COUPLER`.

        What the device cannot do has error 1. An unknown error counts as the worst known one of
        its operation. A reset without a figure counts as a measurement, as in mapomatic, and a
        coupler that runs one way only has the same error both ways.
        """
        n, tables = self.num_qubits, {}
        for name in self.target.operation_names:
            operation = self.target.operation_from_name(name)
            if not isinstance(operation, type) and operation.num_qubits == 1:
                tables[name] = self._table(name, (n,))
        for name in [name for name in tables if name.startswith("reset")]:
            # A mid-circuit reset_2 counts as a measure_2.
            readout = tables.get(name.replace("reset", "measure"), tables.get("measure", np.nan))
            tables[name] = np.where(np.isnan(tables[name]), readout, tables[name])
        pairs = np.full((n, n), np.inf)
        for name in self.coupler_gates:
            pairs = np.where(np.isinf(pairs), self._table(name, (n, n)), pairs)
        tables[COUPLER] = np.where(np.isinf(pairs), pairs.T, pairs)
        np.fill_diagonal(tables[COUPLER], np.inf)
        for name, table in tables.items():
            worst = 0 if name in _TIMING_ONLY else table[table < 1].max(initial=0)
            tables[name] = np.clip(np.where(np.isnan(table), worst, table), 0, 1)
        return tables

    def _table(self, name: str, shape: tuple[int, ...]) -> Floats:
        """Errors as the target gives them: NaN for unknown, infinite for not offered."""
        table = np.full(shape, np.inf)
        for qubits, properties in self.target[name].items():
            error = getattr(properties, "error", None)
            table[... if qubits is None else qubits] = np.nan if error is None else error
        return table

    @cached_property
    def log_success(self) -> dict[str, Floats]:
        """log(1 - error), so that a layout's terms add up; minus infinity on dead parts."""
        with np.errstate(divide="ignore"):
            return {name: np.log1p(-table) for name, table in self.errors.items()}

    @cached_property
    def dead_qubits(self) -> frozenset[int]:
        """Qubits that cannot be measured, or whose one-qubit gates do not work."""
        dead = np.zeros(self.num_qubits, dtype=bool)
        for name in ("measure", "sx", "x", "u", "u2", "u3"):
            if name in self.errors:
                dead |= self.errors[name] >= 1
        return frozenset(np.flatnonzero(dead).tolist())

    @cached_property
    def live(self) -> Bools:
        """Whether two qubits share a coupler that works, and work themselves."""
        live = self.errors[COUPLER] < 1
        live = live & live.T
        dead = sorted(self.dead_qubits)
        live[dead, :] = live[:, dead] = False
        return live

    @cached_property
    def live_couplers(self) -> tuple[Coupler, ...]:
        """The couplers that layouts may use."""
        return tuple(pair for pair in self.couplers if self.live[pair])

    @cached_property
    def dead_couplers(self) -> tuple[Coupler, ...]:
        """The couplers that no layout uses. They still count for distances."""
        return tuple(pair for pair in self.couplers if not self.live[pair])

    def subtarget(self, qubits: Sequence[int]) -> Target:
        """The target of these qubits alone, renumbered in the order given."""
        local, full = {q: i for i, q in enumerate(qubits)}, self.target
        known = full.qubit_properties
        part = Target(
            num_qubits=len(qubits),
            dt=full.dt,
            qubit_properties=[known[q] for q in qubits] if known else None,
        )
        pairs = [(a, b) for a in qubits for b in self.neighbours[a] if b in local]
        for name in sorted(full.operation_names):
            operation, table = full.operation_from_name(name), full[name]
            if isinstance(operation, type):
                part.add_instruction(operation, name=name)
            elif None in table:
                part.add_instruction(operation, {None: table[None]}, name=name)
            elif entries := {
                tuple(local[q] for q in where): table[where]
                for where in (pairs if operation.num_qubits == 2 else [(q,) for q in qubits])
                if where in table
            }:
                part.add_instruction(operation, entries, name=name)
        return part
