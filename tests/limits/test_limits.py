"""What limits mean at their edges, what is refused, and how answers and conflicts speak of them."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import milp

import probematch as pm
from probematch._solvers.integer import search
from probematch._views.registry import view_of
from tests.simulation.test_privacy import Eavesdropper

JOBS = Path(__file__).parents[1] / "cases/jobs"
SENIOR = pm.Limit(name="A senior", per="paper.id", where="reviewer.senior", minimum=1)
DIVERSE = pm.Limit(name="One per lab", per=["paper.id", "reviewer.lab"], maximum=1)
FOR_HIGHS = [DIVERSE, SENIOR, pm.Limit(name="Two or none", minimum=2, or_none=True)]


def panel(weight=(9, 8, 5, 2), lab=("Oslo", "OSLO", "Lima", "Lima"), **arrays):
    """One paper with two places, and four reviewers of whom the second and the last are senior."""
    ids = ["P1", "ann", "bo", "cy", "di"]
    arrays = {"capacity": [2, 1, 1, 1, 1]} | arrays
    pool = pm.Pool.from_arrays([0] * 4, [1, 2, 3, 4], 0.5, weight, ids=ids, **arrays)
    columns = {"lab": [None, *lab], "senior": [None, False, True, False, True]}
    return pool.with_columns(participants=columns, sides=("paper", "reviewer"))


def reviewers(pool, **options):
    best = pm.match(pool, **options)
    best.verify()
    return [reviewer for _, reviewer in best.pairs]


@pytest.mark.parametrize(
    ("limits", "chosen", "proof"),
    [
        ([DIVERSE], ["ann", "cy"], "certificate"),
        (FOR_HIGHS, ["bo", "cy"], "solver"),
        ([pm.Limit(where="weight > 6", maximum=1)], ["ann", "cy"], "certificate"),
        ([pm.Limit(per="paper.id", maximum="paper.capacity * 0.75")], ["ann"], "certificate"),
        ([pm.Limit(per="reviewer.lab", minimum=3, or_none=True)], [], "solver"),
    ],
)
def test_the_solver_follows_the_structure(limits, chosen, proof):
    pool = panel().with_limits(limits)
    assert (reviewers(pool), pm.match(pool).proof) == (chosen, proof)


@pytest.mark.parametrize(
    ("edges", "fault"), [([0, 1], "One per lab.*'Oslo'.* too many"), ([0, 2], "A senior.* lacks")]
)
def test_verify_checks_each_limit(edges, fault):
    best = pm.match(panel().with_limits(FOR_HIGHS))
    with pytest.raises(pm.VerificationError, match=fault):
        replace(best, edges=np.array(edges)).verify()


def test_whole_weights_are_told_apart_and_other_proofs_state_their_tolerance():
    for step in 1, -1:
        weight = [10**9 - 5, 10**9 - 5 + step, 7, 7]
        pool = panel(weight).with_limits(FOR_HIGHS)
        assert reviewers(pool)[0] == ("bo" if step > 0 else "ann")
        assert pm.match(pool).levels[0].tolerance == 0
    for scale, offset in (0.123456789, 0), (1e-200, 0), (10**400, 1):
        weight = [x * scale + offset for x in (9, 8, 5, 2)]
        [level] = pm.match(panel(weight).with_limits(FOR_HIGHS)).levels
        assert level.value == weight[1] + weight[2]
        assert 0 < level.tolerance * 10**8 < weight[0]


def test_a_pair_whose_group_is_unknown_is_in_none():
    with pytest.warns(pm.ProbematchWarning, match="reviewer.lab` is empty for 2 pairs"):
        pool = panel(lab=(None, None, "Lima", "Lima")).with_limits([DIVERSE])
    assert reviewers(pool) == ["ann", "bo"]


def test_a_minimum_lapses_with_its_subject_but_not_with_the_partners():
    assert reviewers(panel(presence=[0, 1, 1, 1, 1]).with_limits([SENIOR])) == []
    with pytest.raises(pm.RulesConflict, match=r"A senior.*paper 'P1'.* none can be made"):
        pm.match(panel(presence=[1, 1, 0, 1, 0]).with_limits([SENIOR]))


def test_a_minimum_holds_for_a_participant_without_candidates():
    pool = panel()
    with pytest.raises(pm.RulesConflict, match="A senior") as caught:
        pm.match(pool.with_rules(never=pool.pairs).with_limits([SENIOR]))
    assert caught.value.to_lower == [{"limit": "A senior", "of": "paper 'P1'", "now": 1, "to": 0}]


def test_must_pairs_beyond_a_maximum_are_refused_by_every_verb():
    pool = panel().with_rules(must=[("P1", "ann"), ("P1", "bo")]).with_limits([DIVERSE])
    for verb in pm.match, lambda x: pm.plan(x, budget=1), lambda x: pm.probe(x, test=max):
        with pytest.raises(pm.RulesConflict, match=r"One per lab.* 1 place, but 2 must pairs"):
            verb(pool)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"per": "paper.id"}, "needs a minimum, a maximum or both"),
        ({"maximum": 2, "or_none": True}, "or_none needs a minimum"),
        ({"minimum": 3, "maximum": 2}, "above the maximum"),
        ({"maximum": -1}, "whole number from 0"),
        ({"maximum": True}, "whole number from 0"),
        ({"most": 1}, "Extra inputs"),
        ({"maximum": "weight"}, "`weight` is not the same for all"),
        ({"maximum": "reviewer.lab"}, "must be a number"),
        ({"maximum": "0 - paper.capacity"}, "is negative"),
        ({"per": "paper.id", "minimum": "paper.capacity", "maximum": 1}, "above .* paper 'P1'"),
        ({"maximum": 1, "where": "weight"}, "must be true or false"),
        ({"maximum": 1, "per": "reviewer.lap"}, "Did you mean reviewer.lab"),
    ],
)
def test_a_wrong_limit_is_refused(keys, says):
    with pytest.raises(ValueError, match=says):
        panel().with_limits([pm.Limit(**keys)])


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        ({"participants": {"x": [1, 2]}}, "a dictionary, or 5 values"),
        ({"participants": {"x": {"eve": 1}}}, "'eve', not in the pool"),
        ({"participants": {"x": {"ann": 1, "bo": "2"}}}, "must hold only"),
        ({"participants": {"capacity": [1] * 5}}, "already"),
        ({"pairs": {"x": [1] * 4}}, "a dictionary by pair"),
        ({"pairs": {"x": {("ann", "bo"): 1}}}, "has no pair"),
        ({"sides": ("x", "X")}, "two different names"),
    ],
)
def test_a_wrong_column_is_refused(columns, says):
    with pytest.raises(pm.InputError, match=says):
        panel().with_columns(**columns)


@pytest.mark.parametrize("limits", [[DIVERSE], FOR_HIGHS])
def test_the_lottery_favours_no_name(limits):
    pool = panel([1, 1, 1, 1]).with_limits(limits)
    assert reviewers(pool, seed=5) == reviewers(pool, seed=5)
    wins = Counter(who for seed in range(120) for who in reviewers(pool, seed=seed))
    # Each difference has a standard deviation of 11 at most.
    assert abs(wins["ann"] - wins["cy"]) < 35 > abs(wins["bo"] - wins["di"])


def test_explain_names_the_limit_in_the_way_and_what_made_a_pair_fit():
    pool = panel().with_columns(pairs={"topics": {("P1", "cy"): 3}, "note": {("P1", "cy"): "x"}})
    told = pm.explain(pool.with_limits(FOR_HIGHS), "P1")
    reasons = {option.partner: option.reason for option in told.options}
    assert reasons["cy"] == "The pair has topics 3 and weight 5."
    assert reasons["ann"].startswith("\"One per lab\" (paper 'P1' with lab 'Oslo') allows 1, and")
    single = panel(capacity=1).with_limits([SENIOR])
    assert 'meets "A senior"' in pm.explain(single, "P1").options[0].reason
    assert "One per lab" in pm.explain(panel(capacity=3).with_limits([DIVERSE]), "bo").reason


def conference(**arrays):
    """Three papers of capacity 3, with a senior each and no two reviewers from one lab."""
    bids = [4, 9, 3, 6, 8, 2, 1, 8, 5, 9, 4, 4, 8, 9, 9, 8, 7, 3]
    pool = pm.Pool.from_arrays(
        np.repeat([0, 1, 2], 6),
        np.tile(np.arange(3, 9), 3),
        weight=bids,
        ids=["P1", "P2", "P3", "Ana", "Ben", "Cy", "Di", "Ed", "Flo"],
        capacity=[3, 3, 3, 2, 2, 1, 2, 2, 2],
        **arrays,
    )
    columns = {
        "lab": [None] * 3 + [["Oslo"], ["Oslo"], ["Lima", "Oslo"], ["Kyoto"], ["Lima"], ["Bern"]],
        "senior": [None] * 3 + [True, False, True, False, False, False],
    }
    pool = pool.with_columns(participants=columns, sides=("paper", "reviewer"))
    return pool.with_limits([SENIOR, DIVERSE])


def reasons_for_p1(pool):
    return {option.partner: option.reason for option in pm.explain(pool, "P1").options}


def test_explain_blames_no_limit_for_what_a_capacity_does():
    reasons = reasons_for_p1(conference())
    assert reasons["Di"].startswith("Di had 2 places, all taken. One went to P3")
    assert reasons["Cy"].startswith('"One per lab"')
    assert "Also, Cy had one place, and it went to P2" in reasons["Cy"]
    # Bo would have to make room anyway, so that Ann is of his lab changes nothing.
    same_lab = panel(weight=(3, 4, 5, 2)).with_limits([DIVERSE])
    assert reasons_for_p1(same_lab)["ann"].startswith("ann had room. But P1 had 2 places")


def test_explain_names_a_minimum_that_keeps_a_worse_pair():
    reasons = reasons_for_p1(panel(weight=(9, 1, 5, 2)).with_limits([SENIOR]))
    assert reasons["cy"].startswith("\"A senior\" (paper 'P1') needs P1 with di.")


def test_a_summary_names_those_whose_places_were_closed():
    def said(pool):
        return " ".join(map(str, view_of(pm.match(pool)).summary()))

    short = said(conference(presence=[1] * 6 + [0, 1, 1]))
    assert "with 7 of 7 places filled" in short
    assert (
        "Papers below their capacity: P1 has 2 of 3 and P2 has 2 of 3. All the papers' capacities "
        "add up to 9, but only 7 places are counted"
    ) in short
    assert "below their capacity" not in said(conference())


def test_no_word_of_a_limit_goes_to_a_cluster():
    pool, executor = panel().with_limits(FOR_HIGHS), Eavesdropper()
    asked = {"budget": 2, "method": "top_k", "scenarios": 8}
    assert pm.compare(pool, **asked, executor=executor) == pm.compare(pool, **asked)
    assert executor.sent
    assert not any(word in executor.sent for word in (b"Oslo", b"A senior", b"P1"))


def test_probing_is_simulated_under_the_limits():
    pool = panel().with_limits([DIVERSE])
    result = pm.simulate_probing(pool, policy="greedy", scenarios=200, threads=1)
    exact = (9 / 2 + 8 / 4) + (5 / 2 + 2 / 4)
    [row] = result.rows
    assert row.expected.mean == pytest.approx(exact, abs=4 * row.expected.standard_error)
    assert row.expected.mean == pytest.approx(result.optimum.mean)


def test_a_summary_lists_what_was_closed_and_counts_only_the_places_allowed(desk):
    job = JOBS / "projects/probematch.toml"
    said = desk.run("match", str(job)).words
    assert "with 88 of 90 places filled" in said
    assert (
        'Closed under "A group project runs with enough students, or not at all": project' in said
    )
    assert "This is proved, and the answer was checked against every rule" in said
    closed = pm.match(pm.read_pool(job)).closed
    assert desk.run("match --json", job).json["closed"] == closed


def test_a_conflict_is_a_few_lines_with_the_rest_in_json_and_offers_or_none(desk):
    desk.write("p.csv", "Student,Project\n" + "".join(f"s{i},P{i}\n" for i in range(12)))
    desk.write("q.csv", "id,minimum,capacity\n" + "".join(f"P{i},2,3\n" for i in range(12)))
    run = desk.run("match p.csv --participants q.csv --json")
    assert run.status == 3
    assert len(run.err) < 450
    assert "a limit with or_none" in run.err
    assert len(json.loads(run.out)["conflict"]["to_lower"]) == 12


def test_an_answer_that_was_cut_short_has_a_bound_that_holds():
    rng = np.random.default_rng(0)
    projects = 60 + np.concatenate([rng.choice(25, 3, replace=False) for _ in range(60)])
    arrays = {"weight": rng.integers(1, 50, 180), "capacity": [1] * 60 + [5] * 25}
    pool = pm.Pool.from_arrays(np.repeat(np.arange(60), 3), projects, **arrays)
    pool = pool.with_columns(sides=("student", "project"))
    pool = pool.with_limits([pm.Limit(per="project.id", minimum=4, or_none=True)])
    with pytest.warns(pm.ProbematchWarning, match="not proved best"):
        quick = pm.match(pool, effort=1e-9)
    quick.verify()
    assert (quick.proof, quick.levels[0].proved) == ("none", False)
    assert quick.weight <= pm.match(pool).weight <= quick.levels[0].bound


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_branching_on_a_small_core_finds_what_the_whole_programme_does(monkeypatch, seed):
    """SciPy's `milp` gets both levels in one objective, and every column."""
    monkeypatch.setattr(search, "_FIRST_CORE", 2)
    rng, n, k = np.random.default_rng(seed), 20, 8
    student = np.repeat(np.arange(n), 3)
    project = np.concatenate([rng.choice(k, 3, replace=False) for _ in range(n)])
    weight = rng.integers(-5, 40, 3 * n)
    pool = pm.Pool.from_arrays(student, n + project, weight=weight, capacity=[1] * n + [4] * k)
    pool = pool.with_columns(sides=("student", "project"))
    pool = pool.with_limits([pm.Limit(per="project.id", minimum=4, or_none=True)])
    best = pm.match(pool, objective="cardinality_then_weight")
    one_each = np.c_[np.eye(n)[student].T, np.zeros((n, k))]
    four_if_open = np.c_[np.eye(k)[project].T, -4 * np.eye(k)]
    whole = milp(
        -np.r_[2_000 + weight, np.zeros(k)],
        constraints=[(one_each, 0, 1), (four_if_open, 0, 0)],
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert (best.proof, 2_000 * best.size + best.weight) == ("solver", round(-whole.fun))


def test_a_drawn_scenario_is_matched_as_a_forecast_matches_it():
    pool = panel().with_limits([DIVERSE, pm.Limit(minimum=3), FOR_HIGHS[2]])
    forecast = pm.evaluate(pool, pool.pairs, scenarios=12)
    drawn = (pm.draw_scenario(pool, pool.pairs, number=number) for number in range(12))
    assert np.mean([pm.match(x).weight for x in drawn]) == pytest.approx(forecast.expected.mean)


def test_what_cannot_heed_a_limit_refuses_it():
    pool = panel(capacity=1).with_limits([DIVERSE])
    ranks = dict.fromkeys(pool.pairs, 1)
    pool = pool.with_columns(pairs={"paper_rank": ranks, "reviewer_rank": ranks})
    for options in {"objective": "stable"}, {"method": "karp_sipser"}:
        with pytest.raises(pm.InputError, match="limit"):
            pm.match(pool, **options)
