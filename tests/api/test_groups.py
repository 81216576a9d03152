import hashlib
import math

import numpy as np
import pytest
import scipy.stats
import stim

import qiskit_stabmat as sm
from qiskit_stabmat.stacks import group


def keys(array):
    """One integer for each tableau of up to three qubits."""
    flat = np.hstack([part.reshape(len(array), -1) for part in (array.x, array.z, array.signs)])
    return flat @ (1 << np.arange(flat.shape[1])) if flat.shape[1] < 63 else list(map(bytes, flat))


def revalidated(array):
    return sm.TableauArray(array.x, array.z, array.signs)


@pytest.mark.parametrize("n", [1, 2])
def test_all_cliffords_are_stims(n):
    stims = sm.TableauArray.from_cliffords(stim.Tableau.iter_all(n))
    assert sorted(keys(sm.all_cliffords(n))) == sorted(keys(stims))
    assert sm.all_cliffords(n)[0].to_stim() == stim.Tableau(n)


@pytest.mark.parametrize(("n", "count"), [(0, 1), (1, 6), (2, 60), (3, 1080), (4, 36720)])
def test_all_states_are_distinct(n, count):
    vectors = sm.to_vectors(revalidated(sm.all_states(n)), phase="canonical")
    assert len(vectors) == len(set(map(bytes, vectors))) == count
    assert np.array_equal(vectors[: 2**n], np.eye(2**n))


@pytest.mark.parametrize(
    ("numbered", "n", "total"),
    [
        (sm.all_cliffords, 3, 92_897_280),
        (sm.all_states, 5, 2_423_520),
        (sm.all_cliffords, 33, 2 ** (33 * 35) * math.prod(4**j - 1 for j in range(1, 34))),
        (sm.all_states, 70, 2**70 * math.prod(2**j + 1 for j in range(1, 71))),
    ],
    ids=["3", "5", "33", "70"],
)
def test_parts_of_the_order_fit_together(numbered, n, total, monkeypatch):
    assert len(revalidated(numbered(n, start=total - 5))) == 5
    start = total // 3 // 4**n * 4**n - 20
    whole = revalidated(numbered(n, start=start, stop=start + 40))
    assert len(set(keys(whole))) == 40
    monkeypatch.setattr(group, "BLOCK_BYTES", 7 * n * n)
    assert numbered(n, start=start + 17, stop=start + 30) == whole[17:30]


def test_three_qubits_have_no_repeats_among_spread_out_parts():
    starts = range(0, 92_897_280 - 64_000, 1_234_560)
    parts = [sm.all_cliffords(3, start=s, stop=s + 64_000)[::64] for s in starts]
    assert len({key for part in parts for key in keys(revalidated(part))}) == 1000 * len(starts)


def test_the_order_is_fixed():
    """Users store positions in it, so it may never change."""
    parts = (
        sm.all_cliffords(2),
        sm.all_states(3),
        sm.all_cliffords(4, start=10**12, stop=10**12 + 999),
    )
    digest = hashlib.sha256(b"".join(bytes(a) for p in parts for a in (p.x, p.z, p.signs)))
    assert digest.hexdigest()[:16] == "a36e124619d9e9aa"


def test_samples_are_uniform_over_the_11520_cliffords():
    _, counts = np.unique(
        keys(revalidated(sm.random_cliffords(2, 40 * 11520, seed=1))), return_counts=True
    )
    assert len(counts) == 11520
    assert 0.001 < scipy.stats.chisquare(counts).pvalue < 0.999


@pytest.mark.parametrize(
    ("n", "count"), [(3, 20_000), (5, 20_000), (9, 4000), (20, 600), (70, 150)]
)
def test_support_sizes_follow_their_known_distribution(n, count):
    sample = revalidated(sm.random_cliffords(n, count, seed=n))
    if n < 10:
        ranks = np.log2(np.count_nonzero(sm.to_vectors(sample), axis=1)).astype(int)
    else:
        ranks = np.array([len(sm.to_quadratic_form(item).basis) for item in sample])
    # The states of rank k: a subspace, its shift, and the phases on it.
    subspaces = [
        math.prod(2**n - 2**j for j in range(k)) // math.prod(2**k - 2**j for j in range(k))
        for k in range(n + 1)
    ]
    weights = [number * 2 ** (k * (k + 1) // 2) for k, number in enumerate(subspaces)]
    shares = [
        weight / sum(weights) for weight in (weights[n], weights[n - 1], sum(weights[: n - 1]))
    ]
    seen = np.bincount(np.minimum(n - ranks, 2))
    assert scipy.stats.chisquare(seen, count * np.array(shares)).pvalue > 0.001
    assert abs(sample.x.mean() - 0.5) < 0.02


def test_a_seed_reproduces_and_a_generator_advances():
    rng = np.random.default_rng(5)
    first, second = (sm.random_cliffords(3, 9, seed=rng) for _ in range(2))
    assert sm.random_cliffords(3, 9, seed=5) == first != second
    assert [len(sm.random_cliffords(*size)) for size in ((0, 2), (2, 0))] == [2, 0]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: sm.random_cliffords(2, -1), sm.StabmatError, "count must not be negative"),
        (lambda: sm.random_cliffords(2.0, 1), TypeError, "n must be an integer"),
        (lambda: sm.random_cliffords(4, 10**15), sm.TooLargeError, "fewer at a time"),
        (lambda: sm.all_cliffords(4), sm.TooLargeError, "start= and stop="),
        (lambda: sm.all_states(60), sm.TooLargeError, "start= and stop="),
        (lambda: sm.all_states(5000), sm.TooLargeError, "start= and stop="),
        (lambda: sm.all_cliffords(1, stop=25), sm.StabmatError, "at most 24"),
    ],
)
def test_bad_requests(call, error, message):
    with pytest.raises(error, match=message):
        call()
