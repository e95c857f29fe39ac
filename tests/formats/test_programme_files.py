"""What a programme file can state, and how its faults are named."""

from pathlib import Path

import pytest

import probematch as pm

TWO_FORMS = """
sides = ["mentor", "mentee"]
[[people]]
file = "mentors.csv"
side = "mentor"
columns = { id = "Email", level = "Level" }
[[people]]
file = "mentees.csv"
side = "mentee"
columns = { id = "Address", level = "Grade" }
"""
CLOSER = """
[candidates]
require = ["mentor.level > mentee.level"]
columns = { weight = "10 - mentor.level + mentee.level", probability = "0.5" }
"""
LISTED = '[[pairs]]\nfile = "t.csv"\ncolumns = { a = "x", b = "y", weight = "w" }\n'


@pytest.fixture
def forms(desk):
    desk.write("mentors.csv", "Our mentors\n\nEmail;Level;Salary\nann;5;90417\nbo;3;1\n")
    desk.write("mentees.csv", "Address,Grade\ncy,4\ndi,1\n")
    desk.write("t.csv", "x,y,w\nann,bo,1\nbo,cy,2\n")
    return desk


def weights(pool):
    rows = zip(pool.pairs, pool.weight.tolist(), pool.never.tolist(), strict=True)
    return {pair: weight for pair, weight, is_never in rows if not is_never}


def test_paths_lead_from_the_programme_file(forms):
    Path("job").mkdir()
    forms.write("job/p.toml", TWO_FORMS.replace('file = "', 'file = "../') + CLOSER)
    assert weights(pm.read_pool("job/p.toml")) == {
        ("ann", "cy"): 9,
        ("ann", "di"): 6,
        ("bo", "di"): 8,
    }


def test_a_round_of_tests_goes_through_the_worksheet_that_the_file_names(forms):
    rest = '[[results]]\nfile = "w.csv"\n[plan]\nbudget = 1\nout = "w.csv"\nscenarios = 50\n'
    forms.write("p.toml", TWO_FORMS + CLOSER + rest + '[words]\ntest = "trial meeting"\n')
    assert "w.csv: cannot read it" in forms.refused("match p.toml")
    assert "2 trial meetings" in " ".join(forms.run("plan p.toml").out.split())
    assert [(row["mentor"], row["mentee"]) for row in forms.rows("w.csv")] == [
        ("ann", "cy"),
        ("bo", "di"),
    ]
    forms.write("w.csv", Path("w.csv").read_text().replace(",1,\n", ",1,passed\n"))
    assert forms.run("match p.toml --json --out m.csv").json["weight"] == 17
    assert list(forms.rows("m.csv")[0]) == ["mentor", "mentee", "weight"]

    forms.write("mentees.csv", "Address,Grade\ncy,5\ndi,1\n")
    changed = forms.run("match p.toml")
    assert "no longer meeting the conditions, and so never matched: ann with cy" in changed.out
    assert forms.run("match p.toml --json").json["pairs"] == [["bo", "di"]]


def test_flags_add_to_the_file_and_override_it(forms):
    forms.write("p.toml", TWO_FORMS + CLOSER + '[match]\nobjective = "min_weight_perfect"\n')
    forms.write("never.csv", "mentor,mentee\nbo,di\n")
    forms.write("gone.csv", "id,status\ncy,withdrawn\n")
    assert forms.run("match p.toml --json").json["weight"] == 17
    command = "match p.toml --json --objective weight --never never.csv --participants gone.csv"
    assert forms.run(command).json["pairs"] == [["ann", "di"]]
    assert set(pm.read_pool("p.toml", probability=0.9).probability) == {0.9}


def test_python_does_not_pass_over_a_commands_options_on_reading(forms):
    forms.write("never.csv", "mentor,mentee\nann,cy\n")
    forms.write("p.toml", TWO_FORMS + CLOSER + '[match]\nnever = "never.csv"\n')
    with pytest.raises(pm.InputError, match=r"\[match\] states .* with never, .* to read_pool"):
        pm.match(pm.read_pool("p.toml"))
    assert pm.match(pm.read_pool("p.toml", never="never.csv")).pairs == [("bo", "di")]
    assert forms.run("match p.toml --json").json["pairs"] == [["bo", "di"]]


