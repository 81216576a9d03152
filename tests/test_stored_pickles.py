"""Pickles that releases wrote. Never rewrite them.

They are from 0.1.0 (commit a99878f), 0.2.0 (218f7ad), 0.3.0 (ef4b767), 0.4.0 (7718bd9) and
0.5.0 (970ef7b).
"""

import doctest
import io
import pickle
from importlib.metadata import version
from pathlib import Path

import cirq
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, random_clifford
from scipy.sparse.linalg import LinearOperator

import qiskit_stabmat as sm

from .oracles import assert_close, projector

FOLDER = Path(__file__).parent / "fixtures"
ZETA = np.exp(2j * np.pi / 3)


def load(name, release="0.1.0"):
    return pickle.loads((FOLDER / f"pickles_{release}" / f"{name}.pickle").read_bytes())


def require(library, *release):
    if tuple(map(int, version(library).split(".")[:2])) < release:
        pytest.skip("The library does not open the circuits that a later version of it pickled.")


@pytest.mark.parametrize(
    ("name", "kind", "expected"),
    [
        ("check_matrix", sm.CheckMatrix, np.array([1, 0, 0, 1]) / np.sqrt(2)),
        ("quadratic_form", sm.QuadraticForm, np.array([0, -1, 1j, 0]) * np.sqrt(2)),
        ("tableau", sm.Tableau, np.array([[1j, -1j], [-1, -1]]) / np.sqrt(2)),
        ("qudit_check_matrix", sm.qudit.CheckMatrix, ZETA ** np.arange(3) / np.sqrt(3)),
        ("qudit_quadratic_form", sm.qudit.QuadraticForm, np.array([ZETA**2, 1, 1]) * 1j / 3**0.5),
        (
            "qudit_tableau",
            sm.qudit.Tableau,
            ZETA ** np.array([[0, 0, 0], [2, 0, 1], [1, 0, 2]]) / np.sqrt(3),
        ),
    ],
)
def test_each_format_loads_and_expands(name, kind, expected):
    value = load(name)
    assert type(value) is kind
    assert_close((sm.to_vector if expected.ndim == 1 else sm.to_matrix)(value), expected)


def test_a_code_and_an_exact_value_load():
    assert_close(sm.to_density_matrix(load("code")).data, projector(["-YX"]) / 2)
    assert load("exact_value") == sm.ExactValue(1j, -0.5)


def test_the_formats_that_came_with_the_second_release_load():
    array = load("tableau_array", "0.2.0")
    assert type(array) is sm.TableauArray
    # X; then H; then the gate that takes X to -Y and Z to Z.
    expected = [[[0, 1], [1, 0]], np.array([[1, 1], [1, -1]]) / np.sqrt(2), [[1, 0], [0, -1j]]]
    assert_close(sm.to_matrices(array), expected)
    fourier = np.fft.ifft(np.eye(3), norm="ortho")
    assert_close(sm.to_matrix(load("qudit_tableau", "0.2.0")), 2j * fourier)
    assert load("exact_value", "0.2.0") == sm.ExactValue(-1j, -1.5)


def by_the_manuals_reader(name, release):
    page = (FOLDER.parents[1] / "docs" / "applying.md").read_text(encoding="utf-8")
    names = {"sm": sm}
    for example in doctest.DocTestParser().get_examples(page.partition("## Stored operators")[2]):
        exec(example.source, names)
    with (FOLDER / f"pickles_{release}" / f"{name}.pickle").open("rb") as file:
        again = pickle.dumps(names["Reader"](file).load())
    assert b"scipy" not in again
    return pickle.loads(again)


# Since SciPy 1.18 its own class refuses the state that earlier versions gave it.
@pytest.mark.parametrize(
    "load", [by_the_manuals_reader] + [load] * (not hasattr(LinearOperator, "__setstate__"))
)
def test_the_linear_operators_that_came_with_the_third_release_load(load):
    circuit = QuantumCircuit(2, global_phase=0.3)
    circuit.h(0)
    circuit.cy(0, 1)
    circuit.s(0)
    fourier = np.fft.ifft(np.eye(3), norm="ortho")
    for name, matrix in (("", Operator(circuit).data), ("qudit_", fourier)):
        operator = load(f"{name}linear_operator", "0.3.0")
        assert_close(operator @ np.eye(len(matrix)), matrix)
        assert_close(operator.H @ np.eye(len(matrix)), matrix.conj().T)

    wide = load("wide_linear_operator", "0.3.0")
    state = stim.Circuit("H 0 13\nCX 0 1 13 2\nS 1\nY 5").to_tableau().to_state_vector()
    columns = wide @ np.eye(2**14, 5, dtype=np.complex64)
    assert columns.dtype == np.complex64
    assert_close(abs(np.vdot(state, columns[:, 0])), 1, 1e-6)
    assert_close(wide.H @ columns, np.eye(2**14, 5), 1e-6)


