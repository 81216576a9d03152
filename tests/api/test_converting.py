import cirq
import numpy as np
import pytest
import stim
import sympy
from hypothesis import given
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, random_clifford
from qiskit_aer import AerSimulator, noise

import qiskit_stabmat as sm

from ..devices import device
from ..oracles import assert_close, assert_sampled_from, run_python, seeds
from ..processes import as_circuit, random_plan

pytestmark = pytest.mark.filterwarnings("error::qiskit_stabmat.InputWarning")

A, B, C = cirq.LineQubit.range(3)
SHOTS = 4000


def assert_same(source, written, outcomes):
    n = sm.as_process(source, outcomes=[]).num_qubits
    sm.assert_equivalent(sm.as_process(source), sm.as_process(written, range(n), outcomes=outcomes))


def assert_stim_samples_it(source):
    written, outcomes = sm.to_stim_circuit(source, return_outcomes=True)
    records = written.compile_sampler(seed=1).sample(SHOTS)
    values = [records[:, np.ravel(name)].sum(axis=1) % 2 for name in outcomes]
    assert_sampled_from(
        sum(v << j for j, v in enumerate(values)), sm.to_probabilities(source, "measurements")
    )
    assert_same(source, written, outcomes)
    return written


def assert_aer_samples_it(source, is_readable=True):
    written, outcomes = sm.to_qiskit_circuit(source, return_outcomes=True)
    shots = AerSimulator().run(written, shots=SHOTS, seed_simulator=1).result().data()["counts"]
    indices = [
        sum(((int(shot, 16) >> bit) & 1) << j for j, bit in enumerate(outcomes)) for shot in shots
    ]
    assert_sampled_from(np.repeat(indices, list(shots.values())), sm.to_probabilities(source))
    if is_readable:
        assert_same(source, written, outcomes)
    return written


@given(seeds)
def test_a_random_qiskit_circuit_is_the_same_in_stim(seed):
    plan = [
        step
        for step in random_plan(3, np.random.default_rng(seed), 14)
        if step[:2] != ["correct", "h"]
    ]
    circuit = as_circuit([*plan, ["measure", 1, 2]], 3)
    circuit.append(noise.ReadoutError([[0.9, 0.1], [0.1, 0.9]]).to_instruction(), [], [seed % 2])
    if seed % 3:
        circuit.store(circuit.clbits[0], expr.logic_not(expr.bit_xor(*circuit.clbits)))
    assert_stim_samples_it(circuit)


def test_stim_gets_what_a_person_would_write():
    circuit, model, rate = QuantumCircuit(4, 1), noise.NoiseModel(["sx"]), 0.123456789012345
    circuit.sx(0)
    circuit.barrier()
    with circuit.for_loop(range(1000)):
        circuit.cx(0, 1)
        circuit.measure(1, 0)
    with circuit.for_loop(range(7)):
        circuit.s(2)
    with circuit.if_test((0, 0)):
        circuit.y(2)
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.16, 2), "cx")
    model.add_all_qubit_quantum_error(noise.pauli_error([("Z", rate), ("I", 1 - rate)]), "sx")
    model.add_all_qubit_readout_error([[0.75, 0.25], [0.25, 0.75]])
    written = sm.to_stim_circuit(sm.with_noise(circuit, model))
    text = f"""SQRT_X 0\nZ_ERROR({rate}) 0\nTICK\nREPEAT 1000 {{\nCX 0 1\nDEPOLARIZE2(0.15) 0 1
        M(0.25) 1\n}}\nREPEAT 7 {{\nS 2\n}}\nCY rec[-1] 2\nY 2\nI 3"""
    assert written.approx_equals(stim.Circuit(text), atol=1e-16)


def test_loops_that_read_earlier_rounds_and_earlier_bits():
    for read in (0, 1, 2):
        circuit = QuantumCircuit(3, 3)
        circuit.h(0)
        circuit.measure(0, 0)
        with circuit.for_loop(range(6)):
            with circuit.if_test((read, 1)):
                circuit.x(2)
            circuit.store(circuit.clbits[2], circuit.clbits[1])
            circuit.sx(1)
            circuit.measure(1, 1)
        assert ("REPEAT" in str(assert_stim_samples_it(circuit))) == (read > 0)


@pytest.mark.parametrize(
    "terms",
    [
        {"X": 0.1, "Y": 0.2},
        {"IX": 0.1, "IZ": 0.2},
        {"XY": 0.1, "IZ": 0.2},
        {"XY": 0.3},
        {"XIZ": 0.5, "YYI": 0.25, "IIX": 0.25},
    ],
)
def test_each_kind_of_channel(terms):
    n = len(next(iter(terms)))
    circuit, error = QuantumCircuit(2 * n), [*terms.items(), ("I" * n, 1 - sum(terms.values()))]
    for start in (0, n):
        circuit.append(noise.pauli_error(error), range(start, start + n)[::-1])
    assert_stim_samples_it(circuit.measure_all(inplace=False))


