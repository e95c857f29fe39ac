"""Taking in tables: an upload adds, a loss is asked about, and nothing is read on a guess alone."""

import io
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest

import probematch as pm
from probematch._model.pool import Status

pytestmark = pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")

MENTORS = "Email,Name,Team\nann@x.org,Ann Lee,Red\nbo@x.org,Bo Ng,Blue\n"
MENTEES = "Email,Name,Team\ncy@x.org,Cy Orr,Red\ndi@x.org,Di Fox,Blue\n"
PROJECTS = "Project,Places\nBees,2\nSoil maps,1\nOptics,1\n"


def pool():
    return pm.read_pool("probematch.toml")


def ranks():
    read = pool()
    return dict(zip(read.pairs, read.rank.tolist(), strict=True))


@pytest.fixture
def mentoring(client):
    client.begin("mentoring")
    client.add("mentors.csv", MENTORS, "people:0")
    client.add("mentees.csv", MENTEES, "people:1")
    return client


@pytest.fixture
def projects(client):
    client.begin("projects")
    client.add("projects.csv", PROJECTS, "people:1")
    return client


@pytest.mark.parametrize(
    "late",
    [
        "Email,Name,Team\nev@x.org,Ev Ito,Red\n",
        "Late list\n\nteam;E-mail;Full name\nRed;ev@x.org;Ev Ito\n",
    ],
)
def test_late_joiners_are_added_and_nobody_leaves(mentoring, late):
    draft = mentoring.upload("late.csv", late, "people:1")
    assert "Adds 1 mentee: Ev Ito." in draft.text
    assert draft.confirm() == ""
    teams = dict(zip(pool().ids, pool().columns["team"], strict=True))
    assert (len(teams), teams["ev@x.org"], pool().presence.min()) == (5, "Red", 1)


def test_a_changed_answer_is_named_and_asked_about(mentoring):
    draft = mentoring.upload("again.csv", MENTEES.replace("Orr,Red", "Orr,Green"), "people:1")
    before = Path("probematch.toml").read_text()
    assert "Replaces answers of 1 mentee: Cy Orr." in draft.text
    assert "Tick the box" in draft.confirm()
    assert Path("probematch.toml").read_text() == before
    assert draft.confirm(consenting=True) == ""
    assert "Green" in pool().columns["team"]


def test_replacing_a_table_names_who_leaves_and_their_edits_go_too(mentoring):
    assert mentoring.save("person", "1", "di@x.org", "capacity", was="1", to="2") == ""
    draft = mentoring.upload("again.csv", MENTEES.replace("di@x.org,Di Fox,Blue\n", ""), "people:1")
    assert draft.set("export", to="replace") == ""
    assert "Removes 1 mentee: Di Fox." in draft.text
    assert draft.confirm(consenting=True) == ""
    assert "di@x.org" not in pool().ids
    assert Path("mentees.csv").read_text() == MENTEES


def test_a_second_file_of_choices_adds_to_the_first(projects):
    projects.add("one.csv", "Student,1st choice,2nd choice\nann,Bees,Optics\nbo,Optics,Bees\n")
    projects.add("two.csv", "Student,1st choice,2nd choice\ncy,Soil maps,Bees\n")
    assert len(ranks()) == 6
    draft = projects.upload("three.csv", "Student,1st choice,2nd choice\nann,Optics,Soil maps\n")
    assert "Rules out 1 pair, such as ann with Bees." in draft.text
    assert "Changes the rank of 1 pair, such as ann with Optics." in draft.text
    assert draft.confirm(consenting=True) == ""
    assert ranks()["ann", "Optics"] == 1


@pytest.mark.parametrize("projects_first", [True, False])
def test_a_misspelt_choice_must_be_settled_whichever_table_comes_first(client, projects_first):
    client.begin("projects")
    tables = [("projects.csv", PROJECTS, "people:1")]
    tables.append(
        ("choices.csv", "Name,Choice 1,Choice 2\nann,Soil mapz,Bees\nbo,bees!,none\n", "people:0")
    )
    first, second = tables if projects_first else tables[::-1]
    client.add(*first)
    draft = client.upload(*second)
    if not projects_first:
        assert draft.confirm() == ""
        assert "not understood yet" in client.text("match")
        draft = draft.next
    assert "still to be settled" in draft.confirm()
    draft.answer("rank", "Soil mapz", "Soil maps")
    assert draft.confirm(consenting=not projects_first) == ""
    assert ranks() == {("ann", "Soil maps"): 1, ("ann", "Bees"): 2, ("bo", "Bees"): 1}


