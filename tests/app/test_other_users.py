"""What other users of the computer can see: command lines, and files that are open to them."""

import os
import queue
import stat
import sys
import webbrowser
from contextlib import nullcontext
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest

from probematch._app import server
from workloads.running_app import running_app

pytestmark = pytest.mark.slow

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")


@pytest.fixture(autouse=True)
def _usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


def mode(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


@posix
def test_the_browser_is_started_with_a_private_file_and_no_secret(desk, monkeypatch):
    address, opened, seen = "http://127.0.0.1:1/the-secret/", queue.Queue(), {}

    def serve():
        seen["url"] = opened.get(timeout=60)
        page = seen["page"] = Path(url2pathname(urlsplit(seen["url"]).path))
        seen.update(modes=(mode(page), mode(page.parent)), text=page.read_text())

    monkeypatch.setattr(webbrowser, "open", opened.put)
    monkeypatch.setattr("probematch._cli.app.listening", lambda *_: nullcontext((address, serve)))
    assert desk.run("app").out == f"{address}\n"
    assert "the-secret" not in seen["url"]
    assert address in seen["text"]
    assert seen["modes"] == (0o600, 0o700)
    assert not seen["page"].parent.exists()


def test_that_file_leads_a_browser_to_the_app(desk, browser):
    with (
        running_app(".") as (address, _),
        server.launch_page(address) as url,
        browser.new_context() as context,
    ):
        page = context.new_page()
        page.goto(url)
        page.wait_for_url(f"{address}start")
        assert page.locator(".brand").inner_text() == "probematch"


@posix
def test_the_folders_that_the_app_makes_are_private(desk):
    Path("shared").mkdir(0o755)
    with running_app("shared/new/programme"):
        modes = list(map(mode, ["shared", "shared/new", "shared/new/programme"]))
    assert modes == [0o755, 0o700, 0o700]


@posix
def test_uploads_and_all_that_is_made_of_them_are_private(desk, client):
    client.begin("other")
    client.add("mine.csv", "a,b\nann,bo\ncy,di\nann,di\n", "pairs")
    assert client.act("pair/accept", rule="never", a="ann", b="bo") == ""
    assert client.save("person", "0", "cy", "capacity", was="1", to="2") == ""
    client.run("run/match")
    client.run("notices/matches")
    modes = {str(path): mode(path) for path in Path().rglob("*") if path.is_file()}
    assert modes.keys() > {"never.csv", "edits.csv", "report.html", "notices-matches/notices.xlsx"}
    assert set(modes.values()) == {0o600}


def test_a_column_is_copied_only_once_it_is_ticked(client):
    def copied():
        client.run("run/match")
        return list(pd.read_excel("matches.xlsx", engine="openpyxl"))[3:]

    client.begin("other")
    client.add("people.csv", "id,name,site\nann,Ann,north\nbo,Bo,south\n")
    assert copied() == ["a_name", "b_name"]
    assert client.save("option", "plan.carry", to="site") == ""
    assert copied() == ["a_name", "a_site", "b_name", "b_site"]
    assert "kept as matches.earlier-1.xlsx" in client.text("match")
