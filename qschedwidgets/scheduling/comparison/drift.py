"""Drift: what has become of a plan when its chip has been calibrated again."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from statistics import fmean
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from ...base.errors import QSchedError, brief, plural, reason, whole_number
from ...base.progress import Progress, reporting
from ...base.tables import Row
from ...base.words import listed
from ...device.load import load_device
from ...device.model import COUPLER, Device
from ..layouts.idling import IdleTimeModel, timing_of
from ..layouts.scoring import log_successes, score_of
from ..layouts.workload import describe
from ..plan import Placement, Plan
from ..schedule import solve, workload_for
from ..settings import Settings

MUCH_WORSE = 0.05
"""A circuit is named if its estimated success has fallen by more than this."""


@dataclass(frozen=True)
class DeadPlacement(Placement):
    """A placement that uses something dead. It scores 1, and cannot be run.

    Attributes:
        dead_parts: What it uses that is dead, in words.
        earlier: The same placement on the calibration that it was made for.
    """

    dead_parts: tuple[str, ...] = field(kw_only=True)
    earlier: Placement = field(kw_only=True, repr=False, compare=False)

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """Refuses, so that no job is sent to a dead part."""
        raise QSchedError(
            f"{describe(self.index, self.routed.source)} uses {listed(self.dead_parts)}, dead on "
            f"{self.device.label}. Plan again: a rescored plan has the new one as `replanned`."
        )

    @cached_property
    def duration(self) -> float:
        """The seconds that one shot took when it could run."""
        return self.earlier.duration


@dataclass(frozen=True, repr=False, kw_only=True)
class RescoredPlan(Plan):
    """A plan's placements, with the scores and the device of another calibration.

    Attributes:
        original: The plan as it was made.
        scores_before: Each circuit's score on the calibration that the plan was made for.
        replanned: The plan that the same circuits and options get on this calibration, or None
            if they get none.
        refusal: Why they get none, in that case.
    """

    original: Plan = field(compare=False)
    scores_before: tuple[float, ...]
    replanned: Plan | None = field(compare=False)
    refusal: str = ""

    @cached_property
    def dead(self) -> tuple[int, ...]:
        """The circuits that now use a dead qubit or coupler."""
        return tuple(sorted({p.index for p in self.placements if isinstance(p, DeadPlacement)}))

    @cached_property
    def worse(self) -> tuple[int, ...]:
        """The other circuits whose estimated success fell by over 0.05, the worst fall first."""
        falls = {i: now - self.scores_before[i] for i, now in enumerate(self._scores)}
        named = (i for i, fall in falls.items() if fall > MUCH_WORSE and i not in self.dead)
        return tuple(sorted(named, key=lambda i: -falls[i]))

    @property
    def gain(self) -> float | None:
        """The mean success that planning again would add; None if that gives no plan."""
        return self.replanned.mean_success - self.mean_success if self.replanned else None

    @cached_property
    def _scores(self) -> list[float]:
        return [_mean([p.score for p in places], places) for places in self.by_circuit]

    @property
    def summary(self) -> str:
        """The plan in a sentence."""
        return (
            f"{plural(len(self.by_circuit), 'circuit')} in {plural(len(self.batches), 'batch')}, "
            f"placed for {self.original.device.label} and scored on {self.device.label}"
        )

    @property
    def drift(self) -> tuple[str, ...]:
        """What has changed and what planning again would gain, in sentences."""
        return tuple(self._sentences())

    def _sentences(self) -> Iterator[str]:
        now = f"{self.mean_success:.3f}"
        if self.original.device.has_error_rates:
            yield f"Mean success was {1 - fmean(self.scores_before):.3f}, and is now {now}."
        else:
            yield f"Mean success was unknown, and is now {now}."
        if self.dead:
            named = (f"{i} ({', '.join(self._dead_parts(i))})" for i in self.dead)
            yield f"These circuits now use something dead, and cannot run: {listed(named)}."
        if self.worse:
            falls = (
                f"{i} ({1 - self.scores_before[i]:.3f} to {1 - self._scores[i]:.3f})"
                for i in self.worse
            )
            yield f"The success of these circuits fell by over {MUCH_WORSE}: {listed(falls)}."
        elif not self.dead:
            yield f"No circuit's success fell by over {MUCH_WORSE}, and none uses anything dead."
        if self.replanned is None:
            yield f"Planning again with the same options fails. {self.refusal}"
            return
        gain = round(self.replanned.mean_success - self.mean_success, 3)
        verdict = f"a gain of {gain:.3f}" if gain > 0 else "no gain in success"
        yield (
            f"Planning again gives {self.replanned.mean_success:.3f} in "
            f"{plural(len(self.replanned.batches), 'batch')}: {verdict}."
        )

    def _dead_parts(self, circuit: int) -> list[str]:
        dead = (p for p in self.by_circuit[circuit] if isinstance(p, DeadPlacement))
        return list(dict.fromkeys(part for p in dead for part in p.dead_parts))

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences of `drift`, and then what the device's calibration lacks."""
        return (*self.drift, *self.device.notes)

    def rows(self) -> list[Row]:
        """A plan's rows, with each circuit's score before, and a word if it is worse or dead."""
        change = dict.fromkeys(self.worse, "much worse") | dict.fromkeys(self.dead, "dead")
        return [
            {**row, "score_before": before, "change": change.get(row["circuit"], "")}
            for row, before in zip(super().rows(), self.scores_before, strict=True)
        ]

    def explain(self, circuit: int) -> str:
        """How a circuit's score has changed. `original.explain` says why it is where it is."""
        circuit = whole_number("circuit", circuit, 0, len(self.by_circuit) - 1)
        first, dead = self.by_circuit[circuit][0], self._dead_parts(circuit)
        now = f"uses {listed(dead)}, now dead" if dead else f"scores {self._scores[circuit]:.4f}"
        return (
            f"{describe(circuit, first.routed.source)} was placed for {self.original.device.label}"
            f", where it scored {self.scores_before[circuit]:.4f}.\nOn {self.device.label} it "
            f"{now}. Its best layout there, {list(first.best_qubits)}, scores "
            f"{first.best_score:.4f}."
        )


