"""Readout mitigation, on a sampler whose only errors are lopsided misreadings."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2, BitArray, StatevectorEstimator
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qschedwidgets as qs
from tests.primitives.hydrogen import BOHR, coefficients, curve, energies_without_readout_errors
from tests.primitives.rehearsal import Rehearsal
from tests.workloads import device


class Misreading(BaseSamplerV2):
    """Misreads qubit q's 0 with chance `rates[q, 0]`, and its 1 with `rates[q, 1]`."""

    def __init__(self, name):
        self.ideal, self.rng = qs.SimulatedSampler(device(name), False), np.random.default_rng(0)
        self.device, self.jobs = self.ideal.device, 0
        self.rates = self.rng.uniform([0, 0.08], [0.04, 0.25], (self.device.num_qubits, 2))

    def run(self, pubs, *, shots=None):
        job = self.ideal.run(pubs, shots=shots)
        for pub, result in zip(pubs, job.result(), strict=True):
            circuit = pub[0] if isinstance(pub, tuple) else pub
            qubit = {
                item.clbits[0]: circuit.find_bit(item.qubits[0]).index
                for item in circuit.get_instructions("measure")
            }
            for register in circuit.cregs:
                bits = result.data[register.name].to_bool_array("little")
                chances = self.rates[[qubit[bit] for bit in register]].T
                bits ^= self.rng.random(bits.shape) < np.where(bits, chances[1], chances[0])
                misread = BitArray.from_bool_array(bits, "little")
                result.data[register.name].array[...] = misread.array
        self.jobs += 1
        return job


@pytest.mark.parametrize(
    ("options", "run"),
    [({}, {}), ({"copies": 3}, {}), ({"copies": "auto"}, {"together": [[0]]}), ({"buffer": 0}, {})],
)
def test_each_copy_is_corrected_for_the_qubits_that_it_read(options, run):
    circuit = efficient_su2(3, reps=1, entanglement="full")  # It needs a swap.
    observables = [[SparsePauliOp(["ZZZ", "XIY", "IIZ"], [1, 0.7, -0.5])], [SparsePauliOp("IZI")]]
    pub = circuit, observables, np.random.default_rng(3).uniform(0, 1, (3, 12))
    exact = StatevectorEstimator().run([pub]).result()[0].data.evs
    sampler = Misreading("guadalupe")
    estimator = qs.PackingEstimator(sampler, resilience_level=1, epsilon=0.2, **options)
    (result,) = estimator.run([pub], precision=0.005, **run).result()
    assert (abs(result.data.evs - exact) < 4 * result.data.stds).all()
    assert abs(result.metadata["unmitigated_evs"] - exact).max() > 6 * result.data.stds.max()
    rates = result.metadata["readout_errors"]
    assert np.array([*rates.values()]) == pytest.approx(sampler.rates[[*rates]], abs=0.05)
    assert sampler.jobs == 1


def test_the_calibration_has_noise_on_a_fake_backend_that_has_never_run():
    circuit, sampler = QuantumCircuit(1), BackendSamplerV2(backend=FakeManilaV2())
    sampler.options.seed_simulator = 1
    job = qs.PackingEstimator(sampler, resilience_level=1).run([(circuit, "Z")], pinned={0: [2]})
    listed = sampler.backend.properties().qubit_property(2)
    errors = [listed[name][0] for name in ("prob_meas1_prep0", "prob_meas0_prep1")]
    assert job.result()[0].metadata["readout_errors"][2] == pytest.approx(errors, abs=0.02)


def test_projectors_are_corrected_too():
    circuit = QuantumCircuit(2)
    circuit.x([0, 1])
    circuit.h(0)
    observables = [SparseObservable(label) for label in ("1-", "0-", "1+", "Z-")]
    estimator = qs.PackingEstimator(Misreading("manila"), resilience_level=1)
    (result,) = estimator.run([(circuit, observables)], precision=0.005).result()
    assert result.data.evs == pytest.approx([1, 0, 0, -1], abs=0.025)


def test_the_error_bars_include_the_calibrations_own_noise():
    circuit = QuantumCircuit(2)
    circuit.x([0, 1])
    estimator = qs.PackingEstimator(Misreading("manila"), resilience_level=1, default_shots=400)
    pub = circuit, {"ZZ": 1, "ZI": -1, "IZ": -1}
    results = [estimator.run([pub]).result()[0].data for _ in range(150)]
    evs, stds = np.array([(data.evs, data.stds) for data in results]).T
    # The calibration gives half of the variance here, so without it the ratio would be 1.4.
    assert evs.std() / stds.mean() == pytest.approx(1, abs=0.15)
    assert evs.mean() == pytest.approx(3, abs=4 * evs.std() / np.sqrt(len(evs)))


def test_a_qubit_that_cannot_be_read_spoils_only_what_depends_on_it():
    sampler, circuit = Misreading("manila"), QuantumCircuit(2)
    sampler.rates[3] = 0.5
    estimator = qs.PackingEstimator(sampler, resilience_level=1)
    job = estimator.run([(circuit, ["ZZ", "IZ"])], pinned={0: [2, 3]})
    with pytest.warns(UserWarning, match=r"qubit 3 .*exclude=\[3\]"):
        data = job.result()[0].data
    assert np.isnan(data.evs).tolist() == np.isnan(data.stds).tolist() == [True, False]


@pytest.mark.filterwarnings("ignore:Properties of fake")
def test_the_bill_includes_the_calibration_and_the_plan_can_be_saved(tmp_path):
    pub, _ = curve([0.6, 0.7, 0.8])
    sampler = Rehearsal("guadalupe", twirling={"enable_gates": True, "enable_measure": True})
    plain = qs.PackingEstimator(sampler).plan([pub])
    job = qs.PackingEstimator(sampler, resilience_level=1).run([pub])
    (program,) = sampler.programs
    assert job.plan.executions == program.shots * sum(item.size() for item in program.items)
    assert len(job.plan.batches) == len(plain.batches) + 2
    assert job.plan.billed_time() > plain.billed_time()
    saved = qs.load_plan(job.plan.save(tmp_path / "plan.json"))
    assert saved.billed_time() == pytest.approx(job.plan.billed_time())


@pytest.mark.parametrize("level", [2, -1, True, 1.0, "1", None])
def test_other_levels_are_refused_by_name(level):
    with pytest.raises(qs.QSchedError, match=f"resilience_level={level!r} is not offered"):
        qs.PackingEstimator(Misreading("manila"), resilience_level=level)


def test_the_hydrogen_hamiltonian_is_the_one_in_qiskits_examples():
    electronic = coefficients(0.735) - [BOHR / 0.735, 0, 0, 0, 0]
    assert electronic == pytest.approx(
        [-1.052373, 0.397937, -0.397937, -0.01128, 0.180931], abs=1e-6
    )


def test_a_hydrogen_curve_on_fez_is_smooth_and_keeps_only_the_gates_bias():
    pub, exact = curve(np.linspace(0.4, 1.5, 12))
    estimator = qs.PackingEstimator(qs.SimulatedSampler(device("fez")), resilience_level=1)
    (result,) = estimator.run([pub], precision=0.003).result()
    layouts, stds = result.metadata["measured_qubits"], result.data.stds
    gates_alone = energies_without_readout_errors(pub, layouts, device("fez").target)
    assert (abs(result.data.evs - gates_alone) < 3.5 * stds).all()
    assert (gates_alone > exact).all()
    assert (result.metadata["unmitigated_evs"] - gates_alone).mean() > 5 * stds.mean()
