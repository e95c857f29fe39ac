"""Score every planning method on the six pools, in per cent of testing everything.

Usage: python -m benchmarks.planning [--seed S] [--scenarios N] [--pools swaps,hard]

All plans for a pool are scored on the same scenarios, which played no part in choosing them.
"""

import argparse
import time
from dataclasses import dataclass
from statistics import fmean

import probematch as pm
from benchmarks import baselines
from benchmarks.markdown import print_header, print_row
from probematch._planning.pairs.planners.search import search
from probematch._planning.request import PlanningRequest
from probematch._stochastic.parallel.workers import Threads

BUDGETS = (2, 3, 5)
BASELINES = {
    "`b_matching`": "b_matching",
    "`akl`": "akl",
    "`matching_cover`": "matching_cover",
    "`edcs`": "edcs",
    "usage": baselines.sample_vote,
    "filled sampling": baselines.sampling_union_filled,
    "`top_k`": "top_k",
    "`sampling`": "sampling",
}


@dataclass(frozen=True)
class Case:
    """The figures for one pool and budget. All but the seconds are percentages."""

    budget: int
    search: float
    baselines: dict
    upper_bound: float
    largest_error: float
    seconds: float

    @property
    def best_baseline(self):
        return max(self.baselines.values())

    @property
    def lead(self):
        return self.search - self.best_baseline


def measure(pool, scenarios):
    """Yield a `Case` for each budget."""
    seconds = []

    def timed_search(pool, budget):
        start = time.process_time()
        tests = search(
            PlanningRequest(pool, int(budget.per_participant.max()), None, 0, Threads(1))
        )
        seconds.append(time.process_time() - start)
        return pool.name(tests)

    methods = [*BASELINES.values(), timed_search]
    result = pm.compare(pool, budget=BUDGETS, method=methods, scenarios=scenarios)
    for budget, time_taken in zip(BUDGETS, seconds, strict=True):
        rows = [row for row in result.rows if row.budget == budget]
        *others, ours = [100 * row.share.mean for row in rows]
        bound = 100 * rows[0].upper_bound / result.test_everything.mean
        errors = [row.share.standard_error for row in rows]
        errors += [row.behind_best.standard_error / result.test_everything.mean for row in rows]
        shares = dict(zip(BASELINES, others, strict=True))
        yield Case(budget, ours, shares, bound, 100 * max(errors), time_taken)


def print_summary(cases):
    columns = ("search", "best_baseline", "lead", "upper_bound")
    means = [fmean(getattr(case, column) for case in cases) for column in columns]
    print_row("**Mean**", "", "", *(f"**{mean:.2f}**" for mean in means))
    print_header("Baseline", *BASELINES)
    print_row("Mean", *(f"{fmean(c.baselines[name] for c in cases):.1f}" for name in BASELINES))
    seconds = [case.seconds for case in cases]
    print(
        f"\nStandard errors are at most {max(case.largest_error for case in cases):.2f}. "
        f"The least lead is {min(case.lead for case in cases):.2f}. "
        f"`search` takes {min(seconds):.0f} to {max(seconds):.0f} CPU seconds."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scenarios", type=int, default=20_000)
    parser.add_argument("--pools", default=",".join(pm.instances.benchmark_pools()))
    options = parser.parse_args()
    titles = "Pool", "Budget", "Best baseline", "`search`, %", "Baseline, %", "Lead", "Bound, %"
    print_header(*titles, text_columns=3)
    cases = []
    for name, pool in pm.instances.benchmark_pools(seed=options.seed).items():
        if name not in options.pools.split(","):
            continue
        for case in measure(pool, options.scenarios):
            cases.append(case)
            best = max(case.baselines, key=case.baselines.get)
            figures = case.search, case.best_baseline, case.lead, case.upper_bound
            print_row(name, case.budget, best, *(f"{figure:.2f}" for figure in figures))
    print_summary(cases)


if __name__ == "__main__":
    main()
