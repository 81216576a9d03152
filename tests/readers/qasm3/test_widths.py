import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.classical import expr

import qiskit_stabmat as sm
from qiskit_stabmat.readers.text import FileWarning

# Each beside what it does to a number of two bits.
STEPS = [
    (expr.add, lambda a, b: a + b),
    (expr.sub, lambda a, b: a - b),
    (expr.mul, lambda a, b: a * b),
    (expr.bit_xor, lambda a, b: a ^ b),
    (expr.shift_left, lambda a, b: a << b),
    (expr.shift_right, lambda a, b: a >> b),
    (lambda a, _: expr.div(a, 2), lambda a, _: a // 2),
    (lambda a, _: expr.bit_not(a), lambda a, _: ~a),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=50, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    start=st.integers(0, 3),
    steps=st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 3)), min_size=1, max_size=3),
)
def test_qiskits_exports_compute_in_the_width_of_the_register(start, steps, read):
    circuit = QuantumCircuit(5, 2)
    for qubit in np.flatnonzero([start & 1, start & 2]):
        circuit.x(qubit)
    circuit.measure([0, 1], [0, 1])
    value, number = expr.lift(circuit.cregs[0]), start
    for (build, compute), operand in steps:
        value, number = build(value, operand), compute(number, operand) % 4
    for qubit, condition in enumerate(
        [expr.equal(value, number), expr.less(value, 2), expr.logic_not(value)], 2
    ):
        with circuit.if_test(condition):
            circuit.x(qubit)
    expected = start + 4 + 8 * (number < 2) + 16 * (number == 0)
    assert sm.to_vector(read(qasm3.dumps(circuit), head=""))[expected] == 1


@pytest.mark.parametrize(
    ("text", "holds", "warns"),
    [
        ("uint[2] a = 3; bool b = a + 1 == 0;", True, True),
        ("uint[2] a = 3; bool b = a + 1;", False, True),
        ("uint[2] a = 0; bool b = a - 1 == 3;", True, True),
        ("uint[2] a = 3; uint[4] w = a + 1; bool b = w == 4;", True, True),
        ("uint[2] a = 2; bool b = a + 1 == 3;", True, False),
        ("uint[2] a = 3; bool b = a + 1 == 4;", True, False),
        ("uint[2] a = 3; a += 1; bool b = a == 0;", True, False),
        ("uint[2] a = 3; bool b = uint[2](a + 1) == 0;", True, False),
        ("uint[2] a = 3; bool b = int(a) + 1 == 0;", False, False),
        ("uint[31] a = 2147483647; bool b = a + 1 == 0;", True, True),
        ("uint[32] a = 4294967295; bool b = a + 1 == 0;", True, False),
        ("uint[64] a = 0; bool b = a - 1 > 0;", True, False),
        ("uint[32] a = 1; bool b = -a == 4294967295;", True, False),
    ],
)
def test_a_warning_just_where_qiskit_and_c_differ(text, holds, warns, read):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        circuit = read(f"{text} if (b) x q[0];")
    assert sm.to_vector(circuit)[int(holds)] == 1
    assert [item.category for item in caught] == [FileWarning] * warns


@pytest.mark.parametrize("kind", ["int", "uint", "int[8]", "uint[8]", "uint[32]"])
def test_a_power_written_as_a_caret(kind, read):
    with pytest.warns(FileWarning, match="exclusive or"):
        read(f"{kind} n = 3; rz(pi / (2^n)) q[0];")
