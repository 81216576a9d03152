"""The compact formats: immutable, validated descriptions of qubit states and Cliffords."""

from .check_matrix import CheckMatrix
from .quadratic_form import QuadraticForm
from .tableau import Tableau

__all__ = ["CheckMatrix", "QuadraticForm", "Tableau"]
