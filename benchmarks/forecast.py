"""Forecasts for random block models, against exact matchings of graphs drawn from them.

Usage: python -m benchmarks.forecast [--models M] [--n N] [--graphs G]

A forecast's CPU time includes its group shares and Karp-Sipser's figure. The first also pays for
importing SciPy.
"""

import argparse
import time

import numpy as np

import probematch as pm


def random_model(number):
    """From 1 to 6 classes, with a mean degree from 1 to 9 and about half of the rates 0."""
    rng, classes = np.random.default_rng(number), 1 + number % 6
    fractions, upper = rng.dirichlet(np.full(classes, 3)), np.zeros((classes, classes))
    while not (rates := upper + np.triu(upper, 1).T).any(axis=0).all():
        upper = np.triu(rng.uniform(0.2, 1, upper.shape) * (rng.random(upper.shape) < 0.5))
    return pm.BlockModel(fractions, rates * rng.uniform(1, 9) / (fractions @ rates @ fractions))


def timed_forecast(model):
    start = time.process_time()
    forecast = pm.forecast(model)
    assert None not in (forecast.groups, forecast.karp_sipser)
    return forecast, time.process_time() - start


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
    print("classes  forecast     exact  its error  seconds  basis")
    for number in range(options.models):
        model = random_model(number)
        forecast, seconds = timed_forecast(model)
        seeds = range(number * options.graphs, (number + 1) * options.graphs)
        exact, error = measure(model, options.n, seeds)
        pairs = forecast.matching_per_vertex
        rows.append((abs(pairs - exact), error, seconds, forecast.proved))
        print(
            f"{len(model.fractions):7}  {pairs:.6f}  {exact:.6f}  {error:9.6f}  {seconds:7.3f}  "
            + forecast.basis.partition(",")[0],
            flush=True,
        )
    misses, errors, times, proved = np.array(rows).T
    print(f"Proved: {proved.sum():.0f} of {len(rows)}.")
    print(f"Difference: mean {misses.mean():.5f}, worst {misses.max():.5f}", end=" ")
    print(f"(standard error {errors[misses.argmax()]:.5f}).")
    print(f"Seconds: median {np.median(times):.3f}, worst {times.max():.3f}.")


if __name__ == "__main__":
    main()
