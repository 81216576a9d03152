import itertools
import pickle

import numpy as np
import pytest
import stim
from hypothesis import given

import qiskit_stabmat as sm

from ...oracles import assert_close, seeds


def enumerated(model):
    """Go through all subsets of the errors."""
    detectors, count = model.num_detectors, model.num_detectors + model.num_observables
    table = np.eye(2**count)[0]
    for item in model.flattened():
        if item.type == "error":
            flips, (p,) = 0, item.args_copy()
            for target in item.targets_copy():
                if not target.is_separator():
                    flips ^= 1 << (target.val + detectors * target.is_logical_observable_id())
            table = (1 - p) * table + p * table[np.arange(2**count) ^ flips]
    return table


@given(seeds)
def test_random_models_equal_the_enumeration(seed):
    rng = np.random.default_rng(seed)

    def error():
        groups = [rng.choice(["D0", "D1", "D2", "L0", "L1"], 2) for _ in range(rng.integers(1, 3))]
        return f"error({rng.choice([0, 1, 0.5, 0.1, 0.7, 1e-9])}) " + " ^ ".join(
            map(" ".join, groups)
        )

    lines = [error(), "repeat 2 {", error(), error(), "shift_detectors 1", "}", error()]
    model = stim.DetectorErrorModel("\n".join([*lines, "detector D2", "logical_observable L1"]))
    table = enumerated(model)
    assert np.allclose(sm.to_probabilities(model), table, 1e-10, 0)
    quiet, kept = table.reshape(4, -1)[:, 0], sm.postselect(model, "detectors")
    assert kept.probability == pytest.approx(quiet.sum(), 1e-10, 0)
    if quiet.any():
        names = [stim.target_logical_observable_id(0), "L1"]
        restored = pickle.loads(pickle.dumps(kept))
        assert np.allclose(sm.to_probabilities(restored, names), quiet / quiet.sum(), 1e-10, 0)


def test_a_long_model_equals_its_circuit():
    noise = {"after_clifford_depolarization": 0.01, "before_measure_flip_probability": 0.02}
    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=300, **noise)
    model = circuit.detector_error_model(decompose_errors=True)
    own, expected = (sm.postselect(source, "detectors") for source in (model, circuit))
    assert own.log2_probability == pytest.approx(expected.log2_probability, 1e-10)
    assert np.allclose(sm.to_probabilities(own, "L0"), sm.to_probabilities(expected, "L0"), 1e-9, 0)


def test_a_rate_keeps_all_digits_whatever_its_tag():
    model = stim.DetectorErrorModel(f"error[f(0.5) D1]({1e-200 / 3!r}) D0 L0 ^ D0")
    assert sm.to_probabilities(model, "L0")[1] == pytest.approx(1e-200 / 3, 1e-15, 0)
    assert sm.to_probabilities(model, "D0").tolist() == [1, 0]


def test_it_has_no_state_and_is_under_the_limit():
    model = stim.DetectorErrorModel("error(0.1) D0")
    states = model, sm.postselect(model, "D0")
    for call, source in itertools.product(
        [sm.to_density_matrix, sm.to_vector, sm.as_process], states
    ):
        with pytest.raises(TypeError, match="has no qubits"):
            call(source)
    with pytest.raises(sm.TooLargeError, match="over the limit"):
        sm.to_probabilities(model * 10**12)
    assert_close(sm.to_probabilities(model, stim.target_relative_detector_id(0)), [0.9, 0.1])
