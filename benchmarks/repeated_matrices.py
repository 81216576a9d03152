"""The same matrix again and again, as a speed-up over each library's own conversion."""

from __future__ import annotations

import contextlib
import io
from functools import partial
from typing import Any

import numpy as np

import qiskit_stabmat as sm

from . import instances
from .harness import Bench, Call, duration, number

QISKIT_TARGETS = {8: 100, 10: 700}
STIM_TARGETS = {1: 0.4, 2: 0.4, 8: 800}


def stabiliser_tools(n: int) -> dict[str, Call]:
    """Return the paper's C++ baseline, from Stim's tableau to a matrix, where it imports."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import stab_tools
    except ImportError:
        return {}
    places = 1 << np.arange(n)
    converted: dict[str, Any] = {}

    def pauli(image: Any) -> Any:
        x, z = (int(bits @ places) for bits in image.to_numpy())
        # Its Paulis are (-1)**sign * (-1j)**imaginary * X Z.
        count = (x & z).bit_count()
        return stab_tools.Pauli(
            n, x, z, (image.sign == -1) ^ bool((count * (count + 1)) & 2), bool(count & 1)
        )

    def convert(tableau: Any) -> Any:
        if converted.get("source") is not tableau:  # Only the checked run pays for the adapter.
            zs, xs = (
                [pauli(side(q)) for q in range(n)] for side in (tableau.z_output, tableau.x_output)
            )
            converted.update(source=tableau, clifford=stab_tools.Clifford(zs, xs))
        return converted["clifford"].get_matrix()

    return {"stabiliser-tools": convert}


def run(bench: Bench) -> None:
    """Time the whole public call, with each library's own phase."""
    others = ["`sm.reference`", *stabiliser_tools(1)]
    bench.table(
        "n", "From Qiskit", "Over Qiskit", "From Stim", "Over Stim", *(f"Over {o}" for o in others)
    )
    for n in (1, 2, 3, 4, 8) if bench.quick else range(1, 11):
        qiskit = bench.time(
            partial(instances.clifford, n),
            {"peer": lambda clifford: clifford.to_matrix(), "ours": sm.to_matrix},
            _same_as_ours,
            instances=9 if n < 9 else 3,
        )
        calls: dict[str, Call] = {"ours": sm.to_matrix, **stabiliser_tools(n)}
        calls["peer"] = lambda tableau: tableau.to_unitary_matrix(endian="little")
        calls["`sm.reference`"] = _reference
        stim = bench.time(
            partial(instances.tableau, n), calls, instances.check_dense, 9 if n < 9 else 3
        )
        bench.row(
            n,
            duration(qiskit["ours"]),
            bench.at_least(qiskit["peer"] / qiskit["ours"], QISKIT_TARGETS.get(n, 3)),
            duration(stim["ours"]),
            bench.at_least(stim["peer"] / stim["ours"], STIM_TARGETS.get(n, 1)),
            *(number(stim[name] / stim["ours"]) for name in others),
        )


def _reference(tableau: object) -> Any:
    return sm.reference.clifford_matrix(sm.to_tableau(tableau))


def _same_as_ours(clifford: Any, result: Any) -> None:
    instances.assert_close(result, sm.to_matrix(clifford), 1e-10)
