"""The rules as people write them, through the command line."""

import re
import shlex

import pandas as pd
import pytest

import probematch as pm

PAIRS = (
    "Mentor,Mentee,Score,probability\nM03,E07,4,0.5\nM03,E12,6,0.5\nM05,E01,2,0.5\nM05,E12,1,0.5\n"
)
ARCS = "donor,donor_of,recipient,rule\nN,,A,\nDA,A,B,{}\nDA,A,C,\nDC,C,B,\n"


def pairs_of(run):
    return sorted(map(tuple, run.json["pairs"]))


@pytest.mark.parametrize(
    ("header", "cell", "is_forbidden"),
    [
        *(("Conflict", cell, True) for cell in ("yes", "x", "1", "1.0", "TRUE", "same lab 2019")),
        *(("conflict", cell, False) for cell in ("", "no", "None", "FALSE", "0", "0.0")),
        ("Conflict of interest", "advisor", True),
        ("rule", "Never", True),
    ],
)
def test_a_column_forbids_a_pair(desk, header, cell, is_forbidden):
    run = desk.run(
        "match --json", desk.write("p.csv", f"a,b,weight,{header}\nx,y,9,{cell}\nx,z,1,\n")
    )
    assert (run.json["weight"], run.err) == (1 if is_forbidden else 9, "")


@pytest.mark.parametrize(
    ("pairs", "people", "column"),
    [
        ("conflict\nx,y,1\nx,z,3", "", "conflict"),
        ("rule\nx,y,Art. 7\nx,z,", "", "rule"),
        ("rank\nx,y,Professor\nx,z,1", "", "rank"),
        ("rank\nx,y,0\nx,z,1", "", "rank"),
        ("note\nx,y,\nx,z,", "minimum\nx,B+\ny,\nz,", "minimum"),
        ("note\nx,y,\nx,z,", "within\nx,5 miles\ny,\nz,", "within"),
    ],
)
def test_a_column_that_does_not_fit_is_refused_until_it_is_ignored(desk, pairs, people, column):
    command = f"match {desk.write('p.csv', f'a,b,{pairs}')} --json"
    if people:
        command += f" --participants {desk.write('q.csv', f'id,{people}')}"
    assert re.search(f"line .*{column}", desk.refused(command))
    run = desk.run(command, "--ignore", column)
    assert (run.json["size"], run.json["edges"], "rank_sum" in run.json) == (1, 2, False)


@pytest.mark.parametrize(
    ("pairs", "people", "cause"),
    [
        ("x,y,never\nx,z,nevr", "", "line 3: 'nevr' under 'rule' is not understood"),
        ("x,y,never\ny,x,must", "", "lines 2 and 3: one pair is both must and never"),
        ("x,y,\nx,z,", "y,G\nz,H\nG,", "line 3: 'H' under 'within' is the id of no row"),
        ("x,y,\nx,z,", "y,z\nz,", "line 2: 'z' is in a pair"),
        ("x,y,\nx,z,", "y,G\nG,H\nH,G", "lines 3 and 4: 'G' is within itself"),
        ("x,y,\nx,z,", "x,G\ny,G\nG,", "members must be on one side"),
        ("x,y,\nx,z,\ny,z,", "y,G\nG,", "must join one side to the other"),
    ],
)
def test_rules_that_make_no_sense_are_refused(desk, pairs, people, cause):
    desk.write("p.csv", f"a,b,rule\n{pairs}\n")
    more = ["--participants", desk.write("q.csv", f"id,within\n{people}\n")] if people else []
    assert cause in desk.refused("match p.csv", *more)


def test_tables_of_never_and_must_pairs(desk):
    desk.write("p.csv", PAIRS)
    assert desk.run("match p.csv --out last.csv").status == 0
    desk.write("none.csv", "Mentee,Mentor\nE12,M05\nE99,M03\n")
    run = desk.run("match p.csv --never last.csv --never none.csv --json")
    assert (pairs_of(run), run.err) == ([("M03", "E07")], "")
    assert [each["path"] for each in run.json["run"]["inputs"]["never"]] == ["last.csv", "none.csv"]
    assert "line 3: 'M03' and 'E99' must be matched, but are not" in desk.refused(
        "match p.csv --must none.csv"
    )
    assert "both must and never" in desk.refused("match p.csv --must last.csv --never last.csv")
    assert "is an input" in desk.refused("match p.csv --never last.csv --out last.csv")
    assert (
        "'e07' / 'E07'"
        in desk.run("match p.csv --never", desk.write("n.csv", "a,b\nM03,e07\n")).err
    )


