// A helper qubit reads the parity of two data qubits. There are two registers.
OPENQASM 2.0;
include "qelib1.inc";
qreg data[2];
qreg helper[1];
creg value[2];
creg odd[1];
h data;
cx data[0], helper[0];
cx data[1], helper[0];
measure data -> value;
measure helper -> odd;
