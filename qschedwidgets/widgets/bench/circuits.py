"""The Workbench's first stage, where circuits, calibrations and saved plans come in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit

from ...base.errors import QSchedError, flag
from ...circuits.families import FAMILIES, benchmark_circuit
from ...circuits.files import Reader
from ...circuits.inputs import typed_values
from ...circuits.qasm.text import GIVE_VALUES
from ...device.load import device_from_file
from ...execution.storage import parse_plan
from ...figures.markup import table
from ...scheduling.layouts.workload import prepare
from ...scheduling.screening import origins, refusals
from ...ui.nodes import Node, button, column, controls, hint, html, row, text_box, upload
from ...ui.panel import Setting, among, count
from ..explorer import Explorer, picked_circuit

Files = Sequence[tuple[str, bytes]]

_TYPE_VALUES = "Type values below, and press Set inputs"


class _Upload(NamedTuple):
    """Files, the values typed for their inputs, and the origins of the circuits already added."""

    files: Files
    values: dict[str, float]
    added: frozenset[str]


class CircuitsStage(Explorer):
    """Settings: the `family`, `width` and `mirrored` of the next circuit to add; `replace`."""

    family = Setting("real_amplitudes", among(*FAMILIES))
    width = Setting(4, count(2))
    mirrored = Setting(True, flag)
    replace = Setting(False, flag)
    circuit = picked_circuit()

    _waiting: _Upload | None = None

    def _add(self, circuits: Sequence[QuantumCircuit], more: bool = False) -> None:
        if circuits:
            self.circuits = [*(() if self.replace and not more else self.circuits), *circuits]

    def _do_add(self, _: object) -> None:
        self._add([benchmark_circuit(self.family, self.width, self.mirrored, len(self.circuits))])

    def _do_remove(self, _: object) -> None:
        self.circuits = [c for i, c in enumerate(self.circuits) if i != self.circuit]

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
        causes = refusals(
            found, lambda c: prepare([c], self.device, self.seed, optimize=self.optimize)
        )
        names = origins(found)
        new = [k for k, name in enumerate(names) if k not in causes and name not in given.added]
        self._add([found[k][1] for k in new], more=bool(given.added))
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
            self.device = device_from_file(data, name)

    def _do_upload_plan(self, files: Files) -> None:
        for name, data in files:
            self._adopt(parse_plan(data, name))

    def _layout(self) -> Node:
        workload, scored = self._workload(), self.device.has_error_rates
        rows = [
            {
                "circuit": index,
                "name": workload.names[index],
                "qubits": routed.width,
                "depth": routed.area // routed.width,
                "best_score": workload.rankings[index].best.score if scored else "unknown",
            }
            for index, routed in enumerate(workload.routed)
        ]
        silent = [i for i, routed in enumerate(workload.routed) if not routed.measures]
        remove = button("remove", "Remove", disabled=len(rows) == 1)
        return column(
            row(
                column(
                    html("table", table(rows)),
                    controls(self._circuit_menu(), remove),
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
            hint(
                "Qubits and depth are counted after routing for this device. A mirrored circuit "
                "ends with its own inverse, so without noise it reads all zeros.",
                *(f"Circuit {i} measures nothing, so it will give no results." for i in silent[:5]),
                *self.device.notes,
            ),
        )
