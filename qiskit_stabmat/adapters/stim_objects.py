"""Stim's ``Tableau``, ``TableauSimulator`` and unitary ``Circuit`` as inputs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import stim

from ..errors import NotCliffordError
from ..gf2 import bits, pauli
from ..machine import memory
from ..stacks import expansion as batch
from .wrappers import CliffordInput, StateInput

ANNOTATIONS = frozenset({"DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK"})
_GATES = stim.gate_data()


def _rows(x: bytes, z: bytes, signs: int, count: int, n: int) -> list[int]:
    """Read bit-packed rows. Stim's tableaux are valid by construction."""
    sign_bits = [(signs >> j) & 1 for j in range(count)]
    return pauli.hermitian(bits.split(x, count), bits.split(z, count), sign_bits, n)


def _stabilizers(tableau: stim.Tableau) -> list[int]:
    _, _, x, z, _, signs = map(np.ndarray.tobytes, tableau.to_numpy(bit_packed=True))
    return _rows(x, z, int.from_bytes(signs, "little"), len(tableau), len(tableau))


class StimTableau(CliffordInput):
    """A ``stim.Tableau``."""

    phase_follows_order = True

    def measure(self) -> int:
        """Return its length."""
        return len(self.source)

    def native(self) -> stim.Tableau:
        """Return Stim's tableau."""
        return self.source

    def images(self) -> Sequence[int]:
        """Read both halves."""
        n, arrays = self.size, self.native().to_numpy(bit_packed=True)
        x2x, x2z, z2x, z2z, x_signs, z_signs = map(np.ndarray.tobytes, arrays)
        signs = (int.from_bytes(z_signs, "little") << n) | int.from_bytes(x_signs, "little")
        return _rows(x2x + z2x, x2z + z2z, signs, 2 * n, n)

    def generators(self) -> Sequence[int]:
        """Read the images of Z."""
        return _stabilizers(self.native())

    @staticmethod
    def read_many(sources: Sequence[Any], n: int, needs_phase: bool) -> batch.Rows | None:
        """Read the tableaux from their text, which Stim writes faster than it builds six arrays.

        After a heading come a line of signs and a line per qubit; in each, every input qubit has
        a space and then its X and its Z column.
        """
        texts, width = list(map(str, sources)), 3 * n + 2
        if set(map(len, texts)) != {(n + 2) * width}:
            return None
        text = np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), -1)
        # The heading has one character more than the other lines, and the last has no newline.
        lines = text[:, width:].reshape(len(texts), n + 1, width)
        cells = lines[:, :, [3 * j + column for column in (3, 4) for j in range(n)]]
        letters, powers = cells[:, 1:], 1 << np.arange(n, dtype=np.int32)
        x, z = (powers @ ((letters == ord(a)) | (letters == ord("Y"))) for a in "XZ")
        rows = batch.hermitian(x, z, (cells[:, 0] == ord("-")).astype(np.int32), n)
        # Should the layout ever change, this notices, and the slower route is taken.
        agrees = rows[0].tolist() == StimTableau(sources[0]).images()
        return rows if agrees and batch.all_symplectic(rows, n) else None


class StimCircuit(StimTableau):
    """A unitary ``stim.Circuit``."""

    def measure(self) -> int:
        """Return its number of qubits."""
        return int(self.source.num_qubits)

    @cached_property
    def _product(self) -> stim.Tableau:
        memory.require_tableau(self.size)
        return _multiply(self.source, self.size, ())

    def native(self) -> stim.Tableau:
        """Multiply the circuit out."""
        return self._product

    read_many = staticmethod(StateInput.read_many)


class StimSimulator(StateInput):
    """The current state of a ``stim.TableauSimulator``."""

    def generators(self) -> Sequence[int]:
        """Invert the tableau that the simulator holds."""
        return _stabilizers(self.source.current_inverse_tableau().inverse())


def objection(instruction: stim.CircuitInstruction) -> str | None:
    """Say why an instruction is neither a unitary gate nor an annotation, if so."""
    gate = _GATES[instruction.name]
    if gate.is_unitary:
        classical = gate.takes_measurement_record_targets and any(
            not target.is_qubit_target for target in instruction.targets_copy()
        )
        return "is controlled by a classical bit" if classical else None
    if instruction.name in ANNOTATIONS:
        return None
    if gate.is_reset:
        return "is a reset"
    measures = gate.produces_measurements and not instruction.name.startswith("HERALDED")
    return "is a measurement" if measures else "is noise"


def _multiply(circuit: stim.Circuit, n: int, path: tuple[int, ...]) -> stim.Tableau:
    """Return a circuit's tableau on ``n`` qubits, raising REPEAT blocks to their power."""
    result, start = stim.Tableau(n), 0

    def flush(stop: int) -> stim.Tableau:
        """Append the plain instructions since the last block."""
        if start == stop:
            return result
        part = stim.Tableau.from_circuit(circuit[start:stop])
        part += stim.Tableau(n - len(part))
        return result.then(part) if start else part

    for position, item in enumerate(circuit):
        if isinstance(item, stim.CircuitRepeatBlock):
            body = _multiply(item.body_copy(), n, (position, *path))
            result, start = flush(position).then(body**item.repeat_count), position + 1
        elif reason := objection(item):
            where = " of the REPEAT block at position ".join(map(str, (position, *path)))
            raise NotCliffordError(
                f"The circuit has '{item.name}' at position {where}, which {reason}. Remove it: "
                "only unitaries have a matrix.",
                [(position, *path)[-1]],
            )
    return flush(len(circuit))
