"""Two optional models of crosstalk between the circuits of a batch."""

from __future__ import annotations

from numbers import Real

from ...base.errors import QSchedError, brief
from .assumed import Crosstalk
from .static_zz import StaticZZ

__all__ = ["Crosstalk", "StaticZZ", "crosstalk_model"]


def crosstalk_model(value: object, noise: bool = True) -> Crosstalk | StaticZZ | None:
    """The model that a `crosstalk` argument asks for. A number is a `Crosstalk`'s strength."""
    if value is None or isinstance(value, StaticZZ):
        return value
    if isinstance(value, Real):
        value = Crosstalk(value)  # type: ignore[arg-type]
    if not isinstance(value, Crosstalk):
        raise QSchedError(
            "crosstalk must be StaticZZ(), Crosstalk(strength) or a number from 0 to 1; "
            f"got {brief(value)}."
        )
    if value.strength and not noise:
        raise QSchedError("Crosstalk adds to the device's noise. Use noise=True, or leave it out.")
    return value if value.strength else None
