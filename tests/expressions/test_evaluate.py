"""What single expressions give, and which are refused."""

import subprocess
import sys
from datetime import datetime
from fractions import Fraction

import numpy as np
import pytest

from probematch._model.attributes import Attribute
from probematch._model.errors import InputError, ProbematchWarning
from probematch._model.expressions.evaluate import columns_read, evaluate
from tests.expressions.scopes import attribute, scope_of

PEOPLE = {
    "level": attribute([5, 2, None]),
    "town": attribute(["Straße", "STRASSE", "ΟΔΟΣ"]),
    "team": attribute(["Équipe", "équipe", "Law"]),
    "topics": attribute([("Law", "Art", "art"), ("ART", "Maths"), None]),
    "grade": attribute(["10", "9", "Beginner"]),
    "years": attribute([(1, 2), (2,), None]),
    "order": attribute([True, False, None]),
    "joined": attribute([datetime(2024, 3, 1), datetime(2024, 3, 11), None]),
    "blank": attribute([None] * 3, int),
    "blanks": attribute([None] * 3, int, is_list=True),
    "home town": attribute(["x", "y", None]),
}
PAIRS = {"bid": attribute([0.5, None]), "level": attribute([7, 8])}
SCOPE = scope_of([10, "Bo", "Cy"], PEOPLE, [(0, 1), (0, 2)], PAIRS, sides=("group", "new hire"))


def values(text):
    return evaluate(SCOPE, text.replace("hire.", '"new hire".'), "key").tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("group.level - hire.level", [3, None]),
        ("group.level / hire.level", [2.5, None]),
        ("group.level // 2 + level", [9, 10]),
        ("GROUP.Level * 0.1", [0.5, 0.5]),
        ("0.7", [0.7, 0.7]),
        ("0.12345678901234567891 -- it's a comment", [0.12345678901234567891] * 2),
        ("coalesce(bid, 0)", [0.5, 0.0]),
        ("NULL", [None, None]),
        ("1 / (level - 7) > 0", [None, True]),
        ("level % (level - 7)", [None, 0]),
        ("sqrt(level - 8) >= 0", [None, True]),
        ("1e308 * level", [None, None]),
        ("group.id || '-' || hire.id", ["10-Bo", "10-Cy"]),
        ("hire.id = 'BO'", [True, False]),
        ("group.town = hire.town", [True, False]),
        ("hire.town IN ('οδος', 'οδοσ')", [False, True]),
        ("group.team <> hire.team", [False, True]),
        ("hire.team LIKE 'ÉQ%'", [True, False]),
        ("upper(hire.team) = 'Law'", [False, True]),
        ("ends_with(hire.team, 'AW')", [False, True]),
        (r"regexp_matches(hire.team, '^L\D')", [False, True]),
        ("list_contains(group.topics, hire.team)", [False, True]),
        ("'MATHS' IN hire.topics", [True, None]),
        (
            "CASE WHEN group.town = hire.town THEN 'Near 1.5' ELSE hire.team END",
            ["Near 1.5", "Law"],
        ),
        ("shared(group.topics, hire.topics)", [1, 0]),
        ("shared(group.topics, hire.team)", [0, 1]),
        ("shared(group.topics, ['ART', 'Art', 'law'])", [2, 2]),
        ("shared(hire.topics, 'Art')", [1, 0]),
        ("shared(group.years, hire.level) + shared(hire.years, 2)", [2, 0]),
        ("[year + 1 FOR year IN hire.years IF year > 1]", [(3,), None]),
        ("list_filter(group.topics, lambda t: t IN hire.topics)", [("Art", "art"), ()]),
        ("group.team IN ('Équipe', hire.blank)", [True, True]),
        ("coalesce(hire.blank, hire.team) = 'law'", [False, True]),
        ("coalesce(abs(hire.blank) + list_sum(hire.blanks), 1)", [1, 1]),
        ("coalesce(group.team IN hire.blanks OR hire.blank LIKE 'a%', true)", [True, True]),
        ("shared(group.topics, hire.blank) + shared(hire.blanks, 'Art')", [0, 0]),
        ("list_sum(group.years)", [3, 3]),
        ("group.order AND NOT hire.order", [True, None]),
        ('hire."home town"', ["y", None]),
        ("date_diff('day', group.joined, hire.joined)", [10, None]),
        ("hire.joined + INTERVAL 1 DAY", [datetime(2024, 3, 12), None]),
        ("strftime(hire.joined, '%Y') = '2024'", [True, None]),
        ("extract(day FROM hire.joined) + len(trim(substring(hire.team FROM 2)))", [16, None]),
        ("if(hire.level BETWEEN 1 AND 2, nullif(level, 0), round(bid, 1))", [7.0, None]),
    ],
)
def test_values_and_their_types(text, expected):
    assert [(x, type(x)) for x in values(text)] == [(x, type(x)) for x in expected]


def test_a_column_that_is_only_named_stays_exact():
    third = Attribute("number", np.array([Fraction(1, 3)]), np.array([True]))
    scope = scope_of("xy", {}, [(0, 1)], {"weight": third})
    assert evaluate(scope, "weight", "key").tolist() == [Fraction(1, 3)]
    assert evaluate(scope, "weight * 3", "key").tolist() == [1]


