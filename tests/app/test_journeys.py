"""Whole jobs in Chromium, from their raw tables, with nothing but the app's own controls."""

import csv
import io
import json
import zipfile
from collections import Counter
from pathlib import Path

import openpyxl
import pytest

pytestmark = pytest.mark.slow

MATCH = "match probematch.toml --out matches.xlsx --report report.html"
LEVELS = ["Associate", "Senior associate", "Lead", "Manager", "Director", "Vice president"]


@pytest.fixture
def reaches(desk, shared_jobs):
    """Requires that the page, the download and the command line all give a job's right values."""

    def check(user, job):
        expected = json.loads((shared_jobs / "expected.json").read_text())[job]
        answer = desk.run("match app/probematch.toml --json").json
        levels = {level["objective"]: level["value"] for level in answer["levels"]}
        found = answer | levels | {"candidates": answer["edges"]}
        assert {key: found[key] for key in expected} == expected
        pairs = [list(row.values())[:2] for row in sheet(user.download("Download the matches"))]
        assert sorted(pairs) == sorted(answer["pairs"])
        user.sees(f"Matches{answer['size']}")

    return check


def sheet(data):
    header, *rows = openpyxl.load_workbook(io.BytesIO(data)).active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def add(user, zone, path):
    user.upload(zone, path)
    user.press("Add this table")


def state_mentoring_rules(user):
    user.go_to("Rules")
    scale = {word: number for number, word in enumerate(LEVELS, 1)}
    user.add_rule("mentor\u2019s “What is your job level", "above", n=2, scale=scale)
    user.sees("must be at least 2 above the mentee\u2019s “What is your job level?”")
    user.sees("Rules out 1,516 pairs.")
    user.add_rule("mentor\u2019s “Which time zone", "within", n=3)
    user.add_rule("line manager", "to avoid")
    user.add_rule("of one gender", "wish", "Your gender")
    user.add_rule("can you mentor on", "shares", "would you like help", strength="2 points")


def test_mentoring(desk, start, reaches, same_as, shared_jobs):
    (user, _), job = start(), shared_jobs / "mentoring"
    user.follow("Mentoring")
    user.type("Pairs are first tried in a", "chemistry meeting")
    user.press("Start")
    add(user, "Add mentors", job / "Mentor sign-up (Responses).csv")
    add(user, "Add mentees", job / "Mentee sign-up (Responses).csv")
    state_mentoring_rules(user)
    user.go_to("Tables")
    user.upload("Add more mentees", job / "Late joiners.csv")
    user.sees("Adds 6 mentees")
    user.press("Add this table")
    user.sees("with 2,369 possible pairs")
    user.go_to("Match")
    same_as(user, "Match", MATCH, "matches.xlsx")
    reaches(user, "mentoring")

    # The timetable
    user.go_to("Plan")
    user.follow("The timetable")
    user.type("The first day", "2027-03-01")
    user.type("Minutes for each chemistry meeting", "20")
    user.type("Time zone, such as Europe/London", "Europe/London")
    user.press("Save the times")
    with (user.folder / "probematch.toml").open("a") as programme:
        programme.write("\n[plan]\neffort = 0.05  # Only to keep this test short\n")
    user.go_to("Plan")
    user.type("Most chemistry meetings for each person", "2")
    user.type("Chance that each chemistry meeting goes well", "70%")
    user.sees("Mentees matched")
    user.press("Plan these chemistry meetings")
    tests = sheet(user.download("Download the worksheet"))
    booked = Counter((test[end], test["slot"]) for test in tests for end in ("mentor", "mentee"))
    assert len(tests) > 90
    assert set(booked.values()) == {1}
    user.follow("See the timetable")
    user.sees("Timetable, by mentee")
    user.follow("Tell everyone")
    user.press("Write the notices")
    calendars = zipfile.ZipFile(io.BytesIO(user.download("Download the calendar files")))
    assert len(calendars.namelist()) == len({who for who, _ in booked})

    # The verdicts, in which people give each other's addresses, and every fifth mentee says no
    with Path("feedback.csv").open("w", newline="") as file:
        rows = [("Your address", "Whom did you meet?", "Would you go on?")]
        for number, test in enumerate(tests):
            rows.append((test["mentor"], test["mentee"], "Gladly"))
            rows.append((test["mentee"], test["mentor"], "Gladly" if number % 5 else "No, thanks"))
        csv.writer(file).writerows(rows)
    passed = {(test["mentor"], test["mentee"]) for number, test in enumerate(tests) if number % 5}
    user.go_to("Results")
    user.upload("Add verdicts", "feedback.csv")
    user.choose("Gladly", "Yes")
    user.press("Add this table")
    user.sees(f"{len(passed)} passed, {len(tests) - len(passed)} failed")
    user.go_to("Match")
    user.press("Match")
    first = {(x["mentor"], x["mentee"]) for x in sheet(user.download("Download the matches"))}
    assert passed >= first != set()
    user.follow("Tell everyone")
    user.press("Write the notices")

    # A late joiner moves nobody, and a withdrawal only their own partners.
    header, row, *_ = (job / "Late joiners.csv").read_text().splitlines()
    desk.write("later.csv", f"{header}\n{row.replace('tova.dahl', 'zia').replace('Tova', 'Zia')}\n")
    user.go_to("Tables")
    add(user, "Add more mentees", "later.csv")
    leaver = next(x for x in tests if (x["mentor"], x["mentee"]) in first)
    user.go_to("People")
    user.type("Find someone", leaver["mentor"])
    user.press("Find")
    user.tick(f"{leaver['mentor_name']} has withdrawn")
    user.go_to("Match")
    second = {(x["mentor"], x["mentee"]) for x in sheet(user.download("Download the matches"))}
    assert second >= {pair for pair in first if pair[0] != leaver["mentor"]}
    assert leaver["mentor"] not in {mentor for mentor, _ in second}
    user.sees("Zia Dahl")
    user.follow("Tell everyone")
    user.press("Write the notices")
    notices = {x["id"]: x["message"] for x in sheet(user.download("Download the table"))}
    assert all(mentor in notices[mentee] for mentor, mentee in second)
    assert "zia@example.org" in notices
    assert "# Only to keep this test short" in (user.folder / "probematch.toml").read_text()


