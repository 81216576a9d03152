"""Outcomes by the names that their library gives them, as parities of a program's final bits."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..circuits.logic import Parity
from ..errors import StabmatError, warn
from ..gf2 import bits
from ..machine import memory

ALL = "measurements"
_LISTED_NAMES = 10
_LISTED_KEYS = 1 << 16
_CONDITION_BYTES = 1000  # What each takes while it is worked on.


class Named(NamedTuple):
    """One outcome or a group of them. A register also has a value as a number."""

    parities: Sequence[Parity]
    is_register: bool = False


class _Keys(Sequence[Parity]):
    """Stored bits in a row. An error model can name millions in one line, so none is made yet."""

    def __init__(self, keys: range) -> None:
        self._keys = keys

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, index: Any) -> Any:
        keys = self._keys[index]
        return _Keys(keys) if isinstance(keys, range) else Parity((keys,))


class Names:
    """The outcomes of one circuit.

    Attributes:
        writes_highest_first: Whether its library writes a bit string with the first outcome last.
    """

    writes_highest_first = False

    def default(self) -> Named:
        """Return the outcomes that a caller means who names none."""
        raise NotImplementedError

    def measurements(self) -> Named:
        """Return the same, with no warning of what it leaves out."""
        return self.default()

    def everything(self) -> Named:
        """Return all that a shot records."""
        return self.default()

    def groups(self) -> dict[str, Sequence[Parity]]:
        """Return the members of each register or key."""
        return {}

    def spell(self, index: int) -> str:
        """Name a member of :meth:`everything`, for a message."""
        return str(index)

    def find(self, name: object) -> Named | None:
        """Return the outcome or the group that has a name, if there is one."""
        raise NotImplementedError

    def describe(self) -> str:
        """List the names that there are."""
        raise NotImplementedError

    def resolve(self, name: object) -> Named:
        """Return what a name stands for. A tuple is the parity of all that it names."""
        if isinstance(name, tuple):
            keys, constant = set[int](), 0
            for member in name:
                for parity in self.resolve(member).parities:
                    keys ^= set(parity.keys)
                    constant ^= parity.constant
            return Named([Parity(tuple(sorted(keys)), constant)])
        if (named := self.find(name)) is None:
            raise StabmatError(
                f"The circuit has no outcome {_short(name)}.", cure=f"It has {self.describe()}."
            )
        return named

    def parities(self, outcomes: object) -> Sequence[Parity]:
        """Return the outcomes that a name, or a list of names, stands for."""
        groups = [self.resolve(name).parities for name in _listed(outcomes)]
        if len(groups) == 1:
            return groups[0]
        _require_room(sum(map(len, groups)))
        return [parity for group in groups for parity in group]

    def conditions(self, wanted: Iterable[tuple[object, object]]) -> list[Parity]:
        """Return parities that are all 0 just if each name has its value."""
        result = []
        for name, value in wanted:
            named = self.resolve(name)
            _require_room(len(named.parities))
            if isinstance(value, str):
                value = self._spelled(name, len(named.parities), value)
            for parity, bit in zip(named.parities, _bits_of(name, named, value), strict=True):
                result.append(Parity(parity.keys, parity.constant ^ bit))
        return result

    def _spelled(self, name: object, count: int, text: str) -> list[int] | str:
        """Read a bit string. Any other text is returned as it is."""
        digits = text.replace(" ", "")  # Qiskit's counts have a space between two registers.
        if len(digits) != count or digits.strip("01"):
            return text
        if not self.writes_highest_first and digits != digits[::-1]:
            raise StabmatError(
                f"The value {_short(text)} of {_short(name)} could start with the first outcome "
                "or, as in Qiskit, with the last.",
                cure="Give a list of bits, which starts with the first.",
            )
        return list(map(int, reversed(digits)))


def _require_room(count: int) -> None:
    memory.require(_CONDITION_BYTES * count, cure=f"That is for {count:,} outcomes. Name fewer.")


def warn_of_shadow(what: str, spelling: str) -> None:
    """Say that the name of all outcomes hides a register or a key of the same name."""
    warn(
        f"The circuit has a {what} named {ALL!r}, but that name means all of its outcomes. "
        f"For the {what} alone, pass {spelling}."
    )


def pairs_of(outcomes: object) -> list[tuple[object, object]]:
    """Return each name with its value. A name without one asks for zeros."""
    if isinstance(outcomes, Mapping):
        return list(outcomes.items())
    return [(name, 0) for name in _listed(outcomes)]


def of_keys(keys: Iterable[int], is_register: bool = False) -> Named:
    """Name some stored bits."""
    if isinstance(keys, range) and len(keys) > _LISTED_KEYS:
        return Named(_Keys(keys), is_register)
    return Named([Parity((key,)) for key in keys], is_register)


def at_index(name: object, count: int) -> Named | None:
    """Return the stored bit that an index names, which counts from the end if it is negative."""
    if isinstance(name, int | np.integer) and not isinstance(name, bool) and -count <= name < count:
        return of_keys([int(name) % count])
    return None


def numbered(what: str, count: int, prefix: str = "") -> list[str]:
    """Describe outcomes that are numbered from 0, if there are any."""
    numbers = f"{prefix}0" if count == 1 else f"{prefix}0 to {prefix}{count - 1}"
    return [f"{what} ({numbers})"] if count else []


def quoted(what: str, names: Sequence[str]) -> list[str]:
    """Describe groups that have names, if there are any."""
    shown = [*map(repr, names[:_LISTED_NAMES])]
    if len(names) > _LISTED_NAMES:
        shown.append(f"and {len(names) - _LISTED_NAMES} more")
    return [f"{what} {', '.join(shown)}"] if names else []


def names_none(names: object) -> bool:
    """Tell whether an argument is an empty list or tuple."""
    return isinstance(names, list | tuple) and not names


def _listed(outcomes: Any) -> Sequence[object]:
    if names_none(outcomes):
        return []
    if isinstance(outcomes, np.ndarray):
        outcomes = outcomes.tolist()
    return outcomes if isinstance(outcomes, list | range) else [outcomes]


def _bits_of(name: object, named: Named, value: Any) -> list[int]:
    count = len(named.parities)
    takes_a_number = named.is_register or count == 1
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, int) and (value == 0 or (takes_a_number and 0 < value < 2**count)):
        return [bits.bit(value, j) for j in range(count)]
    is_list = isinstance(value, list | tuple) and len(value) == count
    if is_list and all(np.ndim(bit) == 0 and bit in (0, 1) for bit in value):
        return list(map(int, value))

    cure = f"Give it a list of {count} bits, or 0 for all zeros."
    if count == 1:
        cure = "Give it 0 or 1."
    elif named.is_register:
        cure = f"Give it a number from 0 to 2**{count} - 1, or a list of {count} bits."
    raise StabmatError(f"The outcome {_short(name)} cannot be {_short(value)}.", cure=cure)


def _short(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a number of {value.bit_length()} bits"
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
