"""The Workbench's first stage, where circuits, calibrations and saved plans come in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from ...base.errors import QSchedError, flag, plural
from ...base.progress import Progress
from ...base.words import listed
from ...circuits.families import FAMILIES, benchmark_circuit
from ...circuits.qasm.text import GIVE_VALUES
from ...circuits.reading.files import Found, Reader
from ...circuits.reading.inputs import typed_values
from ...device.load import device_from_file
from ...device.model import Device
from ...execution.storage import parse_plan
from ...figures.markup import paragraphs, table
from ...figures.style import shortened
from ...scheduling.comparison.drift import RescoredPlan, rescore
from ...scheduling.layouts.workload import describe
from ...scheduling.plan import Plan
from ...scheduling.schedule import workload_for
from ...scheduling.screening import origins, refusals
from ...scheduling.settings import Settings
from ...ui.nodes import (
    Node,
    below,
    button,
    column,
    controls,
    hint,
    html,
    row,
    say,
    scrolling,
    section,
    text_box,
    upload,
)
from ...ui.panel import Setting, among, count
from ..explorer import INPUTS, Explorer, picked_circuit
from ..paper.layouts import is_tiny, success_words

Files = Sequence[tuple[str, bytes]]

_TYPE_VALUES = "Type values below, and press Set inputs"


class _Upload(NamedTuple):
    """Files, the values typed for their inputs, and the origins of the circuits already added."""

    files: Files
    values: dict[str, float]
    added: frozenset[str]


@dataclass(frozen=True, eq=False)
class _SetAside:
    """A circuit that the device refused. It is tried again on the next device."""

    origin: str
    circuit: QuantumCircuit
    cause: str


@dataclass(frozen=True, eq=False)
class _Outdated:
    """A reopened plan, over which a calibration has been uploaded."""

    plan: Plan


def _unchecked(name: str, value: Any) -> Any:
    return value


class CircuitsStage(Explorer):
    """The list of circuits, and the ways to add to it."""

    family = Setting("real_amplitudes", among(*FAMILIES), help="Of the next circuit to add.")
    width = Setting(4, count(2), help="The qubits of the next circuit to add.")
    mirrored = Setting(True, flag, help="Whether the next circuit ends with its own inverse.")
    replace = Setting(False, flag, help="Whether new circuits replace the list.")
    circuit = picked_circuit()
    # These are settings so that Undo, and a change that is refused, put them back.
    set_aside: Setting[tuple[_SetAside, ...]] = Setting((), _unchecked, ["circuits"])
    news = Setting("", _unchecked, INPUTS)
    outdated: Setting[_Outdated | None] = Setting(None, _unchecked, INPUTS)

    _waiting: _Upload | None = None

    def notify_change(self, change: Any) -> None:
        """Give the circuits that were set aside another try on a new device."""
        if change["name"] != "device" or self._model.undoing or not self.set_aside:
            super().notify_change(change)
            return
        with self._model.changing():
            super().notify_change(change)
            accepted, refused = self._screened([(s.origin, s.circuit) for s in self.set_aside])
            self._relist(range(len(self.circuits)), accepted)
            self.set_aside = refused
            if accepted:
                self.news = f"Added {plural(len(accepted), 'circuit')} that had been set aside."

    def _refusals(self, found: Sequence[Found], device: Device) -> dict[int, str]:
        exclude = self.exclude if device is self.device else ()
        options = Settings(seed=self.seed, optimize=self.optimize, exclude=exclude)
        return refusals(found, lambda circuit: workload_for([circuit], device, options))

    def _screened(
        self, found: Sequence[Found]
    ) -> tuple[list[QuantumCircuit], tuple[_SetAside, ...]]:
        """The circuits that can run on the device, and the others."""
        causes, names = self._refusals(found, self.device), origins(found)
        accepted = [circuit for k, (_, circuit) in enumerate(found) if k not in causes]
        return accepted, tuple(_SetAside(names[k], found[k][1], why) for k, why in causes.items())

    def _relist(self, kept: Iterable[int], new: Sequence[QuantumCircuit] = ()) -> None:
        """Keep some circuits and add others. Pins, groups and shots stay with their circuits."""
        position = {old: now for now, old in enumerate(kept)}
        if len(position) == len(self.circuits) and not new:
            return
        shots = self.shots
        if isinstance(shots, tuple):
            shots = [shots[old] for old in position] + [max(shots)] * len(new)
        groups = ([position[i] for i in group if i in position] for group in self.together)
        circuits = [*(self.circuits[old] for old in position), *new]
        self.update(
            circuits=circuits,
            pinned={position[i]: qubits for i, qubits in self.pinned if i in position},
            together=[group for group in groups if len(group) > 1],
            shots=shots,
            circuit=min(self.circuit, len(circuits) - 1),
            set_aside=self.set_aside,
        )

    def _add(self, circuits: Sequence[QuantumCircuit], more: bool = False) -> None:
        if circuits:
            self._relist(() if self.replace and not more else range(len(self.circuits)), circuits)

    def _do_add(self, _: object) -> None:
        self._add([benchmark_circuit(self.family, self.width, self.mirrored, len(self.circuits))])

    def _do_click_table(self, circuit: int) -> None:
        self.circuit = circuit

    def _do_remove(self, listed_then: int) -> None:
        """A click that was made while the list was longer is a repeat, and does nothing."""
        if listed_then == len(self.circuits) > 1:
            index, name = self.circuit, shortened(self.circuits[self.circuit].name)
            self._relist(i for i in range(len(self.circuits)) if i != index)
            self.news = f"Removed circuit {index}, {name}. Undo brings it back."

    def _do_forget(self, _: object) -> None:
        self.set_aside = ()

    def _do_paste(self, text: str) -> None:
        self._do_upload_circuits([(f"pasted_{len(self.circuits)}", text.encode())])

    def _do_upload_circuits(self, files: Files) -> None:
        self._read(_Upload(files, {}, frozenset()))

    def _do_inputs(self, text: str) -> None:
        if self._waiting:
            self._read(self._waiting._replace(values=self._waiting.values | typed_values([text])))

    def _read(self, given: _Upload) -> None:
        """Add the circuits that can run here. One that cannot must not take the others with it."""
        errors: list[QSchedError] = []
        reader = Reader(errors.append, given.values)
        found = reader.uploads(given.files)
        causes = self._refusals(found, self.device)
        names = origins(found)
        new = [k for k, name in enumerate(names) if k not in causes and name not in given.added]
        self._add([found[k][1] for k in new], more=bool(given.added))
        refused = [_SetAside(names[k], found[k][1], why) for k, why in causes.items()]
        earlier = (each for each in self.set_aside if each.origin not in names)
        self.set_aside = (*earlier, *(each for each in refused if not each.circuit.parameters))
        problems = [*map(str, errors), *causes.values()]
        self._waiting = None
        if any(GIVE_VALUES in problem for problem in problems):
            self._waiting = given._replace(added=given.added.union(names[k] for k in new))
        if lines := [
            text.replace(GIVE_VALUES, _TYPE_VALUES) for text in problems + reader.warnings
        ]:
            self._model.warn("\n".join([*lines, f"Circuits added: {len(new)}."]))

    def _do_upload_device(self, files: Files) -> None:
        for name, data in files:
            self._move_to(device_from_file(data, name))

    def _move_to(self, device: Device) -> None:
        """Judge every circuit on an uploaded device, and set aside those that it refuses."""
        reopened = self._model.pinned.get(("plan", (self._chip_key, self._options)))
        outdated = _Outdated(reopened) if reopened else self.outdated
        found = [(describe(i, circuit), circuit) for i, circuit in enumerate(self.circuits)]
        causes, waiting = self._refusals(found, device), self.set_aside
        same_size = device.num_qubits == self.device.num_qubits
        kept = {"exclude": self.exclude, "pinned": self.pinned} if same_size else {}
        self.set_aside = ()
        self.update(device=device, **kept)
        accepted, refused = self._screened([(each.origin, each.circuit) for each in waiting])
        if len(causes) == len(found) and not accepted:
            raise QSchedError(f"None of the circuits can run on {device.name}. {causes[0]}")
        self._relist((i for i in range(len(found)) if i not in causes), accepted)
        dropped = (_SetAside(str(found[i][1].name), found[i][1], why) for i, why in causes.items())
        self.update(set_aside=(*refused, *dropped), outdated=outdated)
        if accepted:
            self.news = f"Added {plural(len(accepted), 'circuit')} that had been set aside."

    def _do_upload_plan(self, files: Files) -> None:
        for name, data in files:
            self._adopt(parse_plan(data, name))

    def _rescored(self, outdated: _Outdated) -> RescoredPlan | str:
        """The old placements on the new calibration, or why they cannot be scored on it."""
        device = self.device

        def work(progress: Progress) -> RescoredPlan | str:
            try:
                return rescore(outdated.plan, device, progress=progress)
            except QSchedError as error:
                return str(error)

        return self._model.slow("rescored", outdated, work)

    def _do_keep_placements(self, _: object) -> None:
        if self.outdated and isinstance(rescored := self._rescored(self.outdated), RescoredPlan):
            self._adopt(rescored)
            self.news = "The plan keeps its placements, and is scored on the new calibration."

    def _do_plan_again(self, _: object) -> None:
        self.update(outdated=None, news="The circuits are planned anew, for the new calibration.")

    def _drift(self) -> Node | None:
        """The choice between a reopened plan's placements and a new plan."""
        if not self.outdated:
            return None
        rescored = self._rescored(self.outdated)
        if isinstance(rescored, str):
            return say(f"The reopened plan does not carry over, so a new one is made. {rescored}")
        opening = "The plan that you reopened was made for another calibration."
        return section(
            "drift",
            say(" ".join([opening, *rescored.drift])),
            controls(
                button("plan_again", "Plan again", primary=True),
                button("keep_placements", "Keep the placements", disabled=bool(rescored.dead)),
            ),
        )

    def _set_aside_note(self) -> Node | None:
        if not self.set_aside:
            return None
        names = listed(shortened(each.origin, 60) for each in self.set_aside)
        text = f"Set aside until a device can run them: {names}."
        causes = (each.cause for each in self.set_aside[:5])
        return section(
            "set_aside",
            html("set_aside", paragraphs([text], "qs-say"), paragraphs(causes)),
            controls(button("forget", "Discard them")),
        )

    def _layout(self) -> Node:
        workload = self._workload()
        bests = [ranking.best for ranking in workload.rankings]
        quality: list[dict[str, Any]] = [{"best_score": best.score} for best in bests]
        if not self.device.has_error_rates:
            quality = [{"best_score": "unknown"}] * len(bests)
        elif any(map(is_tiny, bests)):
            quality = [{"best_success": success_words(best)} for best in bests]
        rows = [
            {
                "circuit": index,
                "name": workload.names[index],
                "qubits": routed.width,
                "depth": routed.area // routed.width,
                **quality[index],
            }
            for index, routed in enumerate(workload.routed)
        ]
        silent = [i for i, routed in enumerate(workload.routed) if not routed.measures]
        remove = button("remove", "Remove", len(rows), disabled=len(rows) == 1, once=True)
        return column(
            self._drift(),
            row(
                column(
                    controls(self._circuit_menu(), remove),
                    say(self.news) if self.news else None,
                    scrolling(
                        self._set_aside_note(), html("table", table(rows, picked=self.circuit))
                    ),
                    self._check("optimize", "Merge and cancel gates where possible"),
                ),
                column(
                    controls(
                        self._select("family", "Family", {name: name for name in FAMILIES}),
                        self._slider("width", "Qubits", (2, 16, 1)),
                        self._check("mirrored", "Mirrored"),
                        button("add", "Add", primary=True),
                    ),
                    text_box("paste", "Add QASM", "Paste OpenQASM 2 or 3 here", rows=5),
                    controls(
                        upload("upload_circuits", "Upload circuits", multiple=True),
                        self._check("replace", "New circuits replace the list"),
                    ),
                    self._waiting and text_box("inputs", "Set inputs", "theta=0.5, phi=pi/2"),
                    controls(
                        upload("upload_device", "Upload a calibration"),
                        upload("upload_plan", "Reopen a plan"),
                    ),
                ),
            ),
            below(
                hint(
                    "Qubits and depth are counted after routing for this device. A mirrored "
                    "circuit ends with its own inverse, so without noise it reads all zeros.",
                    *(f"Circuit {i} measures nothing, so gives no results." for i in silent[:5]),
                    *self.device.notes,
                )
            ),
        )
