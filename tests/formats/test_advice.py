"""Every message that names an option is provoked, and then obeyed."""

import ast
import inspect
import json
import re
import shlex
from dataclasses import dataclass, field
from pathlib import Path

import pytest

import probematch as pm
from probematch._model import size_limits
from probematch._model.messages import Setting
from probematch._solvers.exchange import recourse
from probematch._solvers.integer import matching as integer_matching
from probematch._solvers.packing.relaxation import Relaxation
from probematch._views import matches
from workloads.sheets import as_xlsx

pytestmark = pytest.mark.slow

SOURCE = Path(pm.__file__).parent
SCORES = "a,b,weight,p\nx,y,1,0.5\ny,z,2,0.5"
ARCS = "donor,donor_of,recipient,p\nD1,R1,R2,1\nD2,R2,R3,1\nD3,R3,R1,1"
CYCLE = "D1-R2 D2-R3 D3-R1"
MATRIX_MARKET = "%%MatrixMarket matrix coordinate real general\n"
GML = """graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]
edge [ source 1 target 2 w 1 score 9 ] edge [ source 2 target 3 w 2 score 1 ] ]"""
ONLINE = "online p.csv --participants who.csv --model m.json"
MODEL = '{"arriving": [1], "waiting": [1], "rates": [[2]]}'
FORM = "Name,Role,Day,Max\nann,m,Mon,2\nbo,m,Tue,1"
PAIRS = "pairs p.csv --id Name --out o.csv"
MANY = "a,b\n" + "\n".join(f"m{i},e{i}" for i in range(40))
HARD = "donor,donor_of,recipient,score\n" + "\n".join(
    f"D{i},R{i},R{j},{1 + (7 * i * j + i) % 9}"
    for i in range(40)
    for j in range(40)
    if i != j and (i * i + 3 * j * j + i * j) % 11 < 2
)
CLASSES = {
    "p.csv": "s,c,w\n"
    + "\n".join(
        f"s{i},c{(i * i + 5 * k * (1 + i % 2)) % 11},{1 + (7 * i * k + i) % 9}"
        for i in range(26)
        for k in range(3)
    ),
    "j.toml": """sides = ["student", "class"]
people = [{ side = "class", columns = { capacity = { value = 5 } } }]
pairs = [{ file = "p.csv", columns = { student = "s", class = "c", weight = "w" } }]
limit = [{ per = "class.id", minimum = 4, or_none = true }]""",
}
TWO_SHEETS = [["a", "b"], ["x", "y"]], [["a", "b"], ["u", "v"]]
TWO_MATRICES = [["", "x", "y"], ["r", 1, 2]], [["", "w", "z"], ["r", 1, 2]]


@dataclass
class Advice:
    """The first file is p.csv. `gets` is the pairs that then come out, or words of the output."""

    command: str
    files: object
    says: str
    gets: str
    # What the user makes of it: by default they add the flags of `says`, with `fill` for NAME.
    fill: str = ""
    drop: str = ""
    add: str | None = None
    edit: dict = field(default_factory=dict)
    patch: tuple = ()

    def obeyed(self):
        flags = self.says[self.says.find("--") :] if "--" in self.says else ""
        flags = re.sub(r"\b(NAME|N|P|K|F)\b", self.fill, flags)
        default = "" if self.drop or self.edit else flags
        return f"{self.command.replace(self.drop, '')} {default if self.add is None else self.add}"


