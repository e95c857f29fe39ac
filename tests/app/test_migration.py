"""A folder of version 1 gets a programme file, which answers as the old app's commands did."""

import json
import os
import shutil
import stat
import sys
import tomllib
from pathlib import Path

import pytest

from probematch._app import folder
from probematch._app.migration import migrate as migration
from probematch._model.errors import InputError, WriteError
from tests.released import shared
from workloads.sheets import as_xlsx

TOML = "probematch.toml"
PAIRS, PEOPLE = "pairs_from_sign_ups.csv", "people_from_sign_ups.csv"
GENERATED = f"{PAIRS} --participants {PEOPLE}"
SHEET = """Email,Full name,Role,Places,Topics,Days,Team
m1@x.org,Ann,Mentor,2,Law;Data,Mon;Tue,Sales
m2@x.org,Bo,Mentor,1,Data;Art,Tue,Legal
m3@x.org,Cy,Mentor,1,Art,Mon;Wed,Design
e1@x.org,Di,Mentee,,Law;Data,Tue,Design
e2@x.org,Ed,Mentee,,Data,Mon;Tue,Sales
e3@x.org,Flo,Mentee,,Art;Law,Mon;Wed,Legal
e4@x.org,Gus,Mentee,,Law,Mon;Tue,Design
e5@x.org,Hal,Mentee,,Art,Tue;Wed,Finance
"""
LATE = "e6@x.org,Ida,Mentee,,Art;Data,Tue,Sales\n"
CRITERIA = {
    "id": "Email",
    "role": "Role",
    "capacity": "Places",
    "share": "Topics",
    "require": "Days",
    "differ": "Team",
}
SCORES = "Tutor,Child,Fit\nt1,c1,3\nt1,c2,1\nt2,c1,5\nt2,c2,2\nt2,c3,1\nt3,c3,4\n"
WEIGHTS = "a,b,weight\nu,v,3\nv,w,5\nw,x,3\nx,y,1\n"
ARCS = "donor,donor_of,recipient,score\nD1,R1,R2,9\nD2,R2,R1,9\nD2,R2,R3,1\nD3,R3,R1,1\n"
CHOICES = "Student,Choice 1,Choice 2\ns1,P,Q\ns2,P,R\ns3,Q,P\n"
SQUARE = "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 2 4\n2 1 1\n2 2 2\n"
KEP = {
    "data": {
        "1": {"sources": [1], "dage": 40, "matches": [{"recipient": 2, "score": 2}]},
        "2": {"sources": [2], "dage": 50, "matches": [{"recipient": 1, "score": 3}]},
    },
    "recipients": {"1": {"pra": 0.1}, "2": {"pra": 0.9}},
}


def store(files=None, options=None, outdated=""):
    listed = {key: x if isinstance(x, list) else [x] for key, x in (options or {}).items()}
    stored = {"version": 1, "files": files or {}, "options": listed, "outdated": outdated}
    Path("probematch.json").write_text(json.dumps(stored))


def migrated(desk):
    """Migrates, requires every file to be as it was, and gives the programme."""
    before = desk.snapshot()
    assert migration.migrate() is True
    assert desk.snapshot().items() >= before.items()
    return tomllib.loads(Path(TOML).read_text(encoding="utf-8"))


def written(desk, command):
    """The rows of the table that a command writes. A programme file heads the ends otherwise."""
    run = desk.run(f"{command} --out answer.csv")
    assert run.status == 0, run.err
    rows = [list(row.values()) for row in desk.rows("answer.csv")]
    Path("answer.csv").unlink()
    assert rows
    return rows


def is_stated(programme):
    """Whether no table is left to be guessed, and no verb has options on how to read one."""
    blocks = [*programme.get("people", []), *programme.get("pairs", [])]
    rest = programme.get("match", {}).keys() & {"columns", "values", "probability", "sides"}
    return not rest and all(block.keys() & {"columns", "matrix"} for block in blocks)


