"""Notices: each person's message, the user's template, and the folder."""

import io
import re
import stat
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import probematch as pm

PROGRAMME = """\
sides = ["candidate", "employer"]
words = { test = "interview", match = "offer" }
[[people]]
file = "people.csv"
columns = { id = 1, side = 2, name = 3, email = 4, status = 5, secret = 6, room = 7 }
[[pairs]]
file = "pairs.csv"
columns = { candidate = 1, employer = 2, probability = { value = 0.5 } }
"""
PEOPLE = """\
Id,Side,Name,Mail,Status,Secret,Room
c1,candidate,Ann,ann@example.org,,s3cret,
c2,candidate,Bodil,bodil@example.org,,s3cret,
c3,candidate,Cyril,,,s3cret,
e1,employer,Acme,jobs@acme.example,,s3cret,R1
e2,employer,Bolt,jobs@bolt.example,,s3cret,R2
"""
FORM = '[[results]]\nfile = "v.csv"\ncolumns = { by = 1, about = 2, result = 3 }\n'
TESTS = "notify p.toml --results w.csv --out n"
OUTCOMES = "notify p.toml --matches m.csv --out n"


@pytest.fixture
def job(desk):
    desk.write("p.toml", PROGRAMME)
    desk.write("people.csv", PEOPLE)
    desk.write("pairs.csv", "c,e\nc1,e1\nc1,e2\nc2,e1\nc2,e2\nc3,e2\n")
    desk.write("w.csv", "candidate,employer,result\nc1,e1,\nc1,e2,\nc2,e1,\n")
    desk.write("m.csv", "candidate,employer\nc1,e2\n")
    return desk


def notices(desk, command=TESTS):
    run = desk.run(command)
    assert run.status == 0, run.err
    return {row["id"]: row for row in desk.rows("n/notices.csv")}


def named(rows):
    everyone = "Ann|Bodil|Cyril|Acme|Bolt|s3cret"
    return {who: " ".join(re.findall(everyone, row["message"])) for who, row in rows.items()}


def test_namesakes_are_told_apart_for_those_who_meet_both(job):
    job.write("people.csv", PEOPLE.replace("Bodil", "Ann"))
    rows = notices(job)
    assert rows["e1"]["message"].endswith(
        "- Ann (c1) (ann@example.org)\n- Ann (c2) (bodil@example.org)"
    )
    assert rows["e2"]["message"].endswith("- Ann (ann@example.org)")
    job.write("m.csv", "candidate,employer\nc2,e1\n")
    assert "- Ann (c2)" in notices(job, f"{OUTCOMES} --results w.csv")["e1"]["message"]


def test_everyone_is_told_of_their_own_tests_alone(job):
    rows = notices(job)
    assert named(rows) == {
        "c1": "Ann Acme Bolt",
        "c2": "Bodil Acme",
        "c3": "Cyril",
        "e1": "Acme Ann Bodil",
        "e2": "Bolt Ann",
    }
    assert rows["c2"] == {
        "id": "c2",
        "side": "candidate",
        "name": "Bodil",
        "email": "bodil@example.org",
        "subject": "Your interviews",
        "message": "Dear Bodil,\n\nYou have one interview:\n\n- Acme (jobs@acme.example)",
        "calendar": "",
    }
    assert "There is no address for c3." in job.run(TESTS).words


def test_everyone_is_told_their_own_outcome(job):
    rows = notices(job, OUTCOMES)
    assert list(named(rows).values()) == ["Ann Bolt", "Bodil", "Cyril", "Acme", "Bolt Ann"]
    assert "You have one offer" in rows["c1"]["message"]
    assert "no offer for you" in rows["c2"]["message"]


@pytest.mark.parametrize("command", [TESTS, OUTCOMES])
@pytest.mark.parametrize("own", ["c2,e1,yes\n", ""])
def test_a_notice_does_not_depend_on_the_others_verdict(job, command, own):
    job.write("p.toml", PROGRAMME + FORM)
    seen = []
    for theirs in "", "e1,c2,yes\n", "e1,c2,no\n", "e2,c2,yes\n":
        job.write("v.csv", f"By,About,Result\n{own}{theirs}")
        seen.append(notices(job, command)["c2"])
    assert all(row == seen[0] for row in seen)
    if command == TESTS:
        in_python = pm.notify(pm.read_pool("p.toml"), results="w.csv").rows[1]
        assert in_python.message == seen[0]["message"]
    assert ("Acme" in seen[0]["message"]) == (command == TESTS and not own)


def test_a_withdrawal_cancels_tests_and_stops_stale_outcomes(job):
    job.write("people.csv", PEOPLE.replace("bolt.example,", "bolt.example,withdrawn"))
    assert "'c1' with 'e2' cannot be matched now" in job.refused(OUTCOMES)
    assert notices(job)["c1"]["message"].endswith("One interview is cancelled:\n\n- Bolt")


def test_refusals(job):
    assert "nothing to tell" in job.refused("notify p.toml --out n")
    assert "this is a worksheet" in job.refused(OUTCOMES.replace("m.csv", "w.csv"))
    assert "cannot make this folder" in job.refused(f"{OUTCOMES}/a/b", status=1)
    assert "cannot make this folder" in job.refused(OUTCOMES, "--out", "w.csv", status=1)
    Path("m.csv").rename("notices.csv")
    assert "is an input" in job.refused("notify p.toml --matches notices.csv --out .")
    job.write("m.csv", "candidate,employer\nc3,e1\n")
    assert "m.csv, line 2" in job.refused(OUTCOMES)
    assert not Path("n").exists()


def test_nobody_matched(job):
    job.write("m.csv", "candidate,employer\n")
    assert all("no offer" in row["message"] for row in notices(job, OUTCOMES).values())


