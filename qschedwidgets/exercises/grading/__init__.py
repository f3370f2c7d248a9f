"""Marking a class's answer files, and reporting on them."""
