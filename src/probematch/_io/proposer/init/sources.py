"""The tables that a survey finds: of pairs, or of participants."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from probematch._io.description import Pairs
from probematch._io.proposer.init.evidence import joined
from probematch._io.proposer.init.own_columns import short_name
from probematch._io.proposer.labels import is_title, name_of
from probematch._io.proposer.profile import ColumnProfile, TableProfile
from probematch._io.proposer.roles import role_of
from probematch._io.tables.text_column import TextColumn
from probematch._model.messages import Message
from probematch._model.participants import NAMING_COLUMNS


@dataclass
class PairSource:
    """A block of pairs, whose ends are still called a and b, with the evidence for it."""

    block: Pairs
    under: list[set[str]]  # the ids at each end, as `id_key` gives them
    sides: tuple[str, str] | None = None
    table: TableProfile | None = None  # unless it is in a format of its own
    doubts: list[Message] = field(default_factory=list)


@dataclass(eq=False)
class PeopleSource:
    """A table with a row for each participant, perhaps in several exports."""

    files: list[str]
    table: TableProfile
    key: list[ColumnProfile]
    read: set[int | str]  # the columns that give pairs
    doubts: list[Message]
    side: int | None = None

    @cached_property
    def ids(self) -> ColumnProfile:
        return joined(self.key)

    @cached_property
    def aliases(self) -> list[ColumnProfile]:
        """The names and addresses, which other tables may use in place of its ids."""
        return [x for x in self.table.filled if short_name(x) in NAMING_COLUMNS]

    @cached_property
    def names(self) -> set[str]:
        return self.ids.ids.union(*(column.ids for column in self.aliases))

    def may_be_a_list_of(self, ends: Sequence[ColumnProfile]) -> bool:
        """Whether two columns name a pair, and not one row's own participant or facts about it."""
        is_one_person = all(x in self.key or x in self.aliases for x in ends)
        is_about_its_key = self.key[0].position < ends[0].position
        return not (self.read or is_one_person or is_about_its_key)

    def lists(self, column: ColumnProfile, *, by_numbers: bool = False) -> bool:
        """Whether another table's column mostly names its participants.

        Numbers may do so by chance. Unless they count anyway, they need its own telling header.
        """
        is_headed = column.name == self.ids.name and not is_title(column.header)
        is_telling = by_numbers or is_headed or not column.is_numeric
        return is_telling and column.share_in(self.names) >= 0.5

    @property
    def file(self) -> str | list[str]:
        return self.files if len(self.files) > 1 else self.files[0]

    @property
    def role(self) -> str | None:
        """What its participants are, by the header of their ids or by the table's name."""
        names = re.findall(r"[^\W\d_]+", " ".join(name_of(x, self.table.grid) for x in self.files))
        words = [self.ids.header, *(name.casefold().removesuffix("s") for name in names)]
        return next(filter(None, map(role_of, words)), None)

    def may_share_role_with(self, other: Self) -> bool:
        return len({self.role, other.role} - {None}) < 2


def role_column(source: PeopleSource) -> ColumnProfile | None:
    """A column that says which side each row is on."""
    for column in source.table.filled:
        has_roles = sum(bool(role_of(word)) for word in column.sample) > 1 and not column.is_key
        is_two = len(column.sample) == 2 and all(map(role_of, column.sample))
        if is_two or has_roles or (column.name in ("role", "side") and len(column.sample) > 1):
            return column
    return None


def is_same_form(first: PeopleSource, second: PeopleSource) -> bool:
    is_alike = first.table.header == second.table.header and first.table.place == second.table.place
    return is_alike and first.table.line is not None and first.may_share_role_with(second)


def joined_exports(first: PeopleSource, second: PeopleSource) -> PeopleSource:
    columns = [
        replace(mine, cells=TextColumn.joined([mine.cells, theirs.cells]))
        for mine, theirs in zip(first.table.columns, second.table.columns, strict=True)
    ]
    table = replace(first.table, columns=columns, table=None)
    key = [columns[column.position] for column in first.key]
    files, doubts = first.files + second.files, first.doubts + second.doubts
    return PeopleSource(files, table, key, first.read, doubts)