def replace_in(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


def add_column(name, header, cells):
    """`cells` are by the beginnings of their rows."""
    first, *rows = Path(name).read_text().splitlines()
    rows = [f"{row},{next((x for k, x in cells.items() if row.startswith(k)), '')}" for row in rows]
    Path(name).write_text("\n".join([f"{first},{header}", *rows, ""]))


def append(name, text):
    Path(name).write_text(Path(name).read_text() + text)


def make_pairs(desk, criteria=CRITERIA, *more):
    flags = [word for name, header in criteria.items() for word in (f"--{name}", header)]
    run = desk.run(f"pairs form.csv --out {PAIRS} --out-participants {PEOPLE}", *flags, *more)
    assert run.status == 0, run.err


def sign_up(desk, sheet=SHEET, criteria=CRITERIA, options=None):
    desk.write("form.csv", sheet)
    make_pairs(desk, criteria)
    os.utime("form.csv", (0, 0))
    of_pairs = {f"pairs.{name}": header for name, header in criteria.items()}
    store({"form.csv": "sign_ups"}, of_pairs | (options or {}))


def forget_records():
    """Commit 5dad9b2 kept none."""
    for record in Path().glob(".*.generated"):
        record.unlink()


# The folders that the released app wrote


@pytest.mark.parametrize("is_due", [False, True])
@pytest.mark.slow
def test_stored_sign_ups_are_computed_and_give_their_match_and_plan(desk, is_due):
    shutil.copytree(shared.HERE / "stored/app_sign_ups", ".", dirs_exist_ok=True)
    os.utime(PAIRS if is_due else "answers.csv", (0, 0))
    programme = migrated(desk)
    assert programme["sides"] == ["mentor", "mentee"]
    assert [x["file"] for x in programme["people"]] == ["answers.csv", "leavers.csv"]
    assert programme["candidates"] == {
        "from": "all",
        "require": ["shared(mentor.days, mentee.days) >= 1", "mentor.team <> mentee.team"],
        "columns": {
            "weight": "1 + shared(mentor.topics, mentee.topics)"
            " + shared(mentor.languages, mentee.languages)",
            "probability": "0.6",
        },
    }
    assert (programme["words"], programme["compare"]["budget"]) == ({"test": "test"}, [1, 3])
    old = f"{GENERATED} --participants leavers.csv --never conflicts.csv --must promises.csv"
    old += " --results worksheet.xlsx --probability 0.6"
    matches = written(desk, f"match {TOML}")
    aim = "--objective cardinality_then_min_weight --untested allow --seed 7"
    assert matches == written(desk, f"match {old} {aim}")
    assert len(matches) == 9
    budgets = "--budget 2 --total 11 --at-least 1"
    assert written(desk, f"plan {TOML} --scenarios 50") == written(
        desk, f"plan {old} {budgets} --scenarios 50"
    )


@pytest.mark.slow
def test_a_stored_exchange_is_planned_and_matched_by_the_aims_that_each_had(desk):
    shutil.copytree(shared.HERE / "stored/app_exchange", ".", dirs_exist_ok=True)
    programme = migrated(desk)
    assert is_stated(programme)
    assert programme["words"] == {"test": "crossmatch"}
    assert desk.run(f"match {TOML} --json").json["weight"] == 46
    old = "arcs.csv --participants recipients.csv --results worksheet.xlsx --max-cycle 4"
    old += " --max-chain 1 --objective score --budget 3 --total 24"
    quickly = "--scenarios 50 --effort 0.05"
    assert written(desk, f"plan {TOML} {quickly}") == written(desk, f"plan {old} {quickly}")


@pytest.mark.parametrize(
    ("options", "of_plan", "of_match"),
    [
        ({"aim.objective": "score"}, "score,transplants", "transplants,score"),
        ({"aim.objective": "score,transplants"}, None, "score,transplants"),
        ({"match.objective": "score,transplants"}, "transplants,score", "score,transplants"),
    ],
)
def test_an_exchanges_aims_hold_for_the_steps_that_they_held_for(desk, options, of_plan, of_match):
    store({desk.write("arcs.csv", ARCS): "pairs"}, options)
    programme = migrated(desk)
    assert programme.get("plan", {}).get("objective") == of_plan
    assert written(desk, f"match {TOML}") == written(desk, f"match arcs.csv --objective {of_match}")


# Tables of pairs

TABLES = {
    "own headers": (
        {"p.csv": SCORES, "who.csv": "Who,Most,Name\nt2,2,Ann\n"},
        {"who.csv": "participants"},
        {"columns.a": "Child", "columns.b": "Tutor", "columns.weight": "Fit"}
        | {"columns.id": "Who", "columns.capacity": "Most"},
        "--participants who.csv --columns a=Child,b=Tutor,weight=Fit,id=Who,capacity=Most",
    ),
    "rules": (
        {"p.csv": WEIGHTS, "no.csv": "a,b\nv,u\n", "never.csv": "a,b\n", "must.csv": "a,b\nx,y\n"},
        {"no.csv": "never"},
        {},
        "--never no.csv --never never.csv --must must.csv",
    ),
    "words": (
        {"p.csv": "Reviewer,Paper,weight\nr1,p1,High\nr1,p2,Low\nr2,p1,Clash\nr2,p2,Low\n"},
        {},
        {"values": "High=3,Low=1,Clash=never", "unlisted": "0"},
        "--values High=3,Low=1,Clash=never --unlisted 0",
    ),
    "choices": (
        {"p.csv": CHOICES, "people.csv": "id,capacity\nP,2\nQ,1\nR,1\n"},
        {},
        {"layout": "choices"},
        "--participants people.csv --layout choices",
    ),
    "a matrix": (
        {"p.csv": ",1,2\n1,3,5\n2,4,1\n"},
        {},
        {"layout": "matrix", "sides": "two"},
        "--layout matrix --sides two",
    ),
    "repeats and spellings": (
        {"p.csv": "a,b,weight,Sure?\nu,v,3,yes\nV,u,3,no\nv,w,5,no\n"},
        {},
        {"repeated": "sum", "ids": "loose", "ignore": "Sure?"},
        "--repeated sum --ids loose --ignore Sure?",
    ),
    "carried columns": (
        {"p.csv": WEIGHTS, "people.csv": "id,Full name,Room,Diet\nu,Una,1a,vegan\nv,Vic,2b,\n"},
        {},
        {"carry": "Room"},
        "--participants people.csv --carry Room",
    ),
    "kept matches": (
        {"p.csv": WEIGHTS, "told.csv": "a,b\nv,w\n", "pairs-2.csv": "x"},
        {"told.csv": "keep", "pairs-2.csv": "unused"},
        {},
        "--keep told.csv",
    ),
    "gaps in the chances": (
        {"p.csv": "a,b,probability\nu,v,0.2\nv,w,\n", "worksheet.csv": "a,b,result\nv,w,passed\n"},
        {},
        {"probability": "70%"},
        "--probability 70% --results worksheet.csv",
    ),
}


@pytest.mark.parametrize("case", TABLES)
def test_tables_get_their_columns_stated_and_match_as_they_did(desk, case):
    tables, uses, options, flags = TABLES[case]
    for name, text in tables.items():
        desk.write(name, text)
    store({"p.csv": "pairs"} | uses, {f"pool.{name}": x for name, x in options.items()})
    assert is_stated(migrated(desk))
    assert written(desk, f"match {TOML}") == written(desk, f"match p.csv {flags}")


@pytest.mark.parametrize(
    ("name", "text", "options", "flags"),
    [
        ("p.mtx", SQUARE, {"pool.sides": "two"}, "--sides two"),
        ("p.mtx", SQUARE, {"pool.sides": "one"}, "--sides one"),
        ("p.edges", "# weights\n1 2 3\n2 3 5\n3 4 3\n", {}, ""),
        ("p.json", json.dumps(KEP), {"match.objective": "uk"}, "--objective uk"),
        ("p.csv", "a,b,weight\nu,v,\nv,w,5\nx,y,\n", {}, ""),
        (
            "p.csv",
            "a;b\nZo\xeb;Jos\xe9\n",
            {"pool.encoding": "windows-1252"},
            "--encoding windows-1252",
        ),
    ],
    ids=["two sides", "one side", "edges", "an exchange", "empty weights", "an encoding"],
)
@pytest.mark.slow
def test_other_formats_match_as_they_did(desk, name, text, options, flags):
    store({desk.write(name, text, "windows-1252"): "pairs"}, options)
    migrated(desk)
    assert written(desk, f"match {TOML}") == written(desk, f"match {name} {flags}")


def test_preflibs_table_of_pairs_is_read_with_its_exchange(desk):
    sizes = "# NUMBER ALTERNATIVES: 3\n# NUMBER EDGES: 3\n"
    names = "".join(f"# ALTERNATIVE NAME {n}: Pair {n}\n" for n in (1, 2))
    names += "# ALTERNATIVE NAME 3: Alturist 3\n"
    desk.write("p.wmd", sizes + names + "3,1,1\n1,2,1\n1,3,0\n")
    header = "Pair,Patient,Donor,Wife-P?,%Pra,Out-Deg,Altruist\n"
    desk.write("p.dat", header + "1,A,B,0,0.05,2,0\n2,B,A,0,0.9,0,0\n3,O,O,0,0.05,1,1\n")
    store({"p.wmd": "pairs", "p.dat": "participants"})
    migrated(desk)
    assert written(desk, f"match {TOML}") == written(desk, "match p.wmd --participants p.dat")


def test_bands_of_cpra_become_an_expression(desk):
    bands = "cpra:0=0.95,25=0.8,75=0.5"
    desk.write("people.csv", "id,cPRA\nR1,0\nR2,25\nR3,99\n")
    store({desk.write("p.csv", ARCS): "pairs"}, {"pool.probability": bands, "plan.budget": "3"})
    assert is_stated(migrated(desk))
    old = f"plan p.csv --participants people.csv --probability {bands} --budget 3"
    assert written(desk, f"plan {TOML} --scenarios 20") == written(desk, f"{old} --scenarios 20")


def test_pairs_and_participants_may_be_two_sheets(desk):
    pairs = [["a", "b", "weight"], ["u", "v", 3], ["v", "w", 5]]
    Path("book.xlsx").write_bytes(as_xlsx(pairs, [["id", "capacity"], ["v", 2]]))
    store({"book.xlsx": "pairs+participants"}, {"pool.sheet": "Sheet1"})
    assert is_stated(migrated(desk))
    assert [row[:2] for row in written(desk, f"match {TOML}")] == [["u", "v"], ["v", "w"]]


def test_a_worksheet_with_its_own_header_for_results_is_still_read(desk):
    desk.write("worksheet.csv", "a,b,Went\nu,v,failed\nw,x,passed\n")
    store({desk.write("p.csv", WEIGHTS): "pairs"}, {"pool.columns.result": "Went"})
    migrated(desk)
    assert [row[:2] for row in written(desk, f"match {TOML}")] == [["w", "x"]]


def test_usual_names_need_no_settings(desk):
    desk.write("pairs.csv", WEIGHTS)
    desk.write("people.csv", "id,status\nu,withdrawn\n")
    desk.write("notes.csv", "a,b\nv,w\n")
    assert is_stated(migrated(desk))
    assert written(desk, f"match {TOML}") == written(
        desk, "match pairs.csv --participants people.csv"
    )


# Sign-ups


def change_cells():
    replace_in(PAIRS, "m2@x.org,e5@x.org,2", "m2@x.org,e5@x.org,-2.5")
    replace_in(PEOPLE, "m3@x.org,1,a,Mentor,Cy", "m3@x.org,2,a,Mentor,Cyril")


def add_columns():
    add_column(PAIRS, "probability", {"m1@x.org,e1": "0.1"})
    add_column(PAIRS, "rule", {"m2@x.org,e4": "must", "m1@x.org,e3": "never"})
    add_column(PEOPLE, "status", {"e2": "withdrawn"})
    add_column(PEOPLE, "minimum", {"e5": "1"})
    add_column(PEOPLE, "budget", {"m1": "1"})


def add_and_delete_pairs():
    replace_in(PAIRS, "m1@x.org,e1@x.org,3,2\n", "")
    append(PAIRS, "m3@x.org,e4@x.org,9,\nm1@x.org,e2@x.org,,\n")


def add_and_delete_people():
    for name in PAIRS, PEOPLE:
        rows = Path(name).read_text().splitlines(keepends=True)
        Path(name).write_text("".join(row for row in rows if "e1@" not in row))
    append(PAIRS, "m3@x.org,guest@x.org,7,\n")
    append(PEOPLE, "guest@x.org,1,b,Mentee,Guest\n")


@pytest.mark.parametrize(
    "edit", [change_cells, add_columns, add_and_delete_pairs, add_and_delete_people]
)
def test_edits_of_the_generated_tables_count_beside_the_sheet(desk, edit):
    sign_up(desk, options={"pool.probability": "0.7", "match.untested": "allow"})
    old = f"match {GENERATED} --probability 0.7 --untested allow"
    unedited = written(desk, old)
    edit()
    forget_records()
    programme = migrated(desk)
    assert (programme["people"][0]["file"], is_stated(programme)) == ("form.csv", True)
    assert written(desk, f"match {TOML}") == written(desk, old) != unedited
    append("form.csv", LATE + "m4@x.org,Jo,Mentor,1,Data;Art,Tue,Legal\n")
    assert "e6@x.org" in [row[1] for row in written(desk, f"match {TOML}")]


@pytest.mark.parametrize("has_records", [True, False])
@pytest.mark.slow
def test_pairs_that_were_due_count_late_joiners_and_edits(desk, has_records):
    sign_up(desk)
    change_cells()
    append("form.csv", LATE)
    os.utime(PAIRS, (0, 0))
    if not has_records:
        forget_records()
    assert migrated(desk)["people"][0]["file"] == "form.csv"
    make_pairs(desk, CRITERIA, "--differences", "keep")
    assert written(desk, f"match {TOML}") == written(desk, f"match {GENERATED}")


def test_criteria_that_were_changed_after_the_pairs_were_made_count(desk):
    sign_up(desk)
    forget_records()
    store({"form.csv": "sign_ups"}, {"pairs.id": "Email"}, folder.stamp([PAIRS]))
    assert "pairs" not in migrated(desk)
    assert desk.run(f"match {TOML} --json").json["edges"] == 8 * 7 // 2


@pytest.mark.parametrize(
    ("sheet", "criteria"),
    [
        (SHEET, {"id": "Full name", "share": "Topics", "differ": "Days"}),
        (SHEET.replace("Legal", "").replace("Law;Data", '"Law, Data"'), CRITERIA),
        (SHEET + "e1@x.org,Di,Mentee,,Art,Wed,Sales\n", CRITERIA),
        (SHEET.replace("Mentor", "Führt").replace("Mentee", "2. Jahr"), CRITERIA),
        (SHEET.replace("Topics", "Order").replace("Team", "Group"), None),
        (
            "Timestamp,Name,Likes,Status\n31/01/2027 09:00,ann,Go,\n01/02/2027 09:00,bo,Go,\n"
            "30/01/2027 09:00,ann,Tea,\n02/02/2027 09:00,cy,Tea,\n03/02/2027 09:00,di,Go,withdrawn",
            {"id": "Name", "share": "Likes"},
        ),
    ],
    ids=["one side", "gaps and commas", "a later row", "odd roles", "odd headers", "times"],
)
@pytest.mark.slow
def test_other_sheets_are_computed_and_match_as_they_did(desk, sheet, criteria):
    sign_up(desk, sheet, criteria or CRITERIA | {"share": "Order", "differ": "Group"})
    assert migrated(desk)["people"][0]["file"] == "form.csv"
    assert written(desk, f"match {TOML}") == written(desk, f"match {GENERATED}")


def test_edits_that_no_expression_allows_keep_the_generated_tables(desk):
    sign_up(desk)
    append(PAIRS, "m2@x.org,m3@x.org,20,\n")
    assert [x["file"] for x in migrated(desk)["pairs"]] == [PAIRS]
    assert written(desk, f"match {TOML}") == written(desk, f"match {GENERATED}")


@pytest.mark.slow
def test_a_later_round_fills_the_columns_of_the_old_worksheet(desk):
    sign_up(
        desk,
        SHEET.replace("Full name", "Name"),
        options={"pool.probability": "0.5", "plan.budget": "1"},
    )
    first = f"plan {GENERATED} --probability 0.5 --budget 1 --scenarios 20 --out worksheet.csv"
    assert desk.run(first).status == 0
    migrated(desk)
    assert desk.run(f"plan {TOML} --scenarios 20 --out worksheet.csv").status == 0
    later = [row for row in desk.rows("worksheet.csv") if row["round"] == "2"]
    assert later
    assert all(f"{row[end]},{row[f'{end}_Name']}," in SHEET for row in later for end in "ab")


# Folders that the old app refused


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Mentor,2", "Mentor,lots", "form.csv, line 2"),
        ("Hal,Mentee", "Hal,Guest", "form.csv, line 9"),
        ("Team", "Unit", "header 'Team'"),
    ],
)
@pytest.mark.parametrize("was_edited", [False, True])
@pytest.mark.slow
def test_a_bad_sheet_is_refused_until_it_is_mended(desk, old, new, cause, was_edited):
    sign_up(desk)
    if was_edited:
        change_cells()
    replace_in("form.csv", old, new)
    os.utime(PAIRS, (0, 0))
    migrated(desk)
    assert cause in desk.refused(f"match {TOML}")
    desk.write("form.csv", SHEET)
    assert written(desk, f"match {TOML}") == written(desk, f"match {GENERATED}")


