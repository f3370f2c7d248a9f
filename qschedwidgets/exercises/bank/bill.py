"""Lesson 11: shots and the bill."""

from __future__ import annotations

from ..question import Question, SeededRandom, exercise, number


@exercise(
    "What the bill saves",
    "Work out the two bills. Unpacked, every circuit is a batch of its own.",
    "Each bill is 2 seconds, plus batches × shots × the time of a shot. Divide one by the other.",
    why="A job can hold any number of batches, so its fixed charge is paid once either way. "
    "Packing divides only the time of the shots. So the bill falls by less than the batches do.",
)
def billed_saving(rng: SeededRandom) -> Question:
    batches, per_batch, shots = rng.integer(2, 5), rng.integer(5, 12), rng.pick([1000, 2000, 4000])
    circuits, seconds = batches * per_batch, shots * 0.00025
    return number(
        f"{circuits} circuits pack into {batches} batches, and each needs {shots:,} shots. A shot "
        "takes 0.25 ms. Packed or not, you send one job, which is billed 2 seconds plus the time "
        "of its shots. How many times smaller is the packed bill? Give one decimal.",
        round((2 + circuits * seconds) / (2 + batches * seconds), 2),
        {
            per_batch: "That is the saving in batches. The job's 2 seconds do not shrink.",
            circuits
            * (2 + seconds)
            / (2 + batches * seconds): "Unpacked circuits can share one job too.",
            (circuits - batches) * seconds: "That is the seconds saved. Divide the two bills.",
        },
        within=0.06,
    )


@exercise(
    "Share out the shots",
    "A circuit that has k of the places gets k shots from each execution.",
    "Try each way to divide the places between A and B. The circuit that finishes last decides.",
    why="The device bills executions, however full the chip is. So give out the places in "
    "proportion to the shots, and both circuits finish at about the same time.",
)
def share_shots(rng: SeededRandom) -> Question:
    few, many, executions = rng.integer(1, 2), rng.integer(4, 7), 60 * rng.integer(3, 12)
    places, a, b = few + many, few * executions, many * executions
    return number(
        f"A batch has {places} places, and each suits either circuit. A needs {a:,} shots, and B "
        f"needs {b:,}. You may place a circuit several times. What is the least number of "
        "executions of one such batch that gives both their shots?",
        executions,
        {
            b / (places // 2): "That is with equal shares. Give B more places than A.",
            b / (places - places // 2): "That is with equal shares. Give B more places than A.",
            b: "That places each circuit once, and leaves the other places empty.",
            a + b: "That runs one circuit after the other, once each.",
        },
        within=0.5,
    )
