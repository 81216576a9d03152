"""Qiskit's classical bits and registers."""

from collections.abc import Sequence
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit

from ....circuits.logic import Parity
from ...outcomes import ALL, Named, Names, at_index, numbered, of_keys, quoted, warn_of_shadow


class QiskitNames(Names):
    """The bits of a ``QuantumCircuit``, each with the value that it has at the end."""

    writes_highest_first = True

    def __init__(self, circuit: Any) -> None:
        self._key_of = {clbit: key for key, clbit in enumerate(circuit.clbits)}
        self._registers = {register.name: register for register in circuit.cregs}

    def describe(self) -> str:
        """List the bits and the registers."""
        parts = numbered(repr(ALL), len(self._key_of))
        return ", and ".join(parts + quoted("the registers", list(self._registers))) or "none"

    def default(self) -> Named:
        """Return all bits."""
        return of_keys(self._key_of.values())

    def groups(self) -> dict[str, Sequence[Parity]]:
        """Return the registers."""
        registers = self._registers.items()
        return {name: self.resolve(register).parities for name, register in registers}

    def spell(self, index: int) -> str:
        """Add its place in a register."""
        clbit = list(self._key_of)[index]
        named = (f"{name}[{r.index(clbit)}]" for name, r in self._registers.items() if clbit in r)
        return f"{index} ({next(named, 'in no register')})"

    def find(self, name: object) -> Named | None:
        """Look up a bit, a register, or the index or the name of one."""
        if isinstance(name, str):
            if name == ALL:
                if ALL in self._registers:
                    warn_of_shadow("register", "the ClassicalRegister itself")
                return self.default()
            name = self._registers.get(name)
        if isinstance(name, Clbit) and name in self._key_of:
            return of_keys([self._key_of[name]])
        if isinstance(name, ClassicalRegister) and all(clbit in self._key_of for clbit in name):
            return of_keys(map(self._key_of.__getitem__, name), is_register=True)
        return at_index(name, len(self._key_of))
