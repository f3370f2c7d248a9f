"""`PackingGame`."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import count as counter
from typing import Any

from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress
from ..execution.results import Results
from ..execution.simulate import simulate
from ..figures.board import board_tables, offers
from ..figures.charts import fidelity_figure
from ..figures.markup import grid, seconds
from ..figures.report import success_words
from ..figures.style import inert
from ..scheduling.plan import Plan
from ..scheduling.puzzle import Puzzle, make_puzzle
from ..ui.nodes import Node, column, figure, hint, html, row, section
from ..ui.panel import Setting, count, numbers
from .explorer import INPUTS, Explorer, example_circuits
from .levels import LEVELS, OWN, Level, goals, stars

Placements = dict[int, tuple[int, tuple[int, ...]]]

_MOST_CIRCUITS = 40
_boards = counter(1)


def _placements(name: str, value: Any) -> Placements:
    try:
        pairs = [(circuit, batch, qubits) for circuit, (batch, qubits) in dict(value).items()]
    except (TypeError, ValueError):
        raise QSchedError(
            f"{name} must be like {{circuit: (batch, qubits)}}; got {brief(value)}."
        ) from None
    return {
        whole_number("A circuit", c, 0): (whole_number("A batch", b, 0), numbers("qubits", qubits))
        for c, b, qubits in pairs
    }


def _progress(name: str, value: Any) -> dict[str, Any]:
    """It may come from a file or a browser, so entries that make no sense are dropped."""
    if not isinstance(value, Mapping):
        raise QSchedError(f"{name} must be a dictionary, by level; got {brief(value)}.")
    return {
        str(level): dict(best)
        for level, best in value.items()
        if isinstance(best, Mapping) and best.get("stars") in (1, 2, 3)
    }


def _mark(best: Mapping[str, Any]) -> tuple[float, ...]:
    """Lower is better."""
    rest = (best.get(name) for name in ("batches", "cost"))
    return -best["stars"], *(v if isinstance(v, int | float) else float("inf") for v in rest)


class PackingGame(Explorer):
    """Pack the chip by hand: `PackingGame()`, `PackingGame(level=3)`, or your own circuits.

    Settings: `level` (from 1; None for your own circuits), `placements` (for each circuit placed,
    its batch and its qubits), `progress` (the best result of each level), `simulated`, and for
    your own circuits `buffer` and `epsilon`.
    """

    level: Setting[int | None] = Setting(None, count(1, len(LEVELS)))
    placements: Setting[Placements] = Setting({}, _placements, [*INPUTS, "level"])
    simulated = Setting(False, flag, [*INPUTS, "level", "placements"])
    progress: Setting[dict[str, Any]] = Setting({}, _progress)
    _entering = False

    def _begin(self, state: dict[str, Any]) -> None:
        self._trait_values.update(placements={}, progress={})  # not the class's own
        given = {name: value for name, value in state.items() if value is not None}
        if "level" in given and "circuits" in given:
            raise QSchedError("A level has its own circuits. Give a level or circuits, not both.")
        if "level" in given or not given.keys() & {"circuits", "device", "_plan"}:
            self.level = given.pop("level", 1)
            self.update(**given)
        else:
            super()._begin(state)

    def notify_change(self, change: Any) -> None:
        """A level sets the inputs. Change one of them, and it is that level no longer."""
        name, value = change["name"], change["new"]
        if self._entering or self._model.undoing or name not in (*INPUTS, "level"):
            super().notify_change(change)
            return
        with self._model.changing():
            if name != "level":
                self.level = None
            elif value is not None:
                self._enter(LEVELS[value - 1])
            super().notify_change(change)

    def _enter(self, level: Level) -> None:
        own = {name: self._settings[name].default_value for name in INPUTS}
        own |= {"device": level.device, "buffer": level.buffer, "epsilon": level.epsilon}
        own["circuits"] = example_circuits(tuple(("real_amplitudes", n) for n in level.widths))
        self._entering = True
        try:
            self.update(**own | {"keep": None if level.epsilon else 1.0})
        finally:
            self._entering = False

    @property
    def _level(self) -> Level:
        return LEVELS[self.level - 1] if self.level else OWN

    def _game(self) -> tuple[Puzzle, Node]:
        if len(self.circuits) > _MOST_CIRCUITS:
            raise QSchedError(
                f"{len(self.circuits):,} circuits are too many to place by hand. Give the game "
                f"{_MOST_CIRCUITS} at most, or use PlanExplorer."
            )
        workload, options, level = self._workload(), self._options, self._level
        room = 1 if self.level and level.epsilon is None else None

        def board(puzzle: Puzzle, placements: Placements) -> Node:
            words = {name: getattr(level, name) for name in ("title", "task", "tip", "moral")}
            own = {"goals": goals(puzzle, level), "proved": puzzle.proved, "id": next(_boards)}
            return {
                **board_tables(puzzle, placements),
                **words,
                **own,
                "device": workload.device.label,
            }

        def work(progress: Progress) -> tuple[Puzzle, Node]:
            puzzle = make_puzzle(workload, options, room, progress)
            return puzzle, board(puzzle, {})

        puzzle, usual = self._model.slow("game", (self._chip_key, options, self.level), work)
        puzzle.check(self.placements)
        # A large table is a sample, and Python may place a circuit outside it.
        if odd := {c: at for c, at in self.placements.items() if not offers(usual, c, at[1])}:
            key = puzzle, *odd.items()
            return puzzle, self._model.quick("board", key, lambda: board(puzzle, odd))
        return puzzle, usual

    @property
    def plan(self) -> Plan | None:
        """Your packing, as a plan like any other; None until every circuit is placed."""
        return self._game()[0].plan(self.placements)

    @property
    def par(self) -> Plan:
        """The solver's plan."""
        return self._game()[0].par

    @property
    def stars(self) -> int:
        """How many of the three goals your packing meets."""
        return stars(plan, self._game()[1]["goals"]) if (plan := self.plan) else 0

    def place(self, circuit: int, qubits: Collection[int], batch: int = 0) -> None:
        """Put a circuit on some qubits, in any order, or say which rule forbids it."""
        self.placements = {**self.placements, circuit: (batch, tuple(numbers("qubits", qubits)))}

    def _do_move(self, move: dict[str, Any]) -> None:
        if move["board"] == self._game()[1]["id"]:  # it may have been made on the last level
            self.placements = move["placements"]

    def _do_run(self, _: object) -> None:
        self.simulated = True

    def _record(self, plan: Plan) -> None:
        seats = [[batch, list(qubits)] for _, (batch, qubits) in sorted(self.placements.items())]
        new = {"stars": self.stars, "batches": len(plan.batches), "cost": round(plan.cost, 6)}
        old = self.progress.get(str(self.level))
        if self.level and (not old or _mark(new) < _mark(old)):
            self.progress = {**self.progress, str(self.level): {**new, "placements": seats}}

    def _run_with_noise(self, puzzle: Puzzle, plan: Plan) -> list[Node]:
        plans = {"You": plan, "Greedy": puzzle.greedy, "The solver": puzzle.par}

        def work(progress: Progress) -> dict[str, Results]:
            done: dict[Any, Results] = {}  # equal plans run once, and so do equally well
            for own in filter(None, plans.values()):
                if own.batches not in done:
                    done[own.batches] = results = simulate(own, alone=not done, progress=progress)
                    results.mean_fidelity  # noqa: B018 - cached, and slow when wide
            return {who: done[own.batches] for who, own in plans.items() if own}

        ran = self._model.slow("noise", (puzzle, plan.batches), work)
        rows = [
            (
                "",
                [
                    who,
                    len(r.plan.batches),
                    success_words(r.plan),
                    r.mean_fidelity,
                    seconds(r.plan.billed_time()),
                ],
            )
            for who, r in ran.items()
        ]
        head = ["plan", "batches", "estimated success", "simulated fidelity", "billed"]
        unpacked = seconds(plan.billed_time(packed=False))
        notes = hint(
            "Fidelity is 1 when the counts match the ideal. It is above the estimate because many "
            "errors leave the answer unchanged. Each batch ran 1,024 shots, so differences of 0.01 "
            "or so are luck.",
            f"Unpacked, the bill would be {unpacked}. {Plan.BILLING}",
        )
        chart = figure("fidelity", inert(fidelity_figure(ran["You"])))
        return [row(column(html("scoreboard", grid(head, rows)), notes), chart)]

    def _layout(self) -> Node:
        (puzzle, board), plan = self._game(), self.plan
        if plan:
            self._record(plan)
        won = [self.progress.get(str(n), {}).get("stars", 0) for n in range(1, len(LEVELS) + 1)]
        titles = [level.title for level in LEVELS]
        menu = {"kind": "levels", "name": "levels", "value": self.level, "titles": titles}
        onward = self.level and self.level < len(LEVELS) and "levels" in (self.only or ["levels"])
        game: Node = {"kind": "game", "name": "game", "board": board, "level": self.level}
        game |= {"placements": list(self.placements.items()), "onward": bool(onward)}
        ran = self._run_with_noise(puzzle, plan) if plan and self.simulated else []
        return column(
            {**menu, "stars": won} if self.level else self._controls("device buffer trade_off"),
            section("game", game, *ran),
        )
