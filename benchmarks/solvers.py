"""Time both exact solvers beside LEMON: one thread, CPU time, from edge arrays to the optimum.

Usage: python -m benchmarks.solvers [--vertices N] [--repeats R] [--seed S]

The two take turns on each graph, and each one's fastest run counts. Their optima must agree.
"""

import argparse
import statistics
import time

import probematch as pm
from benchmarks import families, lemon


def ours(n, u, v, weight):
    objective = "cardinality" if weight is None else "weight"
    return pm.match(pm.Graph.from_arrays(u, v, weight, n), objective=objective, threads=1).weight


def race(contestants, arguments, repeats):
    """The fastest time of each contestant, in seconds."""
    seconds = [[] for _ in contestants]
    optima = set()
    for _ in range(repeats):
        for times, solve in zip(seconds, contestants, strict=True):
            start = time.process_time()
            optima.add(solve(*arguments))
            times.append(time.process_time() - start)
    if len(optima) != 1:
        raise SystemExit(f"the optima differ: {optima}")
    return [min(times) for times in seconds]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--vertices", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    lemon.optimum(*families.gnm(2, 0, 1))  # compile before any clock runs

    print("| Family | Cardinality, ms | LEMON, ms | Ratio | Weight, ms | LEMON, ms | Ratio |")
    print("| --- |" + " ---: |" * 6)
    ratios = [], []
    for name, generate in families.FAMILIES.items():
        n, u, v = generate(options.vertices, options.seed)
        row = f"| {name} |"
        for weight, kept in zip(
            (None, families.weights(len(u), options.seed)), ratios, strict=True
        ):
            mine, peer = race([ours, lemon.optimum], (n, u, v, weight), options.repeats)
            kept.append(peer / mine)
            row += f" {1000 * mine:.1f} | {1000 * peer:.0f} | {peer / mine:.1f} |"
        print(row, flush=True)
    means = [statistics.geometric_mean(kept) for kept in ratios]
    print(f"| Geometric mean | | | **{means[0]:.1f}** | | | **{means[1]:.1f}** |")


if __name__ == "__main__":
    main()
