"""`init` on raw tables. What it proposes must read them rightly, and no doubt may run unseen."""

import random
import tomllib
from pathlib import Path

import pytest
import tomlkit

import probematch as pm
from workloads.sheets import as_xlsx

pytestmark = pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")

SCORES = "Reviewer,Paper,Score\nann,P1,3\nann,P2,2\nbo,P2,1\nbo,P3,4\n"
MENTORS = """Timestamp,Email Address,Which topics can you mentor on?,Team
13/09/2026 10:00:00,ann@example.org,"Law, Plans, and budgets",Ops
14/09/2026 10:00:00,bo@example.org,"Plans, and budgets",Sales
15/09/2026 10:00:00,cy@example.org,"Art, Law",Sales
16/09/2026 10:00:00,di@example.org,Art,Ops
01/09/2026 10:00:00,ann@example.org,Art,Sales
"""
MENTEES = """Email Address,Which topics would you like help with?,Team
eve@example.org,"Plans, and budgets, Art",Ops
fay@example.org,"Law, Art",Sales
"""


def proposed(desk, **files):
    names = [desk.write(f"{name}.csv", text) for name, text in files.items()]
    assert desk.run("init", *names).status == 0
    return tomllib.loads(Path("probematch.toml").read_text())


def matched(desk, file="probematch.toml"):
    return {frozenset(pair) for pair in desk.run("match --json", file).json["pairs"]}


def pairs(text):
    return {frozenset(pair.split("-")) for pair in text.split()}


def settle():
    lines = Path("probematch.toml").read_text().splitlines()
    Path("probematch.toml").write_text("\n".join(x for x in lines if not x.startswith("doubt_")))


@pytest.mark.parametrize("seed", range(4))
def test_tables_in_any_order_give_the_answer_that_flags_give(desk, seed):
    files = {
        "scores": SCORES,
        "limits": "Who,Max reviews\nann,2\nbo,2\n",
        "never": "a,b\nP3,bo\n",
    }
    programme = proposed(desk, **dict(random.Random(seed).sample(list(files.items()), 3)))
    assert programme["sides"] == ["reviewer", "paper"]
    assert matched(desk) == pairs("ann-P1 ann-P2")
    flags = desk.run("match scores.csv --participants limits.csv --never never.csv --json")
    assert matched(desk) == set(map(frozenset, flags.json["pairs"]))


def test_two_forms_are_two_sides_and_their_examples_run(desk):
    late = MENTEES.splitlines()[0] + "\ngus@example.org,Law,Ops\n"
    programme = proposed(desk, mentors=MENTORS, mentees=MENTEES, late=late)
    mentors, mentees = programme["people"]
    assert (programme["sides"], mentees["file"]) == (
        ["mentor", "mentee"],
        ["mentees.csv", "late.csv"],
    )
    assert mentors["columns"]["topics"]["options"] == ["Plans, and budgets"]
    assert mentors["columns"]["submitted"]["format"] == "%d/%m/%Y %H:%M:%S"
    assert desk.run("match probematch.toml --json").json["edges"] == 12
    text = Path("probematch.toml").read_text()
    desk.write("probematch.toml", text.replace("# require", "require").replace("# col", "col"))
    # Across teams, with one point for the pair and one for each topic in common.
    assert desk.run("match probematch.toml --json").json["weight"] == 6


def test_every_sheet_counts_and_a_column_of_other_rows_makes_groups(desk):
    projects = [["Project", "Supervisor", "Places"], ["x", "T", 2], ["y", "T", 1], ["z", "U", 1]]
    Path("w.xlsx").write_bytes(as_xlsx(projects, [["Supervisor", "Max load"], ["T", 1], ["U", 1]]))
    desk.write("c.csv", "Student,Choice 1,Choice 2\nr,x,y\ns,y,z\n")
    programme = tomllib.loads(pm.init(["w.xlsx", "c.csv"], out="probematch.toml"))
    assert programme["people"][0]["columns"]["within"] == "Supervisor"
    assert matched(desk) == pairs("r-x s-z")


def test_a_form_gives_people_and_pairs(desk):
    form = 'Email,Name,Whom would you like to meet?\nr@x,Ru,"Oak, Elm"\ns@x,Su,Oak\n'
    proposed(desk, candidates=form, employers="Employer,Town\nOak,Ayr\nElm,Ely\n")
    assert matched(desk) == pairs("r@x-Elm s@x-Oak")


def test_a_worksheet_beside_the_pairs_is_the_results(desk):
    proposed(desk, done="a,b,round,result\nann,P2,1,passed\nann,P1,1,failed\n", scores=SCORES)
    assert matched(desk) == pairs("ann-P2")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("a,b,w,Do not match\nx,y,2,yes\ny,z,1,no\n", '`conflict = "Do not match"`'),
        (",x,y\nr,1,2\ns,2,1\n", "`rank = {}` under `matrix`"),
        ("x,y,0.5\ny,z,0.25\n", "no header"),
        ('a,b,"Fit\n[match]"\nx,y,2\ny,z,1\n', "is not used"),
    ],
)
def test_a_doubt_is_a_comment_and_is_refused_until_it_is_settled(desk, text, doubt):
    assert "match" not in proposed(desk, t=text)
    assert doubt in " ".join(Path("probematch.toml").read_text().replace("\n#", "").split())
    assert "settle this doubt, then delete the line" in desk.refused("match probematch.toml")
    settle()
    assert matched(desk)


