"""Qiskit's Estimator, exact at any width for Clifford circuits. Importing this loads Qiskit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit.primitives import BaseEstimatorV2, DataBin, PrimitiveJob, PrimitiveResult, PubResult
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.providers import BackendV2

from .adapters.qiskit.pubs import evaluate
from .api.noise_models import check_model, with_noise
from .errors import StabmatError
from .extras import import_extra
from .keywords import Twirl, check_twirl

if TYPE_CHECKING:
    from qiskit.primitives import EstimatorPubLike
    from qiskit.quantum_info import PauliLindbladMap
    from qiskit_aer.noise import NoiseModel

__all__ = ["EstimatorV2"]


class EstimatorV2(BaseEstimatorV2):  # type: ignore[misc]
    """Exact expectation values of Clifford circuits, with or without noise. See :doc:`/estimator`.

    Each circuit is read once, and all its observables at all its points take one pass. A point at
    which it is no Clifford is an error.

    Args:
        noise_model: What :func:`with_noise` takes, or None. It is read when a job runs.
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
        noise_model: NoiseModel | Mapping[str, PauliLindbladMap] | None = None,
        *,
        twirl: Twirl = False,
        default_precision: float = 0.0,
        seed: np.random.Generator | int | None = None,
    ) -> None:
        if noise_model is not None:
            check_model(noise_model)
        self._noise_model, self._twirl = noise_model, check_twirl(twirl)
        self._default_precision, self._seed = default_precision, seed

    @classmethod
    def from_backend(cls, backend: BackendV2, **keywords: Any) -> EstimatorV2:
        """Return an Estimator with Aer's model of a backend, and by default the adapted twirl."""
        if not isinstance(backend, BackendV2):
            kind = type(backend).__name__
            raise TypeError(f"Got {kind}. Pass a BackendV2, or give a NoiseModel to EstimatorV2().")
        model = import_extra("qiskit_aer.noise", "aer").NoiseModel.from_backend(backend)
        return cls(model, **{"twirl": "adapted", **keywords})

    @property
    def default_precision(self) -> float:
        """The precision of a PUB that states none."""
        return self._default_precision

    @property
    def seed(self) -> np.random.Generator | int | None:
        """The seed or the generator."""
        return self._seed

    def run(
        self, pubs: Iterable[EstimatorPubLike], *, precision: float | None = None
    ) -> PrimitiveJob[PrimitiveResult[PubResult]]:
        """Start a job with one result for each PUB."""
        if precision is None:
            precision = self._default_precision
        job = PrimitiveJob(self._run, [EstimatorPub.coerce(pub, precision) for pub in pubs])
        job._submit()
        return job

    def _run(self, pubs: list[EstimatorPub]) -> PrimitiveResult[PubResult]:
        results = []
        for number, pub in enumerate(pubs):
            try:
                results.append(self._result(pub))
            except StabmatError as error:
                raise error.within(f"PUB {number}") from None
        return PrimitiveResult(results, metadata={"version": 2})

    def _result(self, pub: EstimatorPub) -> PubResult:
        circuit, model = pub.circuit, self._noise_model
        if isinstance(model, Mapping):
            circuit, model = with_noise(circuit, model, twirl=self._twirl), None
        values = evaluate(circuit, pub.observables, pub.parameter_values, model, self._twirl)
        if pub.precision:
            values = np.asarray(np.random.default_rng(self._seed).normal(values, pub.precision))
        metadata = {
            "target_precision": pub.precision,
            "circuit_metadata": pub.circuit.metadata,
            "twirl": self._twirl if self._noise_model is not None else False,
        }
        data = DataBin(evs=values, stds=np.zeros_like(values), shape=values.shape)
        return PubResult(data, metadata=metadata)
