import math

import pytest
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.gf2 import elimination

from ..oracles import (
    tableau_of_rank,
)


@pytest.mark.parametrize("n", [math.isqrt(elimination.BLOCKED_FROM) + d for d in (-1, 0, 600)])
@pytest.mark.parametrize("fraction", [0, 0.5, 1])
def test_large_round_trips_against_stims_canonical_stabilizers(n, fraction):
    tableau = tableau_of_rank(n, int(n * fraction), n)
    form = sm.to_quadratic_form(tableau)
    assert len(form.basis) == int(n * fraction)
    back = stim.Tableau.from_stabilizers(sm.to_check_matrix(form).to_stim())
    assert back.to_stabilizers(canonicalize=True) == tableau.to_stabilizers(canonicalize=True)
