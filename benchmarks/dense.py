"""Time dense assignments beside SciPy, lap and POT: one thread, CPU time, from matrix to optimum.

Usage: python -m benchmarks.dense [MATRIX ...] [--repeats R] [--seed S]

Needs the dependency group `peers`. Each solver's fastest run counts, and all optima must agree.
"""

import argparse
import math
import statistics
import time

import lap
import numpy as np
import ot
import scipy.optimize
from threadpoolctl import threadpool_limits

import probematch as pm
from workloads.assignments import DENSE
from workloads.hard_matchings import MATRICES
from workloads.real_matrices import REAL_MATRICES

GENERATED = MATRICES | {name: lambda seed, make=make: [make(seed)] for name, make in DENSE.items()}


def by_match(cost):
    graph = pm.Graph.from_matrix(cost, sides="two")
    return pm.match(graph, objective="cardinality_then_min_weight", threads=1).edges


def by_lap(cost):
    return lap.lapjv(cost, extend_cost=cost.shape[0] != cost.shape[1], return_cost=False)[0]


def by_pot(cost):
    """A last row or column of zeros takes the surplus of the other side."""
    rows, columns = cost.shape
    supply, demand = np.ones(rows), np.ones(columns)
    if rows < columns:
        supply, cost = np.r_[supply, columns - rows], np.r_[cost, np.zeros((1, columns))]
    elif columns < rows:
        demand, cost = np.r_[demand, rows - columns], np.c_[cost, np.zeros(rows)]
    return ot.emd(supply, demand, cost, numItermax=10**9)[:rows, :columns]


# Each solver, and the cells that its answer stands for. Only the first is timed.
SOLVERS = {
    "`linear_sum_assignment`": (pm.linear_sum_assignment, lambda pairs: pairs),
    "`match`": (by_match, None),
    "SciPy": (scipy.optimize.linear_sum_assignment, lambda pairs: pairs),
    "lap": (by_lap, lambda column: (np.flatnonzero(column >= 0), column[column >= 0])),
    "POT": (by_pot, lambda plan: plan > 0.5),
}


def fastest_seconds(matrices, repeats):
    seconds, optima = dict.fromkeys(SOLVERS, math.inf), []
    for _ in range(repeats):
        for name, (solve, cells) in SOLVERS.items():
            start = time.process_time()
            answers = [solve(cost) for cost in matrices]
            seconds[name] = min(seconds[name], time.process_time() - start)
            chosen = (
                cost.flat[answer] if cells is None else cost[cells(answer)]
                for cost, answer in zip(matrices, answers, strict=True)
            )
            optima.append(math.fsum(np.concatenate(list(chosen))))
    if not math.isclose(min(optima), max(optima), rel_tol=1e-11):
        raise SystemExit(f"the optima differ: {optima}")
    return list(seconds.values())


def table(heading, problems, options):
    """Times are in ms for one matrix. A speed-up is the fastest peer's time over ours."""
    names = [name for name in problems if not options.matrices or name in options.matrices]
    if not names:
        return
    print(f"| {heading} | {' | '.join(SOLVERS)} | Speed-up | Speed-up of `match` |")
    print("| --- |" + " ---: |" * (len(SOLVERS) + 2))
    ratios = []
    for name in names:
        matrices = problems[name](options.seed)
        seconds = fastest_seconds(matrices, options.repeats)
        ratios.append([min(seconds[2:]) / ours for ours in seconds[:2]])
        times = [f"{float(f'{1000 * each / len(matrices):.3g}'):,g}" for each in seconds]
        cells = [name, *times, *(f"{ratio:.2f}" for ratio in ratios[-1])]
        print(f"| {' | '.join(cells)} |", flush=True)
    means = [f"**{statistics.geometric_mean(column):.2f}**" for column in zip(*ratios, strict=True)]
    print(f"| Geometric mean |{' |' * len(SOLVERS)} {' | '.join(means)} |\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("matrices", nargs="*", help=", ".join(GENERATED | REAL_MATRICES))
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    fastest_seconds([np.eye(2)], 1)  # load every solver before any clock counts
    with threadpool_limits(1):
        table("Generated", GENERATED, options)
        table("Real", REAL_MATRICES, options)


if __name__ == "__main__":
    main()
