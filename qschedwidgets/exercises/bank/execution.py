"""Lesson 6: running a batch, and splitting its counts."""

from __future__ import annotations

from itertools import product
from typing import Any

from .. import solutions
from ..practice import (
    random_counts,
)
from ..question import (
    Question,
    SeededRandom,
    coding,
    exercise,
    number,
)


@exercise(
    7,
    "Fold by hand",
    "B's bits do not matter here. Cover them up.",
    "Add the shots of every row in which A's bits match.",
    why="A marginal sums over all that the other circuits did. No shot is thrown away, so each "
    "circuit gets every shot of its batch.",
)
def fold(rng: SeededRandom) -> Question:
    counts, own = random_counts(rng, 4, 14), rng.pick(["01", "10"])
    rows = (f"{key[2:]}  {key[:2]}  {count:5}" for key, count in counts.items())
    theirs = sum(count for key, count in counts.items() if key[:2] == own)
    return number(
        f"In how many shots did circuit A read `{own}`?",
        sum(count for key, count in counts.items() if key[2:] == own),
        {theirs: "Those are B's bits. A's are on the left."},
        listing="\n".join(["A   B   shots", *rows]),
    )


@exercise(
    7,
    "Write the marginal",
    "Qiskit writes clbit 0 on the right, so clbit `k` is `outcome[-1 - k]`.",
    "The result follows the same rule: `clbits[0]` goes on the right. Add up equal keys.",
    why="The order of `clbits` matters, since it says which bit is the circuit's bit 0. Qiskit's "
    "`marginal_distribution` keeps that order, and `marginal_counts` does not.",
)
def marginalise(rng: SeededRandom) -> Question:
    def rule(got: Any, expected: dict[str, int], counts: dict[str, int], clbits: Any) -> str | None:
        if isinstance(got, dict) and {key: n for key, n in got.items() if n != 0} == expected:
            return None
        if not isinstance(got, dict) or not all(type(n) is int for n in got.values()):
            return "A marginal is a dictionary from bitstrings to whole numbers."
        if sum(got.values()) != sum(counts.values()):
            return "No shot may be lost: outcomes that agree on these bits add up."
        return "Clbit 0 is on the right of an outcome, and `clbits[0]` is on the right of a key."

    cases = [
        (random_counts(rng, width, most), rng.shuffled(range(width))[: rng.integer(1, width)])
        for width, most, _ in product((2, 3, 5), (1, 3, 8), range(5))
    ]
    prompt = (
        "Write `marginalise(counts, clbits)`: the counts of those classical bits alone. As in "
        "Qiskit, the first bit is on the right: clbit 0 in `counts`, and `clbits[0]` in your keys. "
        "So with `clbits = [2, 0]`, the outcome `110` has the key `01`."
    )
    return coding(prompt, solutions.marginalise, cases, rule)
