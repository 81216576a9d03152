import numpy as np
import pytest

import qiskit_stabmat as sm


@pytest.mark.parametrize(
    ("convert", "source", "message"),
    [
        (sm.to_vector, np.eye(2), "CheckMatrix.from_binary"),
        (sm.to_matrix, [[1, 0], [0, 1]], "from_matrix"),
        (sm.to_vector, "XX", "in a list"),
        (sm.to_vector, None, "^Got NoneType.*StabilizerState.*stim.Tableau"),
        (sm.to_vector, ["X", 3], "A Pauli is"),
        (sm.to_matrix, ["X"], "has no matrix"),
        (lambda state: sm.to_vector(state, out=[0, 0]), ["X"], "NumPy array"),
    ],
)
def test_unsupported_types_say_what_is_accepted(convert, source, message):
    with pytest.raises(TypeError, match=message):
        convert(source)
