import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st

import qiskit_stabmat as sm

from ..oracles import assert_close

factors = st.lists(st.builds("{}{}".format, st.sampled_from("XYZ"), st.integers(0, 2)), min_size=1)


@given(st.sampled_from(["", "-", "+i"]), factors, st.sampled_from(["*", " ", " * ", ""]))
def test_sparse_labels_equal_stims(sign, parts, joint):
    expected = stim.PauliString(sign + "*".join(parts)) * stim.PauliString(3)
    vector = np.arange(8) + 1j
    matrix = expected.to_unitary_matrix(endian="little")
    assert_close(sm.apply_pauli(sign + joint.join(parts), vector), matrix @ vector)


def test_open_ended_paulis_are_padded():
    expected = sm.CheckMatrix.from_labels(["IIZ", "-XYI"])
    assert sm.CheckMatrix.from_labels(["Z0", "-Y1 X2"], order="stim") == expected
    assert sm.CheckMatrix.from_labels(["Z0"], num_qubits=3).to_labels() == ["+IIZ"]
    for generators in (["Z0", "-XYI"], [stim.PauliString("Z"), stim.PauliString("-_YX")]):
        assert sm.to_check_matrix(generators) == expected


@pytest.mark.parametrize(
    ("labels", "size", "message"),
    [(["X3"], 3, "4 qubits where 3"), (["X0*"], None, "A label is"), (["X0"], -1, "negative")],
)
def test_bad_sparse_labels(labels, size, message):
    with pytest.raises(sm.StabmatError, match=message):
        sm.CheckMatrix.from_labels(labels, num_qubits=size)


def test_a_path_in_place_of_generators_points_to_load(tmp_path):
    path = tmp_path / "bell.txt"
    path.write_text("XX\nZZ\n")
    from_labels = sm.CheckMatrix.from_labels
    for call, argument in [
        (sm.to_vector, [str(path)]),
        (from_labels, [str(path)]),
        (from_labels, str(path)),
    ]:
        with pytest.raises((sm.StabmatError, TypeError), match=r"qiskit_stabmat\.load"):
            call(argument)
    assert sm.load(str(path)) == from_labels(["XX", "ZZ"])

    with pytest.raises(sm.StabmatError) as error:  # No file holds a single operator.
        sm.apply_pauli(str(path), np.ones(4))
    assert "load" not in str(error.value).replace(str(tmp_path), "")
