"""The scheduling options as a panel's settings, and the controls that change them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, ClassVar

from ..scheduling.settings import DEFAULT_EPSILON, METHODS, OPTIONS, TRADE_OFFS, Settings
from ..ui.nodes import Node
from ..ui.panel import Panel, Setting

LIMITS = (*TRADE_OFFS, "max_loss")
"""The options that limit a circuit's candidates. If none is given, the defaults apply."""

DEFAULTS = Settings()


def _checked(name: str, value: Any) -> Any:
    return getattr(Settings(**{name: value}), name)


def _option(name: str, follows: Iterable[str] = ()) -> Setting[Any]:
    """The setting for one option, with the default, type and help that the scheduler declares."""
    option = OPTIONS[name]
    default = None if name in LIMITS else getattr(DEFAULTS, name)
    return Setting(
        default, _checked, follows, shared=True, help=option.description, accepts=option.annotation
    )


class SchedulingOptions(Panel):
    """A panel with a setting for each option of `schedule`."""

    buffer: Setting[int] = _option("buffer")
    epsilon: Setting[float | None] = _option("epsilon")
    keep: Setting[float | None] = _option("keep")
    max_batches: Setting[int | None] = _option("max_batches")
    max_loss: Setting[float | None] = _option("max_loss")
    method: Setting[str] = _option("method")
    seed: Setting[int] = _option("seed")
    time_limit: Setting[float] = _option("time_limit")
    optimize: Setting[bool] = _option("optimize")
    shots: Setting[Any] = _option("shots")
    idle: Setting[bool] = _option("idle")
    pinned: Setting[Any] = _option("pinned", ["circuits", "device"])
    together: Setting[Any] = _option("together", ["circuits"])
    exclude: Setting[tuple[int, ...]] = _option("exclude", ["device"])

    _shots_setting: ClassVar[str] = "shots"  # the setting that holds the option `shots`

    def update(self, **state: Any) -> None:
        """Change several settings, and redraw once. If one is refused, none changes."""
        Settings(**{name: state[name] for name in TRADE_OFFS if name in state})
        super().update(**state)

    def notify_change(self, change: Any) -> None:
        """Setting one trade-off option clears the others, and the default's `max_loss` too."""
        name = change["name"]
        if name not in TRADE_OFFS or change["new"] is None or self._model.undoing:
            super().notify_change(change)
            return
        with self._model.changing():
            epsilon = change["old"] if name == "epsilon" else self.epsilon
            if (epsilon, self.max_loss) == (DEFAULTS.epsilon, DEFAULTS.max_loss):
                self.max_loss = None
            for other in set(TRADE_OFFS) - {name}:
                setattr(self, other, None)
            super().notify_change(change)

    @property
    def _options(self) -> Settings:
        values = {name: getattr(self, name) for name in OPTIONS}
        return Settings(**{**values, "shots": getattr(self, self._shots_setting)})

    def _buffer_slider(self) -> Node:
        return self._slider("buffer", "Buffer", (0, 4, 1), OPTIONS["buffer"].description)

    def _method_menu(self) -> Node:
        return self._select("method", "Method", {method: method for method in METHODS})

    def _shots_menu(self) -> Node:
        options: dict[Any, str] = {None: "fewest batches"}
        options |= {n: f"{n:,} shots each" for n in (256, 1024, 4096, 16_384)}
        if isinstance(shots := getattr(self, self._shots_setting), tuple):
            options[shots] = "the shots given"
        meaning = "With shots, a plan has the fewest executions, and may place a circuit many times"
        return self._select(self._shots_setting, "Plan for", options, meaning)

    def _trade_off_slider(self, circuits: int) -> Node:
        """The slider of whichever option limits the candidates."""
        if self.keep is not None:
            return self._slider("keep", "Keep", (0.05, 1, 0.05), "The fraction of layouts kept")
        if self.max_batches is not None:
            return self._slider("max_batches", "Max batches", (1, circuits, 1))
        if self.epsilon is None and self.max_loss is not None:
            meaning = "The share of its best success that a circuit may lose"
            return self._slider("max_loss", "Max loss", (0, 1, 0.01), meaning)
        if self.epsilon is None:
            self.update(epsilon=DEFAULT_EPSILON, max_loss=DEFAULTS.max_loss)
        meaning = "How much worse than its best a circuit's score may be"
        return self._slider("epsilon", "Epsilon", (0, 0.3, 0.005), meaning)
