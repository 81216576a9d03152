"""The layout that MQT writes above an OpenQASM program, as two comments.

Entry ``k`` of ``// i`` is the wire on which qubit ``k`` starts, and of ``// o`` the one on which it
ends. Qubits that ``// o`` leaves out are ancillas.
"""

import re
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.transpiler import Layout, TranspileLayout

from ..extras import private
from . import text as texts
from .text import FileError

_COMMENT = re.compile(r"^ *// *([io])((?: +[0-9]{1,9})+) *$", re.MULTILINE)
_DECLARATION = re.compile(r"^ *(?:qreg|qubit)\b", re.MULTILINE)


def attach_layout(path: Path, head: str, circuit: QuantumCircuit) -> None:
    """Give a circuit the layout in the comments before its first register, if there is one."""
    declaration, n = _DECLARATION.search(head), circuit.num_qubits
    comments = list(_COMMENT.finditer(head, 0, declaration.start() if declaration else len(head)))
    wires = {comment[1]: list(map(int, comment[2].split())) for comment in comments}
    for comment in comments:
        listed, line = list(map(int, comment[2].split())), texts.line_at(head, comment.start())
        if len(set(listed)) == len(listed) and max(listed) < n and listed == wires[comment[1]]:
            continue
        cause = f"'// {comment[1]}' must stand once, and list different wires from 0 to {n - 1}."
        if len(wires) == 2:
            raise FileError(path, line, f"MQT's {cause}", "Correct it, or remove both comments.")
        texts.warn(path, line, f"This comment is not read as a layout: MQT's {cause}")
        return
    if not wires:
        return
    starts = wires.get("i", list(range(n)))
    ends = wires.get("o", starts)
    if len(ends) > len(starts):
        cause = f"MQT's '// o' lists {len(ends)} qubits, and '// i' only {len(starts)}."
        raise FileError(path, texts.line_at(head, comments[-1].start()), cause, "Correct them.")

    count, qubits = len(ends), circuit.qubits
    starts, ends = ([*listed, *sorted(set(range(n)) - set(listed))] for listed in (starts, ends))
    # Qiskit has no public way to set a layout. Its own QPY reader does it so.
    private(circuit, "_layout")
    circuit._layout = TranspileLayout(
        Layout(dict(zip(qubits, starts, strict=True))),
        {qubit: number for number, qubit in enumerate(qubits)},
        Layout({qubits[start]: end for start, end in zip(starts, ends, strict=True)}),
        count,
        list(qubits),
    )
