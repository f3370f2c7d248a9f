"""`DeviceExplorer`."""

from __future__ import annotations

from statistics import median
from typing import Any

from markupsafe import Markup

from ..base.words import named_qubits
from ..figures.chip import Ring, chip_figure
from ..figures.heat import describe_qubit, error_values
from ..figures.markup import facts, grid
from ..ui.nodes import Node, column, figure, hint, html, row
from ..ui.panel import Setting, among, count
from .explorer import Explorer

_VIEWS = {"readout": "Readout error", "coupler": "Two-qubit error", "gate": "One-qubit error"}
_KEYS = {1: "q{}", 2: "k{}-{}"}


class DeviceExplorer(Explorer):
    """The chip, coloured by its errors: `DeviceExplorer("brisbane")`.

    Settings: `colour_by` ("readout", "coupler" or "gate"), and `qubit`, the one picked.
    """

    colour_by = Setting("readout", among(*_VIEWS))
    qubit: Setting[int | None] = Setting(None, count(), ["device"])

    def __init__(self, *inputs: Any, **state: Any) -> None:
        """It takes a device alone, or circuits and a device as the others do."""
        super().__init__(
            *((None, *inputs) if len(inputs) == 1 and "device" not in state else inputs), **state
        )

    def _do_click_chip(self, qubit: int) -> None:
        self.qubit = None if qubit == self.qubit else qubit

    def _layout(self) -> Node:
        device, values = self.device, error_values(self.device, self.colour_by)
        live = sorted((error, where) for where, error in values.items() if error < 1)
        live = live if device.has_error_rates else []
        what = "coupler" if self.colour_by == "coupler" else "qubit"
        ends = [*zip(("best", "second best"), live, strict=False)]
        ends += [*zip(("worst", "second worst"), live[:1:-1], strict=False)][::-1]
        extremes = (("", [word, "–".join(map(str, at)), f"{e:.3%}"]) for word, (e, at) in ends)
        keys = [_KEYS[len(at)].format(*at) for _, (_, at) in ends]
        picked, rings = None, []
        if self.qubit is not None:
            qubit = self._index("qubit", device.num_qubits)
            rings = [Ring("picked", [qubit])]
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
            row(
                figure("chip", chip_figure(device, rings=rings, by=(self.colour_by,))),
                column(
                    html("title", Markup("<h3>{}</h3>").format(device.label)),
                    html("facts", summary),
                    html("extremes", grid(["", what, "error"], extremes, keys)) if ends else None,
                    picked,
                    hint(
                        "Circles are qubits and lines are couplers. Darker is noisier, and a red × "
                        "is dead. Hover for details, or click a qubit.",
                        *device.notes,
                    ),
                ),
                wide=True,
            ),
        )
