"""Use an installation that has no extras: the main job, the command, and the extras' messages."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import stim
from qiskit.quantum_info import Statevector, random_clifford

import qiskit_stabmat as sm

package = Path(sm.__file__).parent
assert Path(sys.prefix) in package.parents, package
assert (package / "py.typed").exists()

clifford = random_clifford(6)
assert sm.to_operator(clifford) == clifford.to_operator()
assert sm.to_operator(random_clifford(12)).dim == (4096, 4096)
assert sm.to_statevector(stim.Tableau.random(24)).is_valid()
vector = sm.apply_clifford(clifford, sm.to_rows(clifford, 5).conj())
assert np.allclose(vector, np.eye(64)[5])
assert sm.to_matrices(sm.random_cliffords(3, 1000)).shape == (1000, 8, 8)
circuit = random_clifford(12).to_circuit()
with sm.patched():
    evolved = Statevector.from_int(0, 2**12).evolve(circuit)
assert evolved == Statevector(circuit)
assert "skipped: not installed" in str(sm.cross_check(clifford))

Path("bell.stim").write_text("H 0\nCX 0 1\n")
command = Path(sysconfig.get_path("scripts"), "stabmat")
subprocess.run([command, "vector", "bell.stim", "-o", "bell.npy"], check=True)
assert np.allclose(np.load("bell.npy"), np.array([1, 0, 0, 1]) / np.sqrt(2))

try:
    sm.to_dask_vector(clifford)
except ImportError as error:
    print("Installed and working. Without Dask:", error)
else:
    sys.exit("Dask was not expected here.")
