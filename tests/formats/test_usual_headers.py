"""Headers, words and ids as other programs and people write them."""

import io
import json
import random
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import yaml

import probematch as pm
from workloads.damage import damaged_bytes
from workloads.sheets import as_ods, as_xls, as_xlsx

SCORES = "Reviewer,Paper,Score\nann,P1,3\nann,P2,2\nbo,P2,1\n"


def answer(desk, command, **files):
    for name, text in files.items():
        desk.write(f"{name}.csv", text)
    run = desk.run(command, "--json")
    return " ".join(sorted("-".join(pair) for pair in run.json["pairs"])), run.err


@pytest.mark.parametrize(
    "people",
    [
        "Reviewer,Max reviews\nann,2",
        "id,Places\nann,2",
        "id,Min,Max\nann,1,2",
        "Reviewer ID,Name,Maximum\nann,Ann Lee,2",
        "email,quota\nann,2",
        "id,Status\nann,active\nP2,active\nbo,Dropped out",
    ],
)
def test_a_participants_table_under_usual_headers(desk, people):
    pairs, _ = answer(desk, "match p.csv --participants who.csv", p=SCORES, who=people)
    assert pairs == ("ann-P1" if "Status" in people else "ann-P1 ann-P2")


@pytest.mark.parametrize(
    ("people", "warning"),
    [
        ("id,Max distance\nann,2", "If it is the capacity"),
        ("id,Must bring\nann,a pen", "the column 'Must bring' is not used"),
        ("id,presence\ncy,0", "'cy' is in no pair"),
    ],
)
def test_what_is_harmless_changes_nothing_and_is_named(desk, people, warning):
    pairs, said = answer(desk, "match p.csv --participants who.csv", p=SCORES, who=people)
    assert (pairs, warning in said) == ("ann-P1 bo-P2", True)


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("Places", "Leeds"),
        ("Min", "30"),
        ("Status", "PhD"),
        ("Avoid", "P1"),
        ("capcity", "2"),
        ("Withdrawn", "3 May"),
    ],
)
def test_a_column_that_could_change_the_answer_is_refused_until_it_is_ignored(desk, column, cell):
    command = "match p.csv --participants who.csv"
    files = {"p": SCORES, "who": f"id,{column}\nann,{cell}"}
    assert answer(desk, f"{command} --ignore {column}", **files)[0] == "ann-P1 bo-P2"
    assert f"--ignore {column}" in desk.refused(command)


@pytest.mark.parametrize(
    ("people", "flags"),
    [
        ("id,Active\nann,yes\nbo,no", ""),
        ("id,Has withdrawn,Status\nann,,active\nbo,TRUE,", ""),
        ("Code,Room,presence\nann,Oak,1\nbo,Elm,0", ""),
        ("id,Name,presence\n17,ann,1\n18,bo,0", "--columns id=Name"),
        ("id,Status\nann,\nbo,away", "--values away=withdrawn"),
        ("id,Places\nann,one\nbo,nil", "--values one=1,nil=0"),
    ],
)
def test_ways_to_say_that_someone_is_out(desk, people, flags):
    command = f"match p.csv --participants who.csv {flags}"
    assert answer(desk, command, p=SCORES, who=people)[0] == "ann-P1"


@pytest.mark.parametrize(
    ("never", "flags"),
    [
        ("Work,Judged by\nP1,ann", ""),
        ("ann,P1", ""),
        ("a,b\nP1,ann", ""),
        ("P1,ann,-1\nP2,ann,0", "--values -1=yes,0=no"),
        ("Reviewer,Paper,Clash\nann,P1,yes\nann,P2,no", "--values yes=yes,no=no"),
    ],
)
def test_a_list_of_rules_is_read_by_its_ids(desk, never, flags):
    command = f"match p.csv --never no.csv {flags}"
    assert answer(desk, command, p=SCORES, no=never)[0] == "ann-P2"


@pytest.mark.parametrize(
    "column", ["Eligible 0 1 1", "Apart yes no maybe", "Notes never  ", "Status withdrawn ok "]
)
def test_verdicts_on_pairs_are_never_passed_over(desk, column):
    rows = zip(SCORES.splitlines(), column.split(" "), strict=True)
    desk.write("p.csv", "\n".join(map(",".join, rows)))
    assert "may be a rule" in desk.refused("match p.csv")


def test_the_numbers_of_a_list_of_rules_are_not_the_pairs(desk):
    files = {"p": "a,b\nx,y\nz,w", "no": "a,b,weight\nx,y,3"}
    assert answer(desk, "match p.csv --never no.csv", **files)[0] == "z-w"


def test_values_find_the_column_that_holds_their_words(desk):
    scores = "a,b,Fit\nx,y,Top\ny,z,Poor"
    assert answer(desk, "match p.csv --values Top=1,Poor=2", p=scores)[0] == "y-z"


def test_an_earlier_answer_is_read_by_its_ids(desk):
    kept = "Work,Judged by\nP2,ann"
    assert answer(desk, "match p.csv --keep k.csv", p=SCORES, k=kept)[0] == "ann-P2"


