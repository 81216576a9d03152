"""Draw the manual's chart from any Markdown that has the table of the time_per_entry group."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from matplotlib.figure import Figure

STYLES = {"Stim": "C2^-", "Qiskit": "C0s-", "qiskit-stabmat": "C3o-", "Floor": "k--"}
_SECONDS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}


def read_curves(markdown: str) -> dict[str, dict[int, float]]:
    """Return the seconds of each contender by the number of qubits."""
    table = re.search(r"^\| Qubits \| Floor \|.*\n(\|.*\n)+", markdown, re.MULTILINE)
    if not table:
        raise SystemExit("There is no such table. Run: python -m benchmarks time_per_entry")
    names, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]] for line in table[0].splitlines()
    )
    curves: dict[str, dict[int, float]] = {name: {} for name in STYLES}
    for row in rows:
        for name, cell in zip(names, row, strict=True):
            if name in curves and cell:
                value, unit = cell.split()
                curves[name][int(row[0])] = float(value.replace(",", "")) * _SECONDS[unit]
    return curves


def draw(markdown: str, path: Path) -> None:
    """Save the time of a matrix against its number of qubits."""
    curves = read_curves(markdown)
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.add_subplot()
    for name, curve in curves.items():
        axes.semilogy(list(curve), list(curve.values()), STYLES[name], label=name, markersize=4)
    axes.set(xlabel="qubits", ylabel="seconds", title="A random Clifford to its matrix")
    axes.set_xticks(list(curves["Floor"]))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.chart", description=__doc__)
    parser.add_argument("markdown", type=Path)
    parser.add_argument("image", type=Path)
    args = parser.parse_args()
    draw(args.markdown.read_text("utf-8"), args.image)