def test_people_may_be_named_where_their_ids_are_addresses(mentoring):
    mentoring.add("conflicts.csv", 'Mentee,Mentor\n"Orr, Cy",ann lee\n')
    read = pool()
    assert read.name(read.never.nonzero()[0]) == [("ann@x.org", "cy@x.org")]


def test_words_need_values_and_are_guessed_where_they_spell_numbers(client):
    client.begin("mentoring")
    rows = "Email,How many can you take?\na@x.org,Just one\nb@x.org,1 or 2\nc@x.org,Lots\n"
    draft = client.upload("mentors.csv", rows, "people:0")
    assert "Settle 1 answer" in draft.text
    assert "not understood" in draft.set("word", "capacity", "cell Lots", to="many")
    draft.answer("capacity", "Lots", "5")
    assert draft.confirm() == ""
    client.add("mentees.csv", MENTEES, "people:1")
    assert pool().capacity.tolist() == [1, 2, 5, 1, 1]


def test_an_option_that_holds_the_separator_can_be_kept_whole(client):
    client.begin("rota")
    draft = client.upload(
        "people.csv", 'Name,Likes\nann,"Tea, Go"\nbo,"Go, Rock, Pop"\ncy,"Go, Tea"\n'
    )
    assert draft.set("options", "likes", to="Rock, Pop") == draft.confirm() == ""
    assert pool().columns["likes"][1] == ("Go", "Rock, Pop")


def test_ids_that_look_alike_are_settled_on_the_page(client):
    client.begin("rota")
    draft = client.upload(
        "people.csv", "Name,Team\nAnn Lee,Red\nann lee,Red\nBo,Blue\nCy,Red\nDi,Red\n"
    )
    assert "“Names that look alike: Are the same”" in draft.text
    assert draft.set("ids", to="loose") == draft.confirm() == ""
    assert pool().ids == ("Ann Lee", "Bo", "Cy", "Di")


def test_a_bad_cell_is_corrected_on_the_page(client):
    client.begin("projects")
    draft = client.upload(
        "projects.csv", "Project;Places\r\nBees;2\r\nSoil;-3\r\nArt;1\r\n", "people:1"
    )
    assert "Row 3 of projects.csv" in draft.text
    row = {"file": "projects.csv", "sheet": "", "token": draft.address.rsplit("/")[-1], "line": "3"}
    assert "changed elsewhere" in client.act("rows", **row, was='["Soil", "4"]', cell=["Soil", "3"])
    assert client.act("rows", **row, was='["Soil", "-3"]', cell=["=Soil", "3"]) == ""
    assert Path("projects.csv").read_bytes() == b"Project;Places\r\nBees;2\r\n'=Soil;3\r\nArt;1\r\n"
    assert draft.confirm() == ""


def test_one_form_serves_both_sides_and_so_does_its_next_export(client):
    client.begin("mentoring")
    header = "First name,Last name,I want to be a\n"
    draft = client.upload("form.csv", header + "Ann,Lee,Mentor\nAnn,Fox,Mentee\nBo,Lee,Mentee\n")
    assert draft.confirm() == draft.next.confirm() == ""
    assert pool().pairs == [("Ann Lee", "Ann Fox"), ("Ann Lee", "Bo Lee")]
    client.add("late.csv", header + "Cy,Orr,Mentee\nDi,Ng,Mentor\n")
    assert len(pool().pairs) == 6


def test_a_name_in_two_columns_can_make_choices(projects):
    projects.add(
        "form.csv", "First name,Last name,Choice 1,Choice 2\nAnn,Lee,Bees,Optics\nAnn,Ng,Optics,\n"
    )
    assert ranks() == {("Ann Lee", "Bees"): 1, ("Ann Lee", "Optics"): 2, ("Ann Ng", "Optics"): 1}


def test_a_forms_grid_is_a_matrix_and_a_second_sides_scores_add_to_it(projects):
    rows = "Email,Rate [Bees],Rate [Optics]\na@x.org,Eager,Conflict\nb@x.org,Willing,Eager\n"
    projects.add("form.csv", rows, "people:0")
    assert pm.match(pool()).weight == 6
    draft = projects.upload(
        "theirs.csv", "Project,a@x.org,b@x.org\nBees,1,9\nOptics,0,1\n", "people:1"
    )
    assert draft.confirm(consenting=True) == ""
    assert pm.match(pool()).weight == 3 + 1 + 2 + 9


