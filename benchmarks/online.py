"""How close the online policies come to `brute_force`, and how fast `fluid` is.

Usage: python -m benchmarks.online quality [--models N] [--runs R] [--seed S]
       python -m benchmarks.online speed
"""

import argparse
import time

import numpy as np

import probematch as pm
from benchmarks.markdown import print_header, print_row, with_error
from probematch._stochastic.online.simulate import at_size, compare_with_optimal

POLICIES = ("fluid", "shortsighted", "degreedy", "dumb_greedy")
DENSE_MODEL = pm.OnlineModel([0.5, 0.5], [0.5, 0.5], [[200, 400], [300, 20]])


def two_class_models(count, rng):
    """Rates spread from 0.5 to 50, a fifth of them 0. Every other model has unequal shares."""
    yield pm.OnlineModel([0.5, 0.5], [0.5, 0.5], [[0, 20], [5, 2]])
    for number in range(1, count):
        rates = np.zeros((2, 2))
        while not (rates.any(axis=0).all() and rates.any(axis=1).all()):
            rates = (0.5 * 100 ** rng.random((2, 2)) * (rng.random((2, 2)) > 0.2)).round(1)
        a, w = rng.uniform(0.2, 0.8, 2).round(2) if number % 2 else (0.5, 0.5)
        yield pm.OnlineModel([a, 1 - a], [w, 1 - w], rates)


def losses(model, n, runs):
    """What each policy loses against `brute_force`, and its standard error, in per cent."""
    best, estimates = compare_with_optimal(model, n, POLICIES, runs=runs, seed=0)
    return {
        policy: (100 * (1 - estimate.mean / best), 100 * estimate.standard_error / best)
        for policy, estimate in estimates.items()
    }


def quality(options):
    models = two_class_models(options.models, np.random.default_rng(options.seed))
    sparse = [losses(model, 600, options.runs) for model in models]
    dense = losses(DENSE_MODEL, 300, options.runs)
    print_header(
        "Policy", "Mean loss, %", "Worst loss, %", "Models within 0.5%", "Loss on a dense model, %"
    )
    for policy in POLICIES:
        rows = [each[policy] for each in sparse]
        print_row(
            f"`{policy}`",
            f"{np.mean([loss for loss, _ in rows]):.3f}",
            with_error(*max(rows), digits=3),
            sum(loss <= 0.5 for loss, _ in rows),
            with_error(*dense[policy], digits=2),
        )


def seconds_live(model, n, rng):
    """Through `OnlineMatcher.arrive`, not counting the drawing of the graph."""
    counts = at_size(model, n).waiting.astype(int)
    groups = rng.choice(len(model.arriving), n, p=model.arriving)
    degrees = rng.poisson((model.rates * counts / n)[groups])
    classes = np.repeat(np.tile(np.arange(len(counts)), n), degrees.ravel())
    ends = (np.cumsum(counts)[classes] - 1 - rng.integers(counts[classes])).tolist()
    stops = np.cumsum(degrees.sum(axis=1)).tolist()
    waiting = np.repeat(np.arange(len(counts)), counts).tolist()
    start = time.process_time()
    matcher = pm.OnlineMatcher(model, waiting)
    for arrival, group in enumerate(groups.tolist()):
        matcher.arrive(arrival, group, ends[stops[arrival - 1] if arrival else 0 : stops[arrival]])
    return time.process_time() - start


def speed(options):
    rng = np.random.default_rng(options.seed)
    shares = np.full(20, 0.05)
    model = pm.OnlineModel(
        shares, shares, rng.exponential(20, (20, 20)) * rng.binomial(1, 0.2, (20, 20))
    )
    seconds = seconds_live(model, 10**6, rng)
    print(f"A million arrivals in 20 classes take {seconds:.1f} CPU seconds through `arrive`.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["quality", "speed"])
    parser.add_argument("--models", type=int, default=50)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    {"quality": quality, "speed": speed}[options.what](options)


if __name__ == "__main__":
    main()
