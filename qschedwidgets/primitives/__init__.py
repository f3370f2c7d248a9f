"""Qiskit's primitives, packed."""
