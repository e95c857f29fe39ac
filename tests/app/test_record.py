"""The folder's files are the record, and an entry changes only its own cell."""

import html
import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

import probematch as pm
from probematch._io.storage.locking import locked

pytestmark = pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")

PAIRS = "Mentor,Mentee,probability,weight\nann,bo,0.5,5\nann,cy,0.5,1\ndee,bo,0.5,3\ndee,cy,0.5,1\n"
PROGRAMME = """sides = ["mentor", "mentee"]
[[pairs]]
file = "pairs.csv"
columns = { mentor = "Mentor", mentee = "Mentee", probability = "probability", weight = "weight" }
"""


@pytest.fixture(autouse=True)
def programme(desk):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.toml", PROGRAMME)


@pytest.fixture
def worksheet(desk):
    def write(text, name="worksheet.csv"):
        desk.write("probematch.toml", f'{PROGRAMME}[[results]]\nfile = "{name}"\n')
        desk.write(name, text)

    return write


def text_of(name):
    return Path(name).read_bytes().decode()


def matches():
    return [row[:2] for row in openpyxl.load_workbook("matches.xlsx").active.values][1:]


def test_a_result_finds_its_row_and_keeps_all_else(client, worksheet):
    before = 'Spring\r\nb;a;result;note\r\nbo;dee;;"x; y"\r\ncy;ann;yes;\r\nbo;ann;booked;ask\r\n'
    worksheet(before)
    assert client.save("result", "ann", "bo", was="pending", to="failed") == ""
    assert client.save("result", "ann", "cy", was="passed", to="pending") == ""
    assert text_of("worksheet.csv") == before.replace("booked", "failed").replace("yes", "")


def test_a_workbook_keeps_its_formulas_and_a_result_can_be_taken_back(client, worksheet):
    worksheet("", "worksheet.xlsx")
    book = openpyxl.Workbook()
    for row in ["a", "b", "result", "note"], ["ann", "bo", "passed", "=1+1"], ["ann", "cy"]:
        book.active.append(row)
    book.save("worksheet.xlsx")
    assert client.save("result", "ann", "bo", was="passed", to="pending") == ""
    assert client.save("result", "ann", "cy", was="pending", to="failed") == ""
    rows = list(openpyxl.load_workbook("worksheet.xlsx").active.values)
    assert rows[1:] == [("ann", "bo", None, "=1+1"), ("ann", "cy", "failed", None)]


@pytest.mark.parametrize(
    ("files", "refusal"),
    [
        ({"worksheet.csv": "a,b,result\nann,bo,failed\n"}, "changed to 'failed' elsewhere"),
        ({"worksheet.csv": "a,b,result\nann,cy,\n"}, "no longer has a row for ann and bo"),
        ({".~lock.worksheet.csv#": ""}, "it is open in a spreadsheet"),
    ],
)
def test_a_result_is_refused_rather_than_overwrite(desk, client, worksheet, files, refusal):
    worksheet("a,b,result\nann,bo,\n")
    for name, text in files.items():
        desk.write(name, text)
    before = desk.snapshot()
    assert refusal in client.save("result", "ann", "bo", was="pending", to="passed")
    assert desk.snapshot() == before


def test_a_result_heeds_another_writers_lock(client, worksheet):
    worksheet("a,b,result\nann,bo,\n")
    with locked("worksheet.csv"), ThreadPoolExecutor() as other:
        saving = other.submit(client.save, "result", "ann", "bo", was="pending", to="passed")
        assert "another run of probematch is writing it" in saving.result()


def test_a_returned_worksheet_brings_its_results_and_its_new_columns(client, worksheet):
    worksheet("mentor,mentee,result,Room\nann,bo,passed,1\nann,cy,,\ndee,bo,failed,\n")
    returned = (
        "Mentee,Mentor,Result,Room,Said\nbo,ann,,,\ncy,ann,failed,2,=no\nbo,dee,yes,,\ncy,dee,,,x\n"
    )
    draft = client.upload("back.csv", returned, "results")
    assert "replaces “failed” by “passed” for dee with bo" in draft.text
    assert "Tick the box" in draft.confirm()
    assert draft.confirm(consenting=True) == ""
    assert text_of("worksheet.csv").splitlines() == [
        "mentor,mentee,result,Room,Said",
        "ann,bo,passed,1,",
        "ann,cy,failed,2,'=no",
        "dee,bo,passed,,",
        "dee,cy,,,x",
    ]
    assert text_of("back.csv") == returned


