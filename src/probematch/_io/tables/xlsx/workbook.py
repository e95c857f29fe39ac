"""An xlsx workbook's sheets, as rows of text.

openpyxl parses the cells, one row at a time. Its `load_workbook` would not do: that checks no size,
and cannot tell an empty cell from a formula that was never calculated.
"""

import hashlib
import posixpath
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element

from probematch._io.tables.books.book import Book, Row, Sheet
from probematch._io.tables.table import Merged, Unreadable, Unticked
from probematch._io.tables.xlsx.archive import Archive, attributes, local_name
from probematch._io.tables.xlsx.values import NumberFormat, number_format, plain_number, unescaped
from probematch._model import size_limits

# XlsxWriter, and so pandas and polars, store 0 for a formula and ask for a calculation under this
# number. A spreadsheet that has calculated writes its own.
_NEVER_CALCULATED = "124519"
_TRUE = ("1", "true")
_MOST_STYLES = 2**16  # as in Excel
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_NOT_CALCULATED = Unreadable.because(
    "is a formula that has not been calculated. Open the workbook in a spreadsheet, have it "
    "calculate (in LibreOffice, Ctrl+Shift+F9), and save it"
)
_CELLS_TO_REMEMBER = 200_000
_LAST_SHEET: list[tuple[tuple[bytes, str], list[Row], list[Merged]]] = []  # one at most


