"""What a notice may say about a participant: the columns that outputs copy, and no others."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from probematch._io.tables.cells import ADDRESS
from probematch._io.words import plain
from probematch._io.writers.carry import carried
from probematch._model.exchange import Exchange
from probematch._model.participants import EMAIL, NAME, NAMING_COLUMNS
from probematch._model.pool import Pool

_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True)
class Contact:
    """A participant as a template sees them. All is text on one line.

    Attributes:
        name: Their name or title, or else their id.
        email: Their address, which may be their id, or empty.
        side: What the programme calls their side, or empty.
        columns: The cells that outputs copy, by their headers.
    """

    id: str
    name: str
    email: str
    side: str
    columns: dict[str, str]


def contacts_of(pool: Pool) -> list[Contact]:
    """One for each participant, in the pool's order."""
    columns, contacts = _columns(pool), []
    names = sorted(filter(NAME.fullmatch, columns), key=lambda header: plain(header) == "title")
    emails = list(filter(EMAIL.fullmatch, columns))
    for who, (own_id, side) in enumerate(zip(map(one_line, pool.ids), _sides(pool), strict=True)):
        cells = {header: one_line(column[who] or "") for header, column in columns.items()}
        address = own_id if ADDRESS.fullmatch(own_id) else ""
        name = next(filter(None, map(cells.get, names)), own_id)
        email = next(filter(None, map(cells.get, emails)), address)
        contacts.append(Contact(own_id, name, email, side, cells))
    return contacts


def told_apart(names: Sequence[str], ids: Sequence[str]) -> list[str]:
    """The names of different people, with the id beside each name that several of them have.

    >>> told_apart(["Sam Lee", "Ann", "Sam Lee"], ["s1", "a1", "s2"])
    ['Sam Lee (s1)', 'Ann', 'Sam Lee (s2)']
    """
    bearers = Counter(name.casefold() for name in names)
    return [
        f"{name} ({own_id})" if bearers[name.casefold()] > 1 and name != own_id else name
        for name, own_id in zip(names, ids, strict=True)
    ]


def one_line(text: object) -> str:
    r"""Text that can add no line to a message, a subject or an address.

    >>> one_line("Ann\r\nBcc: all")
    'Ann Bcc: all'
    """
    return _BREAKS.sub(" ", str(text)).strip()


def _columns(pool: Pool) -> dict[str, Sequence[object]]:
    """A pool that was built in memory has its names and addresses only as attributes."""
    first, second = pool.people.attributes
    columns: dict[str, Sequence[object]] = {x: pool.people.details[x] for x in carried(pool)}
    for header in NAMING_COLUMNS:
        if header in first and first[header] is second.get(header):
            columns.setdefault(header, first[header].tolist())
    return columns


def _sides(pool: Pool) -> list[str]:
    people = pool.people
    if isinstance(pool, Exchange):
        return ["recipient" if receives else "donor" for receives in pool.is_recipient.tolist()]
    names = people.side_names
    if names == ("a", "b") and people.roles is not None:
        names = people.roles.nouns[0].one, people.roles.nouns[1].one
    first, second = people.may_be_on_sides(pool.a, pool.b)
    return [
        names[b] if a != b else "" for a, b in zip(first.tolist(), second.tolist(), strict=True)
    ]
