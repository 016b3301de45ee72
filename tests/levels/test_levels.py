"""Lists of light words against the list of all words."""

import numpy as np
import pytest
from brute import all_words

from equivsolve.algebra.echelon import echelon
from equivsolve.algebra.field import field_of
from equivsolve.code import compact
from equivsolve.instances import doubly_even_code, self_dual_code, toric_codes
from equivsolve.levels import listing, plans
from equivsolve.levels.information_sets import information_sets
from equivsolve.levels.listing import Lister
from equivsolve.levels.sampling import Sampler
from equivsolve.runtime.limits import Budget

SHAPES = [(2, 12), (3, 8), (4, 6), (5, 5), (9, 4), (16, 3), (257, 2)]


def spelled(field, words):
    leading = words[np.arange(len(words)), (words != 0).argmax(axis=1)]
    return sorted(map(bytes, field.multiply(words, field.power(leading, -1)[:, None])))


def random_space(rng, q, k):
    n = rng.choice([k + 1, 2 * k - 1, 2 * k, 3 * k + 1, 70 + k, 150])
    matrix = rng.integers(0, q, (k, n)) * (rng.random((k, n)) < rng.choice([0.2, 0.5, 1]))
    matrix[0, 0] = 1
    return echelon(field_of(q), matrix.astype(field_of(q).dtype))


@pytest.fixture
def several_sets(monkeypatch):
    """Make sweeps free to set up, so that small codes use several sets, on three threads."""
    monkeypatch.setattr(plans, "_SETUP", 0.0)
    monkeypatch.setattr(listing, "_WORTH_THREADS", 0.0)
    plans._sweep.cache_clear(), plans.plan.cache_clear()
    with Budget(threads=3).active():
        yield
    plans._sweep.cache_clear(), plans.plan.cache_clear()


@pytest.mark.parametrize(("q", "k"), SHAPES)
def test_levels_are_complete_and_cut_where_the_counts_say(q, k, several_sets):
    rng, used_several = np.random.default_rng(q), 0
    for _ in range(40):
        space = random_space(rng, q, k)
        words = all_words(q, space.rows)
        weights = np.count_nonzero(words, axis=1)
        lister = Lister(space)
        lister.enough, lister.most = rng.choice([3, 30, 10**6]), rng.choice([8, 50, 10**6])
        above = int(rng.choice([0, 0, np.sort(weights)[1]]))
        for weight in rng.integers(
            above, min(space.n, above + weights[1:].min() + 5), 3, endpoint=True
        ).tolist():
            expected, total, reach, crowded = {}, 0, weight, False
            for w in range(above + 1, weight + 1):
                level = sorted(set(spelled(space.field, words[weights == w])))
                total += len(level)
                if total > lister.most:
                    reach, crowded = w - 1, True
                    break
                expected |= {w: level} if level else {}
                if total >= lister.enough:
                    reach = w
                    break
            levels = lister.levels(above, weight)
            assert {w: spelled(space.field, v) for w, v in levels.words.items()} == expected
            assert (levels.reach, levels.crowded) == (reach, crowded)
            assert levels.cut == (crowded or total >= lister.enough)
        assert not (weights % lister.divisor).any()
        used_several += lister._sets is not None
    assert used_several


@pytest.mark.parametrize(
    ("code", "divisor"),
    [(doubly_even_code(16), 4), (self_dual_code(14), 2), (self_dual_code(12, 3), 3)],
)
def test_divisor(code, divisor):
    assert Lister(compact(code)[0]).divisor == divisor


def test_sparse_codes_get_nearly_disjoint_information_sets():
    space = compact(toric_codes(10)[0])[0]
    first, second = information_sets(space)
    assert second.overlap == len(set(first.pivots) & set(second.pivots)) <= 1
    for one in (first, second):
        assert np.array_equal(one.rows[:, one.pivots], np.eye(space.k))
        assert space.contains(one.rows)


@pytest.mark.parametrize(("q", "n"), [(2, 24), (3, 16), (4, 12), (13, 8)])
def test_a_long_sample_holds_exactly_the_lightest_words(q, n):
    space = compact(self_dual_code(n, q))[0]
    sampler = Sampler(space, n, seed=1)
    sampler.run(2e7, np.zeros(1, np.int64))
    sampled = {w: spelled(space.field, sampler.words(w)) for w in sampler.counts()}
    assert sampled == {
        w: spelled(space.field, v) for w, v in Lister(space).levels(0, n).words.items()
    }
