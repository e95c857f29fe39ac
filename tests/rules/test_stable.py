"""Stable matching, against enumeration and against the package `matching`."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from matching.games import HospitalResident, StudentAllocation

import probematch as pm
from probematch._views.registry import view_of
from tests.reference.stable import Market


def check_against_enumeration(seed):
    ties = seed % 3 == 0
    market = Market.random(np.random.default_rng(seed), ties=ties)
    best = pm.match(market.pool(), objective="stable", seed=seed)
    matchings, found = market.matchings(), frozenset(best.pairs)
    stable = list(filter(market.is_stable, matchings))
    assert found in stable
    for other in [] if ties else stable:
        for root in range(len(market.within)):
            both = market.outcome(found, root), market.outcome(other, root)
            assert all(ours <= theirs for ours, theirs in zip(*both, strict=True))
    edge = {pair: i for i, pair in enumerate(zip(best.graph.u, best.graph.v, strict=True))}
    for other in stable + matchings[-6:]:
        claimed = replace(best, edges=np.array(sorted(edge[pair] for pair in other), int))
        if other in stable:
            claimed.verify()
        else:
            with pytest.raises(pm.VerificationError, match="blocking pair"):
                claimed.verify()
    person = seed % 6
    for option in pm.explain(market.pool(), person, objective="stable", seed=seed).options:
        pair = tuple(sorted([person, option.partner]))
        assert (option.state == "chosen") == (pair in found) == (not option.reason)
        assert (option.state == "unranked") == (pair not in market.acceptable())
        assert ties or "lottery" not in option.reason
    return len(stable)


def test_it_is_the_first_sides_best_and_verify_knows_every_stable_matching():
    counts = [check_against_enumeration(seed) for seed in range(90)]
    assert sum(count > 1 for count in counts[1::3] + counts[2::3]) >= 5


def allocation(seed, *, has_supervisors):
    """Thirty students who each choose four of eight projects, and the package's game for them."""
    rng = np.random.default_rng(seed)
    students, projects = range(30), range(30, 38)
    wishes = {x: rng.permutation(projects)[:4].tolist() for x in students}
    places = {y: int(rng.integers(2, 5)) for y in projects}
    owner = {y: 38 + y % 3 if has_supervisors else y for y in projects}
    lists = {
        z: [x for x in rng.permutation(30).tolist() if z in map(owner.get, wishes[x])]
        for z in sorted(set(owner.values()))
    }
    ranks = {
        (x, y): [rank + 1, lists[owner[y]].index(x) + 1]
        for x in students
        for rank, y in enumerate(wishes[x])
    }
    if not has_supervisors:
        game = HospitalResident.create_from_dictionaries(wishes, lists, places)
        return Market(ranks, [1] * 30 + [*places.values()], [-1] * 38), game
    loads = {z: max(places[y] for y in projects if owner[y] == z) + 1 for z in lists}
    game = StudentAllocation.create_from_dictionaries(wishes, lists, owner, places, loads)
    capacity = [1] * 30 + [*places.values(), *loads.values()]
    return Market(ranks, capacity, [-1] * 30 + [*owner.values()] + [-1] * 3), game


def check_against_the_package(seed, favoured):
    market, game = allocation(seed, has_supervisors=favoured in ("student", "supervisor"))
    theirs = game.solve(optimal=favoured)
    expected = {frozenset([x.name, y.name]) for y in theirs for x in theirs[y]}
    if favoured in ("hospital", "supervisor"):
        market = replace(market, ranks={x[::-1]: y[::-1] for x, y in market.ranks.items()})
    best = pm.match(market.pool(), objective="stable")
    best.verify()
    assert set(map(frozenset, best.pairs)) == expected


@pytest.mark.parametrize("favoured", ["resident", "hospital", "student", "supervisor"])
def test_it_agrees_with_the_matching_package(favoured):
    for seed in range(10):
        check_against_the_package(seed, favoured)


# Students 0 and 1 both prefer project 2, which prefers 1. Project 3 did not rank 1.
SMALL = Market(
    {(0, 2): [1, 2], (0, 3): [2, 1], (1, 2): [1, 1], (1, 3): [2, None]}, [1] * 5, [-1] * 5
)


