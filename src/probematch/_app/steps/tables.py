"""The list of a programme's tables, from which one is uploaded, changed or removed."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import flask

from probematch._app import folder
from probematch._app.document import PROGRAMME
from probematch._app.rendering import render, step
from probematch._app.serving import action, number
from probematch._app.steps.columns import open_draft
from probematch._app.tables.cells import file_of, table_of
from probematch._app.tables.draft import Situation, Upload
from probematch._app.tables.editing import with_guesses
from probematch._app.tables.from_blocks import StatedTable
from probematch._app.tables.offers import contents_label, contents_offered
from probematch._app.tables.proposing import proposed
from probematch._app.tables.unsettled import draft_of, shown_tables, unsettled_tables
from probematch._app.workspace import Workspace
from probematch._io.reader.formats import is_own_format
from probematch._io.tables.grid import Grid
from probematch._model.errors import InputError

# What the app writes by itself. No upload takes such a name, and none is offered as a table.
_OUTPUTS = ("matches.xlsx", "calibration.json", "probematch.json")
_IS_OURS = re.compile(
    r"(?:(?:kept_)?matches|calibration|probematch|past_tests)(?:-\d+)?\.\w+|.*\.earlier-\d+\.\w+"
)


@dataclass(frozen=True)
class _Card:
    """One table as the list shows it."""

    number: int
    table: StatedTable
    holds: str
    rows: int | None


@step("/")
def tables(workspace: Workspace) -> str:
    cards = [
        _Card(place, x, contents_label(workspace, x.mapping.contents, x.mapping.side), _rows(x))
        for place, x in enumerate(shown_tables(workspace))
    ]
    return render("tables.html", workspace, cards=cards, unused=list(_unused(workspace)))


@action("/upload")
def upload() -> str:
    """Add a file, which is the body itself: a form's parts would be kept outside the folder."""
    workspace, query = Workspace.stored(), flask.request.args
    taken = {name.lower() for name in (*_OUTPUTS, *workspace.files)}
    name = folder.add_file(query["name"], flask.request.get_data(), taken)
    hint = _checked_hint(workspace, query.get("holds", ""))
    first, *rest = (Upload(name, sheet) for sheet in _sheets(name))
    if not rest:
        first = replace(first, hint=hint)
    return open_draft(replace(proposed(first, workspace), queue=rest))


@action("/tables/use")
def use_table() -> str:
    """Take in a table that is in the folder already."""
    form = flask.request.form
    if form["file"] not in folder.data_files():
        raise InputError(f"{form['file']}: it is no longer in the folder")
    return open_draft(proposed(Upload(form["file"], form["sheet"] or None), Workspace.stored()))


@action("/tables/<any(change, remove):what>")
def open_table(what: str) -> str:
    form, workspace = flask.request.form, Workspace.stored()
    found = shown_tables(workspace)[number(form["number"]) :][:1]
    if not found or found[0].mapping.title != form["title"]:
        raise InputError("meanwhile the tables were changed elsewhere. Reload the page")
    draft = replace(draft_of(found[0]), is_removal=what == "remove")
    is_unsettled = found[0] in unsettled_tables(workspace) and not draft.is_removal
    return open_draft(with_guesses(Situation(draft, workspace)) if is_unsettled else draft)


@step("/files/<name>")
def download(workspace: Workspace, name: str) -> flask.Response:
    is_offered = name in (PROGRAMME, workspace.output("report.html"), *folder.data_files())
    if not (is_offered and Path(folder.checked(name)).is_file()):
        flask.abort(404)
    # It is read at once, since Windows cannot replace a file while it is open.
    data = io.BytesIO(Path(name).read_bytes())
    return flask.send_file(data, "application/octet-stream", as_attachment=True, download_name=name)


def _checked_hint(workspace: Workspace, hint: str) -> str:
    return hint if hint in ("results", *contents_offered(workspace)) else ""


def _rows(table: StatedTable) -> int | None:
    with suppress(InputError):
        if table.mapping.contents != "whole" and table.mapping.use("only") is None:
            return sum(len(table_of(table.mapping, name)) for name in table.mapping.files)
    return None


def _sheets(name: str) -> list[str | None]:
    """The titles of a workbook's filled sheets, if it has several. Any other file has one table."""
    with suppress(InputError):
        if not is_own_format(file := file_of(name, {})):
            grids = sorted((x for x in file.grids() if x.top), key=_has_one_column)
            titles: list[str | None] = [grid.sheet for grid in grids]
            return titles if len(titles) > 1 else [None]
    return [None]


def _has_one_column(grid: Grid) -> bool:
    """Such a sheet comes last, since it most often holds notes."""
    return all(sum(map(bool, row)) < 2 for row in grid.top.values())


def _unused(workspace: Workspace) -> Iterator[Upload]:
    """The files that the programme does not name, and the other sheets of those that it does."""
    for name in folder.data_files():
        sheets = {block.sheet for block in workspace.blocks if name in block.files}
        if name not in workspace.files and not _IS_OURS.fullmatch(name):
            own = [None] if name.endswith(("csv", "txt")) else _sheets(name)
            yield from (Upload(name, sheet) for sheet in own)
        elif sheets and None not in sheets:
            yield from (Upload(name, x) for x in _sheets(name) if x and x not in sheets)
