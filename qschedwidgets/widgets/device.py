"""`DeviceExplorer`."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median
from typing import Any

from markupsafe import Markup
from qiskit import QuantumCircuit

from ..base.errors import flag
from ..base.words import named_qubits
from ..figures.chip import Ring, chip_figure, excluded_ring
from ..figures.heat import describe_qubit, error_values
from ..figures.markup import facts, grid
from ..ui.nodes import (
    Node,
    beside,
    button,
    column,
    controls,
    figure,
    hint,
    html,
    say,
    scrolling,
    section,
)
from ..ui.panel import Setting, among, count, toggled
from .explorer import Explorer

_VIEWS = {"readout": "Readout error", "coupler": "Two-qubit error", "gate": "One-qubit error"}
_KEYS = {1: "q{}", 2: "k{}-{}"}


def _holds_circuits(value: object) -> bool:
    first = value[0] if isinstance(value, Sequence) and value else value
    return isinstance(first, QuantumCircuit)


class DeviceExplorer(Explorer):
    """The chip, coloured by its errors. It takes a device alone, or circuits and a device.

    Example:
        >>> DeviceExplorer("brisbane", colour_by="coupler").device.num_qubits
        127
    """

    colour_by = Setting("readout", among(*_VIEWS), help="The kind of error that gives the colours.")
    qubit: Setting[int | None] = Setting(
        None, count(), ["device"], help="The qubit whose calibration is shown."
    )
    excluding = Setting(
        False, flag, help="Whether a click on a qubit puts it in `exclude`, or takes it out."
    )

    def __init__(self, circuits: Any = None, device: Any = None, **state: Any) -> None:
        if device is None and not _holds_circuits(circuits):
            circuits, device = None, circuits
        super().__init__(circuits, device, **state)

    def _do_click_chip(self, qubit: int) -> None:
        if self.excluding:
            self.exclude = toggled(self.exclude, qubit)
        else:
            self.qubit = None if qubit == self.qubit else qubit

    def _do_allow_all(self, _: object) -> None:
        self.exclude = ()

    def _exclusions(self) -> Node | None:
        """Excluding a qubit matters only where plans are made, so it is offered in a Workbench."""
        if not (self._embedded or self.excluding or self.exclude):
            return None
        crossed = f"No circuit will use {named_qubits(self.exclude)}, crossed out on the chip."
        return section(
            "exclude",
            controls(
                self._check("excluding", "Click qubits to exclude them"),
                button("allow_all", "Allow all") if self.exclude else None,
            ),
            say(crossed) if self.exclude else None,
        )

    def _layout(self) -> Node:
        device, values = self.device, error_values(self.device, self.colour_by)
        live = sorted((error, where) for where, error in values.items() if error < 1)
        live = live if device.has_error_rates else []
        what = "coupler" if self.colour_by == "coupler" else "qubit"
        ends = [*zip(("best", "second best"), live, strict=False)]
        ends += [*zip(("worst", "second worst"), live[:1:-1], strict=False)][::-1]
        extremes = (("", [word, "–".join(map(str, at)), f"{e:.3%}"]) for word, (e, at) in ends)
        keys = [_KEYS[len(at)].format(*at) for _, (_, at) in ends]
        picked, rings = None, [excluded_ring(self.exclude)]
        if self.qubit is not None:
            qubit = self._index("qubit", device.num_qubits)
            rings.append(Ring("picked", [qubit]))
            near = named_qubits(device.neighbours[qubit])
            shape = Markup('<p class="qs-say">{}<br>coupled to {}</p>')
            picked = html("picked", shape.format(Markup(describe_qubit(device, qubit)), near))
        summary = facts(
            (device.num_qubits, f"qubits, {len(device.dead_qubits)} dead"),
            (len(device.couplers), f"couplers, {len(device.dead_couplers)} dead"),
            (f"{median(e for e, _ in live):.3%}" if live else "unknown", "median error"),
        )
        return column(
            self._controls("device", self._choice("colour_by", _VIEWS)),
            beside(
                figure("chip", chip_figure(device, rings=rings, by=(self.colour_by,))),
                scrolling(
                    self._exclusions(),
                    picked,
                    html("title", Markup("<h3>{}</h3>").format(device.label)),
                    html("facts", summary),
                    html("extremes", grid(["", what, "error"], extremes, keys)) if ends else None,
                    hint(
                        "Circles are qubits and lines are couplers. Darker is noisier, and a red × "
                        "is dead. Hover for details, or click a qubit.",
                        *device.notes,
                    ),
                ),
            ),
        )