def test_paths_are_from_the_programme_file_which_is_never_replaced(desk):
    desk.write("p.csv", SCORES)
    Path("job").mkdir()
    run = desk.run("init p.csv --out job/p.toml")
    assert run.out.strip() == Path("job/p.toml").read_text().strip()
    assert matched(desk, "job/p.toml") == pairs("ann-P1 bo-P3")
    assert "would be lost" in desk.refused("init p.csv --out job/p.toml")
    assert "would be lost" in desk.refused("init p.csv --out p.csv")


def comments():
    return " ".join(Path("probematch.toml").read_text().replace("\n#", "").split())


@pytest.mark.parametrize(
    ("text", "doubt", "answer"),
    [
        ("Pupil,Art,Law,Tea\nr,1,2,3\ns,3,1,2\nt,2,3,1\n", "ranks", "r-Art s-Law t-Tea"),
        (",x,y\nr,1,2\ns,2,1\nTotal,3,3\n", "`skip`", "r-x s-y"),
        ("Name,Mark,0,1,2\nr,1,Art,Law,Tea\ns,2,Law,Art,Tea\n", "as choices", "r-Art s-Law"),
        ("r,Art,Law,2\ns,Law,Tea,1\nt,Tea,Art,3\n", "column 4", "r-Art s-Law t-Tea"),
        ("r,Yes,No,No\ns,No,Yes,No\n", "to be matched with", "r-1 s-2"),
        ("Jo,Ash,red\nJo,Elm,red\nAl,Oak,red\nEd,Fir,tan\n", "no header", None),
        ("Jo,Ash\nAl,Oak\n", "nothing shows", None),
        ("Name,Town\nr,Ayr\ns,Ely\nt,Ely\nu,Ayr\nr,Rye\n", "two rows have one id", None),
        ("Name,Age,Noise\nr,20,1\ns,31,4\n", "facts about each", "r-s"),
        ("Name,Role\nr,Mentor\ns,Mentee\nt,Both\n", "`only = ", None),
    ],
)
def test_thin_evidence_gives_the_likelier_reading_and_a_doubt(desk, text, doubt, answer):
    proposed(desk, t=text)
    assert doubt in comments()
    assert "settle this doubt" in desk.refused("match probematch.toml")
    if answer:
        settle()
        assert matched(desk) == pairs(answer)


def test_a_row_that_groups_the_headers_and_dates_with_month_names(desk):
    rows = ["About you,,,Answers", "Timestamp,Email,Name,Team", "2 Oct 2026,r@x.org,R,Red"]
    rows += ["30 Sep 2026,r@x.org,R,Tan", "1 Oct 2026,s@x.org,S,Red", "1 Oct 2026,t@x.org,T,Tan"]
    (block,) = proposed(desk, t="\n".join(rows))["people"]
    assert (block["header"], block["columns"]["id"]) == (2, "Email")
    assert block["columns"]["submitted"]["format"] == "%d %b %Y"


def test_two_names_together_are_the_id(desk):
    proposed(desk, t="Given name,Family name\nJo,Ash\nJo,Elm\n")
    assert matched(desk) == {frozenset(("Jo Ash", "Jo Elm"))}


def test_a_list_on_one_side_is_a_list_on_the_other(desk):
    mentees = "id,Wants\n1,Art; Law\n2,Law; Tea\n3,Tea; Art\n"
    programme = proposed(desk, mentees=mentees, mentors="id,Offers\n1,Art\n2,Go; Law\n")
    assert programme["sides"] == ["mentee", "mentor"]
    assert programme["people"][1]["columns"]["offers"] == {"from": "Offers", "list": ";"}


TEACHERS = "Email,Area,Years\n" + "".join(f"t{i}@x.org,North,1{i}0\n" for i in range(3))
LEARNERS = "Email,Town\n" + "".join(f"l{i}@x.org,Bath\n" for i in range(3))


def candidates(file="probematch.toml"):
    pool = pm.read_pool(file)
    return set(map(frozenset, pool.name(~pool.never)))


@pytest.mark.parametrize("header", ["Teacher,Learner", "Helper,Helped", "Who,Not with"])
@pytest.mark.parametrize("rows", ["00 11", "00 11 22", "00 01 12 22", "00 10 21"])
def test_a_list_of_pairs_is_told_by_its_ids_under_any_headers(desk, header, rows):
    listed = [f"t{i}@x.org,l{j}@x.org" for i, j in rows.split()]
    proposed(desk, never="\n".join([header, *listed]), teachers=TEACHERS, learners=LEARNERS)
    every = {frozenset([f"t{i}@x.org", f"l{j}@x.org"]) for i in range(3) for j in range(3)}
    assert candidates() == every - {frozenset(row.split(",")) for row in listed}


