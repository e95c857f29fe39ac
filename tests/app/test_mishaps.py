"""In Chromium: a killed server, a second tab, a spreadsheet, and ids that look like code."""

import csv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from probematch._io.tables.cells import as_text_cell
from workloads.running_app import running_app

pytestmark = pytest.mark.slow

NAMES = [
    "<script>alert(1)</script>",
    "\"'><img src=x>",
    "=1+1",
    "-x {{7*7}} &amp;",
    "W" * 200,
    "山田",
]


def write(name, rows):
    Path("app").mkdir(exist_ok=True)
    with Path("app", name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


@pytest.fixture
def worksheet(desk):
    """Of a folder that the app has never seen. Gives the results that are in it."""
    pairs = [(f"m{i:02}", f"e{i:02}") for i in range(40)]
    write("pairs.csv", [("a", "b", "probability"), *((*pair, 0.5) for pair in pairs)])
    write("worksheet.csv", [("a", "b", "result"), *((*pair, "") for pair in pairs)])
    return lambda: [row["result"] for row in desk.rows("app/worksheet.csv")]


def test_killing_the_server_loses_no_saved_result(start, worksheet):
    user, server = start()
    user.go_to("Results")
    user.enter_results("pfp")
    user.page.keyboard.type("p" * 30)
    server.kill()  # while those are being saved
    user.sees("The app has stopped")
    shown = [
        each.get_attribute("value") for each in user.page.get_by_role("radio", checked=True).all()
    ]
    saved = [row for row, result in enumerate(shown) if result != "pending"]
    assert saved[:3] == [0, 1, 2]
    assert [worksheet()[row] for row in saved] == [shown[row] for row in saved]

    user, _ = start()
    user.go_to("Results")
    user.enter_results("f")
    assert worksheet()[:3] == ["failed", "failed", "passed"]


def test_the_worker_ends_with_a_killed_server(desk):
    """It shares the server's output, which therefore ends only when both have."""
    with running_app(".") as (_, server):
        server.kill()
        assert server.stdout.read() == ""


def test_a_second_tab_is_told_and_overwrites_nothing(start, worksheet):
    user, _ = start()
    user.go_to("Results")
    other = type(user)(user.page.context.new_page(), user.folder)
    other.page.goto(user.page.url)
    user.enter_results("p")
    other.sees("The files were changed somewhere else")
    other.enter_results("ff")
    other.sees("meanwhile this was changed to 'passed' elsewhere")
    assert worksheet()[:3] == ["passed", "failed", ""]
    expect(other.page.get_by_role("radio", name="Passed").first).to_be_checked()

    for each in user, other:
        each.go_to("People")
    user.type("Most matches for e00", "2")
    other.type("Most matches for e00", "3")
    other.sees("meanwhile this was changed to '2' elsewhere")
    expect(other.page.get_by_label("Most matches for e00")).to_have_value("3")
    assert Path("app/edits.csv").read_text().endswith(",2\n")


def test_users_text_stays_text(desk, start):
    pairs = [(as_text_cell(a), b, "<b>") for i, a in enumerate(NAMES) for b in NAMES[:i]]
    write("pairs.csv", [("a", "b", NAMES[1]), *pairs])
    write("worksheet.csv", [("a", "b", "result"), *((a, b, "passed") for a, b, _ in pairs)])
    user, _ = start()

    def sees_only_text(name):
        user.sees(name)
        assert user.page.locator("main :is(script, img)").count() == 0

    user.press("Columns of pairs.csv")
    sees_only_text(NAMES[1])
    user.go_to("Rules")
    user.choose("One person", NAMES[2])
    user.choose("The other", NAMES[1])
    user.press("Never match them")
    sees_only_text(f"Never match {NAMES[2]} with {NAMES[1]}?")
    user.press("Never match them")
    sees_only_text(f"Never: {NAMES[2]} with {NAMES[1]}")
    assert desk.rows("app/never.csv") == [{"a": "'=1+1", "b": NAMES[1]}]
    user.press(f"Remove the rule for {NAMES[2]} with {NAMES[1]}")
    assert desk.rows("app/never.csv") == []
    user.go_to("Results")
    user.enter_results("f")
    sees_only_text("14 passed, 1 failed")
    user.go_to("Match")
    user.press("Match")
    for name in NAMES[0], NAMES[3]:
        user.follow(name)
        sees_only_text("Matched with")
        user.follow("Back to the matches")
    user.follow("Tell everyone")
    user.press("Write the notices")
    sees_only_text(f"Dear {NAMES[3]}")
