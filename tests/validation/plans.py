"""Random circuits as plain lists, written for each library, and a dense oracle for ``ignore``.

A step is ``[kind, what, *qubits]``. Each of the two bits is written at most once, and a correction
reads only one that is written.
"""

from itertools import permutations, product

import cirq
import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli
from qiskit_aer.noise import pauli_error

import qiskit_stabmat as sm

N, INPUTS, OUTPUTS = 3, [2, 0], [1, 2]
GATES = {
    "h": ("H", cirq.H),
    "s": ("S", cirq.S),
    "x": ("X", cirq.X),
    "y": ("Y", cirq.Y),
    "z": ("Z", cirq.Z),
    "cx": ("CX", cirq.CX),
    "cz": ("CZ", cirq.CZ),
    "swap": ("SWAP", cirq.SWAP),
}
CHANGES = [
    "none",
    "gate",
    "qubit",
    "key",
    "bit",
    "measurement",
    "ancilla",
    "correction",
    "rate",
    "condition",
    "swap",
    "pauli",
]


def random_plan(rng):
    def gates(count):
        names = rng.choice(["h", "h", "s", "y", "cx", "cx", "cz", "swap"], count).tolist()
        return [["gate", g, *rng.permutation(N)[: 1 + (len(g) > 1)].tolist()] for g in names]

    def qubit():
        return int(rng.integers(N))

    plan = gates(4)
    for bit in rng.permutation(2).tolist():
        if rng.random() < 0.4:
            plan.append(["noise", (rng.choice(["X", "Y", "Z"]), rng.choice([0.1, 0.8])), qubit()])
        plan += [["measure", bit, qubit()], *gates(1)]
        plan.append(["correct", (str(rng.choice(["x", "y", "z"])), bit), qubit()])
    if rng.random() < 0.3:
        plan.append(["keep", (0, int(rng.integers(2)))])
    return plan + gates(1)


def changed(plan, change, rng):
    """Return the plan with one change of a kind."""
    plan = [list(step) for step in plan]

    def some(kind):
        found = [step for step in plan if step[0] == kind]
        return found[rng.integers(len(found))] if found else [None, (0, 0)]

    if change == "gate":
        step = some("gate")
        step[1] = str(rng.choice(["cx", "cz"] if len(step) == 4 else ["s", "z", "x"]))
    elif change == "qubit":
        step = some(rng.choice(["gate", "measure"]))
        step[2:] = [(qubit + 1) % N for qubit in step[2:]]
    elif change == "key":  # Both bits are exchanged everywhere.
        for step in plan:
            if step[0] == "measure":
                step[1] ^= 1
            elif step[0] == "correct":
                step[1] = (step[1][0], step[1][1] ^ 1)
    elif change == "bit":
        last = [step for step in plan if step[0] == "correct"][-1]
        last[1] = (last[1][0], last[1][1] ^ 1)
    elif change == "measurement":
        some("measure")[0] = "skip"
    elif change == "ancilla":
        plan.insert(0, ["gate", "x", 1])
    elif change == "correction":
        plan.remove(some("correct"))
    elif change == "rate":
        step = some("noise")
        step[1] = (step[1][0], step[1][1] + 1e-6)
    elif change == "condition":
        plan = [step for step in plan if step[0] != "keep"] + [["keep", (1, 0)]]
    elif change == "swap":
        plan.append(["gate", "swap", *OUTPUTS])
    elif change == "pauli":
        plan.append(["gate", "y", OUTPUTS[0]])
    return plan


def process_of(plan, library, with_outcomes=True):
    circuit, names = {"qiskit": _qiskit, "stim": _stim, "cirq": _cirq}[library](plan)
    wanted = {names[step[1][0]]: step[1][1] for step in plan if step[0] == "keep"}
    outcomes = [names[0], names[1]] if library == "stim" else None  # The others go by name.
    kept = sm.postselect(circuit, wanted) if wanted else circuit
    return sm.as_process(kept, INPUTS, OUTPUTS, outcomes=outcomes if with_outcomes else [])


def _qiskit(plan):
    circuit = QuantumCircuit(N, 2)
    for kind, what, *qubits in plan:
        if kind == "gate":
            getattr(circuit, what)(*qubits)
        elif kind == "measure":
            circuit.measure(qubits[0], what)
        elif kind == "noise":
            circuit.append(pauli_error([what, ("I", 1 - what[1])]), qubits)
        elif kind == "correct":
            with circuit.if_test((what[1], 1)):
                getattr(circuit, what[0])(*qubits)
    return circuit, [0, 1]


