"""Turning a step into its page: the templates, the list of steps, and the page for trouble."""

import functools
import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import flask
import jinja2

from probematch._app import folder
from probematch._app.document import PROGRAMME, stored_text
from probematch._app.fields import fields_of
from probematch._app.migration.migrate import migrate
from probematch._app.serving import page, routes, url
from probematch._app.tables.rows import Row, RowEditor
from probematch._app.tables.unsettled import unsettled_tables
from probematch._app.wording import OWN_FIELDS, AppWording
from probematch._app.workspace import Workspace
from probematch._model.errors import ProbematchError, collecting_warnings, counted
from probematch._views.formatting import capitalised
from probematch._views.html import templates

_STEPS = ("tables", "people", "rules", "plan", "results", "match", "notices")
_FOR_TESTS = ("plan", "results")


def step(path: str) -> Callable[[Callable[..., Any]], Any]:
    """Register a page that is given the stored programme. Without one, it leads to the start."""

    def register(show: Callable[..., Any]) -> Any:
        @functools.wraps(show)
        def with_workspace(**parts: Any) -> Any:
            with collecting_warnings([]):  # reading the pool gives them again
                if not (os.path.lexists(PROGRAMME) or migrate()):
                    return flask.redirect(url("kinds"))
                return show(Workspace.stored(), **parts)

        return page(path)(with_workspace)

    return register


def compile_templates() -> None:
    """Do this while the browser opens, and no page waits for it."""
    environment = _templates()
    for name in environment.list_templates(["html"]):
        environment.get_template(name)


def render(name: str, workspace: Workspace | None, **context: Any) -> str:
    if workspace is not None:
        context = {
            "steps": [x for x in _STEPS if workspace.has_tests or x not in _FOR_TESTS],
            "reading": workspace.reading,
            "pool": workspace.reading.pool,
            "words": workspace.words,
            "unsettled": unsettled_tables(workspace),
            "fields": functools.partial(fields_of, workspace),
            **context,
        }
    return _templates().get_template(name).render(workspace=workspace, **context)


@routes.get("/page.css")
def style_of_reports() -> flask.Response:
    return flask.Response(_templates().get_template("page.css").render(), mimetype="text/css")


@routes.app_errorhandler(ProbematchError)
def trouble(error: ProbematchError) -> tuple[str, int]:
    """The page for when the programme file cannot be used, with its text to correct."""
    text = None
    with suppress(ProbematchError):
        text = stored_text()
    return render(
        "trouble.html", None, error=f"{error.message.render(AppWording())}.", text=text
    ), 409


def _row_keys(editor: RowEditor, row: Row, token: str = "") -> dict[str, object]:
    """What a form must send to name a row of a file, as it was seen."""
    place = {"file": editor.file, "sheet": editor.mapping.place.get("sheet", ""), "token": token}
    return place | {"line": row.line, "was": json.dumps(row.cells)}


def _id_of(key: object) -> str:
    """An element's id, which stays the same when rows come and go."""
    return "_" + hashlib.sha256(ascii(key).encode()).hexdigest()[:16]


@functools.cache
def _templates() -> jinja2.Environment:
    environment = templates(__package__)
    environment.filters.update(id=_id_of, capitalised=capitalised, commas="{:,}".format)
    environment.globals.update(
        url=url,
        url_for=flask.url_for,
        request=flask.request,
        counted=counted,
        row_keys=_row_keys,
        OWN_FIELDS=OWN_FIELDS,
        UPLOAD_BYTES=folder.UPLOAD_BYTES,
        folder=Path.cwd,
    )
    return environment
