"""Lessons 7 to 10: results, the paper's figures, trade-offs and real jobs."""

from __future__ import annotations

import math
from itertools import product
from typing import Any

from ..circuits.paper import TABLE_2
from . import solutions
from .question import DECIMALS, Dice, Question, choice, close, coding, exercise, number


def _counts(dice: Dice, width: int, most: int) -> dict[str, int]:
    keys = dice.shuffled("".join(bits) for bits in product("01", repeat=width))[:most]
    return {key: dice.whole(1, 99) for key in sorted(keys)}


@exercise(
    7,
    "Fold by hand",
    "B's bits do not matter here. Cover them up.",
    "Add the shots of every row in which A's bits match.",
    why="A marginal sums over all that the other circuits did. No shot is thrown away, so each "
    "circuit gets every shot of its batch.",
)
def fold(dice: Dice) -> Question:
    counts, own = _counts(dice, 4, 14), dice.pick(["01", "10"])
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
def marginalise(dice: Dice) -> Question:
    def rule(got: Any, expected: dict[str, int], counts: dict[str, int], clbits: Any) -> str | None:
        if isinstance(got, dict) and {key: n for key, n in got.items() if n != 0} == expected:
            return None
        if not isinstance(got, dict) or not all(type(n) is int for n in got.values()):
            return "A marginal is a dictionary from bitstrings to whole numbers."
        if sum(got.values()) != sum(counts.values()):
            return "No shot may be lost: outcomes that agree on these bits add up."
        return "Clbit 0 is on the right of an outcome, and `clbits[0]` is on the right of a key."

    cases = [
        (_counts(dice, width, most), dice.shuffled(range(width))[: dice.whole(1, width)])
        for width, most, _ in product((2, 3, 5), (1, 3, 8), range(5))
    ]
    prompt = (
        "Write `marginalise(counts, clbits)`: the counts of those classical bits alone. As in "
        "Qiskit, the first bit is on the right: clbit 0 in `counts`, and `clbits[0]` in your keys. "
        "So with `clbits = [2, 0]`, the outcome `110` has the key `01`."
    )
    return coding(prompt, solutions.marginalise, cases, rule)


@exercise(
    7,
    "Write the fidelity",
    "Turn the counts into fractions first. An outcome that is missing has chance 0.",
    "Add up `sqrt(p * q)` over the outcomes, and then square the sum.",
    why="If a circuit has one ideal outcome, its fidelity is the fraction of shots that gave it. "
    "That is why mirrored circuits are handy: their fidelity is their share of all zeros.",
)
def fidelity(dice: Dice) -> Question:
    def rule(got: Any, expected: float, counts: Any, ideal: Any) -> str | None:
        if close(got, expected, DECIMALS):
            return None
        if close(got, math.sqrt(expected), DECIMALS):
            return "The sum must be squared."
        return "The fidelity is (Σ √(p q))², with p the share of shots and q the ideal chance."

    cases = []
    for width, size, _ in product((1, 2, 3), (1, 2, 4), range(3)):
        keys = list(_counts(dice, width, size))
        cases.append((_counts(dice, width, 5), dict.fromkeys(keys, 1 / len(keys))))
    prompt = "Write `fidelity(counts, ideal)`: the Hellinger fidelity to the ideal chances."
    return coding(prompt, solutions.fidelity, cases, rule)


@exercise(
    8,
    "Find the flaw: the table",
    "Read down each column. What should happen as circuits grow?",
    "Two cells agree to four digits.",
    why="The 5-qubit figure for running alone repeats the 3-qubit one. The paper's own Table 1 "
    "gives 0.944 for that circuit's best layout, so it looks like a slip in copying.",
)
def flaw_table(dice: Dice) -> Question:
    rows = (f"{n:6}  {packed:.4f}  {alone:.4f}" for n, (packed, alone) in TABLE_2.items())
    falls = "It is lower than the row above, as it should be, and near its neighbour."
    return choice(
        dice,
        "These are the fidelities in the paper's Table 2. Which cell is suspect?",
        "5 qubits, alone",
        dict.fromkeys(["5 qubits, packed", "7 qubits, alone", "10 qubits, packed"], falls),
        listing="\n".join(["qubits  packed  alone", *rows]),
    )


@exercise(
    8,
    "The size of shot noise",
    "A fraction F of N shots has a standard error of √(F (1 − F) / N).",
    "A 95% interval reaches 1.96 standard errors each way.",
    why="At a few thousand shots, the interval is about as wide as the loss from packing. Halving "
    "it takes four times the shots.",
)
def shot_noise(dice: Dice) -> Question:
    value, shots = dice.real(0.65, 0.9, 2), 100 * dice.whole(5, 20)
    error = math.sqrt(value * (1 - value) / shots)
    return number(
        f"A mirrored circuit has a fidelity of {value} over {shots} shots. How far does its 95% "
        "interval reach on each side? Give three decimals.",
        round(1.96 * error, 4),
        {error: "That is one standard error.", 3.92 * error: "That is the whole width."},
        within=0.0011,
    )


