"""Qiskit's Estimator and Sampler for wide Clifford circuits. Importing this loads Qiskit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from qiskit.primitives import (
    BaseEstimatorV2,
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    PubResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.bindings_array import BindingsArray
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers import BackendV2

from .adapters.qiskit.jobs import Job
from .adapters.qiskit.programs.pubs import evaluate, sample
from .api.running import Noise, for_each, from_backend
from .errors import warn
from .keywords import Twirl
from .lazy import aer, qi, qp

__all__ = ["EstimatorV2", "SamplerV2"]


class EstimatorV2(BaseEstimatorV2):  # type: ignore[misc]
    """Exact expectation values of Clifford circuits, with or without noise. See :doc:`/primitives`.

    Each circuit is read once, and all its observables at all its points take one pass. A point at
    which it is no Clifford is an error.

    Args:
        noise_model: What :func:`with_noise` takes, or None. A job takes it as it is at its start.
        twirl: As for :func:`with_noise`. Each result's metadata repeats it.
        default_precision: The standard deviation of the Gaussian noise that is added to each value,
            as in ``StatevectorEstimator``. With 0 there is none.
        seed: The seed or the generator for that noise.

    Example:
        >>> from qiskit.circuit import Parameter, QuantumCircuit
        >>> from qiskit_stabmat.primitives import EstimatorV2
        >>> circuit = QuantumCircuit(1)
        >>> _ = circuit.ry(Parameter("angle"), 0)
        >>> points = np.pi / 2 * np.arange(4)[:, None]
        >>> EstimatorV2().run([(circuit, [["Z"], ["X"]], points)]).result()[0].data.evs
        array([[ 1.,  0., -1.,  0.],
               [ 0.,  1.,  0., -1.]])
    """

    def __init__(
        self,
        noise_model: aer.NoiseModel | Mapping[str, qi.PauliLindbladMap] | None = None,
        *,
        twirl: Twirl = False,
        default_precision: float = 0.0,
        seed: np.random.Generator | int | None = None,
    ) -> None:
        self._noise = Noise.checked(noise_model, twirl)
        self._default_precision, self._seed = default_precision, seed

    @classmethod
    def from_backend(cls, backend: BackendV2, **keywords: Any) -> EstimatorV2:
        """Return an Estimator with the noise of a backend, and by default the adapted twirl.

        That is the model that a simulator runs with, or else Aer's model of a device.
        """
        return from_backend(cls, backend, keywords)

    @property
    def default_precision(self) -> float:
        """The precision of a PUB that states none."""
        return self._default_precision

    @property
    def seed(self) -> np.random.Generator | int | None:
        """The seed or the generator."""
        return self._seed

    def run(
        self, pubs: Iterable[qp.EstimatorPubLike], *, precision: float | None = None
    ) -> PrimitiveJob[PrimitiveResult[PubResult]]:
        """Start a job with one result for each PUB."""
        if precision is None:
            precision = self._default_precision
        coerced = [EstimatorPub.coerce(pub, precision) for pub in pubs]
        frozen = [
            EstimatorPub(pub.circuit.copy(), pub.observables, _points(pub), pub.precision, False)
            for pub in coerced
        ]
        return _start(partial(self._result, self._noise.frozen()), frozen)

    def _result(self, noise: Noise, pub: EstimatorPub) -> PubResult:
        values = evaluate(noise.points(pub.circuit, pub.parameter_values), pub.observables)
        if pub.precision:
            values = np.asarray(np.random.default_rng(self._seed).normal(values, pub.precision))
        metadata = {
            "target_precision": pub.precision,
            "circuit_metadata": pub.circuit.metadata,
            "twirl": noise.twirl if noise.model is not None else False,
        }
        data = DataBin(evs=values, stds=np.zeros_like(values), shape=values.shape)
        return PubResult(data, metadata=metadata)


class SamplerV2(BaseSamplerV2):  # type: ignore[misc]
    """Shots of Clifford circuits at Stim's speed, with or without noise. See :doc:`/primitives`.

    A circuit may have any feedback. A point at which it is no Clifford is an error.

    Args:
        noise_model: What :func:`with_noise` takes, or None. A job takes it as it is at its start.
        twirl: As for :func:`with_noise`. With noise, each result's metadata repeats it.
        default_shots: The shots of a PUB that states none.
        seed: As in ``StatevectorSampler``, a number seeds each point alike, and a generator goes on
            from one to the next.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_stabmat.primitives import SamplerV2
        >>> ghz = QuantumCircuit(500)
        >>> _ = ghz.h(0), ghz.cx(0, range(1, 500)), ghz.measure_all()
        >>> shots = SamplerV2(seed=1).run([ghz]).result()[0].data.meas
        >>> np.unique(shots.bitcount()).tolist()
        [0, 500]
    """

    def __init__(
        self,
        noise_model: aer.NoiseModel | Mapping[str, qi.PauliLindbladMap] | None = None,
        *,
        twirl: Twirl = False,
        default_shots: int = 1024,
        seed: np.random.Generator | int | None = None,
    ) -> None:
        self._noise = Noise.checked(noise_model, twirl)
        self._default_shots, self._seed = default_shots, seed

    @classmethod
    def from_backend(cls, backend: BackendV2, **keywords: Any) -> SamplerV2:
        """Return a Sampler with the noise of a backend, as the Estimator's does."""
        return from_backend(cls, backend, keywords)

    @property
    def default_shots(self) -> int:
        """The shots of a PUB that states none."""
        return self._default_shots

    @property
    def seed(self) -> np.random.Generator | int | None:
        """The seed or the generator."""
        return self._seed

    def run(
        self, pubs: Iterable[qp.SamplerPubLike], *, shots: int | None = None
    ) -> PrimitiveJob[PrimitiveResult[SamplerPubResult]]:
        """Start a job with one result for each PUB."""
        coerced = [
            SamplerPub.coerce(pub, self._default_shots if shots is None else shots) for pub in pubs
        ]
        if not all(pub.circuit.cregs for pub in coerced):
            warn("A circuit has no classical register, so its result is empty. Add measurements.")
        frozen = [SamplerPub(pub.circuit.copy(), _points(pub), pub.shots, False) for pub in coerced]
        return _start(partial(self._result, self._noise.frozen()), frozen)

    def _result(self, noise: Noise, pub: SamplerPub) -> SamplerPubResult:
        circuit = pub.circuit
        number_of = {clbit: number for number, clbit in enumerate(circuit.clbits)}
        registers = [[number_of[clbit] for clbit in register] for register in circuit.cregs]
        arrays = sample(
            noise.points(circuit, pub.parameter_values), registers, pub.shots, self._seed
        )
        data = {r.name: BitArray(a, r.size) for r, a in zip(circuit.cregs, arrays, strict=True)}
        metadata = {"shots": pub.shots, "circuit_metadata": circuit.metadata}
        if noise.model is not None:
            metadata["twirl"] = noise.twirl
        return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata=metadata)


def _points(pub: EstimatorPub | SamplerPub) -> BindingsArray:
    """Copy the values of a PUB's parameters, which may be the caller's own array."""
    values = pub.parameter_values
    if not values.data:
        return values
    return BindingsArray(
        {names: array.copy() for names, array in values.data.items()}, values.shape
    )


def _start(result_of: Callable[[Any], PubResult], pubs: list[Any]) -> Job:
    return Job(lambda: PrimitiveResult(for_each("PUB", result_of, pubs), metadata={"version": 2}))
