"""Devices: coupling graph, distances, error tables, drawing coordinates, calibration files."""
