"""Column generation, in which each column is a whole batch. Start reading at `generation.py`."""