@pytest.mark.parametrize(
    ("library", "writer", "last_qubit"),
    [
        ("stim", None, [0.75, 0.25]),
        ("qiskit", ("qiskit", 2, 6), [1, 0]),
        ("cirq", ("cirq-core", 1, 7), [0.75, 0.25]),
    ],
)
def test_the_postselected_circuits_of_the_fourth_release_load(library, writer, last_qubit):
    if writer:
        require(*writer)
    kept = load(f"postselected_{library}", "0.4.0")
    for value in (kept, pickle.loads(pickle.dumps(kept))):
        assert_close(value.probability, 0.5)
        assert_close(sm.to_probabilities(value, qubits=[1]), last_qubit)


def test_the_errors_of_the_fourth_release_load_with_their_fields():
    error = load("error", "0.4.0")
    assert isinstance(error, sm.NotStabilizerError)
    assert str(error).startswith("The circuit has 'M' at position 1 of the REPEAT block")
    assert (error.positions, error.place.spots[0].name) == ((0,), "M")
    assert "stabmat density" in error.cures[0].shell
    in_file = load("file_error", "0.4.0")
    assert (str(in_file), in_file.place.line) == ("bad.stim, line 2: Gate not found: 'FOO'.", 2)


@pytest.mark.parametrize(
    ("name", "writer", "equal", "probability"),
    [
        ("stim", None, "S 0", 1),
        ("tableau", None, "H 1\nCX 1 0", 1),
        ("code", None, "S 0", 0.75),
        ("postselected", None, "X_ERROR(0.5) 1\nM 1\nX 0", None),
        ("qiskit", ("qiskit", 2, 6), "H 0\nCX 0 1\nM 0 1", 1),
        ("cirq", ("cirq-core", 1, 7), "X 0\nM 1 0", 1),
    ],
)
def test_the_processes_of_the_fifth_release_load(name, writer, equal, probability):
    if writer:
        require(*writer)
    stored, expected = load(f"process_{name}", "0.5.0"), stim.Circuit(equal)
    if probability is None:
        expected, probability = sm.as_process(expected, [0], outcomes=[]), 0.25
    for process in (stored, pickle.loads(pickle.dumps(stored))):
        assert type(process) is sm.Process
        assert_close(process.probability, probability)
        assert sm.cross_check(process, expected).ok
        assert_close(sm.to_channel(process).data, sm.to_channel(expected).data)


def test_the_postselected_circuits_of_the_fifth_release_load():
    assert_close(sm.to_probabilities(load("postselected_stim", "0.5.0"), qubits=[0]), [0, 1])
    assert_close(sm.to_probabilities(load("postselected_error_model", "0.5.0"), "L0"), [0.75, 0.25])


def test_a_circuit_with_the_adapted_twirl_of_the_fifth_release_loads():
    require("qiskit", 2, 6)
    require("qiskit-aer", 0, 18)
    assert_close(sm.to_probabilities(load("adapted_circuit", "0.5.0")), [0.2, 0.8])


def test_a_new_pickle_names_public_things_only():
    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            found = super().find_class(module, name)
            if module.startswith("qiskit_stabmat"):
                assert found in (getattr(sm, name, None), getattr(sm.qudit, name, None))
            return found

    def copied(value):
        return Watching(io.BytesIO(pickle.dumps(value))).load()

    clifford, noisy = random_clifford(3, seed=1), stim.Circuit("X_ERROR(0.25) 0\nM 0")
    measured = QuantumCircuit(1)
    measured.measure_all()
    for circuit in (noisy, measured, cirq.Circuit(cirq.measure(cirq.LineQubit(0)))):
        kept = sm.postselect(circuit, "measurements")
        assert copied(kept).probability == kept.probability
        assert sm.cross_check(copied(sm.as_process(circuit)), circuit).ok
    with pytest.raises(sm.NotUnitaryError) as caught:
        sm.to_matrix(noisy)
    assert str(copied(caught.value)) == str(caught.value)
    for source, endian in ((clifford, "little"), (sm.to_tableau(clifford).to_stim(), "big")):
        operator, matrix = (
            sm.to_linear_operator(source, endian=endian),
            sm.to_matrix(source, endian=endian),
        )
        assert np.allclose(copied(operator) @ np.eye(8), matrix)
        assert np.allclose(copied(operator.H) @ np.eye(8), matrix.conj().T)
