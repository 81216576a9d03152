"""What the Estimator, the Sampler and the simulator share."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from qiskit.providers import BackendV2

from ..adapters.qiskit.programs.pubs import Points
from ..errors import StabmatError, serving
from ..extras import import_extra
from ..keywords import Twirl, check_twirl
from ..machine.progress import checkpoint
from .noise_models import check_model, with_noise

_NEAREST_CLIFFORD = (
    "For the nearest Clifford circuit, run the pass ConvertISAToClifford of qiskit-ibm-runtime"
)
Made = TypeVar("Made")


class Noise(NamedTuple):
    """A ``NoiseModel``, learned noise or None, and how to approximate it."""

    model: Any
    twirl: Twirl

    @classmethod
    def checked(cls, model: Any, twirl: object) -> Noise:
        """Check a constructor's arguments."""
        if model is not None:
            check_model(model)
        return cls(model, check_twirl(twirl))

    def frozen(self) -> Noise:
        """Return a copy that later changes to the model do not reach."""
        if self.model is None:
            return self
        if isinstance(self.model, Mapping):
            return Noise({ref: copy.copy(each) for ref, each in self.model.items()}, self.twirl)
        from ..adapters.qiskit.noise.devices import snapshot

        return Noise(snapshot(self.model), self.twirl)

    def points(self, circuit: Any, bindings: Any) -> Points:
        """Read a circuit with this noise, for some values of its parameters."""
        if isinstance(self.model, Mapping):
            return Points(
                with_noise(circuit, self.model, twirl=self.twirl), None, self.twirl, bindings
            )
        return Points(circuit, self.model, self.twirl, bindings)


def from_backend(kind: Callable[..., Made], backend: BackendV2, keywords: dict[str, Any]) -> Made:
    """Call a constructor with the noise of a backend, and by default the adapted twirl."""
    if not isinstance(backend, BackendV2):
        raise TypeError(
            f"Got {type(backend).__name__}. Pass a BackendV2, or give a NoiseModel to the "
            "constructor."
        )
    if isinstance(own := getattr(backend, "_noise", None), Noise):
        return kind(own.model, **{"twirl": own.twirl, **keywords})
    keywords = {"twirl": "adapted", **keywords}
    with warnings.catch_warnings():  # Building the model takes seconds, so try the keywords first.
        warnings.simplefilter("ignore")
        kind(None, **keywords)
    import_extra("qiskit_aer.noise", "aer")
    from ..adapters.qiskit.noise.devices import model_of

    return kind(model_of(backend), **keywords)


@serving(_NEAREST_CLIFFORD)
def for_each(what: str, result_of: Callable[[Any], Made], items: Sequence[Any]) -> list[Made]:
    """Return the result of each PUB or circuit. An error says which one it is about."""
    results = []
    for number, item in enumerate(items):
        checkpoint()
        try:
            results.append(result_of(item))
        except StabmatError as error:
            raise error.within(f"{what} {number}") from None
    return results
