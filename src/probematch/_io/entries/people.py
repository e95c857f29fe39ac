"""Entering a participant's capacity, minimum or withdrawal in the tables of participants."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from probematch._io.description import Columns, People, as_columns
from probematch._io.entries.entry import Entry, OpenTable, as_table
from probematch._io.origin import tables_of
from probematch._io.proposer.headers import usual_meaning
from probematch._io.reader.locating import locate_table
from probematch._io.reader.rows import source_positions
from probematch._io.reader.spelling import ids_among
from probematch._io.storage.files import read_file, replace_file
from probematch._io.storage.locking import locked
from probematch._io.tables.cells import as_text_cell
from probematch._io.tables.inputs import File
from probematch._io.tables.numbers import read_chances, read_counts
from probematch._io.tables.table import Table, quoted
from probematch._io.words import FLAG_WORDS, TAKING_PART, WITHDRAWN, plain
from probematch._io.writers.editing import Edit
from probematch._io.writers.matches import table_file
from probematch._model.arguments import choice
from probematch._model.errors import WriteError
from probematch._model.participants import NO_LIMIT, CapacitatedParticipants, Participants
from probematch._model.pool import Pool

_COUNTS = ("capacity", "minimum")


def entries_of(people: Participants, who: int) -> dict[str, str]:
    """One participant's editable cells by column, as they would be entered."""
    status = {"status": "" if people.presence[who] else "withdrawn"}
    if not isinstance(people, CapacitatedParticipants):
        return status
    return {
        "capacity": "" if people.capacity[who] == NO_LIMIT else str(people.capacity[who]),
        "minimum": str(people.minimum[who]),
        **status,
    }


def enter_for_person(pool: Pool, who: int, column: str, entry: Entry, *, spare: str) -> None:
    """The tables' cells must agree, so each that is filled is changed.

    Failing that, it goes in the person's first row, in a new row, or in a new table called `spare`.
    """
    person = pool.people.label(who)
    entry.require_no_conflict(person, choice(column, entries_of(pool.people, who), "column"))
    if column in _COUNTS:
        _require_limits(as_table(person, entries_of(pool.people, who) | {column: entry.value}))
    with ExitStack() as locks:
        rows = [_Row(pool, who, *table) for table in _tables(pool, locks)]
        listed = [row for row in rows if row.index is not None]
        filled = [row for row in listed if row.cell(column)]
        if column == "status" and not entry.value:
            for row in listed:
                row.take_part()
        elif chosen := filled or listed[:1] or [row for row in rows if row.may_be_added][-1:]:
            for row in filled:
                row.require_understood(column, entries_of(pool.people, who)[column])
            for row in chosen:
                row.save({column: entry.value})
        else:
            _begin_table(pool.people, who, column, entry.value, spare)


def _require_limits(row: Table) -> None:
    [most], [fewest] = read_counts(row, "capacity", NO_LIMIT), read_counts(row, "minimum", 0)
    if fewest > most:
        raise row.error(
            0, f"at least {fewest} and at most {most} cannot both hold. Change the other first"
        )


def _tables(pool: Pool, locks: ExitStack) -> Iterator[tuple[OpenTable, People]]:
    """Each table of participants as it is now, with the columns that the pool read from it."""
    programme = tables_of(pool).programme
    for block in programme.people if programme else ():
        for name in block.files:
            locks.enter_context(locked(name))
            encoding = block.encoding or tables_of(pool).encoding
            file = File(name, read_file(name)[1], block.sheet, encoding, block.separator)
            table = locate_table(block, file)
            positions = {
                column: position
                for column, stated in block.columns.items()
                if column != "status" or _is_in_our_words(stated)
                for position in source_positions(table, column, stated)[:1]
            }
            yield OpenTable(file, replace(table, positions=positions)), block


def _is_in_our_words(status: Columns) -> bool:
    """Whether "withdrawn" can be written there, as it cannot in a column of yes and no."""
    words = (word.casefold() for column in as_columns(status) for word in column.values)
    return not isinstance(status, list) and FLAG_WORDS.keys().isdisjoint(words)


