"""The solvers, which choose batches from candidates. Start reading at `auto.py`."""
