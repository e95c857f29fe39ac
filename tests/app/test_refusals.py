"""Requests without the secret, from elsewhere, or for what is outside the folder."""

import json
import re
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from probematch._app.command import Command
from probematch._app.folder import UPLOAD_BYTES
from probematch._app.workspace import Workspace
from workloads.running_app import running_app

PAIRS = "a,b,probability\nann,bo,0.5\n"
PROGRAMME = '[[pairs]]\nfile = "pairs.csv"\ncolumns = { a = "a", b = "b" }\n'
PRIVATE = "a,b\nprivate,matter\n"
OURS = {"Origin": "http://localhost"}


@pytest.fixture
def outside(desk, monkeypatch):
    """A file beside the folder, which becomes the working directory."""
    path = Path(desk.write("private.csv", PRIVATE)).absolute()
    Path("app").mkdir()
    monkeypatch.chdir("app")
    yield path
    assert path.read_text() == PRIVATE
    assert sorted(each.name for each in path.parent.iterdir()) == ["app", "private.csv"]


@pytest.mark.parametrize(
    "prefix", ["", "/wrong", "/secre", "/secrets", "/s%C3%A9cret", "/x/secret"]
)
def test_every_route_needs_the_secret(desk, client, prefix):
    rules = list(client.raw.application.url_map.iter_rules())
    assert len(rules) > 15
    for rule in rules:
        path = re.sub(r"<any\((\w+)[^>]*>|<[^>]*>", lambda found: found[1] or "x", rule.rule)
        method = "POST" if "POST" in rule.methods else "GET"
        assert client.raw.open(prefix + path, method=method, headers=OURS).status_code == 403
    assert desk.snapshot() == {}


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Origin": "null"},
        {"Origin": "http://example.org"},
        {"Origin": "http://localhost:81"},
        {"Origin": "https://localhost"},
        {"Origin": "http://example.org", "Host": "example.org"},
        {"Origin": "http://localhost.example.org", "Host": "localhost.example.org"},
    ],
)
def test_a_change_must_come_from_the_apps_own_page(desk, client, headers):
    assert client.raw.post("/secret/start/rota", headers=headers).status_code == 403
    assert desk.snapshot() == {}
    assert client.raw.post("/secret/start/rota", headers=OURS).json["error"] == ""


@pytest.mark.slow
def test_the_real_server_checks_host_origin_and_size(desk):
    with running_app(".") as (address, _):
        parts = urlsplit(address)

        def status(method="GET", path="", **headers):
            connection = HTTPConnection(parts.netloc)
            connection.request(method, parts.path + path, headers=headers)
            with connection.getresponse() as response:
                connection.close()
                return response.status

        assert (parts.hostname, status()) == ("127.0.0.1", 302)
        assert status(Host=f"example.org:{parts.port}") == status(Host="127.0.0.1:1") == 403
        assert status(Origin="http://example.org") == 403
        large = {"Origin": f"http://{parts.netloc}", "Content-Length": str(UPLOAD_BYTES + 1)}
        assert status("POST", "upload?name=large.csv", **large) == 413
        assert "Choose another" in desk.refused(f"app --no-browser --port {parts.port}")


def test_a_page_may_load_nothing_from_elsewhere(client):
    policy = client.get("").headers["Content-Security-Policy"]
    sources = dict(part.split(" ", 1) for part in policy.split("; "))
    assert sources["default-src"] == sources["frame-ancestors"] == "'none'"
    assert sources["script-src"] == sources["connect-src"] == "'self'"


@pytest.mark.parametrize("name", ["../private.csv", "..%2Fprivate.csv", "..%5Cprivate.csv", "{}"])
def test_nothing_outside_is_downloaded(outside, client, name):
    client.begin("rota")
    for route in "files", "static":
        response = client.raw.get(f"/secret/{route}/{name.format(outside)}")
        assert response.status_code in (308, 404)
        assert "matter" not in response.text


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["../private.csv", "..\\private.csv", "{}", "C:x.csv", ".x.csv", "NUL.csv", "a\nb.csv"]
)
def test_an_upload_stays_in_the_folder(outside, client, name):
    client.begin("rota")
    client.upload(name.format(outside), PAIRS)
    [added] = {each.name for each in Path().iterdir()} - {"probematch.toml"}
    assert added.startswith(("_", "C_", "a_"))
    assert client.get(f"files/{added}").text == PAIRS


def test_a_program_is_not_uploaded(desk, client):
    client.begin("rota")
    before, query = desk.snapshot(), {"name": "random.py"}
    assert "is not read" in client.post("upload", query_string=query, data="x").json["error"]
    assert desk.snapshot() == before


