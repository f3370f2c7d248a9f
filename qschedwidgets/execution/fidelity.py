"""How close counts are to an ideal distribution, and how far shot noise could move that."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

_Z = 1.96  # 95%


def fidelity(counts: Mapping[str, int], ideal: Mapping[str, float]) -> float:
    """The Hellinger fidelity. With one right answer, it is the fraction of shots that gave it."""
    shots = sum(counts.values())
    return min(1.0, sum(math.sqrt(n / shots * ideal.get(k, 0)) for k, n in counts.items()) ** 2)


def interval(counts: Mapping[str, int], ideal: Mapping[str, float]) -> tuple[float, float]:
    """A 95% interval: Wilson's where there is one right answer, and otherwise a bootstrap's."""
    shots, value = sum(counts.values()), fidelity(counts, ideal)
    if len(ideal) == 1:
        k = _Z**2 / shots
        centre = (value + k / 2) / (1 + k)
        half = math.sqrt(k * value * (1 - value) + k**2 / 4) / (1 + k)
    else:
        seen = np.array(list(counts.values())) / shots
        chances = np.array([ideal.get(key, 0) for key in counts])
        rng = np.random.default_rng(0)
        resampled = [
            np.sqrt(rng.multinomial(shots, seen) / shots * chances).sum() for _ in range(200)
        ]
        centre, half = value, _Z * float(np.std(np.square(resampled)))
    return max(0.0, min(value, centre - half)), min(1.0, max(value, centre + half))
