"""Translating a circuit to the device's gates, and adding the swaps that it needs."""

from .router import Place, Router

__all__ = ["Place", "Router"]