def test_a_bad_cell_in_the_worksheet_leaves_the_sign_ups_computed(desk):
    sign_up(desk)
    desk.write("worksheet.csv", "a,b,result\nm1@x.org,e1@x.org,so-so\n")
    assert migrated(desk)["candidates"]["from"] == "all"
    assert "worksheet.csv, line 2" in desk.refused(f"match {TOML}")


@pytest.mark.parametrize(
    ("tables", "files", "cause"),
    [
        ({"p.csv": WEIGHTS + "y,z,much\n"}, {"p.csv": "pairs"}, "p.csv, line 6"),
        ({"p.csv": "a,b,Sure?\nu,v,yes\nv,w,no\n"}, {"p.csv": "pairs"}, "Sure?"),
        ({"form.csv": SHEET}, {"form.csv": "sign_ups"}, "no column id"),
        ({}, {"gone.csv": "pairs"}, "gone.csv: cannot read it"),
        ({"who.csv": "id\nu\nv\n"}, {"who.csv": "participants"}, "no pairs"),
        ({"p.csv": WEIGHTS, "pairs.csv": WEIGHTS}, {"p.csv": "pairs"}, "no pairs"),
    ],
    ids=["a bad cell", "a doubt", "no ids", "a lost file", "only people", "two tables of pairs"],
)
def test_an_unfinished_folder_opens_and_gives_no_answer(desk, tables, files, cause):
    for name, text in tables.items():
        desk.write(name, text)
    store(files)
    migrated(desk)
    assert cause in desk.refused(f"match {TOML}")


