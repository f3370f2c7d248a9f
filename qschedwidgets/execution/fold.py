"""Marginalisation in steps, one joint outcome at a time, so that a learner can watch it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..base.errors import plural
from ..scheduling.paper.steps import Step

FOLD_CODE = (
    "marginal ← empty",
    "for each joint outcome, with its count:",
    "  key ← the bits of this circuit",
    "  marginal[key] += count",
    "return marginal",
)


@dataclass(frozen=True)
class FoldStep(Step):
    """`done` joint outcomes are in the `marginal`. The last of them went to `key`."""

    marginal: tuple[tuple[str, int], ...] = ()
    done: int = 0
    key: str | None = None


def fold_steps(
    joint: Mapping[tuple[str, ...], int], position: int, narrated: int
) -> Iterator[FoldStep]:
    """Fold joint counts onto the circuit at one position. The first few get a step each."""
    shots, marginal = sum(joint.values()), dict[str, int]()
    text = f"The batch's {plural(shots, 'shot')} gave {plural(len(joint), 'joint outcome')}."
    yield FoldStep(1, f"{text} Each holds the bits of every circuit in the batch.", False)
    for done, (outcome, count) in enumerate(joint.items(), start=1):
        key = outcome[position]
        before = marginal.get(key, 0)
        marginal[key] = before + count
        if done <= narrated:
            text = (
                f"In this outcome the circuit read {key or 'nothing'}, whatever the others did. "
                f"Its tally for that goes from {before} to {before} + {count} = {before + count}."
            )
            yield FoldStep(4, text, not before, tuple(marginal.items()), done, key)
    rest = len(joint) - narrated
    text = f"With the other {plural(rest, 'outcome')} folded in too, all" if rest > 0 else "All"
    text += f" {plural(shots, 'shot')} are counted. This is the circuit's marginal."
    yield FoldStep(5, text, True, tuple(marginal.items()), len(joint))
