"""Scenarios per second beside a tight C++ loop around LEMON, and the gain from a second thread.

Usage: python -m benchmarks.scenarios [--scenarios N] [--repeats R]

Each of the six pools is simulated with all its pairs, and with the `top_k` plan at budget 3.
"""

import argparse
import math
import statistics
import time

import numpy as np

import probematch as pm
from benchmarks import lemon


def timed(clock, function, *arguments, **options):
    start = clock()
    result = function(*arguments, **options)
    return clock() - start, result


def measure(pool, plan, scenarios, repeats):
    """Scenarios per CPU second for us and for LEMON, and our speed-up on two threads."""
    chosen = set(pool.pairs if plan is None else plan.pairs)
    pairs = np.flatnonzero([pair in chosen for pair in pool.pairs])
    ours, peer, walls = [], [], {1: [], 2: []}
    for _ in range(repeats):
        seconds, mean = timed(time.process_time, lemon.mean_optimum, pool, pairs, scenarios)
        peer.append(scenarios / seconds)
        many = {"scenarios": 10 * scenarios}
        seconds, estimate = timed(time.process_time, pm.evaluate, pool, plan, threads=1, **many)
        ours.append(estimate.scenarios / seconds)
        if abs(mean - estimate.mean) > 5 * math.sqrt(11) * estimate.standard_error:
            raise SystemExit(f"the means differ: {mean} and {estimate}")
        for threads, times in walls.items():
            times.append(
                timed(time.perf_counter, pm.evaluate, pool, plan, threads=threads, **many)[0]
            )
    return max(ours), max(peer), min(walls[1]) / min(walls[2])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--scenarios", type=int, default=1500, help="for LEMON; we draw ten times as many"
    )
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    results = {"all": [], "plan": []}
    for pool in pm.instances.benchmark_pools().values():
        plan = pm.plan(pool, budget=3, method="top_k", scenarios=2)
        results["all"].append(measure(pool, None, options.scenarios, options.repeats))
        results["plan"].append(measure(pool, plan, 5 * options.scenarios, options.repeats))
    ours, peer, gains = np.transpose(results["all"] + results["plan"])
    everything, planned = np.split(ours / peer, 2)
    rates = np.split(ours, 2)[1] / 1e6
    print(
        f"On one thread the mean speed-up is **{statistics.geometric_mean(ours / peer):.1f}**. "
        f"It is {everything.min():.0f} to {everything.max():.0f} with every pair tested, and "
        f"{planned.min():.0f} to {planned.max():.0f} for a plan, at {rates.min():.1f} to "
        f"{rates.max():.1f} million scenarios a second. "
        f"Two threads are {statistics.geometric_mean(gains):.2f} times as fast as one."
    )


if __name__ == "__main__":
    main()
