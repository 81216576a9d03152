import copy
import pickle

import numpy as np
import pytest

import qiskit_stabmat as sm

EXAMPLES = [
    sm.CheckMatrix.from_labels(["-YY", "ZZ"]),
    sm.CheckMatrix(np.zeros((0, 2)), np.zeros((0, 2))),
    sm.Tableau([[1], [0]], [[1], [1]], [1, 0], scale=1j),
    sm.QuadraticForm([1, 0], [[1, 1]], [1], [[1]], scale=-2),
    sm.QuadraticForm([1, 0], [], [], []),
    sm.qudit.QuadraticForm(3, [2], [[1]], [1], [[2]]),
    sm.qudit.CheckMatrix(5, [[1]], [[2]], [3]),
    sm.qudit.Tableau(3, [[1], [0]], [[1], [1]]),
]


@pytest.mark.parametrize("value", EXAMPLES, ids=repr)
def test_formats_are_immutable_values(value):
    for twin in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert twin == value
        assert hash(twin) == hash(value)
        assert twin.equiv(value)
    assert sum(other == value for other in EXAMPLES) == 1
    array = "x" if hasattr(value, "x") else "shift"
    with pytest.raises(AttributeError, match="immutable"):
        setattr(value, array, 0)
    with pytest.raises(AttributeError, match="immutable"):
        delattr(value, array)
    with pytest.raises(ValueError, match="read-only"):
        getattr(value, array)[...] = 0


@pytest.mark.parametrize(
    ("module", "name", "arguments"),
    [
        ("formats.check_matrix", "CheckMatrix", 3),
        ("formats.tableau", "Tableau", 4),
        ("formats.quadratic_form", "QuadraticForm", 5),
        ("qudit.formats", "CheckMatrix", 4),
        ("qudit.formats", "Tableau", 5),
        ("qudit.formats", "QuadraticForm", 6),
    ],
)
def test_the_names_that_stored_pickles_call_stay_in_place(module, name, arguments):
    cls = pickle.loads(f"cqiskit_stabmat.{module}\n{name}\n.".encode())
    reduced = next(value for value in EXAMPLES if type(value) is cls).__reduce__()
    assert (reduced[0], len(reduced[1])) == (cls, arguments)


def test_constructors_do_not_keep_their_arguments():
    x = np.array([[1]], np.uint8)
    qubit, qutrit = sm.CheckMatrix(x, [[0]]), sm.qudit.CheckMatrix(3, x, [[0]])
    x[0, 0] = 0
    assert qubit.x[0, 0] == qutrit.x[0, 0] == 1
