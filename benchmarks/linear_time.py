"""Steps per edge and CPU time of the linear-time matchers, beside the exact solver's time.

Usage: python -m benchmarks.linear_time [--sizes N ...] [--misses GRAPHS]

Each row is one graph. Times are of the whole call to `match`, the best of a few runs up to 100,000
vertices and one run above. "Short" is how many pairs a method finds fewer than the exact solver.
A star marks a run of Reduce-Construct that fell back on that solver.
"""

import argparse
import time
from functools import partial

import numpy as np

import probematch as pm

DEGREES = (3, 4, 5, 8)
METHODS = {
    "karp_sipser": "KS",
    "label_aware_karp_sipser": "Label-aware",
    "reduce_construct": "RC",
}


def three_classes(n):
    rates = [[0, 12, 12], [12, 0, 20], [12, 20, 0]]
    return pm.instances.block_model(n, [0.52, 0.28, 0.2], rates)


def three_hubs(n):
    """Everyone else is adjacent to the same three vertices."""
    hubs, others = np.indices((3, n - 3)).reshape(2, -1)
    return pm.Graph.from_arrays(hubs, 3 + others)


def wheel(n):
    rim = np.arange(1, n)
    return pm.Graph.from_arrays(np.r_[0 * rim, rim], np.r_[rim, np.roll(rim, 1)])


FAMILIES = {
    **{f"{k}-regular": partial(pm.instances.random_regular, degree=k) for k in DEGREES},
    "G(n, 3/n)": partial(pm.instances.erdos_renyi, c=3),
    "Three classes": three_classes,
    "Three hubs": three_hubs,
    "Wheel": wheel,
}


def timed(graph, method):
    options = {}
    if method == "label_aware_karp_sipser" and not hasattr(graph, "groups"):
        options["groups"] = [vertex % 2 for vertex in graph.ids]
    seconds = []
    for _ in range(3 if len(graph.ids) <= 10**5 else 1):
        start = time.process_time()
        found = pm.match(graph, method=method, **options)
        seconds.append(time.process_time() - start)
    found.verify()
    return found, min(seconds)


def row(graph):
    best, exact_seconds = timed(graph, "exact")
    runs = [timed(graph, method) for method in METHODS]
    return [
        " / ".join(f"{found.trace.steps / len(graph.u):.1f}" for found, _ in runs),
        " / ".join(f"{best.size - found.size:,}" for found, _ in runs)
        + "*" * runs[-1][0].trace.fell_back,
        " / ".join(f"{1000 * seconds:,.0f}" for _, seconds in runs),
        f"{1000 * exact_seconds:,.1f}",
    ]


def print_misses(graphs):
    print("| Vertices | Fallbacks, degree 3 | 4 | 5 | 8 |")
    print("|" + " ---: |" * 5)
    for n in (100, 1000, 10_000):
        counts = [sum(falls_back(n, k, seed) for seed in range(graphs)) for k in DEGREES]
        print(f"| {n:,} | {' | '.join(map(str, counts))} |", flush=True)


def falls_back(n, degree, seed):
    graph = pm.instances.random_regular(n, degree, seed=seed)
    return pm.match(graph, method="reduce_construct", seed=seed).trace.fell_back


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    parser.add_argument("--misses", type=int, help="count fallbacks among so many regular graphs")
    options = parser.parse_args()
    if options.misses:
        print_misses(options.misses)
        return
    print(f"Cells with three figures are {' / '.join(METHODS.values())}.\n")
    print("| Graph | Vertices | Steps per edge | Pairs short | CPU, ms | Exact, ms |")
    print("| --- |" + " ---: |" * 5)
    for name, family in FAMILIES.items():
        for n in options.sizes:
            print(f"| {name} | {n:,} | {' | '.join(row(family(n)))} |", flush=True)


if __name__ == "__main__":
    main()
