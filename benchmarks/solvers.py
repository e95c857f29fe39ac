"""Time the exact solvers beside their peers: one thread, CPU time, from edge arrays to the optimum.

Usage: python -m benchmarks.solvers [PART ...] [--repeats R] [--seed S] [--plot FILE.png]

The two take turns on each graph, and each one's fastest run counts. Their optima must agree.
The summary goes to standard output, and the figures for each graph to standard error.
"""

import argparse
import math
import os
import statistics
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import probematch as pm
from benchmarks import lemon
from benchmarks.markdown import print_header, print_row
from workloads import families
from workloads.hard_matchings import banded_cycle, banded_with_triangles

LARGE_CARDINALITY = "Cardinality, 10^6 vertices"
INTEGER_WEIGHTS = "Integer weights up to 10^6, 10^5 vertices"
# The number of vertices, and the weights as a function of uniform integers up to 10^6.
PROBLEMS = {
    LARGE_CARDINALITY: (1_000_000, lambda _: None),
    "Cardinality, 10^5 vertices": (100_000, lambda _: None),
    INTEGER_WEIGHTS: (100_000, lambda weight: weight),
    "Float weights, 10^5 vertices": (100_000, lambda weight: weight / 10**4),
    "Ten distinct weights, 10^5 vertices": (100_000, lambda weight: weight % 10 + 1),
}


def ours(n, u, v, weight, objective="weight"):
    return pm.match(pm.Graph.from_arrays(u, v, weight, n), objective=objective, threads=1).weight


def race(mine, peer, repeats):
    """Our fastest time in seconds, and how many times as long the peer's is."""
    seconds, optima = ([], []), []
    for _ in range(repeats):
        for times, solve in zip(seconds, (mine, peer), strict=True):
            start = time.process_time()
            optima.append(solve())
            times.append(time.process_time() - start)
    tolerance = 1e-11 if any(isinstance(x, float) for x in optima) else 0  # LEMON rounds floats
    if not math.isclose(min(optima), max(optima), rel_tol=tolerance):
        raise SystemExit(f"the optima differ: {optima}")
    return min(seconds[0]), min(seconds[1]) / min(seconds[0])


def milliseconds(seconds):
    return f"{1000 * seconds:,.{1 if seconds < 0.01 else 0}f}"


def print_races(problem, graphs, mine, peer, repeats):
    """Print one row for these named graphs, and return the speed-up on each."""
    times, ratios = [], []
    for name, graph in graphs:
        seconds, ratio = race(partial(mine, *graph), partial(peer, *graph), repeats)
        times.append(seconds)
        ratios.append(ratio)
        print(f"{problem}; {name}: {ratio:.1f}, in {milliseconds(seconds)} ms", file=sys.stderr)
    print_row(
        problem,
        len(ratios),
        f"**{statistics.geometric_mean(ratios):.1f}**",
        f"{min(ratios):.1f}",
        f"{milliseconds(min(times))} to {milliseconds(max(times))}",
    )
    return ratios


def generated_graphs(vertices, reweigh, seed):
    for name, generate in families.FAMILIES.items():
        n, u, v = generate(vertices, seed)
        yield name, (n, u, v, reweigh(families.weights(len(u), seed)))


def random_families(options):
    ratios = {}
    for problem, (vertices, reweigh) in PROBLEMS.items():
        graphs = generated_graphs(vertices, reweigh, options.seed)
        ratios[problem] = print_races(problem, graphs, ours, lemon.optimum, options.repeats)
    if options.plot:
        plot(ratios, options.plot)


def plot(ratios, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    rows = np.arange(len(families.FAMILIES))
    axes.plot(ratios[LARGE_CARDINALITY], rows, "o", label="Cardinality, 1 million vertices")
    axes.plot(ratios[INTEGER_WEIGHTS], rows, "s", label="Weight, 100,000 vertices")
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xscale="log", xlabel="Speed as a multiple of LEMON's", xlim=(0.8, 400))
    axes.set_xticks(ticks := [1, 3, 10, 30, 100, 300], list(map(str, ticks)))
    axes.set_yticks(rows, list(families.FAMILIES))
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)