@pytest.mark.parametrize("link", ["pairs.csv", "never.csv", "matches.xlsx", "probematch.toml"])
def test_a_link_out_of_the_folder_is_not_followed(desk, outside, client, link):
    files = {"pairs.csv": PAIRS, "never.csv": PAIRS}
    files["probematch.toml"] = f'{PROGRAMME}[match]\nnever = "never.csv"\n'
    for name in files.keys() - {link}:
        desk.write(name, files[name])
    Path(link).symlink_to(outside)
    assert "leads out of the folder" in client.act("run/match")
    for path in "match", "notices", f"files/{link}":
        assert "leads out of the folder" in client.text(path)
        assert "matter" not in client.text(path)


def test_nor_is_one_that_the_library_would_find_by_itself(outside, client):
    client.begin("exchange")
    Path("pool.dat").symlink_to(outside)
    answer = client.post("upload", query_string={"name": "pool.wmd"}, data="# TITLE: pool\n")
    assert "leads out of the folder" in answer.json["error"]


def test_nor_is_one_among_the_notices(desk, outside, client):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.toml", PROGRAMME)
    Path("notices-tests").mkdir()
    Path("notices-tests/notices.xlsx").symlink_to(outside)
    assert "this is a link" in client.act("notices/tests")


@pytest.mark.parametrize(
    "more",
    [
        '[[people]]\nfile = "../private.csv"',
        '[[results]]\nfile = "../private.csv"',
        '[match]\nkeep = "../private.csv"',
        '[plan]\nreport = "../page.html"',
        '[notify]\ntemplate = "../private.csv"',
    ],
)
def test_a_programme_from_elsewhere_leads_nowhere_else(desk, outside, client, more):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.toml", PROGRAMME + more)
    refusal = "is not the name of a file in this folder"
    assert refusal in client.act("run/match")
    assert refusal in client.text("rules")
    assert "matter" not in client.text("rules")


def test_nor_does_it_reach_a_cluster(desk):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.toml", f'{PROGRAMME}[compare]\nscheduler = "tcp://cluster.invalid:1"')
    assert Command.on(Workspace.stored(), "compare").request().scheduler is None


@pytest.mark.parametrize(
    ("files", "options", "refusal"),
    [
        ({"../private.csv": "never"}, {}, "is not the name of a file in this folder"),
        ({}, {"match.out": ["../private.csv"]}, "'match.out' is not understood"),
    ],
)
def test_nor_do_earlier_settings(desk, outside, client, files, options, refusal):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.json", json.dumps({"version": 1, "files": files, "options": options}))
    assert refusal in client.text("rules")
    assert not Path("probematch.toml").exists()


def test_a_form_names_nothing_outside(desk, outside, client):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.toml", PROGRAMME)
    row = {"file": "../private.csv", "sheet": "", "token": "", "line": "2", "delete": ""}
    assert "not among" in client.act("rows", **row, was='["private", "matter"]')
    assert "no longer in the folder" in client.act("tables/use", file="../private.csv", sheet="")
    assert "matter" not in client.text("rows?file=../private.csv")


def change(key, **more):
    return json.dumps([{"key": key, "was": [], "values": [], **more}])


@pytest.mark.parametrize(
    ("kind", "key"),
    [
        ("option", ["plan.budget"]),
        ("draft", ["token", "meaning", "0", ""]),
        ("person", ["0", "ann", "capacity"]),
        ("result", ["ann", "bo"]),
    ],
)
def test_malformed_changes_get_a_400(desk, client, kind, key):
    desk.write("pairs.csv", PAIRS)
    before = desk.snapshot()
    bodies = ["", "[{", b"\xff", "[" * 100_000, "null", "3", '"x"', "{}", "[3]", "[[]]", "[{}]"]
    bodies += [json.dumps([{"key": key, "was": []}]), change(key[1:]), change([*key, "x"])]
    bodies += [change("abcd"[: len(key)]), change([[]] * len(key)), change(key, was=None)]
    bodies += [change(key, values=values) for values in ("2", [2], ["\ud800"])]
    for body in bodies:
        response = client.post(f"save/{kind}", data=body, content_type="application/json")
        assert response.status_code == 400, body[:80]
    assert desk.snapshot() == before


@pytest.mark.parametrize("row", ["", "[", "null", "3", "{}", "[1, 2]", '"ab"'])
def test_a_malformed_row_gets_a_400(desk, client, row):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.toml", PROGRAMME)
    form = {"file": "pairs.csv", "sheet": "", "token": "", "line": "2", "was": row}
    assert client.post("rows", data=form).status_code == 400


def test_an_unknown_column_of_a_person_is_refused(desk, client):
    desk.write("pairs.csv", PAIRS)
    desk.write("probematch.toml", PROGRAMME)
    assert "unknown column 'salary'" in client.save("person", "0", "ann", "salary", to="1")
