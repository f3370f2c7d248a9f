"""Zones against the distances between all pairs of qubits."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qschedwidgets.scheduling.layouts.zones import Zones, undominated
from qschedwidgets.scheduling.paper.overlap import overlaps
from tests.scheduling.brute_force import too_close
from tests.workloads import chips, device


@given(st.one_of(chips(12), st.just("kolkata").map(device)), st.integers(0, 5), st.data())
def test_boundaries_and_zones_agree_with_all_pairs(chip, buffer, data):
    qubits = st.lists(st.integers(0, chip.num_qubits - 1), min_size=1, max_size=6, unique=True)
    zones = Zones(chip, buffer)
    for _ in range(10):
        a, b = data.draw(qubits), data.draw(qubits)
        expected = too_close(chip, a, b, buffer)
        assert overlaps(chip, a, b, buffer) == expected
        assert (zones.masks(np.array([a])) & zones.masks(np.array([b]))).any() == expected


@given(st.lists(st.integers(1, 63), min_size=1, max_size=12), st.booleans())
def test_a_mask_is_dropped_exactly_if_another_lies_inside_it(bits, in_order):
    def dominated(i):
        rivals = range(i) if in_order else range(len(bits))
        return any(bits[j] & ~bits[i] == 0 and (bits[j] != bits[i] or j < i) for j in rivals)

    kept = undominated(np.array(bits, dtype="<u8")[:, None], in_order)
    assert sorted(kept) == [i for i in range(len(bits)) if not dominated(i)]
