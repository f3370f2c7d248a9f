"""From the wrapped sampler's results to those of the caller's pubs.

Everything here is plain data, and holds no circuit and no plan, so a job can be saved as JSON.
"""
