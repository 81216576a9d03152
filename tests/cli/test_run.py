import os

import pytest

from ..oracles import run_python


def test_run_behaves_like_python(tmp_path):
    (tmp_path / "helper.py").write_text("STATUS = 5")
    (tmp_path / "script.py").write_text(
        "import sys, helper, stim\n"
        "print(__name__, sys.argv[1:], hasattr(stim.Tableau, 'to_operator'))\n"
        "sys.exit(helper.STATUS)"
    )
    result = run_python("-m", "qiskit_stabmat", "run", tmp_path / "script.py", "--", "-h", "x")
    assert (result.returncode, result.stdout) == (5, "__main__ ['--', '-h', 'x'] True\n")


PROGRAM = """
import atexit, sys
def hint(x: int): ...
print(__name__, __file__, __package__, __spec__ and __spec__.name, sys.argv, sys.path[:2])
print(type(__loader__).__name__, hint.__annotations__, sorted(globals()))
atexit.register(lambda: print(sys.modules["__main__"].hint is hint))
raise KeyError(1)
"""


@pytest.mark.parametrize(
    ("arguments", "safe_path"),
    [("pkg/__main__.py a", ""), ("pkg/__main__.py", "1"), ("-m pkg -m -h", ""), ("pkg b", "1")],
)
def test_the_program_sees_what_it_sees_under_python(arguments, safe_path, tmp_path):
    (tmp_path / "pkg").mkdir()
    (tmp_path / "pkg/__main__.py").write_text(PROGRAM)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONSAFEPATH": safe_path}}
    theirs = run_python(*arguments.split(), **options)
    ours = run_python("-m", "qiskit_stabmat", "run", *arguments.split(), **options)
    assert (ours.returncode, ours.stdout, ours.stderr) == (1, theirs.stdout, theirs.stderr)
    assert ours.stdout.endswith("True\n")
