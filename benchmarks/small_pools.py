"""How close annealing comes to the best plan, on pools small enough to enumerate.

Usage: python -m benchmarks.small_pools [--pools N]

`search` solves such pools exactly, so that shortcut is switched off to measure the annealer.
"""

import argparse
from unittest import mock

import numpy as np

import probematch as pm
from probematch._planning.pairs.planners.search import search
from probematch._planning.pairs.search import enumeration
from probematch._planning.request import PlanningRequest
from probematch._stochastic.parallel.workers import Threads
from workloads import families


def share_of_optimum(seed):
    rng = np.random.default_rng(seed)
    n, a, b = families.gnm(int(rng.integers(7, 13)), seed, int(rng.integers(12, 20)))
    weight = rng.uniform(1, 5, len(a)) if seed & 1 else None
    presence = rng.uniform(0.6, 1, n) if seed & 2 else 1
    pool = pm.Pool.from_arrays(a, b, rng.uniform(0.1, 0.9, len(a)), weight, presence=presence, n=n)
    request = PlanningRequest(pool, int(rng.integers(1, 4)), None, 0, Threads(1))
    best = search(request)
    with mock.patch.object(enumeration, "MOST_PAIRS", 0):
        annealed = search(request)
    found, optimum = (enumeration.expected_weights(request.pool, t)[-1] for t in (annealed, best))
    return found / optimum


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pools", type=int, default=200)
    shares = np.array([share_of_optimum(seed) for seed in range(parser.parse_args().pools)])
    print(
        f"Annealing found the optimum on {(shares > 1 - 1e-9).sum()} of {len(shares)} pools, "
        f"and reached at worst {shares.min():.2%} of it."
    )


if __name__ == "__main__":
    main()