def test_swapping_exchanges_the_ends():
    assert evaluate(SCOPE.swapped(), "group.level + 0", "key").tolist() == [2, None]


def test_shared_counts_more_items_than_fit_in_bits():
    many = tuple(map(str, range(2100)))
    for lists in ([many, many], [many[:200], many[70:]]):
        scope = scope_of("xy", {"items": attribute(lists)}, [(0, 1)])
        common = len(set(lists[0]) & set(lists[1]))
        assert evaluate(scope, "shared(a.items, b.items)", "key").tolist() == [common]


def nested(pattern, times, core="group.team"):
    for _ in range(times):
        core = pattern.replace("@", core)
    return core


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("group.levl > 1", r"no column group\.levl\. Did you mean group\.level\? The .*\.topics"),
        ("team = 'Law'", r'Did you mean group\.team or "new hire"\.team'),
        ('group.team = "Law"', "single quotes: 'Law'"),
        ("", "empty"),
        ("1 +", "syntax error"),
        ("1, 2", "one expression"),
        ("1; SELECT 2", "one expression"),
        ("1 FROM 'pairs.csv'", "one expression"),
        ("1 UNION SELECT 2", "one expression"),
        ("level bid", "one expression"),
        ("(SELECT 1)", "subquery"),
        ("read_text('pairs.csv')", "not allowed"),
        ("sum(level)", "many rows"),
        ("row_number() OVER ()", "window"),
        ("*", "star"),
        ("#1", "positional"),
        ("unnest(group.years)", "not allowed"),
        ("random()", "not allowed"),
        ("now()", "not allowed"),
        ("age(group.joined)", "not allowed"),
        ("ago(INTERVAL 1 DAY)", "not allowed"),
        ("current_date", "no column"),
        ("pg_sleep(1)", "not allowed"),
        ("pg_get_viewdef(1)", "not allowed"),
        ("current_setting('threads')", "not allowed"),
        ("getenv('X')", "does not exist"),
        ("group.team.lower()", r"write lower\(x\)"),
        ("group.team + 1", "No function matches"),
        ("group.team::INTEGER", "Could not convert"),
        ("9223372036854775807 + level", "Overflow"),
        ("hire.joined - group.joined", "INTERVAL"),
        ("repeat('x', 2000000000)", "any size"),
        ("len(range(2000000000))", "any size"),
        pytest.param(nested("replace(@, 'e', 'eeeeeeeeee')", 12), "terms", id="replace"),
        pytest.param(nested("nullif(@, 'x')", 30), "terms", id="macro"),
        pytest.param(nested("list_apply(group.years, lambda x: @)", 12), "terms", id="lambda"),
        pytest.param(nested("hex(@)", 40), "terms", id="encoding"),
        pytest.param(nested("CASE @ WHEN 'a' THEN 'b' END", 3), "CASE and WHEN", id="case"),
        pytest.param(nested("abs(@)", 150, "1"), "nested", id="deep"),
        pytest.param("1" + " + 1" * 900, "nested", id="chain"),
        pytest.param("1" + " " * 30_000, "characters", id="long"),
    ],
)
def test_refusals_name_the_key_and_the_cause(text, words):
    with pytest.raises(InputError, match=f"^key: .*{words}"):
        values(text)


@pytest.mark.parametrize(
    "text", ["hire.team = 'Lw'", "hire.team NOT IN ('law', 'Lw')", "'Lw' IN group.topics"]
)
def test_a_value_that_no_cell_holds_is_pointed_out(text):
    with pytest.warns(
        ProbematchWarning, match="key: no cell of .* holds 'Lw'. The nearest is 'Law'"
    ):
        values(text)


@pytest.mark.parametrize(
    "text",
    [
        "group.grade > hire.grade",
        "group.level BETWEEN 1 AND hire.grade",
        "greatest(group.grade, hire.grade)",
        "hire.grade + 2",
        "coalesce(hire.grade, 0)",
    ],
)
def test_a_word_among_numbers_is_named_where_a_number_is_meant(text):
    with pytest.raises(InputError, match="grade is text, because it holds 'Beginner'"):
        values(text)


def test_a_column_of_numbers_and_words_is_still_text():
    assert values("hire.grade = 'beginner'") == [False, True]
    assert values("group.id < hire.id") == [True, True]


def test_the_alternatives_of_in_are_not_compared_with_each_other():
    """No id is 'law', and that is no reason for a warning."""
    text = "hire.team IN ('law', group.id)"
    assert values(text) == values("hire.team = 'law' OR hire.team = group.id")


def test_columns_read():
    text = "group.level > bid AND len(list_filter(b.topics, lambda t: t = 'x.y')) > 0"
    assert columns_read(text) == {"group.level", "bid", "b.topics"}
    assert columns_read("1 +") == set()


@pytest.mark.slow
def test_neither_pandas_nor_pyarrow_is_needed():
    script = """
import sys
sys.modules["pandas"] = sys.modules["pyarrow"] = None
from tests.expressions.test_evaluate import values
joined = values("hire.team || group.level || hire.topics[1] || year(hire.joined)")
assert joined[0] == "équipe5ART2024"
assert values("hire.joined + INTERVAL 1 DAY")[1] is None
"""
    subprocess.run([sys.executable, "-c", script], check=True)
