"""Each error that names a cure, with that cure followed to the letter."""

import pickle
import re

import cirq
import networkx
import numpy as np
import pytest
import qiskit
import rustworkx
import scipy.sparse
import stim
import sympy
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.quantum_info import (
    DensityMatrix,
    Operator,
    SparsePauliOp,
    StabilizerState,
    Statevector,
    random_clifford,
)

import qiskit_stabmat as sm
from qiskit_stabmat.machine import memory
from qiskit_stabmat.readers.text import FileError

from .oracles import assert_close, canonical, kron, projector

BELL = np.array([1, 0, 0, 1]) / np.sqrt(2)
CLIFFORD = random_clifford(2, seed=3)
MATRIX = CLIFFORD.to_matrix()
QUTRIT = sm.qudit.CheckMatrix(3, [[0]], [[1]])


def advice(call, *arguments, **keywords):
    with pytest.raises(Exception) as caught:  # noqa: PT011
        call(*arguments, **keywords)
    return str(caught.value)


def test_cirqs_qudits():
    a, b = cirq.LineQid.range(2, dimension=3)
    it = cirq.Circuit(cirq.XPowGate(dimension=3)(a), cirq.ZPowGate(dimension=3)(b))
    call = re.search(r"from_matrix\(.*\)", advice(sm.to_matrix, it))[0]
    tableau = eval(f"sm.{call}", {"sm": sm, "cirq": cirq, "it": it})
    assert_close(sm.to_matrix(tableau, endian="big"), cirq.unitary(it))
    assert np.flatnonzero(sm.to_vector(tableau)).tolist() == [1]  # X acts on qudit 0.
    for dimensions in ((2, 3), (4, 4)):
        assert "from_matrix" not in advice(sm.to_matrix, cirq.IdentityGate(qid_shape=dimensions))


@pytest.mark.parametrize(
    ("convert", "source", "cure", "follow", "expected"),
    [
        (sm.to_vector, "-Z", "in a list", lambda s: [s], [0, 1]),
        (sm.to_vector, {"XX", "ZZ"}, "list() of it", list, BELL),
        (sm.to_vector, np.array(["XX", "ZZ"]), "tolist()", lambda s: s.tolist(), BELL),
        (sm.to_vector, Statevector(BELL), "from_vector", sm.from_vector, BELL),
        (sm.to_vector, BELL, "from_vector", sm.from_vector, BELL),
        (sm.to_vector, [[0, 1]], "CheckMatrix.from_binary", sm.CheckMatrix.from_binary, [1, 0]),
        (sm.to_matrix, np.eye(2)[::-1], "from_matrix", sm.from_matrix, kron("X")),
        (sm.to_matrix, np.eye(2), "Tableau.from_binary", sm.Tableau.from_binary, np.eye(2)),
        (sm.to_matrix, Operator(MATRIX), "from_matrix", sm.from_matrix, MATRIX),
        (sm.to_matrix, SparsePauliOp("XY", -1), "from_matrix", sm.from_matrix, -kron("XY")),
        (sm.to_matrix, sm.all_cliffords(1), "Take one item", lambda s: s[0], np.eye(2)),
    ],
)
def test_unsupported_types_start_with_what_was_passed(convert, source, cure, follow, expected):
    message = advice(convert, source)
    assert message.startswith(f"Got {type(source).__name__}. ")
    assert cure in message
    assert len(message) < 200
    assert_close(convert(follow(source)), expected)


def test_another_function_is_the_right_one():
    assert "apply_pauli" in advice(sm.to_matrix, "Y")
    assert_close(sm.apply_pauli("Y", [1, 0]), kron("Y")[:, 0])
    assert "to_matrices" in advice(sm.to_matrix, [CLIFFORD])
    assert_close(sm.to_matrices([CLIFFORD]), [MATRIX])
    assert "to_vector" in advice(sm.to_matrix, StabilizerState(CLIFFORD))
    assert_close(sm.to_vector(StabilizerState(CLIFFORD)), canonical(MATRIX[:, 0]))
    assert "to_density_matrix or logical_basis" in advice(sm.to_vector, ["-YZ"])
    words = sm.logical_basis(["-YZ"])
    assert_close(words.T @ words.conj(), projector(["-YZ"]))
    assert_close(2 * sm.to_density_matrix(["-YZ"]).data, projector(["-YZ"]))
    assert "compute from to_vector" in advice(sm.overlap, QUTRIT, QUTRIT)
    assert sm.to_vector(QUTRIT).tolist() == [1, 0, 0]


