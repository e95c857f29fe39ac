"""Correcting, adding and deleting single rows of a table, in its own file."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from probematch._app.tables.cells import table_of
from probematch._app.tables.from_blocks import stated_tables
from probematch._app.tables.mapping import TableMapping
from probematch._app.workspace import Workspace
from probematch._io.entries.entry import save_edit
from probematch._io.storage.locking import locked
from probematch._io.tables.cells import as_text_cell, from_text_cell
from probematch._io.tables.numbers import is_number
from probematch._io.tables.table import Table
from probematch._io.writers.editing import Edit
from probematch._model.errors import InputError
from probematch._model.messages import Location

NEW_ROW = 0  # in place of a line
_MOST_BLAMED = 4


@dataclass(frozen=True)
class Row:
    """One row's cells as they are typed, and its line in the file."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class RowEditor:
    """One file of a mapped table, or the worksheet.

    Attributes:
        lines: Those that an error is about.
        column: The header that it is about.
    """

    mapping: TableMapping
    file: str
    lines: Sequence[int] = ()
    column: str | None = None

    @classmethod
    def of(cls, file: str, sheet: str, workspace: Workspace, draft: TableMapping | None) -> Self:
        """The editor for a file that the draft or the programme reads. No other is opened."""
        mappings = [*filter(None, [draft]), *(x.mapping for x in stated_tables(workspace))]
        if workspace.worksheet is not None:
            mappings.append(TableMapping(contents="worksheet", files=[workspace.worksheet]))
        for mapping in mappings:
            is_meant = file in mapping.files and mapping.place.get("sheet", sheet) == sheet
            if is_meant and mapping.contents not in ("whole", "keep"):
                return cls(mapping, file)
        raise InputError(f"{file}: it is not among the programme's tables")

    @classmethod
    def blamed(
        cls, place: Location | None, workspace: Workspace, draft: TableMapping | None = None
    ) -> Self | None:
        """The editor for the rows that an error is about, if it is about any."""
        with suppress(InputError):
            if place is not None:
                own = cls.of(place.file, place.sheet or "", workspace, draft)
                lines = [line for line in place.lines[:_MOST_BLAMED] if line in own.table.lines]
                return cls(own.mapping, own.file, lines, place.column) if lines else None
        return None

    @property
    def table(self) -> Table:
        return table_of(self.mapping, self.file)

    @property
    def headers(self) -> list[str]:
        return [header or f"Column {i}" for i, header in enumerate(self.table.header, 1)]

    @property
    def rows(self) -> list[Row]:
        table = self.table
        rows = zip(table.lines, *table.cells, strict=True)
        return [Row(line, list(map(from_text_cell, cells))) for line, *cells in rows]

    def row(self, line: int) -> Row:
        empty = Row(NEW_ROW, [""] * len(self.headers))
        return next((row for row in self.rows if row.line == line), empty)

    def save(self, was: Row, cells: Sequence[str]) -> None:
        """Change a row, if it is still as it was seen. Emptying all its cells deletes it."""
        with locked(self.file):
            table = self.table
            if self.row(was.line) != was or len(cells) != len(was.cells):
                raise InputError(f"{self.file}: meanwhile this row was changed elsewhere. Reload")
            changed = {i: as_text_cell(x) for i, x in enumerate(cells) if x != was.cells[i]}
            # An id such as 007 stays text, even among numbers.
            numbers = [i for i, x in changed.items() if is_number(x) and not x.startswith("00")]
            edit = Edit({was.line: changed}, numbers=numbers)
            if was.line == NEW_ROW:
                edit = Edit(rows=[[changed.get(i, "") for i in range(len(cells))]], numbers=numbers)
            if changed:
                save_edit(self.file, table, edit)
