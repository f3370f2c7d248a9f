"""`Plan.explain`: the facts of `reasons.py` in sentences, where batches count from 1."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

from ...base.errors import plural
from ...base.words import listed, named_qubits
from ..layouts.finding import Layout
from ..plan import Plan
from .notes import TINY, success_text
from .reasons import Conflict, EarlierBatch, PlacementFacts, Reasons, reasons

CHOICE = "merely the choice of the search, or of whoever packed this plan"
QUEUE_CHOICE = "merely the choice of the queue, which fills a batch from those that wait"
_MOST_TOLD = 3  # placements, or earlier batches, that get a paragraph each


def explain(plan: Plan, circuit: int) -> str:
    """Why a circuit is where it is, a paragraph to a line."""
    return "\n".join(sentences(reasons(plan, circuit)))


def sentences(facts: Reasons, choice: str | None = None) -> list[str]:
    """Paragraphs of plain text. `choice` ends the sentence "That is ...", where nothing forces."""
    choice = choice or (QUEUE_CHOICE if facts.queued else CHOICE)
    paragraphs = [
        _where(facts),
        *_moves(facts, choice),
        _closed(facts),
        *_waits(facts, choice),
        _limits(facts),
    ]
    return [text for paragraph in paragraphs if (text := " ".join(paragraph))]


def _named(noun: str, nouns: str, numbers: Iterable[int]) -> str:
    distinct = list(dict.fromkeys(numbers))
    return f"{noun if len(distinct) == 1 else nouns} {listed(distinct)}"


def _batches(positions: Iterable[int]) -> str:
    return _named("batch", "batches", (position + 1 for position in positions))


def _circuits(circuits: Iterable[int]) -> str:
    return _named("circuit", "circuits", circuits)


def _is_tiny(layout: Layout) -> bool:
    """Whether its score would read as 1, so that its success is told instead."""
    return -math.inf < layout.log_success < math.log(TINY)


def _layout(layout: Layout) -> str:
    if _is_tiny(layout):
        return f"{named_qubits(layout.qubits)} (success {success_text(layout.log_success)})"
    return f"{named_qubits(layout.qubits)} (score {layout.score:.3f})"


def _gap(worse: Layout, better: Layout) -> str:
    """The difference of two scores as they are printed, so that a reader's own sum agrees."""
    gap = round(worse.score, 3) - round(better.score, 3)
    return f"{gap:.3f}" if gap else "less than 0.001"


def _share(worse: Layout, better: Layout) -> str:
    return success_text(worse.log_success - better.log_success)


def _costs(layout: Layout, best: Layout) -> str:
    """What a layout loses, to follow a subject such as "The move"."""
    if _is_tiny(layout):
        return f"leaves it {_share(layout, best)} of its best success"
    return f"costs {_gap(layout, best)}"


def _worse_than(layout: Layout, better: Layout, what: str) -> str:
    """How a layout compares, to follow "That"."""
    if _is_tiny(layout):
        return f"gives {_share(layout, better)} of the success of {what}"
    return f"is {_gap(layout, better)} worse than {what}"


def _where(facts: Reasons) -> Iterator[str]:
    who, placements = f"Circuit {facts.circuit} ({facts.name})", facts.placements
    batches, first = _batches(p.batch for p in placements), placements[0]
    if len(placements) == 1:
        yield f"{who} is in {batches}, on {_layout(first.layout)}."
    else:
        yield f"{who} is placed {len(placements)} times, in {batches}, and these share its shots."
        yield _mean([p.layout for p in placements])
    if facts.pinned:
        yield "It is pinned there."
    if facts.together:
        yield f"It must see the same qubits as {_circuits(facts.together)}."
    on_best = sum(p.is_best for p in placements)
    if facts.pinned and on_best:
        return  # A plan saved in version 1 or 2 gives a pin as its circuit's best layout.
    if len(placements) > 1 and not facts.pinned:
        yield f"Its best layout is {_layout(facts.best)}."
        verb = "is" if on_best < 2 else "are"
        yield f"{on_best or 'None'} of the {len(placements)} {verb} as good."
    elif on_best:
        same = first.layout.qubits == facts.best.qubits
        yield "That is its best layout." if same else "That is as good as its best layout."
    else:
        yield f"Its best layout is {_layout(facts.best)}."
        cause = "The pin" if facts.pinned else "The move"
        yield f"{cause} {_costs(first.layout, facts.best)}{_in_shots(facts)}."


def _mean(layouts: Sequence[Layout]) -> str:
    if not all(map(_is_tiny, layouts)):
        return f"Their mean score is {fmean(layout.score for layout in layouts):.3f}."
    top = max(layout.log_success for layout in layouts)
    mean = top + math.log(fmean(math.exp(layout.log_success - top) for layout in layouts))
    return f"Their mean success is {success_text(mean)}."


def _in_shots(facts: Reasons) -> str:
    layout = facts.placements[0].layout
    more = round(1000 * (round(layout.score, 3) - round(facts.best.score, 3)))
    if not more or not facts.scored or facts.together or facts.pinned or _is_tiny(layout):
        return ""
    return f": an error in about {plural(more, 'more shot')} of every 1,000"


def _moves(facts: Reasons, choice: str) -> Iterator[Iterable[str]]:
    """Why each placement is not on the best layout, the costliest first."""
    moved = [p for p in facts.placements if not p.is_best and not facts.pinned]
    too_many = len(moved) > _MOST_TOLD
    by_cost = sorted(moved, key=lambda p: (-p.loss, p.layout.log_success))
    for placement in by_cost[:1] if too_many else by_cost:
        yield _move(facts, placement, too_many, choice)
    later = [number for number in facts.best_is_free if number > facts.placements[0].batch]
    if later and moved and moved[0].conflicts and len(facts.placements) == 1 and not facts.together:
        yield [f"Its best layout is free in {_batches(later)}. Not to wait for it is {choice}."]


