import hashlib
import runpy
import shlex
from collections import Counter
from pathlib import Path

import pytest

import probematch as pm

FILL_IN = runpy.run_path(Path(__file__).parents[2] / "examples/fill_in.py")["fill_in_csv"]
PATH = "a,b,probability,weight\nA,B,0.5,3\nB,C,0.5,5\nC,D,0.5,3\n"


def run_two_rounds(desk, tables):
    plan = f"plan {tables} --budget 2 --effort 0.1 --scenarios 200 --json --out w.csv"
    first = desk.run(plan).json
    assert 0 < first["expected"]["mean"] <= first["test_everything"]["mean"]
    assert (
        first["expected"]["mean"] - 4 * first["expected"]["standard_error"] < first["upper_bound"]
    )
    evaluated = desk.run(f"evaluate {tables} --plan w.csv --scenarios 200 --json").json
    assert evaluated["expected"]["mean"] == pytest.approx(first["expected"]["mean"], rel=1e-12)

    FILL_IN(Path("w.csv"))
    after_first = Path("w.csv").read_bytes()
    second = desk.run(f"{plan} --results w.csv").json
    assert Path("w.csv").read_bytes().startswith(after_first)
    FILL_IN(Path("w.csv"))
    rows = desk.rows("w.csv")
    assert Counter(row["round"] for row in rows) == {"1": first["tests"], "2": second["tests"]}
    assert len({(row["a"], row["b"]) for row in rows}) == len(rows)
    assert max(Counter((row["round"], row[end]) for row in rows for end in "ab").values()) == 2

    best = desk.run(f"match {tables} --results w.csv --json").json
    passed = {(row["a"], row["b"]): row["weight"] for row in rows if row["result"] == "passed"}
    assert best["weight"] == pytest.approx(sum(float(passed[a, b]) for a, b in best["pairs"]))
    assert 2 * best["size"] + len(best["unmatched"]) == best["vertices"]
    assert best["proof"] == "certificate"
    assert best["weight"] > first["expected"]["mean"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["swaps", "mentoring", "sparse", "dense", "hard", "linkage"])
def test_the_loop_on_each_benchmark_pool(desk, name):
    pool = pm.instances.benchmark_pools()[name]
    facts = zip(pool.pairs, pool.probability, pool.weight, strict=True)
    pairs = "".join(f"{a},{b},{chance},{weight}\n" for (a, b), chance, weight in facts)
    people = "".join(f"{x},{y}\n" for x, y in zip(pool.ids, pool.presence, strict=True))
    desk.write("pairs.csv", "a,b,probability,weight\n" + pairs)
    desk.write("people.csv", "id,presence\n" + people)
    run_two_rounds(desk, "pairs.csv --participants people.csv")


@pytest.mark.slow
def test_the_loop_on_a_measured_protein_network(desk, public_data):
    pairs = (public_data / "public/uncertain/krogan2006_core.txt").read_text()
    run_two_rounds(desk, desk.write("krogan.tsv", "a\tb\tprobability\n" + pairs))
    assert desk.run("match krogan.tsv --json").json["edges"] == 7123


def test_json_records_the_run_and_ignores_the_threads(desk):
    desk.write("t.csv", PATH)
    one, two = (
        desk.run(f"plan t.csv --total 2 --seed 5 --threads {t} --json --out w") for t in "12"
    )
    assert one.out == two.out
    run = one.json["run"]
    assert (run["seed"], run["options"]["total"]) == (5, 2)
    assert run["inputs"]["pairs"]["sha256"] == hashlib.sha256(PATH.encode()).hexdigest()
    assert one.json["expected"].keys() == {"mean", "standard_error", "scenarios"}


def test_the_summary_gives_the_count_the_range_the_share_and_the_next_step(desk):
    desk.write("my pairs.csv", "a,b,p\nA,B,1\nC,D,1\nE,F,1\nG,H,1\n")
    words = desk.run("plan --total 3 --out w.csv", "my pairs.csv").words
    assert "3 tests planned, out of 4 untested pairs" in words
    assert (
        "Expect about 3 matches, most likely exactly 3, if your chances are right. If each chance "
        "is only nine tenths as high, expect about 2." in words
    )
    assert "75.0% of what testing every pair would give" in words
    assert "probematch match 'my pairs.csv' --results w.csv" in words


