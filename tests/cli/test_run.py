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
