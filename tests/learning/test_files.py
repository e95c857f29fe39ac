"""Histories, calibration files, and the way from a worksheet to the next plan."""

import json
import pickle
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import probematch as pm
from workloads.sheets import as_xlsx

pytestmark = pytest.mark.usefixtures("hasty")

PAST = "a,b,p,gap,site,result\n" + "\n".join(
    f"m{i % 8},e{i},0.{3 + i % 5},{i % 7},{'xy'[i % 3 % 2]},{'passed' if i % 3 else 'failed'}"
    for i in range(40)
)
POOL = "a,b,p,gap,site\nann,bo,0.5,1,x\nbo,cy,0.7,-0.5,y\ncy,di,0,2,\n"
LEARN = "learn h.csv --out c.json"


@pytest.fixture
def learnt(desk):
    desk.write("h.csv", PAST)
    desk.write("p.csv", POOL)
    return desk.run(f"{LEARN} --features gap,site --json").json


def test_what_learn_prints_and_keeps(learnt, desk):
    assert (learnt["tests"], learnt["pass_rate"]) == (40, 26 / 40)
    assert learnt["correlation"].keys() == {"mean", "low", "high"}
    chance, passed = 0.3 + np.arange(40) % 5 / 10, np.arange(40) % 3 > 0
    assert learnt["log_loss"]["stated"] == pytest.approx(
        -np.log(np.where(passed, chance, 1 - chance)).mean()
    )
    assert not re.search(r'"(m|e)\d+"|h\.csv', Path("c.json").read_text())
    pool, saved = pm.Pool.from_arrays([0], [1], 0.5), pm.learn("h.csv", out="d.json", threads=1)
    assert pm.evaluate(pool, calibration=saved) == pm.evaluate(pool, calibration="d.json")
    desk.run("learn h.csv --out e.json --threads 2")
    assert Path("e.json").read_bytes() == Path("d.json").read_bytes()
    assert pm.read_calibration("d.json").to_frame().equals(saved.to_frame())


def test_a_worksheet_keeps_the_stated_chances_and_the_features(learnt, desk):
    run = desk.run("plan p.csv --budget 2 --calibration c.json --out w.csv")
    assert "gap and site (feature)" in run.words
    assert run.err == ""
    assert "--calibration c.json --results w.csv" in run.out
    rows = sorted(
        (x["a"], x["probability"], float(x["gap"].lstrip("'")), x["site"])
        for x in desk.rows("w.csv")
    )
    assert rows == [("ann", "0.5", 1, "x"), ("bo", "0.7", -0.5, "y")]
    desk.write("w.csv", Path("w.csv").read_text().replace(",1,,", ",1,passed,"))
    assert desk.run("learn h.csv w.csv --features gap,site --out d.json --json").json["tests"] == 42
    assert "is an input" in desk.refused("plan p.csv --budget 2 --calibration c.json --out c.json")


@pytest.mark.slow
@pytest.mark.parametrize(
    "verb", ["evaluate", "compare --total 1", "compare --probing", "probe --out w.csv"]
)
def test_features_need_no_stated_probability(learnt, desk, verb):
    desk.write("p.csv", "a,b,gap,site\nann,bo,1,x\nbo,cy,3,y\n")
    run = desk.run(f"{verb} p.csv --calibration c.json --json")
    assert "rest on the features alone" in run.err
    assert run.json["run"]["inputs"]["calibration"]["path"] == "c.json"
    assert run.json.get("policy", "lookahead") == "lookahead"


def test_participants_columns_and_weights_serve_as_features(desk):
    desk.write(
        "p.csv",
        "donor,donor_of,recipient,score\n"
        + "\n".join(f"D{i},R{i},R{(i + j) % 9},{j}" for i in range(9) for j in (1, 4, 8)),
    )
    desk.write("who.csv", "id,cPRA\n" + "\n".join(f"R{i},{10 * i}%" for i in range(9)))
    pool = "p.csv --participants who.csv --probability 0.5"
    desk.run(
        f"plan {pool} --budget 3 --effort 0.01 --method as_if_certain --out w.csv --carry cPRA"
    )
    desk.write("w.csv", Path("w.csv").read_text().replace(",1,,", ",1,passed,"))
    run = desk.run("learn w.csv --features recipient_cpra,score --out c.json --json")
    assert run.json["features"] == ["recipient_cpra", "score"]
    assert desk.run(f"evaluate {pool} --calibration c.json --json").json["expected"]["mean"] > 5


