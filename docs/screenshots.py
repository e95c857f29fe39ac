"""Take the manual's screenshots: two screens of the app, and the top of a plan's report."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from probematch._cli import main as run_command
from workloads.app_user import User
from workloads.running_app import running_app

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
FORM = ROOT / "tests" / "cases" / "jobs" / "mentoring" / "Mentor sign-up (Responses).csv"


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        running_app(folder) as (address, _),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto(address)
        user = User(page, Path(folder))
        user.begin("Student projects", "Try the example")
        user.go_to("Match")
        user.press("Match")
        page.mouse.move(0, 0)
        page.screenshot(path=IMAGES / "app.png")
        page.goto(f"{address}start")
        user.begin("Mentoring")
        user.upload("Add mentors", FORM)
        page.screenshot(path=IMAGES / "app_columns.png")

        report, examples = Path(folder, "plan.html"), ROOT / "examples"
        files = [examples / "pairs.csv", "--participants", examples / "participants.csv"]
        outputs = ["--out", Path(folder, "worksheet.csv"), "--report", report]
        run_command(list(map(str, ["plan", *files, "--budget", 2, *outputs])))
        page.set_viewport_size({"width": 780, "height": 740})
        page.goto(report.as_uri())
        page.screenshot(path=IMAGES / "report.png")


if __name__ == "__main__":
    main()
