"""What the commands say of an exchange's plan, and the pages that they write."""

import re
from pathlib import Path

import pytest

import probematch as pm

# A three-way cycle, and a chain of one.
ARCS = """donor,donor_of,recipient,probability
D1,R1,R2,0.5
D2,R2,R3,1
D3,R3,R1,1
N,,R4,0.8
"""
PEOPLE = "id,group\nR1,sensitised\nR2,other\nR3,other\nR4,other\n"
POOL = "arcs.csv --participants people.csv"


@pytest.fixture(autouse=True)
def tables(desk):
    desk.write("arcs.csv", ARCS)
    desk.write("people.csv", PEOPLE)


def near(estimate, value):
    return abs(estimate["mean"] - value) <= 4 * estimate["standard_error"] + 1e-9


@pytest.mark.slow
def test_forecasts_by_group(desk):
    planned = desk.run(f"plan {POOL} --budget 1 --out w.csv --json").json
    evaluated = desk.run(f"evaluate {POOL} --plan w.csv --json").json
    row = desk.run(f"compare {POOL} --budget 1 --method search --json").json["rows"][0]
    for answer in (planned, evaluated, row):
        assert near(answer["expected"], 2.3)
        assert near(answer["by_group"]["sensitised"], 0.5)
        assert near(answer["by_group"]["other"], 1.8)
        assert "gain" not in answer
        assert "bound" not in answer["expected"]
    words = desk.run(f"plan {POOL} --budget 1 --out w.csv").words
    assert "4 crossmatches planned, out of 4 untested arcs" in words
    assert re.search(r"Expect about 2\.\d transplants.* sensitised 1 0\.\d+ ± ", words)


def test_the_gain_of_screening(desk):
    # Untested, the chain's 1.6 beats the swap's 1. Testing either doubtful arc gives 1.8.
    desk.write(
        "arcs.csv", "donor,donor_of,recipient,probability\nD1,R1,R2,0.5\nD2,R2,R1,1\nN,,R2,0.8"
    )
    planned = desk.run("plan arcs.csv --total 1 --untested allow --out w.csv --json").json
    assert near(planned["gain"], 0.2)
    words = desk.run("evaluate arcs.csv --plan w.csv --untested allow").words
    assert re.search(r"no more crossmatches, the gain is about 0\.\d+ transplants", words)


@pytest.mark.slow
@pytest.mark.parametrize("untested", ["exclude", "allow"])
@pytest.mark.parametrize(
    "command", ["plan --budget 1 --out w.csv --scenarios 50", "compare --budget 1 --scenarios 50"]
)
def test_the_pages_of_forecasts(desk, command, untested):
    assert desk.run(f"{command} {POOL} --untested {untested} --report p.html").status == 0
    page = Path("p.html").read_text()
    assert all(word in page for word in ("transplants", "sensitised", "no clinical validation"))
    assert not re.search(r"\bmatches\b", page)


@pytest.mark.filterwarnings("ignore:a chain ends at")
def test_the_page_of_a_match_draws_each_step(desk):
    assert desk.run(f"match {POOL} --report p.html").status == 0
    pm.write_report(pm.match(pm.read_pool("arcs.csv")), "q.html")
    for name in ("p.html", "q.html"):
        page = Path(name).read_text()
        assert re.findall(r"<title>(\w+)</title>\n<circle", page)[3:] == ["N", "R4"]
        assert page.count('class="hollow"') == 1
