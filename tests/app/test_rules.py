"""Each sentence does what it says, against the same rule in plain Python, and is read back."""

import csv
import io
import itertools
import random
from collections import Counter
from pathlib import Path
from urllib.parse import urlencode

import pytest

import probematch as pm
from tests.app.client import Draft

pytestmark = pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")

GRADES = {"Junior": 1, "Middle": 2, "Senior": 3}


def people(prefix, count, seed):
    rng = random.Random(seed)
    return [
        {
            "Email": f"{prefix}{i}@x.org",
            "Name": f"{prefix.upper()} O'{i}",
            "Age": str(rng.randint(20, 30)),
            "Grade": rng.choice([*GRADES]),
            "Team": rng.choice(["Red", "red", "Blue", ""]),
            "Likes": ";".join(rng.sample(["Go", "Tea", "Art", "Ski"], rng.randint(0, 3))),
            "Wish": rng.choice(["Red", "Blue", "Don't mind", ""]),
            "Drives": ("Yes", "No", "", "Yes", "No")[i % 5],
            "Boss": rng.choice(
                ["", f"M O'{rng.randrange(count)}", f"m{rng.randrange(count)}@x.org"]
            ),
        }
        for i in range(count)
    ]


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def likes(a, b):
    return len(set(a["Likes"].split(";")) & set(b["Likes"].split(";")) - {""})


def is_named(by, other):
    return by["Boss"] in (other["Email"], other["Name"])


MENTORS, MENTEES = people("m", 12, 1), people("e", 12, 2)
# What is chosen, with {a} and {b} for the sides, and when it holds.
SENTENCES = {
    "shares": ({"x": "{a}.likes", "y": "{b}.likes"}, likes),
    "differs": (
        {"x": "{a}.team", "y": "{b}.team"},
        lambda a, b: not a["Team"] or a["Team"].lower() != b["Team"].lower(),
    ),
    "above": (
        {"x": "{a}.grade", "y": "{b}.grade", "n": "1"}
        | {f"word {x}": y for x, y in GRADES.items()},
        lambda a, b: GRADES[a["Grade"]] > GRADES[b["Grade"]],
    ),
    "below": (
        {"x": "{a}.age", "y": "{b}.age", "n": "2"},
        lambda a, b: int(a["Age"]) <= int(b["Age"]) - 2,
    ),
    "within": (
        {"x": "{a}.age", "y": "{b}.age", "n": "2,5"},
        lambda a, b: abs(int(a["Age"]) - int(b["Age"])) <= 2,
    ),
    "not_named": ({"x": "{last}.boss"}, lambda a, b: not is_named(b, a)),
    "named": ({"x": "{last}.boss"}, lambda a, b: is_named(b, a)),
    "wish": (
        {"x": "{a}.wish", "y": "{b}.team", "v": "Don't mind"},
        lambda a, b: a["Wish"].lower() in ("", "don't mind", b["Team"].lower()),
    ),
    "needs": (
        {"x": "{a}.drives", "y": "{b}.drives"},
        lambda a, b: a["Drives"] != "Yes" or b["Drives"] == "Yes",
    ),
    "is": ({"x": "{a}.likes", "v": ["Go", "Art"]}, lambda a, _: likes(a, {"Likes": "Go;Art"}) > 0),
    "is_not": ({"x": "{a}.team", "v": "Red"}, lambda a, _: a["Team"].lower() != "red"),
    "at_least": ({"x": "{a}.age", "n": "23"}, lambda a, _: int(a["Age"]) >= 23),
    "at_most": ({"x": "{a}.age", "n": "27"}, lambda a, _: int(a["Age"]) <= 27),
}


def chosen(key, strength, **sides):
    form = {x: y.format(**sides) if x in "xy" else y for x, y in SENTENCES[key][0].items()}
    basis = f"{form['x']} {key} {form.get('y', '')}"
    return form | {"relation": key, "strength": strength, "basis": basis}


def weights():
    pool = pm.read_pool("probematch.toml")
    return dict(zip(pool.pairs, pool.weight.tolist(), strict=True))


@pytest.fixture
def mentoring(client):
    client.begin("mentoring")
    client.add("mentors.csv", as_csv(MENTORS), "people:0")
    client.add("mentees.csv", as_csv(MENTEES), "people:1")
    return client


@pytest.mark.parametrize("key", SENTENCES)
def test_a_sentence_as_a_condition_and_as_points(mentoring, key):
    holds, sides = SENTENCES[key][1], {"a": "mentor", "b": "mentee", "last": "mentee"}
    truth = {(a["Email"], b["Email"]): holds(a, b) for a in MENTORS for b in MENTEES}
    assert mentoring.act("rules/criterion", **chosen(key, "3", **sides)) == ""
    assert weights() == {pair: 1 + 3 * amount for pair, amount in truth.items()}

    form, removed = chosen(key, "must", **sides), sum(not x for x in truth.values())
    assert f"Would rule out {removed} pairs." in mentoring.text(f"rules?{urlencode(form, True)}")
    assert mentoring.act("rules/criterion", **form) == ""
    assert weights().keys() == {pair for pair in truth if truth[pair]}
    page = mentoring.text("rules")
    assert f"Rules out {removed} pairs." in page
    assert page.count("” must ") == page.count("” should ") == 1
    load = Counter(end for pair in weights() for end in pair)
    alone = [x["Name"] for x in (*MENTORS, *MENTEES) if not load[x["Email"]]]
    assert ("It leaves none for" in page) == bool(alone)
    assert not alone or min(alone) in page.partition("It leaves none for")[2]


