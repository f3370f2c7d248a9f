"""The Ramsey experiment and the worth of a buffer, as steps with a sentence each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from ...base.errors import plural
from ...base.words import percent
from ...scheduling.paper.steps import Step
from .buffers import BufferLoss
from .ramsey import MICROSECONDS, SHOTS, Ramsey
from .static_zz import StaticZZ, joining_couplers


@dataclass(frozen=True)
class RamseyStep(Step):
    """A moment of the experiment. `waited` is in microseconds, and None before the first gate."""

    waited: int | None = None
    measured: bool = False


@dataclass(frozen=True)
class BufferStep(Step):
    """The plan at `buffer` is on the chip, and the first `known` buffers show their losses."""

    buffer: int = 0
    known: int = 1
    verdict: bool = False


def kilohertz(hertz: float) -> str:
    """A ZZ for reading, without its sign."""
    return f"{abs(hertz) / 1000:,.{0 if abs(hertz) >= 10_000 else 1}f} kHz"


def ramsey_steps(run: Ramsey) -> Iterator[RamseyStep]:
    """Before the gates, each microsecond of the wait, and the measurement."""
    where = "with one idle qubit between them" if run.gap else "side by side"
    yield RamseyStep(
        1,
        f"Two circuits run at once, {where}. No gate joins them. The victim does H, waits, and "
        "undoes the H, so by itself it always reads 0. Will it now?",
        False,
    )
    state = {"0": "stays at 0", "1": "is flipped to 1", "+": "is put in a superposition of 0 and 1"}
    yield RamseyStep(
        2,
        "H puts the victim in a superposition, whose phase is the arrow. It must still point up "
        f"when the wait ends. The neighbour {state[run.neighbour]}.",
        False,
        0,
    )
    for waited in MICROSECONDS[1:]:
        yield RamseyStep(3, f"After {waited} µs: {_during_the_wait(run, waited)}", False, waited)
    yield RamseyStep(4, _outcome(run), False, MICROSECONDS[-1], measured=True)


def _during_the_wait(run: Ramsey, waited: int) -> str:
    degrees = f"{360 * run.turns(waited):.0f}°"
    if run.gap:
        return "the arrow has not moved. The qubit in between is idle, and an idle qubit holds 0."
    if run.neighbour == "0":
        return "the arrow has not moved. A neighbour at 0 leaves the victim alone."
    if run.neighbour == "+":
        return (
            f"where the neighbour is 1, the arrow has turned {degrees}. Where it is 0, it has not."
        )
    return (
        f"the arrow has turned {degrees}. While the neighbour is 1, it makes "
        f"{round(abs(run.hertz), -2):,.0f} turns a second, which is {kilohertz(run.hertz)}."
    )


def _outcome(run: Ramsey) -> str:
    last = MICROSECONDS[-1]
    wrong = run.wrong(last)
    count = f"The victim reads wrong in {wrong:,} of {SHOTS:,} shots"
    if run.gap:
        return (
            f"{count}. This crosstalk crosses only one coupler, so one idle qubit stops it. That "
            "idle qubit is the buffer."
        )
    if run.neighbour == "0":
        return f"{count}. Crosstalk depends on what the other circuit holds, and a 0 does no harm."
    if not wrong:
        return f"{count}: at {kilohertz(run.hertz)}, the arrow ends too near the top to show."
    if run.neighbour == "+":
        return (
            f"{count}, and in {run.counts[last]['1', '1']:,} of those the neighbour read 1. The "
            "two circuits have become entangled, so no fixed correction could mend the victim."
        )
    return (
        f"{count}, though none of its gates failed. That is crosstalk: one circuit changes "
        "another's answer. This kind is called static ZZ."
    )


def buffer_steps(losses: Sequence[BufferLoss], model: StaticZZ) -> Iterator[BufferStep]:
    """Each buffer in turn, and then the verdict."""
    tight, *spaced = losses
    plan = tight.plan
    assert plan
    rates = model.rates(plan.device)
    joins = [abs(rates[pair]) for batch in plan.batches for pair in joining_couplers(batch)]
    text = (
        f"With no buffer, {plural(len(plan.by_circuit), 'circuit')} fill "
        f"{plural(len(plan.batches), 'batch')} on {plan.device.name}. "
    )
    if joins:
        text += (
            f"They touch at {plural(len(joins), 'coupler')}, where ZZ is about "
            f"{kilohertz(median(joins))}. Crosstalk lowers their success by "
            f"{percent(tight.to_crosstalk)}."
        )
    else:
        text += "None touches another, so static ZZ costs them nothing."
    yield BufferStep(1, text, False)
    shown = 0
    for known, loss in enumerate(spaced, start=2):
        shown = loss.buffer if loss.plan else shown
        yield BufferStep(2, _with_a_buffer(loss, tight), False, shown, known)
    best = best_buffer(losses)
    yield BufferStep(3, _verdict(losses), False, best.buffer, len(losses), verdict=True)


def best_buffer(losses: Sequence[BufferLoss]) -> BufferLoss:
    """The buffer that loses least in all; the smallest, of several."""
    return min((loss for loss in losses if loss.plan), key=lambda loss: loss.total)


def _with_a_buffer(loss: BufferLoss, tight: BufferLoss) -> str:
    if not loss.plan:
        return f"With a buffer of {loss.buffer}, the circuits would need more batches."
    if loss.buffer > 1:
        saving = f"A buffer of {loss.buffer} saves no more, as static ZZ crosses only one coupler."
    elif tight.to_crosstalk:
        saving = "With a buffer of 1 no circuits touch, and that loss is gone."
    else:
        saving = "A buffer of 1 has nothing to save."
    if not loss.to_layouts:
        return f"{saving} It lowers no estimated success, either."
    return (
        f"{saving} But idle qubits take room, so some circuits must use noisier qubits. That costs "
        f"{percent(loss.to_layouts)}."
    )


def _verdict(losses: Sequence[BufferLoss]) -> str:
    tight, best = losses[0], best_buffer(losses)
    assert tight.plan
    judged = best if best.buffer else losses[1]
    return (
        f"On {tight.plan.device.name}, for these circuits, a buffer of {judged.buffer} "
        f"{'pays' if best.buffer else 'does not pay'}: it saves {percent(tight.to_crosstalk)} and "
        f"costs {percent(judged.to_layouts)}. A buffer is worth having when it saves more in "
        "crosstalk than it costs in worse layouts."
    )
