"""Qiskit's Estimator, exact at any width for Clifford circuits. Importing this loads Qiskit."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from qiskit.primitives import (
    BaseEstimatorV2,
    BindingsArray,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    PubResult,
)
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.providers import BackendV2

from .adapters.qiskit.jobs import Job
from .adapters.qiskit.pubs import evaluate
from .api.noise_models import check_model, with_noise
from .errors import StabmatError, serving
from .extras import import_extra
from .keywords import Twirl, check_twirl
from .machine.progress import checkpoint

if TYPE_CHECKING:
    from qiskit.primitives import EstimatorPubLike
    from qiskit.quantum_info import PauliLindbladMap
    from qiskit_aer.noise import NoiseModel

__all__ = ["EstimatorV2"]

_NEAREST_CLIFFORD = (
    "For the nearest Clifford circuit, run the pass ConvertISAToClifford of qiskit-ibm-runtime"
)
Runner = TypeVar("Runner")


def _from_backend(
    kind: Callable[..., Runner], backend: BackendV2, keywords: dict[str, Any]
) -> Runner:
    if not isinstance(backend, BackendV2):
        raise TypeError(
            f"Got {type(backend).__name__}. Pass a BackendV2, or give a NoiseModel to the "
            "constructor."
        )
    keywords = {"twirl": "adapted", **keywords}
    with warnings.catch_warnings():  # Building the model takes seconds, so try the keywords first.
        warnings.simplefilter("ignore")
        kind(None, **keywords)
    import_extra("qiskit_aer.noise", "aer")
    from .adapters.qiskit.devices import model_of

    return kind(model_of(backend), **keywords)


def _snapshot(model: Any) -> Any:
    if model is None:
        return None
    import_extra("qiskit_aer.noise", "aer")
    from .adapters.qiskit.devices import snapshot

    return snapshot(model)


def _points(pub: Any) -> BindingsArray:
    """Copy the values of a PUB's parameters, which may be the caller's own array."""
    values = pub.parameter_values
    if not values.data:
        return values
    return BindingsArray(
        {names: array.copy() for names, array in values.data.items()}, values.shape
    )


def _results(result_of: Callable[[Any], PubResult], pubs: list[Any]) -> PrimitiveResult[Any]:
    results = []
    for number, pub in enumerate(pubs):
        checkpoint()
        try:
            results.append(result_of(pub))
        except StabmatError as error:
            raise error.within(f"PUB {number}") from None
    return PrimitiveResult(results, metadata={"version": 2})


class EstimatorV2(BaseEstimatorV2):  # type: ignore[misc]
    """Exact expectation values of Clifford circuits, with or without noise. See :doc:`/estimator`.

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
        """Return an Estimator with the noise of a backend, and by default the adapted twirl.

        That is the model that a simulator runs with, or else Aer's model of a device.
        """
        return _from_backend(cls, backend, keywords)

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
        coerced = [EstimatorPub.coerce(pub, precision) for pub in pubs]
        frozen = [
            EstimatorPub(pub.circuit.copy(), pub.observables, _points(pub), pub.precision, False)
            for pub in coerced
        ]
        return Job(partial(_results, partial(self._result, _snapshot(self._noise_model)), frozen))

    @serving(_NEAREST_CLIFFORD)
    def _result(self, model: Any, pub: EstimatorPub) -> PubResult:
        circuit = pub.circuit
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
