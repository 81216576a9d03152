import numpy as np
import pytest
import stim
from hypothesis import given, settings

import qiskit_stabmat as sm

from ...oracles import (
    assert_close,
    common_state,
    embed,
    kron,
    random_tableau,
    seeds,
    tableau_of_rank,
)

UNITARY = ["H", "S", "SQRT_X", "C_XYZ", "Y", "CX", "CY", "ISWAP", "SQRT_YY", "XCZ"]


def on(letters, qubits, n):
    return embed(kron(letters[::-1]), qubits, n)


def random_run_tree(seed, n=3):
    """A circuit, and the final vector of each of its runs."""
    rng, lines, count = np.random.default_rng(seed), [f"I {n - 1}"], 0
    runs = [(np.eye(2**n)[0], [])]
    for _ in range(rng.integers(3, 12)):
        kind, (a, b) = rng.integers(6), rng.permutation(n)[:2].tolist()
        basis, other, sign = *rng.choice(list("XYZ"), 2), int(rng.integers(2))
        if kind < 2:
            name = str(rng.choice(UNITARY))
            matrix = stim.gate_data(name).unitary_matrix
            qubits = [a, b][: len(matrix) // 2]
            lines.append(f"{name} {' '.join(map(str, qubits))}")
            runs = [(embed(matrix, qubits, n) @ v, record) for v, record in runs]
        elif kind == 2 and count:
            back = rng.integers(1, count + 1)
            forms = [f"C{basis} rec[-{back}] {a}", f"{basis}CZ {a} rec[-{back}]"]
            lines.append(forms[sign])
            runs = [(on(basis, [a], n) @ v if r[-back] else v, r) for v, r in runs]
        else:
            name = str(rng.choice(["M", "MR", "R", "R", "MPP", "pair"]))
            mark = "!" * sign * (name != "R")
            observable, text = on(basis, [a], n), f"{name}{basis} {mark}{a}"
            if name == "MPP":
                observable, text = on(basis + other, [a, b], n), f"MPP {mark}{basis}{a}*{other}{b}"
            elif name == "pair":
                observable, text = on(basis * 2, [a, b], n), f"M{basis * 2} {a} {mark}{b}"
            lines.append(text)
            fix = on("Z" if basis == "X" else "X", [a], n) if "R" in name else np.eye(2**n)
            branches = []
            for vector, record in runs:
                for bit in (0, 1):
                    part = vector + (-1) ** bit * observable @ vector
                    if np.linalg.norm(part) > 1e-3:
                        part = part / np.linalg.norm(part)
                        branches.append(
                            (fix @ part if bit else part, record + [bit ^ sign] * (name != "R"))
                        )
            runs, count = branches, count + (name != "R")
    return stim.Circuit("\n".join(lines)), [vector for vector, _ in runs]


@settings(max_examples=120)
@given(seeds)
def test_a_circuit_is_a_state_just_if_all_its_runs_agree(seed):
    circuit, vectors = random_run_tree(seed)
    expected = common_state(vectors)
    assert sm.is_stabilizer_state(circuit) == (expected is not None)
    if expected is None:
        with pytest.raises(sm.NotStabilizerError, match="depends on a random outcome"):
            sm.to_vector(circuit)
    else:
        assert_close(sm.to_vector(circuit), expected, 1e-5)


@pytest.mark.parametrize("method", ["graph_state", "mpp_state"])
@pytest.mark.parametrize("n", [1, 5, 113])
def test_stims_own_preparations(method, n):
    tableau = tableau_of_rank(n, n // 2, n) if n > 5 else random_tableau(n, n)
    circuit = tableau.to_circuit(method)
    assert sm.to_check_matrix(circuit).equiv(sm.to_check_matrix(tableau))
    with pytest.raises(sm.NotCliffordError, match="only unitaries have a matrix"):
        sm.to_tableau(circuit)


def test_one_uncorrected_outcome_among_thousands_is_found():
    teleport = "RX 1\nR 2\nCX 1 2 0 1\nMX 0\nM 1\nCX rec[-1] 2\nCZ rec[-2] 2\nSWAP 0 2\n"
    many = f"REPEAT 400 {{\n{teleport}}}\n"
    text = f"RY 0\n{many}{teleport}{many}R 1 2"
    assert_close(sm.to_vector(stim.Circuit(text)), np.array([1, 1j, 0, 0, 0, 0, 0, 0]) / 2**0.5)
    faulty = text.replace(f"}}\n{teleport}", "}\n" + teleport.replace("CZ rec[-2] 2", ""))
    with pytest.raises(sm.NotCliffordError, match="'MX' at position 5, which is a measurement"):
        sm.to_check_matrix(stim.Circuit(faulty))


def test_a_unitary_block_is_still_raised_to_its_power():
    text = "RX 0\nM 0\nREPEAT 4000000001 {\nS 0\nCX 0 1\n}\nCX rec[-1] 0 rec[-1] 1"
    assert sm.to_vector(stim.Circuit(text)).tolist() == [1, 0, 0, 0]
    assert sm.cross_check(stim.Circuit(text)).subject == "2-qubit state"


def test_probabilities_whose_text_adds_up_to_over_one():
    circuit = stim.Circuit()
    for name in ("PAULI_CHANNEL_1", "I_ERROR"):
        circuit.append(name, [0], [1 / 6, 1 / 6, 2 / 3])
    assert_close(sm.to_density_matrix(circuit).data, np.diag([2 / 3, 1 / 3]))
    assert_close(sm.to_vector(circuit[1:] + stim.Circuit("R 0")), [1, 0])


@pytest.mark.parametrize("rounds", [2, 3, 4])
@pytest.mark.parametrize("writes", ["MPAD 1", "X 1\nM 1", "HERALDED_PAULI_CHANNEL_1(1, 0, 0, 0) 1"])
def test_feedback_across_the_rounds_of_a_loop(writes, rounds):
    circuit = stim.Circuit(f"MPAD 0\nREPEAT {rounds} {{\nCX rec[-1] 0\n{writes}\n}}\nR 1")
    simulator = stim.TableauSimulator()
    simulator.do(circuit)
    assert_close(sm.to_vector(circuit), simulator.state_vector())
    assert sm.cross_check(circuit + stim.Circuit("X_ERROR(0.1) 0")).ok
