"""Simulated campaigns, against a plain loop over `plan` and `with_results`."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import probematch as pm
from probematch._stochastic.estimate import Moments, with_control_variate
from tests.learning.test_dependence import EXCHANGE, POOL, best
from tests.reference.latent import assert_agrees, mean_over, outcomes
from tests.reference.random_inputs import small_pool

pytestmark = pytest.mark.slow


def looped(pool, passes, per_round, **options):
    """The pairs that were tested and passed."""
    passing, tested = set(itertools.compress(pool.pairs, passes)), set()
    for limits in per_round:
        tests = set(pm.plan(pool, **limits, **options, scenarios=2, threads=1).pairs)
        pool, tested = (
            pool.with_results(passed=tests & passing, failed=tests - passing),
            tested | tests,
        )
    return [pair in passing & tested for pair in pool.pairs]


@pytest.mark.parametrize(
    ("pool", "limits", "options"),
    [
        (POOL, {"total": 4}, {"method": "search"}),
        (POOL, {"budget": 2}, {"method": "top_k", "correlation": 0.3}),
        (EXCHANGE, {"total": 4}, {"method": "as_if_certain"}),
    ],
)
def test_campaigns_agree_with_a_plain_loop(pool, limits, options):
    row = pm.compare(pool, **limits, **options, rounds=2, threads=1).rows[0]
    worlds = outcomes(pool, pool.probability, options.get("correlation", 0), 20_000)
    mean, error = mean_over(worlds, lambda x: best(pool, looped(pool, x, row.per_round, **options)))
    assert_agrees(row.expected, mean, error)
    assert mean - 4 * error <= row.upper_bound


def test_each_campaign_is_that_loop_on_its_own_scenario():
    pool = small_pool(1, n=30, m=120)
    row = pm.compare(pool, budget=3, total=25, rounds=3, method="matching_cover", scenarios=6).rows[
        0
    ]
    certain = pm.Pool.from_arrays(pool.a, pool.b, pool.probability, pool.weight, n=30)
    values = []
    for number in range(6):
        graph = pm.draw_scenario(certain, number=number)
        passing = set(zip(graph.u.tolist(), graph.v.tolist(), strict=True))
        passes = [pair in passing for pair in certain.pairs]
        used = itertools.compress(
            pool.pairs, looped(pool, passes, row.per_round, method="matching_cover")
        )
        values.append(pm.match(pm.draw_scenario(pool, list(used), number=number)).weight)
    assert row.expected.mean == pytest.approx(np.mean(values))


def test_rounds_gain_and_leave_one_round_as_it_was():
    star = pm.Pool.from_arrays([0, 0, 3], [1, 2, 4], [0.5, 0.5, 0.3])
    once, twice = pm.compare(star, total=2, rounds=[2, 1], method="search").rows
    assert once == pm.compare(star, total=2, method="search").rows[0]
    assert_agrees(once.expected, 0.8)
    assert_agrees(twice.expected, 0.5 * 1.3 + 0.5 * 0.5)
    assert_agrees(twice.expected_matches, 0.9)
    assert (twice.rounds, twice.tests) == (2, 2)


def test_workers_change_no_campaign():
    asked = {"total": 4, "rounds": 3, "method": ["search", "top_k"], "scenarios": 12}
    assert pm.compare(POOL, **asked, threads=1).rows == pm.compare(POOL, **asked, threads=2).rows


def test_the_command_says_what_to_give_plan(desk):
    desk.write("p.csv", "a,b,p\n" + "\n".join(f"m{i},e{j},0.3" for i in range(5) for j in range(6)))
    command = "compare p.csv --budget 2,3 --rounds 1,2 --method top_k --scenarios 20"
    rows = desk.run(f"{command} --json --report r.html").json["rows"]
    assert [(row["budget"], row["rounds"]) for row in rows] == [(2, 1), (2, 2), (3, 1), (3, 2)]
    assert rows[3]["per_round"] == [{"budget": 2, "total": None}, {"budget": 1, "total": None}]
    assert "2+1 each" in desk.run(command).out
    assert Path("r.html").read_text().count("<svg") == 2
    assert "--rounds is for plans" in desk.refused("compare p.csv --probing --rounds 2")
    advice = desk.run("plan p.csv --budget 2 --method top_k --out w.csv").out.splitlines()
    assert "  probematch compare p.csv --budget 2 --rounds 1,2 --method search" in advice


def test_a_steadied_mean_has_the_error_that_it_states():
    rng, scores = np.random.default_rng(0), []
    for _ in range(400):
        other = rng.normal(10, 3, 600)
        own = 0.8 * other[:60] + rng.normal(size=60)
        mean = with_control_variate(
            *(Moments.of(x).estimate() for x in (own, other[:60], other[:60] - own, other))
        )
        scores.append((mean.mean - 8) / mean.standard_error)
        assert mean.standard_error < 0.25
    assert abs(np.mean(scores)) < 0.2
    assert 0.88 < np.std(scores) < 1.15


def test_own_budgets_are_not_credited_to_rounds(desk):
    desk.write("p.csv", "a,b,p\n" + "\n".join(f"m{i},e{j},0.3" for i in range(3) for j in range(3)))
    desk.write("who.csv", "id,budget\n" + "\n".join(f"{x}{i},1" for x in "me" for i in range(3)))
    given = "p.csv --participants who.csv --budget 2 --method top_k"
    said = desk.run(f"compare {given} --rounds 1,2").words
    assert "anew in each round" in said
    assert "more matches, with 3 more tests" in said or "more matches, with 2 more tests" in said
    assert "rounds" not in desk.run(f"plan {given} --out w.csv").words
