"""The circuits that an estimator's pub needs: one for each basis that its terms are read in."""

from __future__ import annotations

import copy
from collections import defaultdict
from functools import lru_cache

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.quantum_info import PauliList

from ..circuits.mid_circuit import standard_name
from .pubs import Request, points
from .results.expectation import EstimatorReader, broadcast_positions

# A projector, such as + or 1, is read in the basis of the Pauli that it is an eigenstate of.
_TO_PAULIS = str.maketrans("+-rl01", "XXYYZZ")


def basis_requests(
    number: int, pub: EstimatorPub, shots: int, same_bases: bool
) -> tuple[list[Request], EstimatorReader]:
    """A request for each basis of a pub, and the reader that builds its result from them.

    Args:
        number: The pub's position in the call.
        pub: The pub.
        shots: For each basis of each point.
        same_bases: Whether a term is read in the same basis at every point, and so on the same
            layouts. Otherwise each point's terms are grouped by themselves.
    """
    values, points_shape = points(number, pub), pub.parameter_values.shape
    observables = [
        {term: float(coefficient) for term, coefficient in observable.items()}
        for observable in np.asarray(pub.observables).flat
    ]
    point_at, observable_at = broadcast_positions(points_shape, pub.observables.shape)
    terms_of_point: list[set[str]] = [set() for _ in values]
    for point, position in zip(
        point_at.ravel().tolist(), observable_at.ravel().tolist(), strict=True
    ):
        terms_of_point[point].update(term for term in observables[position] if term.strip("I"))
    all_terms = frozenset[str]().union(*terms_of_point)
    grouped_terms = [all_terms if same_bases else frozenset(terms) for terms in terms_of_point]
    groupings = {terms: _basis_of_terms(terms) for terms in dict.fromkeys(grouped_terms)}
    points_of_basis: dict[str, list[int]] = defaultdict(list)
    for point, (terms, grouped) in enumerate(zip(terms_of_point, grouped_terms, strict=True)):
        for basis in sorted({groupings[grouped][term] for term in terms}):
            points_of_basis[basis].append(point)
    circuit = without_final_measurements(pub.circuit)
    requests = [
        Request(number, _measured(circuit, basis), values[rows], shots, basis)
        for basis, rows in points_of_basis.items()
    ]
    position_of = {terms: position for position, terms in enumerate(groupings)}
    return requests, EstimatorReader(
        observables=observables,
        observables_shape=pub.observables.shape,
        points_shape=points_shape,
        groupings=list(groupings.values()),
        grouping_of_point=[position_of[terms] for terms in grouped_terms],
        points_of_basis=dict(points_of_basis),
        precision=float(pub.precision),
        shots=shots,
        circuit_metadata=copy.copy(pub.circuit.metadata),
    )


@lru_cache(maxsize=64)
def _basis_of_terms(terms: frozenset[str]) -> dict[str, str]:
    """The basis that each term is read in. Terms that commute qubit by qubit share one."""
    paulis = sorted({term.translate(_TO_PAULIS) for term in terms})
    basis_of = {}
    for group in PauliList(paulis).group_qubit_wise_commuting() if paulis else ():
        labels = group.to_labels()
        basis = "".join(map(max, zip(*labels, strict=True)))  # I sorts before X, Y and Z.
        basis_of.update(dict.fromkeys(labels, basis))
    return {term: basis_of[term.translate(_TO_PAULIS)] for term in sorted(terms)}


def without_final_measurements(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit without the measurements that end it, which an estimator ignores.

    A measurement stays if anything later acts on its qubit or reads its clbit. Qiskit's
    `remove_final_measurements` looks only at the qubit, and so breaks an `if` on the result.
    """
    if not any(standard_name(name) == "measure" for name in circuit.count_ops()):
        return circuit
    dag = circuit_to_dag(circuit, copy_operations=False)
    # The DAG also has a wire for a clbit that only a condition or a `store` mentions.
    needed_wires = set[object]()
    for node in reversed(list(dag.topological_op_nodes())):
        wires = {wire for _, _, wire in dag.edges(node)}
        if standard_name(node.name) not in ("measure", "barrier"):
            needed_wires |= wires
        elif needed_wires.isdisjoint(wires):
            dag.remove_op_node(node)
        else:
            needed_wires.update(node.qargs)  # A measurement writes its clbit, and reads none.
    if set(circuit.clbits) <= set(dag.idle_wires()):
        dag.remove_clbits(*circuit.clbits)
    bare = dag_to_circuit(dag, copy_operations=False)
    bare.name = circuit.name
    return bare


def _measured(circuit: QuantumCircuit, basis: str) -> QuantumCircuit:
    """The circuit, then a measurement in this basis into new clbits, lowest qubit first."""
    letters = {qubit: letter for qubit, letter in enumerate(basis[::-1]) if letter != "I"}
    name = "basis"
    while any(register.name == name for register in (*circuit.qregs, *circuit.cregs)):
        name += "_"
    measured, register = circuit.copy(), ClassicalRegister(len(letters), name)
    measured.add_register(register)
    for qubit, letter in letters.items():
        if letter == "Y":
            measured.sx(qubit)
        elif letter == "X":
            measured.h(qubit)
    measured.measure(list(letters), register)
    return measured
