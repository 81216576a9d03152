"""A dense oracle for circuits with noise: one density matrix for each record of outcomes.

It reads Stim's instructions by the rules in Stim's manual, and uses nothing of the package.
"""

import itertools
from collections import defaultdict

import numpy as np
import stim
from qiskit.circuit import Clbit
from qiskit.quantum_info import DensityMatrix

from .oracles import embed, kron

PROBABILITIES = [0, 0.5, 0.75, 1, 0.1, 0.3, 1e-9, 0.75 - 1e-9]
GATES = [name for name, gate in stim.gate_data().items() if gate.is_unitary and "SPP" not in name]
TWO_LETTERS = ["".join(pair) for pair in itertools.product("IXYZ", repeat=2)][1:]


def on(letters, qubits, n):
    """The Pauli whose first letter is on the first of the qubits."""
    return embed(kron(letters[::-1]), list(qubits), n)


def reduced(rho, qubits):
    """The partial trace, with qubits[0] as the lowest bit."""
    n = len(rho).bit_length() - 1
    order = [*(q for q in range(n) if q not in qubits), *reversed(qubits)]
    axes = [n - 1 - q for q in order]
    tensor = rho.reshape((2,) * 2 * n).transpose([*axes, *(n + a for a in axes)])
    return np.einsum("axay->xy", tensor.reshape((2 ** (n - len(qubits)), 2 ** len(qubits)) * 2))


def _exact_matrix(name):
    """Stim's matrices have single precision."""
    matrix = stim.gate_data(name).unitary_matrix.astype(complex)
    values = np.array([0, 0.5, 0.5**0.5, 1])
    parts = matrix.view(float)
    return (np.sign(parts) * values[np.abs(np.abs(parts)[..., None] - values).argmin(-1)]).view(
        complex
    )


def _product(targets, n, basis=None):
    matrix = np.eye(2**n)
    for target in targets:
        sign = -1 if target.is_inverted_result_target else 1
        matrix = sign * matrix @ on(basis or target.pauli_type, [target.value], n)
    return matrix


def _outcomes(name, arguments, group, n, record, has_fired):
    """Yield each Kraus operator, with what it adds to the record and whether a chain has fired."""
    one, qubits = np.eye(2**n), [target.value for target in group]
    gate, p = stim.gate_data(name), arguments[0] if arguments else 0
    if name in ("E", "ELSE_CORRELATED_ERROR"):
        if name != "E" and has_fired:
            yield one, (), True
        else:
            yield from ((p**0.5 * _product(group, n), (), True), ((1 - p) ** 0.5 * one, (), False))
        return
    if name.startswith("SPP"):
        cases = [((one + (1j if "DAG" in name else -1j) * _product(group, n)) / 2**0.5, ())]
    elif any(target.is_measurement_record_target for target in group):
        bit, target = sorted(group, key=lambda target: target.is_qubit_target)
        letter = name[1] if name[0] == "C" else name[0]
        cases = [(on(letter, [target.value], n) if record[bit.value] else one, ())]
    elif gate.is_unitary:
        cases = [(embed(_exact_matrix(name), qubits, n), ())]
    elif name == "MPAD":
        cases = [((1 - p) ** 0.5 * one, (qubits[0],)), (p**0.5 * one, (1 - qubits[0],))]
    elif name[0] in "MR":
        basis = None if name == "MPP" else name[-1] if name[-1] in "XY" else "Z"
        observable, cases = _product(group, n, basis), []
        for bit in (0, 1):
            operator = (one + (-1) ** bit * observable) / 2
            if gate.is_reset and bit != group[0].is_inverted_result_target:
                operator = on("Z" if basis == "X" else "X", qubits, n) @ operator
            flips = [((1 - p) ** 0.5, (bit,)), (p**0.5, (1 - bit,))]
            cases += [(w * operator, r) for w, r in flips] if name[0] == "M" else [(operator, ())]
    elif name in ("I_ERROR", "II_ERROR"):
        cases = [(one, ())]
    else:
        is_heralded = name.startswith("HERALDED")
        paulis = TWO_LETTERS if name[-1] == "2" else "IXYZ" if is_heralded else "XYZ"
        paulis = name[0] if name.endswith("_ERROR") else paulis
        chances = arguments if len(arguments) > 1 else [p / len(paulis)] * len(paulis)
        cases = [(max(0, 1 - sum(chances)) ** 0.5 * one, (0,) * is_heralded)]
        for chance, letters in zip(chances, paulis, strict=True):
            cases.append((chance**0.5 * on(letters, qubits, n), (1,) * is_heralded))
    yield from ((operator, bits, has_fired) for operator, bits in cases)


def average_of(circuit, lookback=3):
    """The density matrix of a Stim circuit that reads no further back than so many outcomes."""
    return sum(records_of(circuit, lookback).values())


def records_of(circuit, lookback=1000):
    """The density matrix, times its probability, for each record of the last so many outcomes."""
    n = circuit.num_qubits
    states = {((), False): np.diag(np.eye(2**n)[0]).astype(complex)}
    for item in circuit.flattened():
        if item.name in ("DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS"):
            continue
        for group in item.target_groups():
            after = defaultdict(int)
            for (record, has_fired), rho in states.items():
                arguments = item.name, item.gate_args_copy(), group, n, record, has_fired
                for operator, bits, fired in _outcomes(*arguments):
                    if (part := operator @ rho @ operator.conj().T).any():
                        after[(record + bits)[-lookback:], fired] += part
            states = after
    records = defaultdict(int)
    for (record, _), rho in states.items():
        records[record] += rho
    return records


