"""The scheduling options, each declared once with its type, default and description.

`schedule`, the primitives, the widgets and the command all take their options from here.
"""

# ruff: noqa: RUF009 (`_option` makes a field, and is not a default value)

from __future__ import annotations

import functools
import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, TypeVar, cast

from ..base import limits
from ..base.errors import QSchedError, flag, one_of, plural, real_number, whole_number
from .layouts.candidates import Candidates
from .layouts.pins import Groups, Pins, as_excluded, as_groups, as_pins
from .layouts.ranking import Tolerance
from .layouts.workload import MOST_SEED, Workload

METHODS = ("auto", "greedy", "ilp")
DEFAULT_EPSILON = 0.05
DEFAULT_MAX_LOSS = 0.5

TRADE_OFFS = ("epsilon", "keep", "max_batches")
"""The options that exclude one another. `max_loss` may stand alone, or beside any one of them."""


def _option(default: Any, accepts: str, description: str) -> Any:
    """A field of `Settings`. `accepts` is the type that a caller may pass."""
    return field(default=default, metadata={"annotation": accepts, "description": description})


@dataclass(frozen=True)
class Settings:
    """The scheduling options, checked and in a standard form.

    Defaults are filled in: given none of `epsilon`, `keep`, `max_batches` and `max_loss`, it holds
    epsilon=0.05 and max_loss=0.5. So its fields, passed on as options, mean what they meant here.
    """

    buffer: int = _option(1, "int", "The least number of idle qubits between two circuits.")
    epsilon: float | None = _option(
        None,
        "float | None",
        "How much worse than its best a circuit's score may be. If none of `epsilon`, `keep`, "
        "`max_batches` and `max_loss` is given, epsilon is 0.05 and max_loss is 0.5.",
    )
    keep: float | None = _option(
        None,
        "float | None",
        "In place of `epsilon`: the fraction of each circuit's layouts, from the best, that it "
        "may use.",
    )
    max_batches: int | None = _option(
        None,
        "int | None",
        "In place of `epsilon`: use any live layout, and get the least cost in so many batches.",
    )
    method: str = _option(
        "auto", "str", '"auto" plans all batches together; "greedy" and "ilp" are the paper\'s two.'
    )
    seed: int = _option(0, "int", "One seed gives one plan, unless the time limit is reached.")
    time_limit: float = _option(
        60.0,
        "float",
        'Seconds after which "auto" and "ilp" settle for the valid plan that they have. Routing '
        "counts towards it, but is never cut short.",
    )
    optimize: bool = _option(
        True,
        "bool",
        "Whether gates may be merged and cancelled, which a barrier also prevents. Turn it off "
        "for randomised benchmarking, noise folding and the like.",
    )
    shots: int | tuple[int, ...] | None = _option(
        None,
        "int | Iterable[int] | None",
        "One count for all the circuits, or one for each. The plan then has the fewest "
        "executions, not the fewest batches, and places a circuit as often as helps.",
    )
    idle: bool = _option(False, "bool", "Whether scores count relaxation while a qubit waits.")
    pinned: Pins = _option(
        None,
        "Mapping[int, Sequence[int]] | None",
        "`{0: [4, 5, 6]}` starts circuit 0's qubit k on the k-th of these physical qubits. Any "
        "swaps stay among them.",
    )
    together: Groups = _option(
        None,
        "Iterable[Iterable[int]] | None",
        "`[[1, 2, 3]]` gives these circuits the same qubits, in the same roles and shares. They "
        "then run in different batches.",
    )
    max_loss: float | None = _option(
        None,
        "float | None",
        "The share of its best success that a circuit may lose: at 0.2, each keeps at least 80%. "
        "It holds alone, or on top of `epsilon`, `keep` or `max_batches`.",
    )
    exclude: tuple[int, ...] = _option(
        None, "Iterable[int] | None", "Physical qubits that no circuit may use, even for a swap."
    )

    def __post_init__(self) -> None:
        given = [name for name in TRADE_OFFS if getattr(self, name) is not None]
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
            "exclude": as_excluded(self.exclude),
        }
        if self.max_batches is not None and self.shots is not None:
            raise QSchedError(
                "shots asks for the fewest executions, and max_batches for the least cost. "
                "With shots, set the trade-off by epsilon, keep or max_loss."
            )
        if self.max_loss is not None:
            checked["max_loss"] = real_number("max_loss", self.max_loss, 0, 1)
        if self.max_batches is not None:
            checked["max_batches"] = whole_number("max_batches", self.max_batches, 1)
        elif self.keep is not None:
            checked["keep"] = real_number("keep", self.keep, 0, 1)
            if not self.keep:
                raise QSchedError("keep is the fraction of layouts to keep, so it must be above 0.")
        elif self.epsilon is not None:
            checked["epsilon"] = real_number("epsilon", self.epsilon, 0, 10**9)
        elif self.max_loss is None:
            checked |= {"epsilon": DEFAULT_EPSILON, "max_loss": DEFAULT_MAX_LOSS}
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, holder: object) -> Settings:
        """The options that something holds as attributes of the same names, or the defaults."""
        return cls(**{name: getattr(holder, name) for name in OPTIONS if hasattr(holder, name)})

    def with_trade_off(self, **options: Any) -> Settings:
        """These settings, as if only these of epsilon, keep, max_batches and max_loss were given.

        `dataclasses.replace` would keep the `max_loss` that the defaults filled in.
        """
        cleared: dict[str, Any] = dict.fromkeys([*TRADE_OFFS, "max_loss"])
        return replace(self, **cleared | options)

    @property
    def tolerance(self) -> Tolerance:
        """How far below its best a circuit's layout may be."""
        return Tolerance(self.epsilon, self.keep, self.max_loss)

    def candidates(self, workload: Workload) -> Candidates:
        """The layouts that these options allow each circuit of a workload."""
        assert workload.exclude == self.exclude, "The workload was prepared for other qubits."
        return workload.candidates(self.buffer, *self.tolerance)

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
    def pinned_circuits(self) -> set[int]:
        """The circuits that have a pin, or are together with one that has."""
        pinned = {index for index, _ in self.pinned}
        return pinned.union(*(group for group in self.together if pinned.intersection(group)))

    def as_typed(self, *names: str) -> list[str]:
        """Those of the named options that are set, each as it would be typed."""
        values = {name: getattr(self, name) for name in names}
        return [f"{name}={value:g}" for name, value in values.items() if value is not None]

    @property
    def trade_off(self) -> str:
        """The options that set the trade-off, as they would be typed."""
        return ", ".join(self.as_typed(*TRADE_OFFS, "max_loss"))