def test_a_must_pair_needs_no_test_but_may_not_have_failed(desk):
    desk.write("p.csv", PAIRS)
    desk.write("m.csv", "a,b\nM03,E07\n")
    plan = desk.run("plan p.csv --must m.csv --budget 2 --out w.csv")
    assert {(row["a"], row["b"]) for row in desk.rows("w.csv")} == {("M05", "E01"), ("M05", "E12")}
    suggested = next(line for line in plan.out.splitlines() if "probematch match" in line)
    assert pairs_of(desk.run("", *shlex.split(suggested)[1:], "--json")) == [("M03", "E07")]
    desk.write("r.csv", "a,b,result\nM03,E07,failed\n")
    assert "but failed the test" in desk.refused("match p.csv --must m.csv --results r.csv")


def test_participants_merge_by_id(desk):
    desk.write("p.csv", "student,project,weight\ns1,P1,3\ns2,P2,2\ns2,P3,1\n")
    desk.write("a.csv", "id,Supervisor,capacity\nP1,Voss,1\nP2,Voss,\nP3,,\nP4,Voss,\n")
    desk.write("b.csv", "Name;capacity;presence\nVoss;1;1,0\nP1;1,0;\ns1;;\ns2;;\n")
    command = "match p.csv --participants a.csv --participants b.csv --columns within=Supervisor"
    run = desk.run(command, "--json")
    assert (pairs_of(run), run.json["unmatched"]) == ([("s1", "P1"), ("s2", "P3")], ["P2", "P4"])
    assert run.json["places_left"] == {"P2": 1, "P4": 1}
    options, inputs = run.json["run"]["options"], run.json["run"]["inputs"]
    assert (options["participants"], options["more_participants"]) == ("a.csv", ["b.csv"])
    assert (inputs["participants"]["path"], inputs["more_participants"][0]["path"]) == (
        "a.csv",
        "b.csv",
    )
    assert "Both students are placed. Of the 4 projects, 2 are used." in desk.run(command).words
    desk.write("b.csv", "id,capacity\nVoss,1\nP1,2\n")
    assert "a.csv, line 2 and b.csv, line 3: 'capacity' is both '1' and '2'" in desk.refused(
        command
    )


def test_a_shortage_is_told_in_the_users_nouns_and_exits_3(desk):
    bids = "".join(f"r{r},p{p}\n" for r in range(4) for p in range(5))
    desk.write("p.csv", "Reviewer,Paper\n" + bids)
    loads = [*(f"r{r},,3\n" for r in range(4)), *(f"p{p},3,3\n" for p in range(5))]
    desk.write("q.csv", "id,minimum,capacity\n" + "".join(loads))
    text = desk.refused("match p.csv --participants q.csv --out m.csv", status=3)
    assert re.search("These 5 papers .* need 15 matches, but only 4 reviewers .* 12 places", text)
    assert "The least change is 3 places" in text
    forecast = desk.run("evaluate p.csv --participants q.csv --probability 0.9 --json").json
    assert forecast["minimums_met"]["mean"] == 0
    probe = desk.run("probe p.csv --participants q.csv --out w.csv --json").json
    assert probe["short"] == [f"p{p}" for p in range(5)]


@pytest.mark.parametrize(
    ("options", "profile"),
    [("", [2, 0, 1]), ("--objective greedy", [2, 0, 1]), ("--objective generous", [0, 3, 0])],
)
def test_ranks(desk, options, profile):
    desk.write("p.csv", "Student,Project,Rank\nx,A,1\nx,B,2\ny,B,1\ny,C,2\nz,A,2\nz,C,3\n")
    run = desk.run(f"match p.csv --json --out m.csv {options}")
    assert (run.json["profile"], run.err) == (profile, "")
    assert sum(int(row["rank"]) for row in desk.rows("m.csv")) == run.json["rank_sum"]


