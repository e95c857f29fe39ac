"""An output holds no more than it needs, and nobody may read it who may not read its inputs."""

import os
import stat
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import probematch as pm

PAIRS = "a,b,probability,weight\nann,bo,0.5,2\ncy,di,0.5,1\n"
PEOPLE = (
    'id,Full name,E-mail,Title,Dept,Salary,"Notes, medical"\n'
    "ann,Ann A,ann@x.org,Dr,north,91234,asthma\nbo,Bo B,bo@x.org,Mr,south,82345,=gout\n"
    "cy,Cy C,cy@x.org,Ms,north,73456,angina\ndi,Di D,di@x.org,Mx,south,64567,eczema\n"
)
TABLES = "p.csv --participants who.csv --columns group=Dept"
PLAN = f"plan {TABLES} --scenarios 2 --method top_k"
USUAL = [f"{end}_{header}" for end in "ab" for header in ("Full name", "E-mail", "Title")]
HISTORY = "a,b,probability,result\n" + "".join(
    f"m{i},e{i},0.5,{'passed' if i % 2 else 'failed'}\n" for i in range(40)
)
ONLINE = '{"arriving": [1], "waiting": [1], "rates": [[2]], "arriving_names": ["north"], '
ONLINE += '"waiting_names": ["south"]}'
# Each writes `out`, under the suffix given, from the input that is named.
WRITERS = [
    (f"match {TABLES} --out", ".csv", "who.csv"),
    (f"match {TABLES} --out", ".xlsx", "p.csv"),
    (f"match {TABLES} --keep kept.csv --out", ".csv", "kept.csv"),
    (f"match {TABLES} --never kept.csv --out", ".csv", "kept.csv"),
    (f"match {TABLES} --report", ".html", "who.csv"),
    (f"explain {TABLES} ann --keep kept.csv --out", ".csv", "kept.csv"),
    (f"{PLAN} --total 1 --out", ".csv", "who.csv"),
    (f"probe {TABLES} --out", ".csv", "who.csv"),
    (f"online {TABLES} --model online.json --out", ".csv", "online.json"),
    (f"forecast --fit {TABLES} --out", ".json", "who.csv"),
    ("learn history.csv --out", ".json", "history.csv"),
    ("pairs who.csv --id id --out", ".csv", "who.csv"),
    ("pairs who.csv --id id --out q.csv --out-participants", ".csv", "who.csv"),
]

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")


@pytest.fixture(autouse=True)
def _inputs(desk):
    earlier = os.umask(0o022)
    desk.write("p.csv", PAIRS)
    desk.write("who.csv", PEOPLE)
    desk.write("kept.csv", "a,b\nann,bo\n")
    desk.write("history.csv", HISTORY)
    desk.write("online.json", ONLINE)
    yield
    os.umask(earlier)


def mode(name):
    return stat.S_IMODE(Path(name).stat().st_mode)


def further(row):
    return [header for header in row if header.startswith(("a_", "b_"))]


@pytest.mark.parametrize(
    "command",
    [
        f"match {TABLES}",
        f"{PLAN} --total 2",
        f"probe {TABLES}",
        f"online {TABLES} --model online.json",
    ],
)
def test_only_names_titles_and_addresses_are_copied_unless_asked_for(desk, command):
    desk.run(f"{command} --out x.csv")
    assert further(desk.rows("x.csv")[0]) == USUAL
    desk.run(f"{command} --out y.csv --carry salary --carry Dept")
    row = desk.rows("y.csv")[0]
    assert set(further(row)) == {*USUAL, "a_group", "b_group", "a_Salary", "b_Salary"}
    assert (row["a_Salary"], row["b_group"]) == {
        "ann": ("91234", "south"),
        "cy": ("73456", "south"),
    }[row["a"]]


@pytest.mark.slow
@pytest.mark.parametrize("command", [f"match {TABLES}", f"{PLAN} --total 2 --out w.csv"])
def test_reports_and_json_hold_no_further_column(desk, command):
    said = desk.run(f"{command} --json --report r.html").out + Path("r.html").read_text()
    assert "Ann A" in said
    assert [cell for cell in ("91234", "asthma") if cell in said] == []


