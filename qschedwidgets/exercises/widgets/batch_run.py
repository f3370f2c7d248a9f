"""The end of a student's scheduler: its first batch merged, run, and split again."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from markupsafe import Markup

from ...base.errors import QSchedError, plural
from ...base.words import listed
from ...execution.simulate import simulate
from ...figures.circuit import placement_figure
from ...figures.markup import badge, grid, joined
from ...scheduling.plan import Batch, Plan
from ...ui.nodes import Node, figure, hint, html, row, say
from ..assembly import Assembly

_SHOTS = 1000
_MOST_DRAWN, _MOST_ROWS = 3, 5


def heading(text: str) -> Node:
    """The title of one stage."""
    return html("heading", Markup("<h3>{}</h3>").format(text))


def _span(clbits: list[int]) -> str:
    return f"clbit {clbits[0]}" if len(clbits) == 1 else f"clbits {clbits[0]} to {clbits[-1]}"


@dataclass(frozen=True)
class BatchRun:
    """One batch, simulated with the device's noise.

    Attributes:
        clbits: Where each circuit's bits lie in the merged circuit, by the circuit's number.
        joint: The counts of the merged circuit.
        counts: What `marginalise` made of them for each circuit.
        agrees: Whether those are the counts that the package itself splits out.
    """

    batch: Batch
    clbits: dict[int, list[int]]
    joint: dict[str, int]
    counts: dict[int, dict[str, int]]
    agrees: bool

    @classmethod
    def of_first_batch(cls, plan: Plan, assembly: Assembly) -> BatchRun:
        """Run a plan, and split its first batch's counts with the assembly's `marginalise`."""
        batch = plan.batches[0]
        merged = batch.circuit
        registers = {register.name: register for register in merged.cregs}
        clbits = {
            p.index: [merged.find_bit(bit).index for name in p.registers for bit in registers[name]]
            for p in batch.placements
            if p.registers
        }
        if not clbits:
            raise QSchedError("Its circuits measure nothing, so there are no counts to split.")
        data = simulate(plan, _SHOTS, alone=False, progress=False).joint[0]
        joint = dict(data.join_data(list(registers)).get_counts())
        counts = assembly.split(joint, clbits)
        agrees = all(
            +Counter(counts.get(p.index, {})) == data.join_data(list(p.registers)).get_counts()
            for p in batch.placements
            if p.registers
        )
        return cls(batch, clbits, joint, counts, agrees)

    def merged_nodes(self) -> list[Node | None]:
        """The merged circuit, a circuit at a time."""
        placements = self.batch.placements
        shares = [f"circuit {index} writes {_span(bits)}" for index, bits in self.clbits.items()]
        qubits = plural(sum(len(p.qubits) for p in placements), "qubit")
        text = (
            f"Batch 1 becomes one circuit, on {qubits} "
            f"of the chip. No gate joins its parts, and {listed(shares)}."
        )
        drawn = placements[:_MOST_DRAWN]
        return [
            heading("Merge the first batch"),
            html("merging", text),
            *(figure(f"circuit_{p.index}", placement_figure(p)) for p in drawn),
            hint(f"The first {len(drawn)} are drawn.") if len(drawn) < len(placements) else None,
        ]

    def _coloured(self, outcome: str) -> Markup:
        """A joint outcome, with each circuit's bits on its colour."""
        backwards = outcome[::-1]
        parts = [badge(i, backwards[b[0] : b[-1] + 1][::-1]) for i, b in self.clbits.items()]
        return joined(reversed(parts), "")

    def counts_nodes(self, whose: str) -> list[Node | None]:
        """The joint counts beside each circuit's. `whose` says who wrote `marginalise`."""

        def table(name: str, counts: dict[str, int], circuit: int | None) -> Node:
            common = Counter(counts).most_common()
            rows: list[list[object]] = [
                [self._coloured(key) if circuit is None else badge(circuit, key), count]
                for key, count in common[:_MOST_ROWS]
            ]
            if rest := common[_MOST_ROWS:]:
                rows.append([f"{len(rest)} more", sum(count for _, count in rest)])
            return html(name, grid([name, "shots"], (("", cells) for cells in rows)))

        tables = [table(f"circuit {i}", counts, i) for i, counts in self.counts.items()]
        if self.agrees:
            text = f"gave each circuit all {_SHOTS:,} shots, with the same counts as Qiskit gives."
            verdict = say(f"✓ {whose} marginalise {text}", "good")
        else:
            verdict = say(f"✗ {whose} marginalise did not give the counts that Qiskit does.", "bad")
        return [
            heading("Run it, and split the counts"),
            hint(
                f"The merged circuit ran for {_SHOTS:,} shots on a simulator with the chip's noise."
            ),
            row(table("joint outcome", self.joint, None), *tables[:_MOST_DRAWN]),
            verdict,
        ]
