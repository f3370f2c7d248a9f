"""The pricing problem, which goes on from its last basis, against programs that start afresh."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing.colgen.classes import PackingClasses
from qschedwidgets.scheduling.packing.colgen.pricing import Pricer
from tests.workloads import device, mixed


def test_the_relaxation_and_the_best_batch_are_right_after_each_change_of_duals():
    classes = PackingClasses.of(prepare(mixed(5), device("kolkata")).candidates(1, 0.1))
    owner = np.repeat(np.arange(len(classes)), [len(masks) for masks in classes.masks])
    zones = classes.candidates.zones.unpack(np.concatenate(classes.masks)).T
    pricer, rng = Pricer(classes, seed=0), np.random.default_rng(0)
    for _ in range(12):
        duals, caps = rng.uniform(0.35, 0.6, len(classes)), rng.integers(1, 4, len(classes))
        limits = [
            LinearConstraint(zones, ub=1),
            LinearConstraint(owner == np.arange(len(classes))[:, None], ub=caps),
        ]
        relaxed, whole = (
            -milp(-duals[owner], constraints=limits, integrality=k).fun for k in (0, 1)
        )
        pricer.relax(duals, caps.astype(float))
        assert pricer.upper_bound == pytest.approx(relaxed)
        value = sum(duals[class_] for class_, _ in pricer.solve_exactly(60))
        assert value == pytest.approx(whole, rel=1e-3)
        assert pricer.upper_bound >= whole - 1e-6
