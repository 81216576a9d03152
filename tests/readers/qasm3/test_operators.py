"""An expression means the same whether its bits are constants or outcomes that are certain."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import qiskit_stabmat as sm

ON_TWO = ["({} + {})", "({} * {})", "({} ^ {})", "({} & {})", "({} | {})", "int({} < {})"]
ON_ONE = ["({} << 2)", "({} >> 1)", "({} / 2)", "({} % 4)", "uint[2]({})", "~uint[3]({})"]
expressions = st.recursive(
    st.sampled_from(["c", "c[0]", "c[1:2]", "popcount(c)", "rotl(c, 1)", "3"]),
    lambda inner: (
        st.builds(str.format, st.sampled_from(ON_ONE), inner)
        | st.builds(str.format, st.sampled_from(ON_TWO), inner, inner)
    ),
    max_leaves=4,
)


def value_of(expression, c, is_measured, read):
    flips = "".join(f"x q[{j}];" for j in range(3) if (c >> j) & 1)
    setting = f"{flips} c = measure q; reset q;" if is_measured else f'c = "{c:03b}";'
    showing = "qubit[6] shown; for int j in [0:5] { if (value[j]) x shown[j]; }"
    circuit = read(f"{setting} uint[6] value = {expression}; {showing}")
    return int(np.flatnonzero(sm.to_vector(circuit))[0]) >> 3


@pytest.mark.parametrize("is_measured", [False, True])
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("popcount(c) << 3", 24),
        ("(c[0] + c[1]) << 2", 8),
        ("(c / 2) << 3", 24),
        ("(c % 4) << 4", 48),
        ("(int(c) << 70) >> 69", 14),
        ("~(c[0] * c[1])", 62),
        ("c << 1", 6),  # A register keeps its width.
    ],
)
@pytest.mark.filterwarnings("ignore:.*may not fit")
def test_a_result_of_arithmetic_has_room_for_more_bits(expression, expected, is_measured, read):
    assert value_of(expression, 7, is_measured, read) == expected


@pytest.mark.filterwarnings("ignore:.*may not fit")
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(expression=expressions, c=st.integers(0, 7))
def test_outcomes_compute_as_constants_do(expression, c, read):
    assert value_of(expression, c, True, read) == value_of(expression, c, False, read)
