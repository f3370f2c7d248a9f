// Four qubits that read 0000 three times as often as 1111.
OPENQASM 3.0;
include "stdgates.inc";
qubit[4] q;
bit[4] all;
ry(pi / 3) q[0];
cx q[0], q[1];
cx q[1], q[2];
cx q[2], q[3];
all = measure q;
