"""Large states, without going dense."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import stim
from qiskit.quantum_info import StabilizerState

import qiskit_stabmat as sm

from . import instances
from .harness import MIB, Bench, Call, duration, fill, peak_memory


def run(bench: Bench) -> None:
    """Time the reduction beside two other eliminations, and the queries beside the reduction."""
    bench.table("`to_quadratic_form`", "Time", "Over Stim", "Over one pivot", "Memory")
    for n in (2048,) if bench.quick else (2048, 4096):
        calls: dict[str, Call] = {
            "ours": lambda pair: sm.to_quadratic_form(pair[0]),
            "Stim": lambda pair: pair[0].to_stabilizers(canonicalize=True),
            "one pivot": lambda pair: sm.reference.one_pivot_quadratic_form(pair[1]),
        }
        times = bench.time(partial(_with_generators, n), calls, _same_state, 3)
        memory = peak_memory(partial(sm.to_quadratic_form, instances.tableau(n, 0)))
        bench.row(
            f"n = {n}",
            duration(times["ours"]),
            bench.at_least(times["Stim"] / times["ours"], 2 if n == 4096 else 1),
            bench.at_least(times["one pivot"] / times["ours"], 4 if n == 4096 else None),
            bench.at_most(memory / MIB, 20 * n * n / 4 / MIB + 32, " MiB"),
        )
    _queries(bench)


def _with_generators(n: int, seed: int) -> tuple[stim.Tableau, sm.CheckMatrix]:
    tableau = instances.tableau(n, seed)
    return tableau, sm.to_check_matrix(tableau)


def _same_state(pair: tuple[stim.Tableau, Any], result: Any) -> None:
    """Ask Stim whether some of the result's generators stabilize the state."""
    generators = result if isinstance(result, list) else sm.to_check_matrix(result).to_stim()
    simulator = stim.TableauSimulator()
    simulator.set_inverse_tableau(pair[0].inverse())
    assert len(generators) == len(pair[0])
    assert all(simulator.peek_observable_expectation(g) == 1 for g in generators[::37])


def _queries(bench: Bench) -> None:
    """Query products of a small state and a large one, whose answers follow from their parts."""
    small = instances.tableau(12, 0)
    vector = small.to_state_vector()

    def hidden(seed: int) -> stim.Tableau:
        # CX gates fix all zeros, so they mix the generators and leave the state as it is.
        rng = np.random.default_rng(seed)
        layers = (" ".join(map(str, rng.permutation(1000))) for _ in range(40))
        mixing = stim.Circuit("\n".join(f"CX {layer}" for layer in layers)).to_tableau()
        return mixing.then(small + instances.tableau(988, seed))

    bench.table("Query at n = 1,000", "Time", "Ratio")
    for kind, make in (
        ("Stim", hidden),
        (
            "Qiskit",
            lambda seed: StabilizerState(sm.to_tableau(hidden(seed)).to_qiskit(), validate=False),
        ),
    ):
        times = bench.time(
            make,
            {"floor": fill(4**12), "ours": partial(sm.to_density_matrix, qubits=range(12))},
            lambda _, result: instances.assert_close(
                result.data[::9], np.outer(vector[::9], vector.conj())
            ),
        )
        ratio = bench.at_most(times["ours"] / times["floor"], 2)
        bench.row(
            f"density matrix of 12 qubits, {kind}, over the floor", duration(times["ours"]), ratio
        )

    def make_pair(seed: int) -> tuple[stim.Tableau, stim.Tableau, int]:
        first, second = instances.tableau(1000, seed), instances.tableau(1000, seed)
        simulator = stim.TableauSimulator(seed=seed)
        simulator.set_inverse_tableau(first.inverse())
        outcome = simulator.measure_many(*range(1000))
        return first, second, sum(bit << qubit for qubit, bit in enumerate(outcome))

    calls: dict[str, Call] = {
        "form": lambda case: ("form", sm.to_quadratic_form(case[0])),
        "amplitude": lambda case: ("amplitude", sm.amplitude(case[0], case[2])),
        "entropy": lambda case: ("entropy", sm.entropy(case[0], range(500))),
        "overlap": lambda case: ("overlap", sm.overlap(case[0], case[1])),
    }
    times = bench.time(make_pair, calls, _check_query)
    for name, target in (("amplitude", 3), ("entropy", 3), ("overlap", 20)):
        ratio = bench.at_most(times[name] / times["form"], target)
        bench.row(f"`{name}`, over `to_quadratic_form`", duration(times[name]), ratio)


def _probability(tableau: stim.Tableau, index: int) -> float:
    """Have Stim measure its way to one outcome."""
    simulator, probability = stim.TableauSimulator(), 1.0
    simulator.set_inverse_tableau(tableau.inverse())
    for qubit in range(len(tableau)):
        bit = bool((index >> qubit) & 1)
        probability *= (1 + simulator.peek_z(qubit) * (-1) ** bit) / 2
        if not probability:
            break
        simulator.postselect_z(qubit, desired_value=bit)
    return probability


def _check_query(case: tuple[stim.Tableau, stim.Tableau, int], result: tuple[str, Any]) -> None:
    (first, second, index), (name, value) = case, result
    if name == "form":
        _same_state((first, None), value)
    elif name == "entropy":
        assert value == sm.entropy(first, range(500, 1000)) > 490
    else:
        joined = (first, index) if name == "amplitude" else (second.then(first.inverse()), 0)
        np.testing.assert_allclose(abs(value) ** 2, _probability(*joined))
