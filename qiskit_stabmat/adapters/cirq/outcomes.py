"""Cirq's measurement keys."""

from collections.abc import Mapping, Sequence

import cirq

from ..outcomes import ALL, Named, Names, of_keys, quoted


class CirqNames(Names):
    """Keys in the order of their first use, each with the stored bits of its last."""

    def __init__(self, bits_by_key: Mapping[str, Sequence[int]]) -> None:
        self._bits = bits_by_key

    def describe(self) -> str:
        """List the keys."""
        return "".join(quoted(f"{ALL!r}, and the keys", list(self._bits))) or "none"

    def find(self, name: object) -> Named | None:
        """Look up a key, or its text."""
        if not isinstance(name, str | cirq.MeasurementKey):
            return None
        if isinstance(name, str) and name == ALL:
            return of_keys(bit for group in self._bits.values() for bit in group)
        return of_keys(self._bits[str(name)]) if str(name) in self._bits else None
