"""A backend for Qiskit that samples Clifford circuits at any width. Importing this loads Qiskit."""

from __future__ import annotations

import uuid
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from qiskit import circuit as qc
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.primitives.containers.bindings_array import BindingsArray
from qiskit.providers import BackendV2, JobStatus, JobV1, Options
from qiskit.result import Result
from qiskit.transpiler import Target

from . import __version__
from .adapters.qiskit.gates.standard_gates import FIXED_CLIFFORDS
from .adapters.qiskit.jobs import Work
from .adapters.qiskit.programs.pubs import sample
from .api.running import Noise, for_each, from_backend
from .errors import StabmatError
from .gf2.bits import Bits
from .keywords import Twirl, check_count
from .lazy import aer, qi
from .machine.memory import require
from .machine.progress import tracked

__all__ = ["StabmatSimulator"]

_WIDTH = 10_000  # What the transpiler is told. A wider circuit runs too.
_CLASSIFIED = 2
_COUNTED_AT_ONCE = 1 << 16
_BYTES_OF_A_COUNT = 128  # Apart from the digits of its name.
_OF_ANY_WIDTH = {
    "if_else": qc.IfElseOp,
    "switch_case": qc.SwitchCaseOp,
    "for_loop": qc.ForLoopOp,
    "box": qc.BoxOp,
    "store": qc.Store,
    **dict.fromkeys(["quantum_channel", "kraus", "roerror"], qc.Instruction),
}


class StabmatSimulator(BackendV2):  # type: ignore[misc]
    """A simulator that samples as :class:`~.primitives.SamplerV2` does. See :doc:`/primitives`.

    Args:
        noise_model: What :func:`~qiskit_stabmat.with_noise` takes, or None. The basis gates of a
            ``NoiseModel`` are the target's.
        twirl: As for :func:`~qiskit_stabmat.with_noise`.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_stabmat.providers import StabmatSimulator
        >>> circuit = QuantumCircuit(2)
        >>> _ = circuit.x(1), circuit.measure_all()
        >>> StabmatSimulator().run(circuit, shots=10).result().get_counts()
        {'10': 10}
    """

    def __init__(
        self,
        noise_model: aer.NoiseModel | Mapping[str, qi.PauliLindbladMap] | None = None,
        *,
        twirl: Twirl = False,
    ) -> None:
        self._noise = Noise.checked(noise_model, twirl)
        super().__init__(name="stabmat_simulator", backend_version=__version__)
        self._own_target = _target(getattr(noise_model, "basis_gates", None))

    @classmethod
    def from_backend(cls, backend: BackendV2, **keywords: Any) -> StabmatSimulator:
        """Return a simulator with a backend's target and noise, by default adapted."""
        simulator = from_backend(cls, backend, keywords)
        simulator._own_target = backend.target
        return simulator

    @property
    def target(self) -> Target:
        """What the transpiler aims at."""
        return self._own_target

    @property
    def max_circuits(self) -> None:
        """None, as a job may have any number of circuits."""
        return None

    @classmethod
    def _default_options(cls) -> Options:
        # qiskit-experiments always passes meas_level.
        return Options(shots=1024, memory=False, seed_simulator=None, meas_level=_CLASSIFIED)

    def run(
        self,
        circuits: qc.QuantumCircuit | Iterable[qc.QuantumCircuit],
        shots: int | None = None,
        memory: bool | None = None,
        seed_simulator: int | None = None,
        **options: Any,
    ) -> JobV1:
        """Start a job. An option that is not given has the value in ``options``.

        Args:
            circuits: One circuit or several, with no free parameters.
            shots: How often each runs; 1024 at first.
            memory: Whether the result also lists each shot.
            seed_simulator: The seed of the whole job.
            **options: Only ``meas_level=2``, which changes nothing.

        Raises:
            StabmatError: An option is unknown.
        """
        if unknown := sorted(options.keys() - self.options.keys()):
            raise StabmatError(
                f"StabmatSimulator has no option {unknown[0]!r}.",
                cure="It has shots, memory and seed_simulator. Give noise to its constructor.",
            )
        given = {"shots": shots, "memory": memory, "seed_simulator": seed_simulator, **options}
        chosen = {**self.options, **{k: v for k, v in given.items() if v is not None}}
        if chosen["meas_level"] != _CLASSIFIED:
            raise StabmatError(
                "A simulator of bits has no other meas_level than 2.", cure="Omit it."
            )
        if not check_count("shots", chosen["shots"]):
            raise StabmatError("shots must be at least 1, got 0.")
        is_one = isinstance(circuits, qc.QuantumCircuit) or not isinstance(circuits, Iterable)
        listed: list[Any] = [circuits] if is_one else list(circuits)
        for circuit in listed:
            if not isinstance(circuit, qc.QuantumCircuit):
                kind = type(circuit).__name__
                raise TypeError(f"Got {kind}. Pass a QuantumCircuit, as to_qiskit_circuit gives.")
            if circuit.num_parameters:
                cure = "Bind them with assign_parameters, or give SamplerV2 their values."
                raise StabmatError(f"The circuit {circuit.name!r} has free parameters.", cure=cure)
        rng = np.random.default_rng(chosen["seed_simulator"])
        one = partial(_experiment, self._noise.frozen(), chosen["shots"], chosen["memory"], rng)
        return _Job(self, partial(for_each, "circuit", one, [circuit.copy() for circuit in listed]))


