import re

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Kraus, Operator, StabilizerState, Statevector, random_clifford
from qiskit_aer.noise import pauli_error

import qiskit_stabmat as sm
from qiskit_stabmat.circuits import forward

from ....channels import reduced
from ....oracles import assert_close, canonical, common_state, embed, kron, random_circuit, seeds


def random_run_tree(seed, n=2):
    """A circuit with any Clifford feedback, and the final vector of each of its runs."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n, 2)
    register, runs = circuit.cregs[0], [(np.eye(2**n)[0], (0, 0))]
    conditions = [
        ((register[0], 1), lambda c: c[0]),
        ((register[1], 0), lambda c: not c[1]),
        ((register, 2), lambda c: c == (0, 1)),
        (expr.bit_xor(register[0], register[1]), lambda c: c[0] ^ c[1]),
        (expr.logic_not(expr.index(register, 1)), lambda c: not c[1]),
        (expr.less(expr.bit_not(register), 3), lambda c: c != (0, 0)),
    ]

    def gates():
        names = ["x", "y", "z"] if rng.integers(2) else ["h", "h", "s", "cx", "x"]
        part = random_circuit(n, rng.integers(1, 3), rng.integers(2**30), names)
        return part, Operator(part).data

    for _ in range(rng.integers(4, 12)):
        kind, qubit, clbit = rng.integers(5), int(rng.integers(n)), rng.integers(2)
        if kind == 0:
            part, matrix = gates()
            circuit.compose(part, inplace=True)
            runs = [(matrix @ v, c) for v, c in runs]
        elif kind == 1:
            condition, holds = conditions[rng.integers(len(conditions))]
            (then, first), (otherwise, second) = gates(), gates()
            with circuit.if_test(condition) as else_:
                circuit.compose(then, inplace=True)
            if rng.integers(2):
                with else_:
                    circuit.compose(otherwise, inplace=True)
            else:
                second = np.eye(2**n)
            runs = [((first if holds(c) else second) @ v, c) for v, c in runs]
        else:
            if kind == 2:
                circuit.h(qubit)
                runs = [
                    (embed((kron("X") + kron("Z")) / 2**0.5, [qubit], n) @ v, c) for v, c in runs
                ]
            circuit.reset(qubit) if kind == 4 else circuit.measure(qubit, clbit)
            branches = []
            for vector, bits in runs:
                for bit in (0, 1):
                    kraus = np.outer(np.eye(2)[0 if kind == 4 else bit], np.eye(2)[bit])
                    part = embed(kraus, [qubit], n) @ vector
                    new = tuple(bit if j == clbit and kind != 4 else b for j, b in enumerate(bits))
                    if np.linalg.norm(part) > 1e-6:
                        branches.append((part, new))
            runs = branches
    return circuit, [vector for vector, _ in runs]


@settings(max_examples=120)
@given(seeds)
def test_a_circuit_is_a_state_just_if_all_its_runs_agree(seed):
    circuit, vectors = random_run_tree(seed)
    expected = common_state(vectors)
    if expected is None:
        with pytest.raises(
            sm.NotStabilizerError, match=r"position \d+.*depends on a random outcome"
        ):
            sm.to_vector(circuit)
    else:
        assert_close(sm.to_vector(circuit), vectors[0] if len(vectors) == 1 else expected)


@settings(max_examples=80)
@given(seeds)
def test_the_average_is_exact_unless_the_runs_go_different_ways(seed):
    circuit, vectors = random_run_tree(seed)
    whole = sum(np.outer(vector, vector.conj()) for vector in vectors)
    for qubits in ([0, 1], [1]):
        parts = [reduced(np.outer(v, v.conj()), qubits) / np.vdot(v, v) for v in vectors]
        try:
            assert_close(sm.to_density_matrix(circuit, qubits).data, reduced(whole, qubits))
        except sm.NotCliffordError as error:
            assert re.search(r"'if_else' at position \d+.*the shots differ", str(error))  # noqa: PT017
            assert not np.allclose(parts, parts[0])


@pytest.mark.parametrize("is_disturbed", [False, True])
def test_any_feedback_is_followed_if_noise_cannot_reach_its_outcome(is_disturbed):
    circuit = QuantumCircuit(3, 2)
    circuit.x(0)
    circuit.append(pauli_error([("XZ"[not is_disturbed], 0.2), ("I", 0.8)]), [0])
    circuit.append(pauli_error([("X", 0.1), ("I", 0.9)]), [1])
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test(expr.logic_and(circuit.clbits[0], circuit.clbits[1])):
        circuit.x(2)
    with circuit.if_test((0, 1)):
        circuit.h(2)
    if is_disturbed:
        with pytest.raises(sm.NotCliffordError, match=r"position 5.*the shots differ"):
            sm.to_density_matrix(circuit)
    else:
        assert_close(sm.to_density_matrix(circuit, [2]).data, [[0.5, 0.4], [0.4, 0.5]])


@pytest.mark.parametrize(
    "values", ["r-", "l1", "+0", 2, 1j * np.exp(0.3j) * np.array([0, 1, -1j, 0]) / np.sqrt(2)]
)
def test_without_chance_the_phase_is_that_of_statevector(values):
    inner = QuantumCircuit(1, global_phase=0.4)
    inner.y(0)
    inner.reset(0)
    circuit = QuantumCircuit(4, global_phase=1)
    circuit.reset(range(4))
    circuit.y([0, 3])
    circuit.append(inner.to_instruction(), [1])
    circuit.initialize(values, [3, 2])
    circuit.compose(random_circuit(4, 20, 1), inplace=True)
    assert_close(sm.to_vector(circuit), Statevector(circuit).data)
    assert sm.cross_check(circuit).ok


def test_feedback_that_is_no_pauli(monkeypatch):
    circuit = QuantumCircuit(4, 2)
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    circuit.cx(0, 2)
    circuit.cx(1, 3)
    for value, flips in ((1, [0, 2]), (2, [1, 3]), (3, range(4))):
        with circuit.if_test((circuit.cregs[0], value)):
            circuit.x(flips)
            circuit.cz(0, 1)
    assert sm.to_vector(circuit)[0] == 1
    monkeypatch.setattr(forward, "FAMILIES", 2)
    with pytest.raises(sm.StabmatError, match=r"cannot be decided.*over 2 cases"):
        sm.is_stabilizer_state(circuit)


def test_hundreds_of_teleportations():
    n = 300
    circuit = QuantumCircuit(n, n)
    circuit.sx(0)
    for q in range(n - 1):
        circuit.cx(q, q + 1)
        circuit.h(q)
        circuit.measure(q, q)
        with circuit.if_test((circuit.clbits[q], 1)):
            circuit.z(q + 1)
        circuit.reset(q)
    expected = [f"Z{q}" for q in range(n - 1)] + [f"-Y{n - 1}"]
    assert sm.to_check_matrix(circuit).equiv(sm.to_check_matrix(expected))


def test_aers_instructions():
    clifford, circuit = random_clifford(3, seed=2), QuantumCircuit(3)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.set_stabilizer(StabilizerState(clifford))
    circuit.save_stabilizer()
    circuit.s(1)
    circuit.save_statevector()
    assert_close(
        sm.to_vector(circuit),
        canonical(embed(np.diag([1, 1j]), [1], 3) @ clifford.to_matrix()[:, 0]),
    )


def test_other_states_are_refused():
    circuit = QuantumCircuit(1)
    circuit.initialize([0.6, 0.8])
    with pytest.raises(
        sm.NotCliffordError, match=r"'initialize' at position 0.*no stabilizer state"
    ):
        sm.to_vector(circuit)


def test_a_constant_depth_ghz_state_of_hundreds_of_qubits():
    n = 150
    circuit = QuantumCircuit(2 * n - 1, n - 1)
    circuit.h(range(n))
    circuit.cx([*range(n - 1), *range(1, n)], [*range(n, 2 * n - 1)] * 2)
    circuit.measure(range(n, 2 * n - 1), range(n - 1))
    parity = expr.lift(False)
    for j, clbit in enumerate(circuit.clbits):
        with circuit.if_test(parity := expr.bit_xor(parity, clbit)):
            circuit.x(j + 1)
    ghz = sm.to_check_matrix(["X" * n, *(f"Z0*Z{j}" for j in range(1, n))])
    assert sm.to_check_matrix(circuit, qubits=range(n)).equiv(ghz)
    circuit.reset(range(n, 2 * n - 1))
    assert sm.is_stabilizer_state(circuit)


@pytest.mark.parametrize("outcome", range(4))
def test_stores_and_switches(outcome):
    circuit = QuantumCircuit(4, 2)
    (register,) = circuit.cregs
    circuit.initialize(outcome, [0, 1])
    with circuit.for_loop(range(3)):
        circuit.measure([0, 1], register)
        circuit.x(3)
    total = circuit.add_var("total", expr.add(expr.cast(register, types.Uint(4)), 5))
    circuit.store(register, 0)
    with circuit.switch(expr.mul(total, 2)) as case:
        with case(10, 0):
            circuit.x(2)
            circuit.store(total, 6)
        with case(12):
            circuit.x(3)
        with case(case.DEFAULT):
            circuit.y([2, 3])
    high = [3, 0, 1, 3][outcome]
    assert_close(sm.to_vector(circuit), np.eye(16)[4 * high + outcome])


def test_control_by_constants_is_unitary_and_a_while_loop_is_not_guessed():
    circuit = QuantumCircuit(1, 1)
    circuit.store(circuit.clbits[0], True)
    with circuit.if_test((0, 1)) as else_:
        circuit.sx(0)
    with else_:
        circuit.measure(0, 0)
    assert_close(sm.to_matrix(circuit), np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2)
    with circuit.while_loop((0, 0)):
        circuit.x(0)
    with pytest.raises(sm.StabmatError, match=r"cannot be decided.*'while_loop' at position 2"):
        sm.is_clifford(circuit)


def test_noise_under_a_condition_is_exact_or_named(monkeypatch):
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.append(Kraus([np.eye(2) * 0.6, np.eye(2)[::-1] * 0.8]), [1])
    assert_close(sm.to_density_matrix(circuit).data, np.diag([0.5, 0.18, 0, 0.32]))
    assert sm.cross_check(circuit).ok
    monkeypatch.setattr(forward, "FAMILIES", 1)
    with pytest.raises(sm.NotCliffordError, match=r"'if_else'.*holds noise"):
        sm.to_density_matrix(circuit)


def test_the_phase_of_an_initialized_state():
    for vector in ([1j, -1], [0, 0, 1j, 0], [0, -1j, 1, 0]):
        vector = np.exp(0.3j) * np.array(vector) / np.linalg.norm(vector)
        circuit = QuantumCircuit(len(vector) // 2)
        circuit.initialize(vector)
        assert_close(sm.to_vector(circuit), vector)
    for seed in range(20):
        vector = Statevector(random_clifford(3, seed=seed).to_circuit()).data
        circuit = QuantumCircuit(3)
        circuit.initialize(vector)
        assert_close(sm.to_vector(circuit), vector)
