import itertools

import pytest
from qiskit import ClassicalRegister
from qiskit.circuit.classical import expr

from qiskit_stabmat.adapters.qiskit.programs.conditions import Storage
from qiskit_stabmat.circuits import logic

A, B = ClassicalRegister(3), ClassicalRegister(3)
KEYS = {bit: key for key, bit in enumerate([*A, *B])}
OPERATIONS = {
    "add": lambda a, b: (a + b) % 8,
    "sub": lambda a, b: (a - b) % 8,
    "mul": lambda a, b: a * b % 8,
    "bit_and": lambda a, b: a & b,
    "bit_or": lambda a, b: a | b,
    "shift_left": lambda a, b: (a << b) % 8,
    "shift_right": lambda a, b: a >> b,
    "equal": lambda a, b: a == b,
    "less": lambda a, b: a < b,
    "less_equal": lambda a, b: a <= b,
    "greater": lambda a, b: a > b,
    "greater_equal": lambda a, b: a >= b,
}


@pytest.mark.parametrize("tabulated", [0, 10])
@pytest.mark.parametrize("name", OPERATIONS)
def test_a_parity_that_is_found_holds_for_every_setting(name, tabulated, monkeypatch):
    monkeypatch.setattr(logic, "TABULATED_BITS", tabulated)
    function = Storage(6).logic_of(getattr(expr, name)(A, B), KEYS)
    for setting, unknown in itertools.product(range(64), [(), (2,), (0, 3), (2, 5)]):
        stored = {key: (setting >> key) & 1 for key in range(6)}
        parities = function.parities({k: v for k, v in stored.items() if k not in unknown})
        assert parities is not None or ((len(unknown) > 1 or not tabulated) and unknown)
        if parities is not None:
            word = [sum([stored[key] for key in keys], constant) % 2 for keys, constant in parities]
            assert sum(bit << j for j, bit in enumerate(word)) == OPERATIONS[name](
                setting % 8, setting // 8
            )