def test_dense_arguments():
    assert "to_matrix" in advice(sm.from_matrix, CLIFFORD)
    assert sm.from_matrix(sm.to_matrix(CLIFFORD)).to_qiskit() == CLIFFORD
    sparse = scipy.sparse.csr_array(MATRIX)
    assert "toarray()" in advice(sm.from_matrix, sparse)
    assert sm.from_matrix(sparse.toarray()).to_qiskit() == CLIFFORD
    columns = np.eye(4)[:, :3]
    assert "axis=" in advice(sm.apply_clifford, CLIFFORD, columns)
    assert_close(sm.apply_clifford(CLIFFORD, columns, axis=0), MATRIX @ columns)
    assert "qubits=" in advice(sm.apply_clifford, CLIFFORD, np.eye(8)[0])
    assert_close(sm.apply_clifford(CLIFFORD, np.eye(8)[0], qubits=[0, 1])[:4], MATRIX[:, 0])
    assert "with I where it does nothing" in advice(sm.apply_pauli, "X", BELL)
    assert_close(sm.apply_pauli("IX", BELL), kron("IX") @ BELL)


def test_labels_and_bits():
    for call in (sm.to_vector, sm.CheckMatrix.from_labels):
        assert re.search("from_labels order='stim'.*stim.PauliString", advice(call, ["-Z_", "_Z"]))
    assert sm.to_vector(sm.CheckMatrix.from_labels(["-Z_", "_Z"], order="stim"))[1] == 1
    assert sm.to_vector([stim.PauliString("-Z_"), stim.PauliString("_Z")])[1] == 1
    assert_close(sm.apply_pauli(stim.PauliString("X_"), BELL), kron("IX") @ BELL)
    assert "signs=" in advice(sm.CheckMatrix.from_binary, [[0, 1, 1]])
    assert sm.CheckMatrix.from_binary([[0, 1]], signs=[1]).to_labels() == ["-Z"]
    assert "Flip the sign of one" in advice(sm.to_vector, ["XX", "ZZ", "YY"])
    assert_close(sm.to_vector(["XX", "ZZ", "-YY"]), BELL)
    assert "to_tableau" in advice(sm.to_tableau(CLIFFORD).equiv, CLIFFORD)
    assert sm.to_tableau(CLIFFORD).equiv(sm.to_tableau(CLIFFORD))
    symmetric = [[0, 1], [1, 0]]
    assert "np.triu" in advice(sm.QuadraticForm, [0, 0], np.eye(2), [0, 0], symmetric)
    cluster = sm.QuadraticForm([0, 0], np.eye(2), [0, 0], np.triu(symmetric))
    assert_close(sm.to_vector(cluster), [0.5, 0.5, 0.5, -0.5])


def test_circuits():
    circuit, gate = QuantumCircuit(1), Gate("g", 1, [])
    circuit.rx(Parameter("a"), 0)
    assert "assign_parameters" in advice(sm.to_matrix, circuit)
    bound = circuit.assign_parameters([np.pi])
    assert_close(sm.to_matrix(bound), -1j * kron("X"))
    assert "Give it a definition" in advice(sm.to_matrix, gate)
    gate.definition = bound
    assert_close(sm.to_matrix(gate), -1j * kron("X"))
    symbolic = cirq.X ** sympy.Symbol("t")
    assert "cirq.resolve_parameters" in advice(sm.to_matrix, symbolic)
    assert_close(sm.to_matrix(cirq.resolve_parameters(symbolic, {"t": 1})), kron("X"))
    assert "Remove" not in advice(sm.to_matrix, cirq.T)  # That would give another matrix.


def test_each_way_out_of_too_little_memory(monkeypatch, tmp_path):
    source = random_clifford(6, seed=1)
    matrix = source.to_matrix()
    vector = canonical(matrix[:, 0])
    with monkeypatch.context() as patch:
        patch.setattr(memory, "UNCHECKED_BYTES", 0)
        patch.setattr(memory, "available", lambda: 500)
        messages = [advice(call, source) for call in (sm.to_statevector, sm.to_operator)]
        for convert, save, expected in (
            (sm.to_vector, sm.save_vector, vector),
            (sm.to_matrix, sm.save_matrix, matrix),
        ):
            save(source, tmp_path / "saved.npy")
            assert_close(np.load(tmp_path / "saved.npy"), expected)
            out = np.memmap(tmp_path / "mapped", complex, "w+", shape=expected.shape)
            assert_close(convert(source, out=out), expected)
        assert "np.memmap" in advice(sm.apply_pauli, "X" * 6, vector)
        out = np.memmap(tmp_path / "new", complex, "w+", shape=vector.shape)
        assert_close(sm.apply_pauli("X" * 6, vector, out=out), vector[::-1])
    named = [{word for word in re.findall(r"\w+", text) if word in sm.__all__} for text in messages]
    assert named[0] == {"save_vector", "to_vector", "to_dask_vector", "amplitude"}
    assert named[1] == {"save_matrix", "to_matrix", "to_dask_matrix", "to_rows", "to_sparse"}
    assert_close(sm.to_dask_vector(source)[:9].compute(), vector[:9])
    assert_close(sm.to_dask_matrix(source)[:9].compute(), matrix[:9])
    assert_close([sm.amplitude(source, 7), *sm.to_rows(source, 7)], [vector[7], *matrix[7]])
    assert_close(sm.to_sparse(source).toarray(), matrix)
    assert "to_rows" in advice(sm.to_dask_matrix, stim.Tableau(40))


