import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import (
    Clifford,
    DensityMatrix,
    Operator,
    Statevector,
    SuperOp,
    random_unitary,
)
from qiskit.transpiler import CouplingMap
from qiskit_aer import noise

import qiskit_stabmat as sm
from qiskit_stabmat.adapters.qiskit.gates import matrices
from qiskit_stabmat.circuits import pending

from ....channels import qiskit_records
from ....oracles import assert_close, random_circuit

BASES = [["cz", "rz", "sx", "x"], ["ecr", "rz", "sx", "x"], ["cx", "u"], ["rzz", "rx", "rz"]]
NAMES = ["h", "s", "sx", "y", "cx", "cz", "swap"]


def transpiled(circuit, basis=BASES[0], level=2, coupling=None):
    coupling = coupling or CouplingMap.from_line(circuit.num_qubits)
    options = {"basis_gates": basis, "optimization_level": level, "seed_transpiler": 1}
    return transpile(circuit, coupling_map=coupling, **options)


@pytest.fixture
def never_multiplied_out(monkeypatch):
    monkeypatch.setattr(matrices, "WHOLE_QUBITS", 0)


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize("basis", BASES, ids=lambda basis: basis[0])
def test_the_matrix_is_qiskits_and_a_device_is_no_obstacle(basis, level, never_multiplied_out):
    small = transpiled(random_circuit(4, 80, level, NAMES), basis, level)
    assert_close(sm.to_matrix(small), Operator(small).data)
    source = random_circuit(20, 150, level, NAMES)
    wide = transpiled(source, basis, level, CouplingMap.from_heavy_hex(5))
    assert sm.is_clifford(wide)
    state = sm.to_check_matrix(wide, qubits=wide.layout.final_index_layout())
    assert state.equiv(sm.to_check_matrix(Clifford(source)))


def test_each_class_of_pair_between_any_locals(never_multiplied_out):
    for seed, gates in enumerate(pending._two_qubit_classes()[0]):
        circuit, disguise = QuantumCircuit(3), random_unitary(4, seed)
        circuit.unitary(disguise, [2, 0])
        circuit.unitary(disguise.adjoint().data[[0, 2, 1, 3]][:, [0, 2, 1, 3]], [0, 2])
        for name, a, b in gates:
            getattr(circuit, name)(*dict.fromkeys([2 * a, 2 * b]))
        circuit.rz(0.3, 0)
        circuit.cz(0, 1)
        circuit.barrier()
        circuit.rz(-0.3, 0)
        assert_close(sm.to_matrix(circuit), Operator(circuit).data)


@pytest.mark.parametrize("angle", [0.3, 1e-5, 1e-8, 1e-10])
@pytest.mark.parametrize("gate", ["rx", "rzz"])
def test_a_stray_angle_is_refused_however_small(gate, angle):
    circuit = transpiled(random_circuit(12, 200, 1, NAMES))
    half = len(circuit.data) // 2
    strayed = circuit.copy_empty_like()
    for position, instruction in enumerate(circuit.data):
        if position == half:
            getattr(strayed, gate)(angle, *range(5, 5 + len(gate) - 1))
        strayed.append(instruction)
    assert sm.is_clifford(circuit)
    with pytest.raises(sm.NotCliffordError, match="is not a Clifford gate"):
        sm.to_check_matrix(strayed)


def test_the_blame_is_on_the_gate_that_nothing_makes_up_for():
    circuit = transpiled(random_circuit(12, 200, 1, NAMES))
    circuit.t(3)
    with pytest.raises(sm.NotCliffordError, match="'t' at position"):
        sm.to_tableau(circuit)


