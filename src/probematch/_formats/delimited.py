"""CSV and its relatives: find the separator and the header, and read the cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import compress, islice

from probematch._core import limits
from probematch._core.errors import InputError, listing, warn
from probematch._formats.headers import Layout, plain
from probematch._formats.table import Table, quoted
from probematch._formats.text import TextFile

_SEPARATORS = ",;\t| "
_MOST_TITLE_LINES = 100
# Rows are turned into columns a batch at a time. Keeping them all would double the memory, and
# the garbage collector would walk them again and again.
_ROWS_PER_BATCH = 500


@dataclass(frozen=True)
class Record:
    """One row as it stands in the file. A quoted cell may take it over several lines."""

    line: int
    text: str
    cells: list[str]


@dataclass(frozen=True)
class DelimitedFile:
    """A text file whose header has been found."""

    file: TextFile
    separator: str
    header_line: int

    def title_text(self) -> str:
        return "".join(islice(self.file.lines(), self.header_line - 1))

    def records(self) -> Iterator[Record]:
        """The header and all that follows it, empty rows too."""
        consumed: list[str] = []

        def lines() -> Iterator[str]:
            for text in self._lines_from_header():
                consumed.append(text)
                yield text

        line = self.header_line
        try:
            with _long_fields():
                for cells in _split(lines(), self.separator):
                    yield Record(line, "".join(consumed), cells)
                    line += len(consumed)
                    consumed.clear()
        except csv.Error as error:
            cause = "a cell is past the limit of 1 MiB, or " if "limit" in str(error) else ""
            raise InputError(
                f"{self.file.name}, line {line}: {cause}a quote is not closed at the end of its "
                'cell. Close it, and write a quote inside a quoted cell as ""'
            ) from None

    def table(self, layout: Layout, mapping: Mapping[str, str]) -> Table:
        header, cells = self._read_cells()
        found = layout.candidates(header, mapping)
        table = Table(
            name=self.file.name,
            header=header,
            header_line=self.header_line,
            cells=cells,
            positions={column: positions[0] for column, positions in found.items()},
            comma_is_usual_decimal=self.separator == ";",
            find_lines=lambda: [r.line for r in self.records() if _has_text(r.cells)][1:],
        )
        for column, positions in found.items():
            if len(positions) > 1:
                rivals = listing([quoted(header[position]) for position in positions])
                raise table.header_error(
                    f"{rivals} could each be the column {column}. Rename all but one, or choose "
                    f"with --columns {column}=NAME"
                )
        return table

    def _lines_from_header(self) -> Iterator[str]:
        return islice(self.file.lines(), self.header_line - 1, None)

    def _read_cells(self) -> tuple[list[str], list[list[str]]]:
        with _long_fields(), suppress(csv.Error):
            rows = _split(self._lines_from_header(), self.separator)
            header = [cell.strip() for cell in next(rows)]
            columns: list[list[str]] = [[] for _ in header]
            while batch := list(islice(rows, _ROWS_PER_BATCH)):
                if set(map(len, batch)) != {len(header)}:
                    batch = [_fitted(row, len(header)) for row in batch]
                for column, cells in zip(columns, zip(*batch, strict=True), strict=True):
                    column.extend(map(str.strip, cells))
            return header, _without_empty_rows(columns)
        raise self._first_fault()

    def _first_fault(self) -> InputError:
        """Read the file again, slowly, to say on which line the fast reading failed."""
        records = self.records()
        width = len(next(records).cells)
        record = next(record for record in records if _has_text(record.cells[width:]))
        return InputError(
            f"{self.file.name}, line {record.line}: the row has {len(record.cells)} cells, but the "
            f"header has {width}. Give each column a header, and put quotes round a cell that "
            f"holds {quoted(self.separator)}"
        )


def find_header(file: TextFile, layout: Layout, mapping: Mapping[str, str]) -> DelimitedFile:
    """The header is the first line that, under some separator, names the layout's key columns."""
    lines = list(islice(file.lines(), _MOST_TITLE_LINES + 1))
    # A title is full of spaces, so those count as separators only if nothing else does.
    for separators in (_SEPARATORS[:-1], _SEPARATORS[-1]):
        for number, line in enumerate(lines, start=1):
            for separator in separators:
                found = layout.candidates(_cells_of(line, separator), mapping)
                if all(key in found for key in layout.keys):
                    _warn_of_skipped_rows(file, lines[: number - 1], separator, len(layout.keys))
                    return DelimitedFile(file, separator, number)
    raise _no_header(file, lines, layout)


def read_table(name: str, data: bytes, layout: Layout, mapping: Mapping[str, str]) -> Table:
    return find_header(TextFile.detect(name, data), layout, mapping).table(layout, mapping)


def _warn_of_skipped_rows(file: TextFile, titles: list[str], separator: str, keys: int) -> None:
    if any(sum(map(bool, _cells_of(line, separator))) > keys for line in titles):
        warn(f"{file.name}: line {len(titles) + 1} is the header, so the rows above it are ignored")


def _no_header(file: TextFile, lines: list[str], layout: Layout) -> InputError:
    rows = [max((_cells_of(line, s) for s in _SEPARATORS[:-1]), key=len) for line in lines]
    filled = [(number, row) for number, row in enumerate(rows, start=1) if _has_text(row)]
    if not filled:
        cause = (
            "no header is in sight" if any(map(str.strip, file.lines())) else "the file is empty"
        )
        return InputError(f"{file.name}, line 1: {cause}. Begin it with {layout.example}")
    number, row = next((pair for pair in filled if sum(map(bool, pair[1])) > 1), filled[0])
    names = list(map(plain, row))
    way_out = f"One row for each pair is needed, under the header {layout.example}"
    if "donorof" in names:
        cause = "this is a kidney exchange with directed arcs, and only pairs can be matched"
    elif sum(bool(re.search("choice|preference", name)) for name in names) > 1:
        cause = "these look like ranked choices"
    elif len(row) > 3 and not row[0] and all(row[1:]):
        cause = "this looks like a matrix"
    else:
        missing = [key for key in layout.keys if key not in names] or list(layout.keys)
        seen = listing([quoted(cell) for cell in row if cell])
        cause = f"there is no column {' or '.join(missing)} among {seen}"
        way_out = f"Begin the table with a header such as {layout.example}, or name your own "
        way_out += "columns with --columns " + ",".join(f"{key}=NAME" for key in missing)
    return InputError(f"{file.name}, line {number}: {cause}. {way_out}")


def _split(lines: Iterable[str], separator: str, *, strict: bool = True) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _cells_of(line: str, separator: str) -> list[str]:
    with suppress(csv.Error):
        return [cell.strip() for cell in next(_split([line], separator, strict=False))]
    return []


def _has_text(cells: list[str]) -> bool:
    return any(map(str.strip, cells))


def _fitted(row: list[str], width: int) -> list[str]:
    if _has_text(row[width:]):
        raise csv.Error("too many cells")
    return row[:width] + [""] * (width - len(row))


def _without_empty_rows(columns: list[list[str]]) -> list[list[str]]:
    if any(map(all, columns)):
        return columns
    filled = list(map(any, zip(*columns, strict=True)))
    return [list(compress(column, filled)) for column in columns]


@contextmanager
def _long_fields() -> Iterator[None]:
    """The csv module's limit is global, so it is put back afterwards."""
    before = csv.field_size_limit(limits.FIELD_CHARACTERS)
    try:
        yield
    finally:
        csv.field_size_limit(before)
