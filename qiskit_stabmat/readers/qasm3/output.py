"""What a program does, as light items that become a ``QuantumCircuit`` once all is known."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from qiskit import circuit as qc
from qiskit.circuit.classical import expr

from ... import limits
from ...machine import memory
from ..text import too_wide
from .budget import ProgramError

REMEMBERED = 1 << 16
"""The most distinct statements whose work is kept, in case they are written again."""

Qubits = int | Sequence[int]
"""One qubit, or a register of them."""


class Call(NamedTuple):
    """An operation, ``count`` times: once for each qubit of the operands that are registers."""

    operation: Any
    operands: Sequence[Qubits]
    count: int = 1  # type: ignore[assignment]
    clbits: Sequence[Any] = ()

    def rows(self) -> Iterator[tuple[int, ...]]:
        """Yield the qubits of each."""
        columns = [repeat(q, self.count) if isinstance(q, int) else q for q in self.operands]
        return zip(*columns, strict=True) if columns else iter([()])


class Choice(NamedTuple):
    """Blocks of which an outcome chooses one: an ``if``, or with ``labels`` a ``switch``."""

    subject: Any
    blocks: list[Block]
    labels: list[Any] | None = None


class Block(NamedTuple):
    """Calls, choices, stores and global phases in order, each with its line."""

    items: list[Any]
    lines: list[int]


class Output:
    """The registers of a program, and the blocks that are being written.

    Attributes:
        blocks: The program's own block, then those of the choices that reading is inside.
        line: The line being read.
        measures: Whether there has been a measurement.
        num_qubits: The qubits so far.
        writes: How often a variable has been written.
    """

    def __init__(self) -> None:
        self.blocks = [Block([], [])]
        self.line, self.measures = 1, False
        self.num_qubits = self.writes = self._num_bits = 0
        self._quantum: list[Any] = []
        self._classical: list[Any] = []

    def add(self, item: Any, depth: int = -1) -> None:
        """Append an item to the innermost block, or to another."""
        self.blocks[depth].items.append(item)
        self.blocks[depth].lines.append(self.line)

    def position(self) -> int:
        """Count the items of the innermost block."""
        return len(self.blocks[-1].items)

    def uses_qubits_since(self, position: int) -> bool:
        """Tell whether any item from a position on acts on a qubit."""
        qubits: dict[int, None] = {}
        for item in self.blocks[-1].items[position:]:
            _note_operands(item, qubits, {})
        return bool(qubits)

    def new_qubits(self, name: str, count: int) -> range:
        """Declare a register."""
        if self.num_qubits and not self._quantum:
            raise _mixed_qubits()
        self._widen(self.num_qubits + count)
        self._quantum.append(qc.QuantumRegister(count, name))
        return range(self.num_qubits - count, self.num_qubits)

    def physical_qubit(self, number: int) -> int:
        """Return the qubit that is written ``$number``."""
        if number >= self.num_qubits:
            self._widen(number + 1)
        if self._quantum:
            raise _mixed_qubits()
        return number

    def _widen(self, count: int) -> None:
        if count > limits.QUBITS:
            raise ProgramError(*too_wide("qubits"))
        memory.require_tableau(count)
        self.num_qubits = count

    def new_bits(self, name: str | None, count: int) -> Any:
        """Return a new classical register. One without a name gets one that no program can use."""
        self._num_bits += count
        if self._num_bits > limits.QUBITS:
            raise ProgramError(*too_wide("bits"))
        self._classical.append(qc.ClassicalRegister(count, name or f"{len(self._classical)}_"))
        return self._classical[-1]

    def finish(self, results: Iterable[Any]) -> tuple[Any, list[int]]:
        """Return the circuit, and the line of each instruction. Some bits count as read."""
        quantum = self._quantum or [qc.QuantumRegister(self.num_qubits, "0_q")]
        circuit = qc.QuantumCircuit(*quantum, *self._classical)
        (block,) = self.blocks
        if self.writes:
            _drop_unread_stores(block, set(results))
        return circuit, fill(circuit, block, list(circuit.qubits))


def _mixed_qubits() -> ProgramError:
    return ProgramError(
        "It has both declared qubits and physical ones such as $0.", "Use one kind."
    )


def clbits_in(expression: Any) -> list[Any]:
    """List the bits that an expression names."""
    return _spelled_out(variable.var for variable in expr.iter_vars(expression))


def _spelled_out(named: Iterable[Any]) -> list[Any]:
    """List the distinct bits in some bits and registers."""
    wholes = ([whole] if isinstance(whole, qc.Clbit) else whole for whole in named)
    return list(dict.fromkeys(bit for whole in wholes for bit in whole))


def _drop_unread_stores(block: Block, read: set[Any]) -> None:
    """Go backward, and add to the bits that are read later."""
    kept = []
    for item, line in zip(reversed(block.items), reversed(block.lines), strict=True):
        if type(item) is Choice:
            for inner in item.blocks:
                _drop_unread_stores(inner, read)
            read.update(clbits_in(item.subject))
        elif type(item) is qc.Store:
            if read.isdisjoint(clbits_in(item.lvalue)):
                continue
            read.update(clbits_in(item.rvalue))
        kept.append((item, line))
    block.items[:] = [item for item, _ in reversed(kept)]
    block.lines[:] = [line for _, line in reversed(kept)]


def fill(circuit: Any, block: Block, qubits: Sequence[Any]) -> list[int]:
    """Append a block to a circuit, and return the line of each instruction."""
    lines: list[int] = []
    built: dict[int, list[Any]] = {}  # A statement that recurs is one item.
    for item, line in zip(block.items, block.lines, strict=True):
        if type(item) is float:
            circuit.global_phase += item
            continue
        if (instructions := built.get(id(item))) is None:
            instructions = _instructions(item, qubits)
            if len(built) < REMEMBERED:
                built[id(item)] = instructions
        for instruction in instructions:
            circuit._append(instruction)
            lines.append(line)
    return lines


def _instructions(item: Any, qubits: Sequence[Any]) -> list[Any]:
    if type(item) is Call:
        targets = [[clbit] for clbit in item.clbits] or repeat(())
        return [
            qc.CircuitInstruction(item.operation, [qubits[q] for q in row], bits)
            for row, bits in zip(item.rows(), targets, strict=False)
        ]
    if type(item) is qc.Store:
        return [qc.CircuitInstruction(item)]
    used_qubits: dict[int, None] = {}
    used_bits: dict[Any, None] = {}
    _note_operands(item, used_qubits, used_bits)
    registers = [whole for whole in used_bits if isinstance(whole, qc.ClassicalRegister)]
    own = [qubits[q] for q in used_qubits]
    clbits = _spelled_out(used_bits)
    bodies = [qc.QuantumCircuit(own, clbits, *registers) for _ in item.blocks]
    for body, block in zip(bodies, item.blocks, strict=True):
        fill(body, block, qubits)
    if item.labels is None:
        operation = qc.IfElseOp(item.subject, *bodies)
    else:
        operation = qc.SwitchCaseOp(item.subject, list(zip(item.labels, bodies, strict=True)))
    return [qc.CircuitInstruction(operation, own, clbits)]


def _note_operands(item: Any, qubits: dict[int, None], classical: dict[Any, None]) -> None:
    """Add the qubits that an item uses, and its bits and registers."""
    expressions = []
    if type(item) is Call:
        qubits.update(dict.fromkeys(qubit for row in item.rows() for qubit in row))
        classical.update(dict.fromkeys(item.clbits))
    elif type(item) is qc.Store:
        expressions = [item.lvalue, item.rvalue]
    elif type(item) is Choice:
        expressions = [item.subject]
        for inner in (inner for block in item.blocks for inner in block.items):
            _note_operands(inner, qubits, classical)
    classical.update({variable.var: None for e in expressions for variable in expr.iter_vars(e)})
