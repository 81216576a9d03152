"""The adapters out: Qiskit and Stim objects from arrays of 0 and 1.

The formats' ``to_qiskit`` and ``to_stim`` call them. Each library is imported on first use.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..gf2.bits import Bits

if TYPE_CHECKING:
    import stim
    from qiskit.quantum_info import Clifford, StabilizerState


def qiskit_clifford(x: Bits, z: Bits, signs: Bits) -> Clifford:
    """Build a ``Clifford`` from a tableau known to be valid."""
    from qiskit.quantum_info import Clifford

    return Clifford(np.column_stack([x, z, signs]).astype(bool), validate=False, copy=False)


def qiskit_state(x: Bits, z: Bits, signs: Bits) -> StabilizerState:
    """Build the ``StabilizerState`` that a tableau prepares."""
    from qiskit.quantum_info import StabilizerState

    return StabilizerState(qiskit_clifford(x, z, signs), validate=False)


def stim_tableau(x: Bits, z: Bits, signs: Bits) -> stim.Tableau:
    """Build a ``stim.Tableau``."""
    import stim

    (x2x, z2x), (x2z, z2z), (x_signs, z_signs) = (np.split(a == 1, 2) for a in (x, z, signs))
    return stim.Tableau.from_numpy(
        x2x=x2x, x2z=x2z, z2x=z2x, z2z=z2z, x_signs=x_signs, z_signs=z_signs
    )


def stim_paulis(x: Bits, z: Bits, signs: Bits) -> list[stim.PauliString]:
    """Build one ``stim.PauliString`` per row."""
    import stim

    return [
        stim.PauliString.from_numpy(xs=xs, zs=zs, sign=-1 if sign else 1)
        for xs, zs, sign in zip(x == 1, z == 1, signs, strict=True)
    ]