def test_each_event_and_each_file_has_people_of_its_own(desk):
    desk.write("h.csv", "Year,a,b,p,result\n1,x,y,0.5,passed\n2,x,y,0.5,failed\n2,x,z,0.5,\n")
    Path("h.xlsx").write_bytes(as_xlsx([["Year", "a", "b", "result"], [1, "x", "y", "no"]]))
    said = desk.run(f"{LEARN} h.xlsx --columns event=Year").words
    assert "2 tests among 4 people in 2 events, and 1 without a result" in said
    assert "1 of 3 tests passed" in said


def test_a_name_is_never_kept(desk):
    desk.write(
        "h.csv",
        "a,b,p,name,result\n"
        + "\n".join(f"m{i % 4},e{i},0.5,Secret{i % 4},passed" for i in range(20)),
    )
    assert "belongs to one person" in desk.run(f"{LEARN} --features name").err
    assert "secret" not in Path("c.json").read_text().lower()


@pytest.mark.parametrize(
    ("history", "more", "says"),
    [
        ("a,b,p\nx,y,0.5", "", "there is no column result"),
        ("a,b,p,result\nx,y,0.5,", "", "no test has a result yet"),
        ("a,b,p,result\nx,y,0.5,maybe", "", "line 2: 'maybe' is not a result"),
        ("a,b,p,result\nx,y,50,passed", "", "line 2: the probability '50' is not from 0 to 1"),
        ("a,b,result\nx,y,passed\ny,x,failed", "", "lines 2 and 3: one pair has both"),
        ("event,a,b,result\n,x,y,passed", "", "'event' is empty"),
        (PAST, "--features age", "no column 'age' beside 'gap' and 'site'"),
        (PAST.replace(",6,", ",six,", 1), "--features gap", "line 8: 'gap' holds numbers"),
        (PAST, "--features result", "it is what is learnt"),
        (PAST, "h.csv", "would count twice"),
        (PAST, "--out h.csv", "this is an input"),
        (PAST, "--out notes.txt", "this is not a calibration"),
    ],
)
def test_a_bad_history_is_refused_with_its_cause(desk, history, more, says):
    desk.write("h.csv", history)
    desk.write("notes.txt", "mine")
    assert says in desk.refused(f"{LEARN} {more}")


def test_an_earlier_calibration_is_kept(learnt, desk):
    earlier = Path("c.json").read_bytes()
    assert "kept as c.earlier-1.json" in desk.run(LEARN).err
    assert Path("c.earlier-1.json").read_bytes() == earlier


@pytest.mark.parametrize(
    ("pool", "says"),
    [
        ("a,b,p,gap\nx,y,0.5,1", "there is no column 'site'"),
        ("a,b,p,gap,site\nx,y,0.5,wide,x", "'gap' was learnt as a number, but holds 'wide'"),
    ],
)
def test_a_pool_that_does_not_fit(learnt, desk, pool, says):
    assert says in desk.refused("evaluate --calibration c.json", desk.write("p.csv", pool))


def test_a_feature_in_other_units_is_noticed(learnt, desk):
    desk.write("p.csv", "a,b,p,gap,site\nx,y,0.5,400,x")
    assert (
        "'gap' is empty, or unlike anything" in desk.run("evaluate p.csv --calibration c.json").err
    )


def test_a_later_version_is_named(learnt, desk):
    desk.write("c.json", json.dumps({**json.loads(Path("c.json").read_text()), "version": 2}))
    assert "c.json: it has version 2" in desk.refused("evaluate p.csv --calibration c.json")


def places(node, path=()):
    yield path
    items = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node[:2])
        if isinstance(node, list)
        else ()
    )
    for key, item in items:
        yield from places(item, (*path, key))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")
def test_a_damaged_calibration_is_refused_or_harmless(learnt):
    text, pool, refused = Path("c.json").read_text(), pm.read_pool("p.csv"), 0
    for *parents, last in list(places(json.loads(text)))[1:]:
        for wrong in None, "x", [], {}, -1, 1e300, float("nan"):
            node = document = json.loads(text)
            for key in parents:
                node = node[key]
            node[last] = wrong
            Path("c.json").write_text(json.dumps(document))
            try:
                assert (
                    0 <= pm.evaluate(pool, calibration="c.json", scenarios=2, threads=1).mean <= 1
                )
            except pm.InputError:
                refused += 1
    assert refused > 300


def worksheet(desk, passes, header="a,b,probability,result"):
    """Of 80 tests, of which 45 were expected to pass."""
    rows = [
        (f"m{i // 8}", f"e{i}", 0.5 + i % 2 / 8, "passed" if i * passes % 80 < passes else "failed")
        for i in range(80)
    ]
    desk.write("p.csv", "a,b,probability\n" + "\n".join(f"{a},{b},{p}" for a, b, p, _ in rows))
    desk.write("my w.csv", f"{header}\n" + "\n".join(",".join(map(str, row)) for row in rows))
    return "--results", "my w.csv"


