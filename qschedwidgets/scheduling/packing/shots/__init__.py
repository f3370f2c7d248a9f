"""Plans by shots, which have the fewest executions."""
