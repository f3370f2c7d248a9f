"""The `qschedwidgets` command."""

from .commands import main
from .lab import copy_tutorials

__all__ = ["copy_tutorials", "main"]
