"""Reading circuit files, and the values that people give their inputs."""