def test_text_in_another_alphabet_is_asked_about(client):
    client.begin("rota")
    draft = client.upload("people.csv", "Name,Town\nŁucja,Łódź\nBo,Oslo\n".encode("cp1250"))
    assert "“Alphabet”" in draft.text
    assert draft.set("encoding", to="windows-1250") == draft.confirm() == ""
    assert "Łucja" in pool().ids


def test_each_sheet_of_a_workbook_is_taken_in_turn(client):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, text in ("Notes", "Read me\nfirst"), ("Mentees", MENTEES), ("Mentors", MENTORS):
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(data)
    client.begin("mentoring")
    draft = client.upload("all.xlsx", data.getvalue())
    assert draft.confirm() == draft.next.confirm() == ""
    assert client.act(f"{draft.next.next.address}/skip") == ""
    assert ("ann@x.org", "cy@x.org") in pool().pairs
    assert "all.xlsx, sheet Notes not used" in client.text("")


def test_removing_a_table_names_the_rules_that_go_with_it(mentoring):
    mentoring.add(
        "scores.csv", "Mentor,Mentee,Distance\nann@x.org,cy@x.org,3\nbo@x.org,di@x.org,9\n"
    )
    assert mentoring.act("rules/criterion", x="cost", relation="at_most", n="5") == ""
    draft = mentoring.open("scores.csv", "remove")
    assert "goes too: The pair\u2019s “Distance” must be at most 5." in draft.text
    assert draft.confirm(consenting=True) == ""
    assert len(pool().pairs) == 4


@pytest.mark.parametrize("job", ["mentoring", "projects", "hiring_day", "coffee", "placements"])
def test_a_written_programme_is_left_as_it_is_but_for_what_is_changed(client, shared_jobs, job):
    shutil.copytree(shared_jobs / job, ".", dirs_exist_ok=True)
    before = Path("probematch.toml").read_text()
    for number, title in client.titles():
        draft = client.open(title, number=number)
        assert draft.confirm() == "", draft.text
    assert Path("probematch.toml").read_text() == before


def test_a_change_keeps_comments_and_expressions(desk, client):
    desk.write("mentors.csv", MENTORS)
    desk.write("mentees.csv", MENTEES)
    desk.write("old.csv", "a,b\nann@x.org,cy@x.org\n")
    text = """# Spring
sides = ["mentor", "mentee"]

[[pairs]]
file = "old.csv"
columns = { mentor = "a", mentee = "b", rule = { value = "never" } }

# The mentors
[[people]]
file = "mentors.csv"
side = "mentor"
columns.id = "Email"  # their work address
columns.email = "Email"

[[people]]
file = "mentees.csv"
side = "mentee"
columns = { id = "Email", team = "Team" }

[candidates]
require = [
  "length(mentee.team)  >  2",  # odd, but ours
]
"""
    desk.write("probematch.toml", text)
    draft = client.open("mentors.csv")
    draft.mean("Team", "text")
    assert draft.confirm() == client.open("old.csv", "remove").confirm(consenting=True) == ""
    assert client.act("rules/criterion", x="mentor.team", relation="differs") == ""
    after = Path("probematch.toml").read_text()
    lost = [line for line in text.splitlines() if line not in after.splitlines()]
    assert lost == text.splitlines()[3:6]
    assert tomllib.loads(after)["people"][0]["columns"].keys() == {"id", "email", "team"}
    assert pool().pairs == [("ann@x.org", "di@x.org"), ("bo@x.org", "cy@x.org")]


def test_an_exchange_in_one_table_of_arcs_or_in_a_format_of_its_own(desk, client):
    client.begin("exchange")
    client.add(
        "arcs.csv",
        "Donor,Own recipient,Recipient,Score\nD1,R1,R2,3\nD2,R2,R1,2\nD2,R2,R3,1\nD3,R3,R2,1\n",
    )
    assert pm.match(pool()).weight == 5
    client.begin("exchange")
    source = Path(__file__).parents[2] / "examples" / "exchange.json"
    client.add("pool.json", source.read_bytes())
    assert pool().pairs == pm.read_pool(source).pairs