def test_words_and_headers_may_hold_commas_and_equals_signs(desk):
    desk.write("p.csv", 'a,b,"Fit (low=1, high=5)"\nx,y,"Poor, really"\ny,z,Top (5=best)\n')
    flags = "--columns", "a=a,weight=Fit (low=1, high=5),b=b"
    run = desk.run("match p.csv --json", *flags, "--values", "Poor, really=1,Top (5=best)=7")
    assert run.json["weight"] == 7


def test_xml_under_the_name_of_a_workbook_is_refused_as_such(desk):
    xml = '<?xml version="1.0"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>'
    assert "save it as CSV or plain xlsx" in desk.refused("match", desk.write("bids.xls", xml))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Paper ID,Reviewer Email,Bid\n1,r,Eager\n2,r,In a Pinch\n2,s,Not Willing", "r-1"),
        ("Reviewer,Paper,Bid\nr,x,5\nr,y,7", "r-y"),
        ("Reviewer,Paper,Score,Bid\nr,x,5,High\nr,y,7,Medium", "r-y"),
        ("member #,submission #,bid\n1,1,maybe\n1,2,yes", "1-2"),
        ("paper,email,preference\n1,r,\n2,r,-100\n3,r,4", "r-3"),
        ("paper,email,preference,notes\n1,r,20X,\n2,r,30Y,conflict\n3,r,4,fine", "r-1"),
        ("head,tail,label\nP1,r,Very High\nP2,r,High", "P1-r"),
        ("P1,r,Very High\nP2,r,High", "P1-r"),
        ("Paper ID,Reviewer Email,Bid\n1,r,5 - Eager\n2,r,4 - Willing", "r-1"),
        ("Student,Tutor,Project,Score\nr,T,x,1\nr,T,y,2\ns,U,y,4", "r-x s-y"),
        ("a,b,Conflict,COI\nx,y,Y,N\nz,w,N,N\nu,v,N,yes", "z-w"),
        ("a,b,weight\n1,2.0,2\n2,3.0,3", "2-3"),
        ("a,b\n1,2\n1.0,3", "1-2 1.0-3"),
    ],
)
def test_a_table_of_pairs_under_usual_headers(desk, text, expected):
    assert answer(desk, "match p.csv", p=text)[0] == expected


def test_a_role_that_another_determines_goes_with_the_matches(desk):
    desk.write("p.csv", "Student,Project,Supervisor\nr,x,T\nr,y,T\ns,y,T\nt,z,U\nt,y,T\n")
    desk.run("match p.csv --out m.csv --carry Supervisor")
    assert {row["b"]: row["b_Supervisor"] for row in desk.rows("m.csv")} == dict(
        zip("xyz", "TTU", strict=True)
    )


def test_ids_with_a_point_are_the_same_in_every_table(desk):
    files = {
        "p": "a,b,weight\n1,2,9\n3,4,1\n5,6,1\n3,5,9\n7,8,1",
        "who": "id,presence\n1.0,0\n",
        "more": "id,capacity\n1,1\n",
        "no": "a,b\n3.0,5\n",
        "done": "a,b,result\n1,2,pass\n3.0,4,pass\n5,6.0,pass\n3.0,5,pass\n7.0,8.0,fail",
    }
    command = "match p.csv --participants who.csv --participants more.csv --never no.csv"
    pairs, said = answer(desk, f"{command} --results done.csv", **files)
    warned = {line.split()[1] for line in said.splitlines() if "differ only by .0" in line}
    assert (pairs, len(warned)) == ("3-4 5-6", 4)


def test_a_summary_ends_with_what_was_read(desk):
    desk.write("p.csv", "Mentor,Mentee,Score,Notes\nr,x,1,hi\nr,y,2,\n")
    desk.write("who.csv", "Mentor,Max mentees,Phone\nr,2,0123\n")
    desk.write("no.csv", "a,b\nr,x\nr,q\n")
    assert desk.run("match p.csv --participants who.csv --never no.csv").words.endswith(
        "Read p.csv as a list of pairs: 2 pairs among 1 mentor and 2 mentees, of which 1 may never "
        "be matched. Columns used: Mentor "
        "and Mentee (the pair), Score (weight). Not used: Notes. Read who.csv as participants: 1 "
        "row. Columns used: Mentor (id), Max mentees (capacity). Not copied: Phone. Read no.csv "
        "as pairs that are never matched: 2 rows, of which 1 is in the pool."
    )


def with_last_cell(write):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "b", "weight", "result"])
        sheet.write_row(1, 0, ["x", "y"])
        write(sheet)
    Path("w.xlsx").write_bytes(packed.getvalue())


def test_a_formula_counts_only_if_it_was_calculated(desk):
    with_last_cell(lambda sheet: sheet.write_formula(1, 2, "=5+5"))
    assert "has not been calculated" in desk.refused("match w.xlsx")
    with_last_cell(lambda sheet: sheet.write_formula(1, 2, "=5+5", value=10))
    assert desk.run("match w.xlsx --json").json["weight"] == 10


