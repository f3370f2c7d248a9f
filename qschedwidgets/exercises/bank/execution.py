"""Lesson 6: running a batch, and splitting its counts."""

from __future__ import annotations

from itertools import product

from .. import solutions
from ..practice import (
    random_counts,
)
from ..question import Question, SeededRandom, coding, exercise, number


@exercise(
    "Split the counts by hand",
    "B's bits do not matter here. Cover them up.",
    "Add the shots of every row in which A's bits match.",
    why="A circuit's counts add up the rows, whatever the others read. No shot is thrown "
    "away, so each circuit gets every shot of its batch.",
)
def fold(rng: SeededRandom) -> Question:
    counts, outcome = random_counts(rng, 4, 14), rng.pick(["01", "10"])
    rows = (f"{key[2:]}  {key[:2]}  {count:5}" for key, count in counts.items())
    of_b = sum(count for key, count in counts.items() if key[:2] == outcome)
    return number(
        "Each joint outcome has been cut into a column for each circuit. "
        f"In how many shots did circuit A read `{outcome}`?",
        sum(count for key, count in counts.items() if key[2:] == outcome),
        {of_b: "Those are B's bits. Read the column that is headed A."},
        listing="\n".join(["A   B   shots", *rows]),
    )


@exercise(
    "Write the marginal",
    "Qiskit writes clbit 0 on the right, so clbit `k` is `outcome[-1 - k]`.",
    "The result follows the same rule: `clbits[0]` goes on the right. Add up equal keys.",
    why="The order of `clbits` matters, since it says which bit is the circuit's bit 0. Qiskit's "
    "`marginal_distribution` keeps that order, and `marginal_counts` does not.",
)
def marginalise(rng: SeededRandom, edition: int) -> Question:
    cases = [
        (random_counts(rng, width, most), rng.shuffled(range(width))[: rng.integer(1, width)])
        for width, most, _ in product((2, 3, 5), (1, 3, 8), range(5))
    ]
    if edition >= 3:
        # Bits in a row, with a gap, in reverse, and rotated; then a batch as wide as a real one.
        cases += [(random_counts(rng, 3, 7), bits) for bits in ([1, 2], [0, 2], [2, 0], [1, 2, 0])]
        cases.append((random_counts(rng, 12, 5), [7, 8, 9, 10, 11]))
    prompt = (
        "Write `marginalise(counts, clbits)`: the counts of those classical bits alone. As in "
        "Qiskit, the first bit is on the right: clbit 0 in `counts`, and `clbits[0]` in your keys. "
        "So with `clbits = [2, 0]`, the outcome `110` has the key `01`."
    )
    return coding(prompt, solutions.marginalise, cases)