def test_verdicts_settle_a_test_and_it_then_takes_no_tick(client, worksheet):
    worksheet("mentor,mentee,result\nann,bo,\nann,cy,\n")
    client.add("feedback.csv", "You,Them,Go on?\nann,bo,Yes\nbo,ann,Yes\nann,cy,Yes\n", "results")
    page = client.text("results")
    assert "So far 1 passed, 0 failed and 1 is pending" in page
    assert "1 person has a verdict still to give cy" in page
    assert "verdicts have settled" in client.save("result", "ann", "bo", was="pending", to="failed")


def test_edits_of_people_go_in_a_table_of_their_own_and_can_be_taken_back(client):
    assert client.save("person", "0", "ann", "capacity", was="1", to="2") == ""
    assert client.save("person", "0", "dee", "status", to="withdrawn") == ""
    assert pm.match(pm.read_pool("probematch.toml")).pairs == [("ann", "bo"), ("ann", "cy")]
    assert "note on reading" not in client.text("")
    assert client.save("person", "0", "dee", "status", was="withdrawn") == ""
    assert client.save("person", "0", "ann", "capacity", was="2") == ""
    assert pm.match(pm.read_pool("probematch.toml")).pairs == [("ann", "bo"), ("dee", "cy")]
    assert text_of("pairs.csv") == PAIRS


def test_of_two_with_one_id_the_right_one_withdraws(desk, client):
    desk.write("pairs.csv", "Mentor,Mentee,probability,weight\n1,1,1,9\n1,2,1,1\n2,1,1,1\n")
    assert client.save("person", "1", "1", "status", to="withdrawn") == ""
    assert pm.match(pm.read_pool("probematch.toml")).pairs == [("1", "2")]


def test_a_wrong_entry_changes_nothing(desk, client):
    assert client.act("pair/accept", rule="never", a="ann", b="bo") == ""
    before = desk.snapshot()
    assert "not a whole number" in client.save("person", "1", "bo", "capacity", was="1", to="-1")
    assert "at least 2 and at most 1" in client.save(
        "person", "1", "bo", "minimum", was="0", to="2"
    )
    assert "Remove that first" in client.act("pair/accept", rule="must", a="ann", b="bo")
    assert "no longer among" in client.act("pair/accept", rule="must", a="ann", b="zed")
    assert "not 'two'" in client.save("option", "plan.budget", to="two")
    assert "from 0 to 1" in client.save("chance", to="70")
    assert desk.snapshot() == before


def test_a_setting_is_refused_from_a_stale_page(client):
    assert client.save("option", "plan.budget", to="2") == ""
    assert "changed to '2' elsewhere" in client.save("option", "plan.budget", to="3")
    assert text_of("probematch.toml") == f"{PROGRAMME}\n[plan]\nbudget = 2\n"


def test_a_rule_that_stops_the_reading_can_be_removed(desk, client):
    assert client.act("pair/accept", rule="must", a="ann", b="cy") == ""
    desk.write("must.csv", "mentor,mentee\nann,cy\nann,zed\n")
    assert "are not two participants" in client.text("rules")
    *_, was = re.findall(r'name="was" value="([^"]*)"', client.get("rules").text)
    row = {"file": "must.csv", "sheet": "", "token": "", "line": "3", "was": html.unescape(was)}
    assert json.loads(row["was"]) == ["ann", "zed"]
    assert client.act("rows", **row, delete="") == ""
    assert text_of("must.csv") == "mentor,mentee\nann,cy\n"


