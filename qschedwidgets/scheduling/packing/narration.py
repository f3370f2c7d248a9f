"""The search as a learner watches it: its pseudocode, and a step for each thing that it does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools
from ...base.errors import plural
from ...base.words import listed, named_qubits
from ..layouts.candidates import Packing
from ..paper.steps import Step
from .incumbent import Incumbent
from .local_search.state import SearchState

SEARCH_CODE = (
    "bound ← what the circuits pay for zones",
    "place the hardest circuits first",
    "while batches > bound:",
    "  remove the emptiest batch",
    "  move circuits that overlap",
    "  if overlaps remain: undo; stop",
    "if batches > bound: try slower methods",
    "lower the errors, and the bill",
    "return the plan",
)
_BOUND, _FIRST_FIT, _LOOP, _REMOVE, _MOVE, _UNDO, _SLOWER, _IMPROVE, _RETURN = range(1, 10)

# A reader will follow this many moves of one removal, in a workload of up to this many circuits.
NARRATED_MOVES, NARRATED_CIRCUITS = 8, 60
_MARKED_PRICE = 0.6  # A zone is marked if its price is at least this share of the highest.


@dataclass(frozen=True)
class SearchStep(Step):
    """One moment of the search.

    Attributes:
        packing: The plan so far, which is valid unless there are `clashes`.
        bound: No plan has fewer batches.
        scarce: The qubits of the highest-priced zones, in the step that gives the bound.
        mover: The circuit that has just moved.
        clashes: Each batch that has overlaps, with the qubits of the zones that are shared.
    """

    packing: Packing
    bound: int
    scarce: tuple[int, ...] = ()
    mover: int | None = None
    clashes: tuple[tuple[int, tuple[int, ...]], ...] = ()


Steps = Iterator[SearchStep]


def bounded(best: Incumbent) -> SearchStep:
    """The zone bound is known."""
    if best.bound == 1:
        text = "No zone is needed often enough to force a second batch, so the lower bound is 1."
        return _step(best, _BOUND, text)
    prices = best.zone_bound.prices
    scarce = _qubits(best, prices >= _MARKED_PRICE * prices.max())
    text = (
        f"At the best prices, the highest-priced zones are round {named_qubits(scarce)}. The "
        f"circuits pay at least {best.zone_bound.value:.2f} in all, and a batch pays at most 1. So "
        f"no plan has fewer than {best.bound} batches."
    )
    return SearchStep(_BOUND, text, decisive=True, packing=[], bound=best.bound, scarce=scarce)


def first_fitted(best: Incumbent, columns_first: bool) -> SearchStep:
    """There is a first valid plan."""
    text = f"Place the hardest circuits first: those that pay most. That gives {_batches(best)}."
    if columns_first:
        text += " Removing so many one by one is slow, so try line 7 first."
    return _step(best, _FIRST_FIT, text)


def removed(best: Incumbent, state: SearchState, batch: int, circuits: Sequence[int]) -> SearchStep:
    """A batch's circuits have been put into the other batches."""
    text = f"Remove batch {batch + 1}. Its circuits ({listed(circuits)}) go into the other batches"
    return _snapshot(best, state, _REMOVE, f"{text}, where they overlap least.", None)


def moved(best: Incumbent, state: SearchState, move: int) -> SearchStep:
    """A circuit that overlapped another has chosen its place again."""
    circuit = state.last_moved
    batch, item = state.where[circuit]
    layout = best.candidates.type_of(circuit).layout(state.shortlist[circuit].options[item])
    text = (
        f"Move {move}: circuit {circuit} overlaps another, so it takes the place with the lowest "
        f"penalty: {named_qubits(layout.qubits)} in batch {batch + 1}."
    )
    if batch in state.overlaps:
        text += " Any zone that it still shares gets a higher penalty."
    if state.overlaps and move == NARRATED_MOVES:
        text += " More such moves follow, and we skip to the result."
    return _snapshot(best, state, _MOVE, text, circuit)


