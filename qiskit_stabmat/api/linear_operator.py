"""SciPy's ``LinearOperator``, with pickles that do not depend on the version of SciPy."""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from scipy.sparse.linalg import LinearOperator

from ..keywords import Dense

Product = Callable[[Any], Dense]


class UnitaryOperator(LinearOperator):  # type: ignore[misc]
    """A square operator, given by its product with some columns, and that of its adjoint.

    Attributes:
        recipe: Returns a public call that makes it again, for its pickle. One that was itself
            pickled by version 0.3.0 or 0.4.0 has none.
    """

    recipe: Callable[[], tuple[Any, ...]] | None = None

    def __init__(self, forward: Product, backward: Product, size: int, dtype: Any) -> None:
        super().__init__(dtype, (size, size))
        self._forward, self._backward = forward, backward

    def _matmat(self, columns: Any) -> Dense:
        return self._forward(columns)

    _matvec = _matmat

    def _adjoint(self) -> UnitaryOperator:
        adjoint = UnitaryOperator(self._backward, self._forward, self.shape[0], self.dtype)
        adjoint.recipe = lambda: (attrgetter("H"), (self,))
        return adjoint

    def __reduce__(self) -> tuple[Any, ...]:
        if self.recipe is not None:
            return self.recipe()
        return UnitaryOperator, (self._forward, self._backward, self.shape[0], self.dtype)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take the state of SciPy's own class, which is what version 0.3.0 pickled."""
        forward, backward = (state[f"_CustomLinearOperator__{r}matvec_impl"] for r in ("", "r"))
        UnitaryOperator.__init__(self, forward, backward, state["shape"][0], state["dtype"])
