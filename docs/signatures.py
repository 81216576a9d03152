"""A Sphinx extension: signatures with their types as the source writes them, and links for those.

Evaluated annotations would spell out each alias such as ``StateLike``, so these come from the text.
"""

from __future__ import annotations

import ast
import inspect
import re
import textwrap
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, Union, get_origin

from docutils import nodes

import qiskit_stabmat as sm
from qiskit_stabmat.adapters import kinds

_MADE_BY_FUNCTIONS = (sm.Process, sm.Postselected, sm.Report, sm.ExactValue)
_PREFIXES = {
    "aer": "~qiskit_aer.noise",
    "da": "dask.array",
    "np": "numpy",
    "qc": "~qiskit.circuit",
    "qi": "~qiskit.quantum_info",
    "qo": "~qiskit.primitives",
    "qp": "~qiskit.primitives",
    "sm": "~qiskit_stabmat",
    "sp": "~scipy.sparse",
    "spla": "~scipy.sparse.linalg",
}
_SPELLED_OUT = {
    "Bits": "NDArray[bool]",
    "Dense": "NDArray[complex]",
    "Outcomes": "list[~qiskit_stabmat.OutcomeLike]",
    "Reals": "NDArray[float]",
}
# A build has no network, so links follow each site's pattern and not its inventory.
_SITES = {
    "cirq.": "https://quantumai.google/reference/python/cirq/{last}",
    "qiskit.": "https://quantum.cloud.ibm.com/docs/api/qiskit/{name}",
    "qiskit_aer.": "https://qiskit.github.io/qiskit-aer/stubs/{name}.html",
    "scipy.": "https://docs.scipy.org/doc/scipy/reference/generated/{name}.html",
    "stim.": "https://github.com/quantumlib/Stim/blob/main/doc/python_api_reference_vDev.md#{name}",
}


def _linked(annotation: str, scope: dict[str, Any]) -> str:
    """Write each name in a type so that Sphinx finds its page."""

    def in_full(match: re.Match[str]) -> str:
        name = match[0]
        first, dot, rest = name.partition(".")
        value = scope.get(name)
        home = getattr(value, "__module__", "") if inspect.isclass(value) else ""
        if "qudit" in [*name.split("."), *home.split(".")]:
            return f"qiskit_stabmat.qudit.{name.rpartition('.')[2]}"
        if dot:
            return f"{_PREFIXES.get(first, first)}.{rest}"
        if name in sm.__all__ or (name.endswith("Like") and hasattr(kinds, name)):
            return f"~qiskit_stabmat.{name}"
        if get_origin(value) in (Literal, Union) and not name.endswith("Like"):
            return re.sub(r"typing\.", "", str(value))
        return _SPELLED_OUT.get(name, name)

    return re.sub(r"(?<!['\w.])[A-Za-z_][\w.]*", in_full, annotation)


def _signature(app: Any, what: str, name: str, item: Any, *_: Any) -> tuple[str, str] | None:
    """Return the arguments and the result of a function, a method or a constructor."""
    is_class = inspect.isclass(item)
    if is_class and (item in _MADE_BY_FUNCTIONS or issubclass(item, sm.StabmatError)):
        return "", ""
    function = inspect.unwrap(item.__init__ if is_class else getattr(item, "__func__", item))
    if not inspect.isfunction(function) or not Path(function.__code__.co_filename).is_file():
        return None
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    assert isinstance(definition, ast.FunctionDef)

    def linked(annotation: ast.expr) -> str:
        return _linked(ast.unparse(annotation), function.__globals__)

    arguments = definition.args
    arguments.args = [a for a in arguments.args if a.arg not in ("self", "cls")]
    for node in ast.walk(arguments):
        if isinstance(node, ast.arg) and node.annotation:
            node.annotation = ast.Name(linked(node.annotation))
    result = linked(definition.returns) if definition.returns and not is_class else ""
    return f"({ast.unparse(arguments)})", result


def _write_aliases(app: Any) -> None:
    """Write the page of the aliases, from their text and their docstrings."""
    lines = ["Types of arguments", "==================", "", ".. currentmodule:: qiskit_stabmat"]
    lines += ["", "These names stand in the signatures. :doc:`/inputs` has more on each input."]
    for statement, after in pairwise(ast.parse(inspect.getsource(kinds)).body):
        if isinstance(statement, ast.AnnAssign) and statement.value and isinstance(after, ast.Expr):
            members = _linked(ast.literal_eval(statement.value), {})
            lines += ["", f".. py:type:: {ast.unparse(statement.target)}"]
            lines += [f"   :canonical: {members}", ""]
            lines.append(textwrap.indent(ast.literal_eval(after.value), "   "))
    page = Path(app.srcdir, "stubs", "types.rst")
    page.parent.mkdir(exist_ok=True)
    page.write_text("\n".join(lines) + "\n", "utf-8")


def _outside_link(app: Any, environment: Any, node: Any, text: Any) -> Any:
    """Link a class of another library to its own reference."""
    name = node["reftarget"]
    for start, pattern in _SITES.items():
        if name.startswith(start) and not name.endswith("Like"):
            address = pattern.format(name=name, last=name.removeprefix(start))
            return nodes.reference("", "", text, internal=False, refuri=address)
    return None


def _defining_module(app: Any, module: str, name: str) -> str | None:
    """Find the source of the classes whose ``__module__`` is the package, for their pickles."""
    item = getattr(sm, name.partition(".")[0], None) if module == sm.__name__ else None
    if inspect.isclass(item) and item.__module__ == sm.__name__:
        methods = filter(inspect.isfunction, vars(item).values())
        return next((method.__module__ for method in methods), sm.errors.__name__)
    return None


def setup(app: Any) -> None:
    """Register the handlers."""
    app.connect("builder-inited", _write_aliases)
    app.connect("autodoc-process-signature", _signature)
    app.connect("missing-reference", _outside_link)
    app.connect("viewcode-follow-imported", _defining_module)
