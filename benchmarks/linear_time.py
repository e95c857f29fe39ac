"""How close the linear-time heuristics come to a maximum matching, and how their work grows.

Usage: python -m benchmarks.linear_time [--sizes N ...]

The shortfalls are in pairs, on one graph of the largest size. Steps per edge are the least and the
most over all sizes and methods. The times are for the largest size.
"""

import argparse
import time
from functools import partial

import numpy as np

import probematch as pm
from benchmarks.markdown import print_header, print_row

DEGREES = (3, 4, 5, 8)
METHODS = {
    "karp_sipser": "Karp-Sipser",
    "label_aware_karp_sipser": "Label-aware",
    "reduce_construct": "Reduce-Construct",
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
    start = time.process_time()
    found = pm.match(graph, method=method, **options)
    seconds = time.process_time() - start
    found.verify()
    return found, seconds


def span(values, digits):
    return f"{min(values):.{digits}f} to {max(values):.{digits}f}"


def measure(family, sizes):
    """The cells of one family's row."""
    steps = []
    for n in sorted(sizes):
        graph = family(n)
        matchings, seconds = zip(*(timed(graph, method) for method in METHODS), strict=True)
        steps += [found.trace.steps / len(graph.u) for found in matchings]
    best, exact_seconds = timed(graph, "exact")
    shortfalls = [f"{best.size - found.size:,}" for found in matchings]
    if matchings[-1].trace.fell_back:
        shortfalls[-1] += " (exact fallback)"
    return *shortfalls, span(steps, 1), span(seconds, 2), f"{exact_seconds:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    sizes = parser.parse_args().sizes
    print_header("Graph", *METHODS.values(), "Steps per edge", "CPU, s", "`exact`, CPU s")
    for name, family in FAMILIES.items():
        print_row(name, *measure(family, sizes))


if __name__ == "__main__":
    main()
