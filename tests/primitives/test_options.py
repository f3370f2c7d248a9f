"""Every option is honoured, or refused."""

import inspect

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import real_amplitudes

import qschedwidgets as qs
from tests.primitives.rehearsal import Rehearsal
from tests.workloads import device, line

PRIMITIVES = [qs.PackingSampler, qs.PackingEstimator, qs.PackingBackend]


def chip():
    return qs.SimulatedSampler(device("kolkata"), noise=False)


def qubits_used(primitive):
    if isinstance(primitive, qs.PackingEstimator):
        job = primitive.run([(real_amplitudes(2, reps=1), "ZZ", np.zeros((3, 4)))])
    else:
        job = primitive.run([line(2)] * 3)
    return {qubit for placement in job.plan.placements for qubit in placement.qubits}


@pytest.mark.parametrize("kind", PRIMITIVES)
def test_a_cost_function_and_excluded_qubits_decide_where_circuits_go(kind):
    def highest_qubits(circuit, layouts, backend):
        return [(layout, 0.0 if min(layout) > 22 else 0.9) for layout in layouts]

    assert min(qubits_used(kind(chip(), cost_function=highest_qubits))) > 22
    usual = qubits_used(kind(chip()))
    assert usual.isdisjoint(qubits_used(kind(chip(), exclude=usual)))
    with pytest.raises(qs.QSchedError, match="cost_function must be a function"):
        kind(chip(), cost_function="depth")


@pytest.mark.parametrize("kind", PRIMITIVES)
def test_options_show_in_the_signature_and_a_misspelt_one_is_refused(kind):
    assert {"max_loss", "exclude", "copies", "idle"} < set(inspect.signature(kind).parameters)
    with pytest.raises(qs.QSchedError, match=r"'epsilom'. Did you mean 'epsilon'"):
        kind(chip(), epsilom=0.1)
    with pytest.raises(qs.QSchedError, match="'pinned'"):
        kind(chip(), pinned={0: [1]})


@pytest.mark.parametrize("kind", PRIMITIVES[:2])
@pytest.mark.parametrize("method", ["run", "plan"])
def test_a_misspelt_keyword_to_a_call_is_refused(kind, method):
    with pytest.raises(qs.QSchedError, match=r"'togther'. Did you mean 'together'"):
        getattr(kind(chip()), method)([], togther=[[0]])


def test_a_pin_on_an_excluded_qubit_is_refused():
    with pytest.raises(qs.QSchedError, match=r"Pub 0 .*exclude"):
        qs.PackingSampler(chip(), exclude=[1]).run([line(2)], pinned={0: [0, 1]})


def test_an_estimator_takes_default_shots_in_place_of_a_precision():
    for shots in (100, 999_983):
        plan = qs.PackingEstimator(chip(), default_shots=shots).plan([(QuantumCircuit(1), "Z")])
        assert plan.made_for.shots == shots
    with pytest.raises(qs.QSchedError, match="Give only one"):
        qs.PackingEstimator(chip(), default_shots=100, default_precision=0.1)


@pytest.mark.filterwarnings("ignore:Properties of fake")
def test_options_are_the_wrapped_samplers_own():
    wrapped = Rehearsal("manila")
    sampler = qs.PackingSampler(wrapped)
    sampler.options.default_shots = 77
    assert sampler.run([line(2)]).result()[0].data.meas.num_shots == 77
    estimator = qs.PackingEstimator(wrapped)
    estimator.options = {"execution": {"rep_delay": 4e-4}}
    assert sampler.options is estimator.options is wrapped.options
    assert sampler.plan([line(2)]).device.rep_delay == 4e-4
    assert not hasattr(qs.PackingSampler(chip()), "options")
    with pytest.raises(qs.QSchedError, match="SimulatedSampler has no options"):
        qs.PackingSampler(chip()).options = {}
