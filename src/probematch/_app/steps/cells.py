"""The page of one file's rows, on which any cell can be corrected."""

import flask
from werkzeug.datastructures import MultiDict

from probematch._app.lists import listed
from probematch._app.rendering import render, step
from probematch._app.serving import action, number, parsed, texts, url
from probematch._app.steps.columns import drafts, next_unsettled
from probematch._app.tables.rows import Row, RowEditor
from probematch._app.workspace import Workspace


@step("/rows")
def rows(workspace: Workspace) -> str:
    query = flask.request.args
    editor, lines = _editor(workspace, query), query.getlist("line", type=int)
    listing = listed(editor.rows, lambda row: " ".join(row.cells), 25)
    token = query.get("token", "")
    return render("rows.html", workspace, editor=editor, lines=lines, listing=listing, token=token)


@action("/rows")
def save_row() -> str | None:
    form = flask.request.form
    editor, was = (
        _editor(Workspace.stored(), form),
        Row(number(form["line"]), texts(parsed(form["was"]))),
    )
    typed = [""] * len(was.cells) if "delete" in form else form.getlist("cell")
    # A browser sends each line break as two characters, which alone is no change.
    cells = [
        x if x.split() == y.split() else y.strip() for x, y in zip(was.cells, typed, strict=False)
    ]
    editor.save(was, cells)
    place = {key: form[key] for key in ("file", "sheet", "token")}
    unsettled = None if form["token"] else next_unsettled()  # as by a name that was just typed
    return unsettled or (url("rows", **place) if "return" in form else None)


def _editor(workspace: Workspace, given: "MultiDict[str, str]") -> RowEditor:
    draft = drafts().get(given.get("token", ""))
    mapping = None if draft is None else draft.mapping
    return RowEditor.of(given["file"], given.get("sheet", ""), workspace, mapping)
