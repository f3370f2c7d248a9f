"""What scheduling returns: a `Plan` of `Batch`es of `Placement`s."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, ClassVar
from weakref import WeakValueDictionary

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from ..base.errors import plural
from ..base.files import PathLike
from ..base.progress import Progress
from ..base.tables import Row, text_table
from ..base.words import listed
from ..circuits.delays import waits_in_dt
from ..circuits.wires import add_registers, append_circuit
from ..device.model import Device
from . import billing
from .layouts.emit import duration, fit
from .layouts.finding import Layout
from .layouts.routed import Routed
from .layouts.scoring import exact_log, success_of
from .layouts.workload import describe
from .purpose import ForJobs, ForQueue
from .settings import Settings

if TYPE_CHECKING:
    from ..execution.results import Results
    from .comparison.drift import RescoredPlan

# A plan by shots puts a circuit on the same qubits in many batches. Those placements share one
# fitted circuit, which is forgotten with the last of them.
_FITTED = WeakValueDictionary[tuple[Routed, Device, tuple[int, ...]], QuantumCircuit]()


@dataclass(frozen=True)
class Placement:
    """One circuit on one layout.

    Example:
        >>> import qschedwidgets as qs
        >>> circuits = [qs.benchmark_circuit("qaoa", n) for n in (3, 4)]
        >>> plan = qs.schedule(circuits, "brisbane")
        >>> placement = plan.placements[1]
        >>> placement.name, len(placement.qubits), placement.score >= placement.best_score
        ('qaoa_4', 4, True)

    Attributes:
        index: The circuit's position among those scheduled.
        name: The circuit's name.
        qubits: The physical qubits, in the order of the routed circuit's own.
        score: The estimated error here, from 0 to 1.
        best_score: The estimated error on the circuit's best layout, whatever its pin or group.
        best_qubits: That layout.
        area: Qubits times depth, as a fraction of the workload's largest.
        shots: Its share of the circuit's shots; None if the plan was made without `shots`.
        copy: How many placements of the same circuit come before it in its batch.
        log_success: The natural log of 1 - score, which stays exact where the score rounds to 1.
            It is None if only the score is known.
        best_log_success: The same, on the best layout.
    """

    index: int
    name: str
    qubits: tuple[int, ...]
    score: float
    best_score: float
    best_qubits: tuple[int, ...]
    area: float
    routed: Routed = field(repr=False, compare=False)
    device: Device = field(repr=False, compare=False)
    shots: int | None = None
    copy: int = 0
    best_routed: Routed | None = field(default=None, repr=False, compare=False)
    log_success: float | None = field(default=None, repr=False, compare=False)
    best_log_success: float | None = field(default=None, repr=False, compare=False)

    @property
    def success(self) -> float:
        """The estimated chance of no error here: 1 - score, and exact even if it is tiny."""
        return success_of(self.score, self.log_success)

    @property
    def best_success(self) -> float:
        """The same, on the circuit's best layout."""
        return success_of(self.best_score, self.best_log_success)

    @property
    def at_best(self) -> Placement:
        """The same circuit on its best layout, which may belong to another routing."""
        return replace(
            self,
            qubits=self.best_qubits,
            score=self.best_score,
            routed=self.best_routed or self.routed,
            log_success=self.best_log_success,
        )

    @property
    def label(self) -> str:
        """Keeps its registers and variables apart from the others' in the batch."""
        return f"{self.index}x{self.copy}" if self.copy else str(self.index)

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The operations as they run. Its qubit i stands for the physical `qubits[i]`."""
        key = self.routed, self.device, self.qubits
        if (fitted := _FITTED.get(key)) is None:
            fitted = _FITTED[key] = fit(*key, describe(self.index, self.routed.source))
        return fitted

    @property
    def registers(self) -> tuple[str, ...]:
        """The names of this circuit's classical registers in its batch."""
        return tuple(f"c{self.label}_{k}" for k in range(len(self.routed.circuit.cregs)))

    @cached_property
    def duration(self) -> float:
        """The seconds that one shot takes."""
        return duration(self.circuit, self.device.target, self.qubits)


