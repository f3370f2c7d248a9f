"""Local search over whole plans: fewer batches first, then a lower cost."""
