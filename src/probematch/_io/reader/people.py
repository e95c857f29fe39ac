"""The participants' columns, merged from all their tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Self

import numpy as np

from probematch._io.reader.column_types import read_text, rows_where
from probematch._io.reader.identities import PeopleTable
from probematch._io.reader.merging import agreed, first_known
from probematch._io.reader.rows import FURTHER, Rows
from probematch._io.reader.stack import Stack
from probematch._io.reader.submissions import LATER_ROW_COUNTS, SUBMITTED, latest_rows
from probematch._io.tables.table import quoted
from probematch._io.tables.text_column import TextColumn
from probematch._io.words import TAKING_PART, WITHDRAWN, plain
from probematch._model.arrays import Floats, Ints, Mask, repeats
from probematch._model.attributes import Attribute, Attributes
from probematch._model.messages import MessageLike, Setting, Variants
from probematch._model.participants import ARRIVES, GROUP, LEAVES, NO_BUDGET
from probematch._model.vocabulary import NO_SIDE

# The pool holds these in another form, or not at all.
_NO_DETAILS = ("id", "side", "presence", "budget", "capacity", "donor_of", SUBMITTED)
_OURS = ("presence", "budget", "capacity", "minimum", "within", "status", ARRIVES, LEAVES)
_NO_ATTRIBUTES = ("id", "side", "donor_of", SUBMITTED)


@dataclass(frozen=True)
class People:
    """The rows that count in all tables of participants, and whom each is about."""

    tables: Sequence[PeopleTable]
    who: Ints  # by row of `stack`
    count: int  # of all participants

    @classmethod
    def of(cls, tables: Sequence[PeopleTable], who: Sequence[Ints], count: int) -> Self:
        latest: list[Mask] = []
        for _, members in groupby(zip(tables, who, strict=True), lambda x: x[0].block):
            block, of_block = zip(*members, strict=True)
            latest += latest_rows([table.rows for table in block], of_block, "id")
        for table, own in zip(tables, who, strict=True):
            if table.is_listed and not table.rows.is_stated and SUBMITTED not in table.rows:
                _refuse_repeats(table.rows, own)
        counting = [
            replace(table, rows=table.rows.take(rows))
            for table, rows in zip(tables, latest, strict=True)
        ]
        about = [own[rows] for own, rows in zip(who, latest, strict=True)]
        return cls(counting, np.concatenate([np.empty(0, np.int64), *about]), count)

    @cached_property
    def stack(self) -> Stack:
        return Stack([table.rows for table in self.tables])

    def __contains__(self, name: str) -> bool:
        return name in self.stack.names

    @cached_property
    def has_row(self) -> Mask:
        """The participants whom the user lists in some table."""
        return self._in_tables([table.is_listed for table in self.tables])

    @cached_property
    def is_declared_group(self) -> Mask:
        return self._in_tables([table.holds_groups for table in self.tables])

    def _in_tables(self, chosen: Sequence[bool]) -> Mask:
        rows = self.stack.repeat(chosen).astype(np.bool_)
        return np.bincount(self.who[rows], minlength=self.count) > 0

    def rows_of(self, people: Mask) -> Ints:
        return np.flatnonzero(people[self.who])

    def merged(self, name: str, column: Attribute) -> Attribute:
        """Each participant's value, from that of each row."""
        return agreed(self.stack, name, column, self._owners(column), self.count, self._way_out)

    def numbers(self, name: str, default: float) -> Floats:
        if name not in self:
            return np.full(self.count, default)
        column = self.merged(name, self.stack.column(name))
        return np.where(column.known, column.values, default)

    def counts(self, name: str, default: int) -> Ints:
        return self.numbers(name, default).astype(np.int64)

    def texts(self, name: str) -> Attribute:
        """Each row's cell as it stands."""
        cells = [
            rows[name] if name in rows else TextColumn.constant("", len(rows))
            for rows in self.stack.parts
        ]
        return read_text(TextColumn.joined(cells))

    @cached_property
    def presence(self) -> Floats:
        """Each participant's chance of being there, which is 0 for one who has withdrawn."""
        presence = self.numbers("presence", 1.0)
        if "status" in self:
            rows = np.concatenate([_have_withdrawn(rows) for rows in self.stack.parts])
            status = self.merged("status", Attribute("flag", rows, self.texts("status").known))
            presence[status.values & status.known] = 0
        return presence

    @property
    def budget(self) -> Ints:
        return self.counts("budget", NO_BUDGET)

    def details(self) -> dict[str, tuple[str, ...]]:
        """The further columns as text, under the names that outputs give them."""
        details = {}
        for name in self.stack.names:
            if name not in _NO_DETAILS:
                column = self.texts(name)
                rows = first_known(column, self._owners(column), self.count)
                details[self._public_name(name)] = tuple(column.take(rows).values.tolist())
        return details

    def attributes(self) -> tuple[Attributes, Attributes]:
        """The typed columns for each side. One name may have another type on the other side."""
        if all(table.side == NO_SIDE for table in self.tables):
            both = self._attributes()
            return both, both
        return self._of_side(0)._attributes(), self._of_side(1)._attributes()  # noqa: SLF001

    def _attributes(self) -> Attributes:
        return {
            name if name in _OURS else self._public_name(name): self._attribute(name)
            for name in self.stack.names
            if name not in _NO_ATTRIBUTES
        }

    def _attribute(self, name: str) -> Attribute:
        if name in ("status", "within"):  # they are checked by what they mean
            column = self.texts(name)
            return column.take(first_known(column, self._owners(column), self.count))
        return self.merged(name, self.stack.column(name))

    def _of_side(self, side: int) -> "People":
        is_kept = [table.side in (side, NO_SIDE) for table in self.tables]
        tables = [table for table, kept in zip(self.tables, is_kept, strict=True) if kept]
        return People(tables, self.who[self.stack.repeat(is_kept).astype(np.bool_)], self.count)

    def _public_name(self, name: str) -> str:
        """The programme's name for a column, or a bare table's own header."""
        if name == GROUP or any(rows.is_stated for rows in self.stack.having(name)):
            return name
        header = self.stack.title(name)
        is_taken = name.startswith(FURTHER) and plain(header) in self
        return f"{header} (other)" if is_taken else header

    def _owners(self, column: Attribute) -> Ints:
        """Whom each row is about, or -1 if a later block overrides its cell."""
        level = self.stack.repeat(np.cumsum([table.overrides for table in self.tables]))
        highest = np.zeros(self.count, np.int64)
        np.maximum.at(highest, self.who[column.known], level[column.known])
        return np.where(level == highest[self.who], self.who, -1)

    @property
    def _way_out(self) -> MessageLike:
        if any(table.rows.is_stated for table in self.tables):
            return "participant. Make them agree, or " + Variants(
                "name the time of a form's rows as `submitted`, or give the later block "
                "`override = true`",
                app=LATER_ROW_COUNTS,
            )
        return "participant. Make them agree, or empty one"


def _refuse_repeats(rows: Rows, who: Ints) -> None:
    """In a bare table, one id in two rows may be two participants, one on each side."""
    if len(again := repeats(who)):
        raise rows.table.error(
            np.flatnonzero(who == who[again[0]]),
            f"{quoted(rows['id'][again[0]])} is listed more than once. Keep one row, or if these "
            "are two participants, give each its side and add " + Setting("sides", "two"),
        )


def _have_withdrawn(rows: Rows) -> Mask:
    if "status" not in rows:
        return np.zeros(len(rows), np.bool_)
    return rows_where(rows, "status", has_withdrawn, "withdrawn or active")


def has_withdrawn(status: str) -> bool | None:
    """None for a word that says neither."""
    if WITHDRAWN.fullmatch(plain(status)):
        return True
    is_known = TAKING_PART.fullmatch(plain(status)) and (plain(status) or not status)
    return False if is_known else None
