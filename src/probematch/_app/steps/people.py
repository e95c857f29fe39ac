"""The list of people, on which one withdraws or gets other numbers of places."""

from typing import Any

import numpy as np

from probematch._app.document import editing
from probematch._app.lists import listed
from probematch._app.own_tables import edit_people
from probematch._app.participants import Person
from probematch._app.rendering import render, step
from probematch._app.serving import Change, number, saves
from probematch._app.workspace import Workspace
from probematch._io.tables.table import quoted
from probematch._io.words import UNLIMITED
from probematch._model.arguments import choice
from probematch._model.errors import InputError
from probematch._model.participants import NO_LIMIT, CapacitatedParticipants
from probematch._model.pool import Pool


@step("/people")
def people(workspace: Workspace) -> str:
    pool = workspace.reading.tables
    listing = listed(list(workspace.reading.people), lambda person: person.text, 50)
    context: dict[str, Any] = {"listing": listing}
    if pool is not None:
        context |= {"entries": lambda x: entries_of(pool, x), "load": pool.load(~pool.never)}
    return render("people.html", workspace, **context)


def entries_of(pool: Pool, person: Person) -> dict[str, str]:
    """One participant's editable cells by column, as they would be entered."""
    status = {"status": "withdrawn" if person.has_withdrawn else ""}
    if not isinstance(pool.people, CapacitatedParticipants):
        return status
    most, fewest = (int(x[person.index]) for x in (pool.people.capacity, pool.people.minimum))
    return {
        "capacity": "unlimited" if most == NO_LIMIT else str(most),
        "minimum": str(fewest),
        **status,
    }


def count_in(text: str, *, may_be_unlimited: bool) -> int:
    """The whole number that was typed for a capacity, a minimum or a budget."""
    if may_be_unlimited and UNLIMITED.fullmatch(text):
        return NO_LIMIT
    if not (text.isascii() and text.isdecimal() and len(text) < 9):
        other = ", or unlimited" if may_be_unlimited else ""
        raise InputError(f"{quoted(text)} is not a whole number. Write one such as 2{other}")
    return int(text)


@saves("person", key_length=3)
def save_person(change: Change) -> None:
    """The key has the side, the id and the column. An emptied number is as the tables give it."""
    (side, name, column), workspace = change.key, Workspace.stored()
    pool, value = workspace.reading.tables, change.entry.value
    person = workspace.reading.people.find(number(side), name)
    assert pool is not None
    entries = entries_of(pool, person)
    change.entry.require_no_conflict(person.label, choice(column, entries, "column"))
    cells = {column: value}
    if column == "status":
        cells = {column: "withdrawn" if value else "active"}
        stated = pool.people.attributes[person.side].get("presence")
        if stated and stated.known[person.index] and np.isclose(stated.values[person.index], 0):
            cells["presence"] = "1"
    elif value:
        _require_limits(person, entries | cells)
    with editing() as document:
        edit_people(document, workspace, {person.key: cells})


def _require_limits(person: Person, entries: dict[str, str]) -> None:
    most = count_in(entries["capacity"], may_be_unlimited=True)
    if (fewest := count_in(entries["minimum"], may_be_unlimited=False)) > most:
        raise InputError(
            f"{person.label} cannot have at least {fewest} and at most {most}. "
            "Change the other first"
        )