def _move(facts: Reasons, placement: PlacementFacts, costliest: bool, choice: str) -> Iterator[str]:
    if len(facts.placements) > 1:
        which = "The costliest placement" if costliest else "The placement"
        yield f"{which}, on {_layout(placement.layout)}, {_costs(placement.layout, facts.best)}."
    if not placement.conflicts:
        yield f"Nothing in {_batches([placement.batch])} overlaps its best layout."
        if facts.together:
            yield f"But {_circuits(facts.together)} would have to move there too."
        else:
            yield f"That it sits elsewhere is {choice}."
        return
    yield f"It cannot have its best layout in {_batches([placement.batch])}."
    yield from (_conflict(facts, conflict) for conflict in placement.conflicts)
    if placement.better:
        yield f"A better layout than its own is free there: {_layout(placement.better)}."
        yield f"That it was passed over is {choice}."
    elif facts.scored and not facts.together:
        yield "Of the layouts that are left free there, it has the best."


def _conflict(facts: Reasons, conflict: Conflict) -> str:
    if conflict.circuit == facts.circuit:
        who = "Another of its placements"
    elif conflict.on_its_best:
        who = f"Circuit {conflict.circuit} is on its own best layout, and"
    else:
        who = f"Circuit {conflict.circuit}"
    if conflict.shared:
        return f"{who} holds {named_qubits(conflict.shared)}."
    idle = len(conflict.path) - 2
    return (
        f"{who} is too near: between its qubit {conflict.path[-1]} and qubit {conflict.path[0]} "
        f"there would be {plural(idle, 'idle qubit') if idle else 'no idle qubit'}, and the buffer "
        f"asks for {facts.settings.buffer}."
    )


def _closed(facts: Reasons) -> Iterator[str]:
    """The earlier batches that it could not be in on any qubits."""
    templates = {
        "arrival": "It arrived after {} had left.",
        "cohort": "It cannot be in {}: twirling or control flow keeps it from the circuits there.",
        "group": "It cannot be in {}: circuits that are together run in different batches.",
    }
    for obstacle, template in templates.items():
        if numbers := [number for number, cause in facts.closed if cause == obstacle]:
            yield template.format(_batches(numbers))


def _waits(facts: Reasons, choice: str) -> Iterator[Iterable[str]]:
    """Why it is in no earlier batch. Of many batches, those with one verdict are told together."""
    groups: dict[object, list[EarlierBatch]] = {}
    for batch in facts.earlier:
        key = (batch.verdict, batch.rearranged) if len(facts.earlier) > _MOST_TOLD else batch.batch
        groups.setdefault(key, []).append(batch)
    for alike in groups.values():
        yield _wait(facts, alike, choice)


def _wait(facts: Reasons, alike: Sequence[EarlierBatch], choice: str) -> Iterator[str]:
    nearest = min(alike, key=lambda b: (b.layout.score, -b.layout.success) if b.layout else (0, 0))
    free, batches, several = nearest.layout, _batches(b.batch for b in alike), len(alike) > 1
    where = f": in {_batches([nearest.batch])}," if several else ","
    others = "the circuits there" if several else _circuits(nearest.blockers)
    if free and nearest.verdict == "free":
        yield f"It would fit in {batches}{where} on {_layout(free)}."
        now = facts.placements[0].layout
        if now.beats(free) and len(facts.placements) == 1:
            yield f"That {_worse_than(free, now, 'the layout that it has now')}."
        yield f"That it waits is {choice}."
        return
    if free and nearest.verdict == "unscored":
        yield f"There is space for it in {batches}{where} on {named_qubits(free.qubits)}."
        yield "The plan does not say whether any such layout was a candidate."
        return
    if facts.pinned or facts.together:
        yield f"It has no room in {batches}: its qubits overlap {others}."
    elif free:
        yield f"It has no room in {batches}: all its candidates overlap {others}."
        yield (
            f"The best layout that is free {'in any of them' if several else 'there'} is "
            f"{_layout(free)}. That {_worse_than(free, facts.best, 'its best')}, which "
            f"{_broken_limit(facts, free)} does not allow."
        )
    else:
        yield f"It has no room in {batches}: all its layouts, good or bad, overlap {others}."
    if nearest.rearranged:
        yield "But it would fit if the circuits there took other candidates."
        yield f"That they do not is {choice}."
    elif nearest.rearranged is None:
        yield "That is with the others as they stand: moving them might make room."
    else:
        yield "No way of moving them among their candidates makes room."


def _broken_limit(facts: Reasons, layout: Layout) -> str:
    """The option that rules a layout out, as it would be typed."""
    settings, best = facts.settings, facts.best
    past_epsilon = settings.epsilon is not None and layout.score > best.score + settings.epsilon
    lost = -math.expm1(layout.log_success - best.log_success)
    if settings.max_loss is not None and lost > settings.max_loss and not past_epsilon:
        return settings.as_typed("max_loss")[0]
    return settings.as_typed("epsilon", "keep", "max_loss")[0]


def _limits(facts: Reasons) -> Iterator[str]:
    if facts.settings.exclude:
        yield f"Layouts on {named_qubits(facts.settings.exclude)} are excluded from all this."
    if not facts.complete:
        yield "It has too many layouts to list, so all this refers to a sample of them."
    if not facts.scored:
        yield (
            "Its scores cannot be worked out again from the plan, as when a cost_function made "
            "them, so no other layout is compared with its own."
        )
