"""Seeded inputs and slow, obvious answers. Nothing here uses the package's algorithms."""

import functools
import itertools
import subprocess
import sys

import numpy as np
import stim
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, random_clifford

import qiskit_stabmat as sm
from qiskit_stabmat.readers.files import Options, read_file

seeds = st.integers(0, 2**32 - 1)
ENDIANS = ("little", "big")
PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


def assert_close(actual, expected, atol=1e-12):
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape
    assert np.abs(actual - expected).max(initial=0) <= atol


def kron(label):
    letters = label.lstrip("+-i")
    prefix = label[: len(label) - len(letters)]
    phase = (-1 if "-" in prefix else 1) * (1j if "i" in prefix else 1)
    return phase * functools.reduce(np.kron, [PAULIS[c] for c in letters], np.eye(1))


def canonical(array):
    first = array.flat[np.flatnonzero(np.abs(array) > 1e-6)[0]]
    return array * abs(first) / first


def reverse_order(array, radix=2):
    n = round(np.log(len(array)) / np.log(radix))
    axes = [n * axis + j for axis in range(array.ndim) for j in reversed(range(n))]
    return array.reshape((radix,) * len(axes)).transpose(axes).reshape(array.shape)


def as_stim(clifford):
    return stim.Tableau.from_numpy(
        x2x=clifford.destab_x,
        x2z=clifford.destab_z,
        z2x=clifford.stab_x,
        z2z=clifford.stab_z,
        x_signs=clifford.destab_phase,
        z_signs=clifford.stab_phase,
    )


def as_qiskit(tableau):
    from qiskit.quantum_info import Clifford

    x2x, x2z, z2x, z2z, x_signs, z_signs = tableau.to_numpy()
    rows = np.block([[x2x, x2z, x_signs[:, None]], [z2x, z2z, z_signs[:, None]]])
    return Clifford(rows, validate=False)


def random_tableau(n, seed):
    """Stim's own sampler takes no seed."""
    return as_stim(random_clifford(n, seed=seed)) if n else stim.Tableau(0)


def tableau_of_rank(n, k, seed):
    """A random tableau whose first column has support dimension k, with Y terms and signs."""
    rng = np.random.default_rng(seed)

    def scramble():
        lines = [f"I {n - 1}"]
        for _ in range(3 * n.bit_length()):
            for gate in ("CX", "CZ"):
                lines.append(f"{gate} {' '.join(map(str, rng.permutation(n)[: n // 2 * 2]))}")
            for gate in ("S", "X", "Z"):
                lines.append(
                    f"{gate} {' '.join(map(str, np.flatnonzero(rng.integers(2, size=n))))}"
                )
        return lines

    hadamards = f"H {' '.join(map(str, rng.permutation(n)[:k]))}"
    return stim.Circuit("\n".join([*scramble(), hadamards, *scramble()])).to_tableau()


def random_basis(n, k, rng, radix=2):
    """k independent rows, in no special form."""
    lower = np.tril(rng.integers(radix, size=(n, n)), -1) + np.eye(n, dtype=int)
    upper = np.triu(rng.integers(radix, size=(n, n)), 1) + np.eye(n, dtype=int)
    return (lower @ upper % radix)[rng.permutation(n)[:k]][:, rng.permutation(n)]


def random_form(n, k, seed, scale=1, radix=2):
    rng = np.random.default_rng(seed)
    parts = (
        rng.integers(radix, size=n),
        random_basis(n, k, rng, radix),
        rng.integers(radix, size=k),
        np.triu(rng.integers(radix, size=(k, k))),
        scale,
    )
    return sm.QuadraticForm(*parts) if radix == 2 else sm.qudit.QuadraticForm(radix, *parts)


