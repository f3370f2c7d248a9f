"""The paper's Algorithms 1 and 2: a layout's boundary, and whether two layouts overlap."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from itertools import product

from ...device.model import Device
from .narration import BoundaryStep, OverlapStep
from .steps import last

BOUNDARY_CODE = (
    "boundary ← empty",
    "for each qubit q of the layout:",
    "  for each neighbour n of q:",
    "    if n is outside the layout:",
    "      add q to boundary; go to the next q",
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


def boundary_steps(device: Device, layout: Collection[int]) -> Iterator[BoundaryStep]:
    """Algorithm 1. It collects the layout's own qubits, once each, as the definition says."""
    boundary: tuple[int, ...] = ()
    inner: tuple[int, ...] = ()
    yield BoundaryStep(1, False, device, layout)
    for q in layout:
        yield BoundaryStep(2, False, device, layout, boundary, inner, q)
        for n in device.neighbours[q]:
            if n not in layout:
                boundary += (q,)
                yield BoundaryStep(5, True, device, layout, boundary, inner, q, n)
                break
            if n == device.neighbours[q][-1]:
                inner += (q,)
            yield BoundaryStep(4, False, device, layout, boundary, inner, q, n)
    yield BoundaryStep(6, True, device, layout, boundary, inner)


def overlap_steps(
    device: Device, a: Collection[int], b: Collection[int], buffer: int
) -> Iterator[OverlapStep]:
    """Algorithm 2. Layouts overlap when the least distance between them is at most `buffer`."""
    if shared := tuple(sorted(set(a) & set(b))):
        yield OverlapStep(1, True, buffer, shared=shared, overlap=True)
        return
    yield OverlapStep(1, False, buffer)
    ends = find_boundary(device, a), find_boundary(device, b)
    yield OverlapStep(2, True, buffer, ends)
    closest: tuple[int, ...] = ()
    for count, (p, q) in enumerate(product(*ends), start=1):
        path = device.shortest_path(p, q)
        if device.distances[p, q] <= buffer:
            yield OverlapStep(5, True, buffer, ends, path, compared=count, overlap=True)
            return
        closer = bool(path) and (not closest or len(path) < len(closest))
        closest = path if closer else closest
        yield OverlapStep(4, closer, buffer, ends, path, compared=count)
    yield OverlapStep(6, True, buffer, ends, closest, (), len(ends[0]) * len(ends[1]), False)


def find_boundary(device: Device, layout: Collection[int]) -> tuple[int, ...]:
    """The layout's qubits that have a neighbour outside it."""
    return last(boundary_steps(device, layout)).boundary


def overlaps(device: Device, a: Collection[int], b: Collection[int], buffer: int) -> bool:
    """Whether two layouts are too close to share a batch."""
    return bool(last(overlap_steps(device, a, b, buffer)).overlap)


def halo(device: Device, layout: Collection[int], buffer: int) -> tuple[int, ...]:
    """The qubits outside a layout that no other layout in its batch may use."""
    near = device.distances[list(layout)].min(axis=0, initial=math.inf) <= buffer
    return tuple(q for q in range(device.num_qubits) if near[q] and q not in layout)