def test_a_name_that_is_left_out_takes_its_row_along_until_someone_is_so_called(mentoring):
    never = "Mentor,Mentee\nAnn Lee,Cy Orr\nBo Ng,Di Fox\nBo Ng,Zoe Ray\n"
    draft = mentoring.upload("conflicts.csv", never)
    draft.answer("b", "Zoe Ray", "Leave it out")
    assert draft.confirm() == ""
    assert pool().never.sum() == 2

    late = mentoring.upload("late.csv", "Email,Name,Team\nzoe@x.org,Zoë Ray,Red\n", "people:1")
    assert late.confirm() == ""
    assert "still to be settled" in late.next.confirm()
    late.next.answer("mentee", "Zoe Ray", "Zoë Ray (zoe@x.org)")
    assert late.next.confirm(consenting=True) == ""
    read = pool()
    assert read.never[read.find(["bo@x.org"], ["zoe@x.org"])].all()


def test_an_answer_in_a_list_may_stand_for_several(client):
    client.begin("other", first="", second="")
    draft = client.upload("clubs.csv", "Name,Years\nChess,7; 8\nDrama,All\nArt,9; 8\n")
    draft.answer("years", "All", "7; 8; 9")
    assert draft.confirm() == ""
    people = pool().people
    years = dict(zip(people.ids, people.attributes[0]["years"].tolist(), strict=True))
    assert list(map(len, years.values())) == [{"Drama": 3}.get(club, 2) for club in years]


def test_a_forms_own_numbering_is_not_who_a_row_is(client):
    client.begin("other", first="pupil", second="club")
    form = 'ID,Completion time,Pupil\'s full name,Fee\n1,2027-01-04,Ann Lee,"£21,000"\n'
    client.add("form.csv", form + '2,2027-01-05,Bo Ng,"£9,000"\n', "people:0")
    client.add("clubs.csv", "Club\nChess\n", "people:1")
    assert pool().pairs == [("Ann Lee", "Chess"), ("Bo Ng", "Chess")]
    assert {21000, 9000} <= set(pool().people.attributes[0]["fee"].tolist())


def test_the_other_side_of_a_form_gets_the_rows_that_the_first_left(client):
    client.begin("mentoring")
    draft = client.upload("form.csv", "Name,I want to\nAnn,Give\nBo,Get\nCy,Get\n", "people:0")
    draft.mean("I want to", "only")
    assert "Settle 2 answers" in draft.text
    draft.answer("only I want to", "Give", "Use")
    assert draft.confirm() == draft.next.confirm() == ""
    assert pool().pairs == [("Ann", "Bo"), ("Ann", "Cy")]


ONE_SHEET = [
    ("Pair ID", "Patient name", "Patient blood group", "Donor name", "Donor ABO"),
    ("P1", "Ann", "A+", "Al", "B pos"),
    ("P2", "Bo", "b", "Bea", "A Rh-"),
    ("P3", "Cy", "0", "Cal", "AB neg"),
    ("N1", "", "", "Nat", "O-ve"),
    ("N2", "n/a", "-", "Ned", "A"),
]


@pytest.mark.parametrize("columns", [(0, 1, 2, 3, 4), (0, 2, 4)], ids=["named", "numbered"])
def test_an_exchange_on_one_sheet_with_blood_groups_as_they_are_typed(client, columns):
    client.begin("exchange")
    rows = [[row[column] for column in columns] for row in ONE_SHEET]
    draft = client.upload("pool.csv", "".join(",".join(row) + "\n" for row in rows), "people:0")
    assert draft.confirm() == ""
    if 1 not in columns:
        assert (
            draft.next.client.act(f"{draft.next.address}/rest", use="donor_of", answer="Nobody")
            == ""
        )
    assert draft.next.confirm() == ""
    donor, recipient = (3, 1) if 1 in columns else (0, 0)
    arcs = {(1, 2), (2, 1), (4, 1), (4, 2), (4, 3), (5, 1)}
    assert set(pool().pairs) == {(ONE_SHEET[a][donor], ONE_SHEET[b][recipient]) for a, b in arcs}
    assert pm.match(pool()).transplants == 3


def test_a_slip_in_one_table_does_not_hide_whom_the_others_name(client):
    client.begin("other", first="paper", second="reviewer")
    client.add("bids.csv", "Paper,Reviewer,Score\nP1,Grace Hall,2\nP2,Grace Hall,1\nP1,Bo,1\n")
    draft = client.upload("conflicts.csv", "Paper,Reviewer\nP1,Grace Hal\n")
    draft.answer("b", "Grace Hal", "Grace Hall")
    assert draft.confirm() == ""
    assert pool().never.sum() == 1


