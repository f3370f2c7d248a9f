"""Lesson 10: the whole-plan search, and the choice of epsilon."""

from __future__ import annotations

from ..question import Question, SeededRandom, exercise, number


@exercise(
    "The least epsilon",
    "Epsilon is how far each circuit may fall from its own best score.",
    "One of them must leave the left. Which one loses less by moving?",
    why="Sharing needs only one circuit to move, so epsilon need cover only the smaller loss.",
)
def least_epsilon(rng: SeededRandom) -> Question:
    a, b = rng.real(0.03, 0.08), rng.real(0.1, 0.2)
    loss_a, loss_b = rng.shuffled([rng.real(0.011, 0.03), rng.real(0.04, 0.07)])
    return number(
        "The chip has room for one circuit on the left and one on the right. These are the scores. "
        "What is the least epsilon at which A and B share a batch?",
        min(loss_a, loss_b),
        {max(loss_a, loss_b): "Only one has to move.", loss_a + loss_b: "Epsilon is per circuit."},
        within=0.0004,
        listing=f"   left   right\nA  {a:.3f}  {a + loss_a:.3f}\nB  {b:.3f}  {b + loss_b:.3f}",
    )