def from_cirq():
    joint = np.array([0.7, 0.1, 0.2, 0])[np.arange(4)[:, None] ^ np.arange(4)]
    mixture = cirq.MixedUnitaryChannel([(0.6, np.eye(2)), (0.4, cirq.unitary(cirq.Y))], key="k")
    return cirq.Circuit(
        cirq.H(A),
        cirq.ISWAP(A, C),
        mixture(B),
        cirq.measure(C, B, key="q", invert_mask=(True,), confusion_map={(0, 1): joint}),
        cirq.X(A).with_classical_controls("k"),
        cirq.X(B),
        cirq.X(C),
        cirq.depolarize(0.1)(A),
        cirq.measure(A, key="last"),
    )


def test_a_cirq_circuit_goes_to_both():
    assert_stim_samples_it(from_cirq())
    assert [register.name for register in assert_aer_samples_it(from_cirq()).cregs] == [
        "k",
        "q",
        "last",
    ]
    a, b = sympy.symbols("a b")
    for condition in ("a", sympy.Eq(a, 2), a > b, sympy.Xor(sympy.IndexedBase("a")[0], b)):
        circuit = cirq.Circuit(
            cirq.H.on_each(A, B),
            cirq.measure(A, B, key="a"),
            cirq.H(A),
            cirq.measure(A, key="b"),
            cirq.H(C).with_classical_controls(condition),
            cirq.measure(C, key="c"),
        )
        sm.assert_equivalent(circuit, assert_aer_samples_it(circuit))
    unequal = cirq.measure(A, key="m", confusion_map={(0,): np.array([[0.9, 0.1], [0.4, 0.6]])})
    assert_aer_samples_it(cirq.Circuit(cirq.H(A), unequal), is_readable=False)


def instruction(name):
    gate = stim.gate_data(name)
    arguments = [0.05] * max(gate.num_parens_arguments_range.start, gate.is_noisy_gate)
    arguments = [value + j / 1000 for j, value in enumerate(arguments)]
    targets = (
        "0 2" if gate.is_two_qubit_gate else "X0*Y2 !Z1" if gate.takes_pauli_targets else "1 0"
    )
    if name in ("E", "ELSE_CORRELATED_ERROR"):
        targets = "X0 Y2"
    return f"{name}{tuple(arguments) if arguments else ''} {targets}".replace(",)", ")")


def test_every_instruction_of_stim_goes_to_qiskit():
    annotations = {
        "DETECTOR",
        "OBSERVABLE_INCLUDE",
        "QUBIT_COORDS",
        "SHIFT_COORDS",
        "TICK",
        "REPEAT",
    }
    for name in sorted(stim.gate_data().keys() - annotations):
        circuit = stim.Circuit(f"H 0\nCX 0 2\n{instruction(name)}\nM 2")
        written, outcomes = sm.to_qiskit_circuit(circuit, return_outcomes=True)
        assert outcomes == list(range(circuit.num_measurements))
        assert_same(circuit, written, outcomes)
        assert AerSimulator(method="stabilizer").run(written, shots=1).result().success


@pytest.mark.parametrize(
    "text",
    [
        "E(0.3) X0\nELSE_CORRELATED_ERROR(0.5) X1 Y2\nM 0 1 2",
        "REPEAT 2 {\nE(0.3) X0\nCX 0 1\nELSE_CORRELATED_ERROR(0.5) X1\nMR(0.1) !1\n}\nM 0",
        "E(1) X0\nH 1\nELSE_CORRELATED_ERROR(0.5) X1\nM(1) 0\nMPAD 1 0\nMPAD(0.2) 1",
        "REPEAT 2 {\nHERALDED_ERASE(0.4) 0\nCX rec[-1] 1\nMXX(0.1) 0 1\nXCZ 0 rec[-1]\n}\nM 1",
    ],
)
def test_aer_samples_what_came_from_stim(text):
    written = assert_aer_samples_it(stim.Circuit(text))
    assert_stim_samples_it(written)


def test_detectors_survive_a_device_and_make_an_error_model():
    code = stim.Circuit.generated("repetition_code:memory", distance=2, rounds=2)
    backend, model = device("cx")
    is_timed = getattr(backend.target["reset"][0,], "duration", None)  # Not in Qiskit 2.0.
    method = "alap" if is_timed else None
    circuit = transpile(sm.to_qiskit_circuit(code), backend, scheduling_method=method)
    assert len(circuit.metadata["detectors"]) == code.num_detectors
    model = noise.NoiseModel.from_backend(backend, readout_error=False)
    model.add_all_qubit_readout_error([[0.99, 0.01], [0.05, 0.95]])
    written = sm.to_stim_circuit(noisy := sm.with_noise(circuit, model, twirl="adapted"))
    errors = written.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    assert (errors.num_detectors, errors.num_observables) == (code.num_detectors, 1)
    assert "M(0.01)" in str(written)
    expected = sm.to_probabilities(noisy, circuit.metadata["detectors"])
    assert_close(sm.to_probabilities(written, "detectors"), expected)
    renamed = sm.to_stim_circuit(code, detectors=["D1", (0, 1)], observables=[])
    assert (renamed.num_detectors, renamed.num_observables) == (2, 0)
    assert sm.to_stim_circuit(code) == code


