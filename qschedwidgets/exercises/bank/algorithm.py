"""Lesson 14: a real algorithm."""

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
    "One step downhill",
    "The slope is half the difference: the energy at θ + π/2, less the energy at θ − π/2, over 2.",
    "Gradient descent moves against the slope: the new θ is the old one less rate × slope.",
    why="The slope is (E(θ + π/2) − E(θ − π/2)) / 2, and the new angle is θ − rate × slope. Each "
    "angle needs two circuits that wait for no other, which is why they pack so well.",
)
def parameter_shift(rng: SeededRandom) -> Question:
    theta, rate = rng.real(1.0, 2.0, 1), rng.pick([0.2, 0.3, 0.4])
    above, below = rng.shuffled([rng.real(0.1, 0.6, 2), rng.real(-0.7, -0.2, 2)])
    slope = (above - below) / 2
    return number(
        f"A circuit has one angle, θ = {theta}. Its energy is {above:.2f} at θ + π/2, and "
        f"{below:.2f} at θ − π/2. Find the slope by the parameter-shift rule, and take one step of "
        f"gradient descent at a rate of {rate}. What is the new θ? Give three decimals.",
        round(theta - rate * slope, 4),
        {
            slope: "That is the slope. Now take the step from θ.",
            theta + rate * slope: "That step goes uphill. Subtract rate × slope from θ.",
            theta - 2 * rate * slope: "The slope is half the difference of the two energies.",
            theta - slope: "Multiply the slope by the rate before you take the step.",
        },
        within=0.0011,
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
        "You have sent a job through `PackingSampler`, and it will wait in the queue until "
        "tomorrow. How do you get each circuit's counts then?",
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
