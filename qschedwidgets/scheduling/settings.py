"""The options of `schedule`, checked once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..base import limits
from ..base.errors import QSchedError, flag, one_of, plural, real_number, whole_number
from .layouts.candidates import Candidates
from .layouts.pins import Groups, Pins, as_groups, as_pins
from .layouts.workload import MOST_SEED, Workload

METHODS = ("auto", "greedy", "ilp")
DEFAULT_EPSILON = 0.05


def _as_shots(value: Any) -> int | tuple[int, ...] | None:
    if value is None:
        return None
    listed = isinstance(value, Iterable) and getattr(value, "ndim", None) != 0
    if not listed or isinstance(value, str | bytes | Mapping | set):
        return whole_number("shots", value, 1, limits.SHOTS)
    return tuple(whole_number("Each count of shots", each, 1, limits.SHOTS) for each in value)


@dataclass(frozen=True)
class Settings:
    """See `schedule`. Exactly one of `epsilon`, `keep` and `max_batches` ends up set."""

    buffer: int = 1
    epsilon: float | None = None
    keep: float | None = None
    max_batches: int | None = None
    method: str = "auto"
    seed: int = 0
    time_limit: float = 60.0
    optimize: bool = True
    shots: int | tuple[int, ...] | None = None
    idle: bool = False
    pinned: Pins = ()
    together: Groups = ()

    def __post_init__(self) -> None:
        given = [n for n in ("epsilon", "keep", "max_batches") if getattr(self, n) is not None]
        if len(given) > 1:
            raise QSchedError(
                f"{' and '.join(given)} each set the trade-off between batches and fidelity. "
                "Give only one of them."
            )
        checked: dict[str, object] = {
            "buffer": whole_number("buffer", self.buffer, 0, 10**6),
            "method": one_of("method", self.method, METHODS),
            "seed": whole_number("seed", self.seed, 0, MOST_SEED),
            "time_limit": real_number("time_limit", self.time_limit, 0, 10**9),
            "optimize": flag("optimize", self.optimize),
            "shots": _as_shots(self.shots),
            "idle": flag("idle", self.idle),
            "pinned": as_pins(self.pinned),
            "together": as_groups(self.together),
        }
        if self.max_batches is not None and self.shots is not None:
            raise QSchedError(
                "shots asks for the fewest executions, and max_batches for the least cost. "
                "With shots, set the trade-off by epsilon or keep."
            )
        if self.max_batches is not None:
            checked["max_batches"] = whole_number("max_batches", self.max_batches, 1)
        elif self.keep is not None:
            checked["keep"] = real_number("keep", self.keep, 0, 1)
            if not self.keep:
                raise QSchedError("keep is the fraction of layouts to keep, so it must be above 0.")
        else:
            epsilon = DEFAULT_EPSILON if self.epsilon is None else self.epsilon
            checked["epsilon"] = real_number("epsilon", epsilon, 0, 10**9)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, holder: object) -> Settings:
        """The options that something holds as attributes of the same names, or the defaults."""
        return cls(
            **{f.name: getattr(holder, f.name) for f in fields(cls) if hasattr(holder, f.name)}
        )

    def candidates(self, workload: Workload) -> Candidates:
        """The layouts that these options allow each circuit of a workload."""
        return workload.candidates(self.buffer, self.epsilon, self.keep)

    def asked(self, circuits: int) -> tuple[int, ...] | None:
        """The shots of each of so many circuits."""
        if isinstance(self.shots, int):
            return (self.shots,) * circuits
        if self.shots is not None and len(self.shots) != circuits:
            raise QSchedError(
                f"shots has {plural(len(self.shots), 'count')} for {plural(circuits, 'circuit')}. "
                "Give one count for all, or one for each."
            )
        return self.shots

    @property
    def trade_off(self) -> str:
        """The option in force, as it would be typed."""
        name = next(n for n in ("epsilon", "keep", "max_batches") if getattr(self, n) is not None)
        return f"{name}={getattr(self, name):g}"
