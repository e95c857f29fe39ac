"""The kinds of programme, and the commands behind the buttons: their options and their lives."""

import re
import time
from collections import Counter
from pathlib import Path

import openpyxl
import pytest

import probematch as pm
from probematch._app.controls import OFFERED, REQUESTS
from probematch._app.steps.start import KINDS
from probematch._io.storage.locking import locked
from tests.app.client import Draft

pytestmark = pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")

PAGES = ["", "people", "rules", "plan", "results", "match", "notices", "timetable", "file"]
POOLS = {
    "pairs": "a,b,weight,rank,probability\nann,bo,2,1,0.5\n",
    "ranks of both sides": "mentor,mentee,mentor_rank,mentee_rank\nann,bo,1,1\n",
    "exchange": "donor,donor_of,recipient,probability\nD1,R1,R2,0.5\nD2,R2,R1,0.5\n",
}


def test_every_control_is_an_option_of_its_commands():
    assert all(x.name in REQUESTS[verb].specs() for x in OFFERED.values() for verb in x.verbs)


@pytest.mark.parametrize(
    ("option", "choice"),
    [
        pytest.param(option, choice, id=f"{key}={choice.value}")
        for key, option in OFFERED.items()
        if option.name in ("objective", "recourse", "untested")
        for choice in option.control.choices
    ],
)
def test_every_aim_that_is_offered_is_accepted(desk, option, choice):
    kind = next((x for x in (option.control.needs, choice.needs) if x in POOLS), "pairs")
    pool = desk.write("pool.csv", POOLS[kind])
    verb = "match" if "match" in option.verbs else "evaluate --scenarios 100"
    run = desk.run(f"{verb} {pool} --{option.name} {choice.value}")
    assert (run.status, run.err) == (0, "")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_begins_empty_and_has_an_example_in_its_own_words(desk, client, kind):
    client.begin(kind)
    assert all(client.get(page).status_code == 200 for page in PAGES)
    assert "Add their table" in client.text("match")
    assert client.act(f"start/{kind}/example") == ""
    assert (
        desk.run("match probematch.toml --json").json[
            "size" if kind != "exchange" else "transplants"
        ]
        > 5
    )
    said = " ".join(client.get(page).text for page in PAGES[:-1])
    assert "Stopped" not in said
    assert bool(re.search("donor|crossmatch", said)) == (kind == "exchange")
    assert not re.search(r"\bobjective\b(?![.\"])", " ".join(map(client.text, PAGES[:-1])))
    has_tests = kind in ("mentoring", "interviews", "exchange")
    assert ("4 Plan 5 Results" in client.text("")) == has_tests


def test_the_sides_can_be_renamed_but_not_as_anything(client):
    assert "cannot name a side" in client.act("start/reviewing", first="Grant", second="grants")
    assert "cannot name a side" in client.act("start/other", first="weight", second="x")
    client.begin("reviewing", first="Grant applications", second="Panel member")
    page = client.text("")
    assert "Add grant applications" in page
    assert "Add panel members" in page


@pytest.mark.slow
def test_a_rota_takes_turns_and_repeats_nothing_while_it_can(client):
    client.begin("rota")
    client.add("people.csv", "Name\nann\nbo\ncy\ndi\nev\n")
    client.run("run/match")
    met, left_out = Counter(), Counter()
    for _ in range(3):
        pairs = [row[:2] for row in openpyxl.load_workbook("matches.xlsx").active.values][1:]
        met.update(pairs)
        left_out.update({"ann", "bo", "cy", "di", "ev"}.difference(*pairs))
        client.run("match/next-round")
    assert (list(met.values()), list(left_out.values())) == ([1] * 6, [1] * 3)


@pytest.mark.slow
def test_what_is_learnt_from_past_tests_lowers_the_curve(desk, client):
    assert client.act("start/mentoring/example") == ""

    def curve():
        client.run("run/compare")
        return [float(x) for x in re.findall(r"([\d.]+) ±", client.text("plan"))]

    assert client.save("option", "compare.budget", to="1") == ""
    (hoped,) = curve()
    rows = "".join(f"m{i % 30},e{i // 2},{'Yes' if i % 5 == 0 else 'No'},0.7\n" for i in range(120))
    client.add("last year.csv", "Mentor,Mentee,Went well?,Chance\n" + rows, "past")
    client.run("run/learn")
    assert "24 of 120" in client.text("plan")
    assert curve()[0] < hoped / 2
    assert client.act("plan/forget") == ""
    assert curve() == [hoped]


def test_slots_get_their_times_from_their_labels_or_are_made(client):
    assert client.act("start/mentoring/example") == ""
    times = {"minutes": "30", "timezone": "Europe/Paris"}
    assert "Give the first day" in client.act("timetable", **times)
    assert "Mars" in client.act("timetable", day="2027-03-02", minutes="30", timezone="Mars")
    assert client.act("timetable", day="2027-03-02", **times) == ""
    slots = pm.read_pool("probematch.toml").timetable.slots
    starts = dict(zip(slots.labels, (f"{x:%d %H:%M}" for x in slots.starts), strict=True))
    assert (starts["Tue 14:00"], starts["Mon 10:00"]) == ("02 14:00", "08 10:00")

    assert client.act("start/other/example") == ""
    assert client.act("timetable", first="2027-03-02T09:00", count="3", **times) == ""
    assert pm.read_pool("probematch.toml").timetable.slots.labels == ("09:00", "09:30", "10:00")