def test_an_option_that_was_refused_becomes_a_comment(desk):
    store({desk.write("p.csv", WEIGHTS): "pairs"}, {"plan.budget": "two\n[x]", "plan.total": "3"})
    assert migrated(desk)["plan"] == {"total": 3}
    assert "# plan.budget is left out. It must be a whole number" in Path(TOML).read_text()


# What is left alone


def test_a_folder_with_a_programme_file_or_no_programme_is_left_alone(desk):
    assert migration.migrate() is False
    desk.write("people.csv", "id\nu\n")
    assert migration.migrate() is False
    store({desk.write("pairs.csv", WEIGHTS): "unused", "people.csv": "unused"})
    assert migration.migrate() is False
    store({"pairs.csv": "pairs"})
    migrated(desk)
    before = desk.snapshot()
    assert (migration.migrate(), desk.snapshot()) == (False, before)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_new_files_are_private_and_take_free_names(desk):
    sign_up(desk)
    change_cells()
    desk.write("edited_pairs.csv", "someone's own")
    before = desk.snapshot()
    migrated(desk)
    modes = {x.name: stat.S_IMODE(x.stat().st_mode) for x in desk.snapshot().keys() - before}
    assert modes == dict.fromkeys([TOML, "edited_pairs-2.csv", "edited_people.csv"], 0o600)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not valid JSON"),
        ('{"version": 2}', "version 2"),
        ('{"version": 1}', "needs a version, files and options"),
        ('{"version": 1, "files": {"p.csv": "all"}, "options": {}}', "'p.csv'"),
        ('{"version": 1, "files": {}, "options": {"match.out": ["x.csv"]}}', "'match.out'"),
        ('{"version": 1, "files": {"../p.csv": "pairs"}, "options": {}}', "not the name of a file"),
    ],
)
def test_settings_that_the_app_never_wrote_are_refused(desk, text, cause):
    desk.write("probematch.json", text)
    with pytest.raises(InputError, match=cause):
        migration.migrate()
    assert list(desk.snapshot()) == [Path("probematch.json")]


def test_a_failed_write_leaves_no_new_file(desk, monkeypatch):
    sign_up(desk)
    change_cells()
    before, replace_file = desk.snapshot(), migration.replace_file

    def fail_last(name, data):
        if name == TOML:
            raise WriteError(f"{name}: cannot write it (No space left on device)")
        replace_file(name, data)

    monkeypatch.setattr(migration, "replace_file", fail_last)
    with pytest.raises(InputError, match="No space left"):
        migration.migrate()
    assert desk.snapshot() == before
