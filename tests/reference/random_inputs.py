"""Seeded random graphs and pools."""

from itertools import combinations

import numpy as np

import probematch as pm


def simple_edges(rng, n, m):
    pairs = np.array(list(combinations(range(n), 2))).reshape(-1, 2)
    return rng.permuted(rng.permutation(pairs)[:m], axis=1).T


def small_pool(seed, n=5, m=7, *, weighted=True, absences=True, capacities=False):
    rng = np.random.default_rng(seed)
    a, b = simple_edges(rng, n, m)
    return pm.Pool.from_arrays(
        a,
        b,
        probability=rng.uniform(0.1, 0.95, len(a)),
        weight=rng.uniform(0.5, 5, len(a)) if weighted else None,
        presence=rng.choice([1, 1, 0.9, 0.5], n) if absences else 1,
        capacity=rng.integers(1, 4, n) if capacities else 1,
        n=n,
    )


def positions(pool, pairs):
    index = {pair: i for i, pair in enumerate(pool.pairs)}
    return [index[pair] for pair in pairs]
