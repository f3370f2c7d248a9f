"""What all the explorers have: circuits, a device, and the options of `schedule`."""

from __future__ import annotations

import json
from collections.abc import Callable, Hashable
from dataclasses import asdict
from functools import cache, lru_cache
from typing import Any, ClassVar, Self
from weakref import WeakSet

from qiskit import QuantumCircuit

from ..base.errors import QSchedError, brief
from ..base.progress import Progress
from ..circuits.families import benchmark_circuit
from ..device.load import load_device
from ..device.model import Device
from ..device.record import device_record
from ..device.snapshots import device_names, device_size
from ..figures.style import shortened
from ..scheduling.layouts.candidates import Candidates
from ..scheduling.layouts.workload import Workload, as_circuits
from ..scheduling.plan import Plan
from ..scheduling.schedule import solve, workload_for, workload_of_routed
from ..scheduling.settings import OPTIONS
from ..ui.nodes import Node, controls, menu
from ..ui.panel import Setting, count
from .options import DEFAULTS, LIMITS, SchedulingOptions

Example = tuple[tuple[str, int], ...]

CHIP = ("circuits", "device", "seed", "optimize", "idle", "pinned", "together", "exclude")
"""The settings that layouts depend on."""

INPUTS = tuple(dict.fromkeys([*CHIP, *OPTIONS]))
"""The settings that a plan depends on."""

_FAVOURITES = ("kolkata", "brisbane", "torino", "fez")


class Circuits(tuple[QuantumCircuit, ...]):
    """A widget's own copies. They are compared by identity, as comparing circuits is slow."""

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other


@cache
def example_circuits(example: Example) -> Circuits:
    """Benchmark circuits, by family and width."""
    return Circuits(benchmark_circuit(*each, seed=i) for i, each in enumerate(example))


def _circuits(name: str, value: Any) -> Circuits:
    return value if isinstance(value, Circuits) else Circuits(c.copy() for c in as_circuits(value))


_NAMED: WeakSet[Device] = WeakSet()


@lru_cache(maxsize=6)
def named_device(name: str) -> Device:
    """A fake backend's device, loaded once for all the widgets."""
    _NAMED.add(device := load_device(name))
    return device


def _device(name: str, value: Any) -> Device:
    named = isinstance(value, str) and value in device_names()
    return named_device(value) if named else load_device(value)


@lru_cache(maxsize=16)
def _calibration_of(device: Device) -> str:
    """Equal for two devices that were read from the same data."""
    return json.dumps(device_record(device))


def picked_circuit() -> Setting[int]:
    """The setting for the circuit in view, which the stages of a Workbench share."""
    return Setting(0, count(), ["circuits"], shared=True, help="The circuit in view, from 0.")


