"""Names for other libraries in annotations, which import a library only when they are resolved.

So ``typing.get_type_hints`` works on the public functions, while importing this package loads none
of the libraries. To a type checker they are the modules themselves. They hide a failed import, so
code that runs imports the library itself.
"""

import importlib
from typing import TYPE_CHECKING, Any

__all__ = ["aer", "cirq", "da", "qc", "qi", "qo", "qp", "sm", "sp", "spla", "stim"]


class _Module:
    """Stands for a module. A class that is not installed resolves to one with no instance."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # Tools look for such names on all that they meet.
            raise AttributeError(attribute)
        try:
            return getattr(importlib.import_module(self._name), attribute)
        except (ImportError, AttributeError):
            return type(attribute, (), {"__module__": self._name})


if TYPE_CHECKING:
    import cirq
    import dask.array as da
    import qiskit.circuit as qc
    import qiskit.primitives as qp
    import qiskit.primitives.containers.observables_array as qo
    import qiskit.quantum_info as qi
    import qiskit_aer.noise as aer
    import scipy.sparse as sp
    import scipy.sparse.linalg as spla
    import stim

    import qiskit_stabmat as sm
else:
    aer, cirq, stim = _Module("qiskit_aer.noise"), _Module("cirq"), _Module("stim")
    qc, qi = _Module("qiskit.circuit"), _Module("qiskit.quantum_info")
    qp, sm = _Module("qiskit.primitives"), _Module("qiskit_stabmat")
    sp, spla = _Module("scipy.sparse"), _Module("scipy.sparse.linalg")
    qo = _Module("qiskit.primitives.containers.observables_array")
    da = _Module("dask.array")