@dataclass(frozen=True)
class Batch:
    """Placements that do not overlap, and run as one circuit.

    Example:
        >>> import qschedwidgets as qs
        >>> circuits = [qs.benchmark_circuit("qaoa", n) for n in (3, 4)]
        >>> plan = qs.schedule(circuits, "brisbane")
        >>> batch = plan.batches[0]
        >>> len(batch.placements), batch.circuit.num_qubits
        (2, 127)

    Attributes:
        placements: In the order of their circuits.
        proved: Whether the ILP proved this the best batch for the circuits then waiting.
    """

    placements: tuple[Placement, ...]
    proved: bool = False

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """One circuit over the whole chip, valid for the device's target as it stands."""
        chip = QuantumRegister(self.placements[0].device.num_qubits, "q")
        merged = QuantumCircuit(chip, name="batch", metadata={"qschedwidgets": self.fingerprint})
        # All registers come first, as Qiskit indexes every bit again after each new one.
        bits = [add_registers(merged, p.circuit, f"c{p.label}") for p in self.placements]
        for p, clbits in zip(self.placements, bits, strict=True):
            append_circuit(merged, p.circuit, p.qubits, clbits, f"v{p.label}_")
        if not merged.num_clbits and "measure" in self.placements[0].device.target:
            # Runtime fails a whole job over one item that has no data.
            merged.add_register(ClassicalRegister(1, "unused"))
            merged.measure(self.placements[0].qubits[0], 0)
        return merged

    @property
    def fingerprint(self) -> str:
        """Travels in the circuit's metadata, so that `split` can tell another plan's result."""
        content = ascii([(p.index, p.name, p.qubits) for p in self.placements])
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    @property
    def utilisation(self) -> float:
        """The fraction of the chip's qubits in use."""
        return sum(len(p.qubits) for p in self.placements) / self.placements[0].device.num_qubits

    @property
    def duration(self) -> float:
        """The seconds that one shot takes: those of the longest circuit."""
        return max(p.duration for p in self.placements)


def layout_of(placement: Placement) -> Layout:
    """A placement's qubits, score and success."""
    log_success = exact_log(placement.score, placement.log_success)
    return Layout(placement.qubits, placement.score, log_success=log_success)


def best_layout_of(placement: Placement) -> Layout:
    """The same, for its circuit's best layout."""
    log_success = exact_log(placement.best_score, placement.best_log_success)
    return Layout(placement.best_qubits, placement.best_score, log_success=log_success)


def _mean(values: Sequence[float], placements: Sequence[Placement]) -> float:
    """The mean of a value for each of one circuit's placements, over all its shots."""
    return values[0] if len(values) == 1 else fmean(values, [p.shots or 1 for p in placements])


def _mean_score(placements: Sequence[Placement]) -> float:
    return _mean([p.score for p in placements], placements)


def _mean_success(placements: Sequence[Placement]) -> float:
    return _mean([p.success for p in placements], placements)


def mean_log_success(placements: Sequence[Placement]) -> float:
    """The log of one circuit's mean success, even if that is too small for a float."""
    logs = [exact_log(p.score, p.log_success) for p in placements]
    if (top := max(logs)) == -math.inf:
        return top
    return top + math.log(_mean([math.exp(log - top) for log in logs], placements))


