"""Lesson 16: real jobs."""

from __future__ import annotations

from ..question import Question, SeededRandom, choice, exercise, number


@exercise(
    "Shots of a packed job",
    "All batches of one job take the same number of shots.",
    "The pub that asks for the most decides, and its copies share its shots. Round up.",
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
    "Collect the job later",
    "The device returns each batch's joint shots. What says which bits belong to which circuit?",
    "Would scheduling again, with tomorrow's calibration, give the same batches?",
    why="The file from `job.save(path)` holds the ids of what was sent, and which bits belong to "
    "which circuit. `qs.load_job(path, service)` fetches the shots and splits them, and nothing is "
    "sent or paid for again.",
)
def collect_later(rng: SeededRandom) -> Question:
    return choice(
        rng,
        "You have sent a packed job to a real device, and it will wait in the queue until "
        "tomorrow. What is the safe way to get each circuit's counts then?",
        "Keep the file from job.save(path), and open it with qs.load_job(path, service)",
        {
            "Keep the job's id, and fetch its result with service.job(id).result()": (
                "That gives each batch's joint shots, but not which bits belong to which circuit."
            ),
            "Keep the circuits and the seed, and call sampler.run(circuits) again tomorrow": (
                "That sends a second job, which waits in the queue and is paid for again."
            ),
            "Keep the notebook open overnight, and call job.result() in the morning": (
                "A kernel may not last the night. Binder stops one after ten idle minutes."
            ),
        },
    )


@exercise(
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
