"""How objects show themselves: as lines of text, and as a table in a notebook."""

import cmath
import html
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

SHOWN_ROWS = 16
"""A longer list shows only its first and last rows."""
SHOWN_LETTERS = 48
"""A longer label shows only its ends."""

GAP = "..."


class Listing(NamedTuple):
    """Lines of a heading, then rows whose cells are as many as ``columns``."""

    heading: list[str]
    columns: tuple[str, ...]
    rows: list[tuple[str, ...]]
    joint: str = "  "

    def text(self) -> str:
        """Return the heading as comments, and the rows aligned."""
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        lines = [
            GAP if row[0] == GAP else self.joint.join(map(str.ljust, row, widths)).rstrip()
            for row in self.rows
        ]
        return "\n".join([*(f"# {line}" for line in self.heading), *lines])

    def html(self) -> str:
        """Return a table. All text is escaped, since some may come from a user."""

        def line(tag: str, cells: Sequence[str], style: str) -> str:
            parts = (f'<{tag} style="{style}">{html.escape(cell)}</{tag}>' for cell in cells)
            return f"<tr>{''.join(parts)}</tr>"

        caption = "<br>".join(map(html.escape, self.heading))
        head = line("th", self.columns, "text-align: left")
        body = "".join(
            line("td", row, "text-align: left; font-family: monospace") for row in self.rows
        )
        return (
            f'<table><caption style="text-align: left; white-space: nowrap">{caption}</caption>'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>"
        )


def abridged(
    count: int, rows_at: Callable[[list[int]], list[tuple[str, ...]]], limit: int = SHOWN_ROWS
) -> list[tuple[str, ...]]:
    """Return all rows, or the first and the last around a gap. Only those are worked out."""
    if count <= limit:
        return rows_at(list(range(count)))
    half = limit // 2
    rows = rows_at([*range(half), *range(count - half, count)])
    return [*rows[:half], (GAP,) * len(rows[0]), *rows[half:]]


def short_label(label: str) -> str:
    """Cut the middle out of a long label, which starts with its sign."""
    half = SHOWN_LETTERS // 2
    return label if len(label) <= SHOWN_LETTERS + 1 else label[: half + 1] + GAP + label[-half:]


def counted(count: int, noun: str) -> str:
    """Write a number with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def image_name(row: int, n: int) -> str:
    """Name what a row of a tableau is the image of."""
    return f"{'XZ'[row // n]}{row % n}"


def spell_scale(scale: complex) -> str:
    """Write a phase, and a norm unless it is 1."""
    norm = "" if abs(abs(scale) - 1) < 1e-6 else f", norm {abs(scale):.9g}"
    return f"phase {spell_phase(scale, digits=15)}{norm}"


def spell_phase(phase: complex, digits: int = 6) -> str:
    """Write a phase exactly if it is an eighth root of unity, to single precision."""
    angle = cmath.phase(phase)
    half_turns = Fraction(round(angle / math.pi * 4), 4)
    if abs(angle - half_turns * math.pi) > 1e-6:
        return f"exp({angle:.{digits}g}i)"
    if half_turns.denominator < 4:
        return ("1", "i", "-1", "-i")[int(2 * half_turns) % 4]
    factor = {1: "", -1: "-"}.get(half_turns.numerator, half_turns.numerator)
    return f"exp({factor}i pi/4)"
