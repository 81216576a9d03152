"""A dense oracle for processes: one Choi matrix for each record of outcomes."""

import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit_aer.noise import pauli_error

from .channels import qiskit_records, reduced

TELEPORT = stim.Circuit("H 1\nCX 1 2 0 1\nH 0\nM 0 1\nCX rec[-1] 2\nCZ rec[-2] 2")
# A CZ between qubits 0 and 1, by measuring two parities with qubit 2.
SURGERY = stim.Circuit("RX 2\nMZZ 2 0\nMPP X2*Z1\nM 2\nCZ rec[-2] 0 rec[-3] 1 rec[-1] 1")


def choi_by_record(circuit, inputs, outputs):
    """Qiskit's Choi matrices of a Qiskit circuit, which has the output low and the input high."""
    n, k = circuit.num_qubits, len(inputs)
    paired = QuantumCircuit(n + k, circuit.num_clbits)
    paired.h(range(n, n + k))
    paired.cx(range(n, n + k), inputs)
    paired.compose(circuit, range(n), inplace=True)
    kept = [*outputs, *range(n, n + k)]
    return {key: 2**k * reduced(rho.data, kept) for key, rho in qiskit_records(paired).items()}


def are_equal(first, second):
    return all(
        np.allclose(first.get(key, 0), second.get(key, 0), 0, 1e-12) for key in {*first, *second}
    )


def random_plan(n, rng, length=9):
    """Steps as plain lists, which a test can change."""
    plan = []
    for _ in range(length):
        a, b = rng.permutation(n)[:2].tolist()
        bit = int(rng.integers(2))
        kinds = [
            ["gate", str(rng.choice(["h", "s", "x", "sx"])), a],
            ["gate", str(rng.choice(["cx", "cz", "swap"])), a, b],
            ["measure", bit, a],
            ["correct", str(rng.choice(["x", "y", "z", "z", "h"])), bit, a],
            [
                "noise",
                float(rng.choice([0.1, 0.25, 0.5, 0.8])),
                str(rng.choice(["XY", "IZ"])),
                a,
                b,
            ],
            ["gate", "reset", a],
        ]
        plan.append(kinds[rng.choice(6, p=[0.3, 0.25, 0.15, 0.12, 0.15, 0.03])])
    return plan


def changed(plan, rng):
    """Change one gate, bit, correction or rate."""
    plan = [list(step) for step in plan]
    step = plan[rng.integers(len(plan))]
    if step[0] == "measure":
        step[1] ^= 1
    elif step[0] == "noise":
        step[1] += 1e-7
    else:
        step[1] = "cy" if step[0] == "gate" and len(step) == 4 else str(rng.choice(["z", "id"]))
    return plan


def as_circuit(plan, n):
    circuit = QuantumCircuit(n, 2)
    for kind, what, *rest in plan:
        if kind == "gate":
            getattr(circuit, what)(*rest)
        elif kind == "measure":
            circuit.measure(rest[0], what)
        elif kind == "noise":
            circuit.append(pauli_error([(rest[0], what), ("II", 1 - what)]), rest[1:])
        else:
            with circuit.if_test((rest[0], 1)):
                getattr(circuit, what)(rest[1])
    return circuit