@pytest.mark.parametrize(
    "verb",
    ["plan --budget 1 --out w.csv", "evaluate", "compare --total 1", "match", "probe --out w.csv"],
)
def test_results_that_contradict_the_chances_get_a_warning(desk, verb):
    said = desk.run(f"{verb} p.csv", *worksheet(desk, 10)).err
    assert "10 of 80 tests passed, where the chances promised about 45" in said


@pytest.mark.parametrize("header", ["a,b,probability,result", "a,b,note,Met"])
def test_the_warnings_command_learns_from_that_worksheet(desk, header):
    more = [*worksheet(desk, 10, header), *["--columns", "result=Met"] * ("Met" in header)]
    command = re.search("`probematch (.*)`", desk.run("evaluate p.csv", *more).err)[1]
    learnt = desk.run("", *shlex.split(command), "--json").json
    assert (learnt["tests"], learnt["pass_rate"]) == (80, 1 / 8)
    assert learnt["log_loss"]["learnt"] < learnt["log_loss"]["stated"]
    assert desk.run("evaluate p.csv --calibration calibration.json", *more).err == ""


@pytest.mark.parametrize(
    ("passes", "more", "says"),
    [
        (35, "", ""),
        (55, "", ""),
        (70, "", "too many"),
        (24, "", "too few"),
        (24, "--correlation 0.3", ""),
    ],
)
def test_ordinary_luck_gets_no_warning(desk, passes, more, says):
    said = desk.run(f"evaluate p.csv {more}", *worksheet(desk, passes)).err
    assert says in said
    assert bool(said) == bool(says)


def test_a_pool_in_memory_is_a_history():
    pool = pm.Pool.from_arrays(range(60), range(60, 120), 0.9)
    pool = pool.with_results(passed=pool.pairs[:20], failed=pool.pairs[20:50])
    with pytest.warns(pm.ProbematchWarning, match=r"`pm\.learn\(pool\)`"):
        pm.evaluate(pool)
    assert pm.evaluate(pool, calibration=pm.learn(pool)).mean == pytest.approx(24.5, abs=1)


@pytest.mark.slow
def test_the_report_draws_the_curve(learnt, desk):
    desk.write("h.csv", PAST.replace("gap", "<b>gap"))
    desk.run(f"{LEARN} --features <b>gap --report r.html")
    page = Path("r.html").read_text()
    assert "As you rated them" in page
    assert "&lt;b&gt;gap" in page
    assert "<b>gap" not in page


@pytest.mark.filterwarnings("ignore:.*is not used")
def test_a_pool_with_further_columns_can_be_pickled(learnt):
    pool = pickle.loads(pickle.dumps(pm.read_pool("p.csv")))
    assert pm.evaluate(pool, calibration="c.json") == pm.evaluate(
        pm.read_pool("p.csv"), calibration="c.json"
    )


def test_results_move_the_pass_rate_that_a_small_history_left_open():
    past = pm.Pool.from_arrays(range(40), range(40, 80), 0.5)
    calibration = pm.learn(past.with_results(passed=past.pairs[:20], failed=past.pairs[20:]))
    pool = pm.Pool.from_arrays(range(401), range(401, 802), 0.5)
    pool = pool.with_results(passed=pool.pairs[:120], failed=pool.pairs[120:400])
    plan = pm.plan(pool, budget=1, calibration=calibration, scenarios=2)
    assert plan.pool.probability[-1] == pytest.approx((20 + 120) / 440, abs=0.02)


def test_the_command_that_learns_repeats_the_values(desk):
    rows = [f"m{i},e{i}" for i in range(40)]
    desk.write(
        "p.csv", "a,b,p\n" + "\n".join(f"{x},{'High' if i else 'Low'}" for i, x in enumerate(rows))
    )
    desk.write("w.csv", "a,b,result\n" + "\n".join(f"{x},failed" for x in rows))
    said = desk.run("match p.csv --results w.csv --values High=0.9,Low=0.2").err
    assert (
        desk.run("", *shlex.split(said.split("`")[1])[1:], "--json").json["log_loss"]["stated"] > 2
    )


def test_true_and_false_are_one_and_zero(desk):
    desk.write("h.csv", PAST.replace(",x,", ",TRUE,").replace(",y,", ",False,"))
    desk.write("p.csv", POOL.replace(",x", ",1").replace(",y", ",0"))
    desk.run(f"{LEARN} --features site")
    assert desk.run("evaluate p.csv --calibration c.json").err.count("unlike anything") == 0
