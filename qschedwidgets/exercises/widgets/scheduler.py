"""The student's own scheduler on screen, beside the package's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import QSchedError, brief, plural
from ...base.words import listed
from ...figures.chip import batch_patches, batches_figure
from ...figures.markup import grid, joined
from ...scheduling.layouts.candidates import Candidates
from ...scheduling.layouts.workload import prepare
from ...scheduling.paper.overlap import halo
from ...scheduling.plan import Batch, Plan
from ...scheduling.schedule import make_batch, solve
from ...scheduling.settings import Settings
from ...ui.nodes import Node, below, column, figure, hint, html, row, say, scrolling
from ..assembly import MOST_VERTICES, Assembly, breaches
from ..catalogue import lesson_of
from ..session import Session
from ..storage.lesson_answers import LessonAnswers
from ..tracing.source import Function, function_name, is_stub, one_cell
from ..tracing.watchdog import Watchdog
from .batch_run import BatchRun, heading
from .lesson_panel import LessonPanel
from .prose import prose, text_to_copy
from .trace_view import Call, TraceView


def _written(parts: Mapping[str, Any]) -> dict[str, Function]:
    """The parts that are given, and that are no longer the notebook's stub."""
    for name, part in parts.items():
        if part is not None and not callable(part):
            raise QSchedError(f"{name} must be your function, not called; got {brief(part)}.")
    return {name: part for name, part in parts.items() if part and not is_stub(part)}


def _few_enough(candidates: Candidates) -> Candidates:
    circuits = len(candidates.type_index)
    if circuits > MOST_VERTICES // 4:
        raise QSchedError(
            f"Your scheduler lists every pair, so give it {MOST_VERTICES // 4} circuits at most; "
            f"got {circuits}. `schedule` has no such limit."
        )
    if candidates.size <= MOST_VERTICES:
        return candidates
    return candidates.narrowed(lambda circuit_type: circuit_type.spread(MOST_VERTICES // circuits))


def _sizes(batches: Sequence[Batch]) -> str:
    return ", ".join(str(len(batch.placements)) for batch in batches)


class OwnScheduler(LessonPanel, TraceView):
    """Packs circuits with a student's functions, and checks what comes out.

    Attributes:
        plan: Their plan, if it is valid. It can be simulated and saved like any other.
        mistakes: For each of their functions that gave a wrong result, what was wrong.
        run: From edition 3 on, the first batch's `joint` counts, and each circuit's `clbits` and
            `counts`. It is None if there is no plan, or if the plan cannot be simulated.
    """

    def __init__(
        self,
        session: Session,
        parts: Mapping[str, Any],
        circuits: Any,
        device: Any,
        settings: Settings,
    ) -> None:
        self._session, self._parts, written = session, list(parts), _written(parts)
        workload = prepare(circuits, device)
        every = settings.candidates(workload)
        candidates = _few_enough(every)
        self._sample = candidates.size, every.size
        self._ours = {m: solve(workload, replace(settings, method=m)) for m in ("greedy", "auto")}
        self.plan: Plan | None = None
        self.run: BatchRun | None = None
        self._not_run = ""
        with Watchdog() as watchdog:
            self._assembly = Assembly(workload.device, settings.buffer, written, watchdog)
            packing = self._assembly.pack(candidates) or []
            self._batches = tuple(make_batch(workload, candidates, batch) for batch in packing)
            self._breaches = breaches(candidates, packing, settings.buffer)
            if packing and not self._breaches:
                self.plan = replace(self._ours["greedy"], batches=self._batches)
            if self.plan and "marginalise" in parts:
                try:
                    self.run = BatchRun.of_first_batch(self.plan, self._assembly)
                except QSchedError as error:
                    self._not_run = f"The first batch was not run. {error}"
        self.mistakes = {name: found.text for name, found in self._assembly.mistakes.items()}
        for name, mistake in list(self._assembly.mistakes.items())[:1]:
            self._call = Call(written[name], mistake.inspector, False, mistake.loop)
        for name in self._parts:
            self._answers(name).sync(write=False)
        super().__init__()
        session.views.add(self)

    def _answers(self, part: str) -> LessonAnswers:
        """The work in the lesson where a part is written."""
        return self._session.answers_of(lesson_of(part, self._session.edition) or 0)

    def _verdict(self) -> Node:
        written, wrong = self._assembly.written, listed(self.mistakes)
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
        if not written:
            return say(f"None of the parts is yours yet. Ours pack {packed}.")
        is_whole = len(written) == len(self._parts)
        whose = "Your scheduler" if is_whole else f"With your {listed(written)}, it"
        return say(f"✓ {whose} packs {packed}. No two overlap, and every call was right.", "good")

    def _calls(self) -> Node:
        assembly = self._assembly

        def cells(name: str) -> list[object]:
            calls = assembly.calls[name]
            if name not in assembly.written:
                return [name, f"{calls:,}", "ours stands in" if calls else "not called"]
            verdict = "✓ yours" if calls else "yours, but not reached"
            return [name, f"{calls:,}", "✗ yours went wrong" if name in self.mistakes else verdict]

        rows = (("", cells(name)) for name in self._parts)
        return html("parts", grid(["part", "calls", "whose, and how it did"], rows))

    def _contest(self) -> Node:
        plans = {"Yours": self.plan} if self.plan and self._assembly.written else {}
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
        """Their right functions from other lessons. Stored text is never run, so it is shown."""
        written = self._assembly.written
        records = {n: self._answers(n).records[n] for n in self._parts if n not in written}
        codes = {name: r.code for name, r in records.items() if r.solved and function_name(r.code)}
        nodes: list[Node | None] = []
        if codes:
            # The name of a function in this notebook is known, whatever exercise it answers.
            names = {n: getattr(f, "__name__", n) for n, f in written.items()}
            given = {n: name if name.isidentifier() else n for n, name in names.items()}
            given |= {name: name for name in codes}
            arguments = ", ".join(f"{n}={given[n]}" for n in self._parts if n in given)
            text = f"{one_cell(codes, written)}\n\nexercises.scheduler({arguments})"
            ask = (
                f"To plug in your {listed(codes)}, click the text below to select it, copy it into "
                "a new cell, and run that."
            )
            nodes += [say(ask), scrolling(text_to_copy("kept", text))]
        if unsolved := [name for name in records if not records[name].solved]:
            lessons = sorted({self._answers(name).lesson for name in unsolved})
            where = f"{'lesson' if len(lessons) == 1 else 'lessons'} {listed(lessons)}"
            nodes.append(hint(f"You have still to write {listed(unsolved)}, in {where}."))
        return nodes

    def _execution(self) -> list[Node | None]:
        if not self.run:
            return [hint(self._not_run)] if self._not_run else []
        whose = "Your" if "marginalise" in self._assembly.written else "Our"
        return [*self.run.merged_nodes(), *self.run.counts_nodes(whose)]

    def _layout(self) -> Node:
        used, every = self._sample
        sample = f"Yours lists every pair, so it was given {used:,} of the {every:,} candidates."
        mistakes = [joined([f"{name}:", prose(text)]) for name, text in self.mistakes.items()]
        plan = [
            heading("Pack the circuits") if self.run else None,
            row(self._calls(), self._contest()),
            *self._to_paste(),
            self._chips(),
            hint(sample) if used < every else None,
        ]
        return column(
            self._verdict(),
            *(say(text, "bad") for text in mistakes[: 1 if self.following else None]),
            *self._trace_nodes(),
            None if self.following else below(*plan, *self._execution()),
            *self._in_browser(*map(self._answers, self._parts)),
        )
