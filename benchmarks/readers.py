"""Files, and circuits that prepare a state."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import stim

import qiskit_stabmat as sm

from .harness import MIB, Bench, Call, duration, in_child

QUBITS = 20
_OLD_HEAD = f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{QUBITS}];\n'
_NEW_HEAD = f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{QUBITS}] q;\n'


def _gates(n: int, count: int, seed: int) -> list[tuple[str, list[int]]]:
    rng = np.random.default_rng(seed)
    names, firsts = rng.choice(["h", "s", "cx"], count).tolist(), rng.integers(n, size=count)
    pairs = np.column_stack([firsts, (firsts + rng.integers(1, n, count)) % n]).tolist()
    return [(name, pair[: len(name)]) for name, pair in zip(names, pairs, strict=True)]


def _stim_text(gates: list[tuple[str, list[int]]]) -> str:
    return "".join(f"{name} {' '.join(map(str, qubits))}\n" for name, qubits in gates)


def _qasm_text(head: str, gates: list[tuple[str, list[int]]]) -> str:
    lines = (f"{name} {', '.join(f'q[{q}]' for q in qubits)};\n" for name, qubits in gates)
    return head + "".join(lines)


def _generators_text(gates: list[tuple[str, list[int]]]) -> str:
    """Write as many stabilizers of the circuit's state as it has gates."""
    stabilizers = stim.Circuit(_stim_text(gates)).to_tableau().to_stabilizers()
    product, lines = stim.PauliString(QUBITS), []
    for _, qubits in gates:
        product *= stabilizers[qubits[0]]
        lines.append(str(product))
    return "\n".join(lines)


READERS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "Stim": ("a.stim", _stim_text),
    "OpenQASM 2": ("a.qasm", partial(_qasm_text, _OLD_HEAD)),
    "OpenQASM 3": ("a.qasm", partial(_qasm_text, _NEW_HEAD)),
    "Generators": ("a.txt", _generators_text),
}


def _read(path: Path) -> Any:
    return sm.to_check_matrix(sm.load(path, order="stim"))


def run(bench: Bench) -> None:
    """Time each reader on two lengths of file, and a wide preparation beside Stim."""
    short = 10**4 if bench.quick else 10**5
    bench.table("Reader", f"{short:,} gates", "Memory", "Ten times the gates: time", "And memory")
    with tempfile.TemporaryDirectory() as folder:
        for kind, (name, write) in READERS.items():
            tiny, path = Path(folder, f"tiny_{name}"), Path(folder, name)
            tiny.write_text(write(_gates(QUBITS, 1000, 0)))
            costs = []
            for count in (short, 10 * short):
                gates = _gates(QUBITS, count, 0)
                path.write_text(write(gates))
                result, *cost = in_child(partial(_read, tiny), partial(_read, path))
                assert result.equiv(sm.to_check_matrix(stim.Circuit(_stim_text(gates))))
                costs.append(cost)
            (seconds, memory), (more_seconds, more_memory) = costs
            bench.row(
                kind,
                duration(seconds),
                bench.at_most(memory / MIB, None, " MiB"),
                bench.at_most(more_seconds / seconds, 12 if kind == "OpenQASM 3" else 15),
                bench.at_most(more_memory / max(memory, 8 * MIB), 15),
            )
    _preparations(bench)


def _preparation(resets: int, seed: int) -> stim.Circuit:
    """Return 10,000 gates on 1,000 qubits, which ancillas disturb and feedback mends."""
    gates, lines = _gates(999, 10_000, seed), [f"R {' '.join(map(str, range(1000)))}\n"]
    step = len(gates) // max(1, resets)
    for start in range(0, len(gates), step):
        lines.append(_stim_text(gates[start : start + step]))
        if resets:
            qubit = gates[start][1][0]
            lines.append(f"H 999\nCZ 999 {qubit}\nMR 999\nCZ rec[-1] {qubit}\n")
    return stim.Circuit("".join(lines))


def _simulate(circuit: stim.Circuit) -> Any:
    simulator = stim.TableauSimulator()
    simulator.do(circuit)
    return simulator.canonical_stabilizers()


def _same_state(circuit: stim.Circuit, result: Any) -> None:
    assert sm.to_check_matrix(result).equiv(sm.to_check_matrix(_simulate(circuit)))


def _preparations(bench: Bench) -> None:
    bench.table("1,000 qubits and 10,000 gates to a check matrix", "Time", "Over one run of Stim")
    for name, resets in (("Resets first", 0), ("And 100 random outcomes, with feedback", 100)):
        calls: dict[str, Call] = {"ours": sm.to_check_matrix, "Stim": _simulate}
        times = bench.time(partial(_preparation, resets), calls, _same_state, 3)
        bench.row(name, duration(times["ours"]), bench.at_most(times["ours"] / times["Stim"], 5))
