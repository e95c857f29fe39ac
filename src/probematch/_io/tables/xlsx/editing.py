"""Writing cells into a sheet.

The cells are spliced into the sheet's XML, and all else is copied. Saving through openpyxl would
drop people's charts and pictures, and the calculated values of their formulas.
"""

import re
from collections.abc import Callable, Mapping

from probematch._io.tables.books.book import Sheet
from probematch._io.tables.xlsx.archive import local_name
from probematch._io.tables.xlsx.values import escaped, letters_of, plain_number
from probematch._io.tables.xlsx.workbook import Workbook
from probematch._model import size_limits

Value = str | int | float
Edits = Mapping[int, Mapping[int, Value]]  # by row from 1, then by column from 0
_Cells = dict[tuple[int, int], str]  # the filled ones, by row and column

_PREFIX = r"(?:[\w.-]++:)?"
_DATA, _ROW, _CELL = (
    re.compile(
        rf"<(?P<prefix>{_PREFIX}){tag}(?P<attributes>\s[^<>]*?)?"
        rf"(?:/>|>(?P<content>.*?)</(?P=prefix){tag}\s*>)",
        re.DOTALL,
    )
    for tag in ("sheetData", "row", "c")
)
_FORMULA = re.compile(rf"<{_PREFIX}f[\s/>]")
# Hints at the extent of the cells. They are optional, and would be out of date.
_DIMENSION = re.compile(rf"<{_PREFIX}dimension\s[^<>]*/>")
_SPANS = re.compile(r"""\sspans=["'][^"']*["']""")
_CALCULATION = re.compile(rf"<{_PREFIX}calcPr(?![^<>]*fullCalcOnLoad)".encode())


def with_cells(book: Workbook, sheet: Sheet, edits: Edits) -> bytes:
    """The workbook with these cells set. A cell keeps its style, or takes its column's."""
    if max(edits, default=0) > size_limits.SHEET_ROWS:
        raise book.archive.error(
            f"the table is past a sheet's limit of {size_limits.SHEET_ROWS:,} rows. Write it as CSV"
        )
    before = _cells_of(book, sheet)  # which refuses damaged XML
    xml = _Splicer(book, sheet).spliced(edits).encode()
    # People's formulas may count the new rows, so the spreadsheet is asked to calculate them again.
    settings = _CALCULATION.sub(rb'\g<0> fullCalcOnLoad="1"', book.archive.read(book.part))
    data = book.archive.with_parts({sheet.part: xml, book.part: settings})
    _verify(book, sheet, edits, before, data)
    return data


class _Splicer:
    def __init__(self, book: Workbook, sheet: Sheet) -> None:
        self._archive = book.archive
        with book.archive.parsing():
            self._xml = book.archive.read(sheet.part).decode()
        if (data := _DATA.search(self._xml)) is None:
            raise book.archive.damaged()
        self._data, self._prefix = data, data["prefix"]
        self._column_styles: dict[int, str] = {}
        for columns in book.archive.elements(sheet.part, "col", "row"):
            if local_name(columns.tag) == "row":  # the columns come before all rows
                break
            if style := columns.get("style"):
                first, last = (book.archive.integer(columns.get(end)) for end in ("min", "max"))
                span = range(first - 1, min(last, size_limits.COLUMNS))
                self._column_styles |= dict.fromkeys(span, style)

    def spliced(self, edits: Edits) -> str:
        rows = _children(_ROW, self._data, self._archive.integer, first=1)
        content = "".join(
            self._row(number, rows.get(number), edits[number])
            if number in edits
            else rows[number][0]
            for number in sorted(rows.keys() | edits.keys())
        )
        before = _DIMENSION.sub("", self._xml[: self._data.start()])
        data = self._element("sheetData", self._data["attributes"] or "", content)
        return before + data + self._xml[self._data.end() :]

    def _row(self, number: int, old: re.Match[str] | None, values: Mapping[int, Value]) -> str:
        cells = {} if old is None else _children(_CELL, old, _column_of, first=0)
        content = "".join(
            self._cell(number, column, cells.get(column), values[column])
            if column in values
            else cells[column][0]
            for column in sorted(cells.keys() | values.keys())
        )
        attributes = f' r="{number}"' if old is None else _SPANS.sub("", old["attributes"] or "")
        return self._element("row", attributes, content)

    def _cell(self, row: int, column: int, old: re.Match[str] | None, value: Value) -> str:
        reference = f"{letters_of(column)}{row}"
        if old is not None and _FORMULA.search(old[0]):
            raise self._archive.error(
                f"the cell {reference} is to be written, and its formula would be lost. Clear it"
            )
        style = self._column_styles.get(column) if old is None else _attribute(old, "s")
        attributes = f' r="{reference}"' + (f' s="{self._archive.integer(style)}"' if style else "")
        if value == "":
            return self._element("c", attributes, "")
        if not isinstance(value, str):
            return self._element("c", attributes, self._element("v", "", repr(value)))
        if len(value) > size_limits.SHEET_CELL_CHARACTERS:
            raise self._archive.error(
                f"the text for {reference} is past a sheet's limit of "
                f"{size_limits.SHEET_CELL_CHARACTERS:,} characters. Write the table as CSV"
            )
        text = self._element("is", "", self._element("t", "", escaped(value)))
        return self._element("c", attributes + ' t="inlineStr"', text)

    def _element(self, tag: str, attributes: str, content: str) -> str:
        return f"<{self._prefix}{tag}{attributes}>{content}</{self._prefix}{tag}>"


def _children(
    pattern: re.Pattern[str], parent: re.Match[str], position_of: Callable[[str], int], first: int
) -> dict[int, re.Match[str]]:
    """Rows or cells by their positions. One that gives none follows the one before it."""
    children, position = {}, first - 1
    for child in pattern.finditer(parent["content"] or ""):
        reference = _attribute(child, "r")
        position = position_of(reference) if reference else position + 1
        children[position] = child
    return children


def _attribute(element: re.Match[str], name: str) -> str | None:
    found = re.search(rf"""\s{name}\s*=\s*["']([^"']*)""", element["attributes"] or "")
    return found[1] if found else None


def _column_of(reference: str) -> int:
    from openpyxl.utils.cell import coordinate_to_tuple

    return coordinate_to_tuple(reference)[1] - 1


def _cells_of(book: Workbook, sheet: Sheet) -> _Cells:
    return {(row, column): x for row, cells in book.rows(sheet) for column, x in cells.items()}


def _verify(book: Workbook, sheet: Sheet, edits: Edits, before: _Cells, data: bytes) -> None:
    """The splice is by pattern, so the parser checks that it changed these cells and no others."""
    expected = before | {
        (number, column): value.strip() if isinstance(value, str) else plain_number(repr(value))
        for number, row in edits.items()
        for column, value in row.items()
    }
    expected = {at: text for at, text in expected.items() if text}
    written = _cells_of(Workbook(book.archive.name, data), sheet)
    # A cell's format may show a number with leading zeros.
    differing = (at for at in expected if expected[at].lstrip("0") != written[at].lstrip("0"))
    if expected.keys() != written.keys() or next(differing, None):
        raise book.archive.error(
            "the new cells would not read back as written. Check that no column of numbers is "
            "formatted as dates, or write the table as CSV"
        )