def test_it_uses_the_pairs_that_passed_and_follows_the_pools_own_objective():
    pool = SMALL.pool().under(objective="stable")
    assert pm.match(pool).pairs == [(0, 3), (1, 2)]
    tested = pool.with_results(passed=[(0, 2), (1, 3)], failed=[(1, 2)])
    assert pm.match(tested).pairs == [(0, 2)]
    assert pm.explain(tested, 1).reason.startswith("The rankings of the two sides")
    assert (
        "not follow the aim of the final match (stable)"
        in view_of(pm.evaluate(pool)).page().sections[-1].blocks[0]
    )


@pytest.mark.parametrize("own", [(1, None), (1, 2), (None, None)])
def test_what_someone_is_told_does_not_depend_on_who_ranked_them(own):
    told = defaultdict(set)
    for theirs in product([1, 3, None], repeat=2):
        ranks = {(0, 2 + i): [own[i], theirs[i]] for i in (0, 1) if own[i] or theirs[i]}
        pool = Market(ranks | {(1, 2): [1, 2]}, [1] * 5, [-1] * 5).pool()
        answer = pm.explain(pool, 0, objective="stable")
        told[tuple(answer.partners)].add((answer.message, answer.reason))
    assert all(len(each) == 1 for each in told.values())
    [(message, _)] = told[()]
    assert message.endswith("followed the rankings of both sides, which stay confidential.")
    assert told[3,] <= {("You are matched with 3.", "")}


def test_the_answer_gives_each_sides_ranks_and_explain_says_who_came_first():
    best = pm.match(SMALL.pool(), objective="stable")
    assert best.ranks == [
        pm.SideRanks(side="student", rank_sum=3, profile=[1, 1]),
        pm.SideRanks(side="project", rank_sum=2, profile=[2]),
    ]
    assert best.to_frame()["student_rank"].tolist() == [2, 1]
    assert view_of(best).fields()["ranks"] == best.ranks
    assert view_of(best).summary()[1].endswith("average 1.5: 1 at rank 1 and 1 at rank 2.")
    told = pm.explain(SMALL.pool(), 0, objective="stable")
    assert told.options[0].reason == "2 had one place, and it went to 1, at rank 1 against 0's 2."


def test_a_tie_falls_to_each_as_often():
    pool = Market({(0, 2): [1, 1], (1, 2): [1, 1]}, [1] * 3, [-1] * 3).pool()
    wins = Counter(pm.match(pool, objective="stable", seed=seed).pairs[0] for seed in range(100))
    assert 35 <= wins[0, 2] <= 65


@pytest.mark.parametrize(
    ("pool", "options", "fault"),
    [
        (replace(SMALL.pool(), attributes={}), {}, "no column 'student_rank' or 'project_rank'"),
        (SMALL.pool().with_rules(must=[(0, 2)]), {}, r"allow for the rule must for \(0, 2\)"),
        (SMALL.pool().with_people(minimum=np.eye(5, dtype=int)[3]), {}, "the minimum of 3"),
        (SMALL.pool(), {"keep": [(0, 2)]}, "allow for keeping"),
        (SMALL.pool(), {"method": "karp_sipser"}, "allow for the method"),
        (SMALL.pool(), {"objective": "stable,weight"}, "stands alone"),
        (replace(SMALL, within=[-1, -1, 4, 4, -1]).pool(), {}, "must rank alike, but they give 0"),
        (Market({(0, 1): [1, 1], (1, 2): [1, 1]}, [1] * 3, [-1] * 3).pool(), {}, "needs two sides"),
    ],
)
def test_what_it_cannot_heed_is_refused(pool, options, fault):
    with pytest.raises(pm.InputError, match=fault):
        pm.match(pool, **{"objective": "stable"} | options)


@pytest.mark.parametrize(
    "header",
    ["a,b,a_rank,b_rank", "Student,Project,Student rank,Project Rank", "x,y,X rank,Y rank"],
)
def test_a_plain_table_with_the_ranks_of_both_sides_is_matched_stably(desk, header):
    desk.write("p.csv", f"{header}\nann,bo,1,1\nann,cy,2,1\ndi,bo,1,2\n")
    ends = "--columns a={},b={}".format(*header.split(","))
    assert desk.run(f"match p.csv {ends} --json").json["pairs"] == [["ann", "bo"]]
    assert desk.run(f"match p.csv {ends} --objective cardinality --json").json["size"] == 2