class Workbook(Book):
    """The sheets of an xlsx file, and what their cells refer to."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self.archive = name, Archive(name, data)
        self.part = dict(self._links("").values()).get("officeDocument", "")
        links, self.sheets = self._links(self.part), []
        settings: dict[str, str] = {}
        for element in self.archive.elements(self.part, "sheet", "workbookPr", "calcPr"):
            about = attributes(element)
            if local_name(element.tag) != "sheet":
                settings |= about
                continue
            kind, part = links.get(about.get("id", ""), ("", ""))
            is_hidden = about.get("state", "visible") != "visible"
            self.sheets.append(Sheet(about.get("name", ""), is_hidden, kind == "worksheet", part))
        if not self.sheets or len({sheet.part for sheet in self.sheets}) < len(self.sheets):
            raise self.archive.damaged()
        self._parts = dict(links.values())
        self._from_1904 = settings.get("date1904") in _TRUE
        self._zeros_are_stale = settings.get("calcId") == _NEVER_CALCULATED and (
            settings.get("fullCalcOnLoad") in _TRUE or settings.get("calcMode") == "manual"
        )
        self.check_cells(cells := sum(self._count_cells(sheet) for sheet in self.sheets))
        self._is_small, self._digest = cells <= _CELLS_TO_REMEMBER, hashlib.sha256(data).digest()

    @property
    def is_plain(self) -> bool:
        """As against a template or a workbook with macros, which must not be named .xlsx."""
        types = self.archive.read("[Content_Types].xml")
        return b"macroEnabled.main" not in types and b"template.main" not in types

    def comments(self) -> list[str]:
        pattern = r"xl/(comments/)?comments?\d*\.xml"
        parts = [part for part in self.archive.parts if re.fullmatch(pattern, part)]
        return [text for part in parts for text in self._texts(part, "text")]

    def rows(self, sheet: Sheet, merged: list[Merged] | None = None) -> Iterator[Row]:
        """The last one is remembered, since an edit reads the same sheet several times."""
        key, merged = (self._digest, sheet.part), [] if merged is None else merged
        for earlier, rows, ranges in _LAST_SHEET.copy():
            if earlier == key:
                merged += ranges
                yield from rows
                return
        rows = []
        for row in self._parsed_rows(sheet, merged):
            if self._is_small:
                rows.append(row)
            yield row
        if self._is_small:
            _LAST_SHEET[:] = [(key, rows, [*merged])]

    def _parsed_rows(self, sheet: Sheet, merged: list[Merged]) -> Iterator[Row]:
        from openpyxl.worksheet._reader import WorkSheetParser

        parser = WorkSheetParser(None, self._strings, data_only=True)  # type: ignore[arg-type]
        last, cells_seen = 0, 0
        for element in self.archive.elements(sheet.part, "row", "mergeCell"):
            if local_name(element.tag) == "mergeCell":
                merged.append(self._merged(element.get("ref", "")))
                continue
            self._as_openpyxl_takes_it(element)
            with self.archive.parsing():
                number, parsed = parser.parse_row(element)  # type: ignore[arg-type]
            parser.row_dimensions.clear()
            if number <= last:
                raise self.archive.damaged()
            last, cells_seen = number, cells_seen + max(len(parsed), 1)
            self.check_cells(cells_seen)
            texts = zip(parsed, map(self._cell, parsed, element), strict=True)
            if cells := {cell["column"] - 1: text for cell, text in texts if text}:
                yield number, cells

    def _as_openpyxl_takes_it(self, row: Element) -> None:
        """With cells alone, in the usual namespace, and without fonts, of which it refuses some."""
        row[:] = _children(row, "c")
        for cell in row:
            for child in cell:
                child.tag = _MAIN + local_name(child.tag)
            if cell.get("t") == "inlineStr":
                text = _joined_runs(cell.find(f"{_MAIN}is"))
                cell[:] = [Element(f"{_MAIN}v")]
                cell[0].text = text
                cell.set("t", "str")

    def _cell(self, parsed: dict[str, Any], element: Element) -> str:
        value, style = parsed["value"], parsed["style_id"]
        is_formula = element.find(f"{_MAIN}f") is not None
        if value is None:
            gives_no_text = element.get("t") == "str" and element.find(f"{_MAIN}v") is not None
            return _NOT_CALCULATED if is_formula and not gives_no_text else ""
        if parsed["data_type"] == "e":
            return Unreadable.because(f"holds the error {value[:20]!r}. Correct it", value)
        if isinstance(value, bool):
            if value:
                return "TRUE"
            return Unticked("FALSE") if style in self._checkboxes else "FALSE"
        if isinstance(value, int | float):
            if is_formula and value == 0 and self._zeros_are_stale:
                return _NOT_CALCULATED
            return self._formats.get(style, plain_number)(repr(value))
        if not isinstance(value, str):
            return str(value).removesuffix(" 00:00:00")
        if len(value) > size_limits.FIELD_CHARACTERS:
            raise self.archive.too_long()
        return unescaped(value).strip()

    def _merged(self, reference: str) -> Merged:
        from openpyxl.utils.cell import range_boundaries

        with self.archive.parsing():
            left, top, right, bottom = range_boundaries(reference)
        if not (left and top and right and bottom):
            raise self.archive.damaged()
        return Merged(reference, top, bottom, range(left - 1, right))

    def _count_cells(self, sheet: Sheet) -> int:
        """A count that is quick and never too high, so that most refusals need no parsing."""
        chunks = self.archive.chunks(sheet.part)
        return sum(chunk.count(b"<c ") or chunk.count(b"<c>") for chunk in chunks)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to."""
        folder, file = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{file}.rels")
        return {
            link.get("Id", ""): (
                posixpath.basename(link.get("Type", "")),
                posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
            )
            for link in self.archive.elements(path, "Relationship")
        }

    def _texts(self, part: str, tag: str) -> Iterator[str]:
        for count, element in enumerate(self.archive.elements(part, tag), start=1):
            self.check_cells(count)
            yield _joined_runs(element)

    @cached_property
    def _strings(self) -> list[str]:
        part = self._parts.get("sharedStrings", "")
        return list(self._texts(part, "si")) if part in self.archive else []

    @cached_property
    def _styles(self) -> tuple[dict[str, str], list[Element]]:
        """The declared number formats by their ids, and the cells' styles."""
        codes: dict[str, str] = {}
        styles: list[Element] = []
        if (part := self._parts.get("styles", "")) in self.archive:
            for element, ancestors in self.archive.elements_within(part, "numFmt", "xf"):
                parent = local_name(ancestors[-1].tag) if ancestors else ""
                if parent == "numFmts":
                    codes[element.get("numFmtId", "")] = element.get("formatCode", "")
                elif parent == "cellXfs" and len(styles) < _MOST_STYLES:
                    styles.append(element)
        return codes, styles

    @cached_property
    def _formats(self) -> dict[int, NumberFormat]:
        """By the number of the style, as a cell gives it."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        declared, styles = self._styles
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        # These are dates in East Asian versions of Excel, and are not declared in the file.
        codes |= {str(number): "yyyy-mm-dd" for number in (*range(27, 37), *range(50, 59))}
        codes |= declared
        return {
            number: number_format(codes.get(xf.get("numFmtId", ""), ""), from_1904=self._from_1904)
            for number, xf in enumerate(styles)
        }

    @cached_property
    def _checkboxes(self) -> set[int]:
        """The styles that show a truth value as a checkbox, which is their only extension."""
        styles = enumerate(self._styles[1])
        return {number for number, xf in styles if xf.find(".//{*}xfComplement") is not None}


def _joined_runs(text: Element | None) -> str:
    """A rich text as plain text, without the reading aids of Japanese."""
    parts = [] if text is None else [text, *_children(text, "r")]
    return "".join(run.text or "" for part in parts for run in _children(part, "t"))


def _children(element: Element, tag: str) -> list[Element]:
    """In any namespace. It is several times as fast as `findall` with a wildcard."""
    return [child for child in element if local_name(child.tag) == tag]
