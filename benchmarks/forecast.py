"""Forecasts for random block models, against exact matchings of graphs drawn from them.

Usage: python -m benchmarks.forecast [--models M] [--n N] [--graphs G]
"""

import argparse

import numpy as np

import probematch as pm
from benchmarks.markdown import with_error


def random_model(number):
    """From 1 to 6 classes, with a mean degree from 1 to 9 and about half of the rates 0."""
    rng, classes = np.random.default_rng(number), 1 + number % 6
    fractions, upper = rng.dirichlet(np.full(classes, 3)), np.zeros((classes, classes))
    while not (rates := upper + np.triu(upper, 1).T).any(axis=0).all():
        upper = np.triu(rng.uniform(0.2, 1, upper.shape) * (rng.random(upper.shape) < 0.5))
    return pm.BlockModel(fractions, rates * rng.uniform(1, 9) / (fractions @ rates @ fractions))


def measure(model, n, seeds):
    graphs = (pm.instances.block_model(n, model.fractions, model.rates, seed=s) for s in seeds)
    sizes = np.array([pm.match(graph).size / n for graph in graphs])
    return sizes.mean(), sizes.std(ddof=1) / np.sqrt(len(sizes))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--models", type=int, default=30)
    parser.add_argument("--n", type=int, default=400_000)
    parser.add_argument("--graphs", type=int, default=4)
    options = parser.parse_args()
    rows = []
    for number in range(options.models):
        model = random_model(number)
        seeds = range(number * options.graphs, (number + 1) * options.graphs)
        exact, error = measure(model, options.n, seeds)
        rows.append((abs(pm.forecast(model).matching_per_vertex - exact), error))
    print(
        f"On {len(rows)} models, the forecast differs from exact matchings of {options.n:,} "
        f"vertices by {np.mean(rows, axis=0)[0]:.5f} pairs per vertex on average, and at worst by "
        f"{with_error(*max(rows), digits=5)}."
    )


if __name__ == "__main__":
    main()
