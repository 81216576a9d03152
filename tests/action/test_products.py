import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import threadpoolctl
from qiskit.quantum_info import random_clifford, random_statevector

import qiskit_stabmat as sm
from qiskit_stabmat.action.products import multiply

from ..oracles import assert_close, run_python


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("count", [1, 127, 128, 129, 1024, 1025, 3000])
def test_pieces_make_up_the_product(dtype, count, rng):
    matrix, columns = rng.random((16, 16)).astype(dtype), rng.random((3, 16, count)).astype(dtype)
    for out in (np.empty_like(columns), np.empty((3, count, 16), dtype).swapaxes(1, 2)):
        assert_close(multiply(matrix, columns, out), matrix @ columns)


def test_calls_from_a_pool_leave_blas_to_the_user():
    def counts():
        return {info["num_threads"] for info in threadpoolctl.threadpool_info()}

    def limited():
        with threadpoolctl.threadpool_limits(1):
            return counts()

    clifford, state = random_clifford(14, seed=1), random_statevector(2**14, seed=1)
    before = counts()
    with sm.patched(), ThreadPoolExecutor(2) as pool:
        expected = sm.apply_clifford(clifford, state)
        assert list(pool.map(lambda _: state.evolve(clifford), range(20))) == [expected] * 20
        assert counts() == before
        assert pool.submit(limited).result() == {1}
    assert counts() == before


BUSY = """
import os, time, numpy as np, stim, qiskit_stabmat as sm
def others():
    tasks = set(os.listdir("/proc/self/task")) - {str(os.getpid())}
    return sum(int(open(f"/proc/self/task/{t}/schedstat").read().split()[0]) for t in tasks)
data = np.ones(2**18, complex)
time.sleep(0.5)  # The threads of BLAS spin for a while before they first sleep.
before = others()
for n in (1, 3, 4, 5, 9, 13, 18):
    everywhere = stim.Circuit(f"H {' '.join(map(str, range(n)))}")
    for qubits in (range(n), range(18 - n, 18)):
        sm.apply_clifford(everywhere, data, qubits=qubits, workers=1)
print(others() - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the scheduler's counts")
def test_with_one_worker_the_threads_of_blas_stay_asleep():
    assert int(run_python("-c", BUSY).stdout) < 1_000_000  # Nanoseconds; one wake-up spins longer.
