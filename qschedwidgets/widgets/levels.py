"""The levels of the packing game, and the goals that earn its stars."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..base.errors import plural
from ..scheduling.plan import Plan
from ..scheduling.puzzle import Puzzle


@dataclass(frozen=True)
class Level:
    """One new idea. Its circuits are real amplitudes of these `widths`.

    Attributes:
        title: The idea, in a few words.
        task: Said before play.
        tip: The first hint.
        moral: Said afterwards. The tests hold each of these texts to the real scheduler.
        widths: In qubits.
        device: A fake backend's name.
        buffer: As for `schedule`.
        epsilon: None allows any layout, in a single batch.
        slack: How far above par's cost the third star may be, as a share of it.
        greedy: Whether greedy's plan is shown too. It is not, until a level has said what it is.
    """

    title: str
    task: str
    tip: str
    moral: str
    widths: tuple[int, ...]
    device: str = "kolkata"
    buffer: int = 1
    epsilon: float | None = None
    slack: float = 0.0
    greedy: bool = False


LEVELS = (
    Level(
        "The quiet spot",
        "Circles are qubits, and lines are the couplers that join them. Pale ones are quiet and "
        "dark ones are noisy. Drag the circuit onto the chip. Its score is the chance that "
        "something goes wrong: where is that lowest?",
        "Look for four pale qubits in a row, with pale couplers between them.",
        "The same circuit fails about four times as often on the worst qubits as on the best.",
        (4,),
        buffer=0,
    ),
    Level(
        "Two circuits want it",
        "Both circuits must run at once, and a qubit can serve only one. Who gets the quiet spot? "
        "Keep the cost low: it adds up the scores, each times the size on its circuit's card.",
        "Try it both ways round. The larger circuit counts for more.",
        "What is quiet for one circuit is quiet for all, so they want the same qubits. One has "
        "to give way, and it costs least if that is the smaller.",
        (3, 6),
        buffer=0,
    ),
    Level(
        "The buffer",
        "Circuits side by side can disturb each other. So now one idle qubit must lie between "
        "them. That gap is the buffer, and a grey halo shows it round each circuit.",
        "Place the large circuit first, and see what its halo leaves.",
        "A circuit takes up more than its own qubits. Without the buffer, these two would sit "
        "side by side at a lower cost.",
        (4, 7),
    ),
    Level(
        "A dead coupler",
        "This is another chip, and a ✖ is a coupler that does not work. No circuit can lie "
        "across one.",
        "A long circuit needs an unbroken path. Find room for that one first.",
        "A dead coupler takes away every place that crosses it, however quiet the qubits at "
        "its ends. Chips change from day to day, so plans must too.",
        (5, 9),
        device="cairo",
    ),
    Level(
        "Epsilon",
        "New rule: a score may be at most 0.02 above that circuit's best. That margin is epsilon, "
        "and it sets the cut-off. Circuits that run together are a batch. If there is no room, "
        "open a second batch, which runs afterwards.",
        "Two of the three can share a batch. The third needs its own.",
        "With any place allowed, all three fit in one batch. Epsilon pays a second batch to "
        "keep each circuit near its best: time for quality.",
        (3, 5, 6),
        epsilon=0.02,
    ),
    Level(
        "Greedy's trap",
        "These three do fit in one batch, with epsilon at 0.02. A method called greedy takes the "
        "cheapest places first, and that will not get you there.",
        "The largest circuit has the fewest candidates, the places that epsilon allows. Start "
        "with it.",
        "Greedy gives the quiet spot to the cheapest pair, and then has no room for the third. "
        "A worse place for one circuit can save a whole batch.",
        (3, 4, 5),
        epsilon=0.02,
        greedy=True,
    ),
    Level(
        "The fewest batches",
        "Six circuits, and epsilon is 0.05. How few batches can you manage?",
        "Put the two largest in different batches, and fill the gaps with small ones.",
        "Small circuits are what fills the gaps. Greedy uses them up in its first batch, and so "
        "needs one batch more than planning all batches together does.",
        (3, 4, 4, 5, 6, 8),
        epsilon=0.05,
        slack=0.03,
        greedy=True,
    ),
    Level(
        "A large chip",
        "156 qubits, but some are too noisy for epsilon 0.05. Fit all eight circuits in as few "
        "batches as you can.",
        "Start with the largest, and keep each close to an edge or to another's halo.",
        "Each of these circuits has over a hundred candidates. That is why a program does the "
        "packing, and it follows the rules that you just did.",
        (5, 6, 7, 8, 9, 10, 11, 12),
        device="fez",
        epsilon=0.05,
        slack=0.08,
        greedy=True,
    ),
)

OWN_CIRCUITS = Level(
    "Your own circuits",
    "Drag each circuit onto the chip. Use as few batches as you can, and then lower the cost.",
    "Start with the largest circuit.",
    "",
    (),
    slack=0.03,
    greedy=True,
)

OPENED_PLAN = replace(
    OWN_CIRCUITS,
    title="The plan that you opened",
    task="Move its circuits. Can you do with fewer batches, or at a lower cost?",
)

_NEAR = 0.15  # the second star's slack, where there is only one batch to have


def goals(puzzle: Puzzle, level: Level) -> list[dict[str, Any]]:
    """One for each star: a text, the most `batches`, and the cost to be `below`."""
    par = puzzle.par
    batches = len(par.batches)
    cost = "cost" if len(puzzle.workload) > 1 else "score"  # for one circuit they are the same

    # A low cost earns nothing in more batches than par has, so the text has to name both.
    in_batches = f", in {plural(batches, 'batch')}" if puzzle.room > 1 else ""

    def within(slack: float) -> dict[str, Any]:
        """Costs are shown to three places, and a goal is met if it looks met."""
        shown = round(par.cost * (1 + slack), 3)
        text = f"A {cost} of {shown:.3f} or less{in_batches}"
        return {"text": text, "batches": batches, "below": shown + 0.0005}

    first = "Place every circuit" if len(puzzle.workload) > 1 else "Place the circuit"
    second, third = within(_NEAR), within(level.slack)
    if puzzle.room > 1:
        second = {"text": f"Use {plural(batches, 'batch')}", "batches": batches, "below": None}
    if not level.slack and puzzle.proved:
        third["text"] = f"The lowest {cost}{in_batches.lstrip(',')}: {par.cost:.3f}"
    return [{"text": first, "batches": puzzle.room, "below": None}, second, third]


def stars(plan: Plan, wanted: list[dict[str, Any]]) -> int:
    """How many of the goals a plan meets."""
    return sum(
        len(plan.batches) <= goal["batches"] and (not goal["below"] or plan.cost < goal["below"])
        for goal in wanted
    )