def _as_shots(value: Any) -> int | tuple[int, ...] | None:
    if value is None:
        return None
    is_list = isinstance(value, Iterable) and getattr(value, "ndim", None) != 0
    if not is_list or isinstance(value, str | bytes | Mapping | set):
        return whole_number("shots", value, 1, limits.SHOTS)
    return tuple(whole_number("Each count of shots", count, 1, limits.SHOTS) for count in value)


class Option(NamedTuple):
    """One option, as a caller meets it in a signature or a help text."""

    name: str
    default: Any
    annotation: str
    description: str

    @property
    def parameter(self) -> inspect.Parameter:
        """The option as a keyword-only parameter."""
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(self.name, kind, default=self.default, annotation=self.annotation)


OPTIONS = {f.name: Option(f.name, f.default, **f.metadata) for f in fields(Settings)}
"""Every option, by name."""


class UnknownOptionError(QSchedError, TypeError):
    """A keyword that the function does not take. Python itself would raise a TypeError."""


Target = TypeVar("Target", bound=Callable[..., Any])


def with_options(*names: str, without: Iterable[str] = ()) -> Callable[[Target], Target]:
    """Decorate a function or class whose `**options` go on to `Settings`.

    Its signature then lists the options, the "Args:" section of its docstring describes them, and
    any other keyword is refused. An option that it names itself, to take it by position, keeps
    its place.

    Args:
        names: The options that it takes. By default, all of them.
        without: Those to leave out.
    """
    options = [OPTIONS[name] for name in names or OPTIONS if name not in without]

    def decorate(target: Any) -> Any:
        target.__doc__ = _documented(target.__doc__, options)
        if isinstance(target, type):
            target.__init__ = _taking(vars(target)["__init__"], options)  # type: ignore[misc]
            return target
        return _taking(target, options)

    return decorate


def _taking(function: Target, options: list[Option]) -> Target:
    """The function, with these options in place of its `**options`."""
    signature = inspect.signature(function)
    named = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    added = [option.parameter for option in options if option.name not in signature.parameters]
    signature = signature.replace(parameters=sorted([*added, *named], key=lambda p: p.kind))
    known = [name for name in signature.parameters if name != "self"]

    @functools.wraps(function)
    def checked(*args: Any, **keywords: Any) -> Any:
        try:
            for keyword in keywords:
                one_of("option", keyword, known)
        except QSchedError as error:
            raise UnknownOptionError(str(error)) from None
        return function(*args, **keywords)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return cast(Target, checked)


def _documented(docstring: str | None, options: list[Option]) -> str:
    """The docstring, with the options that it does not describe at the end of its "Args:"."""
    before, _, rest = inspect.cleandoc(docstring or "").partition("\n\nArgs:\n")
    arguments, gap, after = rest.partition("\n\n")
    entries = [
        textwrap.fill(
            f"{option.name}: {option.description}",
            width=96,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
        )
        for option in options
        if f"\n    {option.name}:" not in f"\n{arguments}"
    ]
    return "\n".join([f"{before}\n\nArgs:", *arguments.splitlines(), *entries]) + gap + after
