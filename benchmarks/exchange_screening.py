"""Screening an exchange: `search` beside the greedy edge selection of McElfresh and others.

Usage: python -m benchmarks.exchange_screening [POOL ...] [--totals 3,10,30] [--samples 100]

A pool is a number of recipients to generate, or a file in the folder that PROBEMATCH_DATA names.
Arcs that a file gives no probability pass with a chance of 0.7. Without a pool, the cases of the
manual are run.
"""

import argparse
import os
import time
import warnings
from itertools import islice
from pathlib import Path

import numpy as np

import probematch as pm
from benchmarks.markdown import print_header, print_row, with_error
from probematch._planning.choose import choose
from probematch._planning.request import PlanningRequest
from probematch._stochastic.parallel.workers import Threads
from probematch._stochastic.scenarios import Scenarios, Stream
from probematch._stochastic.simulate import simulate
from workloads.greedy_screening import greedy_edges

TOTALS = {
    "50": (3, 10, 30),
    "100": (3, 10, 30),
    "200": (3,),
    "public/kidney/inesc/70_01_all.input": (3, 10, 30),
    "public/kidney/preflib/00036-00000071.wmd": (3, 10),
}


def pool_named(name):
    if name.isdigit():
        return pm.instances.kidney_exchange(int(name), presence=0.9)
    with warnings.catch_warnings(action="ignore", category=pm.ProbematchWarning):
        return pm.read_pool(Path(os.environ["PROBEMATCH_DATA"], name), probability=0.7)


def timed_greedy_plans(pool, totals, samples):
    """Each total's plan and its CPU seconds. A larger plan goes on from a smaller one."""
    edges, tests, seconds = greedy_edges(pool, samples), [], 0
    for total in totals:
        start = time.process_time()
        tests += islice(edges, total - len(tests))
        seconds += time.process_time() - start
        yield total, np.array(tests, np.int64), seconds


def measure(pool, total, greedy, scenarios):
    """The expected transplants of no tests, greedy and `search`, the lead, and its CPU seconds."""
    request = PlanningRequest(pool, None, total, 0, Threads(1))
    start = time.process_time()
    _, tests = choose(request, "search")
    seconds = time.process_time() - start
    valuations = [request.valuation(plan) for plan in (tests, greedy, tests[:0])]
    tallies = simulate(valuations, Scenarios(0, Stream.SCORING, range(scenarios)), Threads(1))
    return [each.value.mean for each in reversed(tallies)], tallies[1].regret.estimate(), seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pools", nargs="*")
    parser.add_argument("--totals", default="3,10,30")
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--scenarios", type=int, default=2000)
    options = parser.parse_args()
    totals = sorted(map(int, options.totals.split(",")))
    titles = "No tests", "Greedy", "`search`", "Lead", "Greedy, CPU s", "`search`, CPU s"
    print_header("Pool", "Total", *titles)
    for name, sizes in (dict.fromkeys(options.pools, totals) or TOTALS).items():
        pool = pool_named(name).under(untested="allow")
        for total, greedy, greedy_seconds in timed_greedy_plans(pool, sizes, options.samples):
            means, lead, seconds = measure(pool, total, greedy, options.scenarios)
            print_row(
                Path(name).stem,
                total,
                *(f"{mean:.2f}" for mean in means),
                with_error(lead.mean, lead.standard_error, 2),
                f"{greedy_seconds:.1f}",
                f"{seconds:.1f}",
            )


if __name__ == "__main__":
    main()
