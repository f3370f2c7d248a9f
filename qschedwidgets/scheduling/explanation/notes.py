"""What a reader of a plan should know, in sentences, and how tiny successes are shown."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from ...base.errors import plural
from ...base.tables import Row
from ...base.words import listed, named_qubits
from ...circuits.delays import without_units
from ..layouts.idling import IdleTimeModel
from ..plan import Plan, best_layout_of, layout_of, mean_log_success

MOSTLY_NOISE = 0.1
"""A circuit is noted if its success is below this even on its best layout."""

TINY = 0.001
"""Below this, a success is shown as a number of its own, since its score would read as 1."""

_TIE = 1e-9


def success_text(log_success: float) -> str:
    """A success for a reader, from its log: "0.372", or "1.2e-20" if it is tiny."""
    if log_success >= math.log(TINY) or not math.isfinite(log_success):
        return f"{math.exp(log_success):.3f}"
    exponent = math.floor(log_success / math.log(10))  # A float holds nothing below 1e-308.
    digits, _, carry = f"{10 ** (log_success / math.log(10) - exponent):.1e}".partition("e")
    return f"{digits}e{exponent + int(carry):03d}"


def has_tiny_successes(plan: Plan) -> bool:
    """Whether some circuit's score is too near 1 to be read."""
    logs = (layout_of(p).log_success for p in plan.placements if p.score > 1 - TINY)
    return any(map(math.isfinite, logs))


def table_rows(plan: Plan) -> list[Row]:
    """`plan.rows()` for a reader: if a success is tiny, successes as text stand in for scores."""
    rows = plan.rows()
    if not has_tiny_successes(plan):
        return rows
    for row, placements in zip(rows, plan.by_circuit, strict=True):
        del row["score"], row["best_score"]
        row["success"] = success_text(mean_log_success(placements))
        row["best_success"] = success_text(best_layout_of(placements[0]).log_success)
    return rows


def notes(plan: Plan) -> tuple[str, ...]:
    """All of a plan's notes, and then its device's."""
    return (*_on_success(plan), *_on_circuits(plan), *_on_search(plan), *plan.device.notes)


def _with_figures(figures: Iterable[tuple[int, float]]) -> str:
    """Circuits, each with a figure given as its log, the lowest first."""
    in_order = sorted(figures, key=lambda pair: pair[1])
    return listed(f"{circuit} ({success_text(log)})" for circuit, log in in_order)


def _on_success(plan: Plan) -> Iterator[str]:
    settings = plan.settings
    max_loss = 1.0 if settings.max_loss is None else settings.max_loss
    best_logs, kept_logs, beyond = {}, {}, set()
    for placements in plan.by_circuit:
        index, best = placements[0].index, best_layout_of(placements[0])
        worst = layout_of(max(placements, key=lambda p: (p.score, -p.success)))
        if settings.epsilon is not None and worst.score > best.score + settings.epsilon + _TIE:
            beyond.add(index)
        if math.isfinite(best.log_success):  # A cost function's scores may be no chances at all.
            best_logs[index] = best.log_success
            kept_logs[index] = worst.log_success - best.log_success
            if 1 - math.exp(min(kept_logs[index], 0)) > max_loss + _TIE:
                beyond.add(index)
    if noisy := [(i, log) for i, log in best_logs.items() if log < math.log(MOSTLY_NOISE)]:
        yield (
            "These circuits will return mostly noise even on their best layouts, whose estimated "
            f"success is in brackets: {_with_figures(noisy)}. Shorten them, or use a better device."
        )
    pinned = settings.pinned_circuits
    grouped = {index for group in settings.together for index in group} - pinned
    if halved := [(i, log) for i, log in kept_logs.items() if log < math.log(0.5) - _TIE]:
        movable = settings.max_loss is None and {i for i, _ in halved} - pinned - grouped
        remedy = " Give max_loss to limit that." if movable else ""
        yield (
            "These circuits lose over half of their best success, and keep the share in brackets: "
            f"{_with_figures(halved)}.{remedy}"
        )
    limits = " or ".join(settings.as_typed("epsilon", "max_loss"))
    if beyond & pinned:
        named = listed(sorted(beyond & pinned))
        yield f"These circuits are pinned to layouts beyond {limits}: {named}."
    if beyond & grouped:
        yield (
            "No layout that a whole group can share is good enough for all its members. These "
            f"circuits are beyond {limits}: {listed(sorted(beyond & grouped))}."
        )


def _on_circuits(plan: Plan) -> Iterator[str]:
    firsts = [placements[0] for placements in plan.by_circuit]
    if plan.truncated:
        yield (
            f"{plural(len(plan.truncated), 'circuit')} had too many layouts to list. A sample "
            "from all over the chip stands in, and the bound and best scores refer to it."
        )
    if silent := [p.index for p in firsts if not p.routed.measures]:
        yield f"These circuits measure nothing, so give no results: {listed(silent)}."
    if plan.untimed:
        yield (
            "The device has no dt, so times leave out the delays in these circuits: "
            f"{listed(plan.untimed)}."
        )
    if not plan.device.target.dt and any(any(without_units(p.routed.circuit)[1]) for p in firsts):
        yield (
            "The device has no dt, so delays keep their units, and Runtime would read them "
            "as dt. For hardware, schedule on the backend itself."
        )
    if plan.settings.idle and IdleTimeModel(plan.device).lacks_data:
        yield (
            "The calibration lacks T1 and T2, or the lengths of gates, so scores miss the "
            "time that qubits wait for one another."
        )


def _on_search(plan: Plan) -> Iterator[str]:
    if plan.settings.exclude:
        yield f"No circuit may use {named_qubits(plan.settings.exclude)}."
    if plan.timed_out:
        yield "The time limit cut the work short, so another run may differ."
    if plan.settings.method == "ilp":
        yield _ilp_proofs(sum(batch.proved for batch in plan.batches), len(plan.batches))


def _ilp_proofs(proved: int, batches: int) -> str:
    claim = "the best for the circuits that were still waiting"
    if proved == batches == 1:
        return "The ILP proved that no batch is better."
    if proved == batches:
        return f"The ILP proved that each batch is {claim}."
    if batches == 1:
        return "The ILP did not prove that no batch is better."
    return f"The ILP proved {proved} of the {batches} batches to be {claim}."
