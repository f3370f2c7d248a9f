"""`Plan.explain`: the facts of `reasons.py` in sentences, where batches count from 1."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from ..base.errors import plural
from ..base.words import listed, named_qubits
from .layouts.finding import Layout
from .reasons import TIE, Clash, Reasons, Room, Seat, reasons

if TYPE_CHECKING:
    from .plan import Plan

CHOICE = "merely the choice of the search, or of whoever packed this plan"
_MOST_TOLD = 3  # placements, or earlier batches, that get a paragraph each


def explain(plan: Plan, circuit: int) -> str:
    """Why a circuit is where it is, a paragraph to a line."""
    return "\n".join(sentences(reasons(plan, circuit)))


def sentences(facts: Reasons, choice: str = CHOICE) -> list[str]:
    """Paragraphs of plain text. `choice` ends the sentence "That is ...", where nothing forces."""
    paragraphs = [_where(facts), *_moves(facts, choice), *_waits(facts, choice), _limits(facts)]
    return [text for each in paragraphs if (text := " ".join(each))]


def _named(noun: str, nouns: str, numbers: Iterable[int]) -> str:
    own = list(dict.fromkeys(numbers))
    return f"{noun if len(own) == 1 else nouns} {listed(own)}"


def _batches(positions: Iterable[int]) -> str:
    return _named("batch", "batches", (position + 1 for position in positions))


def _circuits(circuits: Iterable[int]) -> str:
    return _named("circuit", "circuits", circuits)


def _score(value: float) -> str:
    return f"{value:.3f}"


def _gap(worse: Layout, better: Layout) -> str:
    """The difference of two scores as they are printed, so that a reader's own sum agrees."""
    gap = round(worse.score, 3) - round(better.score, 3)
    return _score(gap) if gap else "less than 0.001"


def _layout(layout: Layout) -> str:
    return f"{named_qubits(layout.qubits)} (score {_score(layout.score)})"


def _where(facts: Reasons) -> Iterator[str]:
    who, seats = f"Circuit {facts.circuit} ({facts.name})", facts.seats
    batches = _batches(seat.batch for seat in seats)
    if len(seats) == 1:
        yield f"{who} is in {batches}, on {_layout(seats[0].layout)}."
    else:
        mean = _score(fmean(seat.layout.score for seat in seats))
        yield f"{who} is placed {len(seats)} times, in {batches}, and these share its shots."
        yield f"Their mean score is {mean}."
    if facts.pinned:
        yield "It is pinned there."
        return
    if facts.together:
        yield f"It must see the same qubits as {_circuits(facts.together)}."
    on_best = sum(seat.loss < TIE for seat in seats)
    if len(seats) > 1:
        yield f"Its best layout is {_layout(facts.best)}."
        yield f"{on_best or 'None'} of the {len(seats)} {'is' if on_best < 2 else 'are'} as good."
    elif on_best:
        same = seats[0].layout.qubits == facts.best.qubits
        yield "That is its best layout." if same else "That is as good as its best layout."
    else:
        yield f"Its best layout is {_layout(facts.best)}."
        yield f"The move costs {_gap(seats[0].layout, facts.best)}{_in_shots(facts)}."


def _in_shots(facts: Reasons) -> str:
    more = round(1000 * (round(facts.seats[0].layout.score, 3) - round(facts.best.score, 3)))
    if not more or not facts.scored or facts.together:
        return ""
    return f": an error in about {plural(more, 'more shot')} of every 1,000"


def _moves(facts: Reasons, choice: str) -> Iterator[Iterable[str]]:
    """Why each placement is not on the best layout, the costliest first."""
    moved = [seat for seat in facts.seats if seat.loss >= TIE and not facts.pinned]
    for seat in sorted(moved, key=lambda seat: -seat.loss)[
        : 1 if len(moved) > _MOST_TOLD else None
    ]:
        yield _move(facts, seat, len(moved) > _MOST_TOLD, choice)
    later = [n for n in facts.best_is_free if n > facts.seats[0].batch]
    if later and moved and moved[0].clashes and len(facts.seats) == 1 and not facts.together:
        yield [f"Its best layout is free in {_batches(later)}. Not to wait for it is {choice}."]


