"""Lesson 14: a real algorithm."""

from __future__ import annotations

from ..question import (
    Question,
    SeededRandom,
    choice,
    exercise,
    number,
)


@exercise(
    10,
    "Shots of a packed job",
    "All batches of one job take the same number of shots.",
    "The hungriest pub decides, and its copies share the work. Round up.",
    why="The job takes the largest count that any copy needs. Pubs that asked for fewer get just "
    "their own number back, so group pubs of like size to waste little.",
)
def job_shots(rng: SeededRandom) -> Question:
    few, many, copies = 100 * rng.integer(1, 9), 300 * rng.integer(5, 15) + 100, 3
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
def morning_after(rng: SeededRandom) -> Question:
    return choice(
        rng,
        "You submit a plan's batches, and the job will finish tomorrow. What do you keep?",
        "The saved plan, and the job's id",
        {
            "The circuits and the seed, to schedule again": "The calibration will have changed.",
            "Only the job's id": "That gives joint shots, but not whose bits they are.",
            "The kernel, left running": "Binder stops after ten idle minutes.",
        },
    )