def _stim(plan):
    circuit, names = stim.Circuit(f"I {N - 1}"), {}
    for kind, what, *qubits in plan:
        if kind == "gate":
            circuit.append(GATES[what][0], qubits)
        elif kind in ("measure", "skip"):
            names[what] = circuit.num_measurements
            circuit.append(*(("M", qubits) if kind == "measure" else ("MPAD", [0])))
        elif kind == "noise":
            circuit.append(f"{what[0]}_ERROR", qubits, what[1])
        elif kind == "correct":
            record = stim.target_rec(names[what[1]] - circuit.num_measurements)
            circuit.append(f"C{what[0].upper()}", [record, *qubits])
    return circuit, names


def _cirq(plan):
    line, operations = cirq.LineQubit.range(N + 1), []
    for kind, what, *qubits in plan:
        on = [line[qubit] for qubit in qubits]
        if kind == "gate":
            operations.append(GATES[what][1](*on))
        elif kind in ("measure", "skip"):
            operations.append(
                cirq.measure(*(on if kind == "measure" else line[N:]), key=f"m{what}")
            )
        elif kind == "noise":
            operations.append(cirq.asymmetric_depolarize(error_probabilities=dict([what]))(*on))
        elif kind == "correct":
            operations.append(GATES[what[0]][1](*on).with_classical_controls(f"m{what[1]}"))
    return cirq.Circuit(cirq.I.on_each(line), operations), ["m0", "m1"]


def _on(matrix, qubits, n=N + 2):
    return Operator(np.eye(2**n)).compose(Operator(matrix), qubits).data


def _gate(name, qubits):
    return _on(cirq.unitary(GATES[name][1]), qubits[::-1])


def choi_by_record(plan, on_zeros):
    """Return the unnormalized Choi states, as ``[record, input, output, input, output]``."""
    ket = np.eye(2 ** (N + 2))[0]
    for partner, qubit in enumerate([] if on_zeros else INPUTS, N):
        ket = _gate("cx", [partner, qubit]) @ _gate("h", [partner]) @ ket
    states = np.zeros((4, *[len(ket)] * 2), complex)
    states[0] = np.outer(ket, ket.conj())
    records = np.arange(4)

    def under(matrix):
        return matrix @ states @ matrix.conj().T

    for kind, what, *qubits in plan:
        if kind == "gate":
            states = under(_gate(what, qubits))
        elif kind == "measure":
            zero, one = (under(_on(np.diag([1 - b, b]), qubits)) for b in (0, 1))
            states = zero + one[records ^ (1 << what)]
        elif kind == "noise":
            states = (1 - what[1]) * states + what[1] * under(_gate(what[0].lower(), qubits))
        elif kind == "correct":
            applies = ((records >> what[1]) & 1).astype(bool)[:, None, None]
            states = np.where(applies, under(_gate(what[0], qubits)), states)
        elif kind == "keep":
            states = states * (((records >> what[0]) & 1) == what[1])[:, None, None]
    # Qubit 0 is traced out. Qubits 1 and 2 are the outputs, and 3 and 4 the partners.
    return np.einsum("riotjpt->riojp", states.reshape(4, 4, 4, 2, 4, 4, 2))


PAULIS = np.array([Pauli(([j & 1, j & 2], [j & 4, j & 8])).to_matrix() for j in range(16)])


def agree(first, second, ignored, source_has_outcomes=True):
    """Decide by trying every order, and every frame that is linear in the two bits."""
    own, other = (choi_by_record(plan, "other_inputs" in ignored) for plan in (first, second))
    shares = [np.einsum("rioio->", state).real for state in (own, other)]
    if min(shares) < 1e-12:
        return None
    if "probability" in ignored:
        own, other = own / shares[0], other / shares[1]
    if "final_state" in ignored:
        own, other = (np.einsum("riojo,pq->ripjq", state, np.eye(4)) for state in (own, other))
    is_averaged = "outcomes" in ignored or ("frame" in ignored and not source_has_outcomes)
    if not (is_averaged or source_has_outcomes):
        return False
    frames = np.array(list(product(range(16 if "frame" in ignored else 1), repeat=3))).T
    by_record = [frames[0] ^ (frames[1] * (r & 1)) ^ (frames[2] * (r >> 1)) for r in range(4)]
    for order in list(permutations(range(2)))[: 1 + ("permutation" in ignored)]:
        index = [0, 1, 2, 3] if order == (0, 1) else [0, 2, 1, 3]
        moved = other[:, :, index][..., index]
        turned = np.einsum("fao,riojp,fbp->rfiajb", PAULIS, moved, PAULIS.conj(), optimize=True)
        gaps = (turned - own[:, None]).reshape(4, 16, -1)
        if is_averaged:
            errors = np.abs(sum(gaps[r, by_record[r]] for r in range(4))).max(axis=1)
        else:
            sizes = np.abs(gaps).max(axis=2)
            errors = sum(sizes[r, by_record[r]] for r in range(4))
        if errors.min() < 1e-11:
            return True
    return False
