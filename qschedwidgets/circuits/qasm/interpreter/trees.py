"""Questions about syntax trees."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from openqasm3 import ast

from ..text import QasmError, unsupported

_CONSTRUCTS = {
    "CalibrationDefinition": "pulse calibration (defcal)",
    "CalibrationGrammarDeclaration": "pulse calibration (defcalgrammar)",
    "CalibrationStatement": "pulse calibration (cal)",
    "ComplexType": "a complex number",
    "DurationOf": "durationof",
    "EndStatement": "the statement end",
    "ExternDeclaration": "an extern function",
    "ImaginaryLiteral": "a complex number",
    "Include": "this form of include",
    "QuantumGate": "a gate with a duration",
    "QuantumNop": "nop",
    "SizeOf": "sizeof with a dimension",
}


def unsupported_node(node: object) -> QasmError:
    """The refusal of a part of the language that the interpreter leaves out."""
    return unsupported(_CONSTRUCTS.get(type(node).__name__, "this statement"))


def walk(node: object, skip: tuple[type, ...] = ()) -> Iterator[Any]:
    """Every node of a tree or a list of trees, without those of the types in `skip`."""
    if isinstance(node, skip):
        return
    if isinstance(node, ast.QASMNode):
        yield node
        node = list(vars(node).values())
    if isinstance(node, list | tuple):
        for child in node:
            yield from walk(child, skip)


def names_in(node: object) -> set[str]:
    """The identifiers in a tree."""
    return {each.name for each in walk(node) if isinstance(each, ast.Identifier)}


def target_name(target: Any) -> str:
    """The variable that an assignment to `x` or `x[i]` changes."""
    return str(target.name if isinstance(target, ast.Identifier) else target.name.name)


def assigned_names(node: object) -> list[str]:
    """The variables that are assigned to or measured into, in order."""
    targets = [
        each.lvalue if isinstance(each, ast.ClassicalAssignment) else each.target
        for each in walk(node)
        if isinstance(each, ast.ClassicalAssignment | ast.QuantumMeasurementStatement)
    ]
    return list(dict.fromkeys(target_name(target) for target in targets if target))


def is_measurement(node: object) -> bool:
    """Whether a node is `measure q`, or a device's own form such as `measure_2 q`."""
    return type(node).__name__ in ("QuantumMeasurement", "QuantumCallExpression")
