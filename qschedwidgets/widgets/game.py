"""`PackingGame`. The browser plays it, and this checks each move and keeps the results."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from itertools import count as counter
from typing import Any

from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress
from ..base.words import listed
from ..execution.results import Results
from ..execution.simulate import simulate
from ..figures.charts import fidelity_figure
from ..figures.game.board import board_tables, offers
from ..figures.game.scoreboard import scoreboard, scoreboard_notes
from ..figures.style import inert
from ..scheduling.plan import Plan
from ..scheduling.puzzle import Puzzle, make_puzzle, placements_of
from ..ui.nodes import Node, column, figure, hint, html, row, section
from ..ui.panel import Setting, count, numbers
from .explorer import INPUTS, Explorer, example_circuits
from .levels import LEVELS, OPENED_PLAN, OWN_CIRCUITS, Level, goals, stars

Placements = dict[int, tuple[int, tuple[int, ...]]]

_MOST_CIRCUITS = 40
_RULES = (*INPUTS, "level")  # the settings that decide which placements are legal
_board_ids = counter(1)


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


def _rank(result: Mapping[str, Any]) -> tuple[float, ...]:
    """Orders a level's results, best first."""
    rest = (result.get(name) for name in ("batches", "cost"))
    return -result["stars"], *(v if isinstance(v, int | float) else float("inf") for v in rest)


@dataclass(frozen=True)
class _Position:
    """Some placements, and the values of `_RULES` that they were checked against."""

    rules: dict[str, Any]
    placements: Placements


