"""Lesson 9: lower bounds, and the fewest batches."""

from __future__ import annotations

from ..question import (
    Question,
    SeededRandom,
    exercise,
    number,
)


@exercise(
    6,
    "Work out the bound",
    "How many of these circuits can touch the zone in one batch?",
    "A circuit that has even one candidate elsewhere might never touch it.",
    why="A zone serves one circuit in each batch. So the circuits that cannot avoid it need a "
    "batch each. The real bound puts prices on all the zones at once, by the same reasoning.",
)
def bound(rng: SeededRandom) -> Question:
    wide, middle, small = rng.integer(2, 5), rng.integer(2, 6), rng.integer(3, 9)
    return number(
        "One zone is in demand. What is the largest lower bound on the batches that it proves?",
        wide + middle,
        {
            wide + middle + small: "The small circuits can go elsewhere.",
            wide + middle + small / 2: "The small circuits can go wholly elsewhere.",
            max(wide, middle): "Circuits of different sizes cannot share the zone either.",
        },
        listing=f"{wide} wide circuits: every candidate touches the zone\n"
        f"{middle} middling circuits: every candidate touches it\n"
        f"{small} small circuits: half of their candidates touch it",
    )


@exercise(
    9,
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
