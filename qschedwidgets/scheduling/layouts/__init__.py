"""From a circuit to its candidates: routing, finding, scoring and ranking its layouts."""
