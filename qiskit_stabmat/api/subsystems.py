"""Mixed states and parts of a register: the density matrix, and questions that need none."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..adapters.inputs import AnyInput, read, read_qubits
from ..adapters.observables import read_observable
from ..adapters.own_formats import QuditInput
from ..dense.output import Writable, prepare_out, write
from ..errors import Cure, NotStabilizerError, NotUnitaryError, RandomOutcomeError, StabmatError
from ..formats import CheckMatrix
from ..gf2 import bits, pauli
from ..keywords import Endian, check_options, check_qubits
from ..mixed.density import density_matrix
from ..qudit import subsystem as qudit_subsystem
from ..qudit.formats import check_matrix_of

if TYPE_CHECKING:
    from qiskit.quantum_info import DensityMatrix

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


def read_part(state: object, qubits: Iterable[int] | None, is_pure: bool) -> AnyInput:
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
            "between runs.",
            cure=_USE_DENSITY,
        )
    return part


def to_density_matrix(
    state: object,
    qubits: Iterable[int] | None = None,
    *,
    endian: Endian = "little",
    workers: int | None = None,
) -> DensityMatrix:
    """Return the density matrix of some qubits, in O(4**len(qubits)) plus polynomial time.

    A circuit may have resets, measurements, Pauli feedback and Pauli noise. The result is then the
    exact average over all its runs; see :doc:`/noise`. With fewer generators than qubits, the state
    is the normalized projector on the code space. The matrix is exactly Hermitian, with trace 1.

    Args:
        state: Any state that :func:`to_vector` takes, such a circuit, what :func:`postselect`
            returns, or the generators of a code.
        qubits: The qubits or qudits to keep, all by default.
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
    import qiskit.quantum_info as qi

    dtype, source = check_options("source", endian, complex, workers), read(state)
    radix, kept = source.radix, kept_qubits(source, qubits)
    cure = "Keep fewer qubits, with qubits= of to_density_matrix."
    out = prepare_out(None, (), radix, len(kept), 2, dtype, cure)
    write(reduce_density(source, kept, endian), out, workers=workers)
    return qi.DensityMatrix(out, (radix,) * len(kept) if radix > 2 and kept else None)


def entropy(state: object, qubits: Iterable[int]) -> float:
    """Return the von Neumann entropy of ``to_density_matrix(state, qubits)``, in bits.

    Without noise it takes polynomial time, and is a whole number, times ``log2(dimension)`` for
    qudits. With noise it takes up to about ``2**len(qubits)`` time and memory.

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


def expectation_value(
    state: object, observable: object, qubits: Iterable[int] | None = None
) -> float | complex:
    r"""Return ``Tr(rho @ observable)`` exactly, in polynomial time at any size.

    It is a float if the observable is Hermitian, and else a complex.

    Args:
        state: Any qubit state that :func:`to_density_matrix` takes.
        observable: A label; a Pauli of Qiskit, Stim or Cirq; a ``SparsePauliOp``, a
            ``SparseObservable`` or a ``cirq.PauliSum``; or an ``Operator`` or a little-endian array
            on a few qubits.
        qubits: Where the observable's qubits are in the state, like Qiskit's ``qargs``.

    Example:
        >>> bell = stim.Circuit("H 0 \n CX 0 1 \n Z_ERROR(0.25) 1")
        >>> sm.expectation_value(bell, "YY"), sm.expectation_value(bell, "Z", [1])
        (-0.5, 0.0)
    """
    source = read_qubits(state)
    terms, places = read_observable(observable, source, qubits)
    # Only the qubits that some term acts on are followed.
    k, acted_on = len(places), 0
    for row in terms:
        acted_on |= pauli.x_part(row, k) | pauli.z_part(row, k)
    support = bits.ones(acted_on)
    mixture = source.mixture([places[j] for j in support])
    weights = np.array(list(terms.values()), complex)
    total = complex((weights * mixture.expectations(pauli.relabel(list(terms), k, support))).sum())
    is_hermitian = np.abs(weights.imag).sum() <= 1e-15 * np.abs(weights).sum()
    return total.real + 0.0 if is_hermitian else total


def fidelity(state: object, target: object, qubits: Iterable[int] | None = None) -> float:
    r"""Return the probability that a state lies in the space that ``target`` stabilizes.

    For a pure target that is Qiskit's ``state_fidelity``. Without noise it takes polynomial time.
    With noise it is exponential only in how many generators overlap at one place in the circuit.

    Args:
        state: Any qubit state that :func:`to_density_matrix` takes.
        target: A pure state as :func:`to_vector` takes it, or the generators of a code.
        qubits: Where the target's qubits are in the state, like Qiskit's ``qargs``.

    Example:
        >>> bell = stim.Circuit("H 0 \n CX 0 1 \n Z_ERROR(0.25) 1")
        >>> sm.fidelity(bell, ["XX", "ZZ"]), sm.fidelity(bell, ["ZZ"])
        (0.75, 1.0)
    """
    source, wanted = read_qubits(state), read_qubits(target)
    kept = kept_qubits(source, qubits)
    if wanted.size != len(kept):
        raise StabmatError(
            f"The target has {wanted.size} qubits, and {len(kept)} of the state are kept.",
            cure="List one qubit of the state for each of the target's in qubits=.",
        )
    try:
        rows = wanted.generators()
    except (NotUnitaryError, RandomOutcomeError) as error:
        raise type(error)(
            "The target must be one pure state or a code, and this circuit has noise or a random "
            "outcome. Pass such a circuit as the state, which is the first argument."
        ) from error
    return source.mixture(kept).fidelity(rows)
