"""A circuit as the bytes of a file. What a format cannot hold is an error or a warning."""

import io
from collections.abc import Callable

from qiskit import qasm3, qpy
from qiskit.exceptions import QiskitError

from ..adapters.circuit_inputs import CircuitInput
from ..adapters.qiskit.noise.errors import as_kraus
from ..adapters.qiskit.values import layout_of
from ..adapters.stim.text import exact_text
from ..adapters.wrappers import StateInput
from ..api.converting import to_qiskit_circuit, to_stim_circuit
from ..circuits.program import Noise, Spoil, each_once
from ..errors import StabmatError, warn


def _stim(source: StateInput) -> bytes:
    _warn_of_layout(source)
    return f"{exact_text(to_stim_circuit(source))}\n".encode()


def _qasm(source: StateInput) -> bytes:
    steps = source.program(()).steps if isinstance(source, CircuitInput) else ()
    if any(type(step) in (Noise, Spoil) for step in each_once(steps)):
        raise StabmatError("OpenQASM cannot hold its noise.", cure="Write a .qpy or a .stim file.")
    circuit = to_qiskit_circuit(source)
    if any(circuit.metadata.get(name) for name in ("detectors", "observables")):
        warn(
            "OpenQASM has no detectors or observables, so they are left out. A .qpy file has them."
        )
    _warn_of_layout(source)
    try:
        return str(qasm3.dumps(circuit)).encode()
    except QiskitError as error:
        cause = f"Qiskit cannot write it as OpenQASM: {error.message}"
        raise StabmatError(cause, cure="Write a .qpy file.") from None


def _qpy(source: StateInput) -> bytes:
    circuit = to_qiskit_circuit(source)
    for position, item in enumerate(circuit.data):
        if hasattr(item.operation, "_quantum_error"):  # QPY would drop each term under 1e-8.
            circuit.data[position] = item.replace(operation=as_kraus(item.operation))
    qpy.dump(circuit, stream := io.BytesIO())
    return stream.getvalue()


def _warn_of_layout(source: StateInput) -> None:
    if layout_of(source.source):
        warn("The circuit is written on its physical qubits. Only a .qpy file keeps its layout.")


WRITERS: dict[str, Callable[[StateInput], bytes]] = {".stim": _stim, ".qasm": _qasm, ".qpy": _qpy}
