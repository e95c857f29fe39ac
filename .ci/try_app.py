"""Start the installed app, and have its worker match an example."""

import json
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

sys.path.append(str(Path(__file__).parents[1] / "workloads"))
from running_app import running_app

with running_app("programme") as (address, _):

    def ask(path, data=None):
        request = Request(address + path, data, {"Origin": address.rsplit("/", 2)[0]})
        with build_opener(ProxyHandler({})).open(request) as response:
            return response.read().decode()

    assert "What are you matching?" in ask("")
    assert "refresh" in ask("static/app.js")
    for action in "start/projects/example", "run/match":
        assert json.loads(ask(action, b""))["error"] == ""
    while json.loads(ask("status"))["job"]:
        time.sleep(0.1)
    assert "All 24 students are matched" in ask("match")
    print("The app works.")