@pytest.mark.slow
def test_long_work_shows_progress_and_can_be_cancelled(desk, client):
    pairs = (f"p{i},p{(i + step) % 9_000},0.5\n" for i in range(9_000) for step in (1, 7, 50, 333))
    desk.write("pairs.csv", "a,b,probability\n" + "".join(pairs))
    desk.write("worksheet.csv", "a,b,result\np0,p1,passed\n")
    client.get("")
    assert client.save("option", "plan.budget", to="2") == ""
    before = desk.snapshot()
    assert client.act("run/compare") == client.act("run/plan") == ""  # the curve gives way
    while client.get("status").json["progress"]["finished"] is None:
        time.sleep(0.02)
    assert "worksheet.csv is being made" in client.act("run/match")
    assert client.act("cancel") == ""
    assert "you cancelled it" in client.text("plan")
    with locked("worksheet.csv"):
        pass
    assert desk.snapshot() == before
    assert not Path("matches.xlsx").exists()


def test_a_pin_is_no_choice_and_what_it_moved_is_shown(client):
    client.begin("projects")
    client.add("projects.csv", "Project,Places\nBees,1\nSoil,1\nOptics,1\n", "people:1")
    client.add("choices.csv", "Name,Choice 1,Choice 2\nann,Bees,Soil\nbo,Bees,Soil\n", "people:0")
    client.run("run/match")
    assert client.act("match/keep") == ""
    client.run("pair/accept", rule="must", a="ann", b="Optics")
    page = client.text("match")
    assert "Not a choice 1" in page
    assert "3. Optics" not in page
    assert re.search(r"No longer with Now with ann (Bees|Soil) Optics", page)
    assert pm.match(pm.read_pool("probematch.toml")).profile[2:] == [1]


def test_the_matches_of_an_earlier_programme_are_set_aside(client):
    for kind in "reviewing", "exchange":
        assert client.act(f"start/{kind}/example") == ""
        client.run("run/match")
    assert "Who is matched with whom" in client.text("match")
    assert openpyxl.load_workbook("matches.earlier-1.xlsx").active["A1"].value == "paper"


def test_a_withdrawal_shows_in_the_timetable_and_a_pending_result_beside_the_notices(client):
    client.begin("interviews")
    client.add("c.csv", "Name,Free\nAnn,Mon 10:00\nBo,Mon 11:00\n", "people:0")
    client.add("e.csv", "Name\nElm\n", "people:1")
    with Path("probematch.toml").open("a") as programme:
        programme.write("\n[plan]\nbudget = 2\nprobability = 0.5\n")
    client.run("run/plan")
    assert "cancelled" not in client.text("timetable")
    assert client.save("person", "0", "Bo", "status", to="withdrawn") == ""
    assert "Bo (cancelled)" in client.text("timetable")
    client.run("run/match")
    client.run("notices/matches")
    assert "still to come: Ann and Elm." in client.text("notices?about=matches")


def test_a_stable_matching_goes_on_after_the_notices_and_after_a_name_is_typed_into_a_row(client):
    client.begin("other", first="doctor", second="hospital")
    doctors = "Email,Name,Choice 1,Choice 2\na@x.org,Ann Lee,Elm,Oak\nb@x.org,Bo Ng,Elm,Oak\n"
    client.add("doctors.csv", doctors, "people:0")
    client.add("h.csv", "Hospital,Choice 1,Choice 2\nElm,Ann Lee,\nOak,Ann Lee,\n", "people:1")
    client.run("run/match")
    client.run("notices/matches")
    row = {"file": "h.csv", "sheet": "", "token": "", "line": "3", "was": '["Oak", "Ann Lee", ""]'}
    answer = client.post("rows", data=row | {"cell": ["Oak", "Ann Lee", "Bo Ng"]}).json
    assert Draft(client, answer["go"]).confirm() == ""
    client.run("run/match")
    page = client.text("match")
    assert "All 2 doctors are matched" in page
    assert "Choice 1 1 Choice 2 1" in page


def volunteers(client, candidates):
    client.begin("other", first="volunteer", second="site")
    client.add("v.csv", "Name,Checked,Area\nAnn,yes,North\nBo,no,South\n", "people:0")
    client.add("s.csv", "Site,Children,Area\nClub,yes,East\nPark,no,North\n", "people:1")
    with Path("probematch.toml").open("a") as programme:
        programme.write(f"\n[candidates]\n{candidates}\n")


def test_a_pin_names_the_rules_that_it_breaks(client):
    broken, kept = "volunteer.checked OR NOT site.children", "volunteer.area <> 'south' OR true"
    volunteers(client, f'require = ["{kept}", "{broken}"]')
    assert "do not allow" not in client.text("pair?rule=must&a=Ann&b=Club")
    before = client.text("pair?rule=must&a=Bo&b=Club")
    assert client.act("pair/accept", rule="must", a="Bo", b="Club") == ""
    client.run("run/match")
    assert f"A pin overrides them, and breaks: {broken} What else" in before
    assert f"Bo and Club are pinned, although that breaks a rule: {broken}" in client.text("match")


def test_the_match_says_when_another_aim_would_place_more(client):
    weight = 'columns = { weight = "1 + 3 * shared(volunteer.area, site.area)" }'
    volunteers(client, f'require = ["volunteer.checked OR NOT site.children"]\n{weight}')
    client.run("run/match")
    assert "1 of 2 volunteers are matched" in client.text("match")
    assert "With another aim there could be 2 matches" in client.text("match")
    assert client.save("aim", "0", was="weight", to="cardinality") == ""
    client.run("run/match")
    assert "With another aim" not in client.text("match")