M = "match p.csv"
LEARN = "learn p.csv --out o.json"
PAST = "a,b,Fit,result\nx,y,1,passed\ny,z,2,failed"
CALIBRATION = Path(__file__).parents[1].joinpath("released/stored/calibration.json").read_text()
FAILURES = "a,b,p,result\n" + "\n".join(f"m{i},e{i},0.9,failed" for i in range(15))
BANDS = f"{M} --untested allow --probability cpra:0=0.9"
SWAPS = "donor,donor_of,recipient,p\n" + "\n".join(f"D{i},R{i},R{i ^ 1},0.5" for i in range(64))
SLOTS = {"p.csv": SCORES, "who.csv": "id,slots\nx,9:00\ny,9:00 10:00\nz,9:00 10:00"}
IN_SLOTS = "plan p.csv --participants who.csv --budget 1 --out o.csv"
ADVICE = [
    # Slots
    Advice(f"{IN_SLOTS} --from-slot 11:00", SLOTS, "none of the", "y-z", add="--from-slot 10:00"),
    Advice(
        "plan p.csv --budget 1 --out o.csv --from-slot 9:00",
        SCORES,
        "Leave --from-slot out",
        "y-z",
        drop="--from-slot 9:00",
    ),
    Advice(IN_SLOTS, SLOTS, "by then, add --from-slot", "y-z", add="--from-slot 10:00"),
    Advice(
        f"{IN_SLOTS} --results w.csv",
        SLOTS | {"w.csv": "a,b,slot,result\nx,y,9:00,failed", "p.csv": f"{SCORES}\nu,v,1,0.5"},
        "plan again with --from-slot",
        "u-v y-z",
        add="--from-slot 10:00",
    ),
    Advice(
        "notify p.csv --out notices",
        {"p.csv": "a,b\nx,y", "w.csv": "a,b,result\nx,y,"},
        "give the worksheet as --results",
        '"about": "tests"',
        add="--results w.csv",
    ),
    # Exchanges
    Advice(
        f"{M} --objective uk --max-chain 3", ARCS, "--max-chain out", CYCLE, drop="--max-chain 3"
    ),
    Advice(
        BANDS,
        "donor,donor_of,recipient\nD1,R1,R2\nD2,R2,R1",
        "cpra in the --participants",
        "D1-R2 D2-R1",
        add="--participants who.csv",
        edit={"who.csv": "id,cpra\nR1,0\nR2,50"},
    ),
    Advice(BANDS, "a,b\nx,y", "--probability 0.5", "x-y"),
    Advice(
        f"{M} --recourse internal --untested exclude",
        ARCS,
        "Leave --untested out",
        CYCLE,
        drop="--untested exclude",
    ),
    Advice(f"{M} --recourse internal --max-cycle 6", ARCS, "Lower", CYCLE, add="--max-cycle 5"),
    Advice(
        f"{M} --recourse internal",
        f"{ARCS}\nD1,R1,R3,0.5",
        "too many fallbacks",
        "D1-R3 D3-R1",
        add="--max-cycle 2",
        patch=(recourse, "_MOST_OUTCOMES", 10),
    ),
    Advice(f"{M} --recourse internal", SWAPS, "--json gives", '"exchange": "cycle 32"', add=""),
    # Learning
    Advice(LEARN, PAST, "--features", '"features": ["Fit"]', add="--features Fit"),
    Advice(
        f"{LEARN} --features Fit",
        {"p.csv": "a,b,result\nx,y,passed\ny,z,failed", "all.csv": PAST},
        "name that with --pairs",
        '"features": ["Fit"]',
        add="--pairs all.csv",
    ),
    Advice(f"{LEARN} --features a", PAST, "out of --features", '"tests": 2', drop="--features a"),
    Advice(
        LEARN, "a,b,Outcome,Results\nx,y,passed,", "--columns result=NAME", '"tests": 1', "Outcome"
    ),
    Advice(
        LEARN,
        "Student,Tutor,Project,result\nr,T,x,yes\nr,U,y,no\ns,T,y,no\ns,U,x,yes",
        "--columns a=NAME,b=NAME",
        '"tests": 4',
        add="--columns a=Tutor,b=Student",
    ),
    Advice(
        "learn w.xlsx --out o.json",
        {"w.xlsx": as_xlsx(*[[["a", "b", "result"], ["x", "y", "passed"]]] * 2)},
        "Hide all but one",
        '"tests": 1',
        edit={"w.xlsx": as_xlsx([["a", "b", "result"], ["x", "y", "passed"]])},
    ),
    Advice(
        LEARN,
        "a,b,Went\nx,y,fine",
        "--columns result=NAME",
        '"tests": 1',
        add="--columns result=Went",
        edit={"p.csv": "a,b,Went\nx,y,passed"},
    ),
    Advice(LEARN, "a,b,p,result\n1,1,0.5,passed", "--sides two", '"tests": 1'),
    Advice(
        "match p.csv --calibration c.json --correlation 0.1",
        {"p.csv": "a,b,p,gap,site\nx,y,0.5,1,north", "c.json": CALIBRATION},
        "Leave --correlation out",
        "x-y",
        drop="--correlation 0.1",
    ),
    # tests/learning runs the command in this one.
    Advice("match p.csv --results p.csv", FAILURES, "as --calibration", "", drop="--json"),
    # Encodings
    Advice(M, "a,b\nŁucja,x".encode("cp1250"), "--encoding NAME", "Łucja-x", "windows-1250"),
    Advice(
        f"{M} --encoding polish",
        "a,b\nŁucja,x".encode("cp1250"),
        "--encoding cannot be",
        "Łucja-x",
        add="--encoding windows-1250",
    ),
    # Headers
    Advice(
        M, "Giver,Taker\nx,y", "--columns a=NAME,b=NAME", "x-y", add="--columns a=Giver,b=Taker"
    ),
    Advice(M, "a,b,w,Score\nx,y,1,2\ny,z,2,1", "--columns weight=NAME", "x-y", "Score"),
    Advice(M, "a,b,Fit\nx,y,1\ny,z,2", "--columns weight=Fit", "y-z"),
    Advice(M, "a,b,Fit\nx,y,1\ny,z,2", "--columns rank=Fit", "x-y"),
    Advice(
        f"{M} --columns a=G,b=T",
        'G,T,"Fit, 1 to 5"\nx,y,1\nz,y,2',
        "--columns 'weight=Fit, 1 to 5'",
        "z-y",
    ),
    Advice(
        f"{M} --columns weight=Rank",
        "a,b,Rank\nx,y,1\ny,z,2",
        "--columns rank=Rank",
        "x-y",
        drop="--columns weight=Rank",
        add="--columns rank=Rank",
    ),
    Advice(M, "a,b,Rank,Ranking\nx,y,1,2\ny,z,2,1", "--columns rank=NAME", "y-z", "Ranking"),
    Advice(
        M,
        "a,b,w,Has conflict\nx,y,2,yes\ny,z,1,",
        "--columns 'conflict=Has conflict'",
        "y-z",
    ),
    Advice(
        M,
        "a,b,w,Allowed\nx,y,2,No\ny,z,1,Yes",
        "--columns rule=Allowed and --values No=never",
        "y-z",
        add="--columns rule=Allowed --values No=never",
    ),
    Advice(M, "a,b,w,Remote\nx,y,2,yes\ny,z,1,no", "--ignore Remote", "x-y"),
    Advice(M, "a,b,w,COI\nx,y,2,Kin\ny,z,1,None known", "--values 'None known=no'", "y-z"),
    Advice(M, "a,b,w,Rank\nx,y,2,Dean\ny,z,1,Fellow", "--ignore Rank", "x-y"),
    Advice(M, "a,b,w,rule\nx,y,2,banned\ny,z,1,", "--values banned=never", "y-z"),
    Advice(
        M,
        "Student,Tutor,Project\nr,T,x\nr,U,y\ns,T,y\ns,T,x\nr,U,x",
        "--columns a=NAME,b=NAME",
        "T-s U-r",
        add="--columns a=Tutor,b=Student",
    ),
    Advice(f"{M} --columns wait=weight", SCORES, "use a, b,", "y-z", drop="--columns wait=weight"),
    Advice(
        f"{M} --columns weight=Wait",
        SCORES,
        "not among 'a', 'b', 'weight'",
        "y-z",
        add="--columns weight=weight",
    ),
    Advice(M, "Mentor,Mentee\n1,2\n2,1", "--sides two", "1-2 2-1"),
    Advice(M, "Mentor,Mentee,w\n1,2,1\n2,3,2", "--sides one", "2-3"),
    # Weights, costs and words
    Advice(M, "a,b,w\nx,y,Inf\ny,z,3", "--objective cardinality_then_min_weight", "y-z"),
    Advice(M, "a,b,w,Cost\nx,y,2,2\ny,z,1,1", "--columns cost=Cost", "y-z"),
    Advice(M, "a,b,w\nx,y,Top\ny,z,2", "--values Top=N", "x-y", add="--values Top=3"),
    Advice(M, "a,b,Bid\nx,y,Medium\ny,z,Low", "--values Medium=N,Low=-0.5", "x-y", "3"),
    Advice(
        f"{M} --values Top=3,Poor=1",
        "a,b,w,Fit\nx,y,2,Poor\ny,z,1,Top",
        "--columns weight=NAME",
        "y-z",
        "Fit",
    ),
    Advice(f"{M} --values Top=3,top=1", "a,b,w\nx,y,Top\ny,z,2", "Keep one", "x-y", drop=",top=1"),
    Advice(
        f"{M} --values Top=high",
        "a,b,w\nx,y,Top\ny,z,2",
        "Give a number",
        "x-y",
        add="--values Top=3",
    ),
    Advice(M, "a,b,w\nx,y,3\ny,x,3\ny,z,5", "--repeated sum", "y-x"),
    Advice(M, "a,b,p\nx,y,", "--probability P", "x-y", "0.5"),
    Advice(
        f"{M} --probability 0.5",
        SCORES,
        "--probability is not used",
        "y-z",
        drop="--probability 0.5",
    ),
    Advice("evaluate p.csv", "a,b,Odds\nx,y,1", "--columns probability=Odds", '"mean": 1.0'),
    Advice("evaluate p.csv", ",x,y\nr,2,1", "--probability P", '"mean": 2.0', "1"),
    Advice(f"{M} --unlisted none", "Mentor,Mentee\nr,x", "such as 0", "r-x", add="--unlisted 0"),
    Advice(f"{M} --unlisted 9", "a,b\n1,2\n2,1", "--sides two", "1-1 2-2"),
    Advice(f"{M} --unlisted 9", "Mentor,Mentee,p\nr,x,1\ns,y,1", "--probability P", "r-y s-x", "1"),
    Advice(f"{M} --carry Pay", SCORES, "Leave --carry out", "y-z", drop="--carry Pay"),
    Advice(
        f"{M} --participants who.csv --carry Pay",
        {"p.csv": SCORES, "who.csv": "id,Site\nx,n\ny,s\nz,s"},
        "Correct --carry: they have 'Site'",
        "y-z",
        drop="--carry Pay",
        add="--carry Site",
    ),
    # Layouts
    Advice(M, "Who,Oak,Elm\nr,1,2\ns,1,5", "--layout matrix", "r-Oak s-Elm"),
    Advice(M, "Student,A,B,C\nr,1,2,3\ns,4,9,6", "--layout matrix", "r-C s-B"),
    Advice(
        M,
        "Student,A,B,C\nr,1,2,3\ns,4,9,6",
        "--layout pairs",
        "1-2 4-9",
        add="--layout pairs --ignore C",
    ),
    Advice(M, "Who,Site 1,Site 2\nr,x,y\ns,x,", "--layout choices", "r-y s-x"),
    Advice(M, "Student,Tutor,Choice 1,Choice 2\nr,T,x,y\ns,T,x,", "--layout choices", "r-y s-x"),
    Advice(
        f"{M} --sides two",
        "1 2 3 9\n1 2 9 4\n1 9 3 4\n9 2 3 4",
        "--layout matrix",
        "1-4 2-3 3-2 4-1",
    ),
    Advice(f"{M} --layout matrix", "1 9\n8 2", "--sides two", "1-2 2-1"),
    Advice(M, ",x,y\nx,9,1\ny,2,9", "--repeated sum", "y-x"),
    Advice(
        f"{M} --layout matrix --columns weight=x",
        ",x,y\nr,1,2",
        "--columns rank=cells",
        "r-x",
        drop="--columns weight=x",
        add="--columns rank=cells",
    ),
    Advice(f"{M} --layout matrix", "Who,Team,x,y\nr,T,1,2", "--columns a=NAME", "r-y", "Who"),
    Advice(
        M,
        ",x,y,Places\nr,1,2,2",
        "a table of --participants",
        "r-x r-y",
        add="--participants who.csv",
        edit={"p.csv": ",x,y\nr,1,2", "who.csv": "id,Places\nr,2"},
    ),
    Advice(
        f"{M} --layout choices --columns rank=x",
        "Who,Choice 1\nr,x",
        "Leave it out",
        "r-x",
        drop="--columns rank=x",
    ),
    Advice(
        M,
        "Name,Email\nann,a@x\nbo,b@x",
        "probematch pairs p.csv --id Email --out pairs.csv",
        '"edges": 1',
        drop=M,
        add="pairs p.csv --id Email --out pairs.csv",
    ),
    Advice(
        M,
        "Wer,Adresse\nann,a@x\nbo,b@x",
        "pairs p.csv --id Wer --out pairs.csv",
        '"edges": 1',
        drop=M,
        add="pairs p.csv --id Wer --out pairs.csv",
    ),
    Advice("match w.xlsx", {"w.xlsx": as_xlsx(*TWO_SHEETS)}, "--sheet NAME", "u-v", "Sheet2"),
    Advice("match w.xlsx", {"w.xlsx": as_xlsx(*TWO_MATRICES)}, "--sheet NAME", "r-z", "Sheet2"),
    Advice(
        "match w.xlsx --sheet 2",
        {"w.xlsx": as_xlsx(*TWO_SHEETS)},
        "'Sheet2'",
        "u-v",
        add="--sheet Sheet2",
    ),
    Advice(f"{M} --sheet S", SCORES, "leave --sheet out", "y-z", drop="--sheet S"),
    Advice(
        M,
        "Name,Mon,Tue,Wed\nr,Keen,Busy,Busy\ns,Busy,Keen,Busy",
        "--values Keen=N,Busy=N",
        "r-Mon s-Tue",
        add="--values Keen=1,Busy=never",
    ),
    Advice(
        f"{M} --layout matrix",
        "Name,x,y\nr,Top,Poor",
        "--values Top=N,Poor=N",
        "r-x",
        add="--values Top=2,Poor=1",
    ),
    Advice(
        M,
        "Email,Rank these,Rank those\nr,x;y;,z;w;",
        "--layout choices and --columns b=NAME",
        "r-z",
        add="--layout choices --columns 'b=Rank those'",
    ),
    Advice(M, "Email,Not these,Rank them\nr,x;,x;y;", "--columns 'conflict=Not these'", "r-y"),
    Advice(M, "Date,Name,Choice 1,Choice 2\n1/2/26,r,x,\n2/1/26,r,y,", "--ignore Date", "r-y"),
    Advice(M, "Student,Choice 1,Choice 2\n1,2,3\n2,1,3", "--sides two", "1-2 2-1"),
    Advice(M, "Name,P1,P2\nr,1,2\ns,2,1", "--columns rank=cells", "r-P1 s-P2"),
    Advice(M, "Student,Option 1,Option 2\nr,7,9", "--layout choices", "r-7"),
    Advice(M, "Student,Option 1,Option 2\nr,7,9", "--layout matrix", "r-Option 2"),
    Advice(
        M,
        "Email,Who,Choice 1,Choice 2\n-,r,x,\n-,s,y,\n-,t,z,",
        "--columns a=NAME",
        "r-x s-y t-z",
        "Who",
    ),
    # Graph formats
    Advice(M, "ann,bo\ncy,dee", "--columns a=1,b=2", "ann-bo cy-dee"),
    Advice(M, "x,y,0.25\ny,z,0.5", "--columns weight=3", "y-z"),
    Advice("match g", {"g": "a b\nb c\nc d"}, "--columns a=1,b=2", "a-b c-d"),
    Advice(
        "match g --columns weight=4",
        {"g": "1 2 1\n2 3 2"},
        "Correct --columns",
        "2-3",
        add="--columns weight=3",
    ),
    Advice("match g", {"g": MATRIX_MARKET + "2 2 2\n1 1 1\n2 2 1"}, "--sides two", "1-1 2-2"),
    Advice(
        "match g --sides one",
        {"g": MATRIX_MARKET + "1 2 1\n1 2 1"},
        "Leave out --sides one",
        "1-2",
        drop="--sides one",
    ),
    Advice(
        "evaluate g --columns probability=p",
        {"g": MATRIX_MARKET + "1 2 1\n1 2 1"},
        "--columns probability=3",
        '"mean": 1.0',
    ),
    Advice(
        "match g --layout matrix",
        {"g": MATRIX_MARKET + "1 2 1\n1 2 1"},
        "Leave --layout out",
        "1-2",
        drop="--layout matrix",
    ),
    Advice("match g", {"g": GML}, "--columns weight=NAME", "2-3", "w"),
    Advice(
        "match g --columns weight=w --sides two",
        {"g": GML},
        "Leave out --sides two",
        "2-3",
        drop="--sides two",
    ),
    Advice(
        "match g.soi --sides one",
        {"g.soi": "# NUMBER ALTERNATIVES: 1\n1: 1"},
        "Leave out",
        "bidder 1-item 1",
        drop="--sides one",
    ),
    Advice(
        "match g.cat",
        {"g.cat": "# NUMBER ALTERNATIVES: 1\n# CATEGORY NAME 1: Keen\n1: 1"},
        "--values Keen=N",
        "bidder 1-item 1",
        "3",
    ),
    # Participants, rules and results
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": SCORES, "who.csv": "id,Avoid\ny,z"},
        "a table for --never",
        "x-y",
        add="--never no.csv --ignore Avoid",
        edit={"no.csv": "a,b\ny,z"},
    ),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": SCORES, "who.csv": "id,Min\ny,30"},
        "--ignore Min",
        "y-z",
    ),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": SCORES, "who.csv": "id,Withdrawn\nz,3 May"},
        "Write yes or no",
        "x-y",
        edit={"who.csv": "id,Withdrawn\nz,yes"},
    ),
    Advice(
        f"{M} --participants who.csv --columns within=Site",
        {"p.csv": ARCS, "who.csv": "id,Site\nR1,n"},
        "Leave it out of --columns",
        CYCLE,
        drop="--columns within=Site",
    ),
    Advice(
        f"{M} --never no.csv",
        {"p.csv": SCORES, "no.csv": "a,b,sign\nx,y,1\ny,z,-1"},
        "--values 1=no,-1=yes",
        "x-y",
    ),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": SCORES, "who.csv": "id,Load\ny,2"},
        "--columns capacity=Load",
        "x-y y-z",
    ),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": SCORES, "who.csv": "id,capcity\ny,2"},
        "--columns capacity=capcity",
        "x-y y-z",
    ),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": SCORES, "who.csv": "id,Coming\nz,0"},
        "--columns presence=Coming",
        "x-y",
    ),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": "a,b,w\nr,x,2\ns,y,1", "who.csv": "id,Boss,capacity\nx,T,\ny,T,\nT,,1"},
        "--columns within=Boss",
        "r-x",
    ),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": "a,b\n1,1", "who.csv": "id\n1\n1"},
        "give each its side and add --sides two",
        "1-1",
        add="--sides two",
        edit={"who.csv": "id,side\n1,a\n1,b"},
    ),
    Advice(
        f"{M} --never no.csv",
        {"p.csv": SCORES, "no.csv": "a,b\nwhy,zed"},
        "so it changes nothing",
        "x-y",
        edit={"no.csv": "a,b\ny,z"},
    ),
    Advice(
        f"{M} --keep w.csv",
        {"p.csv": SCORES, "w.csv": "a,b,result\ny,z,failed\nx,y,passed"},
        "a table of matches as --keep",
        "x-y",
        edit={"w.csv": "a,b\nx,y"},
    ),
    Advice(
        M,
        "a,b,w,result\nx,y,1,passed\ny,z,2,",
        "add --results p.csv",
        "x-y",
        add="--results p.csv",
    ),
    Advice(
        M,
        {"p.csv": SCORES, "w.csv": "a,b,result\nx,y,passed"},
        "add --results",
        "x-y",
        add="--results w.csv",
    ),
    Advice(
        f"{M} --results w.csv",
        {"p.csv": SCORES, "w.csv": "a,b,Went\nx,y,passed"},
        "--columns result=NAME",
        "x-y",
        "Went",
    ),
    Advice(
        "evaluate p.csv --plan w.csv",
        {"p.csv": SCORES, "w.csv": "a,b,result\nx,y,passed"},
        "Pass it as --results",
        '"mean": 1.0',
        add="--results w.csv",
    ),
    Advice(M, "a,b,w\nAnn,x,1\nann,y,2", "--ids loose", "Ann-y"),
    Advice(M, "a,b,w\nAnn,x,1\nann,y,2", "--ids exact", "Ann-x ann-y"),
    Advice(
        f"{M} --never no.csv",
        {"p.csv": "a,b\nJoanna,x", "no.csv": "a,b\nJoanne,y\nJohanna,x"},
        "--ids exact",
        "Joanna-x",
    ),
    Advice(M, "a,b,w\nx,y,3\ny,x,1\ny,z,2\nz,y,3", "--repeated sum", "z-y"),
    Advice(
        f"{M} --participants who.csv",
        {"p.csv": "a,b\nx,y", "who.csv": "id,within\nx,5 miles\ny,"},
        "--ignore within",
        "x-y",
    ),
    # Planning and writing
    Advice("plan p.csv --out w.csv", SCORES, "--budget K", "y-z", "1"),
    Advice(
        "plan p.csv --budget 1 --out w.csv",
        "a,b,w,p\nw,x,1,1\nx,y,9,1\ny,z,1,1",
        "--at-least K",
        "w-x y-z",
        "1",
    ),
    Advice(
        "plan p.csv --total 1 --out w.csv",
        {"p.csv": SCORES, "w.csv": "a,b,result,note\ny,z,,Tue"},
        "--results w.csv",
        "x-y",
    ),
    Advice(
        "plan p.csv --total 1 --out w.csv",
        {"p.csv": SCORES, "w.csv": "a,b,result\nx,y,"},
        "not passed as --results",
        "y-z",
        add="--results w.earlier-1.csv --out w2.csv",
    ),
    Advice(f"{M} --out p.csv", SCORES, "Choose another --out", "y-z", add="--out m.csv"),
    Advice(f"{M} --method karp_sipser", SCORES, "--method exact", "y-z"),
    Advice(
        f"{M} --method label_aware_karp_sipser",
        "a,b\nx,y",
        "in the --participants table",
        "x-y",
        add="--participants who.csv",
        edit={"who.csv": "id,group\nx,g\ny,h"},
    ),
    Advice(
        "evaluate p.csv --max-cycle 2",
        "a,b,p\nx,y,1",
        "--max-cycle is not used",
        '"mean": 1.0',
        drop="--max-cycle 2",
    ),
    Advice(M, MANY, "--out F", '"size": 40', "m.csv"),
    Advice(
        f"{M} --report r.html",
        MANY,
        "For all of them use --out",
        '"size": 40',
        add="--out m.csv",
        patch=(matches, "MOST_ROWS", 10),
    ),
    Advice(
        f"{M} --keep k.csv",
        {"p.csv": MANY, "k.csv": "a,b\nm0,e0"},
        "--json has them all",
        '"m39"',
        add="",
    ),
    Advice(
        "explain p.csv x",
        "a,b\n" + "\n".join(f"x,e{i}" for i in range(20)),
        "--out F",
        '"e19"',
        "o.csv",
    ),
    # Exchanges
    Advice(M, ARCS.replace("donor_of", "Own"), "--columns donor_of=NAME", CYCLE, "Own"),
    Advice(M, "donor,recipient\nx,y", "--columns a=donor,b=recipient", "x-y"),
    Advice(M, ARCS.replace("recipient", "Gets"), "--columns recipient=NAME", CYCLE, "Gets"),
    Advice(f"{M} --sides one", ARCS, "Leave --sides out", CYCLE, drop="--sides one"),
    Advice(
        f"{M} --columns rank=p2", ARCS, "Leave it out of --columns", CYCLE, drop="--columns rank=p2"
    ),
    Advice(
        f"{M} --keep k.csv",
        {"p.csv": SCORES, "k.csv": "a,b\nq,r"},
        "so --keep changes nothing",
        "y-z",
        drop="--keep k.csv",
        add="",
    ),
    Advice(
        f"{LEARN} --columns event=Day",
        PAST,
        "--columns names 'Day'",
        '"tests": 2',
        drop="--columns event=Day",
        add="",
    ),
    Advice(
        "match e.input --sheet S",
        {"e.input": "2 2\n0 1 1\n1 0 1"},
        "leave --sheet out",
        "0-1 1-0",
        drop="--sheet S",
    ),
    Advice(
        f"{M} --objective group:child",
        ARCS,
        "in the --participants table",
        CYCLE,
        add="--participants who.csv",
        edit={"who.csv": "id,group\nR1,child"},
    ),
    Advice(
        f"{M} --must m.csv --max-cycle 2",
        {"p.csv": ARCS, "m.csv": "a,b\nD1,R2"},
        "raise --max-cycle",
        CYCLE,
        add="--max-cycle 3",
    ),
    Advice(
        "evaluate p.csv --must m.csv --max-cycle 2",
        {"p.csv": ARCS, "m.csv": "a,b\nD1,R2"},
        "raise --max-cycle",
        '"mean": 3.0',
        add="--max-cycle 3",
    ),
    Advice(
        M,
        ARCS + "\nD2,R2,R1,1",
        "Lower --max-cycle",
        "D1-R2 D2-R1",
        add="--max-cycle 2",
        patch=(size_limits, "EXCHANGE_CYCLES", 1),
    ),
    Advice(
        f"{M} --max-cycle 0 --max-chain 3",
        ARCS + "\nN,,R1,1",
        "lower --max-chain",
        "N-R1",
        add="--max-chain 1",
        patch=(size_limits, "EXCHANGE_CYCLES", 1),
    ),
    Advice(
        f"{M} --max-cycle 0 --max-chain 3 --untested allow",
        ARCS + "\nN,,R1,0.5",
        "Lower --max-chain",
        "N-R1",
        add="--max-chain 1",
        patch=(size_limits, "EXCHANGE_CYCLES", 1),
    ),
    Advice(f"{M} --effort 1e-9", HARD, "A higher --effort", '"proof": "solver"', add="--effort 1"),
    Advice(
        "explain p.csv R1 --effort 1e-9",
        HARD,
        "a higher --effort may find",
        '"proved": true, "run"',
        add="--effort 1",
    ),
    Advice(
        "match p.toml --effort 1e-9",
        {"p.csv": HARD, "p.toml": '[[pairs]]\nfile = "p.csv"\n[[limit]]\nminimum = 30'},
        "or raise --effort",
        '"transplants": 38',
        add="--effort 1",
        patch=(Relaxation, "dive", lambda *_: None),
    ),
    # Limits
    Advice(
        "match j.toml --effort 1e-9",
        CLASSES,
        "A higher --effort may improve it or",
        '"proof": "solver"',
        add="--effort 1",
    ),
    Advice(
        "match j.toml --effort 1e-9",
        CLASSES,
        "A higher --effort may settle it",
        '"proof": "solver"',
        add="--effort 1e9",
        patch=(integer_matching, "_USUAL_WORK", 1),
    ),
    Advice(
        "explain j.toml s1 --effort 1e-9",
        CLASSES,
        "a higher --effort may help",
        '"proved": true, "run"',
        add="--effort 1",
    ),
    Advice(
        f"{M} --participants q.csv",
        {"p.csv": "a,b\nv,w\nx,y", "q.csv": "id,minimum,capacity\nv,2,2\nw,2,2\nx,2,2\ny,2,2"},
        "Add --json to get every change",
        "v-w x-y",
        edit={"q.csv": "id,minimum,capacity\nv,1,2\nw,1,2\nx,1,2\ny,1,2"},
    ),
    # Arrivals and sign-ups
    Advice(
        ONLINE,
        {"p.csv": "a,b\nx,y", "who.csv": "id,Kind\nx,0\ny,0", "m.json": MODEL},
        "--columns group=NAME",
        "x-y",
        "Kind",
    ),
    Advice(
        ONLINE,
        {"p.csv": "a,b\nx,y\ny,z", "who.csv": "id,group\nx,0\ny,0\nz,0", "m.json": MODEL},
        "add --sides two",
        "x-y y-z",
        add="--sides two",
        edit={"who.csv": "id,group,side\nx,0,a\ny,0,a\ny,0,b\nz,0,b"},
    ),
    Advice(
        ONLINE,
        {
            "p.csv": MANY,
            "who.csv": "id,group\n" + "\n".join(f"m{i},0\ne{i},0" for i in range(40)),
            "m.json": MODEL,
        },
        "Add --out F",
        '"size": 40',
        "o.csv",
    ),
    Advice(
        "probe p.csv --results w.csv --out w.csv",
        {
            "p.csv": MANY,
            "w.csv": MANY.replace("\n", ",result\n", 1)
            .replace("\nm", ",yes\nm")
            .replace("result,yes", "result")
            + ",yes",
        },
        "Add --json",
        '"m39"',
        add="",
    ),
    Advice(PAIRS, FORM, "--capacity Max", '"edges": 1'),
    Advice(
        PAIRS,
        "Name\nann\nann\nann\nann\nbo",
        "column that does with --id",
        '"edges": 1',
        edit={"p.csv": "Name\nann\nbo"},
    ),
    Advice(
        PAIRS,
        {"p.csv": "Name\nann\nbo", "o.csv": "a,b,weight\nann,bo,5"},
        "Add --differences keep",
        '"edges": 1',
    ),
    Advice(PAIRS, "Name,Role\nann,m\nbo,e\ncy,e", "--role Role", '"edges": 2'),
    Advice(f"{PAIRS} --capacity Max", FORM, "--out-participants people.csv", '"edges": 1'),
    Advice(
        f"{PAIRS} --require Day",
        FORM,
        "Ask less with --require",
        '"edges": 1',
        drop="--require Day",
    ),
    Advice(
        f"{PAIRS} --require Day --differ Day",
        FORM,
        "Leave one out",
        '"edges": 1',
        drop="--require Day",
    ),
    Advice(f"{PAIRS} --role Role", FORM, "leave --role out", '"edges": 1', drop="--role Role"),
    Advice(
        f"{PAIRS} --share Days",
        FORM,
        "not among 'Name', 'Role', 'Day'",
        '"edges": 1',
        drop="--share Days",
        add="--share Day",
    ),
    Advice(
        f"{PAIRS} --share ''", FORM, "needs the text of a header", '"edges": 1', drop="--share ''"
    ),
    Advice(
        f"{PAIRS} --differences replace",
        {
            "p.csv": "Name\n" + "\n".join("abcdefgh"),
            "o.csv": "a,b\n" + "\n".join(f"{x},{y}" for x in "abc" for y in "defg"),
            "w.csv": "a,b,result\na,d,",
        },
        "add --results",
        '"without_pairs": []',
        add="--results w.csv",
        patch=(size_limits, "SIGN_UP_PAIRS", 12),
    ),
]


