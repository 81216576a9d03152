"""A program, a statement at a time: loops, branches and calls of subroutines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, cast

from openqasm3 import ast
from qiskit.circuit import CASE_DEFAULT

from ...errors import StabmatError
from ...gf2 import bits
from ..qasm_source import DIRECTIVE
from . import indices, library, syntax, values, widths
from .budget import ProgramError
from .declarations import Declarations
from .definitions import Definition
from .expressions import Array, Quantum, Thing, unread
from .output import REMEMBERED, Block, Choice, clbits_in
from .values import BOOL, Value, converted, of_number
from .variables import Variable

_JUMPS = {ast.BreakStatement: "break", ast.ContinueStatement: "continue", ast.EndStatement: "end"}


class _Jump(Exception):
    """A ``break``, ``continue``, ``return`` or ``end``, from within so many open choices."""

    def __init__(self, kind: str, depth: int, value: Value | None = None) -> None:
        self.kind, self.depth, self.value = kind, depth, value


class Evaluator(Declarations):
    """Reads one program."""

    def __init__(self, text: str, directives: Sequence[str], is_version_2: bool = False) -> None:
        if is_version_2:
            supplied = library.VERSION_2
        else:
            supplied = {} if "stdgates.inc" in text else library.BRAKET
        super().__init__(library.BUILT_IN | supplied)
        self.is_version_2 = is_version_2
        self._text, self._directives = text, directives
        self._callers: list[Definition] = []
        self._handlers: dict[type, Callable[[Any], object]] = {
            ast.QuantumGate: self.gate,
            ast.QuantumPhase: self.phase,
            ast.QuantumReset: self.reset,
            ast.QuantumBarrier: self.barrier,
            ast.QuantumMeasurementStatement: self._measurement,
            ast.DelayInstruction: self._delay,
            getattr(ast, "QuantumNop", type(None)): lambda node: self.all_qubits(node.operands),
            ast.Include: self._include,
            ast.QubitDeclaration: self._declare_qubits,
            ast.QuantumGateDefinition: self._define,
            ast.SubroutineDefinition: self._define,
            ast.ClassicalDeclaration: self._declare,
            ast.ConstantDeclaration: self._declare,
            ast.IODeclaration: self._declare,
            ast.AliasStatement: self._alias,
            ast.ClassicalAssignment: self._assign,
            ast.ExpressionStatement: self._expression,
            ast.BranchingStatement: self._if,
            ast.SwitchStatement: self._switch,
            ast.ForInLoop: self._for,
            ast.Box: self._box,
            ast.CompoundStatement: lambda node: self._block(node.statements),
            ast.ReturnStatement: self._return,
            **dict.fromkeys(_JUMPS, self._jump),
        }

    def evaluate(self, keeps_results: bool) -> tuple[Any, list[int]]:
        """Return the circuit, and the line of each of its instructions.

        With ``keeps_results``, the declared bits of a program that measures end with their values.
        """
        try:
            for line, code in syntax.pieces(self._text):
                self.output.line = self.first_line = line
                self._top_level(code)
        except _Jump as jump:
            self._land(jump, ("end",), 1)
        except StabmatError:
            raise
        except (ArithmeticError, ValueError, TypeError) as error:
            raise ProgramError(f"A value cannot be computed ({error}).", "Correct it.") from None
        results = []
        if keeps_results and self.output.measures:
            for thing in self.globals.values():
                if isinstance(thing, Variable):
                    results += thing.as_result()
        return self.output.finish(results)

    def _top_level(self, code: str) -> None:
        if (known := self.remembered.get(code)) is not None:
            self.budget.spend(known[1])
            self.output.add(known[0])
            return
        trees, spent = syntax.trees_of(code, self.first_line), self.budget.spent
        self.is_fixed = True
        self.run(trees)
        is_gate = len(trees) == 1 and type(trees[0]) is ast.QuantumGate
        if is_gate and self.is_fixed and len(self.remembered) < REMEMBERED:
            self.remembered[code] = self.output.blocks[0].items[-1], self.budget.spent - spent

    def run(self, statements: Sequence[Any]) -> None:
        """Execute statements in the present scope."""
        for node in statements:
            self.output.line = self.first_line + node.span.start_line - 1
            if (handler := self._handlers.get(type(node))) is None:
                raise unread(node)
            handler(node)

    def _block(self, statements: Sequence[Any], names: dict[str, Thing] | None = None) -> None:
        outer, line = self.scope, self.output.line
        self.scope = outer.new_child(names or {})
        self.run(statements)
        self.scope, self.output.line = outer, line

    def _delay(self, node: ast.DelayInstruction) -> None:
        self.duration(node.duration)
        self.all_qubits(node.qubits)

    def _box(self, node: ast.Box) -> None:
        self.duration(node.duration)
        self._block(node.body)

    def _expression(self, node: ast.ExpressionStatement) -> None:
        if type(node.expression) is not ast.FunctionCall:
            raise ProgramError("This expression does nothing.", "If it is a gate, name its qubits.")
        if node.expression.name.name == DIRECTIVE:
            number = self.integer(node.expression.arguments[0], "A directive")
            self.directive(self._directives[indices.place_of(number, len(self._directives))])
        else:
            self.function(node.expression)

    def call(self, node: ast.FunctionCall) -> Value | None:
        """Run a subroutine in place."""
        name = node.name.name
        if (subroutine := self.subroutines.get(name)) is None:
            cure = (
                "Name its qubits after the brackets." if name in self.gates else "Define it first."
            )
            raise ProgramError(f"There is no subroutine '{name}'.", cure)
        parameters = subroutine.node.arguments
        if len(node.arguments) != len(parameters):
            raise ProgramError(
                f"'{name}' takes {len(parameters)} arguments, got {len(node.arguments)}."
            )
        arguments, depth = list(map(self.thing, node.arguments)), len(self.output.blocks)
        qubits = [q for a in arguments if isinstance(a, Quantum) for q in a.listed]
        if len(set(qubits)) < len(qubits):
            raise ProgramError("One qubit is passed twice.", f"Give '{name}' distinct qubits.")
        self.budget.spend(1)
        self.budget.expect(subroutine.operations)
        sites = self._callers[-1].sites.get(name, 1) if self._callers else 1
        self._callers.append(subroutine)
        result = None
        with self.budget.repeated(sites, levels=1), self.inside(subroutine, {}):
            for parameter, argument in zip(parameters, arguments, strict=True):
                self._bind(parameter.name.name, self._passed(parameter, argument))
            try:
                self.run(subroutine.node.body)
            except _Jump as jump:
                result = self._land(jump, ("return",), depth).value
            if (kind := subroutine.node.return_type) is not None and result is not None:
                returned = self.scalar_type(kind)
                result = converted(widths.stored(result, returned, self.warn), returned)
        self._callers.pop()
        self.is_fixed = False
        return result

    def _passed(self, parameter: Any, argument: Thing) -> Thing:
        name = parameter.name.name
        if type(parameter) is ast.QuantumArgument:
            size = self.qubit_count(parameter)
            if not isinstance(argument, Quantum) or len(qubits := argument.listed) != size:
                raise ProgramError(
                    f"The argument '{name}' must be {size} qubits.", "Correct the call."
                )
            return Quantum(qubits[0] if parameter.size is None else qubits)
        if type(parameter.type) is ast.ArrayReferenceType and isinstance(argument, Array):
            self.arrays_lent += parameter.access is ast.AccessControl.mutable
            if not self._has_type(argument, parameter.type):
                self.warn(f"The array for '{name}' keeps its own type and shape. Declare those.")
            return argument
        return self._new_variable(name, self.scalar_type(parameter.type), self.value_of(argument))

    def _has_type(self, array: Array, declared: ast.ArrayReferenceType) -> bool:
        shape, entry = [], cast("Variable | Array", array)
        while isinstance(entry, Array) and entry.elements:
            shape.append(len(entry.elements))
            entry = entry.elements[0]
        if isinstance(entry, Array):  # It has no entries.
            return True
        if isinstance(declared.dimensions, list):
            fits = shape == [self.integer(size, "A size") for size in declared.dimensions]
        else:
            fits = len(shape) == self.integer(declared.dimensions, "#dim")
        return fits and entry.type == self.scalar_type(declared.base_type)

    def _return(self, node: ast.ReturnStatement) -> None:
        value = node.expression and self.value_of(self._result(node.expression))
        raise _Jump("return", len(self.output.blocks), value)

    def _jump(self, node: Any) -> None:
        raise _Jump(_JUMPS[type(node)], len(self.output.blocks))

    def _land(self, jump: _Jump, kinds: tuple[str, ...], depth: int) -> _Jump:
        """Pass a jump on unless it ends here. Refuse it if it depends on an outcome."""
        if jump.kind not in kinds and kinds != ("end",):
            raise jump
        if jump.depth != depth or jump.kind not in kinds:
            raise ProgramError(
                f"This {jump.kind} depends on a measurement.", "Use if and else instead."
            )
        return jump

    def _for(self, node: ast.ForInLoop) -> None:
        count, members = self._rounds(node.set_declaration)
        name, kind, scope = node.identifier.name, self.scalar_type(node.type), self.scope
        block, depth = self.output.blocks[-1], len(self.output.blocks)
        left = count
        with self.budget.repeated(max(1, count)):
            for member in members:
                left -= 1
                variable = self._new_variable(name, kind, self.value_of(member))
                spent, writes, start = self.budget.spent, self.output.writes, len(block.items)
                try:
                    self._block(node.block, {name: variable})
                except _Jump as jump:
                    self.scope = scope
                    if self._land(jump, ("break", "continue"), depth).kind == "break":
                        return
                cost = self.budget.spent - spent
                self.budget.expect(cost)
                if not cost:  # An empty round counts too.
                    self.budget.spend(1)
                if not variable.was_read and self.output.writes == writes:
                    break  # The other rounds would do just the same.
            else:
                return
        self.budget.spend(max(1, cost) * left)
        for column in block:
            column += column[start:] * left

    def _rounds(self, node: Any) -> tuple[int, Iterable[Thing]]:
        if type(node) is ast.DiscreteSet:
            listed = [self._new_variable("", v.type, v) for v in map(self.value, node.values)]
            return len(listed), listed
        if type(node) is ast.RangeDefinition:
            start, step, end = self.range_parts(node)
            if start is None or end is None:
                raise ProgramError("The range of a loop needs both ends.", "Add the missing one.")
            numbers = indices.inclusive(start, step, end)
            return indices.count_of(numbers), map(of_number, numbers)
        members, one, _ = self.members(self.thing(node))
        return len(members), map(one, members)

    def _if(self, node: ast.BranchingStatement) -> None:
        condition = converted(self.condition(node.condition), BOOL)
        if condition.pending is None:
            self._block(node.if_block if condition.number else node.else_block)
        else:
            ways = [node.if_block]
            if node.else_block:
                ways.append(node.else_block)
            self._choose(condition.pending, ways, None)

    def _switch(self, node: ast.SwitchStatement) -> None:
        target, seen = self.condition(node.target), set[int]()
        if not target.type.is_integer:
            raise ProgramError(
                f"A switch takes an integer, and this is a {target.type}.", "Use int()."
            )
        width, labels, ways = values.width_of(target), list[Any](), []
        lowest = -(1 << (width - 1)) if target.may_be_negative else 0
        for nodes, body in node.cases:
            numbers = [self.integer(label, "A case") for label in nodes]
            if seen.intersection(numbers) or len(set(numbers)) < len(numbers):
                raise ProgramError("Two cases have the same value.", "Remove one.")
            seen.update(numbers)
            if possible := [n for n in numbers if 0 <= n - lowest < (1 << width)]:
                labels.append(tuple(number & bits.mask(width) for number in possible))
                ways.append(body.statements)
            if target.pending is None and target.number in numbers:
                self._block(body.statements)
        if target.pending is not None:
            labels.append((CASE_DEFAULT,))
            ways.append(node.default.statements if node.default else [])
            self._choose(values.as_uint(target, width), ways, labels)
        elif node.default and target.number not in seen:
            self._block(node.default.statements)

    def _choose(
        self, subject: Any, ways: Sequence[Sequence[Any]], labels: list[Any] | None
    ) -> None:
        """Read each of the ways among which an outcome chooses."""
        blocks, spent = [Block([], []) for _ in ways], self.budget.spent
        for block, statements in zip(blocks, ways, strict=True):
            self.output.blocks.append(block)
            self._block(statements)
            self.output.blocks.pop()
        has_counted = self.budget.spent > spent  # Then one bit of the subject comes for free.
        self.budget.spend(len(clbits_in(subject)) - has_counted)
        self.output.add(Choice(subject, blocks, labels))
