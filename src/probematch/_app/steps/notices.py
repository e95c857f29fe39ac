"""The message for each person, about their tests or their matches. The app sends none."""

import io
import os
import zipfile
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote, urlencode

import flask

from probematch._api.notify import Notice, table_name
from probematch._app import folder
from probematch._app.command import Command
from probematch._app.document import editing
from probematch._app.lists import listed
from probematch._app.rendering import render, step
from probematch._app.serving import action, jobs
from probematch._app.steps.match import keep_matches, match_command
from probematch._app.tasks import Task
from probematch._app.workspace import Workspace
from probematch._io.notices.template import STANDARD, NoticeTemplate
from probematch._io.storage.files import read_file
from probematch._io.storage.replacing import write_output
from probematch._io.tables.text import decoded
from probematch._model.errors import InputError
from probematch._model.pool import Status

_ABOUT = "<any(tests, matches):about>"


@step("/notices")
def notices(workspace: Workspace) -> str:
    pool, is_matched = workspace.reading.pool, Task.of(match_command(workspace)).outcome is not None
    has_tests = pool is not None and pool.has_results
    is_pending = pool is not None and pool.count(Status.PENDING) > 0
    usual = "tests" if is_pending and not is_matched else "matches"
    about = flask.request.args.get("about", usual) if has_tests else "matches"
    about = "tests" if about == "tests" else "matches"
    task = Task.of(_command(workspace, about))
    outcome = task.outcome if is_matched or about == "tests" else None
    rows = sorted(outcome.notices, key=lambda x: x.name.casefold()) if outcome else []
    blocks = (x for section in outcome.page.sections for x in section.blocks) if outcome else ()
    things = {x for i, x in enumerate(workspace.sides) if not workspace.noun(i).is_person}
    rows = [notice for notice in rows if notice.email or notice.side not in things]
    return render(
        "notices.html",
        workspace,
        about=about,
        has_tests=has_tests,
        is_matched=is_matched,
        task=task,
        outcome=outcome,
        cautions=[workspace.reading.people.with_labels(str(block)) for block in blocks if block],
        has_calendars=any(row.calendar for row in rows),
        listing=listed(rows, lambda notice: f"{notice.name} {notice.id}", 20),
        wording=_wording(workspace),
        mailto=_mailto,
    )


@action(f"/notices/{_ABOUT}")
def write_notices(about: str) -> None:
    """Matches that people are told of are kept from then on."""
    if about == "matches":
        keep_matches(Workspace.stored())
    jobs().start(_command(Workspace.stored(), about))


@action("/notices/wording")
def save_wording() -> None:
    workspace, text = Workspace.stored(), flask.request.form["text"].replace("\r\n", "\n")
    name = workspace.option("notify", "template") or workspace.new_name("notice.txt")
    NoticeTemplate("your wording", text)  # which refuses a wrong one
    with editing() as document:
        write_output(name, text.encode(), ())
        document.set("notify", "template", to=name)


@step(f"/notices/{_ABOUT}/<any(table, calendars):part>")
def download_notices(workspace: Workspace, about: str, part: str) -> flask.Response:
    task = Task.of(_command(workspace, about))
    if task.outcome is None:
        flask.abort(404)
    own, data = Path(task.command.written[0]), io.BytesIO()
    if part == "table":
        name = table_name(task.command.flags["format"][0])
        data.write((own / name).read_bytes())
    else:
        name = "calendars.zip"
        with zipfile.ZipFile(data, "w") as archive:
            for calendar in filter(None, (notice.calendar for notice in task.outcome.notices)):
                archive.write(own / calendar, calendar)
    data.seek(0)
    return flask.send_file(data, "application/octet-stream", as_attachment=True, download_name=name)


def _command(workspace: Workspace, about: str) -> Command:
    name = folder.checked(f"notices-{about}")
    for entry in Path(name).iterdir() if Path(name).is_dir() else ():
        if entry.is_symlink():
            raise InputError(f"{os.fspath(entry)}: this is a link, which might lead out. Delete it")
    matches = match_command(workspace).written[:1] if about == "matches" else []
    flags = {"format": [workspace.option("notify", "format") or "xlsx"]}
    command = Command.on(
        workspace, "notify", {"out": name}, flags | ({"matches": matches} if matches else {})
    )
    return replace(command, read=[*command.read, *matches])


def _wording(workspace: Workspace) -> str:
    name = workspace.option("notify", "template")
    if name is None or not Path(name).is_file():
        return STANDARD
    return decoded(name, read_file(name)[1], None)


def _mailto(notice: Notice) -> str:
    """A link that opens a message in the user's own e-mail program. No text can add a field."""
    fields = {"subject": notice.subject, "body": notice.message.replace("\n", "\r\n")}
    return f"mailto:{quote(notice.email, safe='@')}?{urlencode(fields, quote_via=quote)}"