def test_the_hint_for_a_column_of_ranks_gives_first_choices(desk):
    desk.write("p.csv", "Student,Project,Pick\nx,A,1\nx,B,2\n")
    assert "in which 1 is best, --columns rank=Pick" in desk.refused("match p.csv")
    assert pairs_of(desk.run("match p.csv --columns rank=Pick --json")) == [("x", "A")]
    desk.write("p.csv", "Student,Project,Rank\nx,A,1\nx,B,2\n")
    assert "If 1 is best" in desk.run("match p.csv --columns weight=Rank").err


def test_tied_items_of_a_preflib_ranking_share_a_rank(desk):
    desk.write("p.toi", "# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 3\n3: {1,2},3\n")
    assert desk.run("match p.toi --json").json["profile"] == [2, 1]


@pytest.mark.parametrize("column", ["bid", "weight"])
def test_values_give_words_their_numbers(desk, column):
    desk.write("p.csv", f"a,b,{column}\nx,y,Very high\nx,z,HIGH\nx,w,low\n")
    assert (
        desk.run("match p.csv --json --values", "High=2.5,Low=1,very high=never").json["weight"]
        == 2.5
    )
    assert "Give a number, or one of never" in desk.refused("match p.csv --values High=lots")


def test_keep_moves_only_those_who_must_move(desk):
    desk.write("p.csv", PAIRS + "M09,E07,1,0.5\n")
    desk.write("old.csv", "a,b\nM03,E07\nM05,E12\nM08,E01\n")
    desk.write("r.csv", "a,b,result\nM03,E12,passed\nM05,E01,passed\nM05,E12,failed\n")
    command = "match p.csv --keep old.csv --results r.csv"
    changes = desk.run(command, "--json").json["changes"]
    assert changes == {"added": [["M05", "E01"]], "removed": [["M05", "E12"], ["M08", "E01"]]}
    assert "Added M05 E01" in desk.run(command).words
    assert "is an input" in desk.refused(command, "--out", "old.csv")


def test_an_exchange_takes_rules_and_keeps_its_earlier_answer(desk):
    desk.write("x.csv", ARCS.format("must"))
    assert desk.run("match x.csv --max-chain 3 --out old.csv --json").json["chains"] == [
        [["N", "A"], ["DA", "B"]]
    ]
    desk.write("x.csv", ARCS.format(""))
    assert desk.run("match x.csv --max-chain 3 --keep old.csv --json").json["transplants"] == 2
    desk.write("x.csv", ARCS.format("never"))
    changes = desk.run("match x.csv --max-chain 3 --keep old.csv --json").json["changes"]
    assert changes == {"added": [["DA", "C"], ["DC", "B"]], "removed": [["DA", "B"]]}
    assert "must go ahead" in desk.refused(
        "match x.csv --must", desk.write("m.csv", "donor,recipient\nDC,B\n"), status=3
    )
    assert "Ask for a recipient" in desk.refused("explain x.csv DA")


def test_explain_in_words_and_in_json(desk):
    desk.write("p.csv", PAIRS.replace("M05,E12,1,0.5\n", ""))
    words = desk.run("explain p.csv E07").words
    assert "M03 had one place, and it went to E12, who scored 6 against E07's 4." in words
    assert "Giving it to E07 would leave E12 without a mentor" in words
    told = desk.run("explain p.csv E07 --json --report r.html --out o.csv").json
    [option] = told["options"]
    assert (told["id"], told["partners"], desk.rows("o.csv")[0]["displaced"]) == ("E07", [], "E12")
    assert [option[key] for key in ("partner", "state", "size", "weight", "displaced")] == [
        "M03",
        "possible",
        2,
        6,
        ["E12"],
    ]
    assert not re.search(r"\d", told["message"])
    assert "such as 'E07'" in desk.refused("explain p.csv e07")
    assert desk.run("match p.csv --report m.html").status == 0
    page = desk.snapshot()[next(path for path in desk.snapshot() if path.name == "m.html")].decode()
    assert told["reason"] in page
    rivalry = "Giving it to E07 would leave E12 without a mentor"
    assert rivalry in desk.run("explain p.csv E07").words
    assert rivalry not in page


