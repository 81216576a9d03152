import inspect
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
import stim
from qiskit.quantum_info import (
    Clifford,
    DensityMatrix,
    Operator,
    StabilizerState,
    Statevector,
    random_clifford,
)
from qiskit.quantum_info.states import measures, utils

import qiskit_stabmat as sm
from qiskit_stabmat.dropin import cliffords, replacement

from ..oracles import assert_close, run_python

CLASSES = (
    Operator,
    measures,
    utils,
    Clifford,
    StabilizerState,
    Statevector,
    DensityMatrix,
    stim.Tableau,
    stim.TableauSimulator,
)


def snapshot():
    return [{k: id(v) for k, v in vars(cls).items() if k != "__slotnames__"} for cls in CLASSES]


def test_a_method_that_is_gone_is_a_warning(monkeypatch):
    monkeypatch.delattr(Clifford, "from_operator")
    with pytest.warns(RuntimeWarning, match="Clifford.from_operator alone"):
        sm.patch()
    assert not hasattr(Clifford, "from_operator")


def test_patching_is_silent_idempotent_and_reversible(capfd):
    before = snapshot()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sm.patch()
    during = snapshot()
    sm.patch()
    assert sm.is_patched()
    assert snapshot() == during != before
    sm.unpatch()
    sm.unpatch()
    assert not sm.is_patched()
    assert snapshot() == before
    assert capfd.readouterr() == ("", "")


def test_blocks_nest_and_survive_exceptions():
    with sm.patched():
        with pytest.raises(KeyError), sm.patched():
            raise KeyError
        assert sm.is_patched()
    with pytest.raises(KeyError), sm.patched():
        raise KeyError
    assert not sm.is_patched()


def test_help_survives():
    def described():
        methods = (Clifford.to_matrix, Clifford.from_matrix, Statevector.__init__)
        return [(m.__name__, m.__doc__, inspect.signature(m)) for m in methods] + [
            stim.Tableau.to_unitary_matrix.__doc__
        ]

    before = described()
    with sm.patched():
        assert described() == before


def test_a_changed_library_is_left_alone_with_a_warning(monkeypatch):
    original = Clifford.to_operator

    def changed(self):
        return -original(self)

    monkeypatch.setattr(Clifford, "to_operator", changed)
    monkeypatch.setattr(Clifford, "to_statevector", len, raising=False)
    clifford = random_clifford(2, seed=9)
    before = clifford.to_matrix()
    with pytest.warns(RuntimeWarning, match="leaves Clifford.to_") as caught:
        sm.patch()
    assert len(caught) == 3
    assert Clifford.to_operator is changed
    assert Clifford.to_statevector is len
    assert_close(clifford.to_matrix(), before)


def test_blocks_that_overlap_as_in_two_threads():
    before, first, second = snapshot(), sm.patched(), sm.patched()
    with ThreadPoolExecutor(1) as other_thread:
        first.__enter__()
        other_thread.submit(second.__enter__).result()
        first.__exit__(None, None, None)
        assert sm.is_patched()
        other_thread.submit(second.__exit__, None, None, None).result()
    assert snapshot() == before


def test_a_probe_that_is_put_off_still_comes_before_the_first_use(monkeypatch):
    clifford = random_clifford(2, seed=9)
    sm.patch()
    original = Operator._init_instruction.__func__.__wrapped__
    # Qiskit's own to_matrix now gives another phase, by way of a function that it calls.
    monkeypatch.setattr(Operator, "_init_instruction", classmethod(lambda c, i: -original(c, i)))
    with pytest.warns(RuntimeWarning, match=r"leaves Clifford.to_\w+ alone"):
        matrix = clifford.to_matrix()
    assert_close(matrix, -sm.to_matrix(clifford))
    monkeypatch.undo()


def test_patching_loads_no_scipy():
    code = "import sys, qiskit_stabmat as sm; sm.patch(); print('scipy.linalg' in sys.modules)"
    assert run_python("-c", code).stdout == "False\n"


def test_a_probe_is_not_repeated_in_each_block(monkeypatch):
    probed = []
    monkeypatch.setattr(cliffords, "_probes", lambda: probed.append(1) or [random_clifford(2, 1)])
    monkeypatch.setattr(replacement, "_passed", {})
    for _ in range(3):
        with sm.patched():
            random_clifford(2, seed=9).to_matrix()
    assert len(probed) == 1