def perfect_matchings(options):
    graphs = {}
    for name in ("regular3", "regular4", "delaunay"):  # these have perfect matchings
        n, u, v = families.FAMILIES[name](100_000, options.seed)
        graphs[name] = n, u, v, families.weights(len(u), options.seed)
    mesh = graphs["delaunay"][:3]
    graphs["delaunay, by length"] = *mesh, families.delaunay_lengths(mesh, options.seed)
    problem = "Minimum-weight perfect matching, 10^5 vertices"
    mine = partial(ours, objective="min_weight_perfect")
    print_races(problem, graphs.items(), mine, lemon.lightest_perfect, options.repeats)


def ordered_meshes(options):
    graphs = (
        (name, (*make(1_000_000, options.seed), None)) for name, make in families.ORDERED.items()
    )
    problem = "Cardinality, meshes in natural order, 10^6 vertices"
    print_races(problem, graphs, ours, lemon.optimum, options.repeats)


def real_graphs(options):
    """The public graphs of 20 kB or more. Those that have no weights are given random ones."""
    if "PROBEMATCH_DATA" not in os.environ:
        print("The real graphs need PROBEMATCH_DATA.", file=sys.stderr)
        return
    plain, weighted = {}, {}
    for path in sorted(Path(os.environ["PROBEMATCH_DATA"], "public", "graphs").glob("*/*")):
        if path.stat().st_size < 20_000:
            continue
        with warnings.catch_warnings(action="ignore"):  # of loops and repeated edges
            graph = pm.read_graph(path)
        has_weights = graph.weight is not None and np.ptp(graph.weight) > 0
        weight = graph.weight if has_weights else families.weights(len(graph.u), options.seed)
        name, edges = f"{path.stem}, {len(graph.u):,} edges", (len(graph.ids), graph.u, graph.v)
        plain[name], weighted[name] = (*edges, None), (*edges, weight)
    for problem, graphs in ("Cardinality, real graphs", plain), ("Weights, real graphs", weighted):
        print_races(problem, graphs.items(), ours, lemon.optimum, 10 * options.repeats)


def long_paths(options):
    """How the time grows on `banded_cycle`, and on it with edges that close triangles."""
    print_header("Graph", "25,000 a side, ms", "250,000 a side, ms", "Growth")
    for name, generate in (
        ("`banded_cycle`", banded_cycle),
        ("`banded_with_triangles`", banded_with_triangles),
    ):
        seconds = []
        for side in 25_000, 250_000:
            solve = partial(ours, *generate(options.seed, side), None)
            seconds.append(race(solve, lambda side=side: side, options.repeats)[0])
        small, large = seconds
        print_row(name, milliseconds(small), milliseconds(large), f"{large / small:.0f}")


def through_networkx(options):
    ratios = []
    for generate in families.FAMILIES.values():
        _, u, v = generate(2000, options.seed)
        graph = nx.Graph()
        weight = families.weights(len(u), options.seed)
        graph.add_weighted_edges_from(zip(u.tolist(), v.tolist(), weight.tolist(), strict=True))

        def solve(backend, graph=graph):
            pairs = nx.max_weight_matching(graph, backend=backend)
            return sum(graph[a][b]["weight"] for a, b in pairs)

        solve("probematch")  # NetworkX loads a backend on its first call
        ratios.append(race(partial(solve, "probematch"), partial(solve, "networkx"), 1)[1])
    print(
        f"\nOn 2,000 vertices, the backend is {round(min(ratios), -2):,.0f} to "
        f"{round(max(ratios), -2):,.0f} times as fast as NetworkX {nx.__version__}."
    )


BESIDE_LEMON = {
    "families": random_families,
    "perfect": perfect_matchings,
    "ordered": ordered_meshes,
    "real": real_graphs,
}
PARTS = BESIDE_LEMON | {"long_paths": long_paths, "networkx": through_networkx}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot")
    options = parser.parse_args()
    lemon.optimum(*families.gnm(2, 0, 1))  # compile before any clock runs
    if BESIDE_LEMON.keys() & options.parts:
        print_header("Problem", "Graphs", "Mean speed-up", "Least speed-up", "Our time, ms")
    for part in options.parts:
        PARTS[part](options)


if __name__ == "__main__":
    main()
