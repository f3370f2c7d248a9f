"""Finding a routed circuit's layouts: all of them, or else a sample from all over the chip."""

from .finder import Layout, LayoutFinder, Pool

__all__ = ["Layout", "LayoutFinder", "Pool"]
