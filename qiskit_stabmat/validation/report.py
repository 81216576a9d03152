"""The outcome of a cross-check."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

Status = Literal["equal", "equal up to phase", "different", "skipped"]


class Verdict(NamedTuple):
    """How one library or candidate compares with the source."""

    name: str
    status: Status
    detail: str = ""
    phase: complex | None = None


def agreement(name: str, ratio: complex, atol: float) -> Verdict:
    """Judge a result that is ``ratio`` times the source's."""
    if abs(abs(ratio) - 1) > atol + 1e-15:
        return Verdict(name, "different", f"its norm is {abs(ratio):.9g} times the source's")
    phase = ratio / abs(ratio)
    if abs(phase - 1) <= atol + 1e-15:
        return Verdict(name, "equal", phase=1 + 0j)
    return Verdict(name, "equal up to phase", spell_phase(phase), phase)


def spell_phase(phase: complex, digits: int = 6) -> str:
    """Write a phase exactly if it is an eighth root of unity, to single precision."""
    angle = cmath.phase(phase)
    turn = Fraction(round(angle / math.pi * 4), 4)
    if abs(angle - turn * math.pi) > 1e-6:
        return f"exp({angle:.{digits}g}i)"
    if turn.denominator < 4:
        return ("1", "i", "-1", "-i")[int(2 * turn) % 4]
    factor = {1: "", -1: "-"}.get(turn.numerator, turn.numerator)
    return f"exp({factor}i pi/4)"


@dataclass(frozen=True, repr=False)
class Report:
    """What :func:`cross_check` found. It prints as a table, and is true if it is ``ok``.

    Attributes:
        subject: What was compared.
        rows: For each library or candidate, a named tuple of ``name``, ``status`` (``"equal"``,
            ``"equal up to phase"``, ``"different"`` or ``"skipped"``), ``detail``, and ``phase``:
            its result over the source's, where they agree.
    """

    subject: str
    rows: tuple[Verdict, ...]

    @property
    def ok(self) -> bool:
        """Whether all that were compared agree, up to a global phase."""
        return all(row.status != "different" for row in self.rows)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        width = max(len(row.name) for row in self.rows)
        lines = [f"{self.subject}: {'ok' if self.ok else 'MISMATCH'}"]
        for row in self.rows:
            joint = " " if row.status == "equal up to phase" else ": "
            lines.append(
                f"  {row.name:{width}}  {row.status}{joint + row.detail if row.detail else ''}"
            )
        return "\n".join(lines)
