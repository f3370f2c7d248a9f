"""The scenes of a shot in words, and what the picture leaves out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from ...base.errors import plural
from ...base.words import listed, named_qubits, percent
from ...circuits.delays import waits_in_dt
from ...scheduling.paper.steps import Step
from .blocks import Block
from .lanes import Lane
from .replay import BIT, MIXED, PHASE
from .story import Place, Scene, Story, scenes

_ERRORS = {BIT: "a bit error", PHASE: "a phase error", MIXED: "an error"}
_GLOSSES = {
    BIT: "A bit error swaps 0 and 1.",
    PHASE: "A phase error changes no bit, unless a later gate turns it into a bit error.",
}
_DECISIVE = ("fault", "spread", "misread", "joint", "cut")


@dataclass(frozen=True)
class ShotStep(Step):
    """A scene and its sentence. There is no pseudocode, so the `line` is 0."""

    scene: Scene


def shot_steps(story: Story, preface: str = "") -> Iterator[ShotStep]:
    """Every scene of a story. The `preface` says which shot this is."""
    for scene in scenes(story):
        words = [preface] * (scene.stage == "start") + list(_TELLERS[scene.stage](story, scene))
        if scene.untold:
            words.append(f"Meanwhile {plural(scene.untold, 'more fault')} struck.")
        decisive = scene.stage in _DECISIVE or scene.piled == story.count
        yield ShotStep(0, " ".join(filter(None, words)), decisive, scene)


def length(nanoseconds: float) -> str:
    """A time for reading."""
    if nanoseconds < 999.5:
        return f"{nanoseconds:.0f} ns"
    return (
        f"{nanoseconds / 1e3:.3g} µs" if nanoseconds < 999_500 else f"{nanoseconds / 1e6:,.1f} ms"
    )


def block_name(lane: Lane, block: Block) -> str:
    """A block for a sentence: "CNOT on qubits 4 and 7"."""
    where = named_qubits(lane.placement.qubits[w] for w in block.wires)
    if block.name:
        return f"{'one-qubit gate' if block.name in ('U', 'I') else block.name} on {where}"
    return f"{'readout' if block.kind == 'measure' else block.kind} of {where}"


def _who(lane: Lane) -> str:
    p = lane.placement
    return f"Copy {p.copy + 1} of circuit {p.index}" if p.copy else f"Circuit {p.index}"


def _about(story: Story, scene: Scene) -> tuple[Place, Block, str, list[int]]:
    """The scene's place, its block, that block's name, and its qubits."""
    at = Place(scene.lane or 0, scene.block or 0)
    lane, block = story.lanes[at.lane], story.block(at)
    return at, block, block_name(lane, block), [lane.placement.qubits[w] for w in block.wires]


def _errors(qubits: Sequence[int], marks: Sequence[str]) -> str:
    """For a sentence: "a bit error on qubit 4 and a phase error on qubit 7"."""
    own = {m: [q for q, mark in zip(qubits, marks, strict=True) if mark == m] for m in _ERRORS}
    return " and ".join(f"{_ERRORS[m]} on {named_qubits(on)}" for m, on in own.items() if on)


def _start(story: Story, _: Scene) -> Iterator[str]:
    lanes = story.lanes
    if len(lanes) > 1 or story.before or story.after:
        yield "In one shot, all of a batch's circuits run once, side by side."
    yield "Each row is a qubit, and its bead shows what it holds. All begin at 0."


def _gate(story: Story, scene: Scene) -> Iterator[str]:
    at, block, name, qubits = _about(story, scene)
    took = story.lanes[at.lane].timed and block.end > block.start
    yield f"The {name} works{f', in {length(block.end - block.start)}' * took}."
    before, after = story.snapshots[at.lane][at.block : at.block + 2]
    for wire, qubit in zip(block.wires, qubits, strict=True):
        was, now = face(before.ones[wire]), face(after.ones[wire])
        if was != now and now == "?":
            yield f"Qubit {qubit} could now read 0 or 1."
        elif was != now:
            yield f"Qubit {qubit} now holds {now}."
    if block.rate:
        yield f"The gate's error rate is {percent(block.rate)}."


def face(one: float) -> str:
    """What a qubit holds, given its chance of reading 1."""
    return "0" if one < 0.005 else "1" if one > 0.995 else "?"


def _wait(story: Story, scene: Scene) -> Iterator[str]:
    at, block, _, (qubit,) = _about(story, scene)
    long = f" {length(block.end - block.start)}" * story.lanes[at.lane].timed
    why = "for the others to catch up" if block.kind == "wait" else "in a delay"
    yield f"Qubit {qubit} has waited{long} {why}."
    if not block.operations:
        yield "A real qubit relaxes while it waits; that counts here only with idle time on."
    elif any(sum(each.decay + each.dephase) for each in block.operations):
        yield "It could have decayed or lost its phase meanwhile, and was lucky."


def _readout(story: Story, scene: Scene) -> Iterator[str]:
    at, block, _, (qubit,) = _about(story, scene)
    if block.kind == "reset":
        yield f"Qubit {qubit} is reset to 0."
    else:
        yield f"Qubit {qubit} is read part-way through, and is found at {story.found(at)}."


def _fault(story: Story, scene: Scene) -> Iterator[str]:
    at, block, name, qubits = _about(story, scene)
    if block.kind == "measure":
        yield from _flips(story, [at])
        return
    own = story.lanes[at.lane].placement.qubits
    if fallen := [own[f.wires[0]] for f in story.faults(at) if f.what == "decay"]:
        yield f"The {name} fails! While it runs," if block.name else f"During its {block.kind},"
        yield f"qubit {fallen[0]} decays: it loses its energy and falls to 0."
    elif block.name:
        yield f"The {name} fails!" + f" Its error rate is {percent(block.rate)}." * bool(block.rate)
    else:
        yield f"During its {block.kind}, the phase of qubit {qubits[0]} flips."
    marks = [after for _, after in story.marks(at)]
    if not any(marks):
        yield "By luck, that undoes the error that was there."
        return
    yield f"That leaves {_errors(qubits, marks)}."
    earlier = story.order[: story.order.index(at)]
    met = {mark for other in earlier for _, mark in story.marks(other)}
    yield from [gloss for mark, gloss in _GLOSSES.items() if mark in {*marks} - met][:1]


def _spread(story: Story, scene: Scene) -> Iterator[str]:
    at, block, _, qubits = _about(story, scene)
    marks = story.marks(at)
    if not any(before for before, _ in marks):  # it was too faint to be marked
        yield f"The error has grown: there is now {_errors(qubits, [m for _, m in marks])}."
        return
    (old, new), after = qubits[:: 1 if marks[0][0] else -1], [m for _, m in marks]
    verb = "spreads" if all(after) else "moves"
    yield f"The error {verb}. This {block.name} works, but it passes the error from qubit {old} on"
    yield f"to qubit {new}. There is now {_errors(qubits, after)}."


def _change(story: Story, scene: Scene) -> Iterator[str]:
    at, _, name, qubits = _about(story, scene)
    for qubit, (before, after) in zip(qubits, story.marks(at), strict=True):
        if before and not after:
            yield f"The {name} takes the error off qubit {qubit}."
        elif before != after and after == MIXED:
            yield f"The error is now too widespread to tell its kind on qubit {qubit}."
        elif before != after:
            whose = f"qubit {qubit}'s" if len(qubits) > 1 else "its"
            yield f"The {name} turns {whose} {before} error into {_ERRORS[after]}."


def _read(story: Story, scene: Scene) -> Iterator[str]:
    k = scene.lane or 0
    lane, finals = story.lanes[k], story.finals(k)
    who = _who(lane)
    if lane.sealed:
        yield f"{who} {lane.sealed}, so we cannot follow its faults. Aer ran it, with noise."
        return
    wires = [story.block(at).wires[0] for at in finals]
    qubits = named_qubits(lane.placement.qubits[w] for w in wires)
    values = [story.found(at) for at in finals]
    found = listed(values) if len({*values}) > 1 else values[0]
    alike = {1: "is", 2: "are both"}.get(len(wires), "are all")
    verb = "are" if len({*values}) > 1 else alike
    yield f"{who} is read: {qubits} {verb} found at {found}."
    marks = {story.snapshots[k][-1].marks[w] for w in wires} - {""}
    bits = lane.shots.bits[story.shot].copy()
    bits[[story.block(at).clbit for at in finals]] = values
    if marks and not (lane.ideal == bits).all(axis=1).any():
        yield "Without noise that never happens: the error has reached the answer."
    elif marks == {PHASE}:
        yield "A readout cannot see a phase error."
    elif marks and lane.telling:
        yield "In spite of the error, that is a right answer."


def _flips(story: Story, places: Sequence[Place]) -> Iterator[str]:
    yield "A readout flips!" if len(places) == 1 else f"{len(places)} readouts flip!"
    for at in places[:3]:
        block, found = story.block(at), story.found(at)
        qubit = story.lanes[at.lane].placement.qubits[block.wires[0]]
        yield f"Qubit {qubit} held {found}, but {1 - found} is written down."
    if len(places) == 1:
        yield f"That readout errs in {percent(block.rate)} of shots."
        if story.marks(at)[0][0] == BIT and not story.blamed(at.lane, story.shot)[block.clbit]:
            yield "By luck, two wrongs make this bit right."


def _misread(story: Story, scene: Scene) -> Iterator[str]:
    return _flips(story, [at for at in story.finals(scene.lane or 0) if story.faults(at)])


def _joint(story: Story, _: Scene) -> Iterator[str]:
    bits = story.before + story.after + sum(lane.shots.bits.shape[1] for lane in story.lanes)
    if not bits:
        yield "Nothing is measured, so the shot gives no bits."
        return
    yield "The device knows nothing of circuits or errors. It returns one string of"
    yield f"{plural(bits, 'bit')} for the whole batch, written with the last bit first."


def _cut(story: Story, _: Scene) -> Iterator[str]:
    yield "The plan knows whose bits are whose, and cuts the string into each circuit's piece."
    wrong = [lane for lane in story.lanes if lane.is_wrong(story.shot)]
    for lane in wrong[:2]:
        yield f"{_who(lane)} gets {lane.pieces[story.shot]},"
        right = " or ".join(islice(lane.answers, 9))
        yield f"not {right}." if len(right) <= 16 else "which never comes without noise."
    if len(wrong) > 2:
        yield f"In all, {len(wrong)} pieces are wrong."
    elif not wrong:
        telling = all(lane.telling for lane in story.lanes)
        yield "Every piece is right." if telling else "Each piece could have come without noise."
    elif len(wrong) < len(story.lanes):
        yield "An error stays inside its own circuit."


def _pile(story: Story, scene: Scene) -> Iterator[str]:
    piled = story.piled(scene.piled)
    wrong = sum(any(lane.is_wrong(shot) for lane in story.lanes) for shot in piled)
    struck = any(lane.shots.faults[shot] for lane in story.lanes for shot in piled)
    if scene.piled == story.count:
        once = len({lane.placement.index for lane in story.lanes}) == len(story.lanes)
        piles = "pile is" if once else "piles add up to"
        yield f"After {plural(story.count, 'shot')}, each circuit's {piles} its marginal:"
        yield "its own counts, whatever the others read."
        if struck and story.count >= 300:
            yield "Faults gather where error rates are high, which is why layouts have scores."
    elif scene.piled == 1:
        yield "Each piece goes on its own circuit's pile. One shot says little, so we run more."
    else:
        yield f"{scene.piled:,} shots, each with its own luck."
        if any(lane.telling for lane in story.lanes):
            yield f"{wrong or 'None'} of them had a wrong piece."
        if struck:
            yield "Red discs count the faults where most have struck."


_TELLERS: dict[str, Callable[[Story, Scene], Iterable[str]]] = {
    "start": _start, "gate": _gate, "wait": _wait, "readout": _readout, "fault": _fault,
    "spread": _spread, "change": _change, "read": _read, "misread": _misread, "joint": _joint,
    "cut": _cut, "pile": _pile,
}  # fmt: skip


def simplifications(lanes: Sequence[Lane], idle: bool) -> Iterator[str]:
    """How the picture differs from a real device."""
    device = lanes[0].placement.device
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
    if not all(lane.timed for lane in lanes):
        yield f"{device.name} does not give the length of every operation, so some are made up."
    if not device.target.dt and any(waits_in_dt(lane.placement.circuit) for lane in lanes):
        yield f"{device.name} has no dt, so a delay that is given in dt takes no time."
    if any(not lane.telling and lane.counts for lane in lanes):
        yield (
            "A circuit that can give every outcome has no wrong one. Its shot is said to go wrong "
            "if a fault strikes it."
        )
