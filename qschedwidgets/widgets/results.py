"""`ResultsExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, Self

from markupsafe import Markup

from ..base import limits
from ..base.errors import QSchedError, brief, flag, real_number
from ..base.progress import Progress
from ..execution.crosstalk import Crosstalk
from ..execution.fold import FOLD_CODE, FoldStep, fold_steps
from ..execution.results import Results
from ..execution.simulate import simulate
from ..figures.charts import fidelity_figure, histogram_figure
from ..figures.markup import badge, grid, joined, table
from ..figures.style import shortened
from ..scheduling.plan import Plan
from ..scheduling.settings import Settings
from ..ui.nodes import Node, button, code, column, controls, figure, hint, html, row, say
from ..ui.panel import Setting, among, count
from .explorer import INPUTS, picked_circuit
from .stepper import Stepper
from .why import Explaining, all_batches

_VIEWS = {"fidelity": "Fidelity", "marginals": "From joint shots to marginals"}
_OF_A_RUN = {"fidelity", "histogram", "table", "joint", "marginal", "step", "sentence"}
_NARRATED, _COLUMNS = 10, 6


def _strength(name: str, value: object) -> float:
    return real_number(name, value, 0, 1)


class ResultsExplorer(Stepper, Explaining):
    """Simulate a plan, and see each circuit's own results: `ResultsExplorer(simulated=True)`.

    Settings: `shots`, `noise`, `crosstalk` (a strength that you assume), `simulated`, `view`
    ("fidelity" or "marginals"), `circuit`, `step`, and the options of `schedule`, whose own
    `shots` is `planned_shots` here. A plan that has shots runs those.
    """

    shots = Setting(1024, count(1, limits.SHOTS))
    planned_shots: Setting[Any] = Setting(
        None, lambda _, v: Settings(shots=v).shots, shared="shots"
    )
    noise = Setting(True, flag)
    crosstalk = Setting(0.0, _strength)
    simulated = Setting(False, flag, [*INPUTS, "planned_shots", "noise", "crosstalk"])
    view = Setting("fidelity", among(*_VIEWS))
    circuit = picked_circuit()

    _shots_setting = "planned_shots"
    _example = (("real_amplitudes", 3), ("qaoa", 4), ("trotter", 3), ("real_amplitudes", 5))

    @classmethod
    def from_results(cls, results: Results, **state: Any) -> Self:
        """Show results that you have, from `simulate` or from `plan.split`."""
        if not isinstance(results, Results):
            raise QSchedError(f"Expected results; got {brief(results)}. Use simulate or split.")
        explorer = cls.from_plan(results.plan, shots=max(1, *(each.shots for each in results)))
        explorer.crosstalk = results.crosstalk.strength if results.crosstalk else 0.0
        explorer.noise = results.noise is not False
        explorer._model.pinned["results", explorer._run_key] = results
        explorer.update(simulated=True, **state)
        return explorer

    @property
    def plan(self) -> Plan:
        """The plan that is simulated."""
        return self._plan()

    @property
    def results(self) -> Results | None:
        """The results on screen; None until the present plan has been simulated."""
        return self._results() if self.simulated else None

    def simulate(self) -> Results:
        """Press the Simulate button."""
        self.simulated = True
        return self._results()

    @property
    def _run_key(self) -> Hashable:
        return self._chip_key, self._options, self.shots, self.noise, self.crosstalk

    def _results(self) -> Results:
        plan, shots, noise, seed = self.plan, self.shots, self.noise, self.seed
        crosstalk = self.crosstalk if noise else None

        def run(progress: Progress) -> Results:
            each = None if plan.shots else shots
            results = simulate(plan, each, noise, seed, crosstalk=crosstalk, progress=progress)
            for done, own in enumerate(results):
                progress("Working out fidelities", done, len(results))
                own.interval, own.alone_interval  # noqa: B018 - cached, and slow when wide
            return results

        return self._model.slow("results", self._run_key, run)

    def _joint(self) -> tuple[list[int], dict[tuple[str, ...], int]]:
        """The circuits in the picked one's batch, and their joint counts."""
        results = self._results()
        number = results.plan.rows()[self._index("circuit", len(results))]["batch"] - 1
        joint = self._model.quick("joint", (results, number), lambda: results.joint_counts(number))
        return [p.index for p in results.plan.batches[number].placements], joint

    def _run(self) -> tuple[Hashable, Sequence[FoldStep]]:
        members, joint = self._joint()
        key, position = (self._run_key, self.circuit), members.index(self.circuit)
        return key, self._model.quick(
            "fold", key, lambda: tuple(fold_steps(joint, position, _NARRATED))
        )

    def _do_simulate(self, _: object) -> None:
        self.simulated = True

    def _do_click_fidelity(self, circuit: int) -> None:
        self.circuit = circuit

    _do_click_table = _do_click_fidelity

    def _do_download_results(self, which: str) -> tuple[str, str]:
        return f"{which}.csv", self._results().csv(which)

    def _layout(self) -> Node:
        if self.only and "simulate" not in self.only and not _OF_A_RUN.isdisjoint(self.only):
            self.simulated = True  # there is no button to ask for it
        assumed = "Error added by a simultaneous gate on an adjacent coupler. Your assumption."
        top = [
            self._controls("device buffer trade_off"),
            controls(
                button("simulate", "Simulate", primary=True, disabled=self.simulated),
                None
                if self.planned_shots
                else self._select(
                    "shots", "Shots", {n: f"{n:,}" for n in (100, 1024, 4096, 20_000)}
                ),
                self._check("noise", "Device noise"),
                self._slider("crosstalk", "Assumed crosstalk", (0, 0.1, 0.005), assumed)
                if self.noise
                else None,
            ),
        ]
        if not self.simulated:
            caveat = hint(Crosstalk(self.crosstalk)) if self.crosstalk and self.noise else None
            return column(
                *top,
                say(f"{self.plan.summary}. Press Simulate to run them."),
                caveat,
                all_batches(self.plan),
                self._why(self.plan),
            )
        results = self._results()
        return column(
            *top,
            say(results.summary),
            controls(self._choice("view", _VIEWS), self._circuit_menu()),
            *(self._fidelities(results) if self.view == "fidelity" else self._marginals(results)),
            controls(
                button("download_results", "Download fidelities (CSV)", "fidelity"),
                button("download_results", "Download counts (CSV)", "counts"),
            ),
        )

    def _fidelities(self, results: Results) -> list[Node]:
        return [
            row(
                figure("fidelity", fidelity_figure(results)),
                figure("histogram", histogram_figure(results[self.circuit])),
            ),
            html("table", table(results.rows(), picked=self.circuit)),
            hint(
                "Fidelity is 1 when the counts match the ideal. 'Alone' is the same circuit by "
                "itself on its best layout. Low and high bound the 95% shot-noise interval."
            ),
        ]

    def _marginals(self, results: Results) -> list[Node]:
        step, (members, joint), own = self.current, self._joint(), self.circuit
        start = max(0, min(members.index(own) - _COLUMNS // 2, len(members) - _COLUMNS))
        shown = list(enumerate(members))[start : start + _COLUMNS]
        rows: list[tuple[str, Sequence[object]]] = []
        for number, (outcome, shots) in enumerate(list(joint.items())[:_NARRATED], start=1):
            kind = (
                "qs-lit"
                if step.key is not None and number == step.done
                else "qs-past" * (number <= step.done)
            )
            bits = [badge(circuit, shortened(outcome[at] or "-", 14)) for at, circuit in shown]
            rows.append((kind, [*bits, shots]))
        head = [
            Markup("{}{}").format("▸" * (circuit == own), badge(circuit)) for _, circuit in shown
        ]
        tally = sorted(step.marginal, key=lambda item: -item[1])[:_NARRATED]
        sums = (("qs-lit" * (key == step.key), [badge(own, shortened(key)), n]) for key, n in tally)
        others = f", and {len(shown)} of its {len(members)} circuits" * (len(shown) < len(members))
        places = len(results[own].placements)
        several = [f"This folds the first of circuit {own}'s {places} placements. All add up."]
        return [
            self._stepper(),
            row(
                column(
                    html("joint", grid([*head, "shots"], rows)),
                    hint(
                        f"The batch's likeliest joint outcomes{others}. Each column is a circuit.",
                        *several * (places > 1),
                    ),
                    code(FOLD_CODE, step.line),
                ),
                column(
                    html("marginal", grid([joined(["marginal of", badge(own)]), "shots"], sums)),
                    figure("histogram", histogram_figure(results[own])) if step.line == 5 else None,
                ),
            ),
        ]
