"""Errors and warnings carry their options and their place, and each front end words them."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import probematch as pm
from probematch._app.wording import AppWording, noting
from probematch._commands.wording import COMMAND_LINE
from probematch._model.messages import PYTHON, Location, Message, Setting, Variants
from probematch._stochastic.parallel.workers import Threads
from workloads.sheets import as_xlsx

APP = AppWording()
SHARED_ID = "mentor,mentee\n1,1\n"


def refusal(*arguments, **options):
    with pytest.raises(pm.InputError) as caught:
        pm.read_pool(*arguments, **options)
    return caught.value


def test_each_front_end_words_one_error_in_its_own_way(desk):
    desk.write("p.csv", SHARED_ID)
    error = refusal("p.csv")
    assert error.options == ["sides"]
    assert error.args == (str(error),)
    assert "Add sides='two' if" in str(error)
    assert "Add --sides two if" in error.message.render(COMMAND_LINE)
    assert ("Add " + Setting("ids", "loose")).render(
        APP
    ) == "Add “Names that look alike: Are the same”"


def test_an_error_carries_its_cell(desk):
    desk.write("p.csv", "a,b,Score\nx,y,1\n\ny,z,high\n")
    error = refusal("p.csv", columns={"weight": "Score"})
    assert error.location == Location("p.csv, line 4", "p.csv", (4,), None, "Score")
    assert (error.location.line, error.options) == (4, ["values"])


def test_an_error_in_a_workbook_carries_its_sheet(desk):
    Path("w.xlsx").write_bytes(as_xlsx([["notes"]], [["a", "b", "p"], ["x", "y", 7]]))
    place = refusal("w.xlsx").location
    assert (place.file, place.sheet, place.line, place.column) == ("w.xlsx", "Sheet2", 2, "p")


def test_an_error_that_is_passed_on_with_more_advice_keeps_its_parts(desk):
    desk.write("p.csv", "Who,Oak,Elm\nr,1,2\ns,1,5\n")
    error = refusal("p.csv")
    assert (error.options, error.location.line) == (["columns", "layout"], 1)


def test_an_error_about_no_table_has_no_location():
    error = pm.InputError("plain")
    assert (str(error), error.options, error.location) == ("plain", [], None)


def test_a_warning_carries_its_option_and_its_lines(desk):
    desk.write("p.csv", "a,b,w\nx,y,3\ny,x,3\n")
    with pytest.warns(pm.ProbematchWarning, match="write repeated='sum'") as caught:
        pm.read_pool("p.csv")
    [warning] = (pickle.loads(pickle.dumps(each.message)) for each in caught)
    assert warning.options == ["repeated"]
    assert (warning.location.file, warning.location.lines[-1]) == ("p.csv", 3)


def test_an_error_keeps_its_parts_through_pickling(desk):
    desk.write("p.csv", SHARED_ID)
    error = refusal("p.csv")
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.message) == (type(error), str(error), error.message)
    assert (copy.options, copy.location.line) == (["sides"], 2)


def test_an_error_keeps_its_parts_through_threads(desk):
    desk.write("p.csv", SHARED_ID)
    with ThreadPoolExecutor(1) as own:
        for threads in Threads(2), Threads(1, own):
            with pytest.raises(pm.InputError) as caught:
                list(threads.map(lambda *_: pm.read_pool("p.csv"), None, [0]))
            assert "Add --sides two if" in caught.value.message.render(COMMAND_LINE)
            assert caught.value.location.line == 2


def test_a_cell_that_spells_a_label_marks_no_control(desk):
    desk.write("p.csv", "a,b,weight\nx,y,“Layout”\n")
    with noting() as notes:
        pm.read_pool("p.csv")
    assert "“Layout”" in notes.error
    assert notes.named == ["values"]


def test_a_front_end_without_a_variant_gets_the_default():
    message = "use " + Variants(Setting("json"), python="changes")
    shown = [message.render(wording) for wording in (PYTHON, COMMAND_LINE, APP)]
    assert shown == ["use changes", "use --json", "use the download"]
    assert (message.settings(PYTHON), message.settings(APP)) == ([], [Setting("json")])


@pytest.mark.parametrize(
    "part", [Setting("sides"), Variants("a"), Location("f", "f"), Message("text")], ids=repr
)
@pytest.mark.parametrize("flatten", [str, "{}".format, lambda part: " ".join([part])])
def test_a_part_cannot_turn_into_text_unnoticed(part, flatten):
    with pytest.raises(TypeError):
        flatten(part)
