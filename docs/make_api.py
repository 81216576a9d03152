"""Write docs/api.md from the docstrings."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import qiskit_stabmat as sm

SECTIONS = {
    "Compact to dense": "to_vector to_matrix to_statevector to_operator to_vectors to_matrices "
    "apply_pauli TableauArray apply_clifford to_linear_operator all_cliffords all_states "
    "random_cliffords to_columns to_rows",
    "Compact formats": "CheckMatrix Tableau QuadraticForm to_check_matrix to_tableau "
    "to_quadratic_form",
    "Parts of a state": "to_density_matrix amplitude overlap entropy logical_basis ExactValue",
    "Dense to compact": "from_vector from_matrix is_stabilizer_state is_clifford cross_check "
    "Report",
    "Beyond memory": "save_vector save_matrix to_dask_vector to_dask_matrix to_sparse",
    "The drop-in": "patch unpatch patched is_patched",
    "Errors": "StabmatError NotStabilizerError NotCliffordError TooLargeError",
    "Qudits": " ".join(f"qudit.{name}" for name in sm.qudit.__all__),
    "The paper's algorithms": " ".join(f"reference.{name}" for name in sm.reference.__all__),
}


def signature(value: Any) -> str:
    """Spell the parameters and their defaults, without the annotations."""
    if isinstance(value, type) and issubclass(value, Exception):
        return ""
    parameters = inspect.signature(value).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return re.sub(r"<class 'numpy\.(\w+)'>", r"np.\1", str(inspect.Signature(bare)))


def markdown(value: Any) -> str:
    """Turn a Google-style docstring into Markdown."""
    parts = re.split(r"^(\w+):\n", inspect.cleandoc(value.__doc__), flags=re.MULTILINE)
    blocks = [parts[0].strip()]
    for title, indented in zip(parts[1::2], parts[2::2], strict=True):
        body = textwrap.dedent(indented).strip()
        if title == "Example":
            blocks.append(f"```pycon\n{body}\n```")
        else:
            blocks += [f"{title}:", re.sub(r"^(\w+):", r"- `\1`:", body, flags=re.MULTILINE)]
    return re.sub(r":\w+:(?=`)|(?<!`)`(?=`(?!`))", "", "\n\n".join(blocks))


def entries(path: str) -> Iterator[str]:
    """Yield the blocks for one public name, and for a class those of its members."""
    value: Any = sm
    for name in path.split("."):
        value = getattr(value, name)
    yield from (f"### `{path}{signature(value)}`", markdown(value))
    for name in dir(value) if isinstance(value, type) else ():
        member = getattr(value, name)
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            yield f"**`.{name}`**: {markdown(member)}"
        elif inspect.isfunction(member) or inspect.ismethod(member):
            yield f"**`.{name}{signature(member)}`**: {markdown(member)}"


def render() -> str:
    """Return the whole page."""
    blocks = [
        "# API reference",
        "Generated from the docstrings by `python docs/make_api.py`. Examples assume\n"
        "`import qiskit_stabmat as sm, numpy as np, stim`. Names not listed here are private.",
    ]
    for title, names in SECTIONS.items():
        blocks += [f"## {title}", *(block for path in names.split() for block in entries(path))]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(render(), encoding="utf-8")
