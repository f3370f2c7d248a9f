"""`ResultsExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any, Self

from markupsafe import Markup

from ..base import limits
from ..base.errors import QSchedError, brief, flag, real_number
from ..base.progress import Progress
from ..execution.crosstalk import Crosstalk, StaticZZ, crosstalk_model
from ..execution.crosstalk.narration import kilohertz
from ..execution.crosstalk.static_zz import TYPICAL_ZZ, lists_zz
from ..execution.fold import FOLD_CODE, FoldStep, fold_steps
from ..execution.results import Results
from ..execution.simulate import simulate
from ..figures.charts import fidelity_figure, histogram_figure
from ..figures.markup import badge, grid, joined, table
from ..figures.style import shortened
from ..scheduling.plan import Plan
from ..scheduling.settings import Settings
from ..ui.nodes import (
    Node,
    below,
    button,
    code,
    column,
    controls,
    figure,
    hint,
    html,
    menu,
    row,
    say,
    scrolling,
    tab,
    tabs,
)
from ..ui.panel import Setting, among, count
from .explorer import INPUTS, picked_circuit
from .stepper import Stepper
from .why import Explaining, all_batches

_VIEWS = {"fidelity": "Fidelity", "marginals": "From joint shots to marginals"}
_OF_A_RUN = {"fidelity", "histogram", "table", "joint", "marginal", "step", "sentence"}
_NARRATED, _COLUMNS = 10, 6
_NOISE = ("noise", "crosstalk", "decay", "idle_noise")


def _fraction(name: str, value: object) -> float:
    return real_number(name, value, 0, 1)


def _crosstalk(name: str, value: object) -> float | StaticZZ:
    model = crosstalk_model(value)
    return model.strength if isinstance(model, Crosstalk) else model or 0.0


class _CrosstalkSetting(Setting[Any]):
    """It holds a strength or a `StaticZZ`. Given a `Crosstalk`, it also sets the panel's decay."""

    def validate(self, obj: Any, value: Any) -> Any:
        if isinstance(value, Crosstalk):
            obj.decay = value.decay
        return super().validate(obj, value)


