import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import StabilizerState, random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.api import dense
from qiskit_stabmat.validation import objects

from ..oracles import (
    as_stim,
    assert_close,
    random_circuit,
    random_form,
    random_tableau,
    reverse_order,
)

CLIFFORD = random_clifford(4, seed=3)
MATRIX = CLIFFORD.to_matrix()


def statuses(report):
    return {row.name: row.status for row in report.rows}


@pytest.mark.parametrize("endian", ["little", "big"])
@pytest.mark.parametrize(
    ("source", "native"),
    [
        (CLIFFORD, "Qiskit"),
        (random_circuit(3, 30, 1), "Qiskit"),
        (random_tableau(3, 1), "Stim"),
        (stim.Tableau(0), "Stim"),
        (StabilizerState(CLIFFORD), "Stim"),
        (stim.TableauSimulator(), "Stim"),
        (["-YY", "ZZ"], "Stim"),
        (random_form(3, 2, 1, scale=2j), None),
    ],
)
def test_all_libraries_agree(source, native, endian):
    report = sm.cross_check(source, endian=endian)
    assert report.ok
    assert report
    assert list(statuses(report)) == ["Qiskit", "Stim", "Cirq"]
    assert all(row.status.startswith("equal") for row in report.rows)
    assert native is None or statuses(report)[native] == "equal"


def test_the_stated_phase_is_the_true_one():
    row = sm.cross_check(CLIFFORD).rows[1]
    assert_close(row.phase * MATRIX, as_stim(CLIFFORD).to_unitary_matrix(endian="little"), 1e-6)
    assert "equal up to phase exp(-3i pi/4)" in str(sm.cross_check(CLIFFORD, MATRIX * 1j**-1.5))
    assert "equal up to phase exp(0.3i)" in str(sm.cross_check(CLIFFORD, MATRIX * np.exp(0.3j)))


def test_slow_and_missing_libraries_are_skipped(monkeypatch):
    assert str(sm.cross_check(random_tableau(40, 1))).count("skipped: too slow") == 3
    monkeypatch.setattr(objects, "find_spec", lambda name: None if name == "cirq" else name)
    assert "Cirq    skipped: not installed" in str(sm.cross_check(CLIFFORD))


def test_a_wrong_fast_path_is_caught_even_while_patched(monkeypatch):
    circuit, write = QuantumCircuit(4), dense._expanded
    circuit.append(CLIFFORD, range(4))

    def conjugating(*args):
        return write(*args).conj()

    with sm.patched():
        monkeypatch.setattr(dense, "_expanded", conjugating)
        for source in (CLIFFORD, circuit, StabilizerState(CLIFFORD)):
            report = sm.cross_check(source)
            assert set(statuses(report).values()) == {"different"}
            assert not report.ok
        assert sm.is_patched()


def test_large_compact_objects_are_compared_in_polynomial_time():
    tableau = random_tableau(150, 1)
    assert sm.cross_check(tableau, sm.to_tableau(tableau).to_qiskit()).ok
    assert sm.cross_check(tableau, tableau.to_stabilizers(canonicalize=True)).ok
    assert sm.cross_check(tableau, tableau.inverse()).rows[0].detail == "inverse"


def test_dense_candidates():
    assert statuses(sm.cross_check(CLIFFORD, MATRIX)) == {"candidate": "equal"}
    assert sm.cross_check(CLIFFORD, reverse_order(MATRIX), endian="big").ok
    assert sm.cross_check(CLIFFORD, MATRIX[:, 0].tolist()).ok
    assert "norm is 2" in str(sm.cross_check(CLIFFORD, 2 * MATRIX[:, 0]))
    assert "entry (1, 1)" in str(sm.cross_check(stim.Tableau(1), np.diag([1, 1j**0.5])))
    with pytest.raises(sm.StabmatError, match="must be a vector"):
        sm.cross_check(["X"], np.eye(2))
