"""The scheduler. It has no user interface; the widgets draw the steps that it takes.

Glossary:
    layout      physical qubits for a circuit's qubits, such that no gate lacks a coupler
    score       a layout's estimated error, from 0 to 1
    footprint   a layout's qubits as a set; the best layout stands for all that share one
    candidate   a layout whose score is good enough to use
    kind        circuits that have the same candidates at the same costs
    cost        a candidate's score times its circuit's area
    boundary    a layout's qubits that have a neighbour outside it
    overlap     two layouts are within `buffer` couplers of each other
    zone        a patch of qubits that only one layout in a batch may touch
    placement   a circuit on one of its candidates
    batch       placements that do not overlap, and run as one circuit
    plan        batches that hold every circuit: once, or often enough for its shots
    execution   one shot of one batch; what a device bills
    job         what is submitted: any number of batches
    chunk       the share of a circuit's shots that one placement runs
"""
