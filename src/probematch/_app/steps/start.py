"""Beginning a programme of some kind, or its example, and editing the programme file as text."""

import os
from dataclasses import dataclass
from importlib import resources

import flask

from probematch._app import folder
from probematch._app.document import PROGRAMME, Document, parsed, stored_text
from probematch._app.rendering import render, step
from probematch._app.serving import Change, action, jobs, page, saves, url
from probematch._app.workspace import Workspace, changing
from probematch._io.proposer.sides import OUR_COLUMNS, identifier
from probematch._io.storage.files import replace_file
from probematch._io.storage.locking import locked
from probematch._io.storage.replacing import write_output
from probematch._io.tables.table import quoted
from probematch._model.arguments import choice
from probematch._model.errors import InputError
from probematch._model.vocabulary import Noun


@dataclass(frozen=True)
class Kind:
    """A kind of programme. It is nothing but a first programme file and an example, in `kinds/`."""

    key: str
    title: str
    summary: str

    def read(self, name: str) -> bytes:
        return resources.files("probematch._app").joinpath("kinds", self.key, name).read_bytes()

    def document(self, name: str = "start.toml") -> Document:
        return Document(self.read(name).decode())


KINDS = {
    kind.key: kind
    for kind in (
        Kind("mentoring", "Mentoring", "Pair mentors with mentees, perhaps after trial meetings."),
        Kind("projects", "Student projects", "Give students the projects that they ranked."),
        Kind("reviewing", "Reviewing", "Share papers out among reviewers, by their bids."),
        Kind("interviews", "An interview day", "Timetable interviews, then match on the verdicts."),
        Kind("rota", "A recurring rota", "Pair people anew each round, as for coffee chats."),
        Kind("exchange", "A kidney exchange", "Choose crossmatches, then cycles and chains."),
        Kind("other", "Something else", "Any two sides, or one list of people."),
    )
}


@page("/start")
def kinds() -> str:
    return render("kinds.html", None, kinds=KINDS.values(), has_begun=os.path.lexists(PROGRAMME))


@page("/start/<key>")
def kind(key: str) -> str:
    chosen = choice(key, KINDS, "kind")
    usual = Workspace(chosen.document().text)
    return render("kind.html", None, kind=chosen, usual=usual, has_begun=os.path.lexists(PROGRAMME))


@action("/start/<key>")
def begin(key: str) -> str:
    form, chosen = flask.request.form, choice(key, KINDS, "kind")
    document = chosen.document()
    if "first" in form:
        _name_sides(document, [form["first"], form["second"]])
    if "test" in form:
        document.set("words", "test", to=form["test"].strip() or None)
    if "recurs" in form:
        rota = KINDS["rota"].document()
        for table in "candidates", "match":
            for name, value in rota.get(table).items():
                document.set(table, name, to=value)
    return _stored(document)


@action("/start/<key>/example")
def example(key: str) -> str:
    """The example's tables get free names, so that no file of the folder is touched."""
    chosen = choice(key, KINDS, "kind")
    document = chosen.document("example.toml")
    workspace = Workspace(document.text)
    names = {x: folder.add_file(f"example_{x}", chosen.read(x), ()) for x in workspace.inputs}
    for block in (block for block in workspace.blocks if block.files):
        document.change_block(block, block.model_copy(update={"file": names[block.files[0]]}))
    return _stored(document)


@step("/file")
def file(workspace: Workspace) -> str:
    return render("file.html", workspace)


@action("/file")
def save_file() -> None:
    """A text that is a valid programme file is saved, even if its tables do not fit it yet."""
    was, text = (flask.request.form[name].replace("\r\n", "\n") for name in ("was", "text"))
    with locked(folder.checked(PROGRAMME)):
        if stored_text().replace("\r\n", "\n") != was:
            raise InputError(
                f"meanwhile {PROGRAMME} was changed elsewhere. Copy your text, and reload"
            )
        parsed(text)
        replace_file(PROGRAMME, text.encode())


@saves("word", key_length=1)
def save_word(change: Change) -> None:
    name = choice(change.key[0], {"test": "test", "match": "match"}, "word")
    with changing() as document:
        change.entry.require_no_conflict("the word", document.get("words", name) or "")
        document.set("words", name, to=change.entry.value or None)


def _name_sides(document: Document, typed: list[str]) -> None:
    nouns = [Noun.from_header(text) or Noun(text.strip()) for text in typed]
    names = [identifier(noun.one) for noun in nouns]
    if any(text.strip() for text in typed):
        for text, name in zip(typed, names, strict=True):
            if not name or name.endswith("_") or name in OUR_COLUMNS or names[0] == names[1]:
                raise InputError(
                    f"{quoted(text)} cannot name a side. Give each side a word of its own, in "
                    "Latin letters, or for one list of people leave both empty"
                )
    programme = document.programme
    renamed = dict(zip(programme.sides or (), names, strict=False))
    document.set("sides", to=names if all(names) else None)
    for place, block in enumerate(programme.people):
        document.set("people", place, "side", to=renamed.get(block.side or "") or None)


def _stored(document: Document) -> str:
    """Any earlier programme file is kept as a numbered copy, and every table stays."""
    jobs().cancel()
    parsed(document.text)
    if os.path.lexists(folder.checked(PROGRAMME)):
        write_output(PROGRAMME, document.text.encode(), ())
    else:
        replace_file(PROGRAMME, document.text.encode())
    return url("tables")
