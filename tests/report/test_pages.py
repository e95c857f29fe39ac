import html
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import probematch as pm

POOL = "pairs.csv --participants participants.csv"
QUICK = "--scenarios 200 --effort 0.01"
PLAN = f"plan {POOL} {QUICK} --budget 2"
COMMANDS = [
    f"{PLAN} --out w.csv",
    f"match {POOL}",
    f"compare {POOL} {QUICK} --budget 1,2 --method top_k,search",
    f"compare {POOL} --probing --scenarios 50",
    "forecast model.json",
]


def text(name="page.html"):
    body = Path(name).read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def page_of(result):
    pm.write_report(result, "page.html")
    return text()


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_page_says_what_the_terminal_says_and_changes_no_output(examples, command):
    plain, reported = examples.run(command), examples.run(command, "--report", "page.html")
    assert (reported.status, reported.out, reported.err) == (0, plain.out, "")
    assert re.match(r".*?\.(?= )", plain.words)[0] in text()
    record = examples.run(command, "--json").json
    assert examples.run(command, "--json", "--report", "page.html").json == record
    assert all(source["sha256"] in text() for source in record["run"]["inputs"].values())


@pytest.mark.slow
def test_a_page_does_not_depend_on_the_threads(examples):
    for threads in (1, 2):
        examples.run(f"{PLAN} --out w.csv --threads {threads} --report {threads}.html")
    assert Path("1.html").read_bytes() == Path("2.html").read_bytes()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--out w.csv --report pairs.csv", "also reads or writes"),
        ("--out w.csv --report link.html", "also reads or writes"),
        ("--out new.html --report ./new.html", "also reads or writes"),
        ("--out w.csv --results saved.html --report saved.html", "also reads or writes"),
        ("--out w.csv --report saved.html", "not an earlier report"),
        ("--out w.csv --report page.pdf", "ends in .html"),
    ],
)
def test_a_wrong_report_is_refused_before_any_write(examples, options, cause):
    examples.write("saved.html", "a,b,result\nM01,E10,passed\n")
    Path("link.html").symlink_to("participants.csv")
    assert cause in examples.refused(f"{PLAN} {options}")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_wrong_report_is_refused_before_anything_is_read(desk, command):
    assert "ends in .html" in desk.refused(command, "--report", "page.csv")
    assert "folder does not exist" in desk.refused(command, "--report", "no/page.html", status=1)


@pytest.mark.slow
def test_a_full_disk_keeps_the_earlier_page_and_says_what_was_written(examples, monkeypatch):
    examples.run(f"match {POOL} --report page.html")
    earlier, rename = Path("page.html").read_bytes(), Path.replace

    def fail_on_pages(draft, target):
        if target.suffix == ".html":
            raise OSError(28, os.strerror(28))
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", fail_on_pages)
    run = examples.run(f"{PLAN} --out w.csv --report page.html")
    assert run.status == 1
    assert "w.csv was written, but not the report" in run.err
    assert examples.rows("w.csv")
    assert Path("page.html").read_bytes() == earlier


def test_python_refuses_inputs_and_other_things(desk):
    best = pm.match(pm.read_pool(desk.write("pairs.html", "a,b\nx,y\n")))
    with pytest.raises(pm.InputError, match="also reads or writes"):
        pm.write_report(best, "pairs.html")
    with pytest.raises(pm.InputError, match="not str"):
        pm.write_report("page.html", best)


def test_each_reason_for_being_unmatched(desk):
    desk.write(
        "pairs.csv",
        "a,b,weight\nhub,won,2\nhub,lost,1\nhub,failed,1\nhub,waits,1\nhub,untried,1\n"
        "gone,widow,1\nneg1,neg2,-1\n",
    )
    desk.write("people.csv", "id,presence\ngone,0\nalone,1\n")
    desk.write(
        "w.csv",
        "a,b,result\nhub,won,passed\nhub,lost,passed\nhub,failed,failed\nhub,waits,\n"
        "gone,widow,passed\nneg1,neg2,passed\n",
    )
    desk.run("match pairs.csv --participants people.csv --results w.csv --report page.html")
    for row in [
        "They have withdrawn 1 gone",
        "no possible partner 1 alone",
        "tried, and failed 1 failed",
        "has withdrawn or has no place 1 widow",
        "a result is still to come 1 waits",
        "never tried 1 untried",
        "went to someone else 1 lost",
        "would not improve the matching 2 neg1, neg2",
    ]:
        assert row in text()


