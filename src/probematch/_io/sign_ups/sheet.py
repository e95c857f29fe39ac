"""A sign-up sheet: one row for each person."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from probematch._io.origin import Columns
from probematch._io.proposer.finding import find_table
from probematch._io.proposer.headers import Found, Layout, NoHeader, usual_meaning
from probematch._io.proposer.roles import role_order
from probematch._io.reader.locating import positions_headed
from probematch._io.sign_ups.resubmissions import one_row_each
from probematch._io.sign_ups.withdrawals import withdrawn_rows
from probematch._io.tables.inputs import Input
from probematch._io.tables.numbers import read_counts
from probematch._io.tables.table import Table, quoted
from probematch._io.words import plain, word_key
from probematch._model import size_limits
from probematch._model.arrays import Ints, Mask
from probematch._model.attributes import Attribute
from probematch._model.errors import InputError, listing, warn
from probematch._model.messages import MessageLike, Setting

_COUNT = re.compile(r"\d+(?:\.0+)?")
_SMALL_COUNT = re.compile(r"\d{1,3}(?:\.0+)?")
# What a coordinator needs beside a pair. Other answers stay on the sheet.
_CARRIED = re.compile(
    "(?:your)?(?:(?:full|first|last|given|family|sur|preferred)?name|email(?:address)?"
    "|(?:tele)?phone(?:number)?|mobile)|status"
)


@dataclass(frozen=True)
class Questions:
    """The headers of a sign-up sheet that the user has named, by what each is for."""

    id: str
    role: str | None
    capacity: str | None
    share: Sequence[str]
    require: Sequence[str]
    differ: Sequence[str]

    def named(self) -> list[tuple[str, str]]:
        """Each option, with each header that it names."""
        single = {"id": self.id, "role": self.role, "capacity": self.capacity}
        named = [(name, header) for name, header in single.items() if header is not None]
        for name in "share", "require", "differ":
            named += [(name, header) for header in getattr(self, name)]
        for name, header in named:
            if not isinstance(header, str) or not header.strip():
                raise InputError(Setting(name) + f" needs the text of a header, not {header!r}")
        return named


@dataclass(frozen=True)
class _ByItsIds(Layout):
    def candidates(self, header: Sequence[str], mapping: Mapping[str, str]) -> Found:
        found = positions_headed(header, mapping["id"])
        return {"id": found} if found else {}


@dataclass(frozen=True)
class SignUps:
    """The rows of a sign-up sheet that count, in the order of their ids."""

    table: Table
    ids: list[str]
    roles: tuple[str, ...]  # none, or the two as they are spelt
    side: Ints
    capacity: Ints
    withdrawn: Mask
    columns: Columns

    @classmethod
    def read(cls, given: Input, questions: Questions, mode: str | None) -> Self:
        """`mode` is the option `ids`."""
        table = _table(given, questions)
        if len(table) < 2:
            raise table.header_error("pairs need two people below the header. Add a row for each")
        size_limits.check_limit(len(table), size_limits.SIGN_UPS, f"rows in {table.name}")
        table, ids = one_row_each(table, mode)
        table.require_readable()
        roles, side = _roles(table) if "role" in table else ((), np.zeros(len(ids), np.int64))
        capacity = read_counts(table, "capacity", 1)
        if "capacity" not in table:
            _warn_of_unread_capacity(table)
        if "role" not in table:
            _warn_of_unread_roles(table)
        withdrawn, statuses = withdrawn_rows(table)
        used = [(table.header[i], name.partition(" ")[0]) for name, i in table.positions.items()]
        used += [(header, "details") for header in _carried(table)]
        used += [(header, "status") for header in statuses if header not in _carried(table)]
        unused = [header for header in table.unrecognised() if header not in dict(used)]
        return cls(table, ids, roles, side, capacity, withdrawn, Columns(used, unused))

    def titles(self, kind: str) -> list[str]:
        return [self.table.title(name) for name in self._named(kind)]

    def answers(self, kind: str) -> list[Attribute]:
        """Each column of "share", "require" or "differ", as lists of text."""
        return [_lists(self.table[name]) for name in self._named(kind)]

    def details(self) -> dict[str, list[str]]:
        return {header: list(self.table.unrecognised()[header]) for header in _carried(self.table)}

    def _named(self, kind: str) -> list[str]:
        return [name for name in self.table.positions if name.startswith(f"{kind} ")]


def role_header(headers: Iterable[str]) -> str | None:
    return next((each for each in headers if plain(each) in ("role", "yourrole")), None)


def _table(given: Input, questions: Questions) -> Table:
    named = questions.named()
    try:
        table = find_table(given, _ByItsIds(("id",), (), "a header"), {"id": questions.id})
    except NoHeader:
        rows = [row for grid in given.grids() for row in list(grid.top.values())[:5]]
        widest = max(rows, key=lambda row: sum(map(bool, row)), default=[])
        raise _lacks(given.name, "id", questions.id, widest) from None
    positions = {}
    for name, header in named:
        found = positions_headed(table.header, header)
        if not found:
            raise _lacks(table.header_location, name, header, table.header)
        if len(found) > 1:
            raise table.header_error(f"two columns are headed {quoted(header)}. Rename one")
        positions[name if name in ("id", "role", "capacity") else f"{name} {found[0]}"] = found[0]
    for position in positions.values():
        if {f"require {position}", f"differ {position}"} <= positions.keys():
            raise table.header_error(
                "no pair can meet both "
                + Setting("require")
                + " and "
                + Setting("differ")
                + f" in {quoted(table.header[position])}. Leave one out"
            )
    return replace(table, positions=positions)


def _lacks(place: MessageLike, name: str, wanted: str, header: Sequence[str]) -> InputError:
    seen = listing([quoted(cell) for cell in header if cell], most=12) or "no headers"
    return InputError(
        place
        + ": "
        + Setting(name)
        + f" names {quoted(wanted)}, which is not among {seen}. Correct it"
    )


def _warn_of_unread_capacity(table: Table) -> None:
    for header, cells in table.unrecognised().items():
        filled, meaning = list(filter(None, cells.distinct)), usual_meaning(header)
        is_named_so = meaning == "capacity" or plain(header) == "capacity"
        has_counts = not meaning and filled and all(map(_SMALL_COUNT.fullmatch, filled))
        if is_named_so or (has_counts and plain(header) != "id"):  # that numbers the responses
            warn(
                f"{table.name}: the column {quoted(header)} is not used, and everyone may have "
                "one partner. If it is the capacity, say so with " + Setting("capacity", header)
            )


def _warn_of_unread_roles(table: Table) -> None:
    header = role_header(table.unrecognised())
    if header and len(set(map(_look, table.unrecognised()[header]))) == 2:
        warn(
            f"{table.name}: the column {quoted(header)} is not used, so two people in one role "
            "may be paired. To have one of each in a pair, add " + Setting("role", header)
        )


def is_detail(header: str) -> bool:
    """Whether a column goes from the sheet into the table of participants."""
    return _CARRIED.fullmatch(plain(header)) is not None


def _carried(table: Table) -> list[str]:
    return list(filter(is_detail, table.unrecognised()))


def _look(answer: str) -> str:
    """An answer without its case and spacing."""
    return word_key(unicodedata.normalize("NFKC", answer))


def _lists(cells: Sequence[str]) -> Attribute:
    """Cells split at `;` and `,`. If some cell has both, the column's commas are within items.

    >>> _lists(["Go; tea", "go, golf"]).tolist()
    [('go', 'tea'), ('go', 'golf')]
    >>> _lists(["Mon, 9am;Tue, 1pm", "Mon, 2pm"]).tolist()
    [('mon, 9am', 'tue, 1pm'), ('mon, 2pm',)]
    """
    separators = ";" if any(";" in cell and "," in cell for cell in cells) else "[;,]"
    lists = (tuple(filter(None, map(_look, re.split(separators, cell)))) for cell in cells)
    values = np.fromiter(lists, object, len(cells))
    return Attribute("text", values, np.ones(len(cells), np.bool_), is_list=True)


def _roles(table: Table) -> tuple[tuple[str, ...], Ints]:
    cells, title = table["role"], quoted(table.title("role"))
    if "" in cells:
        raise table.error(cells.index(""), f"{title} is empty. Fill it in or delete the row")
    looks = list(map(_look, cells))
    spellings = dict(sorted(zip(looks, cells, strict=True), reverse=True))
    roles = sorted(spellings, key=role_order)
    if len(roles) == 1:
        raise table.header_error(
            f"everyone's {title} is {quoted(cells[0])}. For everyone to meet everyone, leave "
            + Setting("role")
            + " out"
        )
    if len(roles) > 2:
        rarest = min(roles, key=looks.count) if len(roles) < 100 else roles[0]
        raise table.error(
            looks.index(rarest),
            f"{title} holds {listing([quoted(spellings[role]) for role in roles])}, but there can "
            "be only two roles. Give each row one of two, and someone who has both a row and an "
            "id for each",
        )
    return tuple(map(spellings.__getitem__, roles)), np.array(
        [x == roles[1] for x in looks], np.int64
    )
