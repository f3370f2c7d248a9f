"""The second edition's exercises: the bill, shared shots, idle time, and trust in the estimate."""

from __future__ import annotations

import math

from .question import Dice, Question, choice, exercise, number


@exercise(
    1,
    "What the bill saves",
    "Work out the two bills. Unpacked, every circuit is a batch of its own.",
    "Each bill is 2 seconds, plus batches × shots × the time of a shot. Divide one by the other.",
    why="A job can hold any number of batches, so its fixed charge is paid once either way. "
    "Packing divides only the rest. So the bill falls by less than the number of batches does.",
    edition=2,
)
def billed_saving(dice: Dice) -> Question:
    batches, each, shots = dice.whole(2, 5), dice.whole(5, 12), dice.pick([1000, 2000, 4000])
    circuits, one = batches * each, shots * 0.00025
    return number(
        f"{circuits} circuits pack into {batches} batches, and each needs {shots:,} shots. A shot "
        "takes 0.25 ms. Packed or not, you send one job, which is billed 2 seconds plus the time "
        "of its shots. How many times smaller is the packed bill? Give one decimal.",
        round((2 + circuits * one) / (2 + batches * one), 2),
        {
            each: "That is the saving in batches. The job's 2 seconds do not shrink.",
            circuits * (2 + one) / (2 + batches * one): "Unpacked circuits can share one job too.",
            (circuits - batches) * one: "That is the seconds saved. Divide the two bills.",
        },
        within=0.06,
    )


@exercise(
    6,
    "Share out the shots",
    "A circuit that has k of the places gets k shots from each execution.",
    "Try each way to divide the places between A and B. The circuit that finishes last decides.",
    why="The device bills executions, however full the chip is. So give out the places in "
    "proportion to the shots, and both circuits finish at about the same time.",
    edition=2,
)
def share_shots(dice: Dice) -> Question:
    few, many, each = dice.whole(1, 2), dice.whole(4, 7), 60 * dice.whole(3, 12)
    places, a, b = few + many, few * each, many * each
    return number(
        f"A batch has {places} places, and each suits either circuit. A needs {a:,} shots, and B "
        f"needs {b:,}. You may place a circuit several times. What is the least number of "
        "executions of one such batch that gives both their shots?",
        each,
        {
            b / (places // 2): "That is with equal shares. Give B more places than A.",
            b / (places - places // 2): "That is with equal shares. Give B more places than A.",
            b: "That places each circuit once, and leaves the other places empty.",
            a + b: "That runs one circuit after the other, once each.",
        },
        within=0.5,
    )


@exercise(
    7,
    "The price of waiting",
    "The qubit waits from the end of its own gate until the measurement starts.",
    "A 1 survives a wait of t with chance `exp(-t / T1)`. Both times must be in the same unit.",
    why="No gate touches the qubit while it waits, so a score that counts only gates and readouts "
    "misses this loss. `idle=True` counts it.",
    edition=2,
)
def idle_wait(dice: Dice) -> Question:
    gates, length, t1 = dice.whole(20, 40), dice.pick([400, 500, 600]), 10 * dice.whole(6, 14)
    wait = gates * length / 1000
    return number(
        f"After its last gate a qubit holds a 1. It then waits while {gates} gates of {length} ns "
        f"run, one after another, elsewhere in its circuit. Its T1 is {t1} µs. What is the chance "
        "that it has decayed to 0 by the time it is measured? Give three decimals.",
        round(1 - math.exp(-wait / t1), 4),
        {
            math.exp(-wait / t1): "That is the chance that it is still 1.",
            wait / t1: "That is t / T1, which is near enough only for a much shorter wait.",
            1 - math.exp(-length / 1000 / t1): "That is the wait for one gate.",
            1: "A microsecond is 1,000 nanoseconds.",
        },
        within=0.0011,
    )


@exercise(
    8,
    "How far to trust the estimate",
    "The runs tested three things: the level, the order of circuits, and the order of layouts.",
    "Which of the three had a strong rank correlation?",
    why="On these runs the estimate put different circuits in nearly the right order. It was too "
    "hopeful on average, and it did not tell a circuit's good runs from its bad ones.",
    edition=2,
)
def trust_estimate(dice: Dice) -> Question:
    poor, good = dice.real(0.5, 0.62, 2), dice.real(0.84, 0.92, 2)
    return choice(
        dice,
        f"Circuit A's estimated success is {good:.2f} on its best layout, and {good - 0.02:.2f} on "
        f"its second best. Circuit B's is {poor:.2f}. Going by the hardware runs in this lesson, "
        "which is the safest bet?",
        "A does better than B",
        {
            "A does at least as well as its estimate": "Most of the runs fell short of theirs.",
            "A does better on its best layout than on its second": (
                "Among runs of one circuit, the estimate hardly followed the result."
            ),
            "B does as well as A": "Between circuits, the estimate's order mostly held.",
        },
    )