@pytest.mark.slow
def test_a_guessed_probability_is_owned_up_to(desk):
    desk.write("pairs.csv", "a,b,probability\nx,y,0.9\ny,z,\n")
    words = page_of(pm.plan(pm.read_pool("pairs.csv", probability=0.3), budget=1))
    assert "The probability of 0.3 for pairs that have none is a guess" in words
    assert "None of their pairs was chosen for a test 1 z" in words


def path_pool(probability=0.5, weight=None, **more):
    return pm.Pool.from_arrays([0, 1, 2], [1, 2, 3], probability, weight, **more)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("result", "said"),
    [
        (lambda: pm.plan(path_pool(), budget=0), "No untested pair"),
        (lambda: pm.plan(path_pool(), total=0), "No untested pair"),
        (lambda: pm.plan(path_pool(0), budget=1), "no match in any scenario"),
        (lambda: pm.plan(path_pool(1), budget=1, scenarios=2), "2 in 2"),
        (lambda: pm.plan(path_pool(budget=1)), "keep a budget of their own"),
        (lambda: pm.plan(path_pool(), method="matching_cover", R=2), "R 2"),
        (lambda: pm.plan(path_pool(), total=1, method=lambda *_: [(0, 1)]), "<lambda>"),
        (lambda: pm.plan(pm.Pool.from_arrays([], [], 0.5), budget=1), "No untested pair"),
        (lambda: pm.compare(path_pool(budget=1), method="top_k"), "With 2 tests, expect"),
        (lambda: pm.match(pm.Graph.from_edges([])), "0 matches among 0"),
        (lambda: pm.match(pm.Graph.from_edges([((1, 2), "\ud800", 10**30)])), "(1, 2)"),
        (lambda: pm.match(path_pool(), method="karp_sipser"), "gives no proof"),
        (lambda: pm.probe(path_pool(), test=lambda a, b: True), "one at a time"),
        (
            lambda: pm.simulate_probing(path_pool(), scenarios=9, sampler=lambda _: [True] * 3),
            "outcomes come from your sampler",
        ),
    ],
)
def test_unusual_results(desk, result, said):
    assert said in page_of(result())


@pytest.mark.slow
def test_a_large_pool_gives_a_small_page(desk):
    a, b = np.random.default_rng(0).integers(0, 5_000, (2, 5_000))
    pool = pm.Pool.from_arrays(a, b, 0.5)
    for result in pm.plan(pool, budget=1, method="top_k", scenarios=8, effort=0.01), pm.match(pool):
        assert " others" in page_of(result)
        assert Path("page.html").stat().st_size < 200_000
        Path("page.html").unlink()


def test_importing_the_package_loads_nothing_for_pages_or_frames():
    heavy = "{'jinja2', 'matplotlib', 'narwhals'}"
    code = f"import sys, probematch._cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_reasons_name_no_rival_and_no_score(desk):
    desk.write("p.csv", "mentee,mentor,weight\nLoser,Mentor,4171\nRival,Mentor,6353\n")
    assert "Rival, who scored 6,353" in desk.run("explain p.csv Loser").words
    desk.run("match p.csv --report r.html")
    page = Path("r.html").read_text()
    reasons = page.partition("Who is left unmatched, and why")[2].partition("</section>")[0]
    assert "Every partner open to them went to someone else" in reasons
    assert "Rival" not in reasons
    assert re.findall("4,?171|scored", page) == []