def test_a_promised_pair_is_a_candidate_whatever_the_conditions(forms):
    forms.write("must.csv", "Who,Whom\nbo,cy\n")
    rule = '[[pairs]]\nfile = "must.csv"\ncolumns = { a = 1, b = 2, rule.value = "must" }\n'
    forms.write("p.toml", TWO_FORMS + rule + CLOSER + 'from = "all"\n')
    assert "not meeting a condition: bo with cy" in " ".join(forms.run("match p.toml").out.split())
    assert sorted(pm.match(pm.read_pool("p.toml")).pairs) == [("ann", "di"), ("bo", "cy")]


def test_a_later_block_may_override_only_if_it_says_so(forms):
    forms.write("edits.csv", "id,level\nbo,9\n")
    edits = '[[people]]\nfile = "edits.csv"\nside = "mentor"\ncolumns = { id = "id", level = 2 }\n'
    forms.write("p.toml", TWO_FORMS + edits + CLOSER)
    message = forms.refused("match p.toml")
    assert "mentors.csv, line 5 and edits.csv, line 2: 'Level' is both '3' and '9'" in message
    forms.write("p.toml", TWO_FORMS + edits + "override = true\n" + CLOSER)
    assert weights(pm.read_pool("p.toml"))["bo", "cy"] == 5


def test_a_form_that_gives_people_and_pairs_has_one_row_count_in_both(desk):
    desk.write("f.csv", "When,Who,Wants\n2/1/27,ANN@x.org,Soil\n1/1/27,ann@x.org,Bees;Optics\n")
    desk.write(
        "p.toml",
        'sides = ["student", "project"]\n[[people]]\nfile = "f.csv"\nside = "student"\n'
        'columns = { id = "Who", submitted = { from = "When", format = "%d/%m/%y" } }\n'
        '[[pairs]]\nfile = "f.csv"\n'
        'columns = { student = "Who", project = { from = "Wants", list = ";" } }\n',
    )
    with pytest.warns(pm.ProbematchWarning, match="line 3: there is a later row"):
        assert pm.read_pool("p.toml").pairs == [("ann@x.org", "Soil")]


def test_a_history_brings_back_nobody_who_has_left(desk):
    desk.write("now.csv", "id\nann\nbo\ncy\n")
    desk.write("t.csv", "x,y\nann,bo\nann,zed\n")
    desk.write(
        "p.toml",
        '[[people]]\nfile = "now.csv"\ncolumns.id = 1\n[[pairs]]\nfile = "t.csv"\n'
        'columns = { a = 1, b = 2, met.value = true }\n[candidates]\nfrom = "all"\n'
        'require = ["met IS NULL"]\n',
    )
    with pytest.warns(pm.ProbematchWarning, match="no table of people has 'zed'"):
        assert pm.read_pool("p.toml").pairs == [("ann", "cy"), ("bo", "cy")]


