"""An interpreter of OpenQASM syntax trees, which writes a circuit. `program.run` starts it.

A value is *known* if it can be worked out while the file is read, and *measured* if it depends on
a measurement. Known branches and loops are unrolled, and subroutines are inlined. Measured values
become Qiskit's classical expressions and control flow. A construct that cannot be translated
exactly is refused by name.

    program       statements, in order
    control_flow  branches and loops
    subroutines   def, calls and return
    gate_calls    gate definitions, modifiers and broadcasting
    variables     declarations and assignments
    values        expressions, which use `known` or `measured` for each operator
    writer        the circuit so far, and its size
"""