def test_the_summary_says_what_is_copied(desk):
    said = desk.run(f"match {TABLES} --carry Salary").words
    assert "the outputs: Full name, E-mail, Title and Salary. Not copied: Notes, medical." in said


@pytest.mark.slow
def test_a_plans_page_gives_each_persons_group_only_if_asked(desk):
    desk.run(f"{PLAN} --total 2 --out w.csv --report r.html")
    desk.run(f"{PLAN} --total 2 --out w.csv --report asked.html --carry group")
    counts = [Path(name).read_text().count(">north<") for name in ("r.html", "asked.html")]
    assert counts == [1, 3]  # the group's own row, and its two members'


def test_an_unknown_column_is_refused(desk):
    assert desk.refused(f"match {TABLES} --carry Pay --out m.csv") == (
        "Error: who.csv: the participants have no further column 'Pay'. "
        "Correct --carry: they have 'group', 'Full name', 'E-mail', 'Title', 'Salary' and "
        "'Notes, medical'.\n"
    )
    assert "Leave --carry out" in desk.refused("match p.csv --carry Pay")
    with pytest.raises(pm.InputError, match="carry must be a header or a list"):
        pm.read_pool("p.csv", carry=3)


@pytest.mark.parametrize("carry", ["Salary", ["Salary"]])
def test_python_carries_from_files_and_frames(desk, carry):
    frames = pd.read_csv("p.csv"), pd.read_csv("who.csv")
    for name, pool in {
        "files.csv": pm.read_pool("p.csv", participants="who.csv", carry=carry),
        "frames.csv": pm.Pool.from_frame(frames[0], participants=frames[1], carry=carry),
    }.items():
        pm.write_worksheet(pm.plan(pool, total=1, method="top_k", scenarios=2), name)
        [row] = desk.rows(name)
        assert (row["a_Salary"], len(further(row))) == ("91234", 8)


def test_the_suggested_commands_repeat_it(desk):
    run = desk.run(f"{PLAN} --total 1 --out w.csv --carry Salary")
    lines = [line for line in run.out.splitlines() if line.startswith("  probematch ")]
    assert lines
    assert all("--carry Salary" in line for line in lines)


def test_a_worksheets_columns_stay_but_get_no_more_unless_asked(desk):
    desk.write("w.csv", "a,b,round,result,a_Salary,a_Title\nann,bo,1,passed,91234,Dr\n")
    desk.run(f"{PLAN} --total 1 --results w.csv --out w.csv")
    assert Path("w.csv").read_text().splitlines()[1:] == [
        "ann,bo,1,passed,91234,Dr",
        "cy,di,2,,,Ms",
    ]


@pytest.mark.parametrize(
    ("name", "read"),
    [("w.csv", pd.read_csv), ("w.xlsx", partial(pd.read_excel, engine="openpyxl"))],
)
def test_a_later_round_adds_a_column_that_is_asked_for(desk, name, read):
    desk.run(f"{PLAN} --total 1 --out {name}")
    before = read(name)
    for _ in range(2):
        desk.run(f"{PLAN} --total 1 --results {name} --out {name} --carry", "Notes, medical")
    after = read(name)
    assert list(after) == [*before, "a_Notes, medical", "b_Notes, medical"]
    assert after[list(before)][:1].equals(before)
    assert list(after["a_Notes, medical"]) == ["asthma", "angina"]
    assert after["b_Notes, medical"][0] == ("'=gout" if name == "w.csv" else "=gout")


def test_a_column_can_be_added_with_no_new_round(desk):
    desk.write("w.csv", "a,b,round,result\nann,bo,1,passed\n")
    desk.run(f"{PLAN} --total 0 --results w.csv --out w.csv --carry Salary")
    assert Path("w.csv").read_text() == (
        "a,b,round,result,a_Salary,b_Salary\nann,bo,1,passed,91234,82345\n"
    )


