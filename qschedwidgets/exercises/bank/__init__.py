"""The exercises themselves, in one module for each lesson of the latest edition."""