def write(files):
    for name, content in files.items():
        Path(name).write_bytes(content if isinstance(content, bytes) else f"{content}\n".encode())


def provoke(desk, monkeypatch, advice):
    write(advice.files if isinstance(advice.files, dict) else {"p.csv": advice.files})
    if advice.patch:
        monkeypatch.setattr(*advice.patch)
    run = desk.run(*shlex.split(advice.command))
    reports = "".join(page.read_text() for page in Path().glob("*.html"))
    return " ".join((run.err + run.out + reports).split())


@pytest.mark.parametrize("advice", ADVICE, ids=lambda advice: advice.says[:40])
def test_following_the_advice_gives_the_right_answer(desk, monkeypatch, advice):
    assert advice.says in provoke(desk, monkeypatch, advice)
    write(advice.edit)
    run = desk.run(*shlex.split(advice.obeyed()), "--json")
    answer = run.json
    if advice.gets.startswith('"'):
        assert advice.gets in json.dumps(answer)
    else:
        routes = [*answer.get("cycles", []), *answer.get("chains", [])]
        pairs = answer.get("pairs") or [arc for route in routes for arc in route]
        if "expected" in answer:
            rows = desk.rows(answer["run"]["options"]["out"])
            pairs = [(row["a"], row["b"]) for row in rows[-answer["tests"] :]]
        assert " ".join(sorted(map("-".join, pairs))) == advice.gets


