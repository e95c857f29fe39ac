"""Each recipe of the manual does what its sentence says, as restated here in plain Python.

A recipe is tried where its rule changes the answer, so one that does nothing fails.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from types import SimpleNamespace

import pytest

import probematch as pm
from tests.manual.tiny_programmes import Kind, loads, matchings

PAGE = Path(__file__).parents[2] / "docs/reference/recipes.md"
RECIPES = {
    section.partition("\n")[0]: "\n".join(re.findall(r"```toml\n(.*?)```", section, re.DOTALL))
    for section in PAGE.read_text(encoding="utf-8").split("\n### ")[1:]
}


def ids(letter, count):
    return [f"{letter}{number}" for number in range(1, count + 1)]


def has(pairs, a, b):
    return any((pair.a.id, pair.b.id) == (a, b) for pair in pairs)


def counts(pairs, per, where=lambda pair: True):
    return Counter(per(pair) for pair in pairs if where(pair))


def at_most(most, per, where=lambda pair: True):
    return lambda pairs, _: all(n <= most for n in counts(pairs, per, where).values())


def most_then(value):
    return lambda pairs: (len(pairs), sum(map(value, pairs)))


def has_short_routes(arcs, longest_cycle=3, longest_chain=2):
    """Whether the arcs form short enough cycles, and chains from non-directed donors."""
    gift_to = {arc.b.id: arc for arc in arcs}

    def fits(arc):
        step = arc
        for length in range(1, max(longest_cycle, longest_chain) + 1):
            if step.a.donor_of is None:
                return length <= longest_chain
            if (step := gift_to.get(step.a.donor_of)) is None:
                return False
            if step is arc:
                return length <= longest_cycle
        return False

    return all(map(fits, arcs))


def is_stable(project_rank):
    """For one place each. A pair that its project did not rank is not acceptable."""

    def holds(pairs, programme):
        student_has = {x.a.id: x.student_rank for x in pairs}
        project_has = {x.b.id: project_rank(x) for x in pairs}
        return None not in project_has.values() and not any(
            x.student_rank < student_has.get(x.a.id, 10**6)
            and project_rank(x) < project_has.get(x.b.id, 10**6)
            for x in programme.pairs
            if project_rank(x) is not None
        )

    return holds


SCORES = range(1, 100)
TOPICS = [("law",), ("law", "art"), ("art", "tax"), ("tax",)]
AT_WORK = {"level": range(1, 6), "zone": [-5, 0, 1, 4], "topics": TOPICS}
MENTEES = {"manager": [None, "m1", "m2"], "wish": ["No preference", "woman", "man"]}
MENTORING = Kind(
    {
        "mentor": (ids("m", 3), AT_WORK | {"gender": ["woman", "man"], "capacity": [2]}),
        "mentee": (ids("e", 3), AT_WORK | MENTEES),
    },
    {"weight": SCORES},
    fixed={"e1": {"wish": "No preference", "manager": None}, "e2": {"manager": "m1"}},
)
COFFEE = Kind({"all": (ids("c", 5), {"team": "xy", "sat_out": range(4)})}, {"weight": SCORES})
STUDENTS = ids("s", 4), {"course": "xy", "modules": TOPICS}
RANKS = {"rank": range(1, 5)}
BY_RANK = most_then(lambda pair: -pair.rank)
PROJECTS = Kind(
    {
        "student": STUDENTS,
        "project": (ids("p", 3), {"prerequisite": ["law", "tax"], "capacity": [2]}),
    },
    RANKS,
    BY_RANK,
    fixed={"p1": {"prerequisite": None}},
)
NO_CAPACITIES = Kind({"student": (ids("s", 5), {}), "project": (ids("p", 2), {})}, RANKS, BY_RANK)
BOTH_RANK = Kind(
    {"student": (ids("s", 3), {"mark": SCORES}), "project": (ids("p", 3), {})},
    {"student_rank": range(1, 10**4), "project_rank": range(1, 10**4), "weight": SCORES},
)
PAPERS = {"institutions": [("x",), ("y", "z")]}
REVIEWERS = ids("r", 4), {"institution": "xyz", "senior": [True, False], "capacity": [2]}
REVIEWING = Kind(
    {"paper": (ids("p", 2), PAPERS | {"capacity": [2]}), "reviewer": REVIEWERS},
    {"weight": SCORES, "affinity": SCORES, "bid": [None, -20, 20]},
)
INTERVIEWS = Kind(
    {"candidate": (ids("c", 4), {}), "employer": (ids("e", 2), {})},
    {"weight": [1, 50], "probability": [0.5]},
)
DAYS = ["Mon", "Tue"]
ROTA = Kind(
    {
        "volunteer": (["Ann", "Bo", "Cy"], {"days": [("Mon",), tuple(DAYS)], "capacity": [1, 2]}),
        "shift": (
            ids("s", 3),
            {"day": DAYS, "night": [True, False], "needed": [1, 2], "capacity": [2]},
        ),
    },
    {"cost": range(30, 60, 5)},
    most_then(lambda pair: -pair.cost),
)
AGES = range(20, 70, 10)
EXCHANGE = Kind(
    {
        "donor": (ids("d", 5), {"age": AGES, "donor_of": [None]}),
        "recipient": (ids("r", 4), {"age": AGES, "hospital": "xy", "cpra": [0, 84, 85]}),
    },
    {"weight": SCORES},
    most_then(lambda arc: arc.weight),
    has_short_routes,
    fixed={f"d{number}": {"donor_of": f"r{number}"} for number in range(1, 5)},
)


def own_capacity(person):
    return getattr(person, "capacity", 1)


@dataclass(frozen=True)
class Rule:
    """What a recipe means. What is left out is as in the programme without the recipe."""

    kind: Kind
    allows: Callable = lambda pair: True
    holds: Callable = lambda pairs, programme: True
    seeks: Callable | None = None
    capacity: Callable = own_capacity
    files: dict[str, str] = field(default_factory=dict)
    added: tuple = ()  # pairs that are in none of the programme's own tables

    def optima(self, programme):
        """The best matchings, each as a set of pairs of ids."""
        pairs = [pair for pair in (*programme.pairs, *self.added) if self.allows(pair)]
        valid = [
            chosen
            for chosen in matchings(pairs, self.capacity)
            if self.kind.holds(chosen) and self.holds(chosen, programme)
        ]
        seeks = self.seeks or self.kind.seeks
        best = max(map(seeks, valid), default=None)
        return {as_set((x.a.id, x.b.id) for x in each) for each in valid if seeks(each) == best}


def as_set(pairs):
    return frozenset(map(frozenset, pairs))


def is_ann_or_bo(pair):
    return pair.a.id in ("Ann", "Bo")


LEADER = SimpleNamespace(a=SimpleNamespace(id="chief"), b=SimpleNamespace(id="e1"), weight=0)
MEETINGS = {("c1", "c2"): 2, ("c1", "c3"): 1, ("c3", "c4"): 1, ("c2", "c5"): 1}
SUPERVISORS = {"p1": "Rao", "p2": "Rao", "p3": "Lee"}
BEST_FOR_STUDENTS = most_then(lambda pair: -pair.student_rank)

MATCH_RULES = {
    "Withdraw some people": Rule(
        MENTORING, lambda x: x.b.id != "e2", files={"left.csv": "Email\ne2"}
    ),
    "Forbid some pairs": Rule(
        MENTORING,
        lambda x: not has([x], "m1", "e2"),
        files={"last year.csv": "Mentor,Mentee\nm1,e2"},
    ),
    "Promise some pairs": Rule(
        MENTORING,
        holds=lambda pairs, _: has(pairs, "m1", "e2"),
        files={"promised.csv": "Mentor,Mentee\nm1,e2"},
    ),
    "Add a leader who filled in no form": Rule(
        MENTORING,
        holds=lambda pairs, _: has(pairs, "chief", "e1") and loads(pairs)["e1"] == 1,
        files={"leaders.csv": "Leader,Mentee\nchief,e1"},
        added=(LEADER,),
    ),
    "Require a more senior mentor": Rule(MENTORING, lambda x: x.a.level - x.b.level >= 2),
    "Rule out someone's own manager": Rule(MENTORING, lambda x: x.b.manager != x.a.id),
    "Keep time zones close": Rule(MENTORING, lambda x: -3 <= x.a.zone - x.b.zone <= 3),
    "Respect a wish": Rule(MENTORING, lambda x: x.b.wish in ("No preference", x.a.gender)),
    "Prefer shared topics": Rule(
        MENTORING,
        seeks=lambda pairs: sum(1 + 2 * len({*x.a.topics} & {*x.b.topics}) for x in pairs),
    ),
    "Match as many as possible": Rule(
        replace(MENTORING, pair_columns={"weight": range(-50, 50)}),
        seeks=most_then(lambda x: x.weight),
    ),
    "Give every mentor someone": Rule(
        MENTORING, holds=lambda pairs, _: all(loads(pairs)[x] for x in ids("m", 3))
    ),
    "Mix the teams": Rule(COFFEE, lambda x: x.a.team != x.b.team),
    "Avoid repeats": Rule(
        COFFEE,
        seeks=most_then(lambda x: -MEETINGS.get((x.a.id, x.b.id), 0)),
        files={"history.csv": "Person 1,Person 2\nc1,c2\nc2,c1\nc1,c3\nc4,c3\nc2,c5"},
    ),
    "Take turns to sit out": Rule(COFFEE, seeks=most_then(lambda x: x.a.sat_out + x.b.sat_out)),
    "Give all projects one capacity": Rule(
        NO_CAPACITIES, capacity=lambda x: {"p1": 3, "p2": 3}.get(x.id, 1)
    ),
    "Make exceptions to that capacity": Rule(
        NO_CAPACITIES,
        capacity=lambda x: 3 if x.id == "p1" else 1,
        files={"exceptions.csv": "Project,Places\np2,1"},
    ),
    "Cap a supervisor's load": Rule(
        PROJECTS,
        holds=lambda pairs, _: (
            counts(pairs, lambda x: SUPERVISORS[x.b.id]) <= Counter(Rao=2, Lee=1)
        ),
        files={
            "supervision.csv": "Project,Supervisor\np1,Rao\np2,Rao\np3,Lee",
            "supervisors.csv": "Supervisor,Most students\nRao,2\nLee,1",
        },
    ),
    "Run a project only with enough students": Rule(
        PROJECTS, holds=lambda pairs, _: 1 not in counts(pairs, lambda x: x.b.id).values()
    ),
    "Require a prerequisite": Rule(PROJECTS, lambda x: x.b.prerequisite in (None, *x.a.modules)),
    "Mix the courses": Rule(PROJECTS, holds=at_most(1, lambda x: (x.b.id, x.a.course))),
    "Give nobody a low choice": Rule(PROJECTS, lambda x: x.rank in (1, 2)),
    "Give few people a low choice": Rule(
        PROJECTS, holds=lambda pairs, _: sum(x.rank != 1 for x in pairs) <= 1
    ),
    "Spare the worst off": Rule(
        Kind({"student": (ids("s", 3), {}), "project": (ids("p", 3), {})}, RANKS, BY_RANK),
        seeks=lambda pairs: (len(pairs), [-sum(x.rank == k for x in pairs) for k in (4, 3, 2)]),
    ),
    "Let both sides rank": Rule(
        BOTH_RANK, holds=is_stable(lambda x: x.project_rank), seeks=BEST_FOR_STUDENTS
    ),
    "Stand in for a leader's missing ranking": Rule(
        replace(BOTH_RANK, unstated=lambda pair: ["project_rank"] if pair.b.id == "p3" else []),
        holds=is_stable(lambda x: -x.a.mark if x.b.id == "p3" else x.project_rank),
        seeks=BEST_FOR_STUDENTS,
        files={"leaders' form.csv": "Project\np1\np2"},
    ),
    "Give each paper enough reviewers": Rule(
        Kind({"paper": (ids("p", 2), {}), "reviewer": REVIEWERS}, {"weight": range(-50, 50)}),
        holds=lambda pairs, _: loads(pairs)["p1"] == loads(pairs)["p2"] == 3,
        capacity=lambda x: getattr(x, "capacity", 4),
    ),
    "Rule out conflicts of interest": Rule(
        REVIEWING, lambda x: x.b.institution not in x.a.institutions
    ),
    "Include a senior reviewer": Rule(
        REVIEWING, holds=lambda pairs, _: {x.a.id for x in pairs if x.b.senior} == {"p1", "p2"}
    ),
    "Keep a paper's reviewers independent": Rule(
        REVIEWING, holds=at_most(1, lambda x: (x.a.id, x.b.institution))
    ),
    "Lighten the load of juniors": Rule(
        REVIEWING, capacity=lambda x: 2 if getattr(x, "senior", True) else 1
    ),
    "Combine bids and affinities": Rule(
        REVIEWING, seeks=lambda pairs: sum(x.affinity + 2 * (x.bid or 0) for x in pairs)
    ),
    "Use only the days that people offer": Rule(ROTA, lambda x: x.b.day in x.a.days),
    "Cap the cost of a pair": Rule(ROTA, lambda x: x.cost <= 45),
    "Staff every shift": Rule(
        ROTA,
        holds=lambda pairs, rota: all(loads(pairs)[x.id] >= x.needed for x in rota.sides["shift"]),
    ),
    "Allow one shift a day": Rule(ROTA, holds=at_most(1, lambda x: (x.a.id, x.b.day))),
    "Share out the nights": Rule(ROTA, holds=at_most(1, lambda x: x.a.id, lambda x: x.b.night)),
    "Keep two people apart": Rule(ROTA, holds=at_most(1, lambda x: x.b.id, is_ann_or_bo)),
    "Keep two people together": Rule(
        ROTA, holds=lambda pairs, _: 1 not in counts(pairs, lambda x: x.b.id, is_ann_or_bo).values()
    ),
    "Allow only two-way swaps": Rule(
        replace(EXCHANGE, share_listed=0.6),
        holds=lambda arcs, _: has_short_routes(arcs, longest_cycle=2, longest_chain=0),
    ),
    "Limit the gap in age": Rule(EXCHANGE, lambda x: x.a.age <= x.b.age + 20),
    "Respect a hospital's capacity": Rule(EXCHANGE, holds=at_most(2, lambda x: x.b.hospital)),
    "Favour highly sensitised recipients": Rule(
        replace(EXCHANGE, share_listed=0.4), seeks=most_then(lambda x: x.b.cpra >= 85)
    ),
}

# What a plan's tests must be like, by how many each person has, and the options without the recipe.
PLAN_RULES = {
    "Limit everyone's interviews": (lambda tests: max(tests.values()) == 2, "budget = 4"),
    "Give each side its own limit": (
        lambda tests: (
            all(n <= {"c": 1, "e": 3}[x[0]] for x, n in tests.items()) and tests.total() == 2 * 4
        ),
        "budget = 4",
    ),
    "Limit the interviews in all": (lambda tests: tests.total() == 2 * 5, "budget = 4"),
    "Give everyone an interview": (lambda tests: len(tests) == 6, "budget = 2"),
}


def test_every_recipe_has_its_rule():
    assert RECIPES.keys() == MATCH_RULES.keys() | PLAN_RULES.keys()


def telling_programmes(rule):
    """Programmes in which the rule can be met, but by none of the best matchings without it."""
    for programme in map(rule.kind.draw, range(1000)):
        optima = rule.optima(programme)
        if any(optima) and optima.isdisjoint(Rule(rule.kind).optima(programme)):
            yield programme, optima


def matched(path):
    best = pm.match(pm.read_pool(path))
    is_exchange = isinstance(best, pm.ExchangeMatching)
    return as_set(chain(*best.cycles, *best.chains) if is_exchange else best.pairs)


@pytest.mark.parametrize("title", MATCH_RULES)
def test_a_recipe_gives_a_best_matching_under_its_rule(desk, title):
    rule = MATCH_RULES[title]
    for name, text in rule.files.items():
        desk.write(name, text)
    first, second = islice(telling_programmes(rule), 2)
    for programme, optima in first, second:
        assert matched(programme.write(RECIPES[title])) in optima


@pytest.mark.usefixtures("desk")
@pytest.mark.parametrize("title", PLAN_RULES)
def test_a_recipe_gives_a_plan_that_meets_its_rule(title):
    holds, otherwise = PLAN_RULES[title]

    def tests_of_each(recipe):
        pool = pm.read_pool(INTERVIEWS.draw(0).write(recipe))
        plan = pm.plan(pool, effort=0.01, scenarios=50)
        return Counter(person for pair in plan.pairs for person in pair)

    assert holds(tests_of_each(RECIPES[title]))
    assert not holds(tests_of_each(f"[plan]\n{otherwise}"))
