"""From a circuit to its candidates. `workload.py` runs these steps in order:

    routing/      translates the circuit and adds swaps, which gives a `Routed` (routed.py)
    finding/      lists the layouts on which a routed circuit fits
    ranking/      orders them by score (scoring.py, idling.py), and applies epsilon and the like
    candidates    holds what is left, with the zones (zones.py) that tell which layouts overlap

Once a layout is chosen, `emit.py` fits the gates to its couplers.

A circuit's *terms* count each noisy operation on each of its qubits. They are all that a score
needs. A *pool* is an array of layouts, one to a row.
"""
