"""`BoundaryExplorer` and `OverlapExplorer`."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...base.errors import QSchedError, brief, whole_number
from ...base.words import listed
from ...figures.chip import Patch, Ring, buffer_ring, chip_figure, is_flat
from ...figures.markup import badge, facts
from ...figures.style import BAD, FOCUS, INK, Spec, colour
from ...scheduling.paper import overlap as core
from ...scheduling.paper.narration import BoundaryStep, OverlapStep
from ...ui.nodes import Node, beside, button, code, column, controls, figure, hint, html, scrolling
from ...ui.panel import Setting, among, count, numbers
from ...ui.stepping import step_setting
from ..explorer import CHIP
from ..stepper import Stepper
from .layouts import LayoutPicker, checked_label


def _brushed(qubits: Sequence[int], stroke: Sequence[int]) -> list[int]:
    """A stroke paints, unless it starts on a painted qubit: then it rubs out."""
    return [q for q in qubits if q not in stroke] if stroke[0] in qubits else [*qubits, *stroke]


def _checked_pair(name: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise QSchedError(f'{name} must be two labels, such as ("0d", "1a"); got {brief(value)}.')
    return tuple(checked_label(f"Each of {name}", label) for label in value)


def _renamed(text: str, first: str, second: str) -> str:
    """Text about layouts A and B, with other names for them. "A path" keeps its article."""
    return re.sub(r"\bA\b(?! path)|\bB\b", lambda found: first if found[0] == "A" else second, text)


class _Painter(Stepper, LayoutPicker):
    """An explorer whose layout can be painted. It starts as the picked one."""

    qubits: Setting[tuple[int, ...] | None] = Setting(
        None,
        numbers,
        [*CHIP, "circuit", "rank"],
        shared=True,
        help="The painted layout. By default, the one that `circuit` and `rank` pick.",
    )

    def _page_with(self, stepper: Node, chip: Spec, *notes: Node | None) -> list[Node]:
        """The stepper goes above a flat chip, and beside a tall one, which needs the height."""
        picture = figure("chip", chip, paint=True)
        if is_flat(self.device):
            return [stepper, beside(picture, scrolling(*notes))]
        return [beside(picture, scrolling(stepper, *notes))]

    def _label(self, circuit: int, qubits: Sequence[int]) -> str:
        """The label of a painted layout that is one of the circuit's candidates, or else ""."""
        found = self._candidate_on(circuit, qubits)
        return found[0] if found else ""

    def _painted(self, name: str = "qubits", *source: str) -> tuple[int, ...]:
        if getattr(self, name) is None:
            setattr(self, name, self._picked(*source).qubits)
        qubits: tuple[int, ...] = getattr(self, name)
        whole_number(
            f"The highest of {name}", max(qubits, default=0), 0, self.device.num_qubits - 1
        )
        return qubits


class BoundaryExplorer(_Painter):
    """Paint a layout, and step through finding its boundary.

    Example:
        >>> BoundaryExplorer(qubits=[0, 1, 4]).boundary
        (1, 4)
    """

    candidate: Setting[str | None] = Setting(
        None,
        checked_label,
        CHIP,
        help='Open on this candidate, such as "2a", and call candidates by their labels.',
    )

    _example = (("real_amplitudes", 7), ("qaoa", 4), ("real_amplitudes", 12))

    def notify_change(self, change: Any) -> None:
        """Naming a candidate picks its circuit and its layout."""
        if change["name"] != "candidate" or not change["new"] or self._model.undoing:
            super().notify_change(change)
            return
        with self._model.changing():
            circuit, rank = self._located(change["new"])
            self.update(circuit=circuit, rank=rank, qubits=None)
            super().notify_change(change)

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
        label = self._label(self.circuit, qubits) if self.candidate or self._embedded else ""
        patches = [
            Patch(qubits, colour(self.circuit), label, key=f"c{self.circuit}" if label else "")
        ]
        text = step.text if qubits else "Click some qubits to paint a layout."
        if label:
            text = re.sub(r"\b[Tt]he layout\b", label, text)
            text = text.replace("The boundary is", f"The boundary of {label} is")
        chip = chip_figure(self.device, patches, rings, looking, FOCUS)
        return column(
            self._controls("device", self._circuit_menu(), button("clear", "Clear the chip")),
            *self._page_with(
                self._stepper(text, {label: badge(self.circuit, label)} if label else None),
                chip,
                code(core.BOUNDARY_CODE, step.line),
                controls(
                    html("facts", facts((listed(step.boundary), "on the boundary, so far"))),
                    html("inner", facts((listed(step.inner), "inside"))),
                ),
                hint(
                    "Click qubits, or drag over them, to paint or rub out. A ring marks the "
                    "boundary, and the purple square is where the algorithm is looking."
                ),
            ),
        )