def test_the_drop_in():
    sm.patch()
    tableau = stim.Tableau.from_named_gate("X")
    assert "tableau.to_statevector()" in advice(DensityMatrix, tableau)
    assert_close(DensityMatrix(tableau.to_statevector()), np.diag([0, 1]))
    circuit = QuantumCircuit(50)
    circuit.h(range(50))
    state = StabilizerState(circuit)
    assert advice(state.probabilities).endswith("Pass fewer qargs, or use sample_counts.")
    assert (state.probabilities([0]).tolist(), len(state.sample_counts(3))) == ([0.5, 0.5], 3)


@pytest.mark.parametrize(
    ("command", "text", "cure", "cured", "expected"),
    [
        ("vector a.txt", "-Z_\n_Z", "--order stim", "vector a.txt --order stim", "1 |01>"),
        ("vector a.txt", "ZZ", "stabmat codewords", "codewords a.txt", "1 |11>"),
        ("matrix a.txt", "-Z", "vector", "vector a.txt", "1 |1>"),
        ("vector a.stim", "X 8", "-o OUT.npy", "vector a.stim -o OUT.npy", ""),
        (
            "codewords a.stim",
            "H 0\nM 0",
            "--drop-measurements",
            "codewords a.stim --drop-measurements",
            "1/sqrt(2) |1>",
        ),
    ],
)
def test_the_command_line(command, text, cure, cured, expected, stabmat):
    assert cure in stabmat(command, **{command.split()[1]: text})[2]
    status, printed, _ = stabmat(cured)
    assert (status, expected in printed) == (0, True)


def test_errors_cross_between_processes(tmp_path):
    for error in (FileError(tmp_path, 3, "Why."), sm.NotStabilizerError("Why.", [1, 2])):
        copy = pickle.loads(pickle.dumps(error))
        assert isinstance(error, type(copy))
        assert (str(copy), copy.positions) == (str(error), error.positions)


def test_graphs():
    for graph in (networkx.path_graph(2), rustworkx.generators.path_graph(2)):
        call = re.search(r"qiskit\.circuit.*\)", advice(sm.to_vector, graph))[0]
        names = {"qiskit": qiskit, "networkx": networkx, "rustworkx": rustworkx, "it": graph}
        assert_close(sm.to_vector(eval(call, names)), [0.5, 0.5, 0.5, -0.5])


def test_circuits_of_other_libraries_are_sent_to_openqasm():
    for module in ("pytket._tket.circuit", "pennylane.tape", "braket.circuits", "qulacs_core"):
        circuit = type("Circuit", (), {"__module__": module, "__iter__": lambda _: iter(())})()
        assert re.search("OpenQASM.*loads", advice(sm.to_vector, circuit))
    dag = qiskit.converters.circuit_to_dag(CLIFFORD.to_circuit())
    assert "qiskit.converters.dag_to_circuit(it)" in advice(sm.to_matrix, dag)
    assert_close(sm.to_matrix(qiskit.converters.dag_to_circuit(dag)), MATRIX)


def test_what_is_no_stabilizer_object_is_sent_to_what_serves():
    target, gate = Statevector([0.6, 0.8]), QuantumCircuit(1)
    text = advice(sm.fidelity, ["Z"], target)
    assert "state_fidelity(to_density_matrix(state), target)" in text
    assert "from_vector" not in text
    assert_close(qiskit.quantum_info.state_fidelity(sm.to_density_matrix(["Z"]), target), 0.36)
    assert "from_vector" in advice(sm.fidelity, ["Z"], Statevector([0, 1]))
    gate.t(0)
    for call in (sm.cross_check, sm.assert_equivalent):
        assert re.search("Operator.equiv.*MQT QCEC", advice(call, gate, gate))
    assert "QCEC" not in advice(sm.to_matrix, gate)
