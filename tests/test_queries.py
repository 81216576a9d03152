import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import DensityMatrix, Statevector, entropy, random_clifford

import qiskit_stabmat as sm

from .oracles import (
    assert_close,
    canonical,
    closed_formula,
    kron,
    projector,
    random_circuit,
    random_form,
    seeds,
    tableau_of_rank,
)


def trace_down(matrix, qubits):
    n = len(matrix).bit_length() - 1
    axes = [n - 1 - q for q in [*qubits[::-1], *(q for q in range(n) if q not in qubits)]]
    side, rest = 2 ** len(qubits), 2 ** (n - len(qubits))
    tensor = matrix.reshape((2,) * 2 * n).transpose(axes + [n + a for a in axes])
    return np.einsum("iaja->ij", tensor.reshape(side, rest, side, rest))


@given(st.integers(1, 6), st.data(), seeds)
def test_density_matrices_and_entropies_of_states_and_codes(n, data, seed):
    labels = random_clifford(n, seed=seed).to_labels(mode="S")[: data.draw(st.integers(1, n))]
    qubits = data.draw(st.lists(st.integers(0, n - 1), unique=True))
    full = projector(labels) / 2 ** (n - len(labels))
    assert_close(sm.to_density_matrix(labels).data, full)
    result = sm.to_density_matrix(labels, qubits)
    assert isinstance(result, DensityMatrix)
    assert_close(result.data, trace_down(full, qubits))
    assert np.array_equal(result.data, result.data.conj().T)
    assert result.trace() == 1
    assert sm.entropy(labels, qubits) == pytest.approx(entropy(result), abs=1e-9)


def test_two_textbook_density_matrices():
    assert sm.to_density_matrix(["XX", "ZZ"], [1]).data.tolist() == [[0.5, 0], [0, 0.5]]
    assert sm.to_density_matrix(stim.Circuit("H 0\nS 0")).data.tolist() == [
        [0.5, -0.5j],
        [0.5j, 0.5],
    ]


def test_a_part_of_a_large_register(rng):
    small = tableau_of_rank(5, 3, 1)
    large = tableau_of_rank(150, 150, 2) + small + tableau_of_rank(145, 60, 3)
    generators = large.to_stabilizers()
    for a, b in rng.integers(300, size=(6000, 2)):
        if a != b:
            generators[a] *= generators[b]
    vector = small.to_state_vector()
    expected = trace_down(np.outer(vector, vector.conj()), [3, 0, 4, 1])
    assert_close(sm.to_density_matrix(generators, [153, 150, 154, 151]).data, expected, 1e-6)
    assert sm.entropy(generators, range(155)) == 0
    assert sm.entropy(large, range(40)) == sm.entropy(large, range(40, 300)) > 30


@given(st.integers(0, 6), st.data(), seeds)
def test_amplitudes_and_overlaps_equal_the_dense_ones(n, data, seed):
    a = random_form(n, data.draw(st.integers(0, n)), seed, scale=2j)
    left = closed_formula(a)
    assert_close([sm.amplitude(a, index) for index in range(2**n)], left)
    for k in range(n + 1):
        b = random_form(n, k, seed + k + 1, scale=np.exp(0.3j))
        assert_close(sm.overlap(a, b), np.vdot(left, closed_formula(b)))
    assert_close(sm.overlap(a, a), 4)


def test_queries_keep_a_circuits_phase():
    first, second = random_circuit(4, 40, 1), random_circuit(4, 40, 2)
    vector = Statevector(first).data
    assert_close([sm.amplitude(first, f"{j:04b}") for j in range(16)], vector)
    assert_close(sm.overlap(first, second), np.vdot(vector, Statevector(second).data))
    assert sm.overlap(["X"], ["Y"]) == 0.5 + 0.5j


def test_a_large_overlap_is_an_amplitude_of_the_joined_circuit():
    first = random_circuit(200, 6000, 1)
    second = first.compose(random_circuit(200, 2000, 2))
    joined = second.compose(first.inverse())
    index = int("".join(map(str, sm.to_quadratic_form(joined).shift[::-1])), 2)
    prepared = first.copy_empty_like()
    for qubit in np.flatnonzero(sm.to_quadratic_form(joined).shift):
        prepared.x(qubit)
    value = sm.overlap(prepared.compose(first), second, exact=True)
    expected = sm.amplitude(joined, index, exact=True)
    assert value.log2_magnitude == expected.log2_magnitude > -np.inf
    assert_close(value.phase, expected.phase)


