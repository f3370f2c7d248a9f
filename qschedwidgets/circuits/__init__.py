"""Circuits: the benchmark families, and circuit files."""
