"""What Qiskit Runtime and IBM's service demand of a job. The figures are IBM's, in "Job limits"."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit.classical import expr

from ...base.arrays import Ints
from ...base.errors import QSchedError
from ...circuits.wires import walk
from ..chip import backend_of

JOB_INSTRUCTIONS = 26_800_000
"""Control-system instructions on any one qubit, in one job."""

_INSTRUCTIONS = {"barrier": 0, "rz": 1, "delay": 1, "sx": 2, "x": 2, "measure": 10, "reset": 17}
_TWO_QUBIT_GATE = 5  # Any operation that IBM does not list is counted as this too.
_INITIALISATION = 50
_TWIRL = 7  # Twirling puts rz, sx, rz, sx, rz before each layer.
_DECOUPLING = 19  # The longest sequence is XY4, with four x, six rz and five delays.
_CONDITION_BITS = 32


@dataclass(frozen=True)
class Service:
    """The options of a sampler that bear on packing. All are off for one that is not Runtime's.

    Attributes:
        runtime: Whether the sampler is Runtime's.
        remote: Whether it runs on IBM's service, and not in local mode.
        decouples: Whether dynamical decoupling is on.
        starts_early: Whether decoupling schedules every operation as soon as possible.
        twirls_idle_qubits: Whether the twirling strategy also twirls a qubit before its first gate.
        fixed_shots: The shots of every circuit, if the twirling options fix both their counts.
    """

    runtime: bool = False
    remote: bool = False
    twirls_gates: bool = False
    twirls_measurements: bool = False
    randomizations: int | str = "auto"
    shots_per_randomization: int | str = "auto"
    decouples: bool = False
    starts_early: bool = False
    twirls_idle_qubits: bool = False
    rep_delay: float | None = None
    fixed_shots: int | None = None

    @classmethod
    def of(cls, sampler: Any) -> Service:
        """Read the options as they are now, and refuse any whose results cannot be split."""

        def option(path: str) -> Any:
            return reduce(lambda at, name: getattr(at, name, None), path.split("."), sampler)

        if option("options.twirling") is None:
            return cls()
        if (kind := option("options.execution.meas_type")) and kind != "classified":
            raise QSchedError(
                f"Packing splits bits, and meas_type={kind!r} returns none. Set the sampler's "
                "options.execution.meas_type to 'classified', or run these circuits unpacked."
            )
        from qiskit_ibm_runtime import IBMBackend

        decouples = bool(option("options.dynamical_decoupling.enable"))
        scheduling = option("options.dynamical_decoupling.scheduling_method")
        return cls(
            runtime=True,
            remote=isinstance(backend_of(sampler), IBMBackend),
            twirls_gates=bool(option("options.twirling.enable_gates")),
            twirls_measurements=bool(option("options.twirling.enable_measure")),
            randomizations=option("options.twirling.num_randomizations") or "auto",
            shots_per_randomization=option("options.twirling.shots_per_randomization") or "auto",
            decouples=decouples,
            starts_early=decouples and scheduling == "asap",
            twirls_idle_qubits=option("options.twirling.strategy") in ("active-circuit", "all"),
            rep_delay=option("options.execution.rep_delay") or None,
            fixed_shots=fixed_shots(sampler),
        )

    @property
    def twirls(self) -> bool:
        """Whether Runtime rebuilds each circuit in layers."""
        return self.twirls_gates or self.twirls_measurements

    @property
    def starts_late(self) -> bool:
        """Whether a circuit that is held back for some layers is left in its ground state."""
        return self.twirls_gates and not self.twirls_idle_qubits

    def randomized_shots(self, shots: int) -> tuple[int, int]:
        """The randomizations of a circuit that asks for so many shots, and the shots of each."""
        if not self.twirls:
            return 1, shots
        from qiskit_ibm_runtime.executor.calculate_twirling_shots import calculate_twirling_shots

        count, size = calculate_twirling_shots(
            shots, self.randomizations, self.shots_per_randomization
        )
        if count * size < shots:
            raise QSchedError(
                f"The sampler's twirling options give {count} x {size} = {count * size:,} shots, "
                f"and a batch needs {shots:,}. Raise num_randomizations or "
                "shots_per_randomization, set one of them to 'auto', or use copies='auto'."
            )
        return count, size

    def billed_shots(self, shots: int) -> int:
        """What a circuit that asks for so many shots really runs, as twirling rounds them up."""
        return math.prod(self.randomized_shots(shots))

    def check(self, circuit: QuantumCircuit, who: str) -> bool:
        """Refuse a routed circuit that would fail its job.

        Returns:
            True if IBM's service would refuse the circuit, but a simulator may try it.
        """
        if not self.runtime:
            return False
        if self.twirls or self.decouples:
            option = "twirling" if self.twirls else "dynamical decoupling"
            if circuit.has_control_flow_op() or circuit.num_stretches:
                feature = "control flow" if circuit.has_control_flow_op() else "a stretch"
                raise QSchedError(
                    f"{who} has {feature}, which Runtime cannot combine with {option}. Turn that "
                    "option off, or run this pub on a sampler of its own."
                )
        if not (refused := next(_refused_features(circuit), None)):
            return False
        text = f"{who} has {refused}, which IBM's service refuses."
        if self.remote:
            raise QSchedError(f"{text} Rewrite it, or leave it out. Nothing was sent.")
        warnings.warn(
            f"{text} It gets a job of its own, as this is only a simulator.", stacklevel=2
        )
        return True

    def instructions(self, circuit: QuantumCircuit) -> Ints:
        """What one randomization of a circuit counts on each qubit. It errs on the high side."""
        load, layers = np.zeros((2, circuit.num_qubits), dtype=np.int64)
        decoupling = _DECOUPLING if self.decouples else 0
        for name, qubits, times in walk(circuit):
            cost, where = _INSTRUCTIONS.get(name.partition("_")[0], _TWO_QUBIT_GATE), list(qubits)
            load[where] += times * cost
            if cost >= _TWO_QUBIT_GATE or name == "barrier":  # A qubit may have to wait here.
                load[where] += decoupling
                layers[where] = layers[where].max(initial=0) + 1
        if self.twirls:
            deepest = layers.max() if self.twirls_gates else 1
            load += (deepest + 1) * (_TWIRL + decoupling)
        return np.asarray(load + _INITIALISATION)


def fixed_shots(sampler: Any) -> int | None:
    """The shots of every circuit, if a sampler's twirling options fix both their counts."""
    twirling = getattr(getattr(sampler, "options", None), "twirling", None)
    if twirling is None or not (twirling.enable_gates or twirling.enable_measure):
        return None
    counts = twirling.num_randomizations, twirling.shots_per_randomization
    return math.prod(counts) if all(isinstance(count, int) for count in counts) else None


def _refused_features(circuit: QuantumCircuit) -> Iterator[str]:
    """What the service refuses in a dynamic circuit, in words."""
    for item in circuit.data if circuit.has_control_flow_op() else ():
        if item.name == "if_else":
            if _condition_width(item.operation.condition) > _CONDITION_BITS:
                yield f"a condition on more than {_CONDITION_BITS} bits"
            for inner in (inner for block in item.operation.blocks for inner in block.data):
                if inner.is_control_flow():
                    yield "control flow inside an if"
                elif inner.name.startswith(("measure", "reset")):
                    yield f"a {inner.name} inside an if"
        elif item.is_control_flow():
            yield {"switch_case": "a switch", "box": "a box"}.get(item.name, "a loop")


def _condition_width(condition: Any) -> int:
    if isinstance(condition, tuple):
        return len(condition[0]) if isinstance(condition[0], ClassicalRegister) else 1
    return max((getattr(var.type, "width", 1) for var in expr.iter_vars(condition)), default=1)
