"""Stated limits on a conference: `match` beside a plain HiGHS model, and `plan` beside inviting.

Usage: python -m benchmarks.limits [match | plan] [--pools N]

Each paper needs three reviewers, one of them senior, and no two from one institution. Those two
limits cross. `match` is timed in CPU seconds from arrays, with the limits' expressions and the
check of the answer. The plain model has a binary for each pair and a row for each rule, and is
timed from its finished matrix, at the same gap of 0.

For `plan`, reviewers may decline. The baselines invite a heaviest matching under the same limits,
with everyone's capacity raised by 1, 2 or up to the budget.
"""

import argparse
import resource
import time
import warnings
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

import probematch as pm
from benchmarks.markdown import print_header, print_row, with_error
from probematch._stochastic.contrasts import is_significant
from probematch._stochastic.forecasting import scoring_scenarios, valuation_of
from probematch._stochastic.parallel.workers import Threads
from probematch._stochastic.simulate import simulate_contrasts

SENIOR = pm.Limit(per="paper.id", where="reviewer.senior", minimum=1)
DIVERSE = pm.Limit(per=["paper.id", "reviewer.institution"], maximum=1)


@dataclass(frozen=True)
class Conference:
    """The papers are numbered first. `senior` and `institution` have an entry for everyone."""

    papers: int
    a: np.ndarray
    b: np.ndarray
    weight: np.ndarray
    senior: np.ndarray
    institution: np.ndarray

    @classmethod
    def random(cls, seed, papers, reviewers, candidates, institutions):
        """A paper's candidates are the reviewers who are nearest in topic. A fifth of them bid."""
        rng, n = np.random.default_rng(seed), papers + reviewers
        topics = rng.dirichlet(np.full(12, 0.4), n)
        topics /= np.linalg.norm(topics, axis=1, keepdims=True)
        affinity = (topics[:papers] @ topics[papers:].T).round(3)
        a = np.repeat(np.arange(papers), candidates)
        b = np.argsort(-affinity, axis=1)[:, :candidates].ravel()
        bid = rng.choice([-1, -0.5, 0, 0.5, 1], len(a)) * (rng.random(len(a)) < 0.2)
        senior, institution = rng.random(n) < 1 / 3, rng.integers(institutions, size=n)
        return cls(papers, a, papers + b, affinity[a, b] + bid, senior, institution)

    def each(self, of_papers, of_reviewers):
        return np.where(np.arange(len(self.senior)) < self.papers, of_papers, of_reviewers)

    def pool(self, limits=(SENIOR, DIVERSE), **arrays):
        usual = {"weight": self.weight, "capacity": self.each(3, 6), "minimum": self.each(3, 0)}
        columns = {"senior": self.senior, "institution": self.institution}
        pool = pm.Pool.from_arrays(self.a, self.b, **usual | arrays)
        pool = pool.with_columns(participants=columns, sides=("paper", "reviewer"))
        return pool.with_limits(limits)

    def by_plain_model(self):
        """The optimum, and the seconds that HiGHS took."""
        m = len(self.a)

        def rows(group, lower, upper, counts=True):
            row = np.unique(group, return_inverse=True)[1]
            matrix = csr_array((np.ones(m) * counts, (row, np.arange(m))))
            matrix.eliminate_zeros()
            return matrix, np.full(row.max() + 1, lower), np.full(row.max() + 1, upper)

        blocks, lower, upper = zip(
            rows(self.a, 3.0, 3.0),
            rows(self.b, 0.0, 6.0),
            rows(self.a, 1.0, np.inf, self.senior[self.b]),
            rows(self.a * (self.institution.max() + 1) + self.institution[self.b], 0.0, 1.0),
            strict=True,
        )
        matrix, start = vstack(blocks, format="csr"), time.process_time()
        highs = highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(option, value)
        highs.addCols(m, -self.weight, np.zeros(m), np.ones(m), 0, [], [], [])
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        highs.addRows(matrix.shape[0], np.concatenate(lower), np.concatenate(upper), *entries)
        highs.changeColsIntegrality(m, np.arange(m), np.ones(m, np.uint8))
        highs.run()
        return -highs.getInfo().objective_function_value, time.process_time() - start


