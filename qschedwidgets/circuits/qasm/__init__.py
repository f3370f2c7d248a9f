"""OpenQASM 2 and 3, as programs really write them. `read` is the way in."""
