"""Keeping a student's work: in files, and in the browser."""
