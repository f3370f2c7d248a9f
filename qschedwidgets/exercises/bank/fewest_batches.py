"""Lesson 9: lower bounds, and the fewest batches."""

from __future__ import annotations

import math

from ...base.words import listed
from ..question import Question, SeededRandom, exercise, number


@exercise(
    "Work out the bound",
    "How many of these circuits can touch the zone in one batch?",
    "A circuit that has even one candidate elsewhere might never touch it.",
    why="A zone serves one circuit in each batch. So the circuits that cannot avoid it need a "
    "batch each. The real bound puts prices on all the zones at once, by the same reasoning.",
)
def bound(rng: SeededRandom) -> Question:
    wide, middle, small = rng.integer(2, 5), rng.integer(2, 6), rng.integer(3, 9)
    return number(
        "A zone can serve only one circuit in each batch, and these circuits compete for one zone. "
        "How many batches does that prove to be needed, at the least?",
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
    "Work out a bound from prices",
    "A candidate's price is the sum of the prices of the zones that it touches. A circuit pays at "
    "least the price of its cheapest candidate.",
    "Add that up over all the circuits. A batch uses each zone once at most, so it pays 1 at most.",
    why="No batch pays more than 1, because it uses each zone at most once. Every circuit pays at "
    "least its cheapest candidate's price. So there are at least as many batches as the sum of "
    "those prices, and since batches are whole, the sum is rounded up.",
)
def price_bound(rng: SeededRandom) -> Question:
    while True:
        # Prices are counted in tenths, so that the rounding is exact.
        prices = dict(zip("PQR", rng.shuffled(rng.pick([(2, 3, 5), (1, 3, 6)])), strict=True))
        touched = [rng.shuffled(zones)[:2] for zones in (["PQ", "QR", "PR"], "PQR", ["P", "QR"])]
        counts = [rng.integer(2, 7) for _ in touched]
        paid = [[sum(prices[zone] for zone in zones) for zones in pair] for pair in touched]
        least, most = (
            sum(count * pick(pair) for count, pair in zip(counts, paid, strict=True)) / 10
            for pick in (min, max)
        )
        if least % 1 and least > 2 and math.ceil(most) > math.ceil(least):
            break
    rows = [
        f"{name:4}  {count:8}  {listed(first):15}  {listed(second)}"
        for name, count, (first, second) in zip("ABC", counts, touched, strict=True)
    ]
    return number(
        "The three zones have prices that add up to 1. Each type of circuit has two candidates, "
        "and the table lists the zones that each touches. What lower bound on the number of "
        "batches do these prices prove?",
        math.ceil(least),
        {
            least: "That is the sum of the prices. A number of batches is whole, so round it.",
            math.floor(least): "So many batches could not pay the whole sum. Round up.",
            math.ceil(most): "A circuit may take its cheaper candidate, so count that one.",
            most: "A circuit may take its cheaper candidate, so count that one.",
        },
        listing="\n".join(
            [
                "prices: " + ", ".join(f"{zone} {price / 10}" for zone, price in prices.items()),
                "",
                "type  circuits  first candidate  second candidate",
                *rows,
            ]
        ),
    )
