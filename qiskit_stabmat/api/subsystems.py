"""Mixed states and parts of a register: the density matrix, and questions that need none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from ..adapters.inputs import AnyInput, read
from ..adapters.kinds import StateLike
from ..adapters.own_formats import QuditInput
from ..dense.output import Writable, checked_shape, materialize
from ..errors import Cure, NotStabilizerError
from ..formats import CheckMatrix
from ..keywords import Endian, check_options, check_qubits
from ..lazy import qi
from ..mixed.density import density_matrix
from ..qudit import subsystem as qudit_subsystem
from ..qudit.formats import check_matrix_of

_USE_DENSITY = Cure("Use to_density_matrix.", "Use stabmat density.")


def kept_qubits(source: AnyInput, qubits: Iterable[int] | None) -> Sequence[int]:
    """Check the ``qubits`` keyword, whose default is all."""
    return range(source.size) if qubits is None else check_qubits(qubits, source.size)


def reduce_density(source: AnyInput, kept: Sequence[int], endian: Endian) -> Writable:
    """Return the density matrix of some qubits or qudits, ready to be written."""
    kept = kept[::-1] if endian == "big" else kept
    if isinstance(source, QuditInput):
        rows = qudit_subsystem.local_generators(source.generators(), source.radix, kept)
        return qudit_subsystem.reduce_density_matrix(rows, source.radix)
    return density_matrix(source.mixture(kept))


def read_part(state: StateLike, qubits: Iterable[int] | None, is_pure: bool) -> AnyInput:
    """Wrap a state. With ``qubits``, wrap the pure state or the code that those are in."""
    source = read(state)
    if qubits is None:
        return source
    kept = kept_qubits(source, qubits)
    if isinstance(source, QuditInput):
        local = qudit_subsystem.local_generators(source.generators(), source.radix, kept)
        part = read(check_matrix_of(local, source.radix))
    elif (rows := source.mixture(kept).code()) is not None:
        part = read(CheckMatrix._trusted(num_qubits=len(kept), _rows=tuple(rows)))
    else:
        wanted = "pure" if is_pure else "an even mixture over a code space"
        raise NotStabilizerError(
            f"Noise leaves the kept qubits in a state that is not {wanted}.", cure=_USE_DENSITY
        )
    if is_pure and len(part.generators()) < part.size:
        raise NotStabilizerError(
            "The state of the kept qubits is not pure: they are entangled with others, or differ "
            "between shots.",
            cure=_USE_DENSITY,
        )
    return part


def to_density_matrix(
    state: StateLike,
    qubits: Iterable[int] | None = None,
    *,
    endian: Endian = "little",
    workers: int | None = None,
) -> qi.DensityMatrix:
    """Return the density matrix of some qubits, in O(4**len(qubits)) plus polynomial time.

    A circuit may have resets, measurements, Pauli feedback and Pauli noise. The result is then the
    exact average over all shots; see :doc:`/noise`. With fewer generators than qubits, the state
    is the normalized projector on the code space. The matrix is exactly Hermitian, with trace 1.

    Args:
        state: Any state that :func:`to_vector` takes, such a circuit, what :func:`postselect`
            returns, or the generators of a code.
        qubits: The qubits or qudits to keep, all by default. The others are traced out, and the
            first one listed becomes qubit 0 of the result.
        endian: Whether ``qubits[0]`` is the lowest digit of an index, or the highest.
        workers: The most threads to use, as for :func:`to_vector`.

    Raises:
        NotCliffordError: The circuit has a gate, a channel or feedback of another kind.
        TooLargeError: The result cannot fit in memory, or the circuit is over the limit.

    Example:
        >>> sm.to_density_matrix(["XX", "ZZ"], [0]).data.real
        array([[0.5, 0. ],
               [0. , 0.5]])
        >>> sm.to_density_matrix(stim.Circuit("X_ERROR(0.25) 0")).data.real
        array([[0.75, 0.  ],
               [0.  , 0.25]])
    """
    from qiskit.quantum_info import DensityMatrix

    dtype, source = check_options("source", endian, complex, workers), read(state)
    radix, kept = source.radix, kept_qubits(source, qubits)
    cure = "Keep fewer qubits, with qubits= of to_density_matrix."
    shape = checked_shape(None, (), radix, len(kept), 2, dtype, cure)
    out = materialize([reduce_density(source, kept, endian)], shape, dtype, workers)
    return DensityMatrix(out, (radix,) * len(kept) if radix > 2 and kept else None)


def entropy(state: StateLike, qubits: Iterable[int]) -> float:
    """Return the von Neumann entropy of ``to_density_matrix(state, qubits)``, in bits.

    Without noise it takes polynomial time, and is a whole number, times ``log2(dimension)`` for
    qudits. With noise it takes up to about ``2**len(qubits)`` time and memory.

    Args:
        state: Anything that :func:`to_density_matrix` takes.
        qubits: The part whose entropy it is. The others are traced out.

    Example:
        >>> sm.entropy(["XXX", "ZZI", "IZZ"], [0, 2])
        1.0
    """
    source = read(state)
    kept = kept_qubits(source, qubits)
    if isinstance(source, QuditInput):
        local = qudit_subsystem.local_generators(source.generators(), source.radix, kept)
        return (len(kept) - len(local)) * math.log2(source.radix)
    return source.mixture(kept).entropy()