def random_noisy_circuit(n, seed, noisy=True):
    """Every kind of Stim's instructions, on at least two qubits."""
    rng = np.random.default_rng(seed)

    def pick(options):
        return options[rng.integers(len(options))]

    def shares(count):
        weights = rng.integers(3, size=count) + np.eye(count)[rng.integers(count)]
        return ",".join(map(repr, (pick(PROBABILITIES) * weights / weights.sum()).tolist()))

    def line():
        (a, b), p, mark = rng.permutation(n)[:2], pick(PROBABILITIES), pick(["", "!"])
        first, second, back = pick("XYZ"), pick("XYZ"), f"rec[-{rng.integers(1, 4)}]"
        name, flip = pick(GATES), f"({p})" * noisy * int(rng.integers(2))
        gates = [
            f"{name} {a} {b}",
            f"H {a}",
            f"CX {a} {b}",
            f"SPP_DAG {mark}{first}{a}*{second}{b}",
        ]
        feedback = [f"C{first} {back} {a}", f"{pick('XY')}CZ {a} {back}", f"CZ {a} {back}"]
        collapses = [
            f"{pick(['M', 'MR'])}{first}{flip} {mark}{a}",
            f"R{first} {a}",
            f"M{first * 2}{flip} {mark}{a} {b}",
            f"MPP{flip} {mark}{first}{a}*{second}{b}",
            f"MPAD{flip} {rng.integers(2)}",
        ]
        noise = [
            f"{first}_ERROR({p}) {a} {b}",
            f"DEPOLARIZE1({p}) {a}",
            f"DEPOLARIZE2({p}) {a} {b}",
            f"PAULI_CHANNEL_1({shares(3)}) {a}",
            f"PAULI_CHANNEL_2({shares(15)}) {a} {b}",
            f"E({p}) {first}{a} {second}{b}",
            *[f"ELSE_CORRELATED_ERROR({p}) {first}{a}"] * 2,
            f"HERALDED_ERASE({p}) {a}",
            f"HERALDED_PAULI_CHANNEL_1({shares(4)}) {a} {b}",
            f"II_ERROR({p}) {a} {b}",
        ]
        return pick(pick([gates, gates, feedback, collapses, *[noise] * noisy]))

    def lines(most):
        return [line() for _ in range(rng.integers(1, most))]

    # Each round reads an outcome of the one before it, or an earlier one.
    (a, b), letter = rng.permutation(n)[:2], pick("XYZ")
    across = [f"C{letter} rec[-{rng.integers(1, 4)}] {a}", *lines(3)]
    across += [pick([f"MPAD {rng.integers(2)}", f"M{pick('XYZ')} {b}", f"MR{'(0.3)' * noisy} {b}"])]
    body = pick([lines(5), across])
    block = [f"REPEAT {rng.integers(1, 5)} {{", *body, "}"]
    # One instruction twice on the same wires, here with no pattern that does nothing.
    twice = pick([[], [line()] * 2, [f"PAULI_CHANNEL_1(0.25, 0.75, 0) {a}"] * 2 * noisy])
    head = [f"I {n - 1}", "MPAD 0 1 0"]
    return stim.Circuit("\n".join([*head, *lines(7), *block, *twice, *lines(5)]))


def qiskit_records(circuit, states=None, qubits=None, clbits=None):
    """The same for a Qiskit circuit, by the final value of each of its bits."""
    if states is None:
        qubits, clbits = range(circuit.num_qubits), range(circuit.num_clbits)
        states = {(0,) * len(clbits): DensityMatrix.from_int(0, 2 ** len(qubits))}
    key_of = dict(zip(circuit.clbits, clbits, strict=True))
    for item in circuit.data:
        on = [qubits[circuit.find_bit(qubit).index] for qubit in item.qubits]
        keys, operation, after = [key_of[clbit] for clbit in item.clbits], item.operation, {}
        for record, rho in states.items():

            def written(value, record=record, keys=keys):
                return tuple(value if j == keys[0] else bit for j, bit in enumerate(record))

            if item.name == "measure":
                results = {written(b): rho.evolve(np.diag([1 - b, b]), on) for b in (0, 1)}
            elif item.name == "roerror":
                results = {written(b): rho * operation.params[record[keys[0]]][b] for b in (0, 1)}
            elif item.name == "if_else":
                subject, value = operation.condition
                members = [subject] if isinstance(subject, Clbit) else subject
                holds = sum(record[key_of[bit]] << j for j, bit in enumerate(members)) == value
                body, results = operation.params[not holds], {record: rho}
                results = results if body is None else qiskit_records(body, results, on, keys)
            elif item.name == "quantum_channel":
                results = {record: rho.evolve(operation._quantum_error.to_quantumchannel(), on)}
            else:
                results = {
                    record: rho.reset(on) if item.name == "reset" else rho.evolve(operation, on)
                }
            for key, part in results.items():
                if part.data.any():
                    after[key] = after[key] + part if key in after else part
        states = after
    return states
