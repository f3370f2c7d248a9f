"""What scheduling returns: a `Plan` of `Batch`es of `Placement`s."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit, QuantumRegister

from ..base import limits
from ..base.errors import plural, whole_number
from ..base.files import PathLike
from ..base.tables import Row, text_table
from ..base.words import listed
from ..circuits.delays import waits_in_dt
from ..circuits.wires import add_registers, graft
from ..device.model import Device
from .layouts.emit import duration, fit
from .layouts.routing import Routed
from .layouts.workload import describe
from .settings import Settings

if TYPE_CHECKING:
    from ..execution.results import Results


@dataclass(frozen=True)
class Placement:
    """One circuit on one layout.

    Attributes:
        index: The circuit's position among those scheduled.
        name: The circuit's name.
        qubits: The physical qubits, in the order of the routed circuit's own.
        score: The estimated error here, from 0 to 1.
        best_score: The estimated error on the circuit's best layout.
        best_qubits: That layout.
        area: Qubits times depth, as a fraction of the workload's largest.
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

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The operations as they run. Its qubit i stands for the physical `qubits[i]`."""
        who = describe(self.index, self.routed.source)
        return fit(self.routed, self.device, self.qubits, who)

    @property
    def registers(self) -> tuple[str, ...]:
        """The names of this circuit's classical registers in its batch."""
        return tuple(f"c{self.index}_{k}" for k in range(len(self.routed.circuit.cregs)))

    @cached_property
    def duration(self) -> float:
        """The seconds that one shot takes."""
        return duration(self.circuit, self.device.target, self.qubits)


@dataclass(frozen=True)
class Batch:
    """Placements that do not overlap, and run as one circuit.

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
        for p in self.placements:
            clbits = add_registers(merged, p.circuit, f"c{p.index}")
            graft(merged, p.circuit, p.qubits, clbits, f"v{p.index}_")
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


@dataclass(frozen=True, repr=False)
class Plan:
    """Batches that hold every circuit once.

    Attributes:
        batches: One job each.
        lower_bound: No plan over these candidates has fewer batches.
        settings: The options that it was made with.
        truncated: The circuits that had too many layouts, of which a sample was considered.
        timed_out: Whether the time limit cut the work short. Another run may then differ.
    """

    batches: tuple[Batch, ...]
    lower_bound: int
    settings: Settings
    device: Device = field(compare=False)
    truncated: tuple[int, ...] = ()
    timed_out: bool = False

    @cached_property
    def placements(self) -> tuple[Placement, ...]:
        """Every placement, in the order of the circuits."""
        return tuple(sorted((p for b in self.batches for p in b.placements), key=lambda p: p.index))

    @property
    def circuits(self) -> list[QuantumCircuit]:
        """Copies of the circuits, as they were given."""
        return [p.routed.source.copy() for p in self.placements]

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no plan over these candidates has fewer batches."""
        return len(self.batches) == self.lower_bound

    @property
    def cost(self) -> float:
        """The sum of score times area."""
        return sum(p.score * p.area for p in self.placements)

    @property
    def mean_success(self) -> float:
        """The mean of 1 - score: the estimated chance that a circuit runs without error."""
        return fmean(1 - p.score for p in self.placements)

    @property
    def utilisation(self) -> float:
        """The mean fraction of the chip's qubits in use."""
        return fmean(batch.utilisation for batch in self.batches)

    def device_time(self, shots: int = 1024, *, packed: bool = True) -> float:
        """Estimated seconds on the device, without queueing or each job's set-up.

        With `packed=False`, the same for one circuit a job.
        """
        jobs = self.batches if packed else self.placements
        each = sum(job.duration + self.device.rep_delay for job in jobs)
        return whole_number("shots", shots, 1, limits.SHOTS) * each

    @property
    def summary(self) -> str:
        """The plan in a sentence."""
        proof = "the fewest possible" if self.optimal else f"lower bound {self.lower_bound}"
        if self.optimal and self.truncated:
            proof = "the fewest over the layouts considered"
        return (
            f"{plural(len(self.placements), 'circuit')} in {plural(len(self.batches), 'batch')} "
            f"on {self.device.name} ({proof})"
        )

    @cached_property
    def untimed(self) -> tuple[int, ...]:
        """The circuits that have a delay in dt, if the device does not say how long that is."""
        unknown = () if self.device.target.dt else self.placements
        return tuple(p.index for p in unknown if waits_in_dt(p.routed.circuit))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of this plan should know."""
        notes = []
        if self.truncated:
            notes.append(
                f"{plural(len(self.truncated), 'circuit')} had too many layouts to list. A sample "
                "from all over the chip stands in, and the bound and best scores refer to it."
            )
        if silent := [p.index for p in self.placements if not p.routed.measures]:
            notes.append(f"These circuits measure nothing, so give no results: {listed(silent)}.")
        if self.untimed:
            notes.append(
                "The device has no dt, so times leave out the delays in these circuits: "
                f"{listed(self.untimed)}."
            )
        if self.timed_out:
            notes.append("The time limit cut the work short, so another run may differ.")
        if self.settings.method == "ilp":
            notes.append(
                f"The ILP proved {sum(b.proved for b in self.batches)} of the {len(self.batches)} "
                "batches best for the circuits then waiting."
            )
        return (*notes, *self.device.notes)

    def rows(self) -> list[Row]:
        """One dictionary for each circuit, ready for a table. Batches count from 1."""
        numbers = {p.index: n for n, b in enumerate(self.batches, 1) for p in b.placements}
        return [
            {
                "circuit": p.index,
                "name": p.name,
                "batch": numbers[p.index],
                "score": p.score,
                "best_score": p.best_score,
                "qubits": list(p.qubits),
            }
            for p in self.placements
        ]

    # These conveniences do their work in higher layers, which they load on first use.

    def split(self, result: Any) -> Results:
        """Each circuit's own `Results`, from a sampler's result for the batches in order."""
        from ..execution.split import split

        return split(self, result)

    def save(self, path: PathLike) -> Path:
        """Write one JSON file that `load_plan` opens, with all that `split` needs."""
        from ..execution.storage import save_plan

        return save_plan(self, path)

    def export(self, folder: PathLike, format: str = "qpy") -> list[Path]:
        """Write each batch's circuit to a file, as "qpy" or "qasm3"."""
        from ..execution.export import export_batches

        return export_batches(self, folder, format)

    def report(self, path: PathLike) -> Path:
        """Write an HTML report that needs no network."""
        from ..figures.report import save_report

        return save_report(self, path)

    def __repr__(self) -> str:
        return "\n".join([self.summary, text_table(self.rows(), most=40), *self.notes])

    def _repr_mimebundle_(self, **_: Any) -> Any:
        from ..widgets.display import mimebundle

        return mimebundle(self)
