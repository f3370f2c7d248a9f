"""Column generation, in which each column is a whole batch."""