@pytest.mark.slow
def test_a_worksheet_keeps_the_features_that_learn_needs(desk):
    rows = (f"m{i},e{i},{50000 + 1000 * i},{'passed' if i % 2 else 'failed'}\n" for i in range(50))
    desk.write("past.csv", "a,b,a_Salary,result\n" + "".join(rows))
    desk.run("learn past.csv --features a_Salary --out c.json")
    desk.run(f"{PLAN} --total 2 --calibration c.json --out w.csv")
    rows = desk.rows("w.csv")
    assert further(rows[0]) == [*USUAL, "a_Salary"]
    assert {row["a"]: row["a_Salary"] for row in rows} == {"ann": "91234", "cy": "73456"}


@pytest.mark.slow
@posix
@pytest.mark.parametrize(("command", "suffix", "source"), WRITERS)
def test_a_new_output_is_as_private_as_its_most_private_input(desk, command, suffix, source):
    for given, expected in (0o644, 0o644), (0o600, 0o600), (0o440, 0o640):
        Path(source).chmod(given)
        assert desk.run(command, out := f"out{given:o}{suffix}").status == 0
        assert mode(out) == expected


@pytest.mark.slow
@pytest.mark.parametrize(("command", "suffix"), [x[:2] for x in WRITERS if "probe" not in x[0]])
def test_whatever_an_output_replaces_is_kept(desk, command, suffix):
    """`probe` is left out, since it extends a worksheet of the pair that it books."""
    out = Path(f"out{suffix}")
    desk.run(command, out)
    written = out.read_bytes()
    assert "kept as" not in desk.run(command, out).err
    for number in 1, 2:
        out.write_bytes(edited := written + b"\n" * number)
        copy = out.with_stem(f"out.earlier-{number}")
        assert f"kept as {copy}." in desk.run(command, out).err
        assert (out.read_bytes(), copy.read_bytes()) == (written, edited)
    assert out.with_stem("out.earlier-1").read_bytes() == written + b"\n"


@pytest.mark.slow
@posix
def test_python_heeds_the_files_behind_a_pool(desk):
    desk.run("learn history.csv --out c.json")
    open_pool, quickly = pm.read_pool("p.csv"), {"total": 1, "method": "top_k", "scenarios": 2}
    for name in "c.json", "who.csv", "history.csv":
        Path(name).chmod(0o600)
    pm.write_worksheet(pm.plan(open_pool, calibration="c.json", **quickly), "w.csv")
    pm.write_report(pm.match(pm.pairs("who.csv", id="id").pool), "r.html")
    pm.learn(pm.read_pool("history.csv", results="history.csv"), out="learnt.json")
    assert [mode(name) for name in ("w.csv", "r.html", "learnt.json")] == [0o600] * 3


@posix
def test_the_umask_holds_too(desk):
    os.umask(0o077)
    desk.run("match p.csv --out m.csv")
    assert mode("m.csv") == 0o600


@posix
@pytest.mark.parametrize("private", ["p.csv", "m.csv"])
def test_a_kept_copy_is_as_private_as_the_file_and_the_inputs(desk, private):
    desk.write("m.csv", "a,b\nann,di\n")
    Path(private).chmod(0o600)
    desk.run("match p.csv --out m.csv")
    assert mode("m.earlier-1.csv") == 0o600


@posix
@pytest.mark.parametrize("exists", [False, True])
def test_no_draft_is_wider_for_a_moment(desk, monkeypatch, exists):
    Path(desk.write("m.csv", "a,b\nann,di\n") if exists else "p.csv").chmod(0o600)
    modes, real = [], os.open

    def watched(name, *arguments, **keywords):
        descriptor = real(name, *arguments, **keywords)
        if os.fspath(name).endswith(".tmp"):
            modes.append(mode(name))
        return descriptor

    monkeypatch.setattr(os, "open", watched)
    desk.run("match p.csv --out m.csv")
    assert modes == [0o600] * (2 if exists else 1)


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid() != 0, reason="only root may chown")
def test_what_one_group_may_read_is_not_opened_to_another(desk):
    os.chown("p.csv", -1, 5678)
    Path("p.csv").chmod(0o640)
    Path("team").mkdir()
    os.chown("team", -1, 5678)
    Path("team").chmod(0o2770)
    for out in "m.csv", "team/m.csv":
        desk.run(f"match p.csv --out {out}")
    assert (mode("m.csv"), mode("team/m.csv")) == (0o600, 0o640)