def test_a_participants_own_budget_overrides_the_flag_unless_blank(desk):
    desk.write("t.csv", "a,b,p\n" + "".join(f"{h},{h}{i},0.5\n" for h in "XYZ" for i in range(4)))
    desk.write("p.csv", "id,budget\nX,3\nY,\nZ,0\n")
    desk.run("plan t.csv --participants p.csv --budget 2 --out w.csv")
    assert Counter(row["a"] for row in desk.rows("w.csv")) == {"X": 3, "Y": 2}


def test_someone_who_withdraws_keeps_their_rows_and_is_left_out(desk):
    desk.write("t.csv", PATH)
    desk.write("w.csv", "a,b,round,result\nB,C,1,passed\nA,B,1,passed\n")
    desk.write("p.csv", "id,presence,email\nA,0.5,=a@x\nB,1,b@x\nC,0,\nD,,\n")
    tables = "t.csv --participants p.csv --results w.csv --json"
    planned = desk.run(f"plan {tables} --budget 3 --out w.csv").json
    assert (planned["tests"], len(desk.rows("w.csv"))) == (0, 2)
    assert planned["expected"]["mean"] == pytest.approx(1.5, abs=0.06)  # A is still in doubt
    best = desk.run(f"match {tables} --out m.csv").json
    assert (best["pairs"], best["unmatched"], best["vertices"]) == ([["A", "B"]], ["D"], 3)
    assert Path("m.csv").read_text() == "a,b,weight,a_email,b_email\nA,B,3,'=a@x,b@x\n"


def test_evaluate_says_when_a_plans_results_are_not_used(desk):
    desk.write("t.csv", PATH)
    desk.write("w.csv", "a,b,result\nB,C,passed\n")
    run = desk.run("evaluate t.csv --plan w.csv --json")
    assert run.json["expected"]["mean"] == pytest.approx(2.5, abs=0.1)
    assert "its results were not used" in run.err
    run = desk.run("evaluate t.csv --plan w.csv --results w.csv --json")
    assert (run.json["expected"]["mean"], run.err) == (5, "")


def test_no_feasible_answer_is_status_3(desk):
    desk.write("t.csv", "a,b\nx,y\ny,z\n")
    message = desk.refused("match t.csv --objective min_weight_perfect", status=3)
    assert "no matching covers everyone" in message


def test_a_failed_certificate_is_status_1(desk, monkeypatch):
    monkeypatch.setattr(
        "probematch._solvers.matching.certificates.Duals.upper_bound", lambda *_: 99
    )
    desk.write("t.csv", PATH)
    assert "certificate" in desk.refused("match t.csv --out m.csv", status=1)


@pytest.mark.parametrize("flags", ["", "--budget -1", "--budget 1 --probability nan", "--bugdet 1"])
def test_wrong_usage_is_status_2(desk, flags):
    desk.write("t.csv", PATH)
    run = desk.run(f"plan t.csv --out w.csv {flags}")
    assert (run.status, run.out, Path("w.csv").exists()) == (2, "", False)
    assert "Error: " in run.err


def test_the_count_of_passed_pairs_says_that_it_leaves_out_the_withdrawn(desk):
    desk.write("edges.csv", "a,b\nx,y\ny,z\n")
    desk.write("who.csv", "id,presence\nx,0\ny,1\nz,1\n")
    desk.write("done.csv", "a,b,result\nx,y,passed\ny,z,passed\n")
    run = desk.run("match edges.csv --participants who.csv --results done.csv")
    assert "the 1 pair that passed among those still present, and" in run.words


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("capcity", "capacity"),
        ("Capacity (max)", "capacity"),
        ("Budgets", "budget"),
        ("city", "capacity"),
    ],
)
def test_a_header_that_nearly_names_a_limit_is_not_passed_over_in_silence(desk, header, meant):
    desk.write("edges.csv", "a,b\nx,y\n")
    desk.write("who.csv", f"id,{header}\nx,2\ny,2\n")
    said = desk.run("match edges.csv --participants who.csv").err
    assert f"--columns {shlex.quote(f'{meant}={header}')}" in said


def test_a_higher_budget_is_not_advised_once_every_pair_is_tested(desk):
    desk.write("edges.csv", "a,b,probability\nx,y,0.5\n")
    desk.write("done.csv", "a,b,result\nx,y,passed\n")
    assert (
        "Next, match:"
        in desk.run("plan edges.csv --results done.csv --budget 1 --out done.csv").out
    )
