"""Generators and tableaus, as people type them and as tools print them."""

import re
from pathlib import Path

from .. import limits
from ..errors import Cure, StabmatError
from ..formats import CheckMatrix, Tableau
from ..formats.check_matrix import independent_generators
from ..formats.labels import Order, SizedPauli, common_size, generator_rows, parse, tidy
from ..formats.tableau import check_row_count, check_symplectic
from ..machine import memory
from . import bit_matrices, matrix_market, pauli_layouts
from . import text as texts
from .bit_matrices import Layout
from .npy_files import load_array
from .pauli_layouts import Listing
from .text import FileError
from .typed_lines import Entry

_NUMBERED = re.compile("[A-Z_][0-9]")
# Markdown's. What follows it must be the name of a language, and so no label.
_FENCE = re.compile(r"^ *(?:```+|~~~+) *(?:(?![ixyz]+ *$)[a-z]+)? *$", re.MULTILINE)


def read_paulis(path: Path, order: Order, layout: Layout | None = None) -> CheckMatrix | Tableau:
    """Read a file of Paulis. ``order`` holds for labels unless the text itself tells theirs."""
    if path.suffix.lower() == ".npy":
        entries = bit_matrices.from_array(path, load_array(path), layout)
        return _from_listing(path, Listing(entries, "stim"), order)
    text = _FENCE.sub("", _read_text(path))
    if text[:100].lstrip().lower().startswith(matrix_market.BANNER):
        entries = bit_matrices.from_array(path, matrix_market.read_bits(path, text), layout)
        return _from_listing(path, Listing(entries, "stim"), order)
    try:
        return _from_listing(path, pauli_layouts.recognize(path, text, layout), order)
    except FileError:
        bit_matrices.refuse_other_tables(path, text, layout)
        raise


def _from_listing(path: Path, listing: Listing, order: Order) -> CheckMatrix | Tableau:
    entries = listing.entries
    if not entries:
        raise FileError(path, 1, "There are no generators.", "Write one label a line, such as -XZ.")
    if listing.may_be_qiskits and not listing.order and order == "stim":
        remark = (
            "The labels are read with qubit 0 first, as asked. If this is a printed PauliList, "
            "qubit 0 is last: put the line '# qubit 0 last in each label' above it."
        )
        texts.warn(path, entries[0].line, remark)
    if not listing.is_tableau:  # A generator that is written again says nothing new.
        firsts: dict[str, Entry] = {}
        for entry in entries:
            firsts.setdefault(entry.label, entry)
        entries = list(firsts.values())
    paulis = [_parse(path, entry, listing.order or order) for entry in entries]

    _warn_of_counting_from_one(path, entries)
    n = common_size(paulis)
    try:
        memory.require_tableau(n)
        rows = generator_rows(paulis, n)
        if not listing.is_tableau:
            return CheckMatrix._trusted(num_qubits=n, _rows=independent_generators(rows, n))
        check_row_count(len(rows), n)
        check_symplectic(rows, n)
        return Tableau._trusted(num_qubits=n, _rows=tuple(rows), scale=listing.scale)
    except StabmatError as error:
        lines = [entries[row].line for row in error.positions]
        key = ", ".join(f"row {r} is line {entries[r].line}" for r in error.positions[:8])
        if not key:
            raise texts.in_file(path, None, error) from None
        raise texts.in_file(path, max(lines), error, f"Here {key}.") from None


def _read_text(path: Path) -> str:
    chunks, lines = [], 0
    for chunk in texts.read_chunks(path, keeps_tabs=True):
        lines += chunk.count("\n")
        if lines > limits.OPERATIONS:
            cause = f"It is over the limit of {limits.OPERATIONS:,} lines."
            raise FileError(path, None, cause, "Split it.")
        if len(chunk) > 2 * texts.CHUNK_BYTES and chunk[-limits.QUBITS - 2 : -1].isalpha():
            raise FileError(
                path, None, *texts.too_wide()
            )  # Before such a line is copied again and again.
        chunks.append(chunk)
    return "".join(chunks)


def _warn_of_counting_from_one(path: Path, entries: list[Entry]) -> None:
    for entry in entries:
        numbers = re.findall("(?<=[IXYZ_])[0-9]+", tidy(entry.label))
        if not numbers or not all(number.strip("0") for number in numbers):
            return
    remark = (
        "No label mentions qubit 0, so it is idle. If these count from 1, lower each number by "
        "one. If not, add a line I0."
    )
    texts.warn(path, entries[0].line, remark)


def _parse(path: Path, entry: Entry, order: Order) -> SizedPauli:
    label = tidy(entry.label)
    is_sparse = _NUMBERED.search(label) is not None
    if not is_sparse and len(label.lstrip("+-")) > limits.QUBITS:
        raise FileError(path, entry.line, *texts.too_wide())
    if "_" in label and not is_sparse and order != "stim" and not label.strip("+-IXYZ_"):
        cause = "A label with '_' is Stim's, which has qubit 0 first."
        raise FileError(path, entry.line, cause, Cure("Pass order='stim'.", "Pass --order stim."))
    try:
        result = parse(entry.label, order)
    except StabmatError as error:
        has_word = re.search("[A-Za-z]{3}", entry.label) is not None
        cures = ["If the line is a remark, start it with #."] * has_word
        raise texts.in_file(path, entry.line, error, *cures) from None
    if not result.size:
        raise FileError(path, entry.line, "A sign needs the letters I, X, Y or Z after it.")
    return result._replace(open_ended=result.open_ended or entry.open_ended)
