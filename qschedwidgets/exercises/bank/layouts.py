"""Lesson 2: scores, layouts and candidates."""

from __future__ import annotations

from .. import solutions
from ..question import Question, SeededRandom, choice, coding, exercise


@exercise(
    "Write the score",
    "The circuit succeeds only if every operation does.",
    "Multiply the `1 - error` terms. The score is what is left of 1.",
    why="Errors are taken to be independent, so the chances of success multiply. Adding the "
    "errors is near enough when they are tiny, but can pass 1.",
)
def score(rng: SeededRandom, edition: int) -> Question:
    cases = [([rng.real(0.001, 0.3) for _ in range(size)],) for size in list(range(1, 8)) * 3]
    if edition >= 3:
        error = rng.real(0.05, 0.3)
        cases += [
            ([error] * 3,),  # equal errors each count
            ([0.0, error],),
            ([error, 1.0, error],),
            ([rng.real(0.001, 0.02) for _ in range(25)],),  # as many as a real circuit has
        ]
    prompt = (
        "Write `score(errors)`. It takes a list with the error of each operation, and returns the "
        "chance that at least one of them fails."
    )
    return coding(prompt, solutions.score, cases)


@exercise(
    "Predict the best layout",
    "Every operation is a chance to fail. Which error is met most often?",
    "For small errors, the score is close to their sum: gates × gate error + both readout errors.",
    why="The score counts each operation every time that it runs. In a deep circuit the couplers "
    "matter most, and in a shallow one the readout. So each circuit has its own best layout.",
)
def best_layout(rng: SeededRandom) -> Question:
    while True:
        gates = rng.integer(2, 14)
        rates = [(rng.real(0.004, 0.02), rng.real(0.005, 0.06)) for _ in range(3)]
        scores = [solutions.score([gate] * gates + [readout] * 2) for gate, readout in rates]
        best = scores.index(min(scores))
        if sorted(scores)[1] - min(scores) > 0.012 and rates[best][1] > min(r for _, r in rates):
            break
    lines = [
        f"{n}: coupler error {g:.3f}, readout error {r:.3f}"
        for n, (g, r) in zip("ABC", rates, strict=True)
    ]
    return choice(
        rng,
        f"A circuit has {gates} two-qubit gates, and then measures its two qubits. Each of "
        "them has the readout error that is listed. Which layout scores best?",
        f"Layout {'ABC'[best]}",
        {
            f"Layout {'ABC'[i]}": f"It scores {scores[i]:.3f}, and another scores lower."
            for i in range(3)
            if i != best
        },
        {
            f"Layout {name}": "Chose the best readout, though the gates matter more."
            if readout == min(r for _, r in rates)
            else "Chose neither the best score nor the best readout."
            for name, (_, readout) in zip("ABC", rates, strict=True)
        },
        listing="\n".join(lines),
    )


@exercise(
    "Write the cut-off",
    "Epsilon is measured from the best score, which is the lowest.",
    "Keep position `i` when `scores[i] <= min(scores) + epsilon`.",
    why="The cut-off is measured from each circuit's best score. So a long circuit and a short "
    "one each keep their best layouts, and an epsilon of 0 still keeps one.",
)
def candidates(rng: SeededRandom, edition: int) -> Question:
    # Sixty-fourths are exact in binary, so that no case hangs on rounding.
    cases = [
        ([rng.integer(2, 14) / 64 for _ in range(size)], rng.integer(0, 4) / 64)
        for size in list(range(1, 7)) * 6
    ]
    if edition >= 3:
        best = rng.integer(4, 12)
        # Ties, scores exactly on the cut-off, a best score that comes last, and a gradual rise.
        for above in ([0, 0], [2, 5, 0], [3, 2, 9, 2, 0], [0, 2, 4, 6], [1, 2, 0, 1, 2, 1, 3]):
            cases += [([(best + n) / 64 for n in above], epsilon / 64) for epsilon in (0, 2)]
    prompt = (
        "Write `candidates(scores, epsilon)`. It returns the positions of the layouts that score "
        "no more than epsilon above the best."
    )
    return coding(prompt, solutions.candidates, cases)
