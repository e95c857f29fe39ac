import shutil
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from probematch._app.jobs import Jobs
from probematch._app.server import application
from tests.app.client import Client
from workloads.app_user import PATIENCE, User
from workloads.running_app import running_app


@pytest.fixture(scope="session")
def shared_jobs():
    return Path(__file__).parents[1] / "cases" / "jobs"


@pytest.fixture
def client(desk):
    with closing(Jobs()) as jobs:
        yield Client(application("secret", jobs).test_client(), jobs)


@pytest.fixture
def start(desk, browser):
    """Starts the app on the folder `app`, and gives a user at a phone's width, and the process."""
    expect.set_options(timeout=PATIENCE)
    faults = []
    with ExitStack() as stack:

        def started():
            folder = Path("app").absolute()
            address, process = stack.enter_context(running_app(folder))
            context = stack.enter_context(
                browser.new_context(viewport={"width": 360, "height": 740})
            )
            context.set_default_timeout(PATIENCE)
            context.on("request", lambda x: x.url.startswith(address) or faults.append(x.url))
            context.on("response", lambda x: x.status < 400 or faults.append((x.url, x.status)))
            context.on("weberror", lambda x: faults.append(x.error))
            context.on("console", lambda x: "Security Policy" in x.text and faults.append(x.text))
            page = context.new_page()
            page.goto(address)
            return User(page, folder), process

        yield started
    assert faults == []


@pytest.fixture
def same_as(desk, monkeypatch):
    """Presses a button, and requires the outputs that a command makes of a copy of the folder."""

    def compare(user, button, command, *outputs):
        twin = user.folder.with_name("twin")
        shutil.rmtree(twin, ignore_errors=True)
        shutil.copytree(user.folder, twin)
        user.press(button)
        with monkeypatch.context() as patch:
            patch.chdir(twin)
            assert desk.run(command).status == 0
        for name in outputs:
            assert (user.folder / name).read_bytes() == (twin / name).read_bytes()

    return compare
