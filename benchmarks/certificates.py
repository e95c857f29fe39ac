"""Solve seeded random graphs under every objective, and verify each certificate.

Usage: python -m benchmarks.certificates [--graphs N] [--first SEED]

The graphs have 2 to about 150 vertices, loops and parallel edges, and one in eight has capacities.
"""

import argparse

import numpy as np

import probematch as pm

WEIGHTS = {
    "tied": lambda rng, m: rng.integers(1, 4, m),
    "signed": lambda rng, m: rng.integers(-20, 100, m),
    "nearly equal": lambda rng, m: 10**9 + rng.integers(0, 20, m),
    "floats": lambda rng, m: rng.uniform(0.01, 100, m),
    "far apart": lambda rng, m: 10.0 ** rng.uniform(-25, 25, m),
}
OBJECTIVES = (
    "weight",
    "cardinality",
    "cardinality_then_weight",
    "weight",
    "cardinality_then_min_weight",
    "min_weight_perfect",
    "weight",
)


def check(seed):
    rng = np.random.default_rng(seed)
    n = int(2 * 75 ** rng.random())
    u, v = rng.integers(0, n, (2, int(n * rng.uniform(0.5, 4))))
    weight = list(WEIGHTS.values())[seed % len(WEIGHTS)](rng, len(u))
    capacity = rng.integers(0, 4, n) if seed % 8 == 0 else None
    graph = pm.Graph.from_arrays(u, v, weight, n)
    objective = OBJECTIVES[seed % len(OBJECTIVES)]
    try:
        best = pm.match(graph, objective=objective, capacity=capacity)
    except pm.NoPerfectMatching:
        best = pm.match(graph, objective="cardinality", capacity=capacity)
        if 2 * best.size == (n if capacity is None else capacity.sum()):
            raise
    best.verify()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--graphs", type=int, default=1_000_000)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    for seed in range(options.first, options.first + options.graphs):
        try:
            check(seed)
        except pm.ProbematchError as error:
            raise SystemExit(f"seed {seed}: {error}") from None
    print(f"All {options.graphs:,} certificates passed `verify()`.")


if __name__ == "__main__":
    main()
