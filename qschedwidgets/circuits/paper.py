"""Figures as printed by Bhoumik, Majumdar and Sur-Kolay, for setting beside our own.

They come from "Resource-aware scheduling of multiple quantum circuits on a hardware device".
"""

TABLE_1 = {
    "real_amplitudes": (8, 0.944, 0.925, 0.805),
    "qaoa": (8, 0.879, 0.842, 0.638),
    "trotter": (18, 0.749, 0.638, 0.29),
}
"""Five qubits on Kolkata: two-qubit depth; fidelity of the best, middle and worst layouts."""

TABLE_2 = {3: (0.9543, 0.9598), 5: (0.9245, 0.9598), 7: (0.8469, 0.8623), 10: (0.6613, 0.6756)}
"""Real amplitudes by width: fidelity packed, and alone. The 5-qubit cell repeats the one above."""

TABLE_3 = {("kolkata", 7): 2, ("kolkata", 10): 2, ("brisbane", 7): 3, ("brisbane", 10): 3}
"""Circuits in one batch, by device and width."""
