"""Lesson 8: the integer linear program."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product

from ...base.words import listed
from .. import solutions
from ..practice import (
    chip,
    draw_layouts,
    gap,
    layouts_apart,
    random_layout,
)
from ..question import Question, SeededRandom, choice, coding, exercise


@exercise(
    "Write the zone constraint",
    "A layout that uses both ends of a coupler touches it once, and that is allowed.",
    "For each coupler, count the layouts that touch it, not the qubits. No count may pass 1.",
    why="Two layouts are within distance 1 exactly when both touch some coupler. So one short "
    "constraint for each coupler replaces one for each overlapping pair.",
)
def allowed(rng: SeededRandom, edition: int) -> Question:
    couplers = [list(pair) for pair in chip().couplers]
    cases = [
        ([random_layout(rng, size) for _ in range(count)],)
        for count, size, _ in product((1, 2, 3), (1, 2, 3), range(12))
    ]
    if edition >= 3:
        for a, b in (couplers[0], rng.pick(couplers), couplers[-1]):
            far = rng.pick([q for q in range(chip().num_qubits) if gap([q], [a, b]) > 2])
            # One coupler alone is crowded, by layouts that are not next to each other in the list.
            cases += [([[a], [far], [b]],), ([[far], [b], [a]],), ([[a, b], [far], [a, b]],)]
        cases += [(layouts_apart(rng, (3, 3), apart),) for apart in (0, 1, 2)]
    prompt = (
        "Write `allowed(layouts, couplers)`: True if no zone is touched by two layouts. The buffer "
        "is 1, so each coupler is a zone, and a layout touches it by using either of its qubits."
    )
    return coding(prompt, solutions.allowed, cases, {"couplers": couplers})


_VARIABLES = ("x_0a", "x_0b", "x_1a", "x_1b", "x_2a", "x_2b")
_BY_CIRCUIT = (_VARIABLES[:2], _VARIABLES[2:4], _VARIABLES[4:])


def _broken(chosen: Sequence[str], limits: Sequence[Sequence[str]]) -> Sequence[str]:
    """The first constraint in which two chosen variables meet, if there is one."""
    return next((limit for limit in limits if len({*limit} & {*chosen}) > 1), ())


def _random_program(rng: SeededRandom) -> tuple[dict[str, int], list[list[str]]]:
    """Each variable's cost in hundredths, and the variables of each of three zones."""
    drawn = rng.shuffled(range(2, 16))
    costs = [cost for first in (0, 2, 4) for cost in sorted(drawn[first : first + 2])]
    zones = [
        sorted(rng.pick(pair) for pair in rng.shuffled(_BY_CIRCUIT)[:size]) for size in (2, 2, 3)
    ]
    return dict(zip(_VARIABLES, costs, strict=True)), zones


@exercise(
    "Solve the program by hand",
    "Each chosen variable adds nearly 1, and all the costs together are less than 1. So any three "
    "circuits are worth more than any two.",
    "Cross out each option that breaks a constraint. Of those left, take the one with the most "
    "circuits, and then the lowest cost.",
    why="Placing one more circuit is worth more than any saving in cost. Taking the cheapest "
    "candidates first can block a circuit, so the program has to weigh all the choices together.",
)
def solve_ilp(rng: SeededRandom) -> Question:
    while True:
        costs, zones = _random_program(rng)
        cheapest_first: list[str] = []
        for variable in sorted(costs, key=costs.__getitem__):
            if not _broken([*cheapest_first, variable], [*_BY_CIRCUIT, *zones]):
                cheapest_first.append(variable)
        triples = sorted((sum(costs[v] for v in t), t) for t in product(*_BY_CIRCUIT))
        feasible = [(cost, triple) for cost, triple in triples if not _broken(triple, zones)]
        distinct = not any({*a} <= {*b} or {*b} <= {*a} for a, b in combinations(zones, 2))
        has_one_optimum = len(feasible) > 1 and feasible[0][0] < feasible[1][0]
        if distinct and has_one_optimum and len(cheapest_first) == 2:
            break

    def worth(chosen: Sequence[str]) -> str:
        return f"{sum(100 - costs[v] for v in chosen) / 100:.2f}"

    cheapest, second_best = triples[0][1], feasible[1][1]
    wrong = {
        listed(sorted(cheapest_first)): (
            f"That is what taking the cheapest first gives. It is worth {worth(cheapest_first)}, "
            "and any three circuits that fit are worth more.",
            "Took the cheapest first.",
        ),
        listed(cheapest): (
            f"That breaks the constraint `{' + '.join(_broken(cheapest, zones))} ≤ 1`.",
            "Broke a zone's constraint.",
        ),
        listed(second_best): (
            f"That breaks no constraint, and is worth {worth(second_best)}. Another is worth more.",
            "Chose three that fit, but not the cheapest three.",
        ),
    }
    program = [
        "variable  " + "  ".join(_VARIABLES),
        "cost      " + "  ".join(f"{costs[v] / 100:.2f}" for v in _VARIABLES),
        "",
        "maximise    the sum of (1 − cost) × x, where each x is 0 or 1",
        "subject to",
        *(f"  circuit {n}:  {' + '.join(pair)} ≤ 1" for n, pair in enumerate(_BY_CIRCUIT)),
        *(f"  zone {n}:     {' + '.join(zone)} ≤ 1" for n, zone in zip("PQR", zones, strict=True)),
    ]
    return choice(
        rng,
        "Three new circuits have two candidates each. A variable is 1 if its candidate is in the "
        "batch. Which variables are 1 in the best solution of this program?",
        listed(feasible[0][1]),
        {option: reply for option, (reply, _) in wrong.items()},
        {option: label for option, (_, label) in wrong.items()},
        listing="\n".join(program),
    )


@exercise(
    "Find the flaw: the constraint",
    "The constraint is there whether or not B is chosen.",
    "Set B to 0. Can A and C both be 1?",
    why="A and C fit together, but the sum forbids them because each overlaps B, which is not "
    "even used. One constraint for each zone forbids exactly the overlapping pairs.",
)
def flaw_ilp(rng: SeededRandom) -> Question:
    while True:
        a, b, c = (random_layout(rng, 3) for _ in range(3))
        if gap(a, b) == gap(b, c) == 1 < gap(a, c):
            break
    return choice(
        rng,
        "The paper's ILP has a constraint for each candidate. It lists that candidate and all that "
        "overlap it, and allows just one of the list to be chosen. Here B overlaps both A and C. "
        "So B's constraint is `A + B + C ≤ 1`. The buffer is 1. What goes wrong?",
        "It forbids A with C, which is a valid batch",
        {
            "It allows A with B, which overlap": "That sums to 2, so it is forbidden, rightly.",
            "It forbids B alone": "That sums to 1, which is allowed.",
            "It allows all three": "That sums to 3.",
        },
        picture=lambda: draw_layouts([a, b, c]),
    )