def test_an_upload_replaces_no_file_and_takes_no_name_of_the_apps(client):
    for name in "pairs.csv", "matches.xlsx", "probematch.json":
        client.upload(name, "a,b\nx,y\n")
    assert text_of("pairs.csv") == PAIRS
    assert {text_of(x) for x in ("pairs-2.csv", "matches-2.xlsx", "probematch-2.json")} == {
        "a,b\nx,y\n"
    }


def test_starting_again_keeps_every_file(desk, client):
    client.begin("projects")
    assert (text_of("probematch.earlier-1.toml"), text_of("pairs.csv")) == (PROGRAMME, PAIRS)
    assert "pairs.csv not used" in client.text("")


def test_a_file_in_use_is_missed(client, worksheet):
    worksheet("")
    Path("worksheet.csv").unlink()
    assert "worksheet.csv: cannot read it" in client.text("match")


@pytest.mark.parametrize(
    ("text", "fault"),
    [("[", "not valid TOML"), ("version = 2", "has version 2"), ("x = 1", "unknown")],
)
def test_a_programme_that_cannot_be_read_is_left_alone_until_it_is_corrected(
    desk, client, text, fault
):
    desk.write("probematch.toml", text)
    assert fault in client.text("")
    assert fault in client.save("option", "plan.budget", to="2")
    assert fault in client.act("file", was=text, text=text)
    assert "changed elsewhere" in client.act("file", was="", text=PROGRAMME)
    assert text_of("probematch.toml") == text
    assert client.act("file", was=text, text=PROGRAMME) == ""
    assert "2 mentors and 2 mentees" in client.text("")


def test_a_long_worksheet_is_searched_and_cut_into_pages(desk, client, worksheet):
    rows = [(f"m{i:03},e{i:03}", "passed" if i < 240 else "") for i in range(250)]
    desk.write(
        "pairs.csv", "Mentor,Mentee,probability,weight\n" + "".join(f"{x},1,1\n" for x, _ in rows)
    )
    worksheet("a,b,result\n" + "".join(f"{x},{y}\n" for x, y in rows))
    queries = {
        "": 100,
        "page=3": 50,
        "page=9": 50,
        "find=M24": 10,
        "pending=on&find=e24": 10,
        "pending=on&find=e23": 0,
    }
    assert {q: client.text(f"results?{q}").count("round 1") for q in queries} == queries


@pytest.mark.slow
def test_a_pin_shows_what_moves_and_then_does_just_that(desk, client):
    client.run("run/match")
    assert matches() == [("ann", "bo"), ("dee", "cy")]
    before, pin = desk.snapshot(), {"rule": "must", "a": "ann", "b": "cy"}
    client.run("pair/try", **pin)
    page = client.text("pair?rule=must&a=ann&b=cy")
    assert "2 others are affected" in page
    assert "dee cy bo" in page
    assert desk.snapshot() == before
    client.run("pair/accept", **pin)
    assert matches() == [("ann", "cy"), ("dee", "bo")]


@pytest.mark.slow
def test_matches_that_people_are_told_of_outlast_a_withdrawal(client):
    client.run("run/match")
    client.run("notices/matches")
    assert "Dear dee, You have one match: - cy" in client.text("notices")
    assert client.save("person", "0", "ann", "status", to="withdrawn") == ""
    assert "something has changed" in client.act("notices/matches")
    client.run("run/match")
    assert matches() == [("dee", "cy")]
    assert client.act("match/release") == ""
    client.run("run/match")
    assert matches() == [("dee", "bo")]


@pytest.mark.slow
def test_a_round_without_results_can_be_discarded(client):
    assert client.save("option", "plan.total", to="1") == ""
    client.run("run/plan")
    assert client.act("plan/discard") == ""
    assert not pm.read_pool("probematch.toml").has_results
    client.run("run/plan")
    assert client.save("result", "ann", "bo", was="pending", to="failed") == ""
    assert "has results" in client.act("plan/discard")
    client.run("run/plan")
    assert client.act("plan/discard") == ""
    assert pm.read_pool("probematch.toml").status.tolist() == [3, 0, 0, 0]
