"""The gift that ends a chain: in the table of matches, under `keep`, and on the page."""

import csv
import random
import re
import shutil
from pathlib import Path

import pytest

import probematch as pm
from tests.exchange.test_criteria import UK, exactly, random_case, reached
from tests.released.shared import HERE

pytestmark = pytest.mark.filterwarnings("ignore:a chain ends at")

# N gives to R1, who has two donors. The UK score prefers Young, and anything else takes Old.
ARCS = "donor,donor_of,recipient\nN,,R1\nOld,R1,\nYoung,R1,\nD2,R2,\nD3,R3,\n"
PEOPLE = """id,side,age,cpra,presence
N,donor,30.7,,1
Old,donor,70,,1
Young,donor,31,,1
R1,recipient,,99.97,1
R2,recipient,,85,1
R3,recipient,,84.99,1
"""
MATCH = "match x.csv --participants p.csv"


@pytest.fixture(autouse=True)
def tables(desk):
    desk.write("x.csv", ARCS)
    desk.write("p.csv", PEOPLE)


def rows_of(page):
    table = Path(page).read_text().split("<h2>The transplants")[1].split("</table>")[0]
    rows = [re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row) for row in table.split("<tr")[1:]]
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["m.csv", "m.xlsx"])
@pytest.mark.parametrize(
    ("first", "then", "donor"), [("uk", "transplants", "Young"), ("transplants", "uk", "Old")]
)
def test_the_last_donor_is_recorded_and_kept(desk, name, first, then, donor):
    assert desk.run(f"{MATCH} --objective {then} --json").json["last_donors"] != [donor]
    desk.run(f"{MATCH} --objective {first} --out {name}")
    again = f"{MATCH} --objective {then} --keep {name}"
    best = desk.run(f"{again} --json").json
    assert best["last_donors"] == best["waiting_list_donors"] == [donor]
    assert best["waiting_list_changes"] == {"added": [], "removed": []}
    assert "No transplant has changed" in desk.run(f"{again} --out n.csv").words
    with Path("n.csv").open(encoding="utf-8-sig") as file:
        assert [row["waiting_list_donor"] for row in csv.DictReader(file)] == [donor]


def test_a_last_donor_who_withdraws_is_a_change(desk):
    desk.run(f"{MATCH} --out m.csv")
    desk.write("p.csv", PEOPLE.replace("70,,1", "70,,0"))
    said = desk.run(f"{MATCH} --keep m.csv --report page.html").words
    assert "No longer giving: Old (for R1). Now giving: Young (for R1)." in said
    assert "No transplant has changed" not in said
    assert [row["Change"] for row in rows_of("page.html")] == ["Kept", "New"]


def test_a_last_donor_with_two_recipients_is_not_taken_for_another_exchange():
    donor_of = {"N": None, "S": ["R1", "R2"], "T": "R1", "D3": "R3"}
    arcs = [("N", "R1"), ("S", "R3"), ("D3", "R2")]
    pool = pm.Exchange.from_arcs(arcs, donor_of=donor_of)
    for keep in [[arcs[0], ("S", None)]], [("S", None), arcs[0]]:
        best = pm.match(pool, keep=keep)
        assert (best.transplants, best.last_donors) == (1, ["S"])
    best = pm.match(pool.with_rules(must=arcs[1:2]), keep=[[arcs[0], ("S", None)]])
    assert (best.transplants, best.last_donors) == (3, ["T"])
    assert best.waiting_list_changes == pm.Changes([("T", "R1")], [("S", "R1")])


@pytest.mark.slow
def test_the_rest_is_best_around_the_kept_gifts():
    rng, overruled = random.Random(0), 0
    for seed in range(100):
        pool, criteria, _ = random_case(rng)
        first = pm.match(pool, max_cycle=0, max_chain=1, seed=seed)
        if not first.chains or None in first.last_donors:
            continue
        best = pm.match(pool, objective="uk", keep=first, seed=seed + 1)
        assert set(first.last_donors) <= set(best.last_donors)
        assert best.waiting_list_changes.removed == []
        overruled += not set(first.last_donors) <= set(
            pm.match(pool, objective="uk", keep=first.chains).last_donors
        )
        # The kept chains are scored as they stand, and the others' pool is solved without them.
        ends = list(zip(first.chains, first.last_donors, strict=True))
        gone = {name for chain, last in ends for name in (*chain[0], last)}
        own = [sum(getattr(criteria, name)("chain", *end) for end in ends) for name in UK]
        assert reached(best) == exactly(
            map(sum, zip(own, criteria.best(UK, gone=gone), strict=True))
        )
    assert overruled >= 2


def test_a_released_table_is_kept_whole_and_its_silence_is_told(desk):
    for name in "inputs/arcs.csv", "inputs/recipients.csv", "stored/transplants.xlsx":
        shutil.copy(HERE / name, ".")
    shutil.copy(HERE / "stored/transplants.csv", ".")
    for name in "transplants.csv", "transplants.xlsx":
        command = f"match arcs.csv --participants recipients.csv --keep {name}"
        best = desk.run(f"{command} --json").json
        assert best["changes"]["removed"] == []
        assert [["N1", "R09"], ["D09", "R04"]] in best["chains"]
        assert "waiting_list_changes" not in best
        assert "names no chain's last donor" in desk.run(command).words


def test_the_page_rounds_and_says_whose_donor_each_is(desk):
    said = desk.run(f"{MATCH} --report page.html").words
    first, last = rows_of("page.html")
    assert (first["Donor for"], first["cPRA"], first["Donor&#39;s age"]) == (
        "Non-directed",
        "99.9",
        "30",
    )
    assert (last["Donor"], last["Donor for"], last["Recipient"]) == (
        "Old",
        "R1",
        "Waiting list",
    )
    for text in said, Path("page.html").read_text():
        assert "serves 1 of the 2 highly sensitised recipients (cPRA 85 or more)." in text
        assert "can give to the waiting list: Old (for R1)." in text


@pytest.mark.parametrize(
    ("cells", "shown", "count"),
    [
        (("8.534824488", "90%", "85"), "8.5", "0 of the 2 highly"),
        (("0.8712", "0.2", "1"), "87.1", "1 of the 2 highly"),
        (("high", "90", ""), "high", "or more); the cPRA of 2 others is not known."),
    ],
)
def test_other_ways_to_write_a_cpra(desk, cells, shown, count):
    desk.write("p.csv", "id,cpra\nR1,{}\nR2,{}\nR3,{}\n".format(*cells))
    assert count in desk.run(f"{MATCH} --report page.html").words
    assert rows_of("page.html")[0]["cPRA"] == shown
