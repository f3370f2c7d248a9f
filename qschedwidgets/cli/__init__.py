"""The `qschedwidgets` command."""

from .commands import copy_tutorials, main

__all__ = ["copy_tutorials", "main"]
