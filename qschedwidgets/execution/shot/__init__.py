"""Quantum trajectories that record every noise event, so that a learner can follow one shot.

`simulate` gives the same distribution, faster, but cannot say what went wrong in which shot.

- A **block** (`blocks.py`) is what a timeline draws as one box: a gate, one-qubit gates in a row,
  a readout or a wait.
- A **noise event** (`trajectories.py`) is one random error in one block of one shot. The screen
  calls it a fault.
- A **run** (`runs.py`) is one placed circuit, with its blocks and all its shots.
- A **mark** (`replay.py`) is the error that the faults so far leave on one qubit: a bit error or a
  phase error.
- A **history** (`history.py`) is one shot of several runs, and a **frame** is a moment of it that
  the explorer stops at. `narration.py` gives each frame its sentence.
"""
