"""The shape of the package."""

import ast
import re
from importlib.metadata import requires
from pathlib import Path

import qiskit_stabmat as sm

from .oracles import run_python

ROOT = Path(__file__).parent.parent
PACKAGE = Path(sm.__file__).parent


def test_importing_loads_no_other_library():
    result = run_python(
        "-c",
        "import sys, qiskit_stabmat as sm\n"
        "sm.to_vector(['XX', 'ZZ'])\n"
        "print(sorted({'qiskit', 'stim', 'cirq', 'dask', 'scipy', 'tqdm'} & set(sys.modules)))",
    )
    assert result.stdout == "[]\n"


def test_imports_point_one_way():
    table = (ROOT / "docs/how-it-works.md").read_text("utf-8").split("## Modules")[1]
    layers = re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE)
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        if parts[0].startswith("__"):
            continue
        rank = layers.index(parts[0])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                names = [node.module] if node.module else [alias.name for alias in node.names]
                for name in set(names) - {"__version__"}:
                    assert layers.index(name.split(".")[0]) < rank, (path, name)


def test_ci_pins_the_declared_lower_bounds():
    pins = re.findall(r"^(\w+)==(.*)$", (ROOT / ".ci/lowest.txt").read_text(), re.MULTILINE)
    assert len(pins) == 3
    for name, version in pins:
        (declared,) = (line for line in requires("qiskit-stabmat") if re.match(f"{name}[<>]", line))
        bound = re.search(r">=([\d.]+)", declared)[1]
        assert version == bound + ".0" * (2 - bound.count("."))
