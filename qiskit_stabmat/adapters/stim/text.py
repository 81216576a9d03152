"""A ``stim.Circuit`` as text. Stim's own text and pickles keep only six digits of a rate."""

import re

import stim

_ARGUMENTS = re.compile(r"^(\w+(?:\[[^\]]*\])?)\([^)]*\)")  # They follow a name and a tag.


def outer_lines(text: str) -> list[str]:
    """Return one line for each item of a circuit. A block has only its REPEAT line."""
    return [line for line in text.split("\n") if line[:1] not in " }"]


def is_spelled_exactly(circuit: stim.Circuit, text: str) -> bool:
    """Tell whether a text gives back the circuit."""
    try:
        return bool(stim.Circuit(text) == circuit)
    except ValueError:  # Rounded probabilities may add up to over 1.
        return False


def exact_text(circuit: stim.Circuit) -> str:
    """Write a circuit with all the digits of its arguments."""
    if is_spelled_exactly(circuit, text := str(circuit)):
        return text
    lines = []
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            lines += [f"REPEAT {item.repeat_count} {{", exact_text(item.body_copy()), "}"]
        else:
            digits = ", ".join(map(repr, item.gate_args_copy()))
            lines.append(_ARGUMENTS.sub(rf"\1({digits})", str(item)))
    return "\n".join(lines)
