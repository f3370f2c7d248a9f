"""The options of `schedule`, checked once."""

from __future__ import annotations

from dataclasses import dataclass, fields

from ..base.errors import QSchedError, flag, one_of, real_number, whole_number
from .layouts.workload import MOST_SEED

METHODS = ("auto", "greedy", "ilp")
DEFAULT_EPSILON = 0.05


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
        }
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
        """The options that something holds as attributes of the same names."""
        return cls(**{field.name: getattr(holder, field.name) for field in fields(cls)})

    @property
    def trade_off(self) -> str:
        """The option in force, as it would be typed."""
        name = next(n for n in ("epsilon", "keep", "max_batches") if getattr(self, n) is not None)
        return f"{name}={getattr(self, name):g}"
