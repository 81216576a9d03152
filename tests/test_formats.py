import copy
import pickle

import numpy as np
import pytest
import scipy.sparse
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Pauli, PauliList, StabilizerState, random_clifford

import qiskit_stabmat as sm

from .oracles import as_stim, assert_close, closed_formula, random_form, seeds, tableau_of_rank

EXAMPLES = [
    sm.CheckMatrix.from_labels(["-YY", "ZZ"]),
    sm.CheckMatrix(np.zeros((0, 2)), np.zeros((0, 2))),
    sm.Tableau([[1], [0]], [[1], [1]], [1, 0], scale=1j),
    sm.QuadraticForm([1, 0], [[1, 1]], [1], [[1]], scale=-2),
    sm.QuadraticForm([1, 0], [], [], []),
    sm.qudit.QuadraticForm(3, [2], [[1]], [1], [[2]]),
    sm.qudit.CheckMatrix(5, [[1]], [[2]], [3]),
    sm.qudit.Tableau(3, [[1], [0]], [[1], [1]]),
]


@pytest.mark.parametrize("value", EXAMPLES, ids=repr)
def test_formats_are_immutable_values(value):
    for twin in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert twin == value
        assert hash(twin) == hash(value)
        assert twin.equiv(value)
    assert sum(other == value for other in EXAMPLES) == 1
    array = "x" if hasattr(value, "x") else "shift"
    with pytest.raises(AttributeError, match="immutable"):
        setattr(value, array, 0)
    with pytest.raises(AttributeError, match="immutable"):
        delattr(value, array)
    with pytest.raises(ValueError, match="read-only"):
        getattr(value, array)[...] = 0


@pytest.mark.parametrize(
    ("module", "name", "arguments"),
    [
        ("formats.check_matrix", "CheckMatrix", 3),
        ("formats.tableau", "Tableau", 4),
        ("formats.quadratic_form", "QuadraticForm", 5),
        ("qudit.formats", "CheckMatrix", 4),
        ("qudit.formats", "Tableau", 4),
        ("qudit.formats", "QuadraticForm", 6),
    ],
)
def test_the_names_that_stored_pickles_call_stay_in_place(module, name, arguments):
    cls = pickle.loads(f"cqiskit_stabmat.{module}\n{name}\n.".encode())
    reduced = next(value for value in EXAMPLES if type(value) is cls).__reduce__()
    assert (reduced[0], len(reduced[1])) == (cls, arguments)


def test_constructors_do_not_keep_their_arguments():
    x = np.array([[1]], np.uint8)
    qubit, qutrit = sm.CheckMatrix(x, [[0]]), sm.qudit.CheckMatrix(3, x, [[0]])
    x[0, 0] = 0
    assert qubit.x[0, 0] == qutrit.x[0, 0] == 1


def test_every_way_to_write_generators_gives_the_same_rows():
    expected = sm.CheckMatrix([[1, 1, 0], [0, 0, 0]], [[0, 1, 1], [1, 1, 0]], [1, 0])
    binary = np.hstack([expected.x, expected.z])
    for other in (
        sm.CheckMatrix.from_labels(["-ZYX", "IZZ"]),
        sm.CheckMatrix.from_labels(["-XYZ", "+ZZ_"], order="stim"),
        sm.CheckMatrix.from_binary(binary, [1, 0]),
        sm.CheckMatrix.from_binary(scipy.sparse.csr_array(binary), [1, 0]),
        sm.CheckMatrix.from_binary(np.roll(binary, 3, axis=1), [1, 0], layout="zx"),
        sm.to_check_matrix(("-ZYX", Pauli("IZZ"))),
        sm.to_check_matrix(PauliList(["-ZYX", "IZZ"])),
        sm.to_check_matrix([stim.PauliString("-XYZ"), stim.PauliString("ZZ_")]),
    ):
        assert other == expected
    assert expected.to_labels() == ["-ZYX", "+IZZ"]
    assert expected.to_labels(order="stim") == ["-XYZ", "+ZZ_"]


def test_consistent_redundant_rows_are_dropped():
    generators = sm.CheckMatrix.from_labels(["II", "XX", "XX", "ZZ", "-YY"])
    assert generators.to_labels() == ["+XX", "+ZZ"]


@given(st.sampled_from([1, 2, 3, 5, 31, 32, 33, 70]), seeds)
def test_adapters_out_and_back(n, seed):
    clifford = random_clifford(n, seed=seed)
    tableau, generators = sm.to_tableau(clifford), sm.to_check_matrix(clifford)
    assert tableau == sm.to_tableau(as_stim(clifford))
    assert tableau == sm.Tableau(clifford.x, clifford.z, clifford.phase)
    assert tableau.to_qiskit() == clifford
    assert tableau.to_stim() == as_stim(clifford)
    assert generators.to_stim() == as_stim(clifford).to_stabilizers()
    state = generators.to_qiskit()
    assert isinstance(state, StabilizerState)
    assert state.clifford.is_unitary()
    assert np.array_equal(state.clifford.stab, clifford.stab)


