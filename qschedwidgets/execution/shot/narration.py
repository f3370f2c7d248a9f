"""The frames of a shot in words, and what the picture leaves out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from ...base.errors import plural
from ...base.words import listed, named_qubits, percent
from ...circuits.delays import waits_in_dt
from ...scheduling.paper.steps import Step
from .blocks import Block
from .history import BlockIndex, Frame, ShotHistory, frames
from .replay import BIT, MIXED, PHASE
from .runs import CircuitRun

_ERRORS = {BIT: "a bit error", PHASE: "a phase error", MIXED: "an error"}
_DEFINITIONS = {
    BIT: "A bit error swaps 0 and 1.",
    PHASE: "A phase error changes no bit, unless a later gate turns it into a bit error.",
}
_DECISIVE = ("fault", "spread", "misread", "joint", "cut")


@dataclass(frozen=True)
class ShotStep(Step):
    """A frame and its sentence. There is no pseudocode, so the `line` is 0."""

    frame: Frame

    @property
    def scene(self) -> Frame:
        """The `frame`, under the name that it was released with."""
        return self.frame


def shot_steps(history: ShotHistory, preface: str = "") -> Iterator[ShotStep]:
    """Every frame of a history. The `preface` says which shot this is."""
    for frame in frames(history):
        words = [preface] if frame.stage == "start" else []
        words += _SENTENCES[frame.stage](history, frame)
        if frame.skipped_faults:
            words.append(f"Meanwhile {plural(frame.skipped_faults, 'more fault')} struck.")
        decisive = frame.stage in _DECISIVE or frame.piled == history.count
        yield ShotStep(0, " ".join(filter(None, words)), decisive, frame)


def length(nanoseconds: float) -> str:
    """A time for reading."""
    if nanoseconds < 999.5:
        return f"{nanoseconds:.0f} ns"
    return (
        f"{nanoseconds / 1e3:.3g} µs" if nanoseconds < 999_500 else f"{nanoseconds / 1e6:,.1f} ms"
    )


def block_name(run: CircuitRun, block: Block) -> str:
    """A block for a sentence: "CNOT on qubits 4 and 7"."""
    where = named_qubits(run.placement.qubits[w] for w in block.wires)
    if block.name:
        return f"{'one-qubit gate' if block.name in ('U', 'I') else block.name} on {where}"
    return f"{'readout' if block.kind == 'measure' else block.kind} of {where}"


def _circuit_name(run: CircuitRun) -> str:
    p = run.placement
    return f"Copy {p.copy + 1} of circuit {p.index}" if p.copy else f"Circuit {p.index}"


def _subject(history: ShotHistory, frame: Frame) -> tuple[BlockIndex, Block, str, list[int]]:
    """The frame's place, its block, that block's name, and its qubits."""
    at = BlockIndex(frame.run or 0, frame.block or 0)
    run, block = history.runs[at.run], history.block(at)
    return at, block, block_name(run, block), [run.placement.qubits[w] for w in block.wires]


def _errors(qubits: Sequence[int], marks: Sequence[str]) -> str:
    """For a sentence: "a bit error on qubit 4 and a phase error on qubit 7"."""
    by_mark = {m: [q for q, mark in zip(qubits, marks, strict=True) if mark == m] for m in _ERRORS}
    return " and ".join(f"{_ERRORS[m]} on {named_qubits(on)}" for m, on in by_mark.items() if on)


def _start(history: ShotHistory, _: Frame) -> Iterator[str]:
    runs = history.runs
    if len(runs) > 1 or history.before or history.after:
        yield "In one shot, all of a batch's circuits run once, side by side."
    yield "Each row is a qubit, and its bead shows what it holds. All begin at 0."


def _gate(history: ShotHistory, frame: Frame) -> Iterator[str]:
    at, block, name, qubits = _subject(history, frame)
    if history.runs[at.run].timed and block.end > block.start:
        yield f"The {name} works, in {length(block.end - block.start)}."
    else:
        yield f"The {name} works."
    before, after = history.snapshots[at.run][at.block : at.block + 2]
    for wire, qubit in zip(block.wires, qubits, strict=True):
        was, now = held_value(before.ones[wire]), held_value(after.ones[wire])
        if was != now and now == "?":
            yield f"Qubit {qubit} could now read 0 or 1."
        elif was != now:
            yield f"Qubit {qubit} now holds {now}."
    if block.rate:
        yield f"The gate's error rate is {percent(block.rate)}."


def held_value(one: float) -> str:
    """What a qubit holds, given its chance of reading 1."""
    return "0" if one < 0.005 else "1" if one > 0.995 else "?"


def _wait(history: ShotHistory, frame: Frame) -> Iterator[str]:
    at, block, _, (qubit,) = _subject(history, frame)
    long = f" {length(block.end - block.start)}" if history.runs[at.run].timed else ""
    why = "for the others to catch up" if block.kind == "wait" else "in a delay"
    yield f"Qubit {qubit} has waited{long} {why}."
    if not block.operations:
        yield "A real qubit can lose its state while it waits. This run leaves that out."
    elif any(sum(each.decay + each.dephase) for each in block.operations):
        yield "It could have decayed or lost its phase meanwhile, and was lucky."


def _readout(history: ShotHistory, frame: Frame) -> Iterator[str]:
    at, block, _, (qubit,) = _subject(history, frame)
    if block.kind == "reset":
        yield f"Qubit {qubit} is reset to 0."
    else:
        yield f"Qubit {qubit} is read part-way through, and is found at {history.measured(at)}."


def _fault(history: ShotHistory, frame: Frame) -> Iterator[str]:
    at, block, name, qubits = _subject(history, frame)
    if block.kind == "measure":
        yield from _flips(history, [at])
        return
    layout = history.runs[at.run].placement.qubits
    if decayed := [layout[f.wires[0]] for f in history.faults(at) if f.what == "decay"]:
        yield f"The {name} fails! While it runs," if block.name else f"During its {block.kind},"
        yield f"qubit {decayed[0]} decays: it loses its energy and falls to 0."
    elif block.name:
        yield f"The {name} fails!"
        if block.rate:
            yield f"Its error rate is {percent(block.rate)}."
    else:
        yield f"During its {block.kind}, the phase of qubit {qubits[0]} flips."
    marks = [after for _, after in history.marks(at)]
    if not any(marks):
        yield "By luck, that undoes the error that was there."
        return
    yield f"That leaves {_errors(qubits, marks)}."
    earlier = history.order[: history.order.index(at)]
    met = {mark for other in earlier for _, mark in history.marks(other)}
    yield from [definition for mark, definition in _DEFINITIONS.items() if mark in {*marks} - met][
        :1
    ]


def _spread(history: ShotHistory, frame: Frame) -> Iterator[str]:
    at, block, _, qubits = _subject(history, frame)
    marks = history.marks(at)
    if not any(before for before, _ in marks):  # it was too faint to be marked
        yield f"The error has grown: there is now {_errors(qubits, [m for _, m in marks])}."
        return
    (old, new), after = qubits[:: 1 if marks[0][0] else -1], [m for _, m in marks]
    verb = "spreads" if all(after) else "moves"
    yield f"The error {verb}. This {block.name} works, but it passes the error from qubit {old} on"
    yield f"to qubit {new}. There is now {_errors(qubits, after)}."


def _change(history: ShotHistory, frame: Frame) -> Iterator[str]:
    at, _, name, qubits = _subject(history, frame)
    for qubit, (before, after) in zip(qubits, history.marks(at), strict=True):
        if before and not after:
            yield f"The {name} takes the error off qubit {qubit}."
        elif before != after and after == MIXED:
            yield f"The error is now too widespread to tell its kind on qubit {qubit}."
        elif before != after:
            whose = f"qubit {qubit}'s" if len(qubits) > 1 else "its"
            yield f"The {name} turns {whose} {before} error into {_ERRORS[after]}."


def _read(history: ShotHistory, frame: Frame) -> Iterator[str]:
    k = frame.run or 0
    run, final_readouts = history.runs[k], history.final_readouts(k)
    who = _circuit_name(run)
    if run.untraced:
        yield f"{who} {run.untraced}, so we cannot follow its faults. Aer ran it, with noise."
        return
    wires = [history.block(at).wires[0] for at in final_readouts]
    qubits = named_qubits(run.placement.qubits[w] for w in wires)
    values = [history.measured(at) for at in final_readouts]
    found = listed(values) if len({*values}) > 1 else values[0]
    alike = {1: "is", 2: "are both"}.get(len(wires), "are all")
    verb = "are" if len({*values}) > 1 else alike
    yield f"{who} is read: {qubits} {verb} found at {found}."
    marks = {history.snapshots[k][-1].marks[w] for w in wires} - {""}
    bits = run.shots.bits[history.shot].copy()
    bits[[history.block(at).clbit for at in final_readouts]] = values
    if marks and not (run.ideal == bits).all(axis=1).any():
        yield "Without noise that never happens: the error has reached the answer."
    elif marks == {PHASE}:
        yield "A readout cannot see a phase error."
    elif marks and run.can_be_wrong:
        yield "In spite of the error, that is a right answer."


def _flips(history: ShotHistory, places: Sequence[BlockIndex]) -> Iterator[str]:
    yield "A readout flips!" if len(places) == 1 else f"{len(places)} readouts flip!"
    for at in places[:3]:
        block, found = history.block(at), history.measured(at)
        qubit = history.runs[at.run].placement.qubits[block.wires[0]]
        yield f"Qubit {qubit} held {found}, but {1 - found} is written down."
    if len(places) == 1:
        yield f"That readout errs in {percent(block.rate)} of shots."
        if (
            history.marks(at)[0][0] == BIT
            and not history.wrong_bits(at.run, history.shot)[block.clbit]
        ):
            yield "By luck, two wrongs make this bit right."


def _misread(history: ShotHistory, frame: Frame) -> Iterator[str]:
    return _flips(
        history, [at for at in history.final_readouts(frame.run or 0) if history.faults(at)]
    )


def _joint(history: ShotHistory, _: Frame) -> Iterator[str]:
    bits = history.before + history.after + sum(run.shots.bits.shape[1] for run in history.runs)
    if not bits:
        yield "Nothing is measured, so the shot gives no bits."
        return
    yield "The device knows nothing of circuits or errors. It returns one string of"
    yield f"{plural(bits, 'bit')} for the whole batch, written with the last bit first."


def _cut(history: ShotHistory, _: Frame) -> Iterator[str]:
    yield "The plan knows whose bits are whose, and cuts the string into each circuit's piece."
    wrong = [run for run in history.runs if run.is_wrong(history.shot)]
    for run in wrong[:2]:
        yield f"{_circuit_name(run)} gets {run.outcomes[history.shot]},"
        right = " or ".join(islice(run.ideal_chances, 9))
        yield f"not {right}." if len(right) <= 16 else "which never comes without noise."
    if len(wrong) > 2:
        yield f"In all, {len(wrong)} pieces are wrong."
    elif not wrong:
        can_be_wrong = all(run.can_be_wrong for run in history.runs)
        yield (
            "Every piece is right." if can_be_wrong else "Each piece could have come without noise."
        )
    elif len(wrong) < len(history.runs):
        yield "An error stays inside its own circuit."


def exceeds_rate(blocks: Sequence[Block], faults: int, shots: int) -> bool:
    """Whether gates met more faults than their error rates give, by two standard deviations."""
    expected = shots * sum(block.rate for block in blocks)
    has_gate = any(block.name and block.rate for block in blocks)
    return has_gate and faults > expected + 2 * math.sqrt(expected) + 1


def why_more_faults(blocks: Sequence[Block]) -> str:
    """An error rate is an average infidelity, which is less than the chance of a fault."""
    reason = "A rate leaves out harmless faults, such as a phase error on a qubit at 0."
    if any(block.name and block.relaxation_error > block.rate for block in blocks):
        reason += " A qubit here also picks up extra errors just from the time that a gate takes."
    return reason


def _pile(history: ShotHistory, frame: Frame) -> Iterator[str]:
    piled = history.piled(frame.piled)
    wrong = sum(any(run.is_wrong(shot) for run in history.runs) for shot in piled)
    struck = any(run.shots.faults[shot] for run in history.runs for shot in piled)
    if frame.piled == history.count:
        once = len({run.placement.index for run in history.runs}) == len(history.runs)
        piles = "pile is" if once else "piles add up to"
        yield f"After {plural(history.count, 'shot')}, each circuit's {piles} its marginal:"
        yield "its own counts, whatever the others read."
        exceeding = [
            run.blocks[number]
            for k, run in enumerate(history.runs)
            for number, faults in history.fault_counts(k, history.count).items()
            if exceeds_rate([run.blocks[number]], faults, history.count)
        ]
        if exceeding:
            yield "Some gates meet more faults than their error rates suggest."
            yield why_more_faults(exceeding)
        elif struck and history.count >= 300:
            yield "Higher error rates bring more faults, which is why layouts have scores."
    elif frame.piled == 1:
        yield "Each piece goes on its own circuit's pile. One shot says little, so we run more."
    else:
        yield f"{frame.piled:,} shots, each with its own luck."
        if any(run.can_be_wrong for run in history.runs):
            yield f"{wrong or 'None'} of them had a wrong piece."
        if struck:
            yield "Red discs count the faults where most have struck."


_SENTENCES: dict[str, Callable[[ShotHistory, Frame], Iterable[str]]] = {
    "start": _start, "gate": _gate, "wait": _wait, "readout": _readout, "fault": _fault,
    "spread": _spread, "change": _change, "read": _read, "misread": _misread, "joint": _joint,
    "cut": _cut, "pile": _pile,
}  # fmt: skip


def simplifications(runs: Sequence[CircuitRun], idle: bool) -> Iterator[str]:
    """How the picture differs from a real device."""
    device = runs[0].placement.device
    if not device.has_error_rates:
        yield f"{device.name} gives no error rates, so no gate or readout fails."
    yield (
        "Faults are drawn at the calibrated rates and really applied, as in qs.simulate: each "
        "is sudden, and independent of the rest. There is no crosstalk, leakage or drift, and a "
        "readout errs as often from 0 as from 1."
    )
    yield (
        "Nobody can watch a real shot: a device gives only the bits. A bead shows one qubit's "
        "chance of reading 1, and not how it is entangled. An error that is both a bit and a "
        "phase error is drawn as a bit error."
    )
    waits = "relax by their T1 and T2 while they wait" if idle else "do not relax while they wait"
    yield f"Gates run as late as they can. One-qubit gates in a row share a box. Qubits {waits}."
    if not all(run.timed for run in runs):
        yield f"{device.name} does not give the length of every operation, so some are made up."
    if not device.target.dt and any(waits_in_dt(run.placement.circuit) for run in runs):
        yield f"{device.name} has no dt, so a delay that is given in dt takes no time."
    if any(not run.can_be_wrong and run.counts for run in runs):
        yield (
            "A circuit that can give every outcome has no wrong one. Its shot is said to go wrong "
            "if a fault strikes it."
        )
