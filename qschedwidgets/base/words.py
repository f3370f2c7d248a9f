"""Lists and probabilities, formatted for use in a sentence."""

from __future__ import annotations

import math
from collections.abc import Iterable


def listed(items: Iterable[object]) -> str:
    """Items for a sentence: "1, 2 and 3"."""
    words = [str(item) for item in items]
    if len(words) > 14:
        words[12:] = [f"{len(words) - 12} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "none"


def named_qubits(qubits: Iterable[int]) -> str:
    """Qubits for a sentence: "qubit 4" or "qubits 4 and 7"."""
    numbers = list(qubits)
    noun = "qubit" if len(numbers) == 1 else "qubits"
    return f"{noun} {listed(numbers)}" if numbers else "no qubits"


def percent(chance: float) -> str:
    """A probability as a percentage with two significant figures, and no exponent."""
    if not 1e-6 <= chance < 0.1:
        return f"{chance:.0%}"
    return f"{100 * chance:.{1 - math.floor(math.log10(100 * chance))}f}%"