LONG_HEADERS = """Recipient name,Recipient blood group,Recipient cPRA (%) - latest,Donor name,\
Donor blood group,Relationship to recipient
Hamid Rahimi,B,80%,Hana Rahimi,A,wife
Hamid Rahmi,B,80%,Leila Rahimi,A,sister
Grace Hall,A,1,Gus Hall,B,son
,,,Norman Good,O,altruistic
"""


def one_sheet(client):
    client.begin("exchange")
    draft = client.upload("pool.csv", LONG_HEADERS, "people:0")
    assert "still to be settled" in draft.confirm()
    draft.answer("id", "Hamid Rahmi", "The same as “Hamid Rahimi”")
    draft.mean("Relationship to recipient", "")
    assert draft.confirm() == ""
    draft.next.answer("donor_of", "Hamid Rahmi", "Hamid Rahimi")
    assert draft.next.confirm() == ""


def test_a_slip_in_a_second_donors_row_makes_no_second_recipient(client):
    one_sheet(client)
    assert pool().donor_of == {
        "Gus Hall": ["Grace Hall"],
        "Hana Rahimi": ["Hamid Rahimi"],
        "Leila Rahimi": ["Hamid Rahimi"],
        "Norman Good": [],
    }
    assert pm.match(pool()).transplants == 2


def test_bands_read_a_cpra_under_any_header(client):
    one_sheet(client)
    read = pm.read_pool("probematch.toml", probability="cpra:0=0.9,50=0.2")
    chances = {b: p for (_, b), p in zip(read.pairs, read.probability.tolist(), strict=True)}
    assert chances == {"Hamid Rahimi": 0.2, "Grace Hall": 0.9}


def test_a_laboratorys_sheet_settles_each_crossmatch(client):
    one_sheet(client)
    with Path("probematch.toml").open("a") as programme:
        programme.write("\n[plan]\nbudget = 3\nprobability = 0.5\n")
    client.run("run/plan")
    rows = "4 Jan,Hana Rahimi,Grace Hall,Negative\n4 Jan,Gus Hall,Hamid Rahimi,Positive\n"
    draft = client.upload("lab.csv", "Date,Donor,Recipient,Flow result\n" + rows, "results")
    assert "Settle 2 answers" in draft.text  # a positive crossmatch is no pass
    draft.answer("result", "Negative", "Yes, passed")
    draft.answer("result", "Positive", "No, failed")
    assert draft.confirm() == ""
    tested = pool().positions([("Hana Rahimi", "Grace Hall"), ("Gus Hall", "Hamid Rahimi")])
    assert pool().status[tested].tolist() == [Status.PASSED, Status.FAILED]


TYPED = """Recipient,Recipient ABO,cPRA (%),Unacceptable antigens,Donor,Donor ABO,Donor HLA
Ann,O,85%,"DR15, B35",Al,O,A1 B44 DR4
Bo,O,85,A1 B8,Bea,O,A2 B7 DR15
n/a (altruistic),,,,Nat,O,A2 B8 DR17
"""


def test_an_exchange_with_antigens_per_cents_and_a_placeholder(client):
    client.begin("exchange")
    draft = client.upload("pool.csv", TYPED, "people:0")
    assert "still to be settled" in draft.confirm()
    draft.answer("id", "n/a (altruistic)", "Leave this row out")
    assert draft.confirm() == ""
    draft.next.answer("donor_of", "n/a (altruistic)", "Nobody")
    assert draft.next.confirm() == ""
    with pytest.warns(pm.ProbematchWarning, match="own recipient") as caught:
        columns = pool().columns
    assert not any("'AB'" in str(each.message) for each in caught)
    assert [x for x in columns["cpra"] if x is not None] == [85, 85]
    assert ("A2", "B7", "DR15") in map(tuple, filter(None, columns["donor_hla"]))
    antigens = map(tuple, filter(None, columns["unacceptable_antigens"]))
    assert set(antigens) == {("DR15", "B35"), ("A1", "B8")}


def test_two_results_for_one_pair_are_shown_together(client):
    one_sheet(client)
    with Path("probematch.toml").open("a") as programme:
        programme.write("\n[plan]\nbudget = 3\nprobability = 0.5\n")
    client.run("run/plan")
    rows = (
        "Gus Hall,Hamid Rahimi,passed\nHana Rahimi,Grace Hall,passed\nGus Hall,Hamid Rahimi,failed"
    )
    page = client.upload("lab.csv", "Donor,Recipient,Result\n" + rows, "results").text
    assert "lines 2 and 4: one pair has two results" in page