@pytest.mark.filterwarnings("ignore:a chain ends at")
def test_the_arcs_of_an_exchange_can_be_computed(desk):
    desk.write("d.csv", "Donor,For,ABO\nD1,R1,A\nD2,R2,B\nN,,O\n")
    desk.write("r.csv", "Patient,ABO\nR1,B\nR2,A\nR3,O\n")
    desk.write(
        "p.toml",
        'sides = ["donor", "recipient"]\n'
        '[[people]]\nfile = "d.csv"\nside = "donor"\ncolumns = { id = 1, donor_of = 2, abo = 3 }\n'
        '[[people]]\nfile = "r.csv"\nside = "recipient"\ncolumns = { id = 1, abo = 2 }\n'
        "[candidates]\nrequire = [\"donor.abo IN ('O', recipient.abo)\"]\n[match]\nmax-chain = 1\n",
    )
    best = pm.match(pm.read_pool("p.toml"))
    assert (best.transplants, best.chains) == (3, [[("N", "R3")]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2", "it has version 2"),
        ("sides = [", "this is not valid TOML"),
        ("", "there are no pairs"),
        ('side = ["x", "y"]', "the key side is unknown. The nearest is sides"),
        ('sides = ["x", "X"]', "two different names"),
        ('sides = ["x", "weight"]', "'weight' is the name of a column"),
        (LISTED + "heder = 1", "the key pairs[1].heder is unknown. The nearest is header"),
        (LISTED + 'header = "one"', "pairs[1].header cannot be 'one'"),
        (LISTED + 'repeated = "add"', "'best', 'worst', 'sum' or 'mean'"),
        (LISTED.replace('"w"', '{ form = "w" }'), "pairs[1].columns.weight.form is unknown"),
        (LISTED.replace('"w"', '{ from = "w", type = "int" }'), "columns.weight.type cannot be"),
        (LISTED.replace('"w"', '{ from = "w", value = 1 }'), "either `from` or `value`"),
        (LISTED.replace('"w"', "{ list = ';' }"), "either `from` or `value`"),
        (LISTED.replace('"w"', '"ww"'), "header 'ww', which is not among 'x', 'y' and 'w'"),
        (LISTED.replace('"w"', "4"), "asks for column 4, but there are only 3"),
        (LISTED.replace('"w"', '"x"'), "t.csv, line 2: the weight 'ann' is not a number"),
        (LISTED.replace("a = ", "first = "), "names no column a"),
        (LISTED.replace('file = "t.csv"\n', ""), "pairs[1] is wrong: it needs a `file`"),
        (LISTED + 'position = "rank"', "`position` needs one end that is a list"),
        (LISTED + "[match]\nobjektive = 1", "match.objektive is unknown. The nearest is objective"),
        (LISTED + '[plan]\nbudget = "many"', "plan.budget must be a whole number"),
        (LISTED + '[compare]\nprobing = "false"', "compare.probing must be True or False"),
        (LISTED + "[[limit]]\nmaximun = 1", "limit[1].maximun is unknown. The nearest is maximum"),
        (LISTED + '[candidates]\nrequire = ["wieght > 1"]', "wieght"),
        (LISTED + '[candidates.columns]\nprobability = "weight"', "comes to 2, which is not from"),
        (LISTED + "[candidates.columns]\nweight = \"'high'\"", "weight: it gives text"),
        (LISTED + '[[people]]\nside = "x"\ncolumns.capacity.value = 2', "`sides` does not name"),
        (LISTED + '[[people]]\ncolumns.capacity = "Max"', "without a `file`"),
        (TWO_FORMS + '[candidates.columns]\nweight = "1 / (mentor.level - 5)"', "is unknown"),
        (TWO_FORMS + '[candidates]\nrequire = ["false"]', "no pair meets the conditions"),
        (TWO_FORMS.replace('"Level"', "{ from = 2, values = { 5 = true } }"), "'3' under 'Level'"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named(forms, text, cause):
    assert cause in forms.refused("match", forms.write("p.toml", text))


def test_one_form_gives_both_sides_by_its_rows(desk):
    rows = ["First,Last,Role,Wants", "Ann,Lee,Mentor,", "Bo,Kay,both,Ann Lee", "Total,,,1"]
    desk.write("f.csv", "\n".join([*rows, "Cy,Fox,mentee,Bo Kay"]))
    names = 'file = "f.csv"\ncolumns.id = ["First", "Last"]\n'
    desk.write(
        "p.toml",
        f'sides = ["mentor", "mentee"]\n[[people]]\n{names}side = "mentor"\n'
        f'only.Role = ["Mentor", "Both"]\n[[people]]\n{names}side = "mentee"\n'
        'skip = { First = "total", Role = "Mentor" }\ncolumns.wish = "Wants"\n'
        '[candidates]\nrequire = ["mentee.wish = mentor.id"]\n',
    )
    assert pm.read_pool("p.toml").pairs == [("Ann Lee", "Bo Kay"), ("Bo Kay", "Cy Fox")]


def test_an_objective_may_name_a_column_of_a_bare_table(desk):
    desk.write("t.csv", "a,b,Walk\nx,y,3\nx,z,1\n")
    assert desk.run("match t.csv --json --objective cardinality,min:Walk").json["pairs"] == [
        ["x", "z"]
    ]


def test_python_keeps_the_matches_that_the_programme_file_names(forms):
    forms.write("m.csv", "a,b\nann,bo\n")
    forms.write("p.toml", LISTED + '[match]\nkeep = "m.csv"\n')
    pool = pm.read_pool("p.toml")
    assert pm.match(pool).pairs == [("ann", "bo")]
    assert pm.match(pool, keep=None).pairs == [("bo", "cy")]


def test_an_explanation_uses_the_programmes_words_and_names(desk):
    desk.write("people.csv", "id,name\nx,Ann\ny,Bo\nz,Cy\n")
    desk.write("w.csv", "a,b,result\nx,y,passed\nx,z,failed\n")
    desk.write(
        "p.toml",
        """version = 1
        words = { test = "trial lesson" }
        people = [{ file = "people.csv", columns = { id = "id", name = "name" } }]
        results = [{ file = "w.csv" }]""",
    )
    words = desk.run("explain p.toml x").words
    assert "x (Ann) is matched with y (Bo)" in words
    assert "z: It failed its trial lesson." in words


def by_names(desk, pairs, columns='walker = "W", dog = "D"', top=""):
    desk.write("w.csv", "id,name\nw1,Ann\nw2,Max\nw3,Bo\nw4,Bo\n")
    desk.write("d.csv", "id\nMax\nRex\n")
    desk.write("p.csv", "W,D\n" + pairs)
    return desk.write(
        "p.toml",
        f"""version = 1
        sides = ["walker", "dog"]
        people = [
          {{ file = "w.csv", side = "walker", columns = {{ id = "id", name = "name" }} }},
          {{ file = "d.csv", side = "dog", columns = {{ id = "id" }} }},
        ]
        pairs = [{{ file = "p.csv", columns = {{ {columns} }} }}]
        {top}""",
    )


def test_a_name_stands_for_its_id_unless_it_is_an_id_on_the_other_side(desk):
    with pytest.warns(pm.ProbematchWarning) as caught:
        assert pm.read_pool(by_names(desk, "ANN,Max\n")).pairs == [("w1", "Max")]
    assert any("'ANN' as 'w1'" in str(each.message) for each in caught)


def test_a_name_that_two_have_is_refused(desk):
    assert "'w3' and 'w4' are each called 'Bo'" in desk.refused(f"match {by_names(desk, 'Bo,Rex')}")


@pytest.mark.parametrize("source", ["all", "listed"])
def test_ends_that_are_stated_the_wrong_way_round_are_refused(desk, source):
    file = by_names(desk, "w1,Rex\n", 'walker = "D", dog = "W"', f'candidates.from = "{source}"')
    assert "Swap the" in desk.refused(f"match {file}")


def test_a_forbidden_pair_with_a_reason_is_forbidden_either_way_round(desk):
    columns = 'walker = "D", dog = "W", why = "W", rule = { value = "never" }'
    pool = pm.read_pool(by_names(desk, "w1,Rex\n", columns))
    assert pool.name(pool.never) == [("w1", "Rex")]


@pytest.mark.parametrize(
    ("name", "cells", "numbers"),
    [("score", "85% 40", [85, 40]), ("score", "85% 0.4", [0.85, 0.4]), ("cpra", "85% 1%", [85, 1])],
)
def test_a_per_cent_is_on_the_scale_of_its_column(desk, name, cells, numbers):
    desk.write("people.csv", "id,x\nann,{}\nbo,{}\n".format(*cells.split()))
    block = f'people = [{{ file = "people.csv", columns = {{ id = "id", {name} = "x" }} }}]'
    assert pm.read_pool(desk.write("p.toml", block)).columns[name] == numbers
