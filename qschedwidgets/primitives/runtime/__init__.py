"""What Qiskit Runtime and IBM's service demand of a packed job."""
