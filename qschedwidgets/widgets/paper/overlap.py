"""`BoundaryExplorer` and `OverlapExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ...base.errors import whole_number
from ...base.words import listed
from ...figures.chip import Patch, Ring, buffer_ring, chip_figure
from ...figures.markup import facts
from ...figures.style import BAD, FOCUS, GOOD, colour
from ...scheduling.paper import overlap as core
from ...scheduling.paper.narration import BoundaryStep, OverlapStep
from ...ui.nodes import Node, button, code, column, controls, figure, hint, html, row
from ...ui.panel import Setting, among, count, numbers
from ..explorer import CHIP
from ..stepper import Stepper
from .layouts import LayoutPicker


def _brushed(qubits: Sequence[int], stroke: Sequence[int]) -> list[int]:
    """A stroke paints, unless it starts on a painted qubit: then it rubs out."""
    return [q for q in qubits if q not in stroke] if stroke[0] in qubits else [*qubits, *stroke]


class _Painter(Stepper, LayoutPicker):
    """`qubits` is a painted layout. It starts as the picked one, and again when that changes."""

    qubits: Setting[tuple[int, ...] | None] = Setting(
        None, numbers, [*CHIP, "circuit", "rank"], shared=True
    )

    def _painted(self, name: str = "qubits", *source: str) -> tuple[int, ...]:
        if getattr(self, name) is None:
            setattr(self, name, self._picked(*source).qubits)
        qubits: tuple[int, ...] = getattr(self, name)
        whole_number(
            f"The highest of {name}", max(qubits, default=0), 0, self.device.num_qubits - 1
        )
        return qubits


class BoundaryExplorer(_Painter):
    """Paint a layout, and step through finding its boundary: `BoundaryExplorer(qubits=[1, 2, 3])`.

    Settings: `qubits`, `step`, and `circuit` and `rank` to start from a real layout.
    """

    _example = (("real_amplitudes", 7), ("qaoa", 4), ("real_amplitudes", 12))

    @property
    def boundary(self) -> tuple[int, ...]:
        """The painted layout's boundary."""
        return tuple(self.steps[-1].boundary)

    def _run(self) -> tuple[Hashable, Sequence[BoundaryStep]]:
        key = self.device, self._painted()
        return key, self._model.quick("boundary", key, lambda: tuple(core.boundary_steps(*key)))

    def _do_click_chip(self, qubit: int) -> None:
        self._do_paint_chip([qubit])

    def _do_paint_chip(self, stroke: list[int]) -> None:
        self.qubits = _brushed(self._painted(), stroke)

    def _do_clear(self, _: object) -> None:
        self.qubits = ()

    def _layout(self) -> Node:
        step, qubits = self.current, self._painted()
        looking = [q for q in (step.qubit, step.neighbour) if q is not None]
        rings = [
            Ring("boundary", step.boundary),
            Ring("looking", looking[:1], FOCUS, "square-open"),
        ]
        patches = [Patch(qubits, colour(self.circuit))]
        chip = chip_figure(self.device, patches, rings, looking, FOCUS)
        return column(
            self._controls("device", self._circuit_menu(), button("clear", "Clear the chip")),
            self._stepper(None if qubits else "Click some qubits to paint a layout."),
            row(
                figure("chip", chip, paint=True),
                column(
                    code(core.BOUNDARY_CODE, step.line),
                    html("facts", facts((listed(step.boundary), "on the boundary, so far"))),
                    html("inner", facts((listed(step.inner), "inside"))),
                    hint(
                        "Click qubits, or drag over them, to paint or rub out. A ring marks the "
                        "boundary, and the purple square is where the algorithm is looking."
                    ),
                ),
                wide=True,
            ),
        )