def test_projects(start, reaches, shared_jobs):
    (user, _), job = start(), shared_jobs / "projects"
    user.begin("Student projects")
    add(user, "Add students", job / "Choices.csv")
    add(user, "Add any other table", job / "Projects.xlsx")
    user.sees("sheet Supervisors")
    user.press("Add this table")
    user.go_to("Rules")
    user.choose("Count the matches of", "each project")
    user.choose("At least", "Fewest to run")
    user.tick("Or none at all, if there are too few")
    user.press("Add this limit")
    user.follow("Next: match")
    user.press("Match")
    reaches(user, "projects")
    user.sees("Who got which choice")

    row = user.page.locator(".matches > li").first
    student, project = (each.inner_text() for each in row.locator("h3 a").all())
    user.follow(f"Forbid {student} with {project}")
    user.sees("Would lose")
    assert not (user.folder / "never.csv").exists()
    user.press("Never match them")
    user.follow(student)
    user.sees("A rule forbids this pair")


def test_hiring_day(start, reaches, shared_jobs):
    (user, _), job = start(), shared_jobs / "hiring_day"
    user.begin("An interview day")
    add(user, "Add candidates", job / "candidates.csv")
    user.upload("Add employers", job / "employers.csv")
    user.choose("Meaning of Internships", "Most matches")
    user.press("Add this table")
    user.go_to("Match")
    user.press("Match")
    reaches(user, "hiring_day")


def test_coffee(start, reaches, shared_jobs):
    (user, _), job = start(), shared_jobs / "coffee"
    user.begin("A recurring rota")
    add(user, "Add people", job / "roster.csv")
    add(user, "Add earlier rounds", job / "history.csv")
    user.go_to("Rules")
    user.add_rule("Which team", "differs")
    user.follow("Next: match")
    user.press("Match")
    reaches(user, "coffee")

    rounds = [sheet(user.download("Download the matches"))]
    user.press("Next round")
    rounds.append(sheet(user.download("Download the matches")))
    first, second = ({(x["a"], x["b"]) for x in each} for each in rounds)
    history = csv.DictReader((user.folder / "history-2.csv").read_text().splitlines())
    assert {(x["a"], x["b"]) for x in history} == first != second