def rescore(plan: Plan, device: Any, *, progress: Progress | bool | None = None) -> RescoredPlan:
    """Score a plan's placements on another calibration of its chip, and plan again to compare.

    Scores come from the error rates, before and after, even if the plan had a `cost_function`.

    Args:
        plan: From `schedule` or `load_plan`.
        device: Anything that `load_device` takes.
        progress: As for `schedule`.

    Returns:
        A plan with the same batches and qubits. Its `worse` and `dead` name circuits, `replanned`
        and `gain` say what planning again gives, and `drift` puts it all in words.

    Raises:
        QSchedError: If the device is another chip, lacks an operation that the plan uses, or has
            no error rates.
    """
    if not isinstance(plan, Plan):
        raise QSchedError(f"Expected a plan; got {brief(plan)}. Use schedule or load_plan.")
    if isinstance(plan, RescoredPlan):
        plan = plan.original
    device = load_device(device)
    _check_same_chip(plan, device)
    replanned, refusal = None, ""
    with reporting(progress) as report:
        try:
            workload = workload_for(plan.circuits, device, plan.settings, None, report)
            replanned = solve(workload, plan.settings, report)
        except QSchedError as error:
            refusal = f"{reason(error)}."
    if replanned:
        bests = [places[0].at_best for places in replanned.by_circuit]
    else:
        bests = [_best_alone(places[0], device, plan.settings) for places in plan.by_circuit]

    old, new = (_Scorer(each, plan.settings.idle) for each in (plan.device, device))
    batches = tuple(
        replace(
            batch,
            placements=tuple(new.rescored(p, bests[p.index]) for p in batch.placements),
            proved=False,
        )
        for batch in plan.batches
    )
    # The old bounds were for the old candidates. The new ones hold, as does anything below them.
    bounds = {"lower_bound": min(replanned.lower_bound if replanned else 1, len(batches))}
    if plan.executions:
        least = replanned.executions_bound if replanned else None
        bounds["executions_bound"] = min(least or 1, plan.executions)
    values: dict[str, Any] = {each.name: getattr(plan, each.name) for each in fields(Plan)}
    values.update(bounds, batches=batches, device=device)
    return RescoredPlan(
        **values,
        original=plan,
        scores_before=tuple(_mean([*map(old.score, places)], places) for places in plan.by_circuit),
        replanned=replanned,
        refusal=refusal,
    )


