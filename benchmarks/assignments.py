"""Time assignments with capacities, and sparse ones: one thread, CPU time, from arrays to optimum.

Usage: python -m benchmarks.assignments [PART ...] [--repeats R] [--seed S]     (Linux only)

Needs the dependency group `peers`. Each solver's fastest run counts, and all optima must agree.
"""

import argparse
import math
import multiprocessing
import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np

import probematch as pm
from benchmarks import lemon, solvers
from benchmarks.markdown import print_header, print_row
from benchmarks.solvers import milliseconds, race
from workloads.assignments import CAPACITATED
from workloads.hard_matchings import nearest_halves


def ours(u, v, weight, capacity):
    graph = pm.Graph.from_arrays(u, v, weight, len(capacity))
    return pm.match(graph, capacity=capacity, threads=1).weight


def as_flow(solve, has_source, u, v, weight, capacity):
    """The supply is at one source, or at the vertices of the first side. Both are tried."""
    n, first = len(capacity), int(u.max()) + 1
    left, right, sink, source = np.arange(first), np.arange(first, n), n, n + 1
    total, supply = capacity[:first].sum(), np.zeros(n + 2, np.int64)
    if has_source:
        arcs = [(np.full(first, source), left, capacity[:first]), ([source], [sink], [total])]
        supply[source] = total
    else:
        arcs = [(left, np.full(first, sink), capacity[:first])]
        supply[:first] = capacity[:first]
    supply[sink] = -total
    arcs = [(u, v, np.ones_like(u)), (right, np.full(len(right), sink), capacity[first:]), *arcs]
    tail, head, most = map(np.concatenate, zip(*arcs, strict=True))
    cost = np.concatenate([-weight, np.zeros(len(tail) - len(u), np.int64)])
    return -solve(tail.astype(np.int32), head.astype(np.int32), most, cost, supply)


def or_tools(tail, head, capacity, cost, supply):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
    flow.set_nodes_supplies(np.arange(len(supply), dtype=np.int32), supply)
    flow.solve()
    return flow.optimal_cost()


def with_capacities(options):
    results = []
    for generate in CAPACITATED.values():
        problem = generate(options.seed)
        peers = [
            partial(as_flow, solve, has_source, *problem)
            for solve in (or_tools, lemon.cheapest_flow)
            for has_source in (False, True)
        ]
        races = [race(partial(ours, *problem), peer, options.repeats) for peer in peers]
        times, ratios = zip(*races, strict=True)
        results.append((statistics.median(times), min(ratios)))
    times, ratios = zip(*results, strict=True)
    print(
        f"\nThe mean speed-up over the faster peer is **{statistics.geometric_mean(ratios):.1f}**, "
        f"and the least is {min(ratios):.1f}. "
        f"Our times are {milliseconds(min(times))} to {milliseconds(max(times))} ms."
    )


