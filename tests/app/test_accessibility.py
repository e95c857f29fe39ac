"""axe-core finds no fault on any screen, narrow or wide, and keys alone will do."""

import pytest
from axe_playwright_python.sync_playwright import Axe

pytestmark = pytest.mark.slow

ROWS = "Email,Topics,Places\nann@x.org,Art;Go,Lots\nbo@x.org,Go,two\n,Tea;Art,1\n"


@pytest.fixture
def audit():
    """Checks the present screen with everything unfolded, and at the end requires no fault."""
    faults = {}

    def check(user):
        page = user.page
        page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
        for width in 1280, 360:
            page.set_viewport_size({"width": width, "height": 740})
            user.settle()
            for fault in Axe().run(page).response["violations"]:
                faults[page.title(), width, fault["id"]] = fault["nodes"][0]["html"][:200]

    yield check
    assert faults == {}


def test_the_screens_of_a_programme_with_tests(desk, start, audit):
    user, _ = start()
    audit(user)
    user.follow("Mentoring")
    audit(user)
    user.press("Try the example")
    audit(user)
    user.upload("Add more mentors", desk.write("more.csv", ROWS))
    audit(user)
    user.type("Lots", "3")
    user.sees("Row 4 of more.csv")
    audit(user)
    user.follow("See them all")
    audit(user)
    user.go_to("People")
    audit(user)
    user.go_to("Rules")
    user.choose("Which answer", "Team")
    user.choose("How it compares", "above")
    user.choose("Count the matches of", "each mentor")
    user.choose("Counting", "Team")
    audit(user)
    user.go_to("Plan")
    audit(user)
    user.press("Plan these trial meetings")
    audit(user)
    user.follow("See the timetable")
    audit(user)
    user.go_to("Results")
    user.enter_results("ppfp")
    audit(user)
    user.go_to("Notices")
    user.press("Write the notices")
    audit(user)


def test_the_screens_of_a_match_by_keys_alone(start, audit):
    user, _ = start()

    def reach(name):
        """Tab on to the link or the button of this name, and press Enter."""
        for _ in range(40):
            user.page.keyboard.press("Tab")
            if name in user.page.evaluate("document.activeElement.innerText"):
                user.page.keyboard.press("Enter")
                return user.settle()
        return pytest.fail(f"no key leads to {name}")

    for name in (
        "Student projects",
        "Try the example",
        "Next: state",
        "Next: match",
        "Skip to",
        "Match",
    ):
        reach(name)
    assert "students are matched" in user.page.evaluate("document.activeElement.innerText")
    reach("Forbid")
    audit(user)
    user.follow("Leave it as it is")
    audit(user)
    user.page.locator(".matches a").first.click()
    user.sees("Why this, and not another")
    audit(user)
    user.go_to("Tables")
    user.unfold("Your words")
    user.follow("Programme file")
    audit(user)