def _target(basis_gates: Iterable[str] | None) -> Target:
    target, standard = Target(num_qubits=_WIDTH), get_standard_gate_name_mapping()
    gates = {*FIXED_CLIFFORDS, "rz"} if basis_gates is None else set(basis_gates)
    for name in sorted((gates | {"measure", "reset", "delay"}) & standard.keys()):
        target.add_instruction(standard[name])
    for name, kind in _OF_ANY_WIDTH.items():
        target.add_instruction(kind, name=name)
    return target


def _experiment(
    noise: Noise, shots: int, has_memory: bool, rng: np.random.Generator, circuit: qc.QuantumCircuit
) -> dict[str, Any]:
    all_bits = range(circuit.num_clbits)
    (rows,) = sample(noise.points(circuit, BindingsArray()), [all_bits], shots, rng)
    data = _counted(rows, has_memory) if all_bits else {}
    header = {
        "name": circuit.name,
        "n_qubits": circuit.num_qubits,
        "memory_slots": circuit.num_clbits,
        "creg_sizes": [[register.name, register.size] for register in circuit.cregs],
        "metadata": circuit.metadata,
    }
    return {"shots": shots, "success": True, "status": "DONE", "data": data, "header": header}


def _counted(rows: Bits, has_memory: bool) -> dict[str, Any]:
    """Count packed shots by their hexadecimal names, a few at a time."""
    shots = rows.view(f"V{rows.shape[1]}").reshape(-1)
    counts: Counter[str] = Counter()
    listed: list[str] = []
    for start in tracked(range(0, len(shots), _COUNTED_AT_ONCE), "Counting"):
        held = len(counts) * (_BYTES_OF_A_COUNT + 2 * rows.shape[1]) + 8 * len(listed)
        require(held, cure="That is for the counts. SamplerV2 keeps its shots packed.")
        some = shots[start : start + _COUNTED_AT_ONCE].tolist()
        name_of = {shot: hex(int.from_bytes(shot, "big")) for shot in set(some)}
        names = list(map(name_of.__getitem__, some))
        counts.update(names)
        if has_memory:
            listed += names
    return {"counts": dict(counts), "memory": listed} if has_memory else {"counts": dict(counts)}


class _Job(JobV1):  # type: ignore[misc]
    """A job of the simulator, which has started."""

    def __init__(self, backend: StabmatSimulator, experiments: Any) -> None:
        super().__init__(backend, str(uuid.uuid4()))
        fields = {"backend_name": backend.name, "backend_version": backend.backend_version}
        fields |= {"job_id": self.job_id(), "success": True, "status": "COMPLETED"}
        self._work = Work(lambda: Result.from_dict(fields | {"results": experiments()}))

    def submit(self) -> None:
        """Do nothing more."""

    def result(self, timeout: float | None = None) -> Result:
        """Wait for the result."""
        return self._work.result(timeout)

    def status(self) -> JobStatus:
        """Tell how far it is."""
        return self._work.status()

    def cancel(self) -> bool:
        """Stop it, and tell whether that came in time."""
        return self._work.cancel()
