"""App folders, a calibration and an exchange's matches that commit 5dad9b2 wrote open whole.

The expected values are from that code. If a test here fails, mend the code.
"""

import json
import re
import shutil
import time
import urllib.request
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import probematch as pm
from probematch._io.programme_file import read_programme_file
from tests.released import shared
from workloads.running_app import running_app

pytestmark = pytest.mark.slow

PATIENCE = 120  # seconds, against a hang


class App:
    """The requests that the app's pages make."""

    def __init__(self, address):
        self.address = address
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def request(self, path, data=None, **headers):
        headers["Origin"] = f"http://{urlsplit(self.address).netloc}"
        request = urllib.request.Request(self.address + path, data, headers)
        with self._opener.open(request, timeout=PATIENCE) as response:
            return response.read().decode()

    def run(self, verb):
        assert json.loads(self.request(f"run/{verb}", b""))["error"] == ""
        deadline = time.monotonic() + PATIENCE
        while json.loads(self.request("status"))["job"] is not None:
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def options(self, verb):
        """What the migrated programme file states for a command."""
        return read_programme_file("app/probematch.toml").options_for(verb)


@contextmanager
def opened(name):
    """The app on a copy of a stored folder, which is called `app`."""
    shutil.copytree(shared.HERE / "stored" / name, "app")
    with running_app(Path("app").absolute()) as (address, _):
        app = App(address)
        app.request("")
        yield app
    for path in (shared.HERE / "stored" / name).iterdir():
        assert Path("app", path.name).exists()


def records(path):
    header, *rows = shared.table(str(path))
    return [dict(zip(header, row, strict=True)) for row in rows]


def columns(path, *names):
    return [tuple(row[name] for name in names) for row in records(path)]


def new_tests(app, stored, *ends):
    """Plans a round, which must leave the earlier rows as they were, and gives its pairs."""
    kept = (*ends, "round", "result")
    before = columns(shared.HERE / "stored" / stored / "worksheet.xlsx", *kept)
    app.run("plan")
    after = columns("app/worksheet.xlsx", *kept)
    assert after[: len(before)] == before
    return [row[:2] for row in after[len(before) :]]


@pytest.fixture
def sign_ups(desk):
    with opened("app_sign_ups") as app:
        yield app


@pytest.fixture
def exchange(desk):
    with opened("app_exchange") as app:
        yield app


def test_every_setting_for_sign_ups_is_in_the_programme_file(sign_ups):
    assert sign_ups.options("plan").items() >= {"budget": 2, "total": 11, "at_least": 1}.items()
    assert sign_ups.options("compare").items() >= {"budget": [1, 3], "rounds": [1, 2]}.items()
    matching = {"objective": "cardinality_then_min_weight", "untested": "allow", "seed": 7}
    assert sign_ups.options("match").items() >= matching.items()
    assert "people.csv not used" in re.sub("<[^>]*>", "", sign_ups.request(""))


def test_sign_ups_give_the_match_that_they_gave(sign_ups):
    Path("app/matches.xlsx").unlink()
    sign_ups.run("match")
    matches = {(a, b): weight for a, b, weight, *_ in shared.table("app/matches.xlsx")[1:]}
    assert (len(matches), sum(matches.values())) == (9, pytest.approx(26.2))
    assert ("m6@example.org", "e9@example.org") in matches  # as promised
    assert "e4@example.org" not in {b for _, b in matches}  # who has left


def test_sign_ups_plan_another_round_within_their_budgets(sign_ups):
    new = new_tests(sign_ups, "app_sign_ups", "a", "b")
    assert 0 < len(new) <= 11
    assert max(Counter(person for pair in new for person in pair).values()) <= 2


def test_an_exchanges_rules_budgets_and_planning_aim_are_in_the_programme_file(exchange):
    assert (
        exchange.options("plan").items() >= {"objective": "score", "budget": 3, "total": 24}.items()
    )
    assert exchange.options("compare")["objective"] == "score"
    matching = {"max_cycle": 4, "max_chain": 1, "seed": 5, "effort": 2}
    assert exchange.options("match").items() >= matching.items()


def test_an_exchange_is_matched_by_its_own_aim_and_not_by_the_plans(exchange):
    Path("app/matches.xlsx").unlink()
    exchange.run("match")
    scores = [row["score"] for row in records("app/matches.xlsx")]
    assert (len(scores), sum(scores)) == (8, 46)  # the planning aim, score, gives 52


def test_an_exchange_plans_another_round_within_its_budgets(exchange):
    new = new_tests(exchange, "app_exchange", "donor", "recipient")
    assert 0 < len(new) <= 24
    assert max(Counter(person for arc in new for person in arc).values()) <= 3


@pytest.mark.parametrize("name", ["transplants_to_keep.csv", "transplants_to_keep.xlsx"])
def test_an_exchanges_matches_are_kept(desk, name):
    """They are from `match arcs.csv --participants recipients.csv --max-cycle 2`."""
    shared.copy_files()
    command = "match arcs.csv --participants recipients.csv --objective score --json"
    assert desk.run(command).json["weight"] == 78
    kept = desk.run(f"{command} --keep {name}").json
    arcs = [tuple(arc) for route in kept["cycles"] + kept["chains"] for arc in route]
    assert sorted(arcs) == sorted(columns(name, "donor", "recipient"))
    assert (kept["weight"], kept["changes"]) == (68, {"added": [], "removed": []})


STATED = (
    "a,b,probability,distance,venue\nu,v,0.3,2,cafe\nu,x,0.9,15,online\nw,v,0.5,,office\n"
    "y,z,0.7,40,"
)
UNSTATED = "a,b,distance,venue\nu,v,2,cafe\nu,x,15,online\nw,v,,office\ny,z,40,"


@pytest.mark.filterwarnings("ignore::probematch.ProbematchWarning")
@pytest.mark.parametrize(
    ("pairs", "results", "expected"),
    [
        (STATED, None, [0.669613, 0.496735, 0.446763, 0.384022]),
        (STATED, "failed.csv", [0, 0.357383, 0.313412, 0.376001]),
        (UNSTATED, None, [0.797435, 0.345423, 0.489208, 0.319540]),
        (UNSTATED, "failed.csv", [0, 0.197524, 0.320229, 0.319083]),
    ],
    ids=["stated", "stated, after a failure", "unstated", "unstated, after a failure"],
)
def test_a_calibration_with_person_effects_gives_its_chances(desk, pairs, results, expected):
    """It is from `learn --features distance,venue`. A failure lowers its people's other pairs."""
    learnt = pm.read_calibration(shared.HERE / "stored/calibration_with_effects.json")
    assert (learnt.tests, learnt.features) == (270, ["distance", "venue"])
    assert learnt.correlation.mean == pytest.approx(0.304352, abs=1e-6)
    desk.write("failed.csv", "a,b,result\nu,v,failed\n")
    pool = pm.read_pool(desk.write("pairs.csv", pairs), results=results)
    chances = pm.plan(pool, total=1, calibration=learnt, scenarios=2).pool.probability
    assert chances == pytest.approx(expected, abs=1e-5)


def test_an_aim_that_was_stored_for_the_plan_alone_leaves_the_match_as_it_was(exchange):
    settings = json.loads(Path("app/probematch.json").read_text())
    del settings["options"]["match.objective"]
    Path("app/probematch.json").write_text(json.dumps(settings))
    Path("app/probematch.toml").unlink()
    exchange.request("")
    assert exchange.options("match")["objective"] == "transplants,score"
    assert exchange.options("plan")["objective"] == "score,transplants"
