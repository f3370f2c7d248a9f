"""The learner's own scheduler on screen, beside the package's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import QSchedError, brief, plural
from ...base.words import listed
from ...circuits.families import benchmark_circuit
from ...figures.chip import batch_patches, batches_figure
from ...figures.markup import grid
from ...scheduling.layouts.candidates import Candidates
from ...scheduling.layouts.workload import prepare
from ...scheduling.paper.overlap import halo
from ...scheduling.plan import Batch, Plan
from ...scheduling.schedule import make_batch, solve
from ...scheduling.settings import Settings
from ...ui.nodes import Node, column, figure, hint, html, say
from ..assembly import MOST_VERTICES, PARTS, Assembly, Function, breaches
from ..catalogue import EXERCISES, question_for
from ..question import is_blank, outputs
from ..storage.lesson_answers import LessonAnswers
from .prose import listing
from .trace_view import Call, TraceView

_EXAMPLE = (3, 3, 4, 5, 9, 10)  # widths; enough for greedy to leave a wide one on its own


def _written(parts: Mapping[str, Any]) -> dict[str, Function]:
    """The parts that are given, and that are no longer the notebook's blank function."""
    for name, part in parts.items():
        if part is not None and not callable(part):
            raise QSchedError(f"{name} must be your function, not called; got {brief(part)}.")
    return {
        name: part
        for name, part in parts.items()
        if part and not is_blank(outputs(part, question_for(name, "", 0).cases))
    }


