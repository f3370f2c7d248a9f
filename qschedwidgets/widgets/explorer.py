"""What all the explorers have: circuits, a device, and the options of `schedule`."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import asdict, fields
from functools import cache, lru_cache
from typing import Any, ClassVar, Self
from weakref import WeakSet

from qiskit import QuantumCircuit

from ..base.errors import QSchedError, brief
from ..base.progress import Progress
from ..circuits.families import benchmark_circuit
from ..device.load import load_device
from ..device.model import Device
from ..device.snapshots import device_names, device_size
from ..figures.style import shortened
from ..scheduling.layouts.workload import Workload, as_circuits, rank
from ..scheduling.plan import Plan
from ..scheduling.schedule import solve, workload_for
from ..scheduling.settings import DEFAULT_EPSILON, METHODS, Settings
from ..ui.nodes import Node, controls, menu
from ..ui.panel import Panel, Setting, count

Example = tuple[tuple[str, int], ...]

CHIP = ("circuits", "device", "seed", "optimize", "idle", "pinned", "together", "exclude")
"""The settings that layouts depend on."""

INPUTS = (
    *CHIP, "buffer", "epsilon", "keep", "max_batches", "max_loss", "method", "time_limit", "shots",
)  # fmt: skip
"""The settings that a plan depends on."""

_TRADE_OFFS = ("epsilon", "keep", "max_batches")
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
def _named_device(name: str) -> Device:
    _NAMED.add(device := load_device(name))
    return device


def _device(name: str, value: Any) -> Device:
    named = isinstance(value, str) and value in device_names()
    return _named_device(value) if named else load_device(value)


def _option(name: str, value: Any) -> Any:
    return getattr(Settings(**{name: value}), name) if hasattr(Settings, name) else value


def picked_circuit() -> Setting[int]:
    """The setting for the circuit in view, which the stages of a Workbench share."""
    return Setting(0, count(), ["circuits"], shared=True)


class Explorer(Panel):
    """Takes `(circuits, device)` and any setting by name; without them, it shows an example."""

    circuits: Setting[Any] = Setting(None, _circuits, shared=True)
    device: Setting[Any] = Setting(None, _device, shared=True)
    seed = Setting(0, _option, shared=True)
    optimize = Setting(True, _option, shared=True)
    buffer = Setting(1, _option, shared=True)
    epsilon: Setting[float | None] = Setting(None, _option, shared=True)
    keep: Setting[float | None] = Setting(None, _option, shared=True)
    max_batches: Setting[int | None] = Setting(None, _option, shared=True)
    max_loss: Setting[float | None] = Setting(None, _option, shared=True)
    exclude: Setting[Any] = Setting((), _option, ["device"], shared=True)
    method = Setting("auto", _option, shared=True)
    time_limit = Setting(60.0, _option, shared=True)
    shots: Setting[Any] = Setting(None, _option, shared=True)
    idle = Setting(False, _option, shared=True)
    pinned: Setting[Any] = Setting((), _option, ["circuits", "device"], shared=True)
    together: Setting[Any] = Setting((), _option, ["circuits"], shared=True)

    _example: ClassVar[Example] = (
        ("real_amplitudes", 3), ("qaoa", 4), ("real_amplitudes", 5), ("trotter", 3),
        ("qaoa", 6), ("real_amplitudes", 7), ("real_amplitudes", 4),
    )  # fmt: skip

    _shots_setting: ClassVar[str] = "shots"  # the one that plans are made by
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
                own = dict(self._example_settings)
                if any(state.get(name) is not None for name in _TRADE_OFFS):
                    own.pop("epsilon", None)
                state = {**own, **state, "circuits": example_circuits(self._example)}
            if state["device"] is None:
                state["device"] = "kolkata"
            if all(state.get(name) is None for name in _TRADE_OFFS):
                state["epsilon"] = DEFAULT_EPSILON
        self.update(**state)

    @classmethod
    def from_plan(cls, plan: Plan, **state: Any) -> Self:
        """Open a plan as it is. Changing an option then plans the same circuits again."""
        if not isinstance(plan, Plan):
            raise QSchedError(f"Expected a plan; got {brief(plan)}. Use schedule or load_plan.")
        return cls(_plan=plan, **state)

    def _adopt(self, plan: Plan) -> None:
        circuits = Circuits(own[0].routed.source for own in plan.by_circuit)
        options = asdict(plan.settings)
        options[self._shots_setting] = options.pop("shots")
        self.update(circuits=circuits, device=plan.device, **options)
        self._model.pinned["routed", self._chip_key] = plan
        self._model.pinned["plan", (self._chip_key, plan.settings)] = plan

    def update(self, **state: Any) -> None:
        """Change several settings, and redraw once. If one is refused, none changes."""
        Settings(**{name: state[name] for name in _TRADE_OFFS if name in state})
        super().update(**state)

    def notify_change(self, change: Any) -> None:
        """Setting one of the three trade-off options clears the other two."""
        name, value = change["name"], change["new"]
        if name in ("circuits", "device") and value is None and not self._model.undoing:
            with self._model.changing():
                raise QSchedError(f"{name} cannot be None.")
        if name not in _TRADE_OFFS or value is None or self._model.undoing:
            super().notify_change(change)
            return
        with self._model.changing():
            for other in set(_TRADE_OFFS) - {name}:
                setattr(self, other, None)
            super().notify_change(change)

    @property
    def _options(self) -> Settings:
        own = {f.name: getattr(self, f.name) for f in fields(Settings)}
        return Settings(**{**own, "shots": getattr(self, self._shots_setting)})

    @property
    def _chip_key(self) -> Hashable:
        return tuple(getattr(self, name) for name in CHIP)

    def _workload(self) -> Workload:
        circuits, device, options = self.circuits, self.device, self._options
        given: Plan | None = self._model.pinned.get(("routed", self._chip_key))

        def work(progress: Progress) -> Workload:
            if given and not (options.pinned or options.together):
                routed = [own[0].routed for own in given.by_circuit]
                return rank(device, routed, None, progress, idle=options.idle)
            return workload_for(circuits, device, options, None, progress)

        return self._model.slow("workload", self._chip_key, work)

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
            "buffer": lambda: self._slider(
                "buffer", "Buffer", (0, 4, 1), "Idle qubits between two circuits, at least"
            ),
            "trade_off": self._trade_off,
            "shots": self._shots_menu,
            "idle": lambda: self._check("idle", "Count idle time"),
            "method": lambda: self._select("method", "Method", {m: m for m in METHODS}),
        }
        return [] if self._embedded else [makers[name]() for name in names]

    def _shots_menu(self) -> Node:
        options: dict[Any, str] = {None: "fewest batches"}
        options |= {n: f"{n:,} shots each" for n in (256, 1024, 4096, 16_384)}
        if isinstance(shots := getattr(self, self._shots_setting), tuple):
            options[shots] = "the shots given"
        meaning = "With shots, a plan has the fewest executions, and may place a circuit many times"
        return self._select(self._shots_setting, "Plan for", options, meaning)

    def _device_menu(self) -> Node:
        """Fake backends go by name, and the user's own devices by their position in a list."""
        own, current = self._model.own_devices, self.device.name
        if self.device not in _NAMED:
            own += [self.device] * (self.device not in own)
            current = own.index(self.device)
        names = (*_FAVOURITES, *sorted(device_names(), key=device_size, reverse=True))
        options: dict[int | str, str] = {
            position: f"{shortened(device.name)} ({device.num_qubits})"
            for position, device in enumerate(own)
        }
        options.update((name, f"{name} ({device_size(name)})") for name in names)
        meaning = f"{self.device.label}. The number of qubits is in brackets"
        return menu("device", "Device", options, current, "do", meaning)

    def _do_device(self, which: int | str) -> None:
        self.device = self._model.own_devices[which] if isinstance(which, int) else which

    def _trade_off(self) -> Node:
        if self.keep is not None:
            return self._slider("keep", "Keep", (0.05, 1, 0.05), "The fraction of layouts kept")
        if self.max_batches is not None:
            return self._slider("max_batches", "Max batches", (1, len(self.circuits), 1))
        if self.epsilon is None:
            self.epsilon = DEFAULT_EPSILON
        meaning = "How much worse than its best a circuit's score may be"
        return self._slider("epsilon", "Epsilon", (0, 0.3, 0.005), meaning)

    def _circuit_menu(self, name: str = "circuit", label: str = "Circuit") -> Node:
        picked = self._index(name, len(self.circuits))
        near = range(max(0, picked - 100), min(len(self.circuits), picked + 100))
        return self._select(
            name, label, {i: f"{i} · {shortened(self.circuits[i].name)}" for i in near}
        )

    def _controls(self, inputs: str, *own: Node | None) -> Node:
        return controls(*self._inputs(*inputs.split()), *own)
