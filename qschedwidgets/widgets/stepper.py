"""An explorer that steps through what an algorithm did."""

from __future__ import annotations

from ..ui.stepping import Stepping
from .explorer import Explorer


class Stepper(Stepping, Explorer):
    """Subclasses give `_run`, and put `_stepper()` in their layout."""