def long_paths(options):
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    def by_or_tools(n, u, v, cost):
        assignment = SimpleLinearSumAssignment()
        assignment.add_arcs_with_cost(u.astype(np.int32), (v - n // 2).astype(np.int32), cost)
        assignment.solve()
        return assignment.optimal_cost()

    print_header("Vertices a side", "Ours, ms", "OR-Tools, ms", "Speed-up", text_columns=0)
    for side in 5_000, 20_000, 50_000:
        problem = nearest_halves(options.seed, side)
        mine = partial(solvers.ours, *problem, "min_weight_perfect")
        seconds, ratio = race(mine, partial(by_or_tools, *problem), options.repeats)
        print_row(f"{side:,}", milliseconds(seconds), milliseconds(ratio * seconds), f"{ratio:.2f}")


def scenarios(options, probability=0.7, count=40):
    u, v, weight, capacity = CAPACITATED["bids"](options.seed)
    start = time.process_time()
    pool = pm.Pool.from_arrays(u, v, probability, weight, capacity=capacity)
    estimate = pm.evaluate(pool, scenarios=5 * count, threads=1)
    mine = estimate.scenarios / (time.process_time() - start)
    rng, rates, optima = np.random.default_rng(options.seed), [], []
    for has_source in (False, True):
        start = time.process_time()
        for works in rng.random((count, len(u))) < probability:
            optima.append(
                as_flow(or_tools, has_source, u[works], v[works], weight[works], capacity)
            )
        rates.append(count / (time.process_time() - start))
    error = math.hypot(estimate.standard_error, np.std(optima) / math.sqrt(len(optima)))
    if abs(np.mean(optima) - estimate.mean) > 5 * error:
        raise SystemExit(f"the means differ: {np.mean(optima)} and {estimate}")
    print(
        f"\nOn `bids`, `evaluate` solves {mine:.0f} scenarios a second, which is "
        f"{mine / max(rates):.1f} times as many as a loop around OR-Tools."
    )


def plans(options):
    """A tenth of each problem. Each on the first side may have one test more than their places."""
    print_header("Problem", "`top_k`, %", "`search`, %", "Standard error", "CPU, s")
    for name, problem in CAPACITATED.items():
        sizes = {side: max(problem.keywords[side] // 10, 30) for side in ("left", "right")}
        shrunk = (
            sizes["left"] * problem.keywords["right"] / sizes["right"] / problem.keywords["left"]
        )
        places = round(problem.keywords["places"] * shrunk)
        u, v, weight, capacity = problem(options.seed, **sizes, places=places)
        chance = np.random.default_rng(options.seed).uniform(0.3, 0.9, len(u))
        budget = np.where(np.arange(len(capacity)) < sizes["left"], capacity + 1, 2 * capacity)
        pool = pm.Pool.from_arrays(u, v, chance, weight, capacity=capacity, budget=budget)
        simple = pm.plan(pool, method="top_k", scenarios=400, threads=1).expected.mean
        start = time.process_time()
        plan = pm.plan(pool, scenarios=400, threads=1)
        shares = 100 * np.array([simple, plan.expected.mean, plan.expected.standard_error])
        cells = (f"{share:.2f}" for share in shares / plan.upper_bound)
        print_row(f"`{name}`", *cells, f"{time.process_time() - start:.0f}")


def rules(options):
    """2% of the pairs are never and 100 must. Labs of 10 reviewers share 55 places.

    The minimums are the loads of a matching for other weights, but at most 2 for a reviewer.
    """
    u, v, weight, capacity = CAPACITATED["reviews"](options.seed)
    rng, papers, n = np.random.default_rng(options.seed), u.max() + 1, len(capacity)
    labs = (n - papers) // 10
    within = np.r_[np.full(papers, -1), n + np.arange(n - papers) // 10, np.full(labs, -1)]
    limits = {"capacity": np.r_[capacity, np.full(labs, 55)], "within": within}
    never = np.c_[u, v][rng.random(len(u)) < 0.02].tolist()
    other = pm.Pool.from_arrays(u, v, weight=rng.permutation(weight), **limits)
    earlier = np.array(pm.match(other.with_rules(never=never)).pairs)
    minimum = np.bincount(earlier.ravel(), minlength=n + labs)
    minimum[papers:] = np.minimum(minimum[papers:], 2)
    plain = pm.Pool.from_arrays(u, v, weight=weight, capacity=capacity)
    ruled = pm.Pool.from_arrays(u, v, weight=weight, minimum=minimum, **limits)
    ruled = ruled.with_rules(never=never, must=rng.permutation(earlier)[:100].tolist())
    busiest = int(np.bincount(v).argmax())
    calls = [
        partial(pm.match, plain),
        partial(pm.match, ruled),
        partial(pm.explain, ruled, 0),
        partial(pm.explain, ruled, busiest),
    ]
    times = np.min([list(map(cpu_seconds, calls)) for _ in range(2 * options.repeats)], axis=0)
    with_rules, paper, reviewer = times[1:] / times[0]
    print(
        f"\nWith these rules, `match` takes {with_rules:.1f} times as long as without them. "
        f"`explain` takes {paper:.1f} times as long for a paper, and {reviewer:.1f} times for the "
        f"busiest reviewer, who has {np.bincount(v).max():,} bids."
    )


def cpu_seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


def peak_megabytes(seed):
    ours(*CAPACITATED["schools"](seed))
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def memory(options):
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        peak = fresh.apply(peak_megabytes, [options.seed])
    print(f"\nThe process that solves `schools` peaks at {peak:.0f} MB.")


PARTS = {
    "capacities": with_capacities,
    "long_paths": long_paths,
    "scenarios": scenarios,
    "plans": plans,
    "rules": rules,
    "memory": memory,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    lemon.optimum(2, np.zeros(1, np.int32), np.ones(1, np.int32))  # compile before any clock runs
    for part in options.parts:
        PARTS[part](options)


if __name__ == "__main__":
    main()
