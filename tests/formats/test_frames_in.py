from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import probematch as pm

EXAMPLES = Path(__file__).parents[2] / "examples"
each_library = pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])


@pytest.mark.parametrize("library", [pd, pl])
def test_frames_give_the_pool_that_their_files_give(library):
    pairs, people = EXAMPLES / "pairs.csv", EXAMPLES / "participants.csv"
    ours = pm.Pool.from_frame(library.read_csv(pairs), participants=library.read_csv(people))
    theirs = pm.read_pool(pairs, participants=people)
    assert (ours.pairs, ours.people.details) == (
        theirs.pairs,
        theirs.people.details,
    )
    for name in ("probability", "weight", "presence", "capacity"):
        assert getattr(ours, name).tolist() == getattr(theirs, name).tolist()


@each_library
def test_numbers_nulls_and_own_headers(frame):
    pairs = {"Guide": [101.0, None, 102.0], "Child": ["007", None, "7"], "p": ["45%", None, None]}
    pool = pm.Pool.from_frame(
        frame(pairs | {"weight": [1.234, None, 2.0]}),
        columns={"a": "Guide", "b": "Child"},
        probability=0.2,
    )
    assert pool.pairs == [(101, "007"), (102, "7")]
    assert (pool.probability.tolist(), pool.weight.tolist()) == ([0.45, 0.2], [1.234, 2])


@each_library
def test_results_count_and_reach_the_next_worksheet_with_their_notes(desk, frame):
    pairs = frame({"a": [1, 1], "b": [2, 3], "probability": [0.9, 0.5]})
    results = frame({"a": [2], "b": [1], "result": [False], "note": ["late"]})
    pm.write_worksheet(pm.plan(pm.Pool.from_frame(pairs, results=results), budget=1), "w.csv")
    assert Path("w.csv").read_text() == "a,b,result,note,round\n2,1,False,late,\n1,3,,,2\n"


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        (pd.DataFrame({"a": ["x", "y"], "b": ["y", None]}), "pairs frame, row 1: 'b' is empty"),
        (pl.DataFrame({"a": [1], "b": [2], "w": [float("inf")]}), "row 0: the weight is infinite"),
        (pl.DataFrame({"a": [2.0**60], "b": [2]}), "keeps only 15 digits"),
        (pl.DataFrame({"Mentor": [1], "Mentee": [1]}), "under both"),
        (pd.DataFrame([[1, 2]]), "the pairs frame: there is no column a or b among '0' and '1'"),
        (pd.DataFrame([[1, 2, 3]], columns=["a", "b", "b"]), "two columns of one name"),
        (pd.DataFrame({"a": [], "b": []}), "the pairs frame: there are no pairs"),
        (pd.DataFrame(), "has no columns"),
        ("pairs.csv", "must be a data frame"),
    ],
)
def test_a_bad_frame_is_refused_with_its_cause(pairs, cause):
    with pytest.raises(pm.InputError, match=cause):
        pm.match(pm.Pool.from_frame(pairs))


def test_the_participants_ids_may_be_headed_as_the_ends_are():
    pairs = pd.DataFrame({"staff_no": [11, 12, 13], "ward_id": [1, 1, 2]})
    staff = pd.DataFrame({"staff_no": [11, 12, 13], "status": ["", "", "withdrawn"]})
    wards = pd.DataFrame({"ward_id": [1, 2], "capacity": [2, 1]})
    ends = {"a": "staff_no", "b": "ward_id"}
    pool = pm.Pool.from_frame(pairs, participants=[staff, wards], columns=ends)
    assert pm.match(pool).pairs == [(11, 1), (12, 1)]


def test_results_among_the_pairs_can_be_given_again_as_advised():
    pairs = pd.DataFrame({"a": ["x", "y"], "b": ["p", "q"], "result": ["passed", None]})
    with pytest.raises(pm.InputError, match="give this table as results= too"):
        pm.Pool.from_frame(pairs)
    with pytest.warns(pm.ProbematchWarning, match="pending"):
        assert pm.match(pm.Pool.from_frame(pairs, results=pairs)).pairs == [("x", "p")]