def _begin_table(people: Participants, who: int, column: str, value: str, name: str) -> None:
    """It has a row for everyone, since those without one would be warned of."""
    columns = {"id": list(map(as_text_cell, people.ids))}
    if people.on_side_b is not None:
        columns["side"] = ["ab"[on_b] for on_b in people.on_side_b.tolist()]
    columns[column] = [as_text_cell(value) * (each == who) for each in range(len(people))]
    with locked(name):
        if os.path.lexists(name):
            raise WriteError(f"{name}: something else has just made this file. Nothing was changed")
        replace_file(name, table_file(name, "participants", columns, _COUNTS))


@dataclass(frozen=True)
class _Row:
    """One person's row in one table, which may not have it yet."""

    pool: Pool
    who: int
    file: OpenTable
    block: People

    @cached_property
    def index(self) -> int | None:
        people, table = self.pool.people, self.file.table
        ids = ids_among(table, "id", map(str, people.ids), tables_of(self.pool).ids)
        rows = np.flatnonzero(ids.where(str(people.ids[self.who]).__eq__)).tolist()
        if self._side:
            on_a = {"a", "donor", plain(people.side_names[0])}
            sides = table.or_blank("side").map(lambda cell: cell or self.block.side or "")
            rows = [row for row in rows if (plain(sides[row]) in on_a) == (self._side == "a")]
        return next(iter(rows), None)

    @property
    def may_be_added(self) -> bool:
        """Not where the table is for one side."""
        return self.block.side is None

    @cached_property
    def _side(self) -> str:
        """Empty unless someone on the other side has the same id."""
        people = self.pool.people
        if people.on_side_b is None or people.ids.count(people.ids[self.who]) == 1:
            return ""
        return "b" if people.on_side_b[self.who] else "a"

    def cell(self, column: str) -> str:
        if (position := self._position(column)) is None or self.index is None:
            return ""
        return self.file.table.cells[position][self.index]

    def require_understood(self, column: str, shown: str) -> None:
        """A `Status` may be a degree, and a `Min` minutes. Such a cell was never shown."""
        cell = self.cell(column)
        if column == "status":
            is_read = any(words.fullmatch(plain(cell)) for words in (TAKING_PART, WITHDRAWN))
        else:
            is_read = re.fullmatch(rf"{shown}(?:[.,]0*)?", cell) is not None
        if not is_read and self.index is not None:
            raise self.file.table.error(
                self.index, f"{quoted(cell)} would be lost. Change it in the file itself"
            )

    def take_part(self) -> None:
        table = self.file.table
        columns = ["status"] if WITHDRAWN.fullmatch(plain(self.cell("status"))) else []
        if self.cell("presence") and read_chances(table, "presence", 1)[self.index] == 0:
            columns.append("presence")
        if columns:
            self.save(dict.fromkeys(columns, ""))

    def save(self, values: Mapping[str, str]) -> None:
        table = self.file.table
        if self.index is None:
            side = {"side": self._side} if self._side else {}
            values = {"id": str(self.pool.people.ids[self.who]), **side, **values}
        at = {column: place for column in values if (place := self._position(column)) is not None}
        new = [column for column in values if column not in at]
        at |= {column: position for position, column in enumerate(new, len(table.header))}
        cells = {at[column]: as_text_cell(value) for column, value in values.items()}
        numbers = [at[column] for column in _COUNTS if column in at]
        if self.index is None:
            row = [cells.get(position, "") for position in range(len(table.header) + len(new))]
            self.file.save(Edit(headers=new, rows=[row], numbers=numbers))
        else:
            self.file.save(Edit({table.lines[self.index]: cells}, new, numbers=numbers))

    def _position(self, column: str) -> int | None:
        table = self.file.table
        usual = (i for i, header in enumerate(table.header) if usual_meaning(header) == column)
        return table.positions.get(column, next(usual, None))