class Explorer(SchedulingOptions):
    """Takes `(circuits, device)` and any setting by name; without them, it shows an example."""

    circuits: Setting[Any] = Setting(
        None,
        _circuits,
        shared=True,
        help="The circuits, which are copied. Without them, the widget shows an example.",
        accepts="Iterable[QuantumCircuit] | QuantumCircuit | None",
    )
    device: Setting[Any] = Setting(
        None,
        _device,
        shared=True,
        help='A name such as "fez", or anything else that `load_device` takes. By default, '
        '"kolkata".',
        accepts="str | Device | BackendV2 | None",
    )

    _example: ClassVar[Example] = (
        ("real_amplitudes", 3), ("qaoa", 4), ("real_amplitudes", 5), ("trotter", 3),
        ("qaoa", 6), ("real_amplitudes", 7), ("real_amplitudes", 4),
    )  # fmt: skip

    _offers_undo = True
    _example_settings: ClassVar[dict[str, Any]] = {}

    def __init__(self, circuits: Any = None, device: Any = None, **state: Any) -> None:
        super().__init__(circuits=circuits, device=device, **state)

    def _begin(self, state: dict[str, Any]) -> None:
        if self._embedded:
            return
        if (plan := state.pop("_plan", None)) is not None:
            self._adopt(plan)
            del state["circuits"], state["device"]
        else:
            if state["circuits"] is None:
                example = dict(self._example_settings)
                if any(state.get(name) is not None for name in LIMITS):
                    example.pop("epsilon", None)
                state = {**example, **state, "circuits": example_circuits(self._example)}
            if state["device"] is None:
                state["device"] = "kolkata"
            if all(state.get(name) is None for name in LIMITS):
                state |= {"epsilon": DEFAULTS.epsilon, "max_loss": DEFAULTS.max_loss}
        self.update(**state)

    @classmethod
    def from_plan(cls, plan: Plan, **state: Any) -> Self:
        """Open a plan as it is. Changing an option then plans the same circuits again.

        Args:
            plan: From `schedule` or `load_plan`.
            state: Any settings that the class itself takes.

        Raises:
            QSchedError: If that is not a plan, or a setting is refused.
        """
        if not isinstance(plan, Plan):
            raise QSchedError(f"Expected a plan; got {brief(plan)}. Use schedule or load_plan.")
        return cls(_plan=plan, **state)

    def _adopt(self, plan: Plan) -> None:
        circuits = Circuits(places[0].routed.source for places in plan.by_circuit)
        options = asdict(plan.settings)
        options[self._shots_setting] = options.pop("shots")
        self.update(circuits=circuits, device=plan.device, **options)
        self._model.pinned["routed", self._chip_key] = plan
        self._model.pinned["plan", (self._chip_key, plan.settings)] = plan

    def notify_change(self, change: Any) -> None:
        """Refuse to be left without circuits or a device."""
        name = change["name"]
        if name in ("circuits", "device") and change["new"] is None and not self._model.undoing:
            with self._model.changing():
                raise QSchedError(f"{name} cannot be None.")
        super().notify_change(change)

    @property
    def _chip_key(self) -> Hashable:
        return tuple(getattr(self, name) for name in CHIP)

    def _workload(self) -> Workload:
        circuits, device, options = self.circuits, self.device, self._options
        given: Plan | None = self._model.pinned.get(("routed", self._chip_key))

        def work(progress: Progress) -> Workload:
            if given and not (options.pinned or options.together):
                routed = [places[0].routed for places in given.by_circuit]
                return workload_of_routed(routed, device, options, None, progress)
            return workload_for(circuits, device, options, None, progress)

        return self._model.slow("workload", self._chip_key, work)

    def _candidates(self) -> Candidates:
        workload, options = self._workload(), self._options
        key = self._chip_key, options.buffer, options.tolerance
        return self._model.quick("candidates", key, lambda: options.candidates(workload))

    def _plan(self) -> Plan:
        options = self._options
        key = self._chip_key, options
        if given := self._model.pinned.get(("plan", key)):  # it may need no layouts at all
            return given  # type: ignore[no-any-return]
        workload = self._workload()
        return self._model.slow("plan", key, lambda progress: solve(workload, options, progress))

    def _inputs(self, *names: str) -> list[Node]:
        """Controls for shared settings. In a Workbench they stand once, above the stages."""
        makers: dict[str, Callable[[], Node]] = {
            "device": self._device_menu,
            "buffer": self._buffer_slider,
            "trade_off": lambda: self._trade_off_slider(len(self.circuits)),
            "shots": self._shots_menu,
            "idle": lambda: self._check("idle", "Count idle time"),
            "method": self._method_menu,
        }
        return [] if self._embedded else [makers[name]() for name in names]

    def _own_devices(self) -> list[Device]:
        """The devices that the user has given, with the present one, and each of them once."""
        known = self._model.own_devices
        if self.device in _NAMED:
            return known
        current = _calibration_of(self.device)
        listed = [self.device if _calibration_of(each) == current else each for each in known]
        return listed if self.device in listed else [*listed, self.device]

    def _draw(self) -> Node:
        page = super()._draw()
        self._model.own_devices = self._own_devices()  # Only now is the device known to work.
        return page

    def _device_menu(self) -> Node:
        """Fake backends go by name, and the user's own devices by their position in a list."""
        given = self._own_devices()
        current = given.index(self.device) if self.device in given else self.device.name
        options: dict[int | str, str] = {}
        for position, device in enumerate(given):
            date = f", {device.calibrated}" if device.calibrated else ""
            options[position] = f"{shortened(device.name)}{date} ({device.num_qubits})"
        names = (*_FAVOURITES, *sorted(device_names(), key=device_size, reverse=True))
        options.update((name, f"{name} ({device_size(name)})") for name in names)
        meaning = f"{self.device.label}. The number of qubits is in brackets"
        return menu("device", "Device", options, current, "do", meaning)

    def _do_device(self, which: int | str) -> None:
        self.device = self._model.own_devices[which] if isinstance(which, int) else which

    def _circuit_menu(self, name: str = "circuit", label: str = "Circuit") -> Node:
        picked = self._index(name, len(self.circuits))
        near = range(max(0, picked - 100), min(len(self.circuits), picked + 100))
        return self._select(
            name, label, {i: f"{i} · {shortened(self.circuits[i].name)}" for i in near}
        )

    def _controls(self, inputs: str, *more: Node | None) -> Node:
        """A line with the shared controls that `inputs` names, then `more`, then Undo."""
        return controls(*self._inputs(*inputs.split()), *more, self._undo_button())