def _few_enough(candidates: Candidates) -> Candidates:
    circuits = len(candidates.type_index)
    if circuits > MOST_VERTICES // 4:
        raise QSchedError(
            f"Your scheduler lists every pair, so give it {MOST_VERTICES // 4} circuits at most; "
            f"got {circuits}. `schedule` has no such limit."
        )
    if candidates.size <= MOST_VERTICES:
        return candidates
    return candidates.narrowed(lambda kind: kind.spread(MOST_VERTICES // circuits))


class OwnScheduler(TraceView):
    """Packs circuits with a learner's functions, and checks what comes out.

    Attributes:
        plan: Their plan, if it is valid. It can be simulated and saved like any other.
        mistakes: For each of their functions that gave a wrong result, what was wrong.
    """

    def __init__(
        self,
        parts: Mapping[str, Any],
        circuits: Any,
        device: Any,
        settings: Settings,
        sheets: Mapping[str, LessonAnswers],
    ) -> None:
        own, self._sheets = _written(parts), sheets
        if circuits is None:
            circuits = [benchmark_circuit("real_amplitudes", n) for n in _EXAMPLE]
        workload = prepare(circuits, device)
        every = workload.candidates(settings.buffer, settings.epsilon)
        candidates = _few_enough(every)
        self._sizes = candidates.size, every.size
        self._assembly = Assembly(workload.device, settings.buffer, own)
        packing = self._assembly.pack(candidates) or []
        self._batches = tuple(make_batch(workload, candidates, each) for each in packing)
        self._breaches = breaches(candidates, packing, settings.buffer)
        self._ours = {m: solve(workload, replace(settings, method=m)) for m in ("greedy", "auto")}
        self.mistakes = {name: each.text for name, each in self._assembly.mistakes.items()}
        self.plan: Plan | None = None
        if packing and not self._breaches:
            self.plan = replace(self._ours["greedy"], batches=self._batches)
        for name, mistake in list(self._assembly.mistakes.items())[:1]:
            self._call = Call(own[name], mistake.inspector, right=False)
        super().__init__()
        for sheet in sheets.values():
            sheet.views.add(self)

    def _do_restore(self, text: object) -> None:
        for sheet in set(self._sheets.values()):  # each passes over another lesson's copy
            sheet.restore(text)

    def _verdict(self) -> Node:
        own, wrong = self._assembly.own, listed(self.mistakes)
        if not self._batches:
            return say(f"✗ Your scheduler stopped, because of your {wrong}.", "bad")
        if self._breaches:
            position, a, b = self._breaches[0]
            what = f"circuit {a} is in it twice" if a == b else f"circuits {a} and {b} overlap"
            return say(f"✗ Batch {position + 1} cannot run: {what}. Look at your {wrong}.", "bad")
        circuits = sum(len(batch.placements) for batch in self._batches)
        packed = f"{plural(circuits, 'circuit')} in {plural(len(self._batches), 'batch')}"
        if self.mistakes:
            return say(f"✗ The plan is valid, with {packed}, but your {wrong} went wrong.", "bad")
        if not own:
            return say(f"None of the four parts is yours yet. Ours pack {packed}.")
        whose = "Your scheduler" if len(own) == len(PARTS) else f"With your {listed(own)}, it"
        return say(f"✓ {whose} packs {packed}. No two overlap, and every call was right.", "good")

    def _parts(self) -> Node:
        assembly = self._assembly

        def result(name: str) -> str:
            if name not in assembly.own:
                return "ours stands in"
            if name in self.mistakes:
                return f"✗ {self.mistakes[name]}"
            return "✓ yours" if assembly.calls[name] else "yours, but not reached"

        rows = (("", [name, f"{assembly.calls[name]:,}", result(name)]) for name in PARTS)
        return html("parts", grid(["part", "calls", "whose, and how it did"], rows))

    def _contest(self) -> Node:
        plans = {"Yours": self.plan} if self.plan and self._assembly.own else {}
        plans |= {'method="greedy"': self._ours["greedy"], 'method="auto"': self._ours["auto"]}
        rows = (
            ("", [who, len(plan.batches), _sizes(plan.batches), f"{plan.mean_success:.3f}"])
            for who, plan in plans.items()
        )
        head = ["scheduler", "batches", "circuits in each", "mean success"]
        return html("contest", grid(head, rows))

    def _chips(self) -> Node | None:
        if not self._batches:
            return None
        device, clashes = self._assembly.device, []
        for position, batch in enumerate(self._batches):
            for placement in batch.placements:
                others = [q for p in batch.placements if p is not placement for q in p.qubits]
                near = {*others, *halo(device, others, self._assembly.buffer)}
                clashes.append((position, [q for q in placement.qubits if q in near]))
        patches = [batch_patches(batch) for batch in self._batches]
        lit = self._breaches[0][0] if self._breaches else None
        return figure("batches", batches_figure(device, patches, lit, clashes, across=3))

    def _to_paste(self) -> list[Node | None]:
        """Their functions from other notebooks. Only they may run that text, so it is shown."""
        missing = [name for name in PARTS if name not in self._assembly.own]
        kept = {name: self._sheets[name].records[name].code for name in missing}
        found = [name for name in missing if f"def {name}(" in kept[name]]
        lessons = sorted({EXERCISES[name].lesson for name in missing if name not in found})
        given = ", ".join(f"{n}={n}" for n in PARTS if n in found or n not in missing)
        text = "\n\n\n".join([*(kept[name] for name in found), f"exercises.scheduler({given})"])
        where = f"lesson{'s' * (len(lessons) > 1)} {listed(lessons)}"
        return [
            say(f"To plug in your {listed(found)}, copy all this into a cell, and run it.")
            if found
            else None,
            listing("kept", text if found else ""),
            hint(f"The parts that you have still to write are exercises in {where}.")
            if lessons
            else None,
        ]

    def _layout(self) -> Node:
        used, every = self._sizes
        sample = f"Yours lists every pair, so it was given {used:,} of the {every:,} candidates."
        return column(
            self._verdict(),
            self._parts(),
            *self._follower(),
            None if self.following else self._chips(),
            self._contest(),
            hint(sample) if used < every else None,
            *self._to_paste(),
            *(sheet.in_browser("restore") for sheet in dict.fromkeys(self._sheets.values())),
        )


def _sizes(batches: Sequence[Batch]) -> str:
    return ", ".join(str(len(batch.placements)) for batch in batches)
