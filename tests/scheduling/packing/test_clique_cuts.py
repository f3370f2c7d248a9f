"""Clique cuts never separate two layouts that could share a batch."""

import itertools

import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing.bound import lower_bound
from qschedwidgets.scheduling.packing.clique_cuts import with_clique_cuts
from tests.scheduling.brute_force import too_close
from tests.workloads import device, line, mixed


@pytest.mark.parametrize(
    ("buffer", "diagonals"), [(1, []), (1, [(0, 5), (6, 11)]), (2, []), (3, [])]
)
def test_layouts_share_a_zone_exactly_when_they_overlap(buffer, diagonals):
    edges = [*CouplingMap.from_grid(4, 4).get_edges(), *diagonals]
    chip = GenericBackendV2(16, coupling_map=[list(edge) for edge in edges], seed=1)
    workload = prepare([line(1), line(2), line(3)], chip)
    strict = with_clique_cuts(workload.candidates(buffer))
    every = [
        (type_.layout(option).qubits, type_.masks[option])
        for type_ in strict.types
        for option in range(len(type_))
    ]
    for (a, ours), (b, theirs) in itertools.combinations(every, 2):
        assert np.any(ours & theirs) == too_close(workload.device, a, b, buffer)


def test_they_raise_the_bound_on_a_square_lattice_and_heavy_hex_has_none():
    square = prepare(mixed(2) * 50, device("miami")).candidates(1, 0.05)
    assert lower_bound(with_clique_cuts(square)).value > 1.02 * lower_bound(square).value
    for buffer in range(3):
        assert with_clique_cuts(prepare(mixed(2), device("fez")).candidates(buffer, 0.05)) is None
