import logging

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import PTM, Chi, Choi, Kraus, Operator, SuperOp, random_clifford

import qiskit_stabmat as sm

from ..oracles import assert_close, random_circuit


@pytest.mark.parametrize("kind", [SuperOp, Choi, PTM, Chi, Kraus])
def test_patched_channels_are_qiskits(kind, caplog):
    circuit, mixed, measured = (
        random_circuit(3, 70, 1),
        random_circuit(2, 70, 2),
        QuantumCircuit(1, 1),
    )
    mixed.t(0)
    measured.measure(0, 0)
    fast = [circuit, circuit.to_gate(), random_clifford(4, seed=1)]
    sources = [*fast, mixed, random_clifford(1, seed=1), Operator(mixed)]
    expected = list(map(kind, sources))
    sm.patch()
    for number, (source, theirs) in enumerate(zip(sources, expected, strict=True)):
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "qiskit_stabmat"):
            ours = kind(source)
        assert (type(ours), ours.input_dims(), ours.dim) == (kind, theirs.input_dims(), theirs.dim)
        if kind is Kraus:  # Qiskit's operator has the phase that an eigensolver happens to give.
            assert Operator(ours.data[0]).equiv(theirs.data[0])
        else:
            assert_close(ours.data, theirs.data)
            assert (f"{kind.__name__}.__init__ took" in caplog.text) == (number < len(fast))
    with pytest.raises(Exception, match="classical bits"):
        kind(measured)