class ResultsExplorer(Stepper, Explaining):
    """Simulate a plan, and see each circuit's own results.

    Example:
        >>> len(ResultsExplorer(shots=100, simulated=True).results)
        4
    """

    shots = Setting(
        1024, count(1, limits.SHOTS), help="For each batch. A plan that has shots runs those."
    )
    planned_shots: Setting[Any] = Setting(
        None,
        lambda _, v: Settings(shots=v).shots,
        shared="shots",
        help="The option `shots` of `schedule`.",
        accepts="int | Iterable[int] | None",
    )
    noise = Setting(True, flag, help="Whether to use the device's gate and readout errors.")
    decay = Setting(Crosstalk.decay, _fraction, help="The decay of an assumed `Crosstalk`.")
    crosstalk = _CrosstalkSetting(
        0.0,
        _crosstalk,
        help="`StaticZZ()` for the calibration's, or an assumed `Crosstalk` or its strength.",
        accepts="StaticZZ | Crosstalk | float",
    )
    idle_noise: Setting[bool | None] = Setting(
        None, flag, help="Whether qubits relax while they wait. By default, as `idle` scores them."
    )
    simulated = Setting(
        False, flag, [*INPUTS, "planned_shots", *_NOISE], help="Whether Simulate has been pressed."
    )
    view = Setting("fidelity", among(*_VIEWS), help="What is shown of the results.")
    circuit = picked_circuit()

    _shots_setting = "planned_shots"
    _example = (("real_amplitudes", 3), ("qaoa", 4), ("trotter", 3), ("real_amplitudes", 5))

    @classmethod
    def from_results(cls, results: Results, **state: Any) -> Self:
        """Show results that you have, from `simulate` or from `plan.split`.

        A simulation's noise is kept, so that changing the shots changes nothing else.
        """
        if not isinstance(results, Results):
            raise QSchedError(f"Expected results; got {brief(results)}. Use simulate or split.")
        as_scored = not results.noise or results.idle == results.plan.settings.idle
        explorer = cls.from_plan(
            results.plan,
            shots=max(1, *(each.shots for each in results)),
            noise=results.noise is not False,
            crosstalk=results.crosstalk or 0.0,
            idle_noise=None if as_scored else results.idle,
        )
        explorer._model.pinned["results", explorer._run_key] = results
        explorer.update(**{"simulated": True, **state})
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
        return self._chip_key, self._options, self.shots, *(getattr(self, n) for n in _NOISE)

    @property
    def _crosstalk_model(self) -> StaticZZ | Crosstalk | None:
        if isinstance(self.crosstalk, StaticZZ):
            return self.crosstalk
        return Crosstalk(self.crosstalk, self.decay) if self.crosstalk and self.noise else None

    def _results(self) -> Results:
        plan = self.plan
        shots = None if plan.shots else self.shots
        simulation = partial(
            simulate,
            plan,
            shots,
            self.noise,
            self.seed,
            crosstalk=self._crosstalk_model,
            idle=self.idle_noise,
        )

        def run(progress: Progress) -> Results:
            results = simulation(progress=progress)
            for done, result in enumerate(results):
                progress("Working out fidelities", done, len(results))
                result.interval, result.alone_interval  # noqa: B018 - cached, and slow when wide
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
        self.circuit = self.explained = circuit

    _do_click_table = _do_click_fidelity

    def _do_download_results(self, which: str) -> tuple[str, str]:
        return f"{which}.csv", self._results().csv(which)

    def _do_zz(self, choice: str) -> None:
        models = {"off": 0.0, "measured": StaticZZ(), "assumed": StaticZZ(self._assumed_hertz)}
        self.crosstalk = models[choice]

    @property
    def _assumed_hertz(self) -> float:
        hertz = self.crosstalk.hertz if isinstance(self.crosstalk, StaticZZ) else None
        return TYPICAL_ZZ if hertz is None else hertz

    def _zz_menu(self) -> Node:
        choice = "off"
        if isinstance(self.crosstalk, StaticZZ):
            choice = "measured" if self.crosstalk.hertz is None else "assumed"
        options = {"off": "off"}
        if lists_zz(self.device) or choice == "measured":
            options["measured"] = "as calibrated"
        options["assumed"] = f"{kilohertz(self._assumed_hertz)}, assumed"
        meaning = "Crosstalk between circuits that share a coupler, as they may at buffer 0"
        return menu("zz", "Static ZZ", options, choice, "do", meaning)

    def _run_controls(self) -> Node:
        shots = {n: f"{n:,}" for n in (100, 1024, 4096, 20_000)}
        assumed = "Error added by a simultaneous gate on an adjacent coupler. Your assumption."
        sliding = self.noise and not isinstance(self.crosstalk, StaticZZ)
        return controls(
            button("simulate", "Simulate", primary=True, disabled=self.simulated),
            None if self.planned_shots else self._select("shots", "Shots", shots),
            self._check("noise", "Device noise"),
            self._zz_menu(),
            self._slider("crosstalk", "Assumed crosstalk", (0, 0.1, 0.005), assumed)
            if sliding
            else None,
        )

    def _layout(self) -> Node:
        if self.only and "simulate" not in self.only and not _OF_A_RUN.isdisjoint(self.only):
            self.simulated = True  # there is no button to ask for it
        top = [self._controls("device buffer trade_off"), self._run_controls()]
        if not self.simulated:
            plan, model = self.plan, self._crosstalk_model
            return column(
                *top,
                say(f"{plan.summary}. Press Simulate to run them."),
                hint(model.describe(plan)) if model else None,
                row(all_batches(plan), self._why(plan)),
            )
        results = self._results()
        body, notes = self._fidelities(results) if self.view == "fidelity" else self._marginals()
        return column(
            *top,
            say(results.summary),
            controls(self._choice("view", _VIEWS), self._circuit_menu()),
            *body,
            below(
                *notes,
                controls(
                    button("download_results", "Download fidelities (CSV)", "fidelity"),
                    button("download_results", "Download counts (CSV)", "counts"),
                ),
            ),
        )

    def _explain(self, circuit: int | None) -> None:
        super()._explain(circuit)
        self.circuit = self.circuit if self.explained is None else self.explained

    def _fidelities(self, results: Results) -> tuple[list[Node], list[Node | None]]:
        """The view's parts, and those that go below them."""
        details = tabs(
            tab("Counts", figure("histogram", histogram_figure(results[self.circuit]))),
            tab("Table", html("table", table(results.rows(), picked=self.circuit))),
            tab("Why there?", self._why(results.plan)),
        )
        notes = ["Fidelity is 1 when the counts match the ideal."]
        if any(result.alone_counts for result in results):
            notes.append("'Alone' is the same circuit by itself, on the layout that scores best.")
        notes.append("Low and high bound the 95% shot-noise interval.")
        return [row(figure("fidelity", fidelity_figure(results)), details)], [hint(" ".join(notes))]

    def _marginals(self) -> tuple[list[Node], list[Node | None]]:
        """The view's parts, and those that go below them."""
        step, (members, joint), circuit = self.current, self._joint(), self.circuit
        result = self._results()[circuit]
        start = max(0, min(members.index(circuit) - _COLUMNS // 2, len(members) - _COLUMNS))
        # The first circuit is on the right, where its bits are in a joint outcome.
        columns = list(enumerate(members))[start : start + _COLUMNS][::-1]
        histogram = figure("histogram", histogram_figure(result)) if step.line == 5 else None
        body = row(
            html("joint", _joint_table(joint, columns, circuit, step)),
            scrolling(
                code(FOLD_CODE, step.line),
                html("marginal", _marginal_table(circuit, step)),
            ),
        )
        some = f", and {len(columns)} of its {len(members)} circuits" if members[_COLUMNS:] else ""
        notes = [f"The batch's likeliest joint outcomes{some}. Each column is a circuit."]
        if (places := len(result.placements)) > 1:
            notes.append(f"This folds the first of circuit {circuit}'s {places} placements.")
        return [self._stepper(), body], [hint(*notes), histogram]


def _joint_table(
    joint: Mapping[tuple[str, ...], int],
    columns: Sequence[tuple[int, int]],
    picked: int,
    step: FoldStep,
) -> Markup:
    """The likeliest joint outcomes. A column is a position in the batch, and its circuit."""
    rows: list[tuple[str, Sequence[object]]] = []
    for number, (outcome, shots) in enumerate(list(joint.items())[:_NARRATED], start=1):
        style = "qs-past" if number <= step.done else ""
        if step.key is not None and number == step.done:
            style = "qs-lit"
        bits = [badge(circuit, shortened(outcome[at] or "-", 14)) for at, circuit in columns]
        rows.append((style, [*bits, shots]))
    head = [
        Markup("{}circuit {}").format("▸ " if circuit == picked else "", badge(circuit))
        for _, circuit in columns
    ]
    return grid([*head, "shots"], rows)


def _marginal_table(circuit: int, step: FoldStep) -> Markup:
    """The likeliest outcomes of one circuit, as counted so far."""
    tally = sorted(step.marginal, key=lambda item: -item[1])[:_NARRATED]
    rows = (
        ("qs-lit" if key == step.key else "", [badge(circuit, shortened(key or "No results")), n])
        for key, n in tally
    )
    return grid([joined(["marginal of", badge(circuit)]), "shots"], rows)
