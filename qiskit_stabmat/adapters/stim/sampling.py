"""Shots of a program, as the packed rows of Qiskit's ``BitArray``.

Stim's detector sampler packs its detectors in order, the first one lowest. So one detector for each
bit, with the bytes of each register in reverse, makes Stim write Qiskit's own layout. A detector
tells only how a shot differs from one reference shot, whose row is then added to all.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...circuits.adaptation import with_stand_ins
from ...circuits.logic import Parity
from ...circuits.program import Program
from ...circuits.sampling import BATCH, sampled
from ...gf2 import bits
from ...gf2.bits import Bits
from ...machine import memory
from ...machine.progress import tracked
from .one_shot import StimShot
from .writer import Sum, UnsayableError, Writer

_CHUNK_BYTES = 1 << 18  # Of the tables that Stim holds for the shots that it samples at once.
_LEAST_CHUNK = 1024

Layout = Sequence[int | None]
"""For each bit of a packed row, the key that it shows, or None if it pads a register."""


def sample(
    program: Program,
    registers: Sequence[Sequence[int]],
    out: Sequence[Bits],
    rng: np.random.Generator,
) -> None:
    """Fill an array for each register, which lists its keys. Each has a row for each shot."""
    layout = [key for register in registers for key in _in_packed_order(register)]
    program = with_stand_ins(program, ())
    program.require_readable()
    if not layout:
        return
    # Stim keeps a tableau for its reference shot, and ends the process if that does not fit.
    cure = f"That is for a tableau of {program.n:,} qubits. Use fewer."
    memory.require(program.n**2, cure=cure)
    try:
        draw = None if program.is_adapted else _ByStim(program, layout, rng)
    except UnsayableError:
        draw = None
    shots, step = len(out[0]), draw.chunk if draw else BATCH
    edges = np.cumsum([0, *(array.shape[1] for array in out)]).tolist()
    for start in tracked(range(0, shots, step), "Sampling"):
        count = min(step, shots - start)
        rows = draw(count) if draw else sampled(program, layout, count, StimShot(program.n), rng)
        for array, first, stop in zip(out, edges, edges[1:], strict=False):
            array[start : start + count] = rows[:, first:stop]


def _in_packed_order(register: Sequence[int]) -> list[int | None]:
    padded: list[int | None] = [*register, *[None] * (-len(register) % 8)]
    return [
        key for start in reversed(range(0, len(padded), 8)) for key in padded[start : start + 8]
    ]


class _ByStim:
    """Samples a program that Stim can say, apart from unequal readout that nothing reads.

    For such a bit, two more detectors draw whether a 0 is misread, and whether a 1 is.
    """

    def __init__(self, program: Program, layout: Layout, rng: np.random.Generator) -> None:
        keys = [key for key in dict.fromkeys(layout) if key is not None]
        writer = Writer(program, [Parity((key,)) for key in keys], is_for_people=False)
        misread = {
            key: step.confusion
            for key in keys
            if (step := writer.confusions.get(key)) and step.confusion
        }
        for key in misread:
            del writer.confusions[key]
        tables = [{key: writer.read(Parity((key,))) for key in keys}]
        for true in (0, 1) if misread else ():
            rates = {key: confusion[true][1 - true] for key, confusion in misread.items()}
            tables.append({key: writer.record(f"MPAD({rate!r}) 0") for key, rate in rates.items()})
        sums = [
            Sum() if key is None else table.get(key, Sum()) for table in tables for key in layout
        ]
        for total in sums:
            writer.annotate("DETECTOR", total)

        circuit = writer.circuit()
        reference = circuit.reference_sample().tolist()
        values = [(total.constant + sum(reference[j] for j in total.records)) % 2 for total in sums]
        self._reference = np.packbits(np.array(values, np.uint8), bitorder="little")
        self._sampler = circuit.compile_detector_sampler(seed=int(rng.integers(2**63)))
        self._is_misread = bool(misread)
        per_shot = bits.byte_count(2 * program.n + len(reference) + 2 * len(sums))
        self.chunk = max(1, _CHUNK_BYTES // per_shot // _LEAST_CHUNK) * _LEAST_CHUNK

    def __call__(self, shots: int) -> Bits:
        rows: Bits = self._sampler.sample(shots, bit_packed=True)
        rows ^= self._reference
        if not self._is_misread:
            return rows
        true, if_zero, if_one = np.split(rows, 3, axis=1)
        return true ^ ((~true & if_zero) | (true & if_one))
