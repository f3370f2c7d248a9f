"""Sizes past which input is refused, before anything is allocated for it.

Each is read when it is used, so a program may raise one: `qs.limits.SIMULATED_QUBITS = 28`.
"""

FILE_BYTES = 64 * 2**20
"""One circuit or calibration file."""

PLAN_BYTES = 512 * 2**20
"""One saved plan."""

QUBITS = 10_000
"""Qubits that one circuit or device declares."""

CLBITS = 100_000
"""Classical bits that one circuit declares."""

OPERATIONS = 2_000_000
"""Operations in one circuit once its custom gates are expanded."""

CIRCUITS = 50_000
"""Circuits in one plan. Each point of a parameter sweep counts as one."""

SHOTS = 10_000_000
"""Shots of one circuit."""

RESULT_BYTES = 2 * 2**30
"""The shots that one simulation holds."""

SIMULATED_QUBITS = 24
"""Active qubits of one simulated circuit; its state then takes 256 MB."""
