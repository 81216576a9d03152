import io
import pickle

import pytest
from qiskit import qpy, transpile
from qiskit.transpiler import CouplingMap

import qiskit_stabmat as sm

from ..oracles import random_circuit

SOURCE = random_circuit(3, 20, 3)
ROUTED = transpile(
    SOURCE, basis_gates=["cx", "u"], coupling_map=CouplingMap.from_line(5), seed_transpiler=2
)


def dumped(circuits):
    qpy.dump(circuits, stream := io.BytesIO())
    return stream.getvalue()


def loaded(tmp_path, name, data, **options):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return sm.load(tmp_path / name, **options)


def test_qpy_keeps_the_layout(tmp_path):
    assert sm.assert_equivalent(SOURCE, loaded(tmp_path, "a.qpy", dumped(ROUTED)))
    measured = dumped(ROUTED.measure_all(inplace=False))
    assert sm.assert_equivalent(SOURCE, loaded(tmp_path, "b.QPY", measured, drop_measurements=True))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a QPY"),
        (dumped(ROUTED)[:200], "may be damaged"),
        (dumped([SOURCE, SOURCE]), "has 2 circuits"),
        (dumped(SOURCE) * 2, "several circuits"),
        (dumped(SOURCE).replace(b"\0\0\0\3\0\0\0\0", b"\177\0\0\3\0\0\0\0", 1), "over the limit"),
    ],
    ids=["empty", "cut", "two", "appended", "wide"],
)
def test_a_bad_qpy_file_is_refused(tmp_path, data, words):
    with pytest.raises(sm.StabmatError, match=f"a.qpy: .*{words}"):
        loaded(tmp_path, "a.qpy", data)


def test_a_damaged_layout_is_refused_when_it_is_read(tmp_path):
    damaged = pickle.loads(pickle.dumps(ROUTED))
    damaged.layout.input_qubit_mapping.pop(SOURCE.qubits[0])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(qpy, "load", lambda _: [damaged])
        with pytest.raises(sm.StabmatError, match="may be damaged"):
            loaded(tmp_path, "a.qpy", dumped(ROUTED))