def test_an_unticked_checkbox_is_asked_about(desk):
    desk.write("p.csv", "a,b\nx,y\n")
    with_last_cell(lambda sheet: sheet.insert_checkbox(1, 3, False))
    assert "does an unticked checkbox mean" in desk.refused("match p.csv --results w.xlsx")
    with_last_cell(lambda sheet: sheet.insert_checkbox(1, 3, True))
    assert desk.run("match p.csv --results w.xlsx --json").json["size"] == 1
    with_last_cell(lambda sheet: sheet.write_boolean(1, 3, False))
    run = desk.run("match p.csv --results w.xlsx --json")
    assert (run.json["size"], "FALSE counts as failed" in run.err) == (0, True)


@pytest.mark.slow
@pytest.mark.parametrize("write", [as_xls, as_ods])
def test_other_workbooks_serve_as_every_table_and_are_never_written(desk, write):
    Path("p").write_bytes(write([["a", "b", "p"], [7, "007", 0.5], [8, 9, 0.5], [5, 6, 0.5]]))
    Path("r").write_bytes(write([["a", "b", "result", "note"], [7, "007", "accepted", "fine"]]))
    assert desk.run("plan p --results r --total 1 --out w.xlsx").status == 0
    rows = list(openpyxl.load_workbook("w.xlsx").active.values)
    assert (rows[1][:4], len(rows)) == (("7", "007", "accepted", "fine"), 3)
    assert "cannot be written" in desk.refused("plan p --total 1 --out w.ods")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ('office:value-type="string" calcext:value-type="error"', "'weight' holds an error"),
        ('office:value-type="float" office:value="1" table:number-rows-spanned="2"', "are merged"),
    ],
)
def test_an_ods_cell_that_would_pass_for_empty_is_refused(desk, cell, cause):
    one = '<table:table-cell office:value-type="float" office:value="1"/>'
    row = f"<table:table-row>{one * 2}<table:table-cell {cell}/></table:table-row>"
    Path("p.ods").write_bytes(as_ods([["a", "b", "weight"]], row))
    assert cause in desk.refused("match p.ods")


def test_a_sheet_under_a_usual_header_wins_over_one_under_a_new_one(desk):
    sheets = [["member", "course"], ["r", "x"]], [["a", "b"], ["u", "v"]]
    Path("w.xlsx").write_bytes(as_xlsx(*sheets))
    assert pm.read_pool("w.xlsx").pairs == [("u", "v")]


def random_exchange(rng):
    donors = {
        f"d{i}": {
            "recipients": [i] * (i < 5),
            "matches": [
                {"recipient_id": j, "score": rng.randint(1, 9)}
                for j in range(5)
                if j != i and rng.random() < 0.6
            ],
        }
        for i in range(7)
    }
    return {"schema": 1, "donors": donors, "recipients": {i: {"pra": i / 8} for i in range(5)}}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_yaml_gives_the_exchange_of_the_same_json(desk, seed):
    tree = random_exchange(random.Random(seed))
    desk.write("e.yaml", yaml.safe_dump(tree, default_flow_style=bool(seed % 2)))
    text = json.dumps(tree).replace("recipient_id", "recipient").replace('"donors"', '"data"')
    desk.write("e.json", text.replace('"recipients": [', '"sources": ['))
    ours, known = pm.read_pool("e.yaml"), pm.read_pool("e.json")
    assert (ours.ids, ours.pairs, list(ours.weight)) == (known.ids, known.pairs, list(known.weight))
    for turn in range(30):
        Path("d.yml").write_bytes(damaged_bytes(Path("e.yaml").read_bytes(), random.Random(turn)))
        assert desk.run("match d.yml --max-cycle 2").status in (0, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "donors:\n  1:\n    matches:\n    - recipient_id: 2\n      score: high\n",
            "at donors.1.matches.0.score, the value 'high'",
        ),
        ("donors: {1: [}\n", "line 1, column 14"),
        ("x: &a [1]\ndonors: *a\n", "an alias stands for a value on line 2"),
        ("donors: {1: {}, 1: {}}", "the key '1' occurs twice"),
        ("donors: {[1]: 2}", "is not text"),
        ("donors: {}\n---\ndonors: {}", "a single document"),
        ("[" * 10**5, "nesting"),
        ("schema: 2\n", "the schema '2' is unknown"),
    ],
    ids=lambda text: text[:12],
)
def test_bad_yaml_is_refused_with_its_place(desk, text, cause):
    assert cause in desk.refused("match", desk.write("e.yaml", text))


def test_an_input_file_may_have_its_ndds_joined_on(desk):
    arcs, donors = "2 1\n0 1 1\n-1 -1 -1\n", "1 1\n0 0 1\n-1 -1 -1\n"
    desk.write("e.input", arcs + donors)
    assert pm.match(pm.read_pool("e.input")).chains == [[("N0", "0"), ("0", "1")]]
    desk.write("e.ndds", donors)
    with pytest.warns(pm.ProbematchWarning, match="e.ndds is not used"):
        assert len(pm.read_pool("e.input").pairs) == 2
