"""The outcome of a cross-check."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..formats.printing import Listing, spell_phase

_LISTED = 16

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


@dataclass(frozen=True, repr=False)
class Report:
    """What :func:`cross_check` found. It prints as a table, and is true if it is ``ok``.

    Attributes:
        subject: What was compared.
        rows: For each library or candidate, a named tuple of ``name``, ``status`` (``"equal"``,
            ``"equal up to phase"``, ``"different"`` or ``"skipped"``), ``detail``, and ``phase``:
            its result over the source's if they agree and both define a phase, and else None.
        by_tableaus: Whether a library that was skipped as too slow still had its tableau compared.
        remark: What is known to differ but was not compared, or which names of ``ignore`` would
            make a mismatch pass.
        ignored: The names of what was not compared: those that were given, and those that were
            implied for these two sides.
        permutation: Output ``j`` of the source is output ``permutation[j]`` of the candidate. None
            unless that was ignored and found.
        frame: For the position of an outcome in the candidate's ``"measurements"``, the Pauli to
            apply if it is 1, and for None the one to apply always. Each is a label such as
            ``"X3*Z5"``, on the candidate's own qubits. None unless that was ignored and found.
    """

    subject: str
    rows: tuple[Verdict, ...]
    by_tableaus: bool = False
    remark: str = ""
    ignored: tuple[str, ...] = ()
    permutation: list[int] | None = field(default=None, hash=False)
    frame: dict[int | None, str] | None = field(default=None, hash=False)

    @property
    def ok(self) -> bool:
        """Whether something was compared, and all of that agrees up to a global phase."""
        statuses = {row.status for row in self.rows} - {"skipped"}
        return "different" not in statuses and (bool(statuses) or self.by_tableaus)

    def _result(self) -> str:
        if any(row.status != "skipped" for row in self.rows):
            return "ok" if self.ok else "MISMATCH"
        if self.ok:
            return "ok, by tableaus alone"
        return "UNDECIDED" if self.rows[0].name == "candidate" else "NOTHING COMPARED"

    def __bool__(self) -> bool:
        return self.ok

    def _heading(self) -> str:
        heading = f"{self.subject}: {self._result()}"
        if self.ok and self.remark and "other_inputs" in self.ignored:
            heading += ", on the input of all zeros only"
        return f"{heading}, ignoring {', '.join(self.ignored)}" if self.ignored else heading

    def _notes(self) -> list[str]:
        """List what is said below the table."""
        notes = []
        if self.permutation and self.permutation != sorted(self.permutation):
            notes.append(f"permutation: {_shortened(list(map(str, self.permutation)))}")
        if self.frame:
            corrections = [
                f"{label} always" if outcome is None else f"{label} if outcome {outcome}"
                for outcome, label in self.frame.items()
            ]
            notes.append(f"frame: {_shortened(corrections)}")
        return [*notes, self.remark] if self.remark else notes

    def _repr_html_(self) -> str:
        rows: list[tuple[str, ...]] = [(row.name, row.status, row.detail) for row in self.rows]
        return Listing(
            [self._heading(), *self._notes()],
            ("Compared with", "Result", "Detail"),
            rows,
        ).html()

    def __repr__(self) -> str:
        width = max(len(row.name) for row in self.rows)
        lines = [self._heading()]
        for row in self.rows:
            joint = " " if row.status == "equal up to phase" else ": "
            lines.append(
                f"  {row.name:{width}}  {row.status}{joint + row.detail if row.detail else ''}"
            )
        return "\n".join(lines + [f"  {note}" for note in self._notes()])


def _shortened(items: list[str]) -> str:
    return ", ".join(items if len(items) <= _LISTED else [*items[:_LISTED], "..."])
