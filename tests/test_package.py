"""The shape of the package."""

import ast
import inspect
import re
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.metadata import requires
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
import stim
from qiskit.quantum_info import Clifford, Operator

import qiskit_stabmat as sm
from qiskit_stabmat import primitives, providers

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


def public_functions():
    for module in (sm, sm.qudit, sm.reference, primitives, providers):
        for item in (getattr(module, name) for name in module.__all__):
            members = inspect.getmembers(item) if inspect.isclass(item) else [("", item)]
            for name, member in members:
                function = getattr(member, "fget", getattr(member, "__func__", member))
                is_ours = str(getattr(function, "__module__", "")).startswith("qiskit_stabmat")
                is_public = name == "__init__" or not name.startswith("_")
                if inspect.isfunction(function) and is_ours and is_public:
                    yield function


def test_the_types_of_every_public_function_resolve():
    hints = {function: get_type_hints(function) for function in public_functions()}
    assert len(hints) > 100
    assert {stim.Tableau, Clifford, sm.Process} <= set(get_args(hints[sm.to_matrix]["clifford"]))
    assert hints[sm.to_operator]["return"] is Operator


def test_a_broken_qiskit_is_an_import_error():
    code = """if True:
        import sys, stim, qiskit_stabmat as sm
        sys.modules["qiskit"] = sys.modules["qiskit.quantum_info"] = None
        for call in (sm.to_operator, sm.to_statevector, sm.to_density_matrix, sm.to_channel):
            try:
                call(stim.Tableau(1))
            except ImportError:
                print("named", end=" ")
    """
    assert run_python("-c", code).stdout == "named " * 4


def test_the_types_resolve_without_the_extras():
    result = run_python(
        "-c",
        "import sys, typing, qiskit_stabmat as sm\n"
        "sys.modules.update(dict.fromkeys(['cirq', 'dask', 'qiskit_aer']))\n"
        "typing.get_type_hints(sm.with_noise)\n"
        "print(typing.get_type_hints(sm.to_dask_vector)['return'])",
    )
    assert result.stdout == "<class 'dask.array.Array'>\n"


def imports_of(path):
    """Yield each file of the package that a file imports, within functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
            assert "qiskit_stabmat" not in ast.unparse(node) or path.name == "lazy.py", path
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = [base / alias.name, base]
                files = [f for p in places for f in (p.with_suffix(".py"), p / "__init__.py")]
                yield next(file for file in files if file.exists())


IMPORTS = {path: set(imports_of(path)) for path in PACKAGE.rglob("*.py")}
ARCHITECTURE = (ROOT / "docs/architecture.md").read_text("utf-8")


def folder_of(path):
    return path.relative_to(PACKAGE).with_suffix("").parts[0]


def allowed_imports():
    table = ARCHITECTURE.split("## Folders")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", table, re.MULTILINE)
    return {folder: set(re.findall(r"`(\w+)`", cell)) for folder, cell in rows}


def test_the_imports_have_no_cycle():
    assert PACKAGE / "adapters/items.py" in IMPORTS[PACKAGE / "formats/tableau_array.py"]
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(IMPORTS)


def test_each_folder_imports_just_what_the_architecture_page_says():
    actual = {}
    for path, imported in IMPORTS.items():
        actual.setdefault(folder_of(path), set()).update(map(folder_of, imported))
    shared = {"errors", "extras", "keywords", "lazy", "limits", "__init__"}
    assert allowed_imports() == {
        folder: found - shared - {folder}
        for folder, found in actual.items()
        if not folder.startswith("_")
    }


def test_the_architecture_page_names_each_import_that_points_down():
    rank = {folder: j for j, folder in enumerate(allowed_imports())}
    downward = {
        target.relative_to(PACKAGE).as_posix()
        for path, imported in IMPORTS.items()
        for target in imported
        if rank.get(folder_of(target), 0) > rank.get(folder_of(path), len(rank))
    }
    assert downward == set(re.findall(r"^- .* imports? `(\S+\.py)`", ARCHITECTURE, re.MULTILINE))


def test_only_adapters_and_later_folders_import_other_quantum_libraries():
    folders = list(allowed_imports())
    for path in (p for p in IMPORTS if folder_of(p) in folders[: folders.index("adapters")]):
        code = re.sub(r"if TYPE_CHECKING:\n(    .*\n)+", "", path.read_text("utf-8"))
        assert not re.search(r"^ *(import|from) (qiskit|stim|cirq)\b", code, re.MULTILINE), path


def test_the_tests_mirror_the_package():
    for path in (ROOT / "tests").glob("*/**/test_*.py"):
        assert (
            PACKAGE / path.parent.relative_to(ROOT / "tests") / path.name.removeprefix("test_")
        ).exists(), path


def lines_that_lean_on_precedence(source):
    shifts = (ast.LShift, ast.RShift)
    bitwise = (ast.BitAnd, ast.BitOr, ast.BitXor, *shifts)
    lines = source.encode().split(b"\n")
    for node in ast.walk(ast.parse(source)):
        outer = getattr(node, "op", None)
        for child in ast.iter_child_nodes(node) if type(node) in (ast.BinOp, ast.Compare) else ():
            if not isinstance(child, ast.BinOp):
                continue
            chained = type(outer) is type(child.op) and not isinstance(outer, shifts)
            if chained or not (isinstance(outer, bitwise) or isinstance(child.op, bitwise)):
                continue
            before = lines[child.lineno - 1][: child.col_offset].strip() or lines[child.lineno - 2]
            after = lines[child.end_lineno - 1][child.end_col_offset :] or lines[child.end_lineno]
            if not (before.endswith(b"(") and after.strip().startswith(b")")):
                yield child.lineno


def test_bit_algebra_has_its_parentheses():
    assert list(lines_that_lean_on_precedence("a = (b >> 2) & 1\nc = d >> n + 2\n")) == [2]
    for path in PACKAGE.rglob("*.py"):
        assert not list(lines_that_lean_on_precedence(path.read_text("utf-8"))), path


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("export", "qiskit_clifford"),
        ("runtime.verification", "recognize"),
        ("core.pauli_action", "apply_row"),
        ("core.batch", "expand"),
        ("errors", "StabmatError"),
        ("cli", "main"),
    ],
)
def test_module_paths_that_a_release_documented_still_import(module, name):
    assert callable(getattr(import_module(f"qiskit_stabmat.{module}"), name))


def test_ci_pins_the_declared_lower_bounds():
    pins = re.findall(r"^(\w+)==(\S*)", (ROOT / ".ci/lowest.txt").read_text(), re.MULTILINE)
    assert len(pins) == 5
    for name, version in pins:
        (declared,) = (line for line in requires("qiskit-stabmat") if re.match(f"{name}[<>]", line))
        bound = re.search(r">=([\d.]+)", declared)[1]
        assert version == bound + ".0" * (2 - bound.count("."))
