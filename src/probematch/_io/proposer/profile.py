"""Profiles of a table and its columns: the evidence that the proposer goes by."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, zip_longest
from typing import Any, Self

import numpy as np

from probematch._io.description import Header
from probematch._io.reader.locating import positions_headed
from probematch._io.reader.spelling import loose_keys
from probematch._io.tables.cells import from_text_cell
from probematch._io.tables.grid import Grid
from probematch._io.tables.numbers import is_number
from probematch._io.tables.table import NO_LINE, Table, quoted
from probematch._io.tables.text_column import NumberColumn, TextColumn
from probematch._io.words import FLAG_WORDS, plain
from probematch._model.errors import InputError, listing
from probematch._model.messages import Message, MessageLike, Setting

SAMPLE = 1000  # of a column's distinct cells, so many tell what kind it is
LIST_SEPARATORS = ";|,"  # an item may hold those that come after its own
_AMOUNT = re.compile(r"[^\w\s]? ?\d{1,3}(?:,\d{3})*(?:\.\d+)? ?[^\w\s]?")
_CODE = r"[A-Za-z]{1,4}\*?\d[\w:]*"
_CODES = re.compile(rf"{_CODE}(?:[,;]? +{_CODE})*")
_WHOLE = re.compile(r"\d+(\.0)?")


@lru_cache(maxsize=2**14)
def id_key(cell: str) -> str:
    """An id without what may differ between two tables that name one participant.

    >>> id_key("Ann  Lee."), id_key("7.0")
    ('annlee', '7')
    """
    return loose_keys(["".join(from_text_cell(cell).split()).removesuffix(".0")])[0]


def split_list(cell: str, separator: str) -> list[str]:
    return [item for part in cell.split(separator) if (item := part.strip())]


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    """One column, with what its cells show."""

    position: int
    header: str
    source: Header  # how a description names it
    cells: TextColumn

    @cached_property
    def name(self) -> str:
        return plain(self.header)

    @property
    def label(self) -> str:
        """How a message names it."""
        return quoted(self.header) if self.header else f"column {self.position + 1}"

    @cached_property
    def sample(self) -> list[str]:
        """The first of its distinct filled cells."""
        cells = self.cells
        if isinstance(cells, NumberColumn):  # spelling them all would be slow
            cells = cells.take(np.flatnonzero(cells.filled())[:SAMPLE])
        return list(dict.fromkeys(islice(filter(None, cells.distinct), SAMPLE)))

    @cached_property
    def words(self) -> list[str]:
        """All its distinct filled cells that are no numbers."""
        filled = filter(None, [] if isinstance(self.cells, NumberColumn) else self.cells.distinct)
        unsure = (cell for cell in filled if not cell.replace(".", "", 1).isdecimal())
        return [cell for cell in dict.fromkeys(unsure) if not is_number(cell)]

    @cached_property
    def ids(self) -> set[str]:
        """Its distinct filled cells, as `id_key` gives them."""
        return set(map(id_key, filter(None, self.cells.distinct)))

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.sample) and all(map(is_number, self.sample))

    @property
    def is_whole(self) -> bool:
        return all(map(_WHOLE.fullmatch, self.sample))

    @property
    def is_flag(self) -> bool:
        """Whether it holds only yes and no, in words or in 1 and 0."""
        return bool(self.sample) and all(cell.casefold() in FLAG_WORDS for cell in self.sample)

    @property
    def has_gaps(self) -> bool:
        return not self.cells.filled().all()

    @property
    def is_key(self) -> bool:
        """Whether it tells the rows apart, but for some who sent a form twice."""
        return not self.has_gaps and 10 * len(self.ids) > 7 * len(self.cells)

    @property
    def holds_chances(self) -> bool:
        """Whether its numbers could be probabilities, by how they begin or end."""
        return all(x.endswith("%") or x[:2] in ("0", "1", "0.", "0,", "1.") for x in self.sample)

    @property
    def holds_amounts(self) -> bool:
        """Whether it holds numbers with a sign of money, such as £21,000."""
        return bool(self.words) and all(map(_AMOUNT.fullmatch, self.sample))

    @property
    def holds_codes(self) -> bool:
        """Whether it lists codes, such as antigens or courses, with only spaces between some."""
        lists = [cell for cell in self.sample if _CODES.fullmatch(cell)]
        return 2 * len(lists) > len(self.sample) and any(re.search(r"\w ", x) for x in lists)

    @property
    def holds_addresses(self) -> bool:
        return bool(self.sample) and all(re.fullmatch(r"[^@\s]+@[^@\s]+", x) for x in self.sample)

    @cached_property
    def separator(self) -> str | None:
        """The separator of its lists: one that splits its cells into items that recur."""
        for mark in LIST_SEPARATORS:
            lists = [split_list(cell, mark) for cell in self.sample]
            if self.sample and all(cell.endswith(mark) for cell in self.sample):
                return mark
            if any(len(items) > 1 for items in lists) and not (
                self.is_numeric or self.holds_amounts
            ):
                counts = Counter(item for items in lists for item in set(items))
                recurring = sum(count for count in counts.values() if count > 1)
                if 2 * recurring >= counts.total():
                    return mark
        return None

    def items(self, separator: str) -> set[str]:
        """The items of its first cells, as `id_key` gives them, if those are lists."""
        return {id_key(item) for cell in self.sample for item in split_list(cell, separator)}

    def share_in(self, ids: Collection[str]) -> float:
        """The share of its distinct cells that are among some ids, as `id_key` gives them."""
        return sum(each in ids for each in self.ids) / max(len(self.ids), 1)


@dataclass(frozen=True, eq=False)
class TableProfile:
    """A grid, taken as a table under one of its lines, or under none."""

    grid: Grid
    line: int | None
    header: Sequence[str]
    columns: list[ColumnProfile]
    table: Table | None = None  # None in a preview

    @classmethod
    def preview(cls, grid: Grid, line: int | None) -> Self:
        """The profile of a grid's first rows. It never fails, whatever their lengths."""
        header = [] if line is None else grid.top[line]
        rows = [row for at, row in grid.top.items() if line is None or at > line]
        if grid.lacks_a_corner(line):
            header = ["", *header]
        padded = list(zip_longest(header, *rows, fillvalue=""))
        header = [column[0] for column in padded]
        return cls(grid, line, header, profiles_of(header, (column[1:] for column in padded)))

    @classmethod
    def of(cls, grid: Grid, line: int | None, *, row_names: bool = False) -> Self:
        table = grid.table(line, row_names=row_names)
        header = [""] * len(table.cells) if line is None else table.header
        return cls(grid, line, header, profiles_of(header, table.cells), table)

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def place(self) -> dict[str, Any]:
        """The keys by which a block finds this table in its file."""
        header = 0 if self.line is None else None if self.line == NO_LINE else self.line
        return {"sheet": self.grid.sheet or None, "header": header}

    @property
    def filled(self) -> list[ColumnProfile]:
        """The columns that have a header or a cell."""
        return [column for column in self.columns if column.header or column.sample]

    def named(self, header: str) -> ColumnProfile | None:
        """The column with a header that the user gave, or if none is spelt so, that number."""
        if found := positions_headed(self.header, header):
            return self.columns[found[0]]
        return next((x for x in self.columns if str(x.position + 1) == header), None)

    def require(self, header: str) -> ColumnProfile:
        if (column := self.named(header)) is None:
            known = listing([x.label for x in self.filled], most=12)
            raise InputError(
                self.at_header(
                    Setting("columns")
                    + f" names {quoted(header)}, which is not among {known}. Correct it"
                )
            )
        return column

    def at_header(self, message: MessageLike) -> Message:
        line = min(self.grid.top, default=1) if self.line is None else self.line
        return self.grid.location(line) + ": " + message

    def at_cell(self, column: ColumnProfile, cell: str, message: MessageLike) -> Message:
        """A message about the first row that has this cell."""
        if self.table is None:
            return self.at_header(message)
        row = int(np.argmax(column.cells.where(cell.__eq__)))
        return self.table.location(row) + ": " + message


def header_rows(grid: Grid) -> dict[int, list[str]]:
    """The rows that could be the header, by their lines. A frame has only its own."""
    return {NO_LINE: grid.top[NO_LINE]} if NO_LINE in grid.top else grid.top


def first_wide_line(grid: Grid) -> int | None:
    """The first line that is no title. A title is one cell of text, above rows of several."""
    if NO_LINE in grid.top:
        return NO_LINE
    widths = {line: sum(map(bool, row)) for line, row in grid.top.items()}
    least = 2 if max(widths.values(), default=0) > 2 else 1
    for line, row in grid.top.items():
        if widths[line] >= least or any(map(is_number, filter(None, row))):
            return line
    return None


def profiles_of(header: Sequence[str], cells: Iterable[Iterable[str]]) -> list[ColumnProfile]:
    uses = Counter(map(plain, header))
    return [
        ColumnProfile(
            i,
            text,
            text if plain(text) and uses[plain(text)] == 1 else i + 1,
            TextColumn.of(column),
        )
        for i, (text, column) in enumerate(zip(header, cells, strict=True))
    ]