def _move(facts: Reasons, seat: Seat, alone: bool, choice: str) -> Iterator[str]:
    if len(facts.seats) > 1:
        which = "The costliest placement" if alone else "The placement"
        yield f"{which}, on {_layout(seat.layout)}, loses {_gap(seat.layout, facts.best)}."
    if not seat.clashes:
        yield f"Nothing in {_batches([seat.batch])} overlaps its best layout."
        if facts.together:
            yield f"But {_circuits(facts.together)} would have to move there too."
        else:
            yield f"That it sits elsewhere is {choice}."
        return
    yield f"It cannot have its best layout in {_batches([seat.batch])}."
    yield from (_clash(facts, clash) for clash in seat.clashes)
    if seat.better:
        yield f"A better layout than its own is free there: {_layout(seat.better)}."
        yield f"That it was passed over is {choice}."
    elif facts.scored and not facts.together:
        yield "Of the layouts that are left free there, it has the best."


def _clash(facts: Reasons, clash: Clash) -> str:
    who = "Another of its placements" if clash.circuit == facts.circuit else None
    content = " is on its own best layout, and" * (clash.on_its_best and not who)
    who = (who or f"Circuit {clash.circuit}") + content
    if clash.shared:
        return f"{who} holds {named_qubits(clash.shared)}."
    idle = len(clash.path) - 2
    return (
        f"{who} is too near: between its qubit {clash.path[-1]} and qubit {clash.path[0]} there "
        f"would be {plural(idle, 'idle qubit') if idle else 'no idle qubit'}, and the buffer asks "
        f"for {facts.settings.buffer}."
    )


def _waits(facts: Reasons, choice: str) -> Iterator[Iterable[str]]:
    """Why it is in no earlier batch. Of many batches, those with one verdict are told together."""
    groups: dict[object, list[Room]] = {}
    for room in facts.earlier:
        key = (room.verdict, room.rearranged) if len(facts.earlier) > _MOST_TOLD else room.batch
        groups.setdefault(key, []).append(room)
    for rooms in groups.values():
        yield _wait(facts, rooms, choice)


def _wait(facts: Reasons, rooms: Sequence[Room], choice: str) -> Iterator[str]:
    room = min(rooms, key=lambda room: room.layout.score if room.layout else 0)
    batches, several = _batches(each.batch for each in rooms), len(rooms) > 1
    where = f": in {_batches([room.batch])}," if several else ","
    others = "the circuits there" if several else _circuits(room.blockers)
    if room.layout and room.verdict == "free":
        yield f"It would fit in {batches}{where} on {_layout(room.layout)}."
        now = facts.seats[0].layout
        if room.layout.score >= now.score + TIE and len(facts.seats) == 1:
            yield f"That is {_gap(room.layout, now)} worse than it has now."
        yield f"That it waits is {choice}."
        return
    if room.layout and room.verdict == "unscored":
        yield f"There is space for it in {batches}{where} on {named_qubits(room.layout.qubits)}."
        yield "The plan does not say whether any such layout was a candidate."
        return
    if facts.pinned or facts.together:
        yield f"It has no room in {batches}: its qubits overlap {others}."
    elif room.layout:
        yield f"It has no room in {batches}: all its candidates overlap {others}."
        yield (
            f"The best layout that is free {'in any of them' if several else 'there'} is "
            f"{_layout(room.layout)}. That is {_gap(room.layout, facts.best)} worse "
            f"than its best, which {facts.settings.trade_off} does not allow."
        )
    else:
        yield f"It has no room in {batches}: all its layouts, good or bad, overlap {others}."
    if room.rearranged:
        yield "But it would fit if the circuits there took other candidates."
        yield f"That they do not is {choice}."
    elif room.rearranged is None:
        yield "That is with the others as they stand: moving them might make room."
    else:
        yield "No way of moving them among their candidates makes room."


def _limits(facts: Reasons) -> Iterator[str]:
    if not facts.complete:
        yield "It has too many layouts to list, so all this refers to a sample of them."
    if not facts.scored:
        yield (
            "Its scores cannot be worked out again from the plan, as when a cost_function made "
            "them, so no other layout is compared with its own."
        )
