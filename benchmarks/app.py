"""Seconds that each step of the app takes in Chromium, for a mentoring scheme of 1,000 people.

A step's time runs from its first request to the end of its last answer, by the browser's clock.
Planning and matching are done but not timed. Each step is done once, as a user would meet it.
"""

import csv
import random
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from workloads.app_user import PATIENCE, User
from workloads.running_app import running_app

LEVELS = {"Associate": 1, "Lead": 2, "Manager": 3, "Director": 4}
TOPICS = [f"Topic {number}" for number in range(20)]
SLOTS = [f"{day} {hour}:00" for day in ("Mon", "Tue", "Wed", "Thu") for hour in (10, 12, 15)]


def write_form(path, side, numbers, rng):
    """Every mentor has two places, and every mentee names a manager among the mentors."""
    last = "How many mentees?" if side == "mentor" else "Your manager"
    rows = [["Email", "Name", "Level", "Team", "Topics", "When are you free?", last]]
    rows += (
        [
            f"{side}{number}@example.org",
            f"{side.title()} {number}",
            rng.choice([*LEVELS][1:] if side == "mentor" else [*LEVELS][:3]),
            f"Team {rng.randrange(25)}",
            ", ".join(rng.sample(TOPICS, 3)),
            ", ".join(rng.sample(SLOTS, 5)),
            "Two" if side == "mentor" else f"Mentor {rng.randrange(400)}",
        ]
        for number in numbers
    )
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


class Clock:
    """The slowest action within each step."""

    def __init__(self, user):
        self.user, self.requests, self.seconds = user, [], {}
        user.page.on("requestfinished", self.requests.append)

    @contextmanager
    def step(self, name):
        settle = self.user.settle

        def timed():
            settle()
            own = [x.timing for x in self.requests if not x.url.endswith("/status")]
            self.requests.clear()
            if own:
                ends = (x["startTime"] + x["responseEnd"] for x in own)
                span = (max(ends) - min(x["startTime"] for x in own)) / 1000
                self.seconds[name] = max(self.seconds.get(name, 0), span)

        self.requests.clear()
        self.user.settle = timed
        yield
        self.user.settle = settle


def set_up(user, step, forms):
    with step("Begin a programme"):
        user.begin("Mentoring")
    for zone, form in zip(("Add mentors", "Add mentees"), forms, strict=False):
        with step("Upload a form"):
            user.upload(zone, form)
        with step("Change a column's meaning"):
            user.choose("Meaning of Team", "Not used")
            user.choose("Meaning of Team", "in words")
        with step("Confirm a table"):
            user.press("Add this table")
    with step("Put a rule together, and add it"):
        user.go_to("Rules")
        user.add_rule("mentor\u2019s “Level", "above", scale=LEVELS)
        user.add_rule("mentor\u2019s “Team", "differs")
        user.add_rule("Your manager", "to avoid")
        user.add_rule("mentor\u2019s “Topics", "shares", strength="2 points")
    with step("Put a limit together, and add it"):
        user.choose("Count the matches of", "each mentor")
        user.choose("Separately for each", "mentee\u2019s “Team")
        user.choose("At most", "a number")
        user.type("At most how many", "1")
        user.press("Add this limit")
        user.page.get_by_role("button", name="Remove: For each mentor").click()
        user.settle()
    with step("Add late joiners"):
        user.go_to("Tables")
        user.upload("Add more mentees", forms[2])
        user.press("Add this table")
    with step("List the people, and withdraw one"):
        user.go_to("People")
        user.tick("Mentor 1 has withdrawn")


def run(user, step):
    with (user.folder / "probematch.toml").open("a") as programme:
        programme.write("\n[plan]\nbudget = 2\neffort = 0.02\n\n[compare]\nbudget = 1\n")
    user.go_to("Plan")
    user.type("Chance that each trial meeting goes well", "0.7")
    user.press("Plan these trial meetings")
    with step("Show the timetable"):
        user.follow("See the timetable")
    with step("List the results, and save one"):
        user.go_to("Results")
        user.enter_results("p")
    user.enter_results("p" * 60)
    user.go_to("Match")
    user.press("Match")
    with step("Show the matches, and find someone"):
        user.go_to("Match")
        user.type("Find someone", "Mentor 1")
        user.press("Find")


def main(people):
    expect.set_options(timeout=5 * PATIENCE)
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, rng, mentors = Path(name), random.Random(0), people * 2 // 5
        forms = [
            write_form(folder / "mentors.csv", "mentor", range(mentors), rng),
            write_form(folder / "mentees.csv", "mentee", range(mentors, people - 10), rng),
            write_form(folder / "late.csv", "mentee", range(people - 10, people), rng),
        ]
        with running_app(folder / "app") as (address, _):
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            user = User(browser.new_page(), folder / "app")
            user.page.goto(address)
            clock = Clock(user)
            set_up(user, clock.step, forms)
            run(user, clock.step)
    print("| Step | Slowest action, s |\n| --- | ---: |")
    for step, seconds in clock.seconds.items():
        print(f"| {step} | {seconds:.2f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000)