def test_cliffords_keep_their_phase_in_qiskit():
    clifford = random_clifford(3, seed=1)
    phased = cirq.Circuit(
        cirq.X(A) ** 0.5, cirq.global_phase_operation(1j**0.3), cirq.Y(B).controlled_by(A)
    )
    for source in (clifford, sm.from_matrix(1j * clifford.to_matrix()), phased):
        assert_close(Operator(sm.to_qiskit_circuit(source)).data, sm.to_matrix(source))
        assert (
            stim.Tableau.from_circuit(sm.to_stim_circuit(source)) == sm.to_tableau(source).to_stim()
        )
    with pytest.raises(TypeError, match="state, and no circuit"):
        sm.to_stim_circuit(["Z"])


def test_what_a_library_cannot_say_is_refused_with_its_place():
    def with_block(fill, condition=(0, 1)):
        circuit = QuantumCircuit(2, 2)
        circuit.h([0, 1])
        circuit.measure([0, 1], [0, 1])
        with circuit.if_test(condition or (circuit.cregs[0], 3)):
            fill(circuit)
        return circuit

    for circuit, words in (
        (with_block(lambda c: c.h(1)), "only a Pauli on a parity"),
        (with_block(lambda c: c.x(1), None), "only a Pauli on a parity"),
        (with_block(lambda c: c.append(noise.depolarizing_error(0.1, 1), [1])), "only some shots"),
    ):
        with pytest.raises(sm.UndecidedError, match=f"'if_else' at position 4.*{words}.*SamplerV2"):
            sm.to_stim_circuit(circuit)
    circuit = with_block(lambda c: c.x(1))
    circuit.append(noise.ReadoutError([[0.9, 0.1], [0.3, 0.7]]).to_instruction(), [], [1])
    with pytest.raises(sm.UndecidedError, match=r"position 5.*different rates.*twirl="):
        sm.to_stim_circuit(circuit)
    with pytest.raises(sm.StabmatError, match="detectors: The circuit has no outcome 5"):
        sm.to_stim_circuit(with_block(lambda c: c.x(1)), detectors=[5])
    circuit.rx(Parameter("angle"), 0)
    with pytest.raises(sm.UndecidedError, match="unbound"):
        sm.to_stim_circuit(circuit)
    for text, words in (
        ("CX sweep[0] 0", "sweep bits"),
        ("OBSERVABLE_INCLUDE(0) Z0", "Pauli targets"),
    ):
        with pytest.warns(sm.InputWarning, match=words):
            sm.to_qiskit_circuit(stim.Circuit(text))


def test_only_noise_needs_aer():
    code = """if True:
        import sys, stim, qiskit_stabmat as sm
        from qiskit_stabmat.primitives import SamplerV2
        sys.modules["qiskit_aer"] = None
        circuit = sm.to_qiskit_circuit(stim.Circuit("X 0\\nM 0\\nCX rec[-1] 1\\nM 1"))
        print(SamplerV2().run([circuit], shots=2).result()[0].data.c.get_counts())
        sm.to_qiskit_circuit(stim.Circuit("X_ERROR(0.1) 0"))
    """
    result = run_python("-c", code)
    assert result.stdout == "{'11': 2}\n"
    assert "qiskit-stabmat[aer]" in result.stderr


def test_the_command_line(stabmat, tmp_path):
    noisy = "H 0\nTICK\nY_ERROR(1.23456789e-12) 0\nM 0\nCX rec[-1] 1\nM 1\nDETECTOR rec[-2] rec[-1]"
    assert stabmat("convert a.stim -o b.qpy", a_stim=noisy) == (0, "", "")
    assert stabmat("convert b.qpy -o c.stim") == (0, "", "")
    assert sm.load("c.stim").approx_equals(stim.Circuit(noisy), atol=1e-26)
    status, _, error = stabmat("convert a.stim -o d.qasm")
    assert (status, "cannot hold its noise" in error, (tmp_path / "d.qasm").exists()) == (
        2,
        True,
        False,
    )
    quiet = str(stim.Circuit(noisy).without_noise())
    assert "no detectors" in stabmat("convert e.stim -o f.qasm", e_stim=quiet)[2]
    assert stabmat("check e.stim f.qasm --strict")[0] == 0
    assert "End it in .stim" in stabmat("convert a.stim -o g.txt")[2]
    circuit = QuantumCircuit(1, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.h(0)
    assert "h.qasm, line 7" in stabmat("convert h.qasm -o i.stim", h_qasm=qasm3.dumps(circuit))[2]