def test_a_template_has_carried_columns(job):
    job.write(
        "t.txt",
        "Subject: {{ name }}, {{ partners | length }}\r\n\r\n{% for p in partners %}\r\n"
        "{{ p.name }} in {{ p.columns.room }}\r\n{% endfor %}\r\n",
    )
    row = notices(job, f"{TESTS} --template t.txt --carry room")["c1"]
    assert (row["subject"], row["message"]) == ("Ann, 2", "Acme in R1\nBolt in R2")


@pytest.mark.parametrize(
    ("template", "says"),
    [
        ("Subject: x\n\n{% if name %}", "t.txt, line 3: this is not a valid template"),
        ("{{ name | shout }}", "shout"),
        ("{% if false %}{{ pool }}{% endif %}", "has no 'pool'. Choose from id, name"),
        ("{{ columns.secret }}", "there is no 'secret'"),
        ("{{ partners[0].columns.secret }}", "there is no 'secret'"),
        ("{{ partners[0].name }}", "it fails for 'c3'"),
        ("{{ name.__class__ }}", "unsafe"),
        ("{% include 'people.csv' %}", "it fails for 'c1'"),
        ("{{ 1 / 0 }}", "division by zero"),
    ],
)
def test_a_wrong_template_is_refused(job, template, says):
    assert says in job.refused(TESTS, "--template", job.write("t.txt", template))


def test_users_text_stays_text(job):
    name = '"=1+1\r\nBcc: {{ email }}"'
    job.write("people.csv", PEOPLE.replace("Ann", name))
    command = (
        f"{TESTS} --template {job.write('t.txt', 'Subject: {{ name }}' + chr(10) + '{{ name }}')}"
    )
    row = notices(job, command)["c1"]
    assert row["name"] == row["subject"] == row["message"] == "'=1+1 Bcc: {{ email }}"
    assert job.run(f"{command} --format xlsx").status == 0
    cell = openpyxl.load_workbook("n/notices.xlsx").active["F2"]
    assert (cell.data_type, cell.value) == ("s", "=1+1 Bcc: {{ email }}")


def test_only_what_someone_edited_is_kept_as_a_copy(job):
    for command in TESTS, TESTS, OUTCOMES:
        notices(job, command)
    assert [path.name for path in Path("n").glob("notices*")] == ["notices.csv"]
    job.write("n/notices.csv", "my own words")
    assert "kept as" in job.run(TESTS).err
    assert Path("n/notices.earlier-1.csv").read_text() == "my own words"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no modes")
def test_the_folder_is_as_private_as_its_inputs(job):
    Path("people.csv").chmod(0o600)
    notices(job)
    modes = {stat.S_IMODE(path.stat().st_mode) for path in Path("n").iterdir()}
    assert (stat.S_IMODE(Path("n").stat().st_mode), modes) == (0o700, {0o600})


def test_python_gives_the_same_and_writes_only_if_asked(job):
    job.write("p.toml", f'{PROGRAMME}[notify]\nout = "stated"\n')
    pool, before = pm.read_pool("p.toml"), job.snapshot()
    of_tests = [pm.notify(pool, results=x) for x in ("w.csv", pd.read_csv("w.csv"))]
    of_matches = [
        pm.notify(pool, matches=x) for x in ("m.csv", pd.read_csv("m.csv"), [("c1", "e2")])
    ]
    assert job.snapshot() == before
    for command, made in (TESTS, of_tests), (OUTCOMES, of_matches):
        for each in made:
            assert each.to_frame().to_dict("records") == list(notices(job, command).values())


def test_a_plan_in_memory():
    pool = pm.Pool.from_arrays([0, 1], [1, 2], [0.9, 0.1])
    pool = pool.with_columns(participants={"name": ["Ann", "Bo", None], "secret": [1, 2, 3]})
    plan = pm.plan(pool, total=1, method="top_k", scenarios=10)
    template = io.StringIO(
        "{{ name }}:{{ partners | join(attribute='name') }}:{{ columns | list }}"
    )
    for made in (
        pm.notify(plan, template=template),
        pm.notify(pool, results=plan, template=template),
    ):
        assert [x.message for x in made.rows] == [
            "Ann:Bo:['name']",
            "Bo:Ann:['name']",
            "2::['name']",
        ]


def test_an_exchange_names_nobody_to_anybody(desk):
    desk.write("x.csv", "donor,donor_of,recipient\nN9,,R1\nD1,R1,R2\nD2,R2,\nD3,R3,R1\n")
    desk.write("w.csv", "donor,recipient,result\nN9,R1,\nD1,R2,\n")
    desk.write("t.txt", "{{ news }} {{ partners }}")
    assert desk.run("match x.csv --out m.csv").status == 0
    for given in "--results w.csv", "--matches m.csv":
        rows = notices(desk, f"notify x.csv {given} --template t.txt --out n")
        assert not any(re.search(r"[NDR]\d", row["message"]) for row in rows.values())
    served = {who for who, row in rows.items() if "has been found" in row["message"]}
    assert served == {"N9", "R1", "D1", "R2"}
    assert [who for who, row in rows.items() if "waiting list" in row["message"]] == ["D2"]
    pool = pm.read_pool("x.csv")
    told = pm.notify(pool, matches=pm.match(pool)).rows
    assert {row.id for row in told if row.count} == {*served, "D2"}


def test_a_group_gets_no_notice_even_if_it_has_no_members(job):
    job.write("groups.csv", "Id\nNorth\n")
    job.write("p.toml", f'{PROGRAMME}[[groups]]\nfile = "groups.csv"\ncolumns = {{ id = 1 }}\n')
    assert list(notices(job, OUTCOMES)) == ["c1", "c2", "c3", "e1", "e2"]