@pytest.mark.parametrize("name", ["w.csv", "w.xlsx"])
def test_a_worksheet_shows_names_after_its_own_columns_in_every_round(desk, name):
    desk.write("p.csv", PAIRS)
    desk.write("q.csv", "id,Name,Team\nM03,=Ada,x\nM05,Bo,y\nE07,Cy,\nE12,Di,\nE01,Ed,\n")
    command = f"plan p.csv --participants q.csv --total 1 --carry Team --out {name}"
    assert "No test for 2 mentees: E01 (Ed) and E07 (Cy)." in desk.run(command).words
    assert desk.run(command, "--results", name).status == 0
    sheet = pd.read_csv(name) if name == "w.csv" else pd.read_excel(name, engine="openpyxl")
    assert list(sheet) == [*"a b probability weight round result a_Name a_Team b_Name".split()]
    assert sheet["a_Name"][0] == ("'=Ada" if name == "w.csv" else "=Ada")
    assert sheet["b_Name"].notna().all()


def test_frames_take_the_same_rules():
    pairs = pd.DataFrame({"a": ["x", "x", "x"], "b": ["p", "q", "r"], "weight": ["hi", "lo", "lo"]})
    people = [
        pd.DataFrame({"id": ["x"], "capacity": [2]}),
        pd.DataFrame({"id": list("xpqr"), "minimum": [0, 0, 0, 1]}),
    ]
    pool = pm.Pool.from_frame(
        pairs, participants=people, never=pairs[:1], values={"hi": 5, "lo": 0}
    )
    assert pm.match(pool).pairs == [("x", "r")]


def test_a_graph_from_a_table_keeps_its_rules(desk):
    graph = pm.read_graph(desk.write("p.csv", "a,b,weight,rule\nx,y,9,never\nx,z,1,must\nx,w,5,\n"))
    assert pm.match(graph).pairs == [("x", "z")]


@pytest.mark.parametrize(
    ("bids", "people", "options", "expected"),
    [
        ("00038-00000007.soi", "glasgow", [], {"size": 51, "rank_sum": 111}),
        ("00038-00000007.soi", None, [], {"size": 51, "rank_sum": 75}),
        ("00038-00000007.soi", "glasgow", ["--objective", "greedy"], {"profile": [26, 7, 4, 6, 8]}),
        (
            "00038-00000007.soi",
            "glasgow",
            ["--objective", "generous"],
            {"profile": [15, 18, 9, 6, 3]},
        ),
        (
            "00039-00000001.cat",
            "00039-00000001",
            ["--values", "No=0"],
            {"size": 162, "weight": 231},
        ),
        (
            "00037-00000002.cat",
            "00037-00000002",
            ["--values", "No=0,No answer=0"],
            {"size": 1326, "weight": 1700},
        ),
    ],
)
def test_real_allocations(desk, public_data, bids, people, options, expected):
    more = ["--participants", public_data / f"derived/{people}.people.csv"] if people else []
    found = desk.run("match --json", public_data / "public/bids" / bids, *more, *options).json
    assert {key: found[key] for key in expected} == expected


def test_the_advice_raises_no_capacity_that_moving_a_pair_spares(desk):
    desk.write("p.csv", "Student,Project,Rank\nA,P,1\nA,R,2\nB,Q,1\nB,R,2\nC,Q,1\nC,S,2\n")
    desk.write("who.csv", "id,minimum\nQ,2\n")
    said = desk.refused("match p.csv --participants who.csv", status=3)
    assert said.endswith("Or raise the capacity of 'Q' to 2.\n")


def test_explain_tells_the_sides_apart_and_passes_on_a_name(desk):
    desk.write("p.csv", "Reviewer,Paper,Score\n1,1,1\n1,2,5\n2,1,5\n")
    desk.write("who.csv", "Paper,Title\n1,Tides\n2,Bees\n")
    said = desk.run("explain p.csv --participants who.csv --sides two", "1 (a)").words
    assert "1 (b) had one place, and it went to 2 (a)" in said
    assert "You are matched with Bees." in said
