import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, random_clifford

from qiskit_stabmat.circuits import synthesis

from ..oracles import as_qiskit, assert_close, seeds, tableau_of_rank


@given(st.integers(1, 5), st.booleans(), seeds)
def test_the_gates_multiply_out_to_the_matrix(n, is_uniform, seed):
    structured = as_qiskit(tableau_of_rank(n, seed % (n + 1), seed))
    clifford = random_clifford(n, seed=seed) if is_uniform else structured
    matrix = np.exp(0.3j) * clifford.to_matrix()
    result = synthesis.from_matrix(matrix)
    circuit = QuantumCircuit(n, global_phase=result.eighths * np.pi / 4 + result.remainder)
    for name, first, last in result.gates:
        getattr(circuit, name)(*dict.fromkeys([first, last]))
    assert_close(Operator(circuit).data, matrix)