class OverlapExplorer(_Painter):
    """Paint two layouts, A and B, and step through testing whether they overlap.

    Example:
        >>> OverlapExplorer(qubits=[0, 1, 4], other=[10, 12], buffer=2).overlap
        True
    """

    other_circuit = Setting(1, count(), ["circuits"], help="The circuit of layout B.")
    other_rank: Setting[int | None] = Setting(
        None,
        count(),
        [*CHIP, "other_circuit"],
        help="Which of its layouts B is. By default, one that just misses A.",
    )
    other: Setting[tuple[int, ...] | None] = Setting(
        None, numbers, [*CHIP, "other_circuit", "other_rank"], help="The qubits of layout B."
    )
    pair: Setting[tuple[str, ...] | None] = Setting(
        None,
        _checked_pair,
        CHIP,
        help='Open on these candidates, such as ("0d", "1a"), and call candidates by their labels.',
        accepts="tuple[str, str] | None",
    )
    brush = Setting("B", among("A", "B"), help="The layout that a click paints.")
    step = step_setting(-1)

    _example = (("real_amplitudes", 6), ("qaoa", 5), ("trotter", 3))

    def notify_change(self, change: Any) -> None:
        """Naming a pair picks both circuits and their layouts."""
        if change["name"] != "pair" or not change["new"] or self._model.undoing:
            super().notify_change(change)
            return
        with self._model.changing():
            (circuit, rank), (other_circuit, other_rank) = map(self._located, change["new"])
            self.update(circuit=circuit, rank=rank, qubits=None)
            self.update(other_circuit=other_circuit, other_rank=other_rank, other=None)
            super().notify_change(change)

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
        labelled = self.pair is not None or self._embedded
        first = (labelled and self._label(self.circuit, a)) or "A"
        second = (labelled and self._label(self.other_circuit, b)) or "B"
        second = "B" if second == first else second
        # A label keeps its circuit's colour. Layout B need only differ from A.
        clash = second == "B" and colour(self.other_circuit) == colour(self.circuit)
        tints = {
            first: self.circuit,
            second: self.other_circuit + 1 if clash else self.other_circuit,
        }
        patches = [
            Patch(qubits, colour(tints[name]), name, key=f"layout {name}")
            for name, qubits in ((first, a), (second, b))
        ]
        text = step.text if a and b else "Click qubits to paint both A and B."
        if labelled:
            text = re.sub(r"^Both\b", "A and B both", text)
            text = _renamed(re.sub(r"\b[Tt]he layouts\b", "A and B", text), first, second)
        badges = {
            name: badge(circuit, name, f"layout {name}")
            for name, circuit in tints.items()
            if name not in ("A", "B")
        }
        rings = [
            buffer_ring(self.device, a, self.buffer),
            Ring("boundary", [*step.boundaries[0], *step.boundaries[1]]),
            Ring("shared", step.shared, BAD, "square-open"),
        ]
        verdict, tint = {None: ("?", FOCUS), True: ("Overlap", BAD), False: ("No overlap", INK)}[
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
        brush = self._choice("brush", {"A": f"Paint {first}", "B": f"Paint {second}"})
        return column(
            self._controls("device buffer", brush, button("clear", "Clear the chip")),
            controls(
                self._circuit_menu("circuit", "Circuit" if labelled else "A"),
                self._rank_slider(self.circuit),
                self._circuit_menu("other_circuit", "and" if labelled else "B"),
                self._rank_slider(self.other_circuit, "other_rank"),
            ),
            *self._page_with(
                self._stepper(text, badges),
                chip_figure(self.device, patches, rings, step.path, tint),
                html("facts", numbers) if a and b else None,
                code([_renamed(line, first, second) for line in core.OVERLAP_CODE], step.line),
                hint(
                    f"The grey halo is {first}'s buffer: {second} must stay out of it. Rings mark "
                    "the boundaries, and the thick line is a shortest path."
                ),
            ),
        )
