import pickle

import cirq
import pytest
import stim
from qiskit import QuantumCircuit

import qiskit_stabmat as sm
from qiskit_stabmat.errors import Spot


def error_of(call, *arguments):
    with pytest.raises(sm.StabmatError) as caught:
        call(*arguments)
    return caught.value


def nested():
    inner, outer = QuantumCircuit(1, name="inner"), QuantumCircuit(2)
    inner.t(0)
    outer.h(0)
    outer.append(inner.to_gate(), [1])
    return outer


def test_the_place_the_cause_and_the_cure_are_fields():
    error = error_of(sm.to_matrix, nested())
    assert error.place.spots == (Spot("inner", 1, [1]), Spot("t", 0, [0]))
    assert (error.cause, error.positions) == ("is not a Clifford gate", (1,))
    assert error.cures == ["Such a circuit needs a general simulator"]
    assert str(error) == (
        "The circuit has 'inner' at position 1, on qubits [1], which has 't' at position 0, on "
        "qubits [0], which is not a Clifford gate. Such a circuit needs a general simulator."
    )
    error = error_of(sm.to_matrix, stim.Circuit("H 0\nREPEAT 2 {\nX 0\nS 0\nR 0\n}"))
    assert (error.place.spots, error.positions) == ((Spot("R", 2, None, (1,)),), (1,))
    assert "to_density_matrix" in str(error)
    assert "stabmat density" in error.sentence(for_shell=True)


def test_the_users_own_text_stays_as_typed(stabmat, tmp_path):
    for name in ("logical_basis.npy", "to_density_matrix.txt"):
        (tmp_path / name).write_text("order='stim'  logical_basis?")
        assert f"stabmat: {name}" in stabmat(f"identify {name}")[2]
    assert "order='stim'" in stabmat("vector to_density_matrix.txt")[2]

    class Odd(cirq.ZPowGate):
        def __str__(self):
            return "position 7"

    a = cirq.LineQubit(0)
    circuit = cirq.Circuit(cirq.measure(a, invert_mask=(True,)), Odd(exponent=0.3)(a), cirq.H(a))
    assert "'position 7' at position 1," in str(error_of(sm.to_density_matrix, circuit))


def test_each_kind_of_error_survives_pickling(tmp_path):
    (tmp_path / "a.txt").write_text("XI\nZI")
    for error in (
        error_of(sm.to_matrix, nested()),
        error_of(sm.to_vector, stim.Circuit("H 0\nM 0")),
        error_of(sm.to_matrix, stim.Tableau(40)),
        error_of(sm.load, tmp_path / "a.txt"),
        error_of(sm.to_vectors, [["Z"], ["X", "Z"]]),
    ):
        copy = pickle.loads(pickle.dumps(error))
        public = next(kind for kind in type(error).__mro__ if kind.__name__ in sm.__all__)
        assert (type(copy), copy.args, vars(copy)) == (public, error.args, vars(error))
