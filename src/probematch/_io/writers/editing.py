"""Changing some cells of a table in its file, and keeping all else that people have put there."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from probematch._io.tables.books.grid import SheetGrid
from probematch._io.tables.cells import format_rows
from probematch._io.tables.delimited import TextGrid
from probematch._io.tables.parquet import ParquetGrid, parquet_file
from probematch._io.tables.table import Table
from probematch._io.tables.xlsx.editing import Value, with_cells
from probematch._io.tables.xlsx.workbook import Workbook
from probematch._io.tables.xlsx.writing import typed_cells
from probematch._model.errors import InputError

Rows = Iterable[Sequence[str]]


@dataclass(frozen=True)
class Edit:
    """A change to some cells of a table, which are spelt as for CSV."""

    cells: Mapping[int, Mapping[int, str]] = field(default_factory=dict)  # by line, then position
    headers: Sequence[str] = ()  # of new columns, after the last
    rows: Rows = ()  # below the last
    numbers: Container[int] = ()  # the positions that hold numbers, in a format with types


def edited(table: Table, edit: Edit) -> bytes:
    """The file that the table was read from, with the edit made."""
    grid = table.grid
    if isinstance(grid, TextGrid):
        text = "".join(_kept_text(grid, table, edit))
        text += format_rows(edit.rows, grid.separator, grid.file.line_end())
        return grid.file.encode_alike(text)
    if isinstance(grid, SheetGrid) and isinstance(grid.book, Workbook):
        return with_cells(grid.book, grid.tab, _values(table, edit))
    if isinstance(grid, ParquetGrid):
        header = [*table.header, *edit.headers]
        return parquet_file(grid.name, header, _columns(grid, edit), edit.numbers, grid)
    raise InputError(f"{table.name}: this type of file cannot be written. Save it as .xlsx or .csv")


def _columns(grid: ParquetGrid, edit: Edit) -> list[list[str] | None]:
    """Each column as it is to be, or None if nothing is written in it."""
    height, rows = len(grid.cells[0]), list(edit.rows)
    earlier = [*grid.cells, *([""] * height for _ in edit.headers)]
    columns: list[list[str] | None] = []
    for position, cells in enumerate(earlier):
        changes = {row: new[position] for row, new in edit.cells.items() if position in new}
        below = [row[position] for row in rows]
        if changes or any(below) or position >= len(grid.cells):
            columns.append([*(changes.get(row, cell) for row, cell in enumerate(cells)), *below])
        else:
            columns.append(None)
    return columns


def _values(table: Table, edit: Edit) -> dict[int, dict[int, Value]]:
    values: dict[int, dict[int, Value]] = {}
    for line, cells in edit.cells.items():
        typed = typed_cells([cells.get(i, "") for i in range(max(cells) + 1)], edit.numbers)
        values[line] = {position: typed.get(position, "") for position in cells}
    if edit.headers:
        values[table.header_line] = dict(enumerate(edit.headers, len(table.header)))
    below = enumerate(edit.rows, max(table.lines, default=table.header_line) + 1)
    return values | {line: typed_cells(row, edit.numbers) for line, row in below}


def _kept_text(grid: TextGrid, table: Table, edit: Edit) -> Iterator[str]:
    """A row that the edit leaves empty is dropped."""
    separator, line_end = grid.separator, grid.file.line_end()
    first_line = max(table.header_line, 1)
    yield from islice(grid.file.lines(), first_line - 1)
    for record in grid.records(first_line):
        text, cells = record.text.rstrip("\r\n"), record.cells
        own_end = record.text[len(text) :] or line_end
        missing = len(table.header) + len(edit.headers) - len(cells)
        changes = edit.cells.get(record.line, {})
        if record.line == table.header_line:
            if edit.headers:
                text += separator + format_rows([edit.headers], separator, "\r\n").removesuffix(
                    "\r\n"
                )
        elif changes:
            cells = [changes.get(i, cell) for i, cell in enumerate(cells + [""] * missing)]
            if not any(cells):
                continue
            text = format_rows([cells], separator, "\r\n").removesuffix("\r\n")
        elif edit.headers and cells:
            text += separator * missing
        yield text + own_end
