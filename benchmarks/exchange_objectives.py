"""An exchange's forecast under each objective, beside what `match` gives on drawn results.

Usage: python -m benchmarks.exchange_objectives [--recipients N] [--draws D]

The draws have another seed than the forecast, so the two estimates are independent.
"""

import argparse

import numpy as np

import probematch as pm
from benchmarks.markdown import print_header, print_row, with_error


def transplants(scenario, objective):
    levels = pm.match(scenario, objective=objective).levels
    return next(level.value for level in levels if level.objective == "transplants")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--recipients", type=int, default=300)
    parser.add_argument("--draws", type=int, default=1000)
    options = parser.parse_args()
    pool = pm.instances.kidney_exchange(options.recipients, presence=0.9)
    print_header("Objective", "Forecast", "`match` on drawn results")
    for objective in "transplants", "uk":
        plan = pm.plan(pool, budget=3, objective=objective)
        drawn = (pm.draw_scenario(pool, plan, number=i, seed=1) for i in range(options.draws))
        counts = [transplants(scenario, objective) for scenario in drawn]
        print_row(
            f"`{objective}`",
            with_error(plan.expected.mean, plan.expected.standard_error),
            with_error(np.mean(counts), np.std(counts, ddof=1) / len(counts) ** 0.5),
        )


if __name__ == "__main__":
    main()
