"""Every example in the README, the docs and the docstrings."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest
import qiskit
import stim

import qiskit_stabmat as sm
from qiskit_stabmat import limits
from qiskit_stabmat.cli import main

ROOT = Path(__file__).parent.parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if ">>>" in page.read_text("utf-8")
]
DOCSTRINGS = [
    test
    for module in pkgutil.walk_packages(sm.__path__, "qiskit_stabmat.")
    for test in doctest.DocTestFinder().find(
        importlib.import_module(module.name), globs={"sm": sm, "np": np, "stim": stim}
    )
    if test.examples
]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("test", DOCSTRINGS, ids=lambda test: test.name)
def test_docstrings(test):
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page):
    if page.name == "interop.md" and qiskit.__version__.startswith("2.0."):
        pytest.skip("The resets of its fake backend have no duration, so nothing schedules them.")
    assert doctest.testfile(str(page), False, optionflags=FLAGS, encoding="utf-8").failed == 0


def test_the_command_line_page(capfd):
    """There, `cat` shows a file that later commands use, so here it writes the file."""
    text = (ROOT / "docs/command-line.md").read_text("utf-8")
    steps = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", text, re.MULTILINE)
    assert len(steps) > 5
    for command, shown in steps:
        program, *arguments = command.split()
        if program == "cat":
            Path(arguments[0]).write_text(shown)
        else:
            main(arguments)
            assert capfd.readouterr() == (shown, "")


def test_the_reference_lists_every_public_name():
    page = (ROOT / "docs/reference.md").read_text("utf-8")
    public = set(sm.__all__) - {"qudit", "reference"}
    for module in ("primitives", "providers", "qudit", "reference"):
        names = importlib.import_module(f"qiskit_stabmat.{module}").__all__
        public |= {f"{module}.{name}" for name in names}
    assert sorted(re.findall(r"^   ([\w.]+)$", page, re.MULTILINE)) == sorted(public)


def test_the_page_of_limits_states_those_in_force():
    page = (ROOT / "docs/limits.md").read_text("utf-8")
    for figure in (
        f"{limits.NESTING} levels",
        f"{limits.QUBITS:,}",
        f"{limits.FILE_BYTES >> 20} MiB",
        f"{limits.OPERATIONS:,}",
        f"{limits.EXPRESSION_OPERATORS:,}",
    ):
        assert f"| {figure} |" in page
    assert f"{limits.SWEEP_WORK:,} additions" in page
