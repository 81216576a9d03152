"""The wrappers of other libraries' objects. A library is imported only for an object of its own."""

from typing import Any, cast

from .circuit_inputs import CircuitInput
from .wrappers import StateInput


def foreign_adapter(source: object) -> type[StateInput] | None:
    """Return the class that reads an object of Qiskit, Stim or Cirq, if there is one."""
    libraries = {str(kind.__module__).partition(".")[0] for kind in type(source).__mro__}
    if "qiskit" in libraries:
        from .qiskit.objects import ADAPTERS
    elif "stim" in libraries:
        from .stim.objects import ADAPTERS
    elif "cirq" in libraries:
        from .cirq.objects import ADAPTERS
    else:
        return None
    return next((adapter for kind, adapter in ADAPTERS.items() if isinstance(source, kind)), None)


def restored(form: str, source: Any) -> CircuitInput:
    """Wrap a circuit again, given what :meth:`.CircuitInput.stored` returned."""
    if form != "object":
        import stim

        source = stim.Circuit(source) if form == "stim" else stim.DetectorErrorModel(source)
    adapter = foreign_adapter(source)
    return cast(type[CircuitInput], adapter)(source)
