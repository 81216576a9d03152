import numpy as np
import pytest
import stim
from qiskit.quantum_info import (
    Pauli,
    Statevector,
)

import qiskit_stabmat as sm
from qiskit_stabmat.action import pauli as pauli_action

from ..oracles import (
    all_labels,
    kron,
    reverse_order,
)


@pytest.mark.parametrize("prefix", ["", "-", "i", "-i"])
def test_apply_pauli_equals_kronecker_products(prefix, rng):
    vector = rng.normal(size=8) + 1j * rng.normal(size=8)
    for letters in all_labels(3):
        label = prefix + letters
        expected = kron(label) @ vector
        for pauli in (label, Pauli(label), stim.PauliString(prefix + letters[::-1])):
            assert np.array_equal(sm.apply_pauli(pauli, vector), expected)
        big = sm.apply_pauli(label, reverse_order(vector), endian="big")
        assert np.array_equal(big, reverse_order(expected))


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("extra", [-1, 0, 2])
def test_apply_pauli_equals_algorithm_3_across_blocks(extra, rng):
    n = pauli_action.BLOCK_BITS + extra
    vector = rng.normal(size=2**n) + 1j * rng.normal(size=2**n)
    for w in (int(rng.integers(2**n)) | 1 << n - 1, 1 << n - 1):
        u = int(rng.integers(2**n)) | 1 << n - 1
        label = "".join("IXZY"[(w >> j & 1) + 2 * (u >> j & 1)] for j in reversed(range(n)))
        expected = sm.reference.apply_pauli(1j ** (label.count("Y") % 4), w, u, vector)
        assert np.array_equal(sm.apply_pauli(label, vector), expected)
        in_place = vector.copy()
        assert sm.apply_pauli(label, in_place, out=in_place) is in_place
        assert np.array_equal(in_place, expected)


def test_apply_pauli_takes_any_vector():
    assert sm.apply_pauli("X", np.array([1, 2], np.complex64)).dtype == np.complex64
    assert sm.apply_pauli("Y", np.arange(4)[::2]).tolist() == [-2j, 0]
    assert sm.apply_pauli("Z", Statevector([0, 1])).tolist() == [0, -1]
    with pytest.raises(sm.StabmatError, match="acts on 2 qubits and the vector has 1"):
        sm.apply_pauli("XX", [1, 0])
    with pytest.raises(sm.StabmatError, match="power of two"):
        sm.apply_pauli("X", [1, 0, 0])
    with pytest.raises(TypeError, match="A Pauli is"):
        sm.apply_pauli(3, [1, 0])
