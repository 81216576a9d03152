"""Comparing a process with a dense channel, or with a density matrix."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..adapters.gadgets import Gadget
from ..dense.output import materialize
from ..dense.verification import tolerance
from ..keywords import Endian
from ..machine import memory
from ..mixed.density import density_matrix
from ..mixed.flows import Shape
from ..mixed.mixture import Mixture

Matrix = NDArray[Any]


class DenseMap(NamedTuple):
    """A channel as Qiskit's Choi matrix, whose index has the output in its low bits.

    Attributes:
        choi: The matrix, with qubit 0 lowest in each half of its index.
        shape: Its numbers of outputs and inputs.
        atol: How far an entry may be off, relative to the largest.
        is_state: Whether it was given as a density matrix, which has no inputs.
    """

    choi: Matrix
    shape: Shape
    atol: float
    is_state: bool = False

    def on_zeros(self) -> DenseMap:
        """Return its output for the input of all zeros."""
        side = 2**self.shape.outputs
        return self._replace(choi=self.choi[:side, :side], shape=self.shape._replace(inputs=0))

    def without_outputs(self) -> DenseMap:
        """Trace out its output."""
        outputs, inputs = self.shape
        blocks = self.choi.reshape((2**inputs, 2**outputs) * 2)
        return self._replace(choi=blocks.trace(axis1=1, axis2=3), shape=Shape(0, inputs))

    @property
    def probability(self) -> float:
        """The share of shots that it keeps, for a random input."""
        return float(self.choi.trace().real / 2**self.shape.inputs)


def dense_map(
    choi: Matrix, dims: tuple[int, int], endian: Endian, atol: float | None, is_state: bool = False
) -> DenseMap | None:
    """Wrap a Choi matrix, given the dimensions of its output and input, if those are of qubits."""
    shape = Shape(*(int(dimension).bit_length() - 1 for dimension in dims))
    if tuple(2**count for count in shape) != dims or choi.shape != (dims[0] * dims[1],) * 2:
        return None
    matrix = _reversed(choi, shape) if endian == "big" else choi
    return DenseMap(matrix, shape, tolerance(atol, choi.dtype) + 1e-15, is_state)


def of_matrix(matrix: Matrix, endian: Endian, atol: float | None) -> DenseMap | None:
    """Return the channel that applies one matrix."""
    memory.require(16 * matrix.size**2, cure="That is for its channel. Pass it as a circuit.")
    columns = matrix.T.reshape(-1)
    return dense_map(np.outer(columns, columns.conj()), matrix.shape, endian, atol)


def _reversed(choi: Matrix, shape: Shape) -> Matrix:
    """Reverse the order of the outputs, and that of the inputs."""
    outputs, inputs = shape
    n = outputs + inputs
    row = [*reversed(range(inputs)), *reversed(range(inputs, n))]
    return (
        choi.reshape((2,) * (2 * n))
        .transpose([*row, *(n + axis for axis in row)])
        .reshape(choi.shape)
    )


def choi_matrix(gadget: Gadget, log2_trace: int) -> Matrix:
    """Write out a Choi state, summed over the ways in which feedback can go."""
    n = sum(gadget.shape) + len(gadget.outcomes)
    memory.require(16, 4, n, "Give the process fewer inputs.")

    def entries(state: Mixture) -> Any:
        matrix = density_matrix(state, log2_trace=log2_trace)
        return materialize([matrix], (2**n,) * 2, np.dtype(complex), 1)

    if gadget.is_plain_tableau:
        return np.asarray(entries(gadget.state))
    return np.asarray(gadget.shots.mean(gadget.choi.qubits, entries))


def entries_off(expected: Matrix, found: Matrix, atol: float) -> str | None:
    """Say how far two Choi matrices are apart, if that is over ``atol``."""
    error = float(np.abs(expected - found).max())
    return None if error <= atol else f"entries of the Choi matrix are off by up to {error:.3g}"


def dense_difference(source: Gadget, candidate: DenseMap, is_weighed: bool) -> str | None:
    """Compare entry for entry. If ``is_weighed``, the share of kept shots counts too."""
    expected, found = choi_matrix(source, source.shape.inputs), candidate.choi
    if is_weighed:
        expected *= 2.0**source.log2_probability
    elif candidate.probability > 0:
        found = found / candidate.probability
    bound = candidate.atol * np.abs(expected).max()
    if not (error := entries_off(expected, found, bound)):
        return None
    variants = {
        "reversed qubit order": _reversed(expected, source.shape),
        "complex conjugate": expected.T,
    }
    causes = [name for name, other in variants.items() if not entries_off(other, found, bound)]
    return ", or ".join(causes) or error