@given(st.integers(0, 6), st.data(), seeds)
def test_quadratic_form_round_trip(n, data, seed):
    form = random_form(n, data.draw(st.integers(0, n)), seed, scale=1j)
    generators = sm.to_check_matrix(form)
    again = sm.to_quadratic_form(generators)
    assert form.equiv(again)
    assert generators.equiv(form)
    assert_close(abs(np.vdot(closed_formula(form), closed_formula(again))), 1)


def test_equiv_sees_signs_sizes_and_norms_but_not_phases():
    bell = sm.CheckMatrix.from_labels(["XX", "ZZ"])
    assert bell.equiv(sm.CheckMatrix.from_labels(["-YY", "XX"]))
    for labels in (["YY", "XX"], ["XX"], ["IXX", "IZZ"]):
        assert not bell.equiv(sm.CheckMatrix.from_labels(labels))
    assert not bell.equiv(sm.QuadraticForm([0, 0], [[1, 1]], [0], [[0]], scale=2))
    identity = sm.Tableau([[1], [0]], [[0], [1]])
    assert identity.equiv(sm.Tableau(identity.x, identity.z, scale=1j))
    assert not identity.equiv(sm.Tableau(identity.x, identity.z, [0, 1]))
    with pytest.raises(TypeError, match="to_tableau"):
        identity.equiv(bell)


def labels(*rows, **options):
    return lambda: sm.CheckMatrix.from_labels(rows, **options)


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (labels("ZZ", "IZ", "XX"), sm.NotStabilizerError, "Rows 1 and 2 anticommute"),
        (labels("ZII", "IXX", "IZZ", "IYY"), sm.NotStabilizerError, "Rows 1, 2 and 3 contradict"),
        (labels("ZI", "-II"), sm.NotStabilizerError, "Row 1 is -I"),
        (labels("ZI", "iIZ"), sm.NotStabilizerError, "Row 1 has an imaginary sign"),
        (labels("ZI", "Z"), sm.StabmatError, "equal length, but row 1"),
        (labels("Z_"), sm.StabmatError, "order='stim'"),
        (labels("ZQ"), sm.StabmatError, "got 'ZQ'"),
        (labels("Z", order="cirq"), sm.StabmatError, "order must be"),
        (lambda: sm.CheckMatrix.from_labels("XX"), TypeError, "list of strings"),
        (lambda: labels("ZZ")().to_qiskit(), sm.NotStabilizerError, "Too few generators"),
        (lambda: sm.CheckMatrix([[0, 2]], [[0, 0]]), sm.StabmatError, r"x\[0, 1\] is 2"),
        (lambda: sm.CheckMatrix([[1]], [[0.5]]), sm.StabmatError, "only 0 and 1"),
        (lambda: sm.CheckMatrix([["1"]], [[0]]), sm.StabmatError, "only 0 and 1"),
        (lambda: sm.CheckMatrix([[1]], [[0]], [-1]), sm.StabmatError, r"signs\[0\] is -1"),
        (lambda: sm.CheckMatrix([[1]], [[0, 0]]), sm.StabmatError, "z must have shape"),
        (lambda: sm.CheckMatrix([[1], [0, 1]], []), sm.StabmatError, "rectangular"),
        (lambda: sm.CheckMatrix.from_binary([[1, 0, 0]]), sm.StabmatError, "2n columns"),
        (lambda: sm.Tableau([[1]], [[0]]), sm.StabmatError, "needs 2 rows"),
        (lambda: sm.Tableau([[1], [1]], [[0], [0]]), sm.NotCliffordError, "must anticommute"),
        (lambda: sm.Tableau([[1], [0]], [[0], [1]], scale=0), sm.StabmatError, "nonzero"),
        (lambda: sm.QuadraticForm([0], [], [], [], np.nan), sm.StabmatError, "finite"),
        (
            lambda: sm.QuadraticForm([0, 0], [[1, 1], [1, 1]], [0, 0], np.eye(2)),
            sm.NotStabilizerError,
            r"rows \[0, 1\] are dependent",
        ),
        (
            lambda: sm.QuadraticForm([0, 0], np.eye(2), [0, 0], np.ones((2, 2))),
            sm.StabmatError,
            "upper triangular",
        ),
    ],
)
def test_bad_formats_name_their_cause(build, error, message):
    with pytest.raises(error, match=message):
        build()


def test_large_formats_are_validated():
    n = 300
    tableau = sm.to_tableau(tableau_of_rank(n, 100, 1))
    x, z, signs = (
        np.vstack([a[n:], a[n + 7]]) for a in (tableau.x, tableau.z, tableau.signs[:, None])
    )
    assert sm.CheckMatrix(x, z, signs[:, 0]) == sm.to_check_matrix(tableau)
    signs[-1] ^= 1
    with pytest.raises(sm.NotStabilizerError, match="Rows 7 and 300 contradict"):
        sm.CheckMatrix(x, z, signs[:, 0])
    with pytest.raises(sm.NotStabilizerError, match="Rows 0 and 200 anticommute"):
        sm.CheckMatrix(tableau.x[[*range(200), n]], tableau.z[[*range(200), n]])
    broken = tableau.z.copy()
    broken[-1, -1] ^= 1
    with pytest.raises(sm.NotCliffordError, match="not symplectic"):
        sm.Tableau(tableau.x, broken)
