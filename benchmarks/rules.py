"""Whether `search` ever loses to a simple plan, on random pools with all the rules mixed.

Usage: python -m benchmarks.rules [--pools N] [--first SEED] [--effort E]

The simple plans are `top_k`, `b_matching`, and the best matchings at capacities raised by 0, 1 and
2 and up to the budget, which is how a coordinator overbooks. `search` loses if one of them fills
significantly more places of the minimums, or no fewer and has over 1% more weight.
"""

import argparse
import warnings
from dataclasses import dataclass, replace

import numpy as np

import probematch as pm
from probematch._api.options import ForecastOptions
from probematch._api.prepare import prepared
from probematch._stochastic.contrasts import is_significant
from probematch._stochastic.forecasting import scoring_scenarios, valuation_of
from probematch._stochastic.parallel.workers import Threads
from probematch._stochastic.simulate import simulate_contrasts


@dataclass(frozen=True)
class Job:
    """The arguments of `Pool.from_arrays`, the pairs under a rule, and the options of `plan`."""

    arrays: dict
    must: list
    never: list
    options: dict

    def pool(self):
        return pm.Pool.from_arrays(**self.arrays).with_rules(must=self.must, never=self.never)


def random_job(seed):
    rng = np.random.default_rng(seed)
    papers, need = int(rng.integers(15, 90)), int(rng.integers(1, 4))
    load = int(rng.integers(1, 7))
    reviewers = max(8, int(papers * need / load * rng.uniform(0.8, 1.6)))
    degree, n = min(reviewers, int(rng.integers(5, 20))), papers + reviewers
    a = np.repeat(np.arange(papers), degree)
    b = papers + np.concatenate([rng.choice(reviewers, degree, False) for _ in range(papers)])
    one_side = rng.random() < 0.2
    if one_side:
        extra = rng.integers(n, size=(2, n))
        a, b = np.r_[a, extra[0]], np.r_[b, extra[1]]
    groups = 0 if one_side or rng.random() < 0.6 else reviewers // 4
    capacity = np.repeat([need, load, max(1, int(2.5 * load))], [papers, reviewers, groups])
    minimum = np.zeros(n + groups, int)
    minimum[:papers] = rng.integers(1, need + 1) * (rng.random(papers) < rng.choice([0, 0.3, 1, 1]))
    minimum[papers:n] = rng.random(reviewers) < rng.choice([0, 0, 0.5])
    within = np.full(n + groups, -1)
    within[papers : papers + 4 * groups] = n + np.arange(4 * groups) // 4
    presence = np.ones(n + groups)
    if rng.random() < 0.3:
        presence[:n] = rng.uniform(0.7, 1, n)
    chance = rng.uniform(0.3, 0.95, len(a) if rng.random() < 0.5 else None)
    weight = rng.uniform(0, 1, len(a)) if rng.random() < 0.6 else rng.lognormal(0, 1, len(a))
    budget = capacity + np.repeat([*rng.integers(0, 4, 2), 0], [papers, reviewers, groups])
    arrays = {"a": a, "b": b, "probability": chance, "weight": weight, "presence": presence}
    arrays |= {"capacity": capacity, "minimum": minimum, "within": within, "budget": budget}
    pairs = [(int(a[i]), int(b[i])) for i in rng.permutation(papers * degree)[:12]]
    options = {"untested": "allow" if rng.random() < 0.15 else "exclude", "total": None}
    if rng.random() < 0.3:
        options["total"] = int(budget[:papers].sum() * rng.uniform(0.4, 0.9))
    return Job(arrays, pairs[: rng.choice([0, 1])], pairs[2 : rng.choice([2, 12])], options)


def overbooked(job, extra):
    """The best matching by expected weight when all have some more places, cut to the total."""
    arrays = job.arrays
    capacity = np.minimum(arrays["capacity"] + extra, arrays["budget"])
    members = np.bincount(arrays["within"] + 1, minlength=len(capacity) + 1)[1:]
    capacity += extra * members
    worth = arrays["weight"] * arrays["probability"]
    larger = arrays | {"capacity": capacity, "weight": worth, "presence": 1}
    try:
        best = pm.match(replace(job, arrays=larger).pool())
    except pm.RulesConflict:
        best = pm.match(replace(job, arrays=larger | {"minimum": 0}).pool())
    ordered = best.to_frame().sort_values("weight", ascending=False)
    pairs = [pair for pair in zip(ordered.a, ordered.b, strict=True) if pair not in job.must]
    return pairs[: job.options["total"]]


def losses(job, effort):
    """Each simple plan that beats `search`, with its lead in places and its ratio of weights."""
    pool, options = job.pool(), job.options | {"budget": 0, "scenarios": 10}
    plans = {
        method: pm.plan(pool, method=method, effort=effort, **options).pairs
        for method in ("search", "top_k", "b_matching")
    }
    plans |= {f"overbooked by {extra}": overbooked(job, extra) for extra in (0, 1, 2, 9)}
    pool, valuations = prepared(pool, ForecastOptions(untested=options["untested"])), []
    for pairs in plans.values():
        tested = pool.booked
        tested[pool.positions(pairs)] = True
        valuations.append(valuation_of(pool, tested))
    contrasts = [(i, j) for rival in range(1, len(plans)) for i, j in [(0, rival), (rival, 0)]]
    scenarios = scoring_scenarios(pool, 4000, seed=1)
    tallies, gaps = simulate_contrasts(valuations, contrasts, scenarios, Threads(None), "")
    for rival, name in list(enumerate(plans))[1:]:
        lead, ratio = gaps[rival, 0], tallies[rival].value.mean / tallies[0].value.mean
        is_heavier = ratio > 1.01 and is_significant(lead.value)
        is_emptier = is_significant(gaps[0, rival].places_filled)
        if is_significant(lead.places_filled) or (is_heavier and not is_emptier):
            yield f"{name}: {lead.places_filled.mean:+.2f} places, {ratio:.1%} of the weight"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pools", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", pm.ProbematchWarning)
    lost = 0
    for seed in range(arguments.first, arguments.first + arguments.pools):
        if beaten_by := list(losses(random_job(seed), arguments.effort)):
            lost += 1
            print(f"Pool {seed}: {'; '.join(beaten_by)}", flush=True)
    print(f"A simple plan beat `search` on {lost} of {arguments.pools} pools.")


if __name__ == "__main__":
    main()
