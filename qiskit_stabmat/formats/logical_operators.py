"""The rules for a code's logical operators, which are the same for qubits and for qudits."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import StabmatError


def check_count(name: str, count: int, expected: int, unit: str) -> None:
    """Refuse a family that does not have one operator for each logical qubit or qudit."""
    if count != expected:
        raise StabmatError(
            f"The code has {expected} logical {unit}s, so {name} must list that many operators; "
            f"got {count}."
        )


def check_commuting(
    name: str, commutators: NDArray[Any], verb: str, generator: Callable[[int], str]
) -> None:
    """Refuse a family that clashes. The columns are the generators, then the family."""
    if commutators.any():
        index, other = np.argwhere(commutators)[0].tolist()
        count = commutators.shape[1] - len(commutators)
        whom = f"the generator {generator(other)}" if other < count else f"{name}[{other - count}]"
        raise StabmatError(
            f"{name}[{index}] {verb} with {whom}. It must commute with every generator and with "
            f"the rest of {name}."
        )


def not_independent(name: str, index: int, unit: str) -> StabmatError:
    """Describe an operator that earlier ones and the stabilizers multiply to."""
    return StabmatError(
        f"{name}[{index}] is a product of stabilizers and earlier entries of {name}, so it "
        f"addresses no logical {unit} of its own.",
        cure="Choose an independent one.",
    )


def check_pairs(commutators: NDArray[Any], paired: str) -> None:
    """Refuse families whose commutators, with a row for each X, are not those of X and Z."""
    if (wrong := commutators != np.eye(len(commutators))).any():
        i, j = np.argwhere(wrong)[0].tolist()
        raise StabmatError(
            f"logical_x[{i}] must {(paired if i == j else 'commute')} with logical_z[{j}] "
            "and does not.",
            cure="List the two in matching order.",
        )
