import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_stabmat.formats.labels import parse
from qiskit_stabmat.gf2 import bits, pauli

from ..oracles import assert_close, kron

labels = st.builds(
    str.__add__, st.sampled_from(["", "-", "i", "-i"]), st.text("IXYZ", min_size=3, max_size=3)
)


def matrix(row, n=3):
    x, z, exponent = pauli.decode(row, n)
    spelled = [f"{x:0{n}b}".replace("1", "X"), f"{z:0{n}b}".replace("1", "Z")]
    return 1j**exponent * np.matmul(*(kron(label.replace("0", "I")) for label in spelled))


def test_the_picture_of_the_bits():
    assert parse("Y")[:2] == (0b1_1_10, 1)
    assert parse("-Z")[:2] == (0b0_1_01, 1)


@given(labels, labels)
def test_named_operations_equal_those_on_matrices(first, second):
    a, b = parse(first).row, parse(second).row
    left, right = kron(first), kron(second)
    assert_close(matrix(pauli.multiply(a, b, 3)), left @ right)
    assert_close(matrix(pauli.tensor(a, 3, b, 3), 6), np.kron(left, right))
    assert_close(matrix(pauli.conjugate(a)), left.conj())
    assert_close(matrix(pauli.negated_if(a, 1)), -left)
    assert pauli.is_hermitian(a, 3) == np.array_equal(left, left.conj().T)
    anticommute = bits.parity(pauli.swapped(a, 3) & pauli.vector(b))
    assert anticommute == np.array_equal(left @ right, -right @ left)


@pytest.mark.parametrize("n", [0, 1, 5, 30, 31, 70])  # Up to 30 qubits, a row fits in a word.
def test_a_table_of_bits_gives_the_rows_of_its_labels(n, rng):
    table = rng.integers(2, size=(9, 2 * n + 1)).astype(bool)
    table[0] = True
    letters = np.array(list("IXZY"))[table[:, :n] + 2 * table[:, n:-1]]
    for row, word, sign in zip(pauli.from_table(table, n), letters, table[:, -1], strict=True):
        x, z, exponent = pauli.from_letters(zip(word, range(n), strict=True))
        assert row == pauli.encode(x, z, exponent + 2 * int(sign), n)
