"""The gates that a program may use without defining them. Each has the matrix of Qiskit's."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import library as gates

from ...adapters.qiskit.gates.operations import MatrixGate


class Known(NamedTuple):
    """A gate: how to build it from its angles, and how many angles and qubits it takes."""

    build: Callable[..., Any]
    angles: int
    qubits: int


def _standard(names: str, **aliases: str) -> dict[str, Known]:
    table = gates.get_standard_gate_name_mapping()
    chosen = {name: table[name] for name in names.split()} | {
        a: table[b] for a, b in aliases.items()
    }
    return {name: Known(g.base_class, len(g.params), g.num_qubits) for name, g in chosen.items()}


def _swap_with_phase(angle: float) -> Any:
    phase = np.exp(1j * angle)
    return MatrixGate("pswap", np.diag([1, phase, phase, 1])[[0, 2, 1, 3]])


def _phase_on(state: int, angle: float) -> Any:
    return MatrixGate("cphaseshift", np.diag(np.exp(1j * angle * (np.arange(4) == state))))


def _axis(angle: float) -> Any:
    """Return the Pauli-like matrix along an angle in the plane of X and Y."""
    return np.array([[0, np.exp(-1j * angle)], [np.exp(1j * angle), 0]])


def _molmer_sorensen(first: float, second: float, angle: float) -> Any:
    both = np.kron(_axis(second), _axis(first))
    return MatrixGate("ms", np.cos(angle / 2) * np.eye(4) - 1j * np.sin(angle / 2) * both)


BUILT_IN = _standard("", U="u")
STANDARD = _standard(
    "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap "
    "cu id u1 u2 u3 sxdg",
    CX="cx",
    phase="p",
    cphase="cp",
)
"""Those of ``stdgates.inc``, and ``sxdg``, which Cirq writes as if it were one."""

BRAKET = _standard(
    "h x y z s t rx ry rz cy cz swap cswap iswap ecr sxdg",
    **{"i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "cv": "csx", "prx": "r"},
    **{"cnot": "cx", "ccnot": "ccx", "xx": "rxx", "yy": "ryy", "zz": "rzz"},
    **{"phaseshift": "p", "cphaseshift": "cp"},
) | {
    "pswap": Known(_swap_with_phase, 1, 2),
    "xy": Known(lambda angle: gates.XXPlusYYGate(-angle), 1, 2),
    # Braket writes the first qubit's bit first, and here that is the lowest.
    "cphaseshift00": Known(partial(_phase_on, 0b00), 1, 2),
    "cphaseshift01": Known(partial(_phase_on, 0b10), 1, 2),
    "cphaseshift10": Known(partial(_phase_on, 0b01), 1, 2),
    "gpi": Known(lambda angle: MatrixGate("gpi", _axis(angle)), 1, 1),
    "gpi2": Known(partial(gates.RGate, np.pi / 2), 1, 1),
    "ms": Known(_molmer_sorensen, 3, 2),
}
"""Those of Amazon Braket, whose programs include nothing."""


def _all_three(xx: float, yy: float, zz: float) -> Any:
    rotations = gates.RXXGate(xx), gates.RYYGate(yy), gates.RZZGate(zz)
    return MatrixGate("Rxxyyzz", np.linalg.multi_dot([gate.to_matrix() for gate in rotations]))


VERSION_2 = (
    STANDARD
    | _standard("u cu1 cu3 csx cs csdg rxx rzz rccx", Rz="rz", U1q="r", RZZ="rzz")
    | {"ZZ": Known(partial(gates.RZZGate, np.pi / 2), 0, 2), "Rxxyyzz": Known(_all_three, 3, 2)}
)
"""Those of ``qelib1.inc``, and of Quantinuum's ``hqslib1.inc``."""
