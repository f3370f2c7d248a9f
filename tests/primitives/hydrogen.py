"""The hydrogen molecule on two qubits, worked out from its STO-3G integrals.

The integrals over s-type Gaussians have closed forms. Each qubit stands for one electron, which is
in the bonding or the antibonding orbital, as in the parity mapping with its two-qubit reduction.
"""

from collections import defaultdict
from itertools import product

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.noise.device import basic_device_gate_errors
from scipy.special import hyp1f1

BOHR = 0.52917721  # In ångströms.
EXPONENTS = [3.42525091, 0.62391373, 0.16885540]
CONTRACTION = [0.15432897, 0.53532814, 0.44463454]
TERMS = ["II", "IZ", "ZI", "ZZ", "XX"]


def coefficients(angstroms):
    """Those of TERMS, in hartrees, with the repulsion of the nuclei in the first."""
    nuclei = np.array([0, angstroms / BOHR])
    centre, exponent = np.array(list(product(nuclei, EXPONENTS))).T
    weights = np.tile(CONTRACTION, 2) * (2 * exponent / np.pi) ** 0.75

    def boys(x):
        return hyp1f1(0.5, 1.5, -x)

    # The product of two Gaussians is a Gaussian, with this exponent, centre and height.
    total = np.add.outer(exponent, exponent)
    middle = np.add.outer(exponent * centre, exponent * centre) / total
    reduced, squared = np.outer(exponent, exponent) / total, np.subtract.outer(centre, centre) ** 2
    height = np.exp(-reduced * squared)
    overlap = (np.pi / total) ** 1.5 * height
    core = reduced * (3 - 2 * reduced * squared) * overlap
    for nucleus in nuclei:
        core -= 2 * np.pi / total * height * boys(total * (middle - nucleus) ** 2)
    p, q = total[:, :, None, None], total
    repulsion = 2 * np.pi**2.5 / (p * q * np.sqrt(p + q)) * np.multiply.outer(height, height)
    repulsion *= boys(p * q / (p + q) * np.subtract.outer(middle, middle) ** 2)

    g, u = (weights * np.repeat([1, sign], 3) for sign in (1, -1))
    g, u = (orbital / np.sqrt(orbital @ overlap @ orbital) for orbital in (g, u))

    def coulomb(*orbitals):
        return np.einsum("abcd,a,b,c,d", repulsion, *orbitals)

    bonding = 2 * g @ core @ g + coulomb(g, g, g, g)
    antibonding = 2 * u @ core @ u + coulomb(u, u, u, u)
    one_in_each = g @ core @ g + u @ core @ u + coulomb(g, g, u, u)
    paired, gap = (bonding + antibonding) / 2, (antibonding - bonding) / 4
    constant = (one_in_each + paired) / 2 + 1 / nuclei[1]
    return np.array([constant, gap, -gap, (one_in_each - paired) / 2, coulomb(g, u, g, u)])


def ansatz():
    """cos(t/2)|01> + sin(t/2)|10>, which holds the ground state at every distance."""
    circuit = QuantumCircuit(2, name="h2")
    circuit.x(0)
    circuit.ry(Parameter("t"), 1)
    circuit.cx(1, 0)
    return circuit


def curve(distances):
    """An estimator's pub with the ground state at each distance, and the exact energies."""
    table = np.array([coefficients(distance) for distance in distances])
    hamiltonians = [SparsePauliOp(TERMS, row) for row in table]
    angles = -np.arctan(table[:, 4] / (2 * table[:, 1]))
    exact = np.array([np.linalg.eigvalsh(h.to_matrix())[0] for h in hamiltonians])
    return (ansatz(), hamiltonians, angles[:, None]), exact


def energies_without_readout_errors(pub, measured_qubits, target):
    """What the gates alone leave of each point's energy, on the layouts that it ran on.

    Qiskit transpiles each basis for each pair of qubits, and Aer gives the exact density matrix
    under its own model of that pair's gate errors. Nothing of the package takes part.
    """
    circuit, hamiltonians, angles = pub
    energies = np.array([hamiltonian.coeffs[0].real for hamiltonian in hamiltonians])
    for basis, terms in (("ZZ", slice(1, 4)), ("XX", slice(4, 5))):
        rotated = circuit.copy()
        if basis == "XX":
            rotated.h([0, 1])
        points_on = defaultdict(list)
        for point, layouts in enumerate(measured_qubits):
            for pair in layouts[basis]:
                points_on[tuple(pair)].append(point)
        for pair, points in points_on.items():
            small = _pair_target(target, pair)
            model = NoiseModel()
            for name, qubits, error in basic_device_gate_errors(target=small):
                model.add_quantum_error(error, name, qubits)
            native = transpile(rotated, target=small, initial_layout=[0, 1], optimization_level=1)
            native.save_density_matrix()
            bound = [native.assign_parameters(angles[point]) for point in points]
            states = AerSimulator(method="density_matrix", noise_model=model).run(bound).result()
            for row, point in enumerate(points):
                labels = [term.replace("X", "Z") for term in TERMS[terms]]
                diagonal = SparsePauliOp(labels, hamiltonians[point].coeffs[terms])
                value = states.data(row)["density_matrix"].expectation_value(diagonal).real
                energies[point] += value / len(measured_qubits[point][basis])
    return energies


def _pair_target(target, pair):
    small = Target(num_qubits=2, qubit_properties=[target.qubit_properties[q] for q in pair])
    for name in ("rz", "sx", "x", "cz"):
        places = [(0, 1), (1, 0)] if name == "cz" else [(0,), (1,)]
        properties = {place: target[name][tuple(pair[q] for q in place)] for place in places}
        small.add_instruction(target.operation_from_name(name), properties)
    return small