def test_lists_of_pairs_with_one_header_keep_their_own_rules(desk):
    never, must = (f"Helper,Helped\nt0@x.org,l{j}@x.org\nt1@x.org,l{j + 1}@x.org\n" for j in (0, 1))
    proposed(desk, teachers=TEACHERS, learners=LEARNERS, never=never, must=must)
    assert matched(desk) == pairs("t0@x.org-l1@x.org t1@x.org-l2@x.org t2@x.org-l0@x.org")


def test_a_list_of_pairs_within_one_roster_makes_no_sides(desk):
    never = "Who,Not with\nt0@x.org,t1@x.org\nt2@x.org,t0@x.org\n"
    assert "sides" not in proposed(desk, roster=TEACHERS, never=never)
    assert candidates() == pairs("t1@x.org-t2@x.org")


@pytest.mark.parametrize("header", ["Teacher,Learner", "Mentor,Mentee"])
def test_a_few_pairs_may_be_forbidden_ones(desk, header):
    earlier = f"{header}\nt0@x.org,l0@x.org\nt1@x.org,l1@x.org\n"
    proposed(desk, teachers=TEACHERS, learners=LEARNERS, autumn=earlier)
    assert desk.run("match probematch.toml").status == 2
    settle()
    assert len(candidates()) == 2
    follow_advice("autumn.csv", {"rule": {"value": "never"}})
    assert len(candidates()) == 7


def test_a_column_that_names_the_other_side_leaves_a_roster_a_roster(desk):
    learners = "Email,Manager,Town\n" + "".join(f"l{i}@x.org,t{i}@x.org,Bath\n" for i in range(3))
    never = "Helper,Helped\nt0@x.org,l1@x.org\nt1@x.org,l2@x.org\n"
    programme = proposed(desk, learners=learners, teachers=TEACHERS, never=never)
    assert [block["file"] for block in programme["people"]] == ["learners.csv", "teachers.csv"]


PEN_FRIENDS = "Email,Your name,Town\n" + "".join(
    f"{name.lower()}@x.org,{name} Lee,Bath\n" for name in ("Ann", "Bo", "Cy", "Di", "Eve")
)


def follow_advice(file, column):
    document = tomlkit.parse(Path("probematch.toml").read_text())
    (block,) = (x for x in (*document["people"], *document.get("pairs", ())) if x["file"] == file)
    block["columns"].update(column)
    Path("probematch.toml").write_text(tomlkit.dumps(document))


@pytest.mark.parametrize("seed", range(4))
def test_side_lists_may_go_by_names_where_the_ids_are_addresses(desk, seed):
    files = {
        "form": PEN_FRIENDS,
        "gone": "Name,Date left\nEve Lee,2027-01-04\n",
        "apart": "Person,Not with,Reason\nAnn Lee,Bo Lee,cousins\nCy Lee,Ann Lee,fell out\n",
    }
    proposed(desk, **dict(random.Random(seed).sample(list(files.items()), 3)))
    text = Path("probematch.toml").read_text()
    assert text.count("doubt_") == 2
    follow_advice("gone.csv", {"status": {"value": "withdrawn"}})
    follow_advice("apart.csv", {"rule": {"value": "never"}})
    settle()
    assert matched(desk) == pairs("ann@x.org-di@x.org bo@x.org-cy@x.org")


def test_a_list_of_leavers_is_not_the_second_side(desk):
    gone = "Email,Why\nt1@x.org,moved\n"
    programme = proposed(desk, teachers=TEACHERS, gone=gone, learners=LEARNERS)
    assert [block["side"] for block in programme["people"]] == ["teacher", "teacher", "learner"]


def test_lists_with_no_id_in_common_keep_their_ends(desk):
    must, never = "Helper,Helped\nt0@x.org,l0@x.org\n", "Helped,Helper\nl1@x.org,t1@x.org\n"
    programme = proposed(desk, teachers=TEACHERS, learners=LEARNERS, must=must, never=never)
    assert [block["columns"]["teacher"] for block in programme["pairs"]] == ["Helper", "Helper"]
    assert matched(desk) == pairs("t0@x.org-l0@x.org t1@x.org-l2@x.org t2@x.org-l1@x.org")


def test_numbered_rows_are_known_by_their_headers(desk):
    programme = proposed(
        desk,
        objections="Reg No,Game No,Why\n41,1,son plays\n42,2,own club\n",
        games="Game No,Home\n1,Elland\n2,Elland\n3,Denby\n",
        referees="Reg No,Name\n41,Ann\n42,Bo\n43,Cy\n",
    )
    assert [block["columns"]["id"] for block in programme["people"]] == ["Game No", "Reg No"]
    assert [block["file"] for block in programme["pairs"]] == ["objections.csv"]


def test_a_count_of_the_rows_is_no_id_beside_a_name(desk):
    programme = proposed(desk, roster="Serial No,Name\n1,Ann\n2,Bo\n3,Cy\n")
    assert programme["people"][0]["columns"]["id"] == "Name"
