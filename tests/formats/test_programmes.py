"""Small programmes as people bring them, each with the answer that exhaustive search gives."""

import json
import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

CASES = Path(__file__).parents[1] / "cases" / "programmes"


def unordered(key, value):
    return sorted(map(sorted, value)) if key == "pairs" else value


@pytest.mark.parametrize(
    "case",
    json.loads((CASES / "expected.json").read_text()),
    ids=lambda case: f"{case['kind']}-{case['steps'][0][1]}",
)
def test_a_programme_gets_its_answer(desk, case):
    shutil.copytree(CASES, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    *first, last = case["steps"]
    for step in first:
        assert desk.run(*step).status == 0
    if "refusal" in case:
        message = desk.refused(*last)
        assert all(words in message for words in case["refusal"])
        return
    run = desk.run(*last, "--json")
    for key, value in case.get("expect", {}).items():
        assert unordered(key, run.json[key]) == unordered(key, value)
    assert run.status == 0
    assert all(words in run.err for words in case.get("warning", []))
