import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def examples(desk):
    for name in ("pairs.csv", "participants.csv", "model.json"):
        shutil.copy(ROOT / "examples" / name, name)
    return desk


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        give_up = pytest.fail if os.environ.get("PROBEMATCH_REQUIRE_BROWSER") else pytest.skip
        give_up("chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
