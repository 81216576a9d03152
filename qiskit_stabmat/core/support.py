"""The outcomes of measuring some qubits of a stabilizer state: a uniform affine space."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import NotCliffordError
from ..gf2 import bits, linalg, pauli
from ..gf2.bits import Bits


class Support(NamedTuple):
    """The outcomes ``shift ^ (y @ basis)``, whose column ``j`` is the ``j``-th measured qubit.

    Row ``i`` of the basis belongs to the ``i``-th qubit that the earlier ones leave open.
    """

    shift: Bits
    basis: Bits

    def outcomes(self, choices: NDArray[Any]) -> Bits:
        """Return the outcome for each row of choices for the open qubits."""
        sums = choices.astype(np.float32) @ self.basis.astype(np.float32)  # Exact below 2**24.
        return (sums.astype(np.int32) & 1).astype(np.uint8) ^ self.shift


def measured_support(table: NDArray[np.bool_], qubits: Sequence[int]) -> Support:
    """Find the outcomes from a tableau ``[x | z | sign]``, reading no more of it than is needed.

    A product of Z has a certain value if it commutes with all stabilizers. It is then, up to that
    sign, the product of those stabilizers whose destabilizers it anticommutes with.
    """
    n = len(table) // 2
    columns = table[:, list(qubits)].T
    meets_destabilizers, meets_stabilizers = bits.pack(columns[:, :n]), bits.pack(columns[:, n:])
    certain = [bits.ones(members) for members in linalg.dependencies(meets_stabilizers, n)]

    shift, basis = np.zeros(len(qubits), np.uint8), np.eye(len(qubits), dtype=np.uint8)
    stabilizers: dict[int, int] = {}
    for members in certain:
        factors = z = product = 0
        for j in members:
            factors ^= meets_destabilizers[j]
            z ^= 1 << qubits[j]
        if new := [n + row for row in bits.ones(factors) if n + row not in stabilizers]:
            part = table[new].view(np.uint8)
            rows = pauli.from_arrays(part[:, :n], part[:, n:-1], part[:, -1])
            stabilizers.update(zip(new, rows, strict=True))
        for row in bits.ones(factors):
            product = pauli.multiply(product, stabilizers[n + row], n)
        if pauli.vector(product) != z:
            raise NotCliffordError("The tableau is not symplectic.", cure="Correct it.")
        *earlier, last = members
        shift[last], basis[earlier, last] = pauli.sign_bit(product), 1
    return Support(shift, np.delete(basis, [members[-1] for members in certain], axis=0))