def test_an_explanation_names_an_option_as_its_caller_gives_it_in_every_output(desk):
    write({"p.csv": HARD})
    printed = desk.run("explain p.csv R1 --effort 1e-9 --out o.csv --json").json["options"]
    for rows in printed, desk.rows("o.csv"):
        assert any("a higher --effort may" in row["reason"] for row in rows)
    with pytest.warns(pm.ProbematchWarning, match="effort="):
        explanation = pm.explain(pm.read_pool("p.csv"), "R1", effort=1e-9)
    for reasons in [x.reason for x in explanation.options], explanation.to_frame()["reason"]:
        assert any("a higher effort= may" in reason for reason in reasons)


def functions_that_name_options():
    for path in SOURCE.rglob("*.py"):
        if {"_cli", "_app"} & {*path.parts}:
            continue
        for node in ast.walk(ast.parse(path.read_text())):
            calls = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
            if isinstance(node, ast.FunctionDef) and any(
                getattr(each, "id", "") in ("Setting", "naming") for each in calls
            ):
                yield path.name, node.name


def test_no_advice_goes_untried(desk, monkeypatch, tmp_path):
    tried, construct = set(), Setting.__init__

    def spy(*arguments, **keywords):
        frame = inspect.currentframe()
        while frame := frame.f_back:
            tried.add((Path(frame.f_code.co_filename).name, frame.f_code.co_name))
            if not re.fullmatch("naming|<.*>", frame.f_code.co_name):
                break
        construct(*arguments, **keywords)

    monkeypatch.setattr(Setting, "__init__", spy)
    for number, advice in enumerate(ADVICE):
        (tmp_path / str(number)).mkdir()
        with monkeypatch.context() as patches:
            patches.chdir(tmp_path / str(number))
            provoke(desk, patches, advice)
    assert sorted(set(functions_that_name_options()) - tried) == []
