"""A gate or a subroutine that a program defines, and how much a call of it does at least."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Iterator
from typing import Any

from openqasm3 import ast


class Definition:
    """A definition, with the gates and the subroutines that it calls.

    Attributes:
        node: Its tree.
        first_line: The line from which the lines in that tree count.
        gates: The gates that it names, as they were when it was defined.
        sites: How often one run through its body calls each subroutine, not counting loops.
        operations: What one call does, if each loop has one round and each register one qubit.
        depth: The levels of gate definitions in it.
        built: For a gate, by its angles: Qiskit's gate, and the operations in it.
    """

    def __init__(
        self, node: Any, first_line: int, gates: dict[str, Any], subroutines: dict[str, Definition]
    ) -> None:
        self.node, self.first_line = node, first_line
        self.angles, self.qubits = len(node.arguments), len(getattr(node, "qubits", ()))
        self.built: dict[tuple[float, ...], tuple[Any, int]] = {}
        named = {n.name.name for n in _nodes(node.body) if type(n) is ast.QuantumGate}
        self.gates = {name: gates[name] for name in named if name in gates}
        calls = _calls(node.body)
        self.sites = {name: count for (is_gate, name), count in calls.items() if not is_gate}
        operations = 0
        for (is_gate, name), count in calls.items():
            callee = (gates if is_gate else subroutines).get(name)
            # A built-in gate is one operation, and a built-in function none.
            operations += count * getattr(callee, "operations", int(is_gate))
        self.operations: int = max(1, operations)
        depths = [getattr(gate, "depth", 0) for gate in self.gates.values()]
        self.depth: int = 1 + max(depths, default=0)


def functions_in(root: Any) -> list[str]:
    """Name the functions and subroutines that an expression calls."""
    return [node.name.name for node in _nodes(root) if type(node) is ast.FunctionCall]


def assigned_in(root: Any) -> set[str]:
    """Name the variables that some statements assign to."""
    targets = [node.lvalue for node in _nodes(root) if type(node) is ast.ClassicalAssignment]
    return {
        target.name if type(target) is ast.Identifier else target.name.name for target in targets
    }


def _children(node: Any) -> list[Any]:
    if isinstance(node, list | tuple):
        return list(node)
    if isinstance(node, ast.QASMNode):
        return [getattr(node, field.name) for field in dataclasses.fields(node)]
    return []


def _nodes(root: Any, stop_at: tuple[type, ...] = ()) -> Iterator[Any]:
    pending = [root]
    while pending:
        yield (node := pending.pop())
        if not isinstance(node, stop_at):
            pending += _children(node)


def _calls(root: Any) -> Counter[tuple[bool, str]]:
    """Count the calls by whether of a gate and by name. Of two branches, only one is taken."""
    calls: Counter[tuple[bool, str]] = Counter()
    for node in _nodes(root, (ast.BranchingStatement, ast.SwitchStatement)):
        if isinstance(node, ast.QuantumGate | ast.FunctionCall):
            calls[type(node) is ast.QuantumGate, node.name.name] += 1
        elif isinstance(node, ast.BranchingStatement):
            calls += _calls(node.condition) + (_calls(node.if_block) | _calls(node.else_block))
        elif isinstance(node, ast.SwitchStatement):
            most: Counter[tuple[bool, str]] = _calls(node.default)
            for case in node.cases:
                most |= _calls(case)
            calls += _calls(node.target) + most
    return calls
