"""Cirq's measurement keys. Only in this folder is a *key* Cirq's name for a measurement."""

from collections import Counter
from collections.abc import Iterable, Sequence

import cirq

from ...circuits.logic import Parity
from ...errors import warn
from ..outcomes import ALL, Named, Names, of_keys, quoted, warn_of_shadow

RECORDS = "records"


class CirqNames(Names):
    """The keys of a circuit. ``uses`` has each use of one, in order, with its stored bits."""

    def __init__(self, uses: Sequence[tuple[str, Sequence[int]]]) -> None:
        self._uses = uses
        self._last_use = dict(uses)  # It keeps the order of first use.
        self._counts = Counter(key for key, _ in uses)

    def describe(self) -> str:
        """List the keys."""
        return "".join(quoted(f"{ALL!r}, {RECORDS!r}, and the keys", list(self._counts))) or "none"

    def default(self) -> Named:
        """Return the last use of each key."""
        return self._last_uses(self._counts)

    def measurements(self) -> Named:
        """Return the same, though a key is used again."""
        return of_keys(bit for stored in self._last_use.values() for bit in stored)

    def everything(self) -> Named:
        """Return every use of every key."""
        return of_keys(bit for _, stored in self._uses for bit in stored)

    def groups(self) -> dict[str, Sequence[Parity]]:
        """Return every use of each key."""
        members: dict[str, list[int]] = {key: [] for key in self._counts}
        for key, stored in self._uses:
            members[key] += stored
        return {key: of_keys(stored).parities for key, stored in members.items()}

    def spell(self, index: int) -> str:
        """Add its key."""
        keys = [key for key, stored in self._uses for _ in stored]
        return f"{index} (key {keys[index]!r})"

    def find(self, name: object) -> Named | None:
        """Look up a key, or its text."""
        if not isinstance(name, str | cirq.MeasurementKey):
            return None
        if isinstance(name, str) and name == ALL:
            if ALL in self._counts:
                warn_of_shadow("key", f"cirq.MeasurementKey({ALL!r})")
            return self.default()
        if isinstance(name, str) and name == RECORDS:
            if RECORDS not in self._counts:
                return self.everything()
            warn(
                f"The circuit has a key named {RECORDS!r}, so that name means this key, and not "
                f"every use of every key. Rename it, or pass cirq.MeasurementKey({RECORDS!r})."
            )
        return self._last_uses([str(name)]) if str(name) in self._counts else None

    def _last_uses(self, names: Iterable[str]) -> Named:
        if repeated := next((name for name in names if self._counts[name] > 1), None):
            warn(
                f"The key {repeated!r} is used {self._counts[repeated]} times, and only its last "
                f"use counts here. For all uses, name {RECORDS!r}, or give each its own key."
            )
        return of_keys(bit for name in names for bit in self._last_use[name])
