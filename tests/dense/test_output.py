import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Choi, Operator, Statevector

import qiskit_stabmat as sm
from qiskit_stabmat.dense import output

from ..channels import average_of, random_noisy_circuit
from ..oracles import assert_close, closed_formula, random_form, run_capped, tableau_of_rank


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("out", "message"),
    [
        (np.full(16, 7, complex), "shape"),
        (np.full((4, 4), 7, np.complex64), "dtype"),
        (read_only(np.full((4, 4), 7, complex)), "read-only"),
        (np.full((4, 8), 7, complex)[:, ::2], "C-contiguous"),
        (np.full((4, 4), 7, complex).T, "C-contiguous"),
    ],
)
def test_a_wrong_out_is_refused_untouched(out, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.to_matrix(stim.Tableau(2), out=out)
    assert (out == 7).all()


@pytest.fixture
def scattered(monkeypatch):
    """Take every size for large, and list the states that are written by their nonzeros."""
    states, scatter = [], output._scatter
    monkeypatch.setattr(output, "SPARSE_FROM", 0)
    monkeypatch.setattr(output, "_SCATTERED", 4)
    monkeypatch.setattr(
        output, "_scatter", lambda state, *a, **k: states.append(scatter(state, *a, **k))
    )
    return states


@pytest.mark.parametrize(("radix", "n", "most"), [(2, 8, 4), (3, 8, 2), (5, 5, 1)])
@pytest.mark.parametrize("dtype", [np.complex128, np.complex64])
def test_each_support_dimension_on_both_sides_of_the_threshold(radix, n, most, dtype, scattered):
    for k in range(most + 2):
        form = random_form(n, k, k, 0.6 + 0.8j, radix)
        vector = sm.to_vector(form, dtype=dtype)
        assert vector.dtype == dtype
        assert_close(vector, closed_formula(form), 1e-7)
        assert np.array_equal(vector, sm.to_vector(form, dtype=dtype, out=np.ones_like(vector)))
    assert len(scattered) == most + 1


def test_every_kind_of_result(scattered):
    tableaus = [tableau_of_rank(5, k, k) for k in (1, 5, 0)]
    expected = np.array([tableau.to_unitary_matrix(endian="big") for tableau in tableaus])
    assert_close(sm.to_matrices(tableaus, endian="big"), expected, 1e-7)
    assert len(scattered) == 2
    code = ["-ZZIII", "IZZII", "IIZZI", "IIIZZ"]
    assert np.flatnonzero(sm.logical_basis(code)).tolist() in ([15, 48], [16, 47])
    circuit = QuantumCircuit(4)
    circuit.cy(0, 3)
    assert_close(sm.to_channel(circuit, form="choi").data, Choi(circuit).data)
    assert len(scattered) == 4


@pytest.mark.parametrize("seed", range(12))
def test_a_noisy_density_matrix(seed, scattered):
    circuit = random_noisy_circuit(2, seed) + stim.Circuit("X 3\nCX 0 4\nDEPOLARIZE1(0.1) 4 5")
    assert_close(sm.to_density_matrix(circuit).data, average_of(circuit))
    assert scattered


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(("n", "k"), [(20, 3), (21, 3), (21, 10), (21, 11), (21, 17), (21, 18)])
def test_true_sizes_on_threads(n, k, workers):
    form = random_form(n, k, 1)
    vector = sm.to_vector(form, workers=workers)
    assert_close(vector, closed_formula(form))
    assert type(vector) is np.ndarray
    assert vector.flags.writeable


def test_patched_calls_skip_the_zeros(scattered):
    circuit = QuantumCircuit(10)
    for _ in range(9):
        circuit.cy(range(9), range(1, 10))
    expected = Statevector(circuit).data
    with sm.patched():
        assert_close(Statevector(circuit).data, expected)
        assert_close(Operator(circuit).data[:, 0], expected)
    assert len(scattered) >= 2


def test_a_ghz_state_is_hardly_resident_and_the_guard_counts_all_of_it():
    code = """
import psutil, stim, qiskit_stabmat as sm
def ghz(n):
    return stim.Circuit("H 0\\n" + "\\n".join(f"CX 0 {q}" for q in range(1, n)))
sm.to_vector(ghz(17))
before = psutil.Process().memory_info().rss
vector = sm.to_vector(ghz(26))
print(psutil.Process().memory_info().rss - before < 2**25, vector[-1].real.round(3))
try:
    sm.to_vector(ghz(29))
except sm.TooLargeError:
    print("refused")
"""
    assert run_capped(code).stdout.split() == ["True", "0.707", "refused"]
