"""Lesson 15: a real algorithm."""

from __future__ import annotations

from ..question import Question, SeededRandom, exercise, number


@exercise(
    "One step downhill",
    "The slope is half the difference: the energy at t + π/2, less the energy at t − π/2, over 2.",
    "Gradient descent moves against the slope: the new t is the old one less rate × slope.",
    why="The slope is (E(t + π/2) − E(t − π/2)) / 2, and the new angle is t − rate × slope. Each "
    "angle needs two circuits that wait for no other, which is why they pack so well.",
)
def parameter_shift(rng: SeededRandom) -> Question:
    theta, rate = rng.real(1.0, 2.0, 1), rng.pick([0.2, 0.3, 0.4])
    above, below = rng.shuffled([rng.real(0.1, 0.6, 2), rng.real(-0.7, -0.2, 2)])
    slope = (above - below) / 2
    return number(
        f"A circuit has one angle, t = {theta}. Its energy is {above:.2f} at t + π/2, and "
        f"{below:.2f} at t − π/2. Find the slope by the parameter-shift rule, and take one step of "
        f"gradient descent at a rate of {rate}. What is the new t? Give three decimals.",
        round(theta - rate * slope, 4),
        {
            slope: "That is the slope. Now take the step from t.",
            theta + rate * slope: "That step goes uphill. Subtract rate × slope from t.",
            theta - 2 * rate * slope: "The slope is half the difference of the two energies.",
            theta - slope: "Multiply the slope by the rate before you take the step.",
        },
        within=0.0011,
    )
