"""An interpreter of OpenQASM syntax trees, which writes a circuit. `program.run` starts it."""
