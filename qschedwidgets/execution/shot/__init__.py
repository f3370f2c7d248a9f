"""Shots one at a time, with every error on record, so that a learner can follow one.

`simulate` gives the same distribution, faster, but cannot say what went wrong in which shot.

- A **block** is what a timeline draws as one: a gate, one-qubit gates in a row, a readout, a wait.
- A **fault** is one random event in one block of one shot.
- A **lane** is one placement's blocks, with all its shots.
- A **mark** says what the faults so far amount to on one qubit: a bit error, or a phase error.
"""
