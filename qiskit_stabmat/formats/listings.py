"""The qubit formats as listings of signed Pauli strings.

Printed whole, each is a file that the command line reads.
"""

from collections.abc import Sequence

from . import printing
from .labels import Order, spell
from .printing import Listing


def on_qubits(n: int, order: Order = "qiskit") -> str:
    """Say how many qubits there are, and which end of a label is qubit 0."""
    end = "last" if order == "qiskit" else "first"
    return f"on {printing.counted(n, 'qubit')}, qubit 0 {end} in each label"


def labels_of(
    rows: Sequence[int], n: int, order: Order = "qiskit", whole: bool = False
) -> list[str]:
    """Spell rows, and unless ``whole`` cut the middle out of long labels."""
    labels = spell(rows, n, order)
    return labels if whole else list(map(printing.short_label, labels))


def of_generators(
    rows: Sequence[int], n: int, scale: complex | None, order: Order = "qiskit", whole: bool = False
) -> Listing:
    """List the generators of a state or a code."""

    def rows_at(chosen: list[int]) -> list[tuple[str, ...]]:
        return [(label,) for label in labels_of([rows[j] for j in chosen], n, order, whole)]

    kind = "state" if len(rows) == n else f"code with {printing.counted(len(rows), 'generator')}"
    heading = [f"stabilizer {kind} {on_qubits(n, order)}"]
    heading += [] if scale is None else [printing.spell_scale(scale)]
    limit = len(rows) if whole else printing.SHOWN_ROWS
    return Listing(heading, ("Generator",), printing.abridged(len(rows), rows_at, limit))


def of_images(
    rows: Sequence[int], n: int, scale: complex, order: Order = "qiskit", whole: bool = False
) -> Listing:
    """List the image of each X and Z."""

    def rows_at(chosen: list[int]) -> list[tuple[str, ...]]:
        labels = labels_of([rows[j] for j in chosen], n, order, whole)
        return [(printing.image_name(j, n), label) for j, label in zip(chosen, labels, strict=True)]

    heading = [f"Clifford {on_qubits(n, order)}", printing.spell_scale(scale)]
    limit = len(rows) if whole else printing.SHOWN_ROWS
    return Listing(heading, ("Pauli", "Image"), printing.abridged(2 * n, rows_at, limit), " -> ")


def in_one_line(rows: Sequence[int], n: int, limit: int = printing.SHOWN_ROWS) -> list[str]:
    """Return the labels of some rows, abridged in both directions."""

    def rows_at(chosen: list[int]) -> list[tuple[str, ...]]:
        return [(label,) for label in labels_of([rows[j] for j in chosen], n)]

    return [label for (label,) in printing.abridged(len(rows), rows_at, limit)]
