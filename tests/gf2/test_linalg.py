import numpy as np
import pytest

from qiskit_stabmat.gf2 import bits, linalg

from ..oracles import (
    random_basis,
)


@pytest.mark.parametrize(
    ("a", "b", "width"),
    [(4, 4, 9), (4, 5, 64), (4, 5, 65), (70, 65, 64), (600, 4100, 130), (0, 99, 99)],
)
def test_dots_agree_with_numpy(a, b, width, rng):
    left, right = (rng.integers(2, size=(count, width), dtype=np.uint8) for count in (a, b))
    expected = (left.astype(np.float32) @ right.T % 2).astype(np.uint8)
    assert linalg.dots(bits.pack(left), bits.pack(right), width) == bits.pack(expected)


@pytest.mark.parametrize(("n", "k"), [(5, 0), (5, 5), (9, 4), (200, 77)])
def test_dual_basis(n, k, rng):
    basis = random_basis(n, k, rng).astype(np.uint8)
    duals, kernel = linalg.dual_basis(bits.pack(basis), n)
    products = bits.unpack(duals + kernel, n).astype(int) @ basis.T % 2
    assert np.array_equal(products, np.eye(n, k))
    assert not linalg.dependencies(duals + kernel, n)
