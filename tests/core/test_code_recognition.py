from functools import reduce

import numpy as np
import pytest
from qiskit.quantum_info import DensityMatrix, Pauli, PauliList, Statevector, random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.cli import main


def random_code(n, count, seed):
    """The labels of a code, and its projector from Qiskit's Pauli matrices."""
    labels = random_clifford(n, seed=seed).to_labels(mode="S")[:count]
    factors = [(np.eye(2**n) + Pauli(label).to_matrix()) / 2 for label in labels]
    return sm.CheckMatrix.from_labels(labels, num_qubits=n), reduce(np.dot, factors, np.eye(2**n))


def random_basis(projector, seed):
    shape = round(projector.trace().real), len(projector), 2
    return np.random.default_rng(seed).normal(size=shape) @ [1, 1j] @ projector.T


@pytest.mark.parametrize(("n", "count"), [(n, m) for n in range(1, 6) for m in range(n + 1)])
def test_both_give_the_code_back(n, count):
    for seed in range(8):
        code, projector = random_code(n, count, seed)
        rho, words = projector / projector.trace(), random_basis(projector, seed)
        assert sm.from_density_matrix(DensityMatrix(rho)).equiv(code)
        for basis in (words, words.astype(np.complex64), sm.logical_basis(code)):
            assert sm.from_codewords(basis).equiv(code)
        big = DensityMatrix(rho).reverse_qargs()
        assert sm.from_density_matrix(big, endian="big").equiv(code)
        big = [Statevector(word).reverse_qargs() for word in words]
        assert sm.from_codewords(big, endian="big").equiv(code)
        assert sm.is_stabilizer_state(DensityMatrix(rho)) == (count == n)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_every_entry_is_checked(count):
    code, projector = random_code(3, count, 3)
    assert code.x.any()  # Or a changed word could still be in the code.
    cases = [
        (sm.from_density_matrix, projector / projector.trace()),
        (sm.from_codewords, sm.logical_basis(code)),
        (sm.from_codewords, random_basis(projector, 0)),
    ]
    for recognize, array in cases:
        for index in np.ndindex(array.shape):
            near = array.copy()
            near[index] += 1e-3 * np.abs(array).max()
            with pytest.raises(sm.NotStabilizerError, match="is off"):
                recognize(near)
            assert recognize(near, atol=1e-2).equiv(code)


@pytest.mark.parametrize(
    "matrix",
    [np.eye(2), np.diag([0.6, 0.4]), [[0, 1], [0, 0]], np.diag([1, 1, 1, 0]) / 3, -np.eye(2) / 2,
     np.diag([0.5, -0.5]), np.zeros((2, 2)), np.full((2, 2), np.nan), [[1, 1], [0, 0]]],
)  # fmt: skip
def test_other_matrices_are_refused(matrix):
    with pytest.raises(sm.NotStabilizerError, match="not an even mixture"):
        sm.from_density_matrix(matrix)
    assert not sm.is_stabilizer_state(DensityMatrix(matrix))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (np.eye(4)[:3], "power of two"),
        ([[1, 1, 0, 0], [1, 1, 0, 0]], "independent"),
        ([[1, 0], [0, 0]], "word 1 is zero"),
        ([[1, 0], [0, np.inf]], "not finite"),
        ([[1, 0, 0, 0], [0, 1, 1, 0]], "not a basis"),
        ([[1, 1j**0.5]], "not a basis"),
        (np.eye(4)[:, :2], "transpose"),
        (np.ones((1, 3)), "power of two"),
    ],
)
def test_other_words_are_refused(words, cause):
    with pytest.raises(sm.StabmatError, match=cause):
        sm.from_codewords(words)


def test_columns_are_kets():
    ket = np.array([[1], [0], [0], [1j]]) / 2**0.5
    assert np.allclose(sm.to_vector(sm.from_vector(ket)), ket[:, 0])
    assert sm.is_stabilizer_state(ket)
    assert sm.cross_check(["XY", "ZZ"], ket).ok
    assert not sm.cross_check(["XX", "ZZ"], ket).ok


def test_a_density_matrix_of_qutrits_is_judged():
    assert sm.is_stabilizer_state(DensityMatrix(np.ones((3, 3)) / 3))
    assert not sm.is_stabilizer_state(DensityMatrix(np.eye(3) / 3))


def test_logical_operators_may_be_bits():
    code, xs, zs = ["XXXX", "ZZZZ"], ["IIXX", "IXIX"], ["IZIZ", "IIZZ"]
    expected = sm.logical_basis(code, logical_x=xs, logical_z=zs)
    x, z = map(sm.CheckMatrix.from_labels, (xs, zs))
    assert np.array_equal(sm.logical_basis(code, logical_x=x, logical_z=z), expected)
    assert np.array_equal(sm.logical_basis(code, logical_x=PauliList(xs), logical_z=z), expected)
    bits = {"logical_x": np.hstack([x.x, x.z]), "logical_z": np.hstack([z.x, z.z]).tolist()}
    assert np.array_equal(sm.logical_basis(code, **bits), expected)
    with pytest.raises(sm.StabmatError, match="logical_x"):
        sm.logical_basis(code, logical_x=x.x)


@pytest.mark.parametrize("endian", ["little", "big"])
@pytest.mark.parametrize(
    ("command", "text"),
    [(command, text) for command in ("codewords", "density") for text in ("-XYI\nZZZ", "YI\n-IZ")]
    + [("density", "II")],
)
def test_the_commands_read_what_they_write(command, text, endian, tmp_path, capsys):
    code, dense, back = (str(tmp_path / name) for name in ("a.txt", "a.npy", "b.txt"))
    (tmp_path / "a.txt").write_text(text)
    assert main([command, code, "-o", dense, "--endian", endian]) == 0
    assert main(["check", code, dense, "--endian", endian]) == 0
    capsys.readouterr()
    assert main(["identify", dense, "--endian", endian]) == 0
    (tmp_path / "b.txt").write_text(capsys.readouterr().out)
    assert sm.load(back).equiv(sm.load(code))
    (tmp_path / "b.txt").write_text("Z" * sm.load(code).num_qubits)
    assert main(["check", back, dense, "--endian", endian]) == 1