class PackingGame(Explorer):
    """Pack the chip by hand, in eight levels or with your own circuits.

    Changing a setting keeps the placements that are still legal, and each level remembers its own.
    `PackingGame.from_plan(plan)` starts with that plan on the chip, and makes it par.

    Example:
        >>> game = PackingGame(level=3)
        >>> game.place(0, [0, 1, 4, 7])
        >>> game.placements
        {0: (0, (0, 1, 4, 7))}
    """

    level: Setting[int | None] = Setting(
        None,
        count(1, len(LEVELS)),
        help="From 1 to 8, and 1 unless you give circuits. It is None for your own circuits.",
    )
    placements: Setting[Placements] = Setting(
        {},
        _placements,
        help="For each circuit that is placed, its batch and its qubits.",
        accepts="dict[int, tuple[int, Sequence[int]]]",
    )
    simulated = Setting(
        False, flag, [*_RULES, "placements"], help="Whether the finished packing is run with noise."
    )
    progress: Setting[dict[str, Any]] = Setting(
        {}, _progress, help="The best result of each level, with its stars."
    )
    _entering_level = False
    _offers_undo = False  # the game's own Undo takes back moves, and then settings

    def _begin(self, state: dict[str, Any]) -> None:
        self._trait_values.update(placements={}, progress={})  # the defaults are shared
        self._checked: _Position | None = None  # what was last found legal
        self._played: _Position | None = None  # what the player last made, which Undo goes back to
        self._played_on: dict[Hashable, Placements] = {}  # the same, by circuits and device
        given = {name: value for name, value in state.items() if value is not None}
        if "level" in given and "circuits" in given:
            raise QSchedError("A level has its own circuits. Give a level or circuits, not both.")
        if "level" in given or not given.keys() & {"circuits", "device", "_plan"}:
            self.level = given.pop("level", 1)
            self.update(**given)
        else:
            super()._begin(state)

    def _adopt(self, plan: Plan) -> None:
        super()._adopt(plan)
        self.placements = placements_of(plan)
        # As if they had just been played, so that other settings given with the plan filter them.
        self._checked = self._remember(_Position(self._rules, self.placements))

    def notify_change(self, change: Any) -> None:
        """A level sets the inputs. Change one of them, and it is that level no longer."""
        name, value = change["name"], change["new"]
        if self._entering_level or self._model.undoing or name not in _RULES:
            super().notify_change(change)
            return
        with self._model.changing():
            if name != "level":
                self.level = None
            elif value is not None:
                self._enter(LEVELS[value - 1])
            super().notify_change(change)

    def _enter(self, level: Level) -> None:
        inputs = {name: self._settings[name].default_value for name in INPUTS}
        inputs |= {"device": level.device, "buffer": level.buffer, "epsilon": level.epsilon}
        inputs["circuits"] = example_circuits(tuple(("real_amplitudes", n) for n in level.widths))
        inputs["keep"] = None if level.epsilon else 1.0
        self._entering_level = True
        try:
            self.update(**inputs)
        finally:
            self._entering_level = False

    @property
    def _rules(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _RULES}

    @property
    def _opened_plan(self) -> Plan | None:
        """The plan that `from_plan` was given, for as long as the settings are its own."""
        return self._model.pinned.get(("plan", (self._chip_key, self._options)))

    @property
    def _level(self) -> Level:
        if self.level:
            return LEVELS[self.level - 1]
        return OPENED_PLAN if self._opened_plan else OWN_CIRCUITS

    @property
    def _storage_key(self) -> str:
        """Under this, the browser holds results that Python has not heard of."""
        return "game"

    def _game(self) -> tuple[Puzzle, Node]:
        """The puzzle, and its tables for the browser. The placements are legal afterwards."""
        if len(self.circuits) > _MOST_CIRCUITS:
            raise QSchedError(
                f"{len(self.circuits):,} circuits are too many to place by hand. Give the game "
                f"{_MOST_CIRCUITS} at most, or use PlanExplorer."
            )
        workload, options, level = self._workload(), self._options, self._level
        room, opened = 1 if self.level and level.epsilon is None else None, self._opened_plan

        def work(progress: Progress) -> tuple[Puzzle, Node]:
            puzzle = make_puzzle(workload, options, room, progress)
            puzzle = puzzle.with_par(opened) if opened else puzzle
            return puzzle, _board(puzzle, level, {})

        puzzle, board = self._model.slow("game", (self._chip_key, options, self.level), work)
        self._check_placements(puzzle)
        # A large table is a sample, and Python may place a circuit outside it.
        if extra := {c: at for c, at in self.placements.items() if not offers(board, c, at[1])}:
            key = puzzle, *extra.items()
            board = self._model.quick("board", key, lambda: _board(puzzle, level, extra))
        return puzzle, board

    def _check_placements(self, puzzle: Puzzle) -> None:
        """New placements have to be legal. Under new rules, those that still are legal stay."""
        checked, rules = self._checked, self._rules
        if checked is None or self.placements is not checked.placements:
            puzzle.check(self.placements)
            self._checked = now = _Position(rules, self.placements)
            if now != checked:
                self._remember(now)
        elif rules != checked.rules:
            self.placements = puzzle.legal_part(self._earlier_placements())
            self._checked = _Position(rules, self.placements)

    def _remember(self, position: _Position) -> _Position:
        self._played = position
        self._played_on[self.circuits, self.device] = position.placements
        return position

    def _earlier_placements(self) -> Placements:
        """What the player last made of these circuits, by preference on this device."""
        played = self._played
        elsewhere = (
            played.placements if played and played.rules["circuits"] is self.circuits else {}
        )
        return self._played_on.get((self.circuits, self.device), elsewhere)

    @property
    def plan(self) -> Plan | None:
        """Your packing, as a plan like any other; None until every circuit is placed."""
        return self._game()[0].plan(self.placements)

    @property
    def par(self) -> Plan:
        """The plan to match: the solver's, or the one that `from_plan` was given."""
        return self._game()[0].par

    @property
    def stars(self) -> int:
        """How many of the three goals your packing meets."""
        return stars(plan, self._game()[1]["goals"]) if (plan := self.plan) else 0

    def place(self, circuit: int, qubits: Collection[int], batch: int = 0) -> None:
        """Put a circuit on some qubits, given in any order. Circuits and batches count from 0.

        Raises:
            QSchedError: If a rule forbids it. The message says which, and nothing moves.
        """
        with self._model.changing():
            self._game()
            self.placements = {**self.placements, circuit: (batch, numbers("qubits", qubits))}

    def _do_move(self, move: dict[str, Any]) -> None:
        if move["board"] == self._game()[1]["id"]:  # it may have been made on the last level
            self.placements = move["placements"]

    def _can_undo_settings(self) -> bool:
        """A level is left out, as its button in the menu is the way back."""
        played = self._played
        return bool(played and played.placements and not self.level and played.rules != self._rules)

    def _do_undo_settings(self, _: object) -> None:
        if self._played and self._can_undo_settings():
            self.update(**self._played.rules, placements=self._played.placements)

    def _do_run(self, _: object) -> None:
        self.simulated = True

    def _do_results(self, results: object) -> None:
        """Take the results that were won while no kernel was listening."""
        for level, result in _progress("results", results).items():
            self._keep_if_better(level, result)

    def _keep_if_better(self, level: str, result: dict[str, Any]) -> None:
        if level not in self.progress or _rank(result) < _rank(self.progress[level]):
            self.progress = {**self.progress, level: result}

    def _record(self, plan: Plan) -> None:
        where = [[batch, list(qubits)] for _, (batch, qubits) in sorted(self.placements.items())]
        result = {"stars": self.stars, "batches": len(plan.batches), "cost": round(plan.cost, 6)}
        self._keep_if_better(str(self.level), {**result, "placements": where})

    def _run_with_noise(self, puzzle: Puzzle, plan: Plan) -> Node:
        plans = {"You": plan, **_references(puzzle, self._level)}

        def work(progress: Progress) -> dict[str, Results]:
            done: dict[Any, Results] = {}  # equal plans run once, and so do equally well
            for each in plans.values():
                if each.batches not in done:
                    done[each.batches] = results = simulate(each, alone=not done, progress=progress)
                    results.mean_fidelity  # noqa: B018 - cached, and slow when wide
            return {label: done[each.batches] for label, each in plans.items()}

        runs, batches = self._model.slow("noise", (puzzle, plan.batches), work), puzzle.room > 1
        table = html("scoreboard", scoreboard(runs, batches=batches))
        notes = hint(*scoreboard_notes(runs["You"], batches=batches))
        return row(column(table, notes), figure("fidelity", inert(fidelity_figure(runs["You"]))))

    def _taken_off(self) -> str:
        """Says which circuits a change of settings has sent back to the tray, if any."""
        gone = sorted(self._earlier_placements().keys() - self.placements.keys())
        if not gone or not self._can_undo_settings():
            return ""
        who = f"Circuit {gone[0]} is" if len(gone) == 1 else f"Circuits {listed(gone)} are"
        return f"{who} off the chip, to keep to the new settings. Undo brings back what you had."

    def _layout(self) -> Node:
        (puzzle, board), plan = self._game(), self.plan
        if plan and self.level:
            self._record(plan)
        has_menu = "levels" in (self.only or ["levels"])
        game: Node = {
            "kind": "game",
            "name": "game",
            "board": board,
            "level": self.level,
            "placements": list(self.placements.items()),
            "onward": bool(self.level and self.level < len(LEVELS) and has_menu),
            "undoable": self._can_undo_settings(),
            "message": self._taken_off(),
            "storage": self._storage_key,
            "progress": self.progress,
            "children": [self._run_with_noise(puzzle, plan)] if plan and self.simulated else [],
        }
        menu = self._level_menu() if self.level else self._controls("device buffer trade_off")
        return column(menu, section("game", game))

    def _level_menu(self) -> Node:
        won = [self.progress.get(str(n), {}).get("stars", 0) for n in range(1, len(LEVELS) + 1)]
        shown: Node = {"titles": [level.title for level in LEVELS], "stars": won}
        shown["storage"] = self._storage_key
        return {"kind": "levels", "name": "levels", "value": self.level, **shown}


def _references(puzzle: Puzzle, level: Level) -> dict[str, Plan]:
    """The plans that the player's is compared with, by their labels. Par is the last."""
    greedy = {"Greedy": puzzle.greedy} if level.greedy and puzzle.greedy else {}
    return {**greedy, "The opened plan" if level is OPENED_PLAN else "The computer": puzzle.par}


def _board(puzzle: Puzzle, level: Level, placements: Placements) -> Node:
    return {
        **board_tables(puzzle, _references(puzzle, level), placements),
        **{name: getattr(level, name) for name in ("title", "task", "tip", "moral")},
        "goals": goals(puzzle, level),
        "proved": puzzle.proved,
        "device": puzzle.workload.device.label,
        "id": next(_board_ids),
    }
