"""The fast solvers, which choose batches from candidates."""
