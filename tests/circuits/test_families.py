import pytest

import qschedwidgets as qs
from qschedwidgets.circuits.families import FAMILIES
from tests.workloads import plain_counts


@pytest.mark.parametrize("family", FAMILIES)
def test_a_mirrored_circuit_returns_to_zero_and_is_not_cancelled(family):
    circuit = qs.benchmark_circuit(family, 5, seed=3)
    assert plain_counts(circuit, 100) == {"00000": 100}
    assert qs.schedule(circuit, "kolkata").placements[0].circuit.count_ops()["cx"] >= 8
    assert circuit == qs.benchmark_circuit(family, 5, seed=3) != qs.benchmark_circuit(family, 5)


@pytest.mark.parametrize("seed", range(6))
def test_the_adder_adds(seed):
    circuit = qs.benchmark_circuit("adder", 8, mirrored=False, seed=seed)
    ones = {circuit.find_bit(i.qubits[0]).index for i in circuit.data if i.name == "x"}
    a, b = (sum(2**k for k in range(3) if 2 * k + first in ones) for first in (2, 1))
    (outcome,) = plain_counts(circuit, 10)
    assert int(outcome[::2], 2) == a + b


def test_bad_arguments():
    with pytest.raises(qs.QSchedError, match="Did you mean 'qaoa'"):
        qs.benchmark_circuit("qoaa", 3)
    with pytest.raises(qs.QSchedError, match="3 or more"):
        qs.benchmark_circuit("adder", 2)
