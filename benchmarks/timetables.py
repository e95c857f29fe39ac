"""Plans in time slots, against successive matchings and against a plan that needs no slots.

Usage: python -m benchmarks.timetables [--seed S]

The baseline takes heaviest matchings one after another. An integer programme finds each, among
those that can be timetabled with all before them, whose tests it may move to other slots. It is
not run on the largest pools.
"""

import argparse
import time
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

import probematch as pm
from benchmarks.markdown import print_header, print_row
from probematch._stochastic.forecasting import scoring_scenarios, valuation_of
from probematch._stochastic.parallel.workers import Threads
from probematch._stochastic.simulate import simulate_contrasts

JOBS = Path(__file__).parents[1] / "tests" / "cases" / "jobs"
BUDGET, SCENARIOS = 3, 10_000
SIDES = {"one side": False, "two sides": True}


def generated(people, slots, free, seed, two_sides):
    """Six pairs for each person, who is free in each slot with the chance `free`.

    With two sides, a quarter of the people are hosts, who have 3 places and take 2 tests at once.
    """
    rng, hosts = np.random.default_rng(seed), people // 4 if two_sides else 0
    a, b = rng.integers(hosts, people, 6 * people), rng.integers(hosts or people, size=6 * people)
    is_host = np.arange(people) < hosts
    pool = pm.Pool.from_arrays(
        a,
        b,
        rng.uniform(0.3, 0.8, len(a)),
        rng.integers(1, 6, len(a)),
        capacity=np.where(is_host, 3, 1),
        budget=np.where(is_host, 3 * BUDGET, -1),
    )
    lists = [np.flatnonzero(row) for row in rng.random((people, slots)) < free]
    return pool.with_slots(lists, at_once=1 + is_host)


def jobs(seed):
    for job in "mentoring", "hiring_day":
        yield f"`{job}`", pm.read_pool(JOBS / job / "probematch.toml")
    for sides, (slots, free) in product(SIDES, [(6, 0.45), (20, 0.8)]):
        name = f"160 people, {sides}, free in {free:.0%} of {slots} slots"
        yield name, generated(160, slots, free, seed, SIDES[sides])


def large_jobs(seed):
    for sides, free in product(SIDES, [0.2, 0.8]):
        name = f"2,000 people, {sides}, free in {free:.0%} of 20 slots"
        yield name, generated(2_000, 20, free, seed, SIDES[sides])


def successive_matchings(pool):
    table, people = pool.timetable, len(pool.ids)
    pair, slot = np.nonzero(table.available[pool.a] & table.available[pool.b])
    ends, slots = np.r_[pool.a[pair], pool.b[pair]], len(table.slots)

    def rows(row, count):
        return csr_array(
            (np.ones(len(row)), (row, np.arange(len(row)) % len(pair))), (count, len(pair))
        )

    once = rows(pair, len(pool.a))
    in_slots = LinearConstraint(
        rows(ends * slots + np.tile(slot, 2), people * slots), ub=np.repeat(table.at_once, slots)
    )
    chosen = np.zeros(len(pool.a), bool)
    while True:
        most = np.minimum(pool.load(chosen) + pool.capacity, pool.people.allowance(BUDGET))
        limits = [
            in_slots,
            LinearConstraint(once, chosen, 1),
            LinearConstraint(rows(ends, people), ub=most),
        ]
        worth = (pool.probability * pool.weight)[pair]
        found = once @ milp(-worth, constraints=limits, integrality=1, bounds=(0, 1)).x > 0.5
        if found.sum() == chosen.sum():
            return np.flatnonzero(chosen)
        chosen = found


def measure(name, pool, *, has_baseline=True):
    began = time.process_time()
    plan = pm.plan(pool, budget=BUDGET, threads=1)
    seconds, cost = time.process_time() - began, plan.slots_cost
    without = plan.expected.mean + cost.mean
    kept = f"{100 * plan.expected.mean / without:.2f} ± {100 * cost.standard_error / without:.2f}"
    baseline = lead = ""
    if has_baseline:
        plans = plan.positions, successive_matchings(pool)
        valuations = [valuation_of(pool, np.isin(np.arange(len(pool.a)), x)) for x in plans]
        scenarios = scoring_scenarios(pool, SCENARIOS, 1)
        scores, differences = simulate_contrasts(valuations, [(0, 1)], scenarios, Threads(1), "")
        value, gap = scores[1].value.mean, differences[0, 1].value.estimate()
        baseline = f"{value:.1f}"
        lead = f"{100 * gap.mean / value:.2f} ± {100 * gap.standard_error / value:.2f}"
    print_row(name, f"{plan.expected.mean:.1f}", baseline, lead, kept, f"{seconds:.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    print_header("Job", "`search`", "Baseline", "Lead, %", "Of the plan without slots, %", "CPU, s")
    for name, pool in jobs(seed):
        measure(name, pool)
    for name, pool in large_jobs(seed):
        measure(name, pool, has_baseline=False)


if __name__ == "__main__":
    main()
