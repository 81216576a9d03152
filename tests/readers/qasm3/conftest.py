import pytest

from qiskit_stabmat.readers.files import Options, read_file


@pytest.fixture
def read(tmp_path):
    """Read a program. The head is its first line, and has three qubits `q` and three bits `c`."""

    def run(text, head='include "stdgates.inc"; qubit[3] q; bit[3] c;\n', **options):
        (tmp_path / "a.qasm").write_text(head + text, "utf-8")
        return read_file(tmp_path / "a.qasm", Options(**options), lambda circuit: circuit)

    return run
