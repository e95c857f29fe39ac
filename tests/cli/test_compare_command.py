import pytest

from probematch._planning.pairs.methods import FOR_PAIRS

PATH = "a,b,probability,weight\nA,B,1,3\nB,C,1,5\nC,D,1,3\n"


def heaviest(request):
    return request.by_worth(request.candidates)[: request.budget.total]


@pytest.fixture(autouse=True)
def path(desk, monkeypatch):
    desk.write("p.csv", PATH)
    monkeypatch.setitem(FOR_PAIRS.planners, "idle", lambda request: request.candidates[:0])
    monkeypatch.setitem(FOR_PAIRS.planners, "heaviest", heaviest)


def test_json_has_a_row_for_each_method_and_total(desk):
    result = desk.run("compare p.csv --total 1,3 --scenarios 10 --effort 0.1 --json").json
    assert len(result["rows"]) == 2 * len(FOR_PAIRS.planners)
    rows = {(row["method"], row["budget"], row["total"]): row for row in result["rows"]}
    assert rows["heaviest", None, 1]["tests"] == 1
    assert rows["heaviest", None, 1]["expected"] == {
        "mean": 5,
        "standard_error": 0,
        "scenarios": 10,
    }
    assert rows["idle", None, 3]["behind_best"]["mean"] == result["test_everything"]["mean"] == 6
    assert result["run"]["options"]["total"] == [1, 3]


def test_the_summary_says_what_a_budget_buys_in_80_columns(desk, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    run = desk.run("compare p.csv --budget 2 --total 0,1,3 --scenarios 10 --effort 0.1")
    assert "1 in all: 1 more test brings 5.0000 ± 0.0000 more weight (5 for each test)" in run.words
    assert "83.33% ± 0.00" in run.out
    assert "idle 0 0.0000 ± 0.0000 6.0000 ± 0.0000" in run.words
    assert max(map(len, run.out.splitlines())) <= 80


def test_methods_can_be_picked(desk):
    rows = desk.run("compare p.csv --budget 1 --method search --scenarios 2 --json").json["rows"]
    assert [row["method"] for row in rows] == ["search"]


@pytest.mark.parametrize("flag", ["--budget", "--total", "--method"])
@pytest.mark.parametrize("text", ["2,x", "", "1,,2", "1,", "-1", "1.5"])
def test_a_bad_list_is_refused(desk, flag, text):
    run = desk.run("compare p.csv", flag, text)
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith(f"Error: {flag} must be ")
    assert run.err.endswith(f"or a list of those with commas between them, not {text!r}.\n")


def test_a_budget_is_needed(desk):
    assert "--budget K" in desk.refused("compare p.csv")


def test_own_budgets_are_enough_and_are_mentioned(desk):
    desk.write("people.csv", "id,budget\nA,1\nB,1\nC,1\nD,0\n")
    run = desk.run("compare p.csv --participants people.csv --scenarios 2 --effort 0.1")
    assert "4 participants keep a budget of their own" in run.words