def closed_formula(form):
    """The paper's definitions of a qubit and of a qudit quadratic form."""
    radix, (k, n) = getattr(form, "dimension", 2), form.basis.shape
    y = np.arange(radix**k)[:, None] // radix ** np.arange(k) % radix
    matrix = form.quadratic.astype(int)
    if radix == 2:
        phases = np.array([1, 1j, -1, -1j])[(y @ form.linear + 2 * (y @ matrix * y).sum(1)) % 4]
    else:
        diagonal = y**2 % radix @ np.diag(matrix) % radix * pow(2, -1, radix)
        exponents = y @ form.linear + diagonal + (y @ np.triu(matrix, 1) % radix * y).sum(1)
        phases = np.exp(2j * np.pi * (exponents % radix) / radix)
    vector = np.zeros(radix**n, complex)
    vector[(form.shift + y @ form.basis) % radix @ radix ** np.arange(n)] = phases
    return vector * form.scale * radix ** (-k / 2)


def random_circuit(n, length, seed, names=None):
    rng = np.random.default_rng(seed)
    single = ["h", "h", "s", "sdg", "x", "y", "z", "sx", "sxdg", "id"]
    double = ["cx", "cz", "cy", "swap", "iswap", "ecr", "dcx"]
    names = names or single + (double if n > 1 else [])
    circuit = QuantumCircuit(n)
    for name in rng.choice(names, length):
        getattr(circuit, name)(*rng.permutation(n)[: 2 if name in double else 1].tolist())
    return circuit


def projector(labels):
    n = len(labels[0].lstrip("+-"))
    factors = [(np.eye(2**n) + kron(label)) / 2 for label in labels]
    return functools.reduce(np.matmul, factors)


def all_labels(n):
    return ["".join(letters) for letters in itertools.product("IXYZ", repeat=n)]


def run_python(*args, **options):
    return subprocess.run(
        [sys.executable, *map(str, args)], capture_output=True, text=True, timeout=120, **options
    )


def assert_equals_qiskit(circuit):
    expected = Operator(circuit).data
    assert_close(sm.to_matrix(circuit), expected, 1e-10)
    assert_close(sm.to_vector(circuit), expected[:, 0], 1e-10)
    assert_close(sm.to_vector(circuit, endian="big"), reverse_order(expected[:, 0]), 1e-10)
    assert_close(sm.to_matrix(circuit, phase="canonical"), canonical(expected), 1e-10)
    assert_close(sm.to_matrix(sm.to_tableau(circuit)), expected, 1e-10)
    assert_close(sm.to_vector(sm.to_quadratic_form(circuit)), expected[:, 0], 1e-10)


def run_capped(code, *args, limit="RLIMIT_AS", size=4 * 2**30, **options):
    """Run code in a child whose memory and time are capped, as oversize input needs."""
    cap = f"import resource; resource.setrlimit(resource.{limit}, ({size}, {size}))\n"
    return run_python("-c", cap + code, *args, **options)


def embed(matrix, qubits, n):
    """The matrix on all n qubits of one that acts on some; its lowest bit is qubits[0]."""
    order = [*qubits, *(q for q in range(n) if q not in qubits)]
    spread = np.array([sum((i >> j & 1) << q for j, q in enumerate(order)) for i in range(2**n)])
    result = np.empty((2**n, 2**n), complex)
    result[np.ix_(spread, spread)] = np.kron(np.eye(2 ** (n - len(qubits))), matrix)
    return result


def common_state(vectors):
    """The one state that all vectors are, with its canonical phase, or else None."""
    first, *others = (canonical(vector / np.linalg.norm(vector)) for vector in vectors)
    return first if all(np.allclose(first, other, atol=1e-4) for other in others) else None


def load_checked(path, matrix=False, drop=False):
    """Read a file as the command line does, so that an error about an instruction has its line."""
    use = sm.to_tableau if matrix else sm.to_check_matrix
    return read_file(path, Options(drop_measurements=drop), use)


def assert_sampled_from(indices, table):
    """Require that no count is over five standard deviations off, and none is impossible."""
    counts, table = np.bincount(indices, minlength=len(table)), np.asarray(table)
    assert not counts[table < 1e-12].any()
    deviations = np.sqrt(len(indices) * table * (1 - table).clip(0))
    assert (np.abs(counts - len(indices) * table) <= 5 * deviations + 3).all()
