"""Which chip a sampler runs on, and whether the device that we plan for is that chip."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2, Options
from qiskit.transpiler import Target

from ..base.errors import QSchedError
from ..circuits.wires import walk
from ..device.load import load_device
from ..device.model import CONTROL_FLOW, Device
from ..device.snapshots import device_names

Operations = list[tuple[str, tuple[int, ...]]]
"""The name and the qubits of each operation."""

_ALWAYS_SUPPORTED = ("barrier", "store")


def backend_of(sampler: Any) -> Any:
    """The backend under one of Qiskit's, Aer's or Runtime's samplers; None for any other."""
    found = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
    found = found() if callable(found) else found
    return found if isinstance(found, BackendV2) else None


def is_aer(thing: Any) -> bool:
    """Whether a sampler or a backend is Aer's. Asking `isinstance` would load Aer."""
    return any(kind.__module__.startswith("qiskit_aer.") for kind in type(thing).__mro__)


def chip_of(sampler: Any) -> Any:
    """The backend or device whose layout a sampler is tied to; None for a bare simulator."""
    if isinstance(device := getattr(sampler, "device", None), Device):
        return device
    backend = backend_of(sampler)
    if backend is None or (is_aer(backend) and backend.properties() is None):
        return None
    return backend if any(backend.target.qargs or ()) else None


def operations(circuit: QuantumCircuit) -> Operations:
    """The distinct operations of a circuit, inside control flow too."""
    return list(dict.fromkeys((name, qubits) for name, qubits, _ in walk(circuit)))


def unsupported(needed: Operations, target: Target, working: bool = False) -> str | None:
    """The first operation that a target does not run, in words.

    With `working`, an operation whose error is 1 counts as one that it does not run.
    """
    for name, qubits in needed:
        where = None if name in CONTROL_FLOW else qubits
        if name in _ALWAYS_SUPPORTED:
            continue
        runs = target.instruction_supported(name, where)
        if not runs or (working and (getattr(target[name].get(where), "error", 0) or 0) >= 1):
            noun = "qubit" if len(qubits) == 1 else "qubits"
            return f"{name} on {noun} {', '.join(map(str, qubits))}"
    return None


def was_placed(circuit: QuantumCircuit, device: Device) -> bool:
    """Whether a circuit's qubit i can be taken to mean physical qubit i."""
    if circuit.layout is not None or circuit.num_qubits == device.num_qubits:
        return True
    narrow = circuit.num_qubits < device.num_qubits
    return narrow and not unsupported(operations(circuit), device.target)


def _calibration(target: Target) -> tuple[object, ...]:
    """Everything in a target that a plan depends on, to tell when it changes."""
    operations = [
        (name, [(q, p and (p.error, p.duration)) for q, p in table.items()])
        for name, table in target.items()
    ]
    qubits = [q and (q.t1, q.t2) for q in target.qubit_properties or ()]
    return target.dt, operations, qubits


def _ibm_name(name: str) -> str | None:
    """The chip's name, such as fez for ibm_fez, its fake or Aer's copy; None if it is not IBM's."""
    found = re.search(r"(?:^|\()(?:(fake|ibmq?)_)?([a-z0-9]+)(?:_v2)?\)?$", name.lower())
    return found[2] if found and (found[1] or found[2] in device_names()) else None


def device_for(sampler: Any, source: Any) -> Device:
    """The device to plan for. A mere name stands for the sampler's own chip of that name."""
    chip = chip_of(sampler)
    if source is None and chip is None:
        raise QSchedError(
            "This sampler is tied to no chip, so say which device to pack for, such as 'brisbane'."
        )
    device = load_device(chip if source is None else source)
    check_chip(sampler, device)
    if chip is None or source is None or chip is device.backend or chip is device:
        return device
    theirs = load_device(chip)
    if not (theirs.calibrated and device.calibrated and theirs.calibrated > device.calibrated):
        return device
    if isinstance(source, str) and _ibm_name(source):
        return theirs
    warnings.warn(
        f"Layouts are chosen for {device.label}, but the sampler runs on {theirs.label}. "
        "Leave the device out to use the newer calibration.",
        stacklevel=3,
    )
    return device


def check_chip(sampler: Any, device: Device) -> None:
    """Refuse a sampler that runs on another chip. Chips of one family differ only by name."""
    if (chip := chip_of(sampler)) is None:
        return
    ours, theirs = _ibm_name(device.name), _ibm_name(str(chip.name))
    if (ours and theirs and ours != theirs) or device.num_qubits > chip.num_qubits:
        raise QSchedError(
            f"The device is {device.name}, with {device.num_qubits} qubits, but the sampler runs "
            f"on {chip.name}, with {chip.num_qubits}. Give the sampler's own backend as the device."
        )


def check_operations(sampler: Any, device: Device, needed: Operations) -> None:
    """Refuse a batch that the sampler's chip cannot run. Runtime's sampler does not look."""
    chip = chip_of(sampler)
    if chip is None or chip.target is device.target:
        return
    if lacking := unsupported(needed, chip.target, working=True):
        raise QSchedError(
            f"A batch for {device.label} has {lacking}, which {chip.name} does not offer: that "
            "part is out of service, or this is another chip. Give the sampler's own backend as "
            "the device."
        )


class Calibrations:
    """Follows a device through `backend.refresh()`, and through changes to its target."""

    def __init__(self, device: Device) -> None:
        self.device, self._seen = device, _calibration(device.target)

    def current(self) -> Device:
        """The device, which is the same object for as long as the calibration is the same."""
        backend = self.device.backend
        now = _calibration(self.device.target if backend is None else backend.target)
        if now != self._seen and repr(now) != repr(self._seen):  # NaN never equals itself.
            self.device = replace(self.device) if backend is None else load_device(backend)
            self._seen = now
        return self.device


class DeviceBackend(BackendV2):  # type: ignore[misc]
    """A device in the form that Qiskit transpiles for."""

    def __init__(self, device: Device) -> None:
        super().__init__(name=device.name, backend_version="1")
        self._device = device

    @classmethod
    def _default_options(cls) -> Options:
        return Options(shots=1024, memory=False)

    @property
    def target(self) -> Target:
        """The device's target."""
        return self._device.target

    @property
    def max_circuits(self) -> None:
        """There is no limit, as work is split into as many jobs as it needs."""

    def run(self, run_input: Any, **options: Any) -> Any:
        """Raise an error, as this backend only describes the device."""
        raise QSchedError("This backend only describes a device. Run on a PackingBackend.")
