"""Stim's tags. They mean nothing to Stim, but other simulators read gates and noise from them."""

import stim

from ...errors import warn
from .circuits import ANNOTATIONS


def warn_of_tags(circuit: stim.Circuit) -> None:
    """Name the first tag on a gate or a channel, if there is one."""
    if circuit.without_tags() != circuit and (item := _first_tagged(circuit)) is not None:
        warn(
            f"The circuit has {item.name}[{item.tag}]. Tags are ignored, as in Stim, so it is read "
            f"as plain {item.name}. If that is meant, remove the tags, as without_tags() does."
        )


def _first_tagged(circuit: stim.Circuit) -> stim.CircuitInstruction | None:
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            if (inner := _first_tagged(item.body_copy())) is not None:
                return inner
        elif item.tag and item.name not in ANNOTATIONS and item.name != "MPAD":
            return item
    return None
