import pytest
from qiskit import QuantumCircuit, qasm2, qasm3

import qiskit_stabmat as sm

from .test_qpy_files import ROUTED, SOURCE, loaded


@pytest.mark.parametrize("writer", [qasm2, qasm3])
def test_the_comments_of_mqt_are_a_layout(tmp_path, writer):
    starts, ends = ROUTED.layout.initial_index_layout(), ROUTED.layout.final_index_layout()
    text = writer.dumps(QuantumCircuit(5).compose(ROUTED))
    head = f"// i {' '.join(map(str, starts))}\r\n// o {' '.join(map(str, ends))}\n"
    assert starts[:3] != ends
    assert sm.assert_equivalent(SOURCE, loaded(tmp_path, "a.qasm", head + text))
    assert loaded(tmp_path, "a.qasm", f"// i think so\n{text}").layout is None
    for wrong in ("// i 0 1 2 3 4\n// o 1 1\n", "// i 0 7\n// o 0\n", "// i 0\n// o 0 1\n"):
        with pytest.raises(sm.StabmatError, match=r"line .: MQT's"):
            loaded(tmp_path, "a.qasm", wrong + text)
    with pytest.warns(sm.InputWarning, match="not read as a layout"):
        assert loaded(tmp_path, "a.qasm", f"// i 9\n{text}").layout is None
