"""The Workbench's first stage, where circuits, calibrations and saved plans come in."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit import QuantumCircuit

from ..base.errors import QSchedError, flag
from ..circuits.families import FAMILIES, benchmark_circuit
from ..circuits.files import parse_circuits
from ..device.load import device_from_csv
from ..execution.storage import parse_plan
from ..figures.markup import table
from ..scheduling.layouts.workload import describe, prepare
from ..ui.nodes import Node, button, column, controls, hint, html, row, text_box, upload
from ..ui.panel import Setting, among, count
from .explorer import Explorer, picked_circuit

Files = Sequence[tuple[str, bytes]]


class CircuitsStage(Explorer):
    """Settings: the `family`, `width` and `mirrored` of the next circuit to add; `replace`."""

    family = Setting("real_amplitudes", among(*FAMILIES))
    width = Setting(4, count(2))
    mirrored = Setting(True, flag)
    replace = Setting(False, flag)
    circuit = picked_circuit()

    def _add(self, circuits: Sequence[QuantumCircuit]) -> None:
        if circuits:
            self.circuits = [*(() if self.replace else self.circuits), *circuits]

    def _do_add(self, _: object) -> None:
        self._add([benchmark_circuit(self.family, self.width, self.mirrored, len(self.circuits))])

    def _do_remove(self, _: object) -> None:
        self.circuits = [c for i, c in enumerate(self.circuits) if i != self.circuit]

    def _do_paste(self, text: str) -> None:
        self._do_upload_circuits([(f"pasted_{len(self.circuits)}", text.encode())])

    def _do_upload_circuits(self, files: Files) -> None:
        good, problems = [], []
        for name, data in files:
            try:
                found = parse_circuits(data, name)
            except QSchedError as error:
                problems.append(str(error))
                continue
            for circuit in found:
                try:  # one that cannot run here must not take the others with it
                    prepare([circuit], self.device, self.seed, optimize=self.optimize)
                    good.append(circuit)
                except QSchedError as error:
                    problems.append(str(error).replace(describe(0, circuit), name, 1))
        self._add(good)
        if problems:
            self._model.warn("\n".join([*problems, f"Circuits added: {len(good)}."]))

    def _do_upload_device(self, files: Files) -> None:
        for name, data in files:
            self.device = device_from_csv(data, name)

    def _do_upload_plan(self, files: Files) -> None:
        for name, data in files:
            self._adopt(parse_plan(data, name))

    def _layout(self) -> Node:
        workload = self._workload()
        rows = [
            {
                "circuit": index,
                "name": workload.names[index],
                "qubits": routed.width,
                "depth": routed.area // routed.width,
                "best_score": workload.rankings[index].best.score,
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
                    controls(
                        upload("upload_device", "Upload a calibration CSV"),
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
