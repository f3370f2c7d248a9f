"""Our estimate beside the runs on ibm_brisbane that HyperQ's authors saved.

Each ran in a 7-qubit region, of which only the mean errors are known. Nothing is fitted to them.
"""

import csv
from functools import cache

import numpy as np
from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import ECRGate, RZGate, SXGate, XGate
from qiskit.transpiler import InstructionProperties, Target
from scipy.stats import spearmanr

import qschedwidgets as qs
from tests.workloads import SHARED

TABLE = SHARED / "hardware" / "hyperq_brisbane.csv"
COUPLERS = [(0, 1), (1, 2), (1, 3), (3, 5), (4, 5), (5, 6)]
ONE_QUBIT_ERROR = 0.00025


def region(ecr_error, readout_error):
    target, qubits = Target(num_qubits=7), [(q,) for q in range(7)]
    for gate, places, error in [
        (RZGate(Parameter("angle")), qubits, 0),
        (SXGate(), qubits, ONE_QUBIT_ERROR),
        (XGate(), qubits, ONE_QUBIT_ERROR),
        (ECRGate(), COUPLERS, ecr_error),
        (Measure(), qubits, readout_error),
    ]:
        target.add_instruction(gate, {at: InstructionProperties(error=error) for at in places})
    return target


@cache
def estimate(name, ecr_error, readout_error):
    files = (SHARED / folder / f"{name}.qasm" for folder in ("hardware", "qasmbench"))
    (circuit,) = qs.load_circuits(next(file for file in files if file.exists()))
    return 1 - qs.ranked_layouts(circuit, region(ecr_error, readout_error))[0].score


def runs():
    """Each run's circuit, our estimate of its success, and the success that was measured."""
    with TABLE.open() as stream:
        return [
            (
                row["circuit"],
                estimate(
                    row["circuit"], float(row["mean_ecr_error"]), float(row["mean_readout_error"])
                ),
                float(row["measured_success"]),
            )
            for row in csv.DictReader(stream)
        ]


def summary():
    """Each circuit's runs and two means; the two means of all runs; the two rank correlations."""
    every = runs()
    names, pairs = np.array([run[0] for run in every]), np.array([run[1:] for run in every])
    means = {str(name): pairs[names == name].mean(axis=0) for name in sorted(set(names))}
    centred = pairs - np.array([means[name] for name in names])
    rows = {name: (int((names == name).sum()), *own) for name, own in means.items()}
    return rows, pairs.mean(axis=0), [spearmanr(own).statistic for own in (pairs, centred)]