def resolved(best: Incumbent, moves: int) -> SearchStep:
    """The overlaps are gone, so the removal has worked."""
    text = f"After {plural(moves, 'move')} nothing overlaps"
    return _step(best, _LOOP, f"{text}: a valid plan of {_batches(best)}.")


def gave_up(best: Incumbent, moves: int) -> SearchStep:
    """The moves have run out, so the removal is undone."""
    text = f"After {moves:,} moves some circuits still overlap."
    return _step(best, _UNDO, f"{text} Go back to {_batches(best)}.")


def branched(best: Incumbent) -> SearchStep:
    """Branch and bound has found fewer batches."""
    return _step(
        best, _SLOWER, f"Trying the possibilities one by one finds a plan of {_batches(best)}."
    )


def ruled_out(best: Incumbent) -> SearchStep:
    """Branch and bound has shown that there cannot be fewer batches."""
    text = "There are few enough circuits to try every plan, and none has fewer batches."
    return _step(best, _SLOWER, f"{text} The bound rises to {best.bound}.")


def bound_raised(best: Incumbent, batches: float) -> SearchStep:
    """Column generation has raised the bound."""
    text = f"Even if we could run a fraction of a batch, we would need {batches:.2f} batches."
    return _step(best, _SLOWER, f"{text} The bound rises to {best.bound}.")


def combined(best: Incumbent) -> SearchStep:
    """Column generation has found fewer batches."""
    text = "Look for well-filled batches, and combine the best of them."
    return _step(best, _SLOWER, f"{text} That gives a plan of {_batches(best)}.")


def removed_at_last(best: Incumbent) -> SearchStep:
    """Batch removal has worked with a longer budget."""
    text = "Try again to remove a batch, and allow many more moves."
    return _step(best, _SLOWER, f"{text} That gives a plan of {_batches(best)}.")


def took_greedy(best: Incumbent) -> SearchStep:
    """The greedy method has done better."""
    return _step(best, _SLOWER, "Here the greedy method's plan is better, so go on from that one.")


def cost_lowered(best: Incumbent, before: float) -> SearchStep:
    """The cost has fallen."""
    text = f"Circuits move to qubits with lower errors: the cost goes from {before:.4f}"
    return _step(best, _IMPROVE, f"{text} to {best.cost:.4f}.")


def grouped_by_length(best: Incumbent, saving: float) -> SearchStep:
    """Circuits of like length have been put together."""
    text = "A shot lasts as long as its batch's longest circuit, so put the long circuits together."
    return _step(best, _IMPROVE, f"{text} That saves {saving:.0%} of the time on the device.")


def ended(best: Incumbent) -> SearchStep:
    """The plan is final."""
    verdict = "meets the bound, so no plan has fewer with these candidates"
    if len(best.packing) > best.bound:
        verdict = f"is above the bound of {best.bound}, so fewer may be possible"
    return _step(best, _RETURN, f"The plan has {_batches(best)}. That {verdict}.")


def _batches(best: Incumbent) -> str:
    return plural(len(best.packing), "batch")


def _qubits(best: Incumbent, zones: Bools) -> tuple[int, ...]:
    return tuple(np.flatnonzero(best.candidates.zones.qubits[zones].any(axis=0)).tolist())


def _step(best: Incumbent, line: int, text: str) -> SearchStep:
    return SearchStep(line, text, decisive=True, packing=best.packing, bound=best.bound)


def _snapshot(
    best: Incumbent, state: SearchState, line: int, text: str, mover: int | None
) -> SearchStep:
    """A step that shows the local search as it stands, overlaps included."""
    shown = [batch for batch, circuits in enumerate(state.circuits_in) if circuits]
    clashes = tuple(
        (shown.index(b), _qubits(best, state.load[:, b] > 1)) for b in sorted(state.overlaps)
    )
    return SearchStep(line, text, line == _REMOVE, state.packing(), best.bound, (), mover, clashes)