def _score(log_success: float) -> float:
    return min(1.0, float(score_of(np.array([log_success]))[0]))


def _mean(scores: Sequence[float], placements: Sequence[Placement]) -> float:
    """One circuit's score, over the shots of all its placements."""
    return fmean(scores, [p.shots or 1 for p in placements])


def _check_same_chip(plan: Plan, device: Device) -> None:
    old, remedy = plan.device, "Give another calibration of the same chip, or schedule again."
    before, after = set(old.couplers), set(device.couplers)
    # A calibration may leave dead couplers out, so either may list some that the other does not.
    if old.num_qubits != device.num_qubits or not (before <= after or after <= before):
        raise QSchedError(
            f"{device.name} is not the chip that this plan was made for: it has {device.num_qubits}"
            f" qubits and {len(after)} couplers, which do not match the {old.num_qubits} and "
            f"{len(before)} of {old.name}. {remedy}"
        )
    if not device.has_error_rates:
        raise QSchedError(f"{device.name} has no error rates to score the plan by. {remedy}")
    used = {name for p in plan.placements for name, _, _ in p.routed.terms}
    lacking = used - set(device.errors)
    if (
        COUPLER in used
        and device.coupler_gates
        and old.coupler_gates[0] not in device.coupler_gates
    ):
        lacking.add(old.coupler_gates[0])
    if lacking:
        raise QSchedError(
            f"The plan uses {listed(sorted(lacking))}, which {device.name} does not offer. {remedy}"
        )


def _best_alone(placement: Placement, device: Device, settings: Settings) -> Placement:
    """A circuit's best placement by itself; where it fits nowhere, the one it has, scoring 1."""
    alone = replace(settings, shots=None, pinned=(), together=()).with_trade_off(epsilon=0)
    try:
        return solve(workload_for([placement.routed.source], device, alone), alone).placements[0]
    except QSchedError:
        return replace(placement, score=1.0, log_success=-math.inf)


class _Scorer:
    """Scores placements on one calibration, as `schedule` does."""

    def __init__(self, device: Device, idle: bool) -> None:
        self.device, self.idle_model = device, IdleTimeModel(device) if idle else None

    def log_success(self, placement: Placement) -> float:
        """The log of the placement's success; minus infinity if it uses something dead."""
        routed, layout = placement.routed, np.array([placement.qubits])
        logs = log_successes(self.device, routed.terms, layout)
        if self.idle_model:
            timing = timing_of(routed.circuit, self.device.target.dt)
            logs = logs + self.idle_model.log_success(timing, layout)
        return float(logs[0])

    def score(self, placement: Placement) -> float:
        """The placement's score; 1 if it uses something dead."""
        return _score(self.log_success(placement))

    def dead_parts(self, placement: Placement) -> tuple[str, ...]:
        """The dead qubits and couplers that a placement uses, in words."""
        device, qubits = self.device, placement.qubits
        dead = set(device.dead_qubits.intersection(qubits))
        for name, wires, _ in placement.routed.terms:
            if name != COUPLER and device.errors[name][qubits[wires[0]]] >= 1:
                dead.add(qubits[wires[0]])
        pairs = sorted(sorted((qubits[a], qubits[b])) for a, b in placement.routed.edges)
        return (
            *(f"qubit {q}" for q in sorted(dead)),
            *(f"coupler {a}-{b}" for a, b in pairs if not (device.live[a, b] or dead & {a, b})),
        )

    def rescored(self, placement: Placement, best: Placement) -> Placement:
        """The placement on this calibration, given the circuit's best one there."""
        dead = self.dead_parts(placement)
        log = -math.inf if dead else self.log_success(placement)
        scored = replace(placement, device=self.device, score=_score(log), log_success=log)
        if scored.success > best.success:  # the old routing can beat all that were tried anew
            best = scored
        scored = replace(
            scored,
            best_score=best.score,
            best_qubits=best.qubits,
            best_routed=best.routed,
            best_log_success=best.log_success,
        )
        if not dead:
            return scored
        values = {each.name: getattr(scored, each.name) for each in fields(Placement)}
        return DeadPlacement(**values, dead_parts=dead, earlier=placement)
