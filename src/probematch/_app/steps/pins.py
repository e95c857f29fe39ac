"""Pinning or forbidding one pair, after a look at what else would move."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import flask
from werkzeug.datastructures import MultiDict

from probematch._app.command import Command, Pin
from probematch._app.document import editing
from probematch._app.moves import moves_between
from probematch._app.own_tables import add_pairs
from probematch._app.profiles import Profiles
from probematch._app.rendering import render, step
from probematch._app.rules.listing import conditions_broken
from probematch._app.serving import action, jobs, url
from probematch._app.steps.match import keep_matches, match_command, start_match
from probematch._app.tables.from_blocks import stated_tables
from probematch._app.tables.mapping import TableMapping
from probematch._app.tables.rows import Row, RowEditor
from probematch._app.tasks import Task
from probematch._app.workspace import Workspace
from probematch._io.description import NEVER, Column, Pairs
from probematch._io.reader.locating import position_of
from probematch._model.arguments import choice
from probematch._model.errors import InputError

_RULES = {NEVER: NEVER, "must": "must"}


@dataclass(frozen=True)
class ListedPin:
    """One row of a table of rules, with its two people as the pages name them."""

    rule: str
    labels: list[str]
    editor: RowEditor
    row: Row


@step("/pair")
def pair(workspace: Workspace) -> str:
    query, people = flask.request.args, workspace.reading.people
    pin, present = _pin(query), Task.of(match_command(workspace))
    ends = people.ends(pin.a, pin.b)
    refusal, trial, moves = _why_not(workspace, pin), None, None
    if present.outcome is not None and not refusal:
        trial = Task.of(_trial(workspace, query))
        moves = trial.outcome and moves_between(people, present.outcome.pairs, trial.outcome.pairs)
    is_ruled_out = not refusal and workspace.pool.find([pin.a], [pin.b])[0] < 0
    return render(
        "pair.html",
        workspace,
        pin=pin,
        ends=ends,
        refusal=refusal,
        is_ruled_out=is_ruled_out,
        broken=conditions_broken(workspace, [ends])[0] if is_ruled_out else [],
        present=present.outcome,
        trial=trial,
        moves=moves,
        profiles=Profiles(workspace),
    )


@action("/pair/try")
def try_pin() -> None:
    jobs().start(_trial(Workspace.stored(), flask.request.form))


@action("/pair/accept")
def accept_pin() -> str:
    form, workspace = flask.request.form, Workspace.stored()
    pin, was_matched = _pin(form), Task.of(match_command(workspace)).outcome is not None
    if refusal := _why_not(workspace, pin):
        raise InputError(refusal)
    if "few" in form:
        keep_matches(workspace)
    like = Pairs(file="", columns={"rule": Column(value=pin.rule)})
    with editing() as document:
        add_pairs(document, workspace, f"{pin.rule}.csv", like, [{"a": pin.a, "b": pin.b}])
    if not was_matched:
        return url("rules") + "#pairs"
    start_match()
    return url("match")


def listed_pins(workspace: Workspace) -> list[ListedPin]:
    """They are listed even if the pool is refused, since one of them may be the cause."""
    return [pin for table in stated_tables(workspace) for pin in _pins_in(workspace, table.mapping)]


def _pins_in(workspace: Workspace, mapping: TableMapping) -> Iterator[ListedPin]:
    labels = {person.id: person.label for person in workspace.reading.people}
    ends = [use.sources[0] for end in "ab" if (use := mapping.use(end))]
    for name in mapping.files if mapping.contents in _RULES else ():
        with suppress(InputError):
            editor = RowEditor(mapping, name)
            positions = [position_of(editor.table, source, "an end") for source in ends]
            for row in editor.rows:
                named = [labels.get(row.cells[i], row.cells[i]) for i in positions]
                yield ListedPin(mapping.contents, named, editor, row)


def _pin(given: "MultiDict[str, str]") -> Pin:
    return Pin(choice(given["rule"], _RULES, "rule"), given["a"], given["b"])


def _trial(workspace: Workspace, given: "MultiDict[str, str]") -> Command:
    """The match under one more rule. With `few`, the present matches are kept where they can be."""
    flags = {"keep": match_command(workspace).written[:1]} if "few" in given else {}
    return replace(Command.on(workspace, "match", flags=flags), trial=_pin(given))


def _why_not(workspace: Workspace, pin: Pin) -> str:
    pool, (a, b) = workspace.pool, workspace.reading.people.ends(pin.a, pin.b)
    (position,), both = pool.find([pin.a], [pin.b]), f"{a.label} and {b.label}"
    if a == b:
        return "nobody can be matched with themselves"
    if position < 0 and (pin.rule == NEVER or workspace.is_exchange):
        return f"{both} are not a possible pair, so they are never matched"
    if position >= 0 and (pool.never[position] or pool.must[position]):
        rule = "are never matched" if pool.never[position] else "must be matched"
        where = "in the step Rules or in the table that says so"
        return f"a rule says already that {both} {rule}. Remove that first, {where}"
    return ""