class OverlapExplorer(_Painter):
    """Do two layouts overlap? `OverlapExplorer(qubits=[0, 1], other=[7, 10], buffer=1)`.

    Settings: `qubits` (layout A), `other` (B), `buffer`, `brush` ("A" or "B") and `step`. To start
    from real layouts: `circuit` and `rank` for A, `other_circuit` and `other_rank` for B.
    """

    other_circuit = Setting(1, count(), ["circuits"])
    other_rank: Setting[int | None] = Setting(None, count(), [*CHIP, "other_circuit"])
    other: Setting[tuple[int, ...] | None] = Setting(
        None, numbers, [*CHIP, "other_circuit", "other_rank"]
    )
    brush = Setting("B", among("A", "B"))
    step = Setting(-1, count(-(10**9)))

    _example = (("real_amplitudes", 6), ("qaoa", 5), ("trotter", 3))

    @property
    def overlap(self) -> bool:
        """The verdict."""
        return bool(self.steps[-1].overlap)

    def _other(self) -> tuple[int, ...]:
        circuit = self._index("other_circuit", len(self.circuits))
        if self.other_rank is None:  # start with a near miss, which shows the most
            layouts = self._workload().rankings[circuit].pool.layouts[self._ranked(circuit)[0]]
            gaps = self.device.distances[list(self._painted()) or [0]].min(axis=0)[layouts]
            painted = self.other
            self.other_rank = int(np.abs(gaps.min(axis=1) - 2).argmin())
            self.other = painted
        return self._painted("other", "other_circuit", "other_rank")

    def _run(self) -> tuple[Hashable, Sequence[OverlapStep]]:
        key = self.device, self._painted(), self._other(), self.buffer
        return key, self._model.quick("overlap", key, lambda: tuple(core.overlap_steps(*key)))

    def _do_click_chip(self, qubit: int) -> None:
        self._do_paint_chip([qubit])

    def _do_paint_chip(self, stroke: list[int]) -> None:
        if self.brush == "A":
            self.qubits = _brushed(self._painted(), stroke)
        else:
            self.other = _brushed(self._other(), stroke)

    def _do_clear(self, _: object) -> None:
        self.update(qubits=(), other=(), brush="A")

    def _layout(self) -> Node:
        step, a, b = self.current, self._painted(), self._other()
        second = self.other_circuit + (colour(self.other_circuit) == colour(self.circuit))
        patches = [Patch(a, colour(self.circuit), "A"), Patch(b, colour(second), "B")]
        rings = [
            buffer_ring(self.device, a, self.buffer),
            Ring("boundary", [*step.boundaries[0], *step.boundaries[1]]),
            Ring("shared", step.shared, BAD, "square-open"),
        ]
        verdict, tint = {None: ("?", FOCUS), True: ("Overlap", BAD), False: ("No overlap", GOOD)}[
            step.overlap
        ]
        pairs = len(step.boundaries[0]) * len(step.boundaries[1])
        numbers = facts(
            (verdict, f"at buffer {self.buffer}"),
            (f"{step.compared} of {pairs}", "boundary pairs measured"),
            (
                "?" if step.overlap is None else len(a) * len(b) - step.compared,
                f"saved, of all {len(a)} × {len(b)} pairs",
            ),
        )
        brush = self._choice("brush", {"A": "Paint A", "B": "Paint B"})
        return column(
            self._controls("device buffer", brush, button("clear", "Clear the chip")),
            controls(
                self._circuit_menu("circuit", "A"),
                self._rank_slider(self.circuit),
                self._circuit_menu("other_circuit", "B"),
                self._rank_slider(self.other_circuit, "other_rank"),
            ),
            self._stepper(None if a and b else "Click qubits to paint both A and B."),
            row(
                figure(
                    "chip", chip_figure(self.device, patches, rings, step.path, tint), paint=True
                ),
                column(
                    code(core.OVERLAP_CODE, step.line),
                    html("facts", numbers) if a and b else None,
                    hint(
                        "The grey halo is A's buffer: B must stay out of it. Rings mark the "
                        "boundaries, and the thick line is a shortest path."
                    ),
                ),
                wide=True,
            ),
        )
