import math

import numpy as np
import pytest
import stim
from hypothesis import given

import qiskit_stabmat as sm
from qiskit_stabmat.mixed import blocks, signs, sweep, trellis

from ..oracles import seeds


def memory(distance, rounds):
    rates = ("after_clifford_depolarization", "before_round_data_depolarization")
    rates += ("before_measure_flip_probability", "after_reset_flip_probability")
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=rounds,
        **dict.fromkeys(rates, 1e-3),
    )


def logical_error_rate(circuit):
    return sm.to_probabilities(sm.postselect(circuit, "detectors"), "L0")[1]


def random_noise(rng, n=9):
    lines, otherwise = [], "ELSE_CORRELATED_ERROR"
    for _ in range(25):
        a, b, c = rng.permutation(n)[:3]
        p = rng.choice([1e-9, 0.01, 0.2, 0.7])
        lines.append(
            rng.choice(
                [
                    f"X_ERROR({p}) {a}",
                    f"E({p}) X{a} X{b} X{c}",
                    f"E({p}) X{a}\n{otherwise}(0.1) X{b} X{c}\n{otherwise}(0.3) X{b}",
                    f"CX {a} {b}",
                ]
            )
        )
    return stim.Circuit("\n".join([*lines, f"X_ERROR(1e-5) {' '.join(map(str, range(n)))}"]))


@given(seeds)
def test_a_searched_order_and_blocks_give_the_sum_over_all_errors(seed):
    rng = np.random.default_rng(seed)
    circuit, wanted = random_noise(rng), rng.integers(2, size=4).tolist()
    kept = sm.postselect(circuit + stim.Circuit("M 0 1 2 3"), {"measurements": wanted})
    table = sm.to_probabilities(circuit, qubits=range(9)).reshape(32, 16)[
        :, np.dot(wanted, [1, 2, 4, 8])
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(signs, "RELIABLE", math.inf)
        patch.setattr(sweep, "WIDE", 1)
        patch.setattr(trellis, "WORK_OF_A_ROW", seed % 2 * 10**9)
        for name, value in (
            ("GROUP", 1 + seed % 4),
            ("PASS", 2 + seed % 5),
            ("BLOCK", 3 + seed % 6),
        ):
            patch.setattr(blocks, f"{name}_BITS", value)
        patch.setattr("qiskit_stabmat.machine.threads.BYTES_PER_THREAD", 1)
        patch.setattr(blocks, "_BLOCKS_IN_A_TASK", 2)
        assert kept.probability == pytest.approx(table.sum(), 1e-10, 0)
        found = sm.to_probabilities(kept, qubits=range(4, 9))
        assert np.allclose(found, table / table.sum(), 1e-10, 0)
        missing = sm.infidelity(kept, ["-Z0", "Z1", "Z2", "Z3", "Z4"], range(4, 9))
        assert missing == pytest.approx(np.delete(table, 1).sum() / table.sum(), 1e-10, 0)


def test_a_probability_below_all_floats(monkeypatch):
    monkeypatch.setattr(sweep, "WIDE", 1)
    for rate, count in ((1e-3, 400), (1e-200, 5)):
        errors = "\n".join(f"error({rate}) D{j} D{j + 1}" for j in range(count))
        pattern = [1] + [0] * (count - 1) + [1]
        kept = sm.postselect(stim.DetectorErrorModel(errors), {"detectors": pattern})
        assert kept.log2_probability == pytest.approx(count * math.log2(rate), 1e-12)


@pytest.mark.parametrize(("rounds", "expected"), [(2, 2.840233901528e-12), (3, 2.763401309029e-12)])
def test_distance_five(rounds, expected):
    assert logical_error_rate(memory(5, rounds)) == pytest.approx(expected, 1e-11, 0)


def test_the_order_does_not_depend_on_how_the_detectors_are_numbered(monkeypatch, rng):
    works, model, original = [], memory(5, 2).detector_error_model(), sweep.sweep
    monkeypatch.setattr(sweep, "sweep", lambda t, a: works.append(t.work) or original(t, a))
    order, shuffled = rng.permutation(model.num_detectors), stim.DetectorErrorModel()
    for error in (item for item in model.flattened() if item.type == "error"):
        targets = [
            stim.target_relative_detector_id(order[t.val]) if t.is_relative_detector_id() else t
            for t in error.targets_copy()
        ]
        shuffled.append("error", error.args_copy(), targets)
    rates = list(map(logical_error_rate, (model, shuffled, memory(5, 2))))
    assert rates == pytest.approx([rates[0]] * 3, 1e-10, 0)
    works = list(filter(None, works))
    assert max(works) < min(1.2 * min(works), 3e6)


def test_distance_seven_is_refused():
    with pytest.raises(sm.TooLargeError, match="width"):
        logical_error_rate(memory(7, 7))
