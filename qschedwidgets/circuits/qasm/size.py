"""Estimating the size of an OpenQASM program from its text, to refuse it before it is parsed."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable
from itertools import accumulate

from ...base import limits
from ...base.errors import QSchedError
from ..guards import MAX_GATE_DEPTH, check_count

_ARITHMETIC: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}
_MAX_BRACKET_DEPTH = 200


def _size(expression: str) -> float:
    """The value of a size written with numbers and arithmetic. Floats keep `9**9**9` quick.

    One that needs names counts as 1 here. The reader checks it once it knows their values.
    """

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            return float(node.value)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return -value(node.operand)
        if isinstance(node, ast.BinOp):
            return _ARITHMETIC[type(node.op)](value(node.left), value(node.right))
        raise ValueError

    try:
        text = re.sub(r"\b0+(?=\d)", "", " ".join(expression.split()))
        return abs(value(ast.parse(text, mode="eval").body))
    except OverflowError:
        return float("inf")
    except (SyntaxError, ValueError, KeyError, ZeroDivisionError, RecursionError, MemoryError):
        return 1


def check_qasm(code: str, name: str) -> None:
    """Check the declarations and expanded length of OpenQASM 2 or 3 that has no comments."""
    brackets = re.sub(r"[^()\[\]{}]+", "", code)
    if max(accumulate(1 if b in "([{" else -1 for b in brackets), default=0) > _MAX_BRACKET_DEPTH:
        raise QSchedError(
            f"{name} nests brackets more than {_MAX_BRACKET_DEPTH} deep, or leaves them open. "
            "Flatten or close them."
        )
    totals, registers = {"qubits": 0.0, "classical bits": 0.0}, {}
    declaration = r"\b([qc]reg)\s+(\w+)\s*\[([^\];]*)\]|\b(qubit|bit)\s*\[([^\];]*)\]\s*(\w*)"
    line, seen = 1, 0
    for found in re.finditer(declaration, code):
        line, seen = line + code.count("\n", seen, found.start()), found.start()
        where = f"{name}, line {line}"
        what = "qubits" if (found[1] or found[4]).startswith("q") else "classical bits"
        registers[found[2] or found[6]] = size = _size(found[3] or found[5] or "")
        totals[what] += size
        limit = limits.QUBITS if what == "qubits" else limits.CLBITS
        check_count(f"{where}: the circuit", what, totals[what], limit)
    for physical in set(re.findall(r"\$(\d+)", code)):
        check_count(name, "qubits", float(physical) + 1, limits.QUBITS)

    lengths: dict[str, float] = {}
    depths: dict[str, int] = {}

    def length(body: str) -> float:
        total = 0.0
        for statement in body.split(";")[:-1]:
            words = re.findall(r"\b([^\W\d]\w*)\b(?!\s*\[)", statement)
            each = max((lengths.get(word, 1) for word in words), default=1)
            for count in re.findall(r"(?:ctrl|pow)\s*\(([^@]*)\)\s*@", statement):
                each *= max(1, _size(count))
            total += each * max([1, *(registers.get(word, 1) for word in words)])
            check_count(name, "operations, with its gates expanded,", total, limits.OPERATIONS)
        return total

    definition = re.compile(r"\bgate\s+(\w+)[^{};]*\{([^{}]*)\}")
    for gate, body in definition.findall(code):
        lengths[gate] = max(1, length(body))
        depths[gate] = 1 + max((depths.get(w, 0) for w in re.findall(r"\w+", body)), default=0)
        if depths[gate] > MAX_GATE_DEPTH:
            raise QSchedError(f"{name} nests gates more than {MAX_GATE_DEPTH} deep. Flatten them.")
    length(re.sub(declaration, "", definition.sub("", code)))
