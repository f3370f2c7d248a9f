"""The packing game's run with noise: a table of the plans, and a note on what the table shows."""

from __future__ import annotations

import math
from collections.abc import Mapping

from markupsafe import Markup

from ...execution.results import Results
from ...scheduling.billing import USUAL_SHOTS
from ...scheduling.plan import Plan
from ..markup import grid, seconds
from ..report import success_words


def scoreboard(runs: Mapping[str, Results], *, batches: bool) -> Markup:
    """A row for each plan. `batches` adds the columns that matter once there can be several."""
    head = ["", "estimated success", "simulated fidelity", "batches", "billed"]
    rows = [
        [
            label,
            success_words(run.plan),
            "no results" if run.mean_fidelity is None else f"{run.mean_fidelity:.3f}",
            len(run.plan.batches),
            seconds(run.plan.billed_time()),
        ]
        for label, run in runs.items()
    ]
    shown = len(head) if batches else 3
    return grid(head[:shown], [("", row[:shown]) for row in rows])


def fidelity_note(estimate: float, fidelity: float, circuits: int) -> str:
    """How a mean simulated fidelity stands to the estimate, as the table rounds them, and why."""
    gap = round(fidelity, 3) - round(estimate, 3)
    two_standard_errors = 2 * math.sqrt(estimate * (1 - estimate) / (USUAL_SHOTS * circuits))
    if not gap:
        return "Yours equals its estimate."
    if abs(gap) <= two_standard_errors:
        reason = f"That can be luck, as each circuit ran only {USUAL_SHOTS:,} times."
    elif gap > 0:
        reason = "The estimate counts every error, but some errors leave the answer unchanged."
    else:
        reason = (
            "The estimate leaves out that qubits also lose their state over time, and "
            f"{USUAL_SHOTS:,} runs are only a sample."
        )
    return f"Yours is {abs(gap):.3f} {'above' if gap > 0 else 'below'} its estimate. {reason}"


def scoreboard_notes(run: Results, *, batches: bool) -> list[str]:
    """What the table's columns mean, and what they say of the player's plan."""
    plan = run.plan
    notes = [
        "Estimated success is 1 minus the score, averaged over the circuits. Fidelity compares "
        "the simulated results with those of a perfect chip, and is 1 if they are the same."
    ]
    if plan.scored and run.mean_fidelity is not None:
        notes.append(fidelity_note(plan.mean_success, run.mean_fidelity, len(plan.placements)))
    notes.append(
        "The chart shows each circuit where you put it (packed), beside another run of it by "
        "itself in its best place (alone). Where the bars overlap, the difference may be luck."
    )
    if batches:
        unpacked = seconds(plan.billed_time(packed=False))
        notes.append(f"With one circuit a batch, the bill would be {unpacked}. {Plan.BILLING}")
    return notes
