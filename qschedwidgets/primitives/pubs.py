"""Checking the pubs that the primitives are given, and reducing them to requests."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression
from qiskit.primitives import DataBin
from qiskit.primitives.containers.sampler_pub import SamplerPub

from ..base import limits
from ..base.arrays import Floats
from ..base.errors import QSchedError, brief, reason, whole_number
from ..circuits.mid_circuit import standard_name
from ..scheduling.layouts.pins import Groups, as_groups, as_pins, check_indices, pin_of_group

Pin = tuple[int, ...]

_LARGEST_FACTOR = 1e150  # A value times a slope cannot overflow if neither is larger.


@dataclass(frozen=True, eq=False)
class Request:
    """One circuit to sample at some points. A sampler's pub is one, an estimator's is several.

    Attributes:
        pub: The number of the caller's pub that this serves; None for a readout calibration.
        values: A row for each point, and a column for each of the circuit's parameters.
        basis: For an estimator, the Pauli string that the circuit's last clbits measure.
    """

    pub: int | None
    circuit: QuantumCircuit
    values: Floats
    shots: int
    basis: str = ""

    @property
    def description(self) -> str:
        """How errors name it."""
        return describe(self.pub, self.circuit)


def describe(number: int | None, circuit: QuantumCircuit) -> str:
    """How errors name a pub."""
    return f"Pub {number} ({brief(circuit.name)})"


def as_list(pubs: Any, example: str) -> list[Any]:
    """The pubs, if there is a list of them."""
    if isinstance(pubs, QuantumCircuit | str) or not isinstance(pubs, Iterable):
        raise QSchedError(f"Expected a list of pubs; got {brief(pubs)}. Try run([{example}]).")
    return list(pubs)


def sampler_pubs(pubs: Any, shots: int | None, default_shots: int) -> list[SamplerPub]:
    """The arguments of a sampler's `run`, checked."""
    fallback = default_shots if shots is None else whole_number("shots", shots, 1)
    checked = []
    for number, given in enumerate(as_list(pubs, "circuit")):
        try:
            pub = SamplerPub.coerce(given, fallback)
            DataBin(**dict.fromkeys(register.name for register in pub.circuit.cregs))
        except (TypeError, ValueError) as error:
            raise QSchedError(
                f"Pub {number} cannot be sampled: {reason(error)}. "
                "A pub is a circuit, or (circuit, parameter values, shots)."
            ) from error
        whole_number(f"shots of pub {number}", pub.shots, 1, limits.SHOTS)
        checked.append(pub)
    return checked


def points(number: int, pub: Any) -> Floats:
    """A pub's parameter values: a row for each point, in the order of `circuit.parameters`."""
    who, given = describe(number, pub.circuit), pub.parameter_values
    parameters = pub.circuit.parameters
    try:
        values = np.array(given.as_array(parameters), dtype=float)
    except (TypeError, ValueError) as error:
        raise QSchedError(f"{who} needs a number for each parameter: {reason(error)}.") from error
    if not (abs(values) <= _LARGEST_FACTOR).all():
        raise QSchedError(f"{who} has a parameter value that is NaN, infinite or huge. Fix it.")
    return values.reshape(given.size, len(parameters))


def risky_angles(circuit: QuantumCircuit) -> set[ParameterExpression]:
    """The angles that may have no value at some point, such as 1 / x or log(x)."""
    angles = (a for item in circuit.data if item.is_parameterized() for a in item.params)
    return {a for a in angles if isinstance(a, ParameterExpression) and _is_risky(a)}


def _is_risky(angle: ParameterExpression) -> bool:
    try:
        slopes = [angle.gradient(parameter) for parameter in angle.parameters]
    except RuntimeError:  # A function such as sign(x) has no slope.
        return True
    return any(getattr(s, "parameters", None) or abs(complex(s)) > _LARGEST_FACTOR for s in slopes)


def check_angles(request: Request, angles: Iterable[ParameterExpression]) -> None:
    """Refuse a point at which an angle has no value. It would fail the job of its neighbours."""
    parameters = list(request.circuit.parameters)
    for point, row in enumerate(request.values.tolist()):
        values = dict(zip(parameters, row, strict=True))
        for angle in angles:
            try:
                real = math.isfinite(angle.bind_all(values))
            except (ArithmeticError, RuntimeError, TypeError, ValueError):
                real = False
            if not real:
                raise QSchedError(
                    f"{request.description} cannot take the values of point {point}: the angle "
                    f"{brief(str(angle))} is then no real number. Change them."
                )


def without_padding(circuit: QuantumCircuit) -> QuantumCircuit:
    """A transpiled circuit, less what a later `measure_all` added on the rest of the chip.

    Those qubits are in their ground state, so their bits are left at 0.
    """
    if circuit.layout is None or circuit.num_clbits < circuit.num_qubits:
        return circuit
    measured, busy = set(), set()
    for item in circuit.data:
        if standard_name(item.name) == "measure":
            measured.update(item.qubits)
        elif item.name not in ("barrier", "delay"):
            busy.update(item.qubits)
    original = circuit.layout.final_index_layout(filter_ancillas=True)
    if len(original) < circuit.num_qubits:  # A second transpilation forgets which are ancillas.
        busy.update(circuit.qubits[qubit] for qubit in original)
    if len(measured) < circuit.num_qubits or not 0 < len(busy) < circuit.num_qubits:
        return circuit
    bare, written = circuit.copy_empty_like(), set()
    for item in circuit.data:
        measures = standard_name(item.name) == "measure"
        if not measures or item.qubits[0] in busy or item.clbits[0] in written:
            bare.append(item, copy=False)
            written.update(item.clbits)
    return bare


def checked_places(pinned: Any, together: Any, count: int) -> tuple[dict[int, Pin], Groups]:
    """The `pinned` and `together` of a call that has so many pubs, checked."""
    try:
        pins, groups = as_pins(pinned), as_groups(together)
        check_indices(count, pins, groups)
        for group in groups:
            pin_of_group(group, dict(pins))
    except QSchedError as error:  # The checks speak of circuits, but these numbers count pubs.
        text = str(error).replace("circuit", "pub").replace("Circuit", "Pub")
        raise QSchedError(text) from None
    return dict(pins), groups
