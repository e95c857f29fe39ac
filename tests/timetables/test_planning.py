"""Plans whose tests need slots."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import probematch as pm
from tests.reference import timetables as reference

JOBS = Path(__file__).parents[1] / "cases" / "jobs"
METHODS = ["search", "matching_cover", "akl", "sampling", "edcs", "b_matching", "top_k"]
QUICK = {"scenarios": 16, "threads": 1}


def check_tiny(seed):
    pool, free, at_once, options = reference.random_job(seed)
    plan = pm.plan(pool, **options, **QUICK)
    reference.assert_valid(plan.slots, free, at_once)
    coverage, value = reference.score(pool, plan.pairs, options.get("at_least", 0))
    assert (coverage, value) == pytest.approx(reference.best_score(pool, free, at_once, **options))


def check_rounds(seed):
    pool, free, at_once, options = reference.random_job(seed, 20, 60)
    rng, booked = np.random.default_rng(seed), {}
    method = METHODS[seed % len(METHODS)] if seed % 2 else "search"
    if seed % 5 == 0:
        pool = pool.with_rules(must=pool.pairs[:1], never=pool.pairs[1:3])
    if seed % 13 == 3:
        pool = pool.with_limits([pm.Limit(where="weight > 3", maximum=2)])
    if seed % 11 == 0:
        options["untested"] = "allow"
    for _ in range(2):
        plan = pm.plan(pool, **options, method=method, effort=0.05, **QUICK)
        assert list(plan.slots) == plan.pairs
        assert plan.pool.testable[plan.positions].all()
        assert pool.load(plan.positions).max() <= options["budget"]
        assert plan.tests <= options.get("total", plan.tests)
        reference.assert_valid(booked := booked | plan.slots, free, at_once)
        failed = [pair for pair in plan.pairs if rng.random() < 0.5]
        pool = plan.pool.with_results(pending=plan.pairs, failed=failed)


@pytest.mark.parametrize("seed", range(25))
def test_a_tiny_pool_gets_the_best_plan_that_can_be_timetabled(seed):
    check_tiny(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(14))
def test_every_method_books_valid_slots_in_each_round(seed):
    check_rounds(seed)


def test_a_timetable_has_the_fewest_idle_slots():
    labels, star = list("123456"), [(0, guest) for guest in range(1, 5)]
    free = [set(labels), {"1", "4"}, {"1", "2", "5"}, {"6"}, {"2", "3"}]
    pool = pm.Pool.from_arrays(*zip(*star, strict=True), 0.3).with_slots(free)
    slots = pm.plan(pool, budget=4, **QUICK).slots
    least = min(reference.idle_slots(x, labels) for x in reference.timetables(star, free, [1] * 5))
    assert (len(slots), reference.idle_slots(slots, labels), least) == (4, 0, 0)


def test_rounds_in_a_comparison_and_its_bound_heed_the_slots():
    pool = pm.Pool.from_arrays([0, 0, 0], [1, 2, 3], 0.5).with_slots([["9:00"]] * 4)
    for row in pm.compare(pool, budget=3, rounds=[1, 3], scenarios=20, method=METHODS[::6]).rows:
        assert row.tests == 1
        assert 0.5 <= row.upper_bound <= (0.501 if row.rounds == 1 else 1.001)


def test_a_plan_says_what_the_slots_cost_and_who_shares_none():
    pool = pm.Pool.from_arrays([0, 2], [1, 3], 1.0, [1, 4], ids="abcd")
    plan = pm.plan(pool.with_slots({"c": ["Mon"], "d": ["Tue"], "a": ["Tue"]}), budget=1)
    assert plan.slots == {("a", "b"): "Tue"}
    assert (plan.slots_cost.mean, plan.without_common_slot) == (4, ["c", "d"])
    assert plan.to_frame()["slot"].tolist() == ["Tue"]


def test_tests_of_ones_own_method_that_do_not_fit_are_named():
    pool = pm.Pool.from_arrays([0, 0], [1, 2], [0.9, 0.5]).with_slots([["Mon"]] * 3)
    with pytest.warns(pm.ProbematchWarning, match="no slot was found for 0 with 2"):
        plan = pm.plan(pool, budget=2, method=lambda pool, _: pool.pairs)
    assert plan.pairs == [(0, 1)]


def test_verbs_that_cannot_heed_slots_say_so():
    pool = pm.Pool.from_arrays([0], [1], 0.5).with_slots([["Mon"], ["Tue"]])
    with pytest.warns(pm.ProbematchWarning, match="probe ignores the slots"):
        pm.probe(pool, test=lambda a, b: True)
    with pytest.warns(pm.ProbematchWarning, match="no slot is kept free for 0 with 1"):
        pm.plan(pool.with_results(pending=[(0, 1)]), budget=1)
    exchange = pm.instances.kidney_exchange(10)
    with pytest.raises(pm.InputError, match="not booked in slots"):
        pm.plan(exchange.with_slots([["Mon"]] * len(exchange.ids)), budget=1)


def test_a_later_round_fits_round_a_slot_that_was_changed(desk):
    desk.write("p.csv", "a,b,p,weight\nann,x,0.5,2\nann,y,0.5,1\n")
    desk.write("who.csv", "id,slots\nann,9:00 10:00\nx,9:00 10:00\ny,9:00 10:00\n")
    plan = "plan p.csv --participants who.csv --budget 1 --out w.csv"
    assert desk.run(plan, "--json").json["slots"] == [{"a": "ann", "b": "x", "slot": "9:00"}]
    desk.write("w.csv", Path("w.csv").read_text().replace("9:00", "10:00:00"))
    assert desk.run(plan, "--results", "w.csv").status == 0
    assert [(x["b"], x["slot"]) for x in desk.rows("w.csv")] == [("x", "10:00:00"), ("y", "9:00")]


@pytest.mark.slow
def test_an_interview_day_is_reported_in_its_own_words(desk):
    shutil.copytree(JOBS / "hiring_day", ".", dirs_exist_ok=True)
    run = desk.run("plan probematch.toml --budget 3 --effort 0.05 --out w.csv --report r.html")
    page = Path("r.html").read_text()
    assert "Each interview has a slot in which both are free." in run.words
    assert " test" not in run.words[run.words.index("Round 1") :]
    for title in "by candidate", "by employer", "by slot":
        assert f"<h2>Timetable, {title}</h2>" in page
    for row in desk.rows("w.csv"):
        assert f">{row['candidate_name']}\nwith {row['employer']}</td>" in page
