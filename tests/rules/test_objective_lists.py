"""Lists of objectives for pairs, against every matching."""

import re
from dataclasses import replace

import numpy as np
import pytest

import probematch as pm
from probematch._model.attributes import Attribute
from tests.reference.programme import Programme

NAMED = "weight cardinality cardinality_then_min_weight rank_sum greedy generous".split()
TOTALS = [f"{way}:{x}" for way in ("max", "min") for x in ("tenths", "flag", "rank", "weight")]
pytestmark = pytest.mark.filterwarnings("ignore:the least total")


def with_columns(pool, **columns):
    attributes = {}
    for name, cells in columns.items():
        kind = {bool: "flag", str: "text"}.get(type(cells[0]), "number")
        known = np.array([cell is not None for cell in cells])
        attributes[name] = Attribute(kind, np.array([cell or 0 for cell in cells]), known)
    return replace(pool, attributes=attributes)


class Question:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.case = case = Programme.random(rng, 8)
        count = len(case.pairs)
        self.goals = rng.choice(NAMED + TOTALS * 2, rng.integers(1, 4)).tolist()
        self.keep = frozenset(np.flatnonzero(rng.random(count) < rng.choice([0, 0.3])).tolist())
        self.columns = {"weight": case.weight, "rank": case.rank}
        self.columns["tenths"] = rng.integers(-1, 4, count).tolist()
        self.columns["flag"] = (rng.random(count) < 0.5).tolist()
        # A lone criterion counts floats at their binary values, so it is given quarters.
        self.unit = 10 if len(set(self.goals) - {"cardinality"}) > 1 else 4
        tenths = [x / self.unit for x in self.columns["tenths"]]
        self.pool = with_columns(case.pool(), tenths=tenths, flag=self.columns["flag"])
        self.allowed = [m for m in case.matchings(case.usable(self.keep)) if not case.missing(m)]
        self.options = {"objective": self.goals, "keep": case.named(self.keep), "seed": seed}

    def total(self, matching, column):
        return sum(self.columns[column][i] for i in matching)

    def merit(self, matching):
        merit = [len(matching & self.keep)]
        for goal in self.goals:
            way, _, column = goal.partition(":")
            if column:
                merit.append(self.total(matching, column) * (1 if way == "max" else -1))
            else:
                merit += self.case.score(matching, goal, self.keep)[1]
        return merit


def check_against_every_matching(seed):
    question = Question(seed)
    case, allowed = question.case, question.allowed
    if not allowed:
        with pytest.raises(pm.RulesConflict):
            pm.match(question.pool, **question.options)
        return
    best = pm.match(question.pool, **question.options)
    best.verify()
    found = case.numbered(best.pairs)
    assert found in allowed
    assert question.merit(found) == max(map(question.merit, allowed))
    values = {level.objective: level.value for level in best.levels}
    for goal in set(question.goals) & set(TOTALS):
        unit = question.unit if goal.endswith("tenths") else 1
        assert values[goal] == pytest.approx(question.total(found, goal[4:]) / unit)

    person = case.pairs[0][seed % 2]
    for option in pm.explain(question.pool, person, **question.options).options:
        [pair] = case.numbered([(person, option.partner)])
        holding = {m: (question.merit(m), -len(m ^ found)) for m in allowed if pair in m}
        assert (option.size is None) == (not holding)
        if holding and option.state == "possible":
            removed, added = map(case.numbered, (option.changes.removed, option.changes.added))
            assert holding[found - removed | added] == max(holding.values())
            is_tie = max(holding.values())[0] == question.merit(found)
            assert is_tie == bool(re.search("lottery|add nothing", option.reason))


def test_the_optimum_its_levels_and_each_alternative():
    for seed in range(150):
        check_against_every_matching(seed)


@pytest.fixture
def square():
    pool = pm.Pool.from_arrays([0, 0, 1, 1], [2, 3, 2, 3], 0.5, ids=["ann", "bo", "x", "y"])
    return with_columns(
        pool, fit=[0.1, 0.3, 0, 0.2], met=[True, False, False, False], gap=[1, None, 2, 3],
        team=["a", "b", "a", "b"],
    )  # fmt: skip


def test_decimals_that_tie_leave_the_choice_to_the_next_level(square):
    best = pm.match(square, objective="cardinality, max:fit, min:met")
    assert best.pairs == [("ann", "y"), ("bo", "x")]
    assert [(x.objective, x.value, x.bound, x.proved) for x in best.levels] == [
        ("cardinality", 2, 2, True),
        ("max:fit", 0.3, 0.3, True),
        ("min:met", 0, 0, True),
    ]
    told = pm.explain(square, "ann", objective="cardinality,max:fit,min:met")
    assert told.options[0].reason.endswith("raise the total met by 1.")


def test_verify_checks_the_last_level(square):
    best = pm.match(square, objective=["cardinality", "max:fit", "min:met"])
    with pytest.raises(pm.VerificationError, match="room for a better"):
        replace(best, edges=np.array([0, 3])).verify()


@pytest.mark.parametrize(
    ("objective", "fault"),
    [
        ("max:gap", r"'gap', which is empty for \('ann', 'y'\). Fill it in"),
        ("max:team", "'team' of the pairs, which is not a number.* Use one of .*'fit'"),
        ("max:fits", "'fits' of the pairs, which is not there. Use one of .*'fit'"),
        ("min:cost", "needs costs"),
        ("cardinality,most:fit", "unknown objective 'most:fit'"),
        (len, "only an exchange takes a function"),
    ],
)
def test_what_cannot_be_added_up_is_refused(square, objective, fault):
    with pytest.raises(pm.InputError, match=fault):
        pm.match(square, objective=objective)


def test_an_unknown_value_in_a_pair_that_cannot_be_used_does_no_harm(square):
    best = pm.match(square.with_rules(never=[("ann", "y")]), objective="max:gap")
    assert best.levels[0].value == 4


def test_a_pool_carries_its_objective_and_a_keyword_replaces_it(square):
    costs = pm.Pool.from_arrays([0, 0], [1, 2], weight=[5, 3])
    costs = replace(costs, implied_objective="cardinality_then_min_weight")
    assert pm.match(costs).pairs == [(0, 2)]
    assert pm.match(costs.under(objective="weight")).pairs == [(0, 1)]
    assert pm.match(costs.under(objective="weight"), objective="cardinality,min:cost").weight == 3


def test_the_command_takes_commas_and_gives_the_levels(desk):
    desk.write("x.csv", "a,b,weight,rank,p\nann,x,2,2,0.5\nann,y,2,1,0.5\nbo,z,1,1,0.5\n")
    answer = desk.run("match x.csv --objective weight,min:rank --json").json
    assert [(x["objective"], x["value"]) for x in answer["levels"]] == [
        ("weight", 3),
        ("min:rank", 2),
    ]
    assert "Lowest total rank" in desk.run("match x.csv --objective weight,min:rank").words


@pytest.mark.parametrize("verb", ["plan --out w.csv --budget 1", "evaluate", "compare --budget 1"])
def test_a_forecast_says_when_it_does_not_follow_the_objective(desk, verb):
    desk.write("x.csv", "a,b,weight,rank,p\nann,x,2,2,0.5\nann,y,2,1,0.5\n")
    command = f"{verb} x.csv --scenarios 50 --objective"
    assert "aim of the final match (weight,greedy)" in desk.run(f"{command} weight,greedy").words
    assert "not follow" not in desk.run(f"{command.replace('w.csv', 'v.csv')} weight").words