@exercise(
    9,
    "The least epsilon",
    "Epsilon is how far each circuit may fall from its own best score.",
    "One of them must leave the left. Which one loses less by moving?",
    why="Sharing needs only one circuit to move, so epsilon need cover only the smaller loss.",
)
def least_epsilon(dice: Dice) -> Question:
    a, b = dice.real(0.03, 0.08), dice.real(0.1, 0.2)
    loss_a, loss_b = dice.shuffled([dice.real(0.011, 0.03), dice.real(0.04, 0.07)])
    return number(
        "The chip has room for one circuit on the left and one on the right. These are the scores. "
        "What is the least epsilon at which A and B share a batch?",
        min(loss_a, loss_b),
        {max(loss_a, loss_b): "Only one has to move.", loss_a + loss_b: "Epsilon is per circuit."},
        within=0.0004,
        listing=f"   left   right\nA  {a:.3f}  {a + loss_a:.3f}\nB  {b:.3f}  {b + loss_b:.3f}",
    )


@exercise(
    9,
    "Choose the buffer",
    "With no idle qubit, the added error is the strength itself.",
    "Each idle qubit multiplies it by the decay. Count until it is low enough.",
    why="In this model the error is strength × decay to the power of the buffer. Both numbers are "
    "assumptions: measure your own device before you trust the answer.",
)
def choose_buffer(dice: Dice) -> Question:
    strength, decay, buffer = dice.real(0.02, 0.08), dice.pick([0.2, 0.25, 0.4]), dice.whole(1, 4)
    limit = float(f"{1.4 * strength * decay**buffer:.2g}")
    return number(
        f"Assume crosstalk of strength {strength} and decay {decay}. What is the least buffer at "
        f"which one nearby gate adds an error below {limit:.2g}?",
        buffer,
        {buffer + 1: "That is the distance. The buffer counts the idle qubits in between."},
    )


@exercise(
    9,
    "Predict the wait",
    "The oldest circuits go first, and a batch cannot be joined once it has started.",
    "Count the full batches that run before the last circuit's own.",
    why="Packing divides the wait by about the number of circuits in a batch. Since the oldest "
    "circuit is always taken, nobody waits longer than with one circuit at a time.",
)
def queue_wait(dice: Dice) -> Question:
    each, minutes = dice.whole(2, 5), dice.whole(2, 9)
    ahead = dice.whole(2, 6)
    circuits = each * ahead + dice.whole(1, each)
    return number(
        f"{circuits} circuits arrive together at an idle device. A batch holds {each}, and "
        f"takes {minutes} minutes. How many minutes pass before the last circuit starts?",
        ahead * minutes,
        {
            (ahead + 1) * minutes: "That is when it ends.",
            (circuits - 1) * minutes: "That is the wait with one circuit at a time.",
        },
    )


@exercise(
    10,
    "Shots of a packed job",
    "All batches of one job take the same number of shots.",
    "The hungriest pub decides, and its copies share the work. Round up.",
    why="The job takes the largest count that any copy needs. Pubs that asked for fewer get just "
    "their own number back, so group pubs of like size to waste little.",
)
def job_shots(dice: Dice) -> Question:
    few, many, copies = 100 * dice.whole(1, 9), 300 * dice.whole(5, 15) + 100, 3
    return number(
        f"One pub asks for {few} shots and another for {many}. With `copies={copies}`, how many "
        "shots does `PackingSampler` ask the device for?",
        many // copies + 1,
        {many // copies: "That falls just short.", many: "The copies share the shots."},
    )


@exercise(
    10,
    "The morning after",
    "The result holds each batch's joint shots. What says which bits are whose?",
    "Would scheduling again with tomorrow's calibration give the same batches?",
    why="A plan depends on the day's calibration, so it cannot be made again later. The saved plan "
    "holds all that `split` needs, and the job's id fetches the shots.",
)
def morning_after(dice: Dice) -> Question:
    return choice(
        dice,
        "You submit a plan's batches, and the job will finish tomorrow. What do you keep?",
        "The saved plan, and the job's id",
        {
            "The circuits and the seed, to schedule again": "The calibration will have changed.",
            "Only the job's id": "That gives joint shots, but not whose bits they are.",
            "The kernel, left running": "Binder stops after ten idle minutes.",
        },
    )
