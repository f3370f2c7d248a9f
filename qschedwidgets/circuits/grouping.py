"""Grouping a device's operations for drawing: consecutive one-qubit gates become one box."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from qiskit.circuit import CircuitInstruction


@dataclass(eq=False)
class GateGroup:
    """Operations that are drawn as one.

    Attributes:
        kind: What `naming.kind_of` calls its operations, or a drawing's own name for a mark.
        wires: The circuit's qubits that it acts on.
        items: Its operations, in order.
    """

    kind: str
    wires: tuple[int, ...]
    items: list[CircuitInstruction] = field(default_factory=list, kw_only=True)


Group = TypeVar("Group", bound=GateGroup)


class Grouper(Generic[Group]):
    """Collects `groups` while a circuit is read from start to end."""

    def __init__(self) -> None:
        self.groups: list[Group] = []
        self._open: dict[int, Group] = {}

    def add(self, group: Group) -> Group:
        """Append a group. It ends whatever group was open on its wires."""
        self.groups.append(group)
        self._open.update(dict.fromkeys(group.wires, group))
        return group

    def interrupt(self, wires: Iterable[int]) -> None:
        """End the open groups on these wires, as a barrier does, without adding one."""
        for wire in wires:
            self._open.pop(wire, None)

    def place(
        self, item: CircuitInstruction, kind: str, wires: tuple[int, ...], new: Callable[[], Group]
    ) -> Group:
        """Put an operation in the group that it continues, or else in a `new` one."""
        group = self._open.get(wires[0])
        if not (group and group.kind == kind == "one_qubit"):
            group = self.add(new())
        group.items.append(item)
        return group