@pytest.mark.parametrize("key", ["shares", "above", "named", "wish", "is"])
def test_with_one_side_points_count_each_way_round(client, key):
    client.begin("other", first="", second="")
    client.add("people.csv", as_csv(MENTORS))
    assert client.act("rules/criterion", **chosen(key, "2", a="a", b="b", last="a")) == ""
    holds, everyone = SENTENCES[key][1], sorted(MENTORS, key=lambda x: x["Email"])
    assert {frozenset(pair): weight for pair, weight in weights().items()} == {
        frozenset((a["Email"], b["Email"])): 1 + 2 * (holds(a, b) + (key != "shares") * holds(b, a))
        for a, b in itertools.combinations(everyone, 2)
    }
    assert client.text("rules").count("” should ") == 1


def test_a_rule_can_be_typed_and_removed_and_a_wrong_one_changes_nothing(mentoring):
    before = Path("probematch.toml").read_text()

    def typed(text, kind="condition"):
        return mentoring.act("rules/expression", expression=text, **{"as": kind})

    assert "there is no column mentor.height" in typed("mentor.height > 2")
    assert "rule out every pair" in typed("mentor.age > 99")
    assert "is not a number" in mentoring.act(
        "rules/criterion", x="mentor.age", relation="at_most", n="x"
    )
    assert Path("probematch.toml").read_text() == before
    assert typed("mentor.age % 2 = 0") == typed("mentor.age - 19", "points") == ""
    ages = {x["Email"]: int(x["Age"]) for x in MENTORS}
    assert {(a, weight) for (a, _), weight in weights().items()} == {
        (a, age - 18) for a, age in ages.items() if age % 2 == 0
    }
    assert mentoring.act("rules/remove/condition", rule="mentor.age % 2 = 0") == ""
    assert mentoring.act("rules/remove/points", rule="(mentor.age - 19)") == ""
    assert list(weights().values()) == [1] * 144


def test_a_limit_and_a_number_for_a_whole_side(mentoring):
    assert mentoring.save("side", "0", "capacity", to="3") == ""
    limit = {"per": "mentor.grade", "where": "mentee.grade", "counted": ["Junior", "Middle"]}
    assert mentoring.act("rules/limit", **limit, maximum="number", maximum_number="1") == ""
    grade = {x["Email"]: x["Grade"] for x in (*MENTORS, *MENTEES)}
    pairs = pm.match(pm.read_pool("probematch.toml")).pairs
    assert sorted(grade[a] for a, b in pairs if grade[b] != "Senior") == [*GRADES]
    assert len(pairs) == 3 + sum(x["Grade"] == "Senior" for x in MENTEES)
    title = pm.read_pool("probematch.toml").origin.programme.limit[0].title
    assert title in mentoring.text("rules")
    assert mentoring.act("rules/remove/limit", rule=title) == ""
    assert pm.match(pm.read_pool("probematch.toml")).size == 12


def test_points_do_not_push_ranks_out_of_the_aim(client):
    client.begin("projects")
    client.add("projects.csv", "Project,Field\nBees,Life\nOptics,Light\n", "people:1")
    client.add(
        "form.csv", "Name,Field,Choice 1,Choice 2\nann,Light,Bees,Optics\nbo,Life,Optics,Bees\n"
    )
    assert client.act("rules/criterion", x="student.field", relation="shares", strength="10") == ""
    assert pm.match(pm.read_pool("probematch.toml")).rank_sum == 2
    assert client.save("aim", "0", was="rank_sum", to="weight") == ""
    assert pm.match(pm.read_pool("probematch.toml")).rank_sum == 4


def test_names_that_a_rule_looks_for_are_settled_however_they_were_typed(client):
    client.begin("other", first="", second="")
    rows = ["Ann Lee,Bo Ng & Cy Orr", "Bo Ng,no", "Cy Orr,Zoe Ray", "Zoë Ray,Bo Nk"]
    draft = client.upload("people.csv", "\n".join(["Name,Remarks", *rows]))
    draft.mean("Remarks", "text")
    assert draft.confirm() == ""
    form = {"x": "a.remarks", "relation": "not_named", "strength": "must"}
    draft = Draft(client, client.post("rules/criterion", data=form).json["go"])
    assert "not understood yet" in client.text("match")
    draft.answer("remarks", "Bo Nk", "Bo Ng")
    assert draft.confirm(consenting=True) == ""
    assert set(map(frozenset, weights())) == {
        frozenset(("Ann Lee", "Zoë Ray")),
        frozenset(("Bo Ng", "Cy Orr")),
    }


def test_answers_that_a_rule_would_miss_are_settled_now_and_for_late_joiners(client):
    client.begin("other", first="student", second="family")
    client.add("s.csv", "Name,Allergy\nAnn,Cats\nBo,cat and dog\nCy,Cat\nDi,Austria\n", "people:0")
    client.add("f.csv", "Name,Pet\nElm,Cat\nFir,Dog\nOak,Australia\n", "people:1")
    form = {"x": "student.allergy", "relation": "differs", "y": "family.pet", "strength": "must"}
    draft = Draft(client, client.post("rules/criterion", data=form).json["go"])
    assert draft.confirm(consenting=True) == ""
    assert "still to be settled" in draft.next.confirm()
    draft.next.answer("pet", "Australia", "Another answer")
    assert draft.next.confirm() == ""
    late = client.upload("late.csv", "Name,Allergy\nEd,Dogs\nFay,Canine\n", "people:0")
    assert "nobody has answered “Canine” before" in late.text
    assert late.confirm() == ""
    everyone = itertools.product(["Ann", "Bo", "Cy", "Di", "Ed", "Fay"], ["Elm", "Fir", "Oak"])
    apart = {("Ann", "Elm"), ("Bo", "Elm"), ("Bo", "Fir"), ("Cy", "Elm"), ("Ed", "Fir")}
    assert weights().keys() == set(everyone) - apart
