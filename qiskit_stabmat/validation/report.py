"""The outcome of a cross-check."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..formats.printing import Listing, spell_phase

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
            its result over the source's, where they agree.
        by_tableaus: Whether a library that was skipped as too slow still had its tableau compared.
        remark: What was not compared, if two circuits agree on all zeros and may differ elsewhere.
    """

    subject: str
    rows: tuple[Verdict, ...]
    by_tableaus: bool = False
    remark: str = ""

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
        return "UNDECIDED" if self.subject.endswith("process") else "NOTHING COMPARED"

    def __bool__(self) -> bool:
        return self.ok

    def _heading(self) -> str:
        return f"{self.subject}: {self._result()}" + ", on the input of all zeros only" * bool(
            self.remark
        )

    def _repr_html_(self) -> str:
        rows: list[tuple[str, ...]] = [(row.name, row.status, row.detail) for row in self.rows]
        return Listing(
            [self._heading(), *filter(None, [self.remark])],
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
        return "\n".join(lines + [f"  {self.remark}"] * bool(self.remark))