@pytest.mark.parametrize("seed", range(6))
def test_measurements_and_resets_among_the_blocks(seed, never_multiplied_out):
    circuit = QuantumCircuit(4, 3)
    for part in range(3):
        circuit.compose(random_circuit(4, 30, 3 * seed + part, NAMES), inplace=True)
        circuit.measure(part, part)
        circuit.reset(3 - part)
    result = transpiled(circuit, BASES[seed % 4], 2 + seed % 2)
    records = qiskit_records(result)
    assert_close(sm.to_density_matrix(result).data, sum(rho.data for rho in records.values()))
    assert_close(sm.to_probabilities(result), sm.to_probabilities(circuit))


@pytest.mark.parametrize("bit", [0, 1])
def test_a_rotation_before_a_measurement_gives_its_phase(bit):
    circuit = QuantumCircuit(1, 1)
    circuit.rx(np.pi * bit, 0)
    circuit.rz(0.3, 0)
    expected = Statevector(circuit).data
    circuit.measure(0, 0)
    assert_close(sm.to_vector(circuit), expected)
    circuit.rx(0.3, 0)
    circuit.measure(0, 0)
    with pytest.raises(sm.NotCliffordError, match="'rx' at position 3"):
        sm.to_density_matrix(circuit)


def test_noise_among_pending_gates_is_exact_or_names_the_twirl():
    def between(error, qubits):
        circuit = QuantumCircuit(3)
        circuit.h([0, 1])
        circuit.rz(0.3, 0)
        circuit.rzz(0.4, 0, 1)
        circuit.append(error, qubits)
        circuit.rzz(-0.4, 0, 1)
        circuit.rz(-0.3, 0)
        circuit.cx(0, 2)
        circuit.append(error, qubits)
        return circuit

    phase_flip = noise.pauli_error([("ZX", 0.2), ("II", 0.8)])
    for circuit in (between(noise.depolarizing_error(0.2, 2), [1, 0]), between(phase_flip, [2, 1])):
        assert_close(sm.to_density_matrix(circuit).data, DensityMatrix(circuit).data)
    with pytest.raises(sm.NotCliffordError, match=r"'rz' at position 2.*twirl='adapted'"):
        sm.to_density_matrix(between(noise.depolarizing_error(0.2, 1), [1]))


def test_idle_qubits_do_not_count():
    circuit = QuantumCircuit(60)
    circuit.h(50)
    circuit.ccx(50, 7, 30)
    circuit.barrier()
    circuit.delay(5, range(60))
    assert not sm.is_clifford(circuit)
    assert sm.is_stabilizer_state(circuit)
    circuit.ccx(7, 50, 30)
    assert sm.to_check_matrix(circuit, qubits=[50, 30]).equiv(sm.to_check_matrix(["IX", "ZI"]))


def test_a_cross_check_names_the_layout():
    source = random_circuit(4, 40, 2, NAMES)
    noisy = source.copy()
    noisy.append(noise.pauli_error([("X", 0.1), ("I", 0.9)]), [1])
    for width in (4, 6):
        result = transpiled(source, coupling=CouplingMap.from_line(width))
        final = result.layout.final_index_layout()
        assert final != [0, 1, 2, 3]
        after = result.copy()
        after.append(noisy.data[-1].operation, [final[1]])
        for one, other in [
            (source, result),
            (result, Operator(source)),
            (result, Statevector(source)),
            (after, noisy),
            (after, DensityMatrix(noisy)),
        ]:
            assert "the layout of the transpiled" in sm.cross_check(one, other).rows[0].detail
        assert "layout" not in str(sm.cross_check(result, random_circuit(4, 40, 3, NAMES)))


def test_noise_is_moved_ahead_of_pending_gates_in_the_right_direction():
    """Ahead of them this Y is a Z. The other way round, it would be no Pauli."""
    circuit = QuantumCircuit(1)
    circuit.rz(0.3, 0)
    circuit.h(0)
    circuit.s(0)
    circuit.append(noise.pauli_error([("Y", 0.25), ("I", 0.75)]), [0])
    circuit.sdg(0)
    circuit.h(0)
    circuit.rz(-0.3, 0)
    assert_close(sm.to_channel(circuit).data, SuperOp(circuit).data)