def matched(conference, limits):
    start = time.process_time()
    best = pm.match(conference.pool(limits))
    best.verify()
    return best, time.process_time() - start


def time_matches(count):
    matched(Conference.random(0, 20, 30, 30, 8), (SENIOR, DIVERSE))  # loads the libraries
    conferences = [Conference.random(i, 1000, 600, 60, (8, 80)[i % 2]) for i in range(count)]
    ours = [matched(conference, (SENIOR, DIVERSE)) for conference in conferences]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    titles = "`match`, s", "Plain HiGHS, s", "Laminar limit only, s", "No limits, s"
    print_header("Institutions", *titles, text_columns=0)
    for conference, (best, seconds) in zip(conferences, ours, strict=True):
        optimum, peer = conference.by_plain_model()
        assert abs(best.weight - optimum) < 1e-5, (best.weight, optimum)
        free, nested = (matched(conference, limits)[1] for limits in ((), (DIVERSE,)))
        institutions = conference.institution.max() + 1
        print_row(institutions, f"{seconds:.1f}", f"{peer:.1f}", f"{nested:.2f}", f"{free:.2f}")
    print(f"\nThe process that runs `match` peaks at {megabytes} MB.")


def invited(conference, chance, budget, extra):
    """The heaviest matching by expected weight, when all have some more places."""
    arrays = {"weight": conference.weight * chance}
    arrays["capacity"] = np.minimum(conference.each(3, 6) + extra, budget)
    try:
        return pm.match(conference.pool(**arrays)).pairs
    except pm.RulesConflict:
        return pm.match(conference.pool([DIVERSE], **arrays, minimum=0)).pairs


def compare_plans(count):
    titles = "Unfilled places, `plan`", "Baseline", "Weight, `plan`", "Baseline"
    print_header("Papers", *titles, text_columns=0)
    behind = 0
    for seed in range(count):
        rng = np.random.default_rng(seed)
        papers, institutions = int(rng.integers(20, 60)), int(rng.choice([5, 8, 20]))
        reviewers = int(papers * rng.uniform(0.65, 1))
        conference = Conference.random(seed, papers, reviewers, min(15, reviewers), institutions)
        chance = rng.uniform(0.4, 0.95, len(conference.a))
        budgets = int(rng.integers(4, 8)), int(rng.integers(7, 13))
        budget = conference.each(*budgets)
        pool = conference.pool(probability=chance, budget=budget)
        plans = [pm.plan(pool, budget=0, scenarios=10, threads=1).pairs]
        plans += [invited(conference, chance, budget, extra) for extra in (1, 2, 9)]
        tested = (np.isin(np.arange(len(chance)), pool.positions(plan)) for plan in plans)
        contrasts = [(i, j) for rival in (1, 2, 3) for i, j in [(0, rival), (rival, 0)]]
        tallies, gaps = simulate_contrasts(
            [valuation_of(pool, mask) for mask in tested],
            contrasts,
            scoring_scenarios(pool, 200, seed=1),
            Threads(1),
            "",
        )
        behind += any(
            is_significant(gaps[rival, 0].places_filled)
            or is_significant(gaps[rival, 0].value) > is_significant(gaps[0, rival].places_filled)
            for rival in (1, 2, 3)
        )
        shown = tallies[0], min(tallies[1:], key=lambda tally: tally.unfilled_places.mean)
        estimates = [x.unfilled_places for x in shown] + [x.value.estimate() for x in shown]
        print_row(papers, *(with_error(x.mean, x.standard_error) for x in estimates))
    print(f"\n`plan` was significantly behind a baseline on {behind} of {count} pools.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("verb", choices=["match", "plan"], nargs="?", default="match")
    parser.add_argument("--pools", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", pm.ProbematchWarning)
    if arguments.verb == "match":
        time_matches(arguments.pools or 2)
    else:
        compare_plans(arguments.pools or 5)


if __name__ == "__main__":
    main()
