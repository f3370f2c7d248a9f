"""The paper's Algorithms 1 and 2: a layout's boundary, and whether two layouts overlap."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product

from ...base.errors import plural
from ...base.words import listed, named_qubits
from ...device.model import Device
from .steps import Step, last

BOUNDARY_CODE = (
    "boundary ← empty",
    "for each qubit q of the layout:",
    "  for each neighbour n of q:",
    "    if n is outside the layout:",
    "      add q to boundary; next q",
    "return boundary",
)

OVERLAP_CODE = (
    "if A and B share a qubit: return overlap",
    "find the boundary of A, and of B",
    "for each p on A's boundary, q on B's:",
    "  d ← distance(p, q)",
    "  if d ≤ buffer: return overlap",
    "return no overlap",
)


@dataclass(frozen=True)
class BoundaryStep(Step):
    """`qubit` and its `neighbour` are being looked at; `inner` qubits were found not to count."""

    boundary: tuple[int, ...] = ()
    inner: tuple[int, ...] = ()
    qubit: int | None = None
    neighbour: int | None = None


def boundary_steps(device: Device, layout: Collection[int]) -> Iterator[BoundaryStep]:
    """Algorithm 1. It collects the layout's own qubits, once each, as the definition says."""
    inside = set(layout)
    boundary: tuple[int, ...] = ()
    inner: tuple[int, ...] = ()
    yield BoundaryStep(1, f"The layout has {named_qubits(layout)}. Which face the outside?", False)
    for q in layout:
        near = device.neighbours[q]
        text = f"Look at qubit {q}. It is coupled to {named_qubits(near)}."
        yield BoundaryStep(2, text, False, boundary, inner, q)
        for n in near:
            if n not in inside:
                boundary += (q,)
                text = f"Neighbour {n} is outside the layout, so qubit {q} is on the boundary."
                yield BoundaryStep(5, text, True, boundary, inner, q, n)
                break
            text = f"Neighbour {n} is inside the layout"
            if n == near[-1]:
                inner += (q,)
                text += f", and none is left: qubit {q} is not on the boundary"
            yield BoundaryStep(4, text + ".", False, boundary, inner, q, n)
    text = f"The boundary is {named_qubits(boundary)}: {len(boundary)} of the {len(inside)}."
    yield BoundaryStep(6, text, True, boundary, inner)


def find_boundary(device: Device, layout: Collection[int]) -> tuple[int, ...]:
    """The layout's qubits that have a neighbour outside it."""
    return last(boundary_steps(device, layout)).boundary


@dataclass(frozen=True)
class OverlapStep(Step):
    """`path` joins the pair just measured. `overlap` is None until the verdict."""

    boundaries: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())
    path: tuple[int, ...] = ()
    shared: tuple[int, ...] = ()
    compared: int = 0
    overlap: bool | None = None


def overlap_steps(
    device: Device, a: Collection[int], b: Collection[int], buffer: int
) -> Iterator[OverlapStep]:
    """Algorithm 2. Layouts overlap when some two of their qubits are at distance <= buffer."""
    if shared := tuple(sorted(set(a) & set(b))):
        text = f"Both use {named_qubits(shared)}, so they overlap at any buffer."
        yield OverlapStep(1, text, True, shared=shared, overlap=True)
        return
    yield OverlapStep(1, "A and B share no qubit. But are they far enough apart?", False)
    ends = find_boundary(device, a), find_boundary(device, b)
    text = (
        f"A path from A to B must cross both boundaries: {listed(ends[0])} for A; "
        f"{listed(ends[1])} for B."
    )
    yield (step := OverlapStep(2, text, True, ends))
    closest: tuple[int, ...] = ()
    for count, (p, q) in enumerate(product(*ends), start=1):
        path = device.shortest_path(p, q)
        apart = f"Qubits {p} and {q} are {plural(len(path) - 1, 'coupler')} apart"
        if path and len(path) - 1 <= buffer:
            text = f"{apart}, and {len(path) - 1} ≤ {buffer}, the buffer. The layouts overlap."
            yield OverlapStep(5, text, True, ends, path, compared=count, overlap=True)
            return
        closer = bool(path) and (not closest or len(path) < len(closest))
        closest = path if closer else closest
        text = (
            f"{apart}, more than the buffer of {buffer}." if path else f"No path joins {p} to {q}."
        )
        yield (step := OverlapStep(4, text, closer, ends, path, compared=count))
    text = "No pair is too close, so the layouts do not overlap."
    if closest:
        text = (
            f"The closest qubits, {closest[0]} and {closest[-1]}, have "
            f"{plural(len(closest) - 2, 'idle qubit')} between them, and the buffer asks for "
            f"{buffer}. The layouts do not overlap."
        )
    yield replace(step, line=6, text=text, decisive=True, path=closest, overlap=False)


def overlaps(device: Device, a: Collection[int], b: Collection[int], buffer: int) -> bool:
    """Whether two layouts are too close to share a batch."""
    return bool(last(overlap_steps(device, a, b, buffer)).overlap)


def halo(device: Device, layout: Collection[int], buffer: int) -> tuple[int, ...]:
    """The qubits outside a layout that no other layout in its batch may use."""
    near = device.distances[list(layout)].min(axis=0, initial=math.inf) <= buffer
    return tuple(q for q in range(device.num_qubits) if near[q] and q not in layout)
