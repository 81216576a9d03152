"""Stabilizer states and Cliffords of qudits whose dimension is an odd prime.

With ``l`` the dimension and ``zeta = exp(2j * pi / l)``, ``X|j> = |j + 1>`` and
``Z|j> = zeta**j |j>``. Qudit 0 is the lowest digit of an index. Integer entries are read modulo
``l``. The package's own ``to_vector``, ``to_matrix`` and their kin take these formats.
"""

from .formats import CheckMatrix, QuadraticForm, Tableau

__all__ = ["CheckMatrix", "QuadraticForm", "Tableau"]