def test_underflow_is_not_silent():
    plus = stim.Circuit("H " + " ".join(map(str, range(2201))))
    assert sm.amplitude(plus, 5, exact=True) == (1, -1100.5)
    assert sm.overlap(plus, stim.Tableau(2201), exact=True) == (1, -1100.5)
    with pytest.warns(RuntimeWarning, match="exact=True"):
        assert sm.amplitude(plus, 5) == 0
    with pytest.warns(RuntimeWarning, match="exact=True"):
        sm.overlap(plus, stim.Tableau(2201))
    assert sm.amplitude(["Z"], 1, exact=True) == (0, -np.inf)


STEANE = ["IIIXXXX", "IXXIIXX", "XIXIXIX", "IIIZZZZ", "IZZIIZZ", "ZIZIZIZ"]
SHOR = ["I" * j + "ZZ" + "I" * (7 - j) for j in (0, 1, 3, 4, 6, 7)] + ["XXXXXXIII", "IIIXXXXXX"]
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ", "ZZXIX"]


@pytest.mark.parametrize(
    ("generators", "xs", "zs"),
    [
        (FIVE, ["XXXXX"], ["ZZZZZ"]),
        (FIVE, ["-YYYYY"], ["-XXXXX"]),
        (STEANE, ["X" * 7], ["Z" * 7]),
        (SHOR, ["Z" * 9], ["X" * 9]),
        (["XXXX", "ZZZZ"], ["IIXX", "IXIX"], ["IZIZ", "IIZZ"]),
    ],
)
def test_codewords(generators, xs, zs):
    words = sm.logical_basis(generators, logical_x=xs, logical_z=zs)
    zero = projector(generators + zs)
    zero = zero[:, np.flatnonzero(np.diag(zero))[0]]
    expected = [canonical(zero / np.linalg.norm(zero))]
    for x in xs:
        expected += [kron(x) @ word for word in expected]
    assert_close(words, expected)

    only_x, only_z = (
        sm.logical_basis(generators, **{k: v}) for k, v in (("logical_x", xs), ("logical_z", zs))
    )
    assert_close(only_x[1], kron(xs[0]) @ only_x[0])
    assert_close(only_z[0], expected[0])
    for basis in (only_x, only_z, sm.logical_basis(generators)):
        assert_close(basis.T @ basis.conj(), projector(generators))


def test_default_codewords_are_the_usual_ones():
    assert_close(
        sm.logical_basis(STEANE), sm.logical_basis(STEANE, logical_x="X" * 7, logical_z="Z" * 7)
    )
    assert sm.logical_basis(["II"]).tolist() == np.eye(4).tolist()
    assert sm.logical_basis(["-Z"]).tolist() == [[0, 1]]


def code(**options):
    return lambda: sm.logical_basis(["XXXX", "ZZZZ"], **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (code(logical_x=["IIXX"]), "2 logical qubits"),
        (
            code(logical_x=["IIXX", "IIIX"]),
            r"logical_x\[1\] anticommutes with the generator \+ZZZZ",
        ),
        (code(logical_z=["IIXX", "IZIZ"]), r"logical_z\[0\] anticommutes with logical_z\[1\]"),
        (code(logical_x=["IIXX", "XXII"]), r"logical_x\[1\] is a product of stabilizers"),
        (code(logical_x=["IIXX", "IXIX"], logical_z=["IIZZ", "IZIZ"]), "must anticommute"),
        (code(logical_x=["XX", "ZZ"]), "4 qubits, got 2"),
        (code(logical_z=["iIIZZ", "IZIZ"]), "logical_z.*imaginary"),
        (lambda: sm.logical_basis(["Z" * 30]), "bytes"),
        (lambda: sm.to_density_matrix(stim.Tableau(1000)), "Keep fewer qubits"),
        (lambda: sm.to_density_matrix(["X"], [1]), "no qubit 1"),
        (lambda: sm.entropy(["X"], [-1]), "no qubit -1"),
        (lambda: sm.entropy(["X"], [0, 0]), "repeated"),
        (lambda: sm.amplitude(["X"], 2), "from 0 to"),
        (lambda: sm.amplitude(["X"], "01"), "string of 1 bits"),
        (lambda: sm.overlap(["X"], ["XX", "ZZ"]), "same number of qubits"),
    ],
)
def test_bad_queries_say_why(call, message):
    with pytest.raises(sm.StabmatError, match=message):
        call()
