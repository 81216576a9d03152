"""Stim's Pauli strings and tableaus as plain values. Stim is imported only to build one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...extras import is_instance
from ...gf2.bits import Bits

if TYPE_CHECKING:
    import stim


def is_pauli(value: object) -> bool:
    """Tell whether it is a ``stim.PauliString``."""
    return is_instance(value, "stim", "PauliString")


def pauli_parts(value: Any) -> tuple[Any, Any, complex]:
    """Return the flags of X and of Z, and the coefficient."""
    return (*value.to_numpy(), value.sign)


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
