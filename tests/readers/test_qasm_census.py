"""The limits. They are lowered here; `test_files.py` meets the real ones in a capped child."""

import pytest

from qiskit_stabmat import limits
from qiskit_stabmat.readers import qasm_census

from ..samples import HEAD2, HEAD3


def doubling(levels, leaf="x a;"):
    steps = [f"gate g{j + 1} a {{ g{j} a; g{j} a; }}" for j in range(levels)]
    return "\n".join([f"gate g0 a {{ {leaf} }}", *steps]) + "\n"


@pytest.mark.parametrize("block", [1, 1 << 18])
@pytest.mark.parametrize(
    ("program", "operations"),
    [
        (HEAD2 + "h q[0];" * 9, 9),
        (HEAD2 + "qreg r[7]; h r; cx q[0], r; barrier r;", 21),
        (HEAD2 + doubling(3) + "g3 q; g1 q[0];", 18),
        (HEAD2 + "creg d[5]; if (d == 1) x q;", 10),
        (HEAD3 + "qubit[9] r; let s0 = r[2:4] ++ q; h s0; h r[1:3]; barrier;", 5 + 3 + 11),
        (HEAD3 + doubling(4) + "pow(1000) @ inv @ g4 q[1];", 16),
    ],
)
def test_operations_are_counted_unrolled(program, operations, block, stabmat, monkeypatch):
    monkeypatch.setattr(qasm_census, "_BLOCK_CHARACTERS", block)
    monkeypatch.setattr(limits, "OPERATIONS", operations)
    assert stabmat("vector a.qasm -o a.npy", a_qasm=program) == (0, "", "")
    monkeypatch.setattr(limits, "OPERATIONS", operations - 1)
    assert f"limit of {operations - 1} operations" in stabmat("vector a.qasm -o a.npy")[2]


@pytest.mark.parametrize("head", [HEAD2, HEAD3])
def test_definitions_up_to_the_limits_are_quick(head, stabmat):
    rotation = doubling(22, "rz(pi / 2097152) a;") + "h q[0]; g20 q[0]; cx q[0], q[1];"
    assert stabmat("vector a.qasm", a_qasm=head + doubling(60) + "g23 q[0];")[1] == "1 |00>\n"
    assert "|11>" in stabmat("vector a.qasm", a_qasm=head + rotation)[1]
    chain = [f"gate g{j + 1} a {{ g{j} a; }}" for j in range(100)]
    program = head + "gate g0 a { x a; }" + "".join(chain)
    assert stabmat("vector a.qasm", a_qasm=program + "g99 q[0];")[1] == "1 |01>\n"
    assert "limit of 100 levels" in stabmat("vector a.qasm", a_qasm=program + "g100 q[0];")[2]
    for depth, expected in ((99, "|00>"), (100, "limit of 100 levels")):
        angle = "(" * depth + "0" + ")" * depth
        assert expected in str(stabmat("vector a.qasm", a_qasm=head + f"rx({angle}) q;"))
