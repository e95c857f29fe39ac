import statistics
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import probematch as pm
from tests.reference.brute_force import outcomes
from tests.reference.random_inputs import small_pool


def best_adaptive_value(pool, budget):
    """What the best of all policies can expect, by trying every next test in every state."""
    pairs = list(zip(pool.a, pool.b, pool.probability, pool.weight, strict=True))

    @cache
    def value(untested, room, tests):
        best = 0
        for i in untested:
            a, b, p, w = pairs[i]
            if room[a] and room[b] and tests[a] and tests[b]:
                fewer = [tuple(x - (v in (a, b)) for v, x in enumerate(c)) for c in (room, tests)]
                rest = untested - {i}
                best = max(
                    best, p * (w + value(rest, *fewer)) + (1 - p) * value(rest, room, fewer[1])
                )
        return best

    return value(frozenset(range(len(pairs))), tuple(pool.capacity), (budget,) * len(pool.ids))


def exact_value(pool, budget):
    total = 0
    for passes, chance in outcomes(pool.probability):
        result = dict(zip(map(frozenset, pool.pairs), passes, strict=True))
        found = pm.probe(pool, test=lambda a, b, r=result: r[frozenset((a, b))], budget=budget)
        total += chance * found.weight
    return total


@pytest.mark.parametrize(("budget", "capacities"), [(9, False), (2, False), (9, True)])
def test_it_comes_close_to_the_best_of_all_policies(budget, capacities):
    pools = [
        small_pool(seed, n=6, m=7, weighted=seed % 2, absences=False, capacities=capacities)
        for seed in range(8)
    ]
    shares = [exact_value(pool, budget) / best_adaptive_value(pool, budget) for pool in pools]
    assert max(shares) <= 1 + 1e-9
    assert statistics.fmean(shares) >= 0.98


@pytest.mark.parametrize("seed", range(10))
def test_it_is_optimal_on_a_tree_of_certain_pairs(seed):
    rng = np.random.default_rng(seed)
    pool = pm.Pool.from_arrays(
        range(1, 12), rng.integers(range(1, 12)), 1, rng.integers(1, 999, 11)
    )
    assert pm.probe(pool, test=lambda a, b: True).weight == pm.match(pool).weight


def dense_pool_with_tied_weights():
    rng = np.random.default_rng(0)
    a, b = np.nonzero(rng.random((60, 60)) < 0.4)
    return pm.Pool.from_arrays(a, 60 + b, rng.uniform(0.3, 0.8, len(a)), (1 + a % 5) * (1 + b % 5))


@pytest.mark.parametrize(
    "pool",
    [
        pm.read_pool(Path(__file__).parents[2] / "examples/pairs.csv"),
        dense_pool_with_tied_weights(),
    ],
)
def test_it_beats_every_other_policy_where_many_offers_tie(pool):
    ratios = {row.policy: row.ratio.mean for row in pm.simulate_probing(pool, scenarios=200).rows}
    assert max(ratios, key=ratios.get) == "lookahead"
