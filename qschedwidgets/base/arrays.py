"""Names for the array types, and Python integers used as sets of small numbers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def bitset(flags: Bools) -> int:
    """The integer whose bit i is `flags[i]`."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def lowest(bits: int) -> int:
    """The smallest member of a set that is not empty."""
    return (bits ^ (bits - 1)).bit_length() - 1


def members(bits: int) -> Iterator[int]:
    """The members of a set, in ascending order."""
    while bits:
        yield lowest(bits)
        bits &= bits - 1
