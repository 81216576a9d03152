"""Seeded inputs, and checks of results that do not use the package."""

from __future__ import annotations

from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, random_clifford


def clifford(n: int, seed: int) -> Clifford:
    """Return a uniformly random Clifford."""
    return random_clifford(n, seed=seed)


def as_stim(source: Any) -> stim.Tableau:
    """Return a Qiskit Clifford as Stim's tableau, and Stim's as it is."""
    if isinstance(source, stim.Tableau):
        return source
    halves = {
        "x2x": source.destab_x,
        "x2z": source.destab_z,
        "z2x": source.stab_x,
        "z2z": source.stab_z,
    }
    return stim.Tableau.from_numpy(**halves, x_signs=source.destab_phase, z_signs=source.stab_phase)


def tableau(n: int, seed: int) -> stim.Tableau:
    """Return a uniformly random tableau; a large one comes from Stim, which takes no seed."""
    return as_stim(clifford(n, seed)) if n <= 100 else stim.Tableau.random(n)


def circuit(n: int, length: int, seed: int) -> QuantumCircuit:
    """Return a circuit of gates drawn evenly from H, S, X, SX, CX and CZ."""
    rng, result = np.random.default_rng(seed), QuantumCircuit(n)
    for name in rng.choice(["h", "s", "x", "sx", "cx", "cz"][: 4 if n == 1 else 6], length):
        getattr(result, name)(*rng.permutation(n)[: 2 if name[0] == "c" else 1].tolist())
    return result


def ghz(n: int) -> stim.Circuit:
    """Return the circuit of a GHZ state."""
    return stim.Circuit("H 0\n" + "\n".join(f"CX {q} {q + 1}" for q in range(n - 1)))


def with_hadamards(n: int, count: int, seed: int) -> stim.Tableau:
    """Return a random tableau whose matrix has ``2**count`` nonzero entries in each column."""
    rng, lines = np.random.default_rng(seed), []
    for half in range(2):
        lines += [f"H {qubit}" for qubit in range(count * half)]
        for a, b in (rng.permutation(n)[:2] for _ in range(10 * n)):
            lines.append(rng.choice([f"CX {a} {b}", f"CZ {a} {b}", f"S {a}", f"Y {a}"]))
    return stim.Circuit("\n".join([*lines, f"I {n - 1}"])).to_tableau()


def gates_of(source: Any) -> list[tuple[str, list[int]]]:
    """List the names and the qubits of a circuit's gates, or of those of a Clifford's circuit."""
    whole = source if isinstance(source, QuantumCircuit) else source.to_circuit()
    return [(g.name, [whole.find_bit(q).index for q in g.qubits]) for g in whole.data]


def structured(kind: str, n: int, seed: int) -> Clifford:
    """Return a Clifford of a special shape."""
    rng, result = np.random.default_rng(seed), QuantumCircuit(n)
    hadamards = {"identity": 0, "CX only": 0, "no H": 0, "GHZ": 1, "half rank": n // 2}.get(kind, n)
    for qubit in range(hadamards):
        result.h(qubit)
    for qubit in range(1, n if kind == "GHZ" else 0):
        result.cx(0, qubit)
    gates = {
        "CX only": ["cx"],
        "no H": ["cx", "cz", "cy"],
        "graph": ["cz"],
        "half rank": ["cx", "cz", "cy"],
    }.get(kind)
    for name in rng.choice(gates, n * n) if gates else ():
        getattr(result, name)(*rng.permutation(n)[:2].tolist())
    return Clifford(result)


def assert_close(actual: Any, expected: Any, atol: float = 1e-6) -> None:
    """Compare two results entry for entry."""
    np.testing.assert_allclose(np.asarray(actual), np.asarray(expected), rtol=0, atol=atol)


def pauli_action(
    pauli: stim.PauliString, indices: NDArray[np.int64], big_endian: bool = False
) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """Return where a Pauli takes some basis states, and the factor that each gains."""
    places = 1 << np.arange(len(pauli))[:: -1 if big_endian else 1]
    x, z = (int(bits @ places) for bits in pauli.to_numpy())
    phase = pauli.sign * 1j ** ((x & z).bit_count() % 4)
    return indices ^ x, phase * (-1.0) ** np.bitwise_count(indices & z)


def check_dense(source: Any, result: Any, big_endian: bool = False) -> None:
    """Check a vector's or a matrix's norm, and its defining equations at sampled entries."""
    array, images, rng = np.asarray(result), as_stim(source), np.random.default_rng(0)
    n, support = len(images), np.flatnonzero(array != 0)
    sample = rng.choice(support, 500)
    weight = len(support) * np.abs(array.flat[sample]) ** 2 / 2 ** (n * (array.ndim - 1))
    assert_close(weight, np.ones(500), 1e-4)
    rows, columns = np.divmod(sample, 2 ** (n * (array.ndim - 1)))
    array = array.reshape(2**n, -1)
    for qubit in range(n):
        for letter in "Z" if np.ndim(result) == 1 else "XZ":
            before = stim.PauliString(n)
            before[qubit] = letter
            new_rows, left = pauli_action(images(before), rows, big_endian)
            new_columns, right = pauli_action(before, columns, big_endian)
            assert_close(array[new_rows, new_columns] * right, array[rows, columns] * left)


def memory_experiment(task: str, distance: int, rounds: int, rate: float = 1e-3) -> stim.Circuit:
    """Return one of Stim's generated circuits, with all four kinds of noise at one rate."""
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=rate,
        before_round_data_depolarization=rate,
        before_measure_flip_probability=rate,
        after_reset_flip_probability=rate,
    )