@dataclass(frozen=True, repr=False)
class Plan:
    """Batches that hold every circuit: once, or as often as helps if it was made with `shots`.

    Example:
        >>> import qschedwidgets as qs
        >>> circuits = [qs.benchmark_circuit("qaoa", n) for n in (3, 4)]
        >>> plan = qs.schedule(circuits, "brisbane")
        >>> len(plan.batches), plan.optimal, plan.billed_time() < plan.billed_time(packed=False)
        (1, True, True)

    Attributes:
        batches: One circuit each, to be sent together in one job.
        lower_bound: No plan over these candidates has fewer batches, at these `shots` if any.
        settings: The options that it was made with.
        truncated: The circuits that had too many layouts, of which a sample was considered.
        timed_out: Whether the time limit cut the work short. Another run may then differ.
        shots: The one count that every batch runs; None if no shots were given.
        executions_bound: No plan over these candidates needs fewer executions; None likewise.
        made_for: The queue, or the sampler's jobs, that it was made for; None for `schedule`'s.
    """

    batches: tuple[Batch, ...]
    lower_bound: int
    settings: Settings
    device: Device = field(compare=False)
    truncated: tuple[int, ...] = ()
    timed_out: bool = False
    shots: int | None = None
    executions_bound: int | None = None
    made_for: ForQueue | ForJobs | None = None

    BILLING: ClassVar[str] = billing.ASSUMPTIONS

    @cached_property
    def placements(self) -> tuple[Placement, ...]:
        """Every placement, in the order of the circuits."""
        return tuple(sorted((p for b in self.batches for p in b.placements), key=lambda p: p.index))

    @cached_property
    def by_circuit(self) -> tuple[tuple[Placement, ...], ...]:
        """Each circuit's placements, in the order of the batches."""
        return tuple(tuple(group) for _, group in groupby(self.placements, lambda p: p.index))

    @property
    def circuits(self) -> list[QuantumCircuit]:
        """Copies of the circuits, as they were given."""
        return [placements[0].routed.source.copy() for placements in self.by_circuit]

    @property
    def asked(self) -> tuple[int, ...] | None:
        """The shots that each circuit asked for; None if no shots were given."""
        return self.settings.asked(len(self.by_circuit))

    @property
    def executions(self) -> int | None:
        """Shots times batches, which is what a device bills; None if the shots are not known."""
        known = self.shots or isinstance(self.made_for, ForJobs)
        return billing.default_shots(self) * len(self.batches) if known else None

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no plan over these candidates has fewer batches.

        For a plan with shots: fewer executions.
        """
        if self.shots:
            return self.executions == self.executions_bound
        return len(self.batches) == self.lower_bound

    @property
    def cost(self) -> float:
        """The sum over the circuits of score times area."""
        return sum(_mean_score(placements) * placements[0].area for placements in self.by_circuit)

    @cached_property
    def scored(self) -> bool:
        """Whether the scores tell anything: they come from error rates, or from a cost function."""
        return self.device.has_error_rates or any(p.score for p in self.placements)

    @property
    def mean_success(self) -> float:
        """The mean of 1 - score: the estimated chance that a circuit runs without error.

        It is NaN if the device has no error rates to estimate it from.
        """
        if not self.scored:
            return math.nan
        return fmean(map(_mean_success, self.by_circuit))

    @property
    def utilisation(self) -> float:
        """The mean fraction of the chip's qubits in use."""
        return fmean(batch.utilisation for batch in self.batches)

    def device_time(self, shots: int | None = None, *, packed: bool = True) -> float:
        """Estimated seconds on the device, without queueing, resets or the job's set-up.

        Args:
            shots: For each batch. By default those that the plan was made for, or else 1,024.
            packed: If false, the same for each circuit by itself, with the shots that it gets here.
        """
        return billing.device_time(billing.jobs_of(self, shots, packed), self.device)

    def billed_time(self, shots: int | None = None, *, packed: bool = True) -> float:
        """Estimated seconds that IBM bills: `device_time`, a reset a shot, and 2 s for each job.

        The batches share one job, unless the plan was made for a queue or for a sampler that needs
        several. `BILLING` states the assumptions.

        Args:
            shots: For each batch. By default those that the plan was made for, or else 1,024.
            packed: If false, the bill for the same circuits and shots without packing.
        """
        return billing.billed_time(billing.jobs_of(self, shots, packed), self.device)

    @property
    def summary(self) -> str:
        """The plan in a sentence."""
        work, bound = plural(len(self.batches), "batch"), self.lower_bound
        if self.shots and self.executions and self.executions_bound:
            work += f" of {plural(billing.default_shots(self), 'shot')}"
            work, bound = f"{work}, {plural(self.executions, 'execution')},", self.executions_bound
        proof = "the fewest possible" if self.optimal else f"lower bound {bound:,}"
        among = "the layouts sampled" if self.truncated else "these candidates"
        options = self.settings.as_typed("buffer", "epsilon", "keep", "max_loss")
        return (
            f"{plural(len(self.by_circuit), 'circuit')} in {work} on {self.device.label}: "
            f"{proof} for {among}, at {listed(options)}"
        )

    @cached_property
    def untimed(self) -> tuple[int, ...]:
        """The circuits that have a delay in dt, if the device does not say how long that is."""
        unknown = () if self.device.target.dt else self.by_circuit
        return tuple(
            placements[0].index
            for placements in unknown
            if waits_in_dt(placements[0].routed.circuit)
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of this plan should know."""
        from .explanation.notes import notes

        return notes(self)

    def rows(self) -> list[Row]:
        """One dictionary for each circuit, ready for a table. Batches count from 1.

        Of a circuit with several placements, `batch` and `qubits` are those of the first, and
        `score` is the mean over its shots. If any circuit's success is below 0.001, the rows also
        have `success` and `best_success`, which a score of nearly 1 would not tell.
        """
        from .explanation.notes import has_tiny_successes

        numbered = list(enumerate(self.batches, 1))
        first_batch = {
            p.index: number for number, batch in numbered[::-1] for p in batch.placements
        }
        asked, tiny, rows = self.asked, has_tiny_successes(self), []
        for placements in self.by_circuit:
            first = placements[0]
            row: Row = {"circuit": first.index, "name": first.name}
            if asked:
                row |= {"shots": asked[first.index], "placements": len(placements)}
            row["batch"] = first_batch[first.index]
            row["score"] = _mean_score(placements) if self.scored else None
            row["best_score"] = first.best_score if self.scored else None
            if tiny:
                row |= {"success": _mean_success(placements), "best_success": first.best_success}
            rows.append(row | {"qubits": list(first.qubits)})
        return rows

    # These conveniences do their work in higher layers, which they load on first use.

    def explain(self, circuit: int) -> str:
        """Why a circuit is where it is: its best layout, who is in the way, and what that cost.

        Args:
            circuit: Its position among those scheduled, from 0.

        Returns:
            Plain text, a paragraph to a line.
        """
        from .explanation.sentences import explain

        return explain(self, circuit)

    def rescored(self, device: Any, *, progress: Progress | bool | None = None) -> RescoredPlan:
        """Score these placements on another calibration of the chip, and plan again to compare.

        Scores come from the error rates, before and after, even if the plan had a `cost_function`.

        Args:
            device: Anything that `load_device` takes.
            progress: As for `schedule`.

        Returns:
            A plan with the same batches and qubits. Its `worse` and `dead` name circuits,
            `replanned` and `gain` say what planning again gives, and `drift` puts it in words.

        Raises:
            QSchedError: If the device is another chip, lacks an operation that the plan uses, or
                has no error rates.
        """
        from .comparison.drift import rescore

        return rescore(self, device, progress=progress)

    def split(self, result: Any) -> Results:
        """Share a job's result out among the circuits.

        Args:
            result: A V2 sampler's result for each batch's `circuit`, in order.

        Returns:
            Each circuit's own counts and bits, under its own registers.

        Raises:
            QSchedError: If the result is not that of this plan's batches.
        """
        from ..execution.split import split

        return split(self, result)

    def save(self, path: PathLike) -> Path:
        """Write one JSON file that `load_plan` opens, with all that `split` needs.

        Returns:
            The file's path. An earlier file there is replaced only once the new one is whole.

        Raises:
            QSchedError: If the file cannot be written, or would be too large to open again.
        """
        from ..execution.storage import save_plan

        return save_plan(self, path)

    def export(self, folder: PathLike, format: str = "qpy") -> list[Path]:
        """Write each batch's circuit to a file in a folder, as "qpy" or "qasm3".

        Returns:
            The files' paths, in the order of the batches.

        Raises:
            QSchedError: If the format is unknown, or a file cannot be written.
        """
        from ..execution.export import export_batches

        return export_batches(self, folder, format)

    def report(self, path: PathLike) -> Path:
        """Write an HTML report that needs no network, and return its path."""
        from ..figures.report import save_report

        return save_report(self, path)

    def __repr__(self) -> str:
        from .explanation.notes import table_rows

        lines = [self.summary, text_table(table_rows(self), most=40), *self.notes]
        if isinstance(self.made_for, ForJobs):
            packed, unpacked = self.billed_time(), self.billed_time(packed=False)
            lines.append(
                f"Billed time is about {packed:,.1f} s, against {unpacked:,.1f} s unpacked."
            )
        return "\n".join(lines)

    def _repr_mimebundle_(self, **_: Any) -> Any:
        from ..widgets.display import mimebundle

        return mimebundle(self)
