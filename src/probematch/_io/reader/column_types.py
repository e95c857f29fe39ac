"""From text cells to typed columns: ours by their fixed meanings, and the user's own by type."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np

from probematch._io.description import Column
from probematch._io.reader.cells import ListCell, items_of
from probematch._io.reader.rows import FURTHER, Rows
from probematch._io.tables.cells import from_text_cell
from probematch._io.tables.numbers import is_number, read_chances, read_counts, read_numbers
from probematch._io.tables.table import NumberCell, Unreadable, quoted
from probematch._io.tables.text_column import TextColumn
from probematch._io.words import FLAG_WORDS, UNLIMITED
from probematch._model import size_limits
from probematch._model.arrays import Ints, Mask
from probematch._model.attributes import Attribute, Kind
from probematch._model.errors import InputError
from probematch._model.exchange import CPRA
from probematch._model.participants import GROUP, NAMING_COLUMNS, NO_LIMIT

_TEXTS = (*NAMING_COLUMNS, "slots", GROUP)
_CHANCES = ("probability", "presence")
_COUNTS = ("budget", "capacity", "minimum", "rank", "at_once", "arrives", "leaves")
_NUMBERS = ("weight", "cost", *_CHANCES, *_COUNTS)
_TWO_OR_MORE = re.compile(r"(?:[2-9]|[1-9]\d+)(?:[.,]\d+)?")


def read_column(name: str, parts: Sequence[Rows]) -> list[Attribute]:
    """One column of several tables, all with the same type."""
    kind = _kind_of(name, parts)
    is_list = any(_has_lists(rows, name) for rows in parts)
    if name in _NUMBERS and is_list:
        rows = next(rows for rows in parts if _has_lists(rows, name))
        raise rows.table.header_error(f"the {name} must be one number, not a list. Name one column")
    if name.startswith(FURTHER):
        with suppress(InputError):
            return [_read(rows, name, kind) for rows in parts]
        kind = "text"
    return [_read_lists(x, name, kind) if is_list else _read(x, name, kind) for x in parts]


def rows_where(rows: Rows, name: str, holds: Callable[[str], bool | None], wanted: str) -> Mask:
    """The rows in which some item of a column passes a test. None from the test refuses it."""
    cells = rows[name]
    for item in dict.fromkeys(item for cell in cells.distinct for item in items_of(cell)):
        if holds(item) is None:
            row = int(cells.where(lambda cell: item in items_of(cell)).argmax())  # noqa: B023
            example = wanted.partition(" ")[0]
            raise rows.table.error(
                row,
                f"{quoted(item)} under {quoted(rows.table.title(name))} is not understood. Write "
                f"{wanted}, or " + rows.way_to_map(name, item, example),
                name,
            )
    return cells.where(lambda cell: any(map(holds, items_of(cell))))


def as_flag(cell: str) -> bool | None:
    """An empty cell is false."""
    return FLAG_WORDS.get(cell.casefold()) if cell else False


def read_text(cells: TextColumn) -> Attribute:
    texts = np.array([str(from_text_cell(cell)) for cell in cells.distinct], object)
    return Attribute("text", texts[cells.codes], cells.where(bool))


def flatten(cells: TextColumn) -> tuple[TextColumn, Ints, Ints]:
    """Each row's items in turn, with the row of each and its place there from 0."""
    lists = list(map(items_of, cells.distinct))
    lengths = np.array(list(map(len, lists)), np.int64)
    size_limits.check_limit(int(lengths[cells.codes].sum()), size_limits.LIST_ITEMS, "list items")
    row = np.repeat(np.arange(len(cells)), lengths[cells.codes])
    place = np.arange(len(row)) - np.searchsorted(row, row)
    every = TextColumn.of(item for items in lists for item in items)
    return every.take((np.cumsum(lengths) - lengths)[cells.codes[row]] + place), row, place


def _has_lists(rows: Rows, name: str) -> bool:
    is_declared = name in rows.columns and rows.columns[name].separator is not None
    if name in rows.typed or name.startswith(FURTHER) or rows[name].floats() is not None:
        return is_declared
    return is_declared or any(isinstance(cell, ListCell) for cell in rows[name].distinct[:1])


def _kind_of(name: str, parts: Sequence[Rows]) -> Kind:
    if name in _NUMBERS or name in _TEXTS:
        return "number" if name in _NUMBERS else "text"
    columns = [rows.columns.get(name, Column()) for rows in parts]
    if stated := next((column.type for column in columns if column.type), None):
        return stated
    if any(column.format for column in columns):
        return "date"
    # What words stand for shows the type, so that a word which was left out is refused.
    meant = [x for column in columns for x in (*column.values.values(), column.value) if x != ""]
    if kinds := {_kind_of_value(value) for value in meant if value is not None}:
        return kinds.pop() if len(kinds) == 1 else "text"
    texts = [rows[name] for rows in parts if name not in rows.typed and rows[name].floats() is None]
    cells = {item for each in texts for cell in each.distinct for item in items_of(cell) if item}
    if all(map(is_number, cells)):
        return "number"
    is_boolean = name.startswith(FURTHER) and all(x.lower() in ("true", "false") for x in cells)
    return "flag" if is_boolean else "text"


def _kind_of_value(value: object) -> Kind:
    if isinstance(value, bool | int | float):
        return "flag" if isinstance(value, bool) else "number"
    return "text" if isinstance(value, str) else "date"


def _read(rows: Rows, name: str, kind: Kind) -> Attribute:
    if name in rows.typed:
        return rows.typed[name]
    if kind == "number":
        return _read_number(rows, name)
    if kind == "date":
        return read_dates(rows, name)
    if kind == "flag":
        return Attribute(kind, rows_where(rows, name, as_flag, "no or yes"), rows[name].where(bool))
    return read_text(rows[name].map(lambda cell: "" if isinstance(cell, Unreadable) else cell))


def _read_lists(rows: Rows, name: str, kind: Kind) -> Attribute:
    items, row, _ = flatten(rows[name])
    one_each = rows.take(row).with_cells(name, items)
    lists: list[list[Any]] = [[] for _ in range(len(rows))]
    for own, item in zip(row.tolist(), _read(one_each, name, kind).tolist(), strict=True):
        if item is not None:
            lists[own].append(item)
    values = np.fromiter(map(tuple, lists), object, len(lists))
    return Attribute(kind, values, rows[name].where(bool), is_list=True)


def _read_number(rows: Rows, name: str) -> Attribute:
    if name in ("capacity", "at_once"):
        no_limit = NumberCell(NO_LIMIT)
        cells = rows[name].map(lambda cell: no_limit if UNLIMITED.fullmatch(cell) else cell)
        rows = rows.with_cells(name, cells)
    if name not in _NUMBERS and _are_percentage_points(name, rows[name]):
        rows = rows.with_cells(
            name, rows[name].map(lambda x: x[:-1].strip() if x[-1:] == "%" else x)
        )
    table = rows.table
    word = "" if rows[name].floats() is not None else _first_word(rows[name].distinct)
    other_way = ", or " + rows.way_to_map(name, word, "N") if word else ""
    if name in _CHANCES:
        way_out = "Write one from 0 to 1, as in 0.45 or 45%" + other_way
        chances = read_chances(table, name, np.nan, way_out)
        return Attribute("number", np.nan_to_num(chances), ~np.isnan(chances))
    if name not in _COUNTS:
        return read_numbers(table, name, "Write one, as in 3 or 2.5" + other_way)
    counts = read_counts(
        table, name, -1, ", unlimited" + other_way if name == "capacity" else other_way
    )
    if name == "rank" and len(wrong := np.flatnonzero((counts == 0) | (counts > size_limits.RANK))):
        cell, most = quoted(rows[name][wrong[0]]), size_limits.RANK
        message = f"the rank {cell} is not from 1 to {most:,}. Write 1 for a first choice"
        raise table.error(wrong[0], message, name)
    return Attribute("number", np.maximum(counts, 0), counts >= 0)


def _are_percentage_points(name: str, cells: TextColumn) -> bool:
    """Whether 85% means 85: in a cPRA, and beside numbers that can be no fractions."""
    if cells.floats() is not None or not any(x.endswith("%") for x in cells.distinct):
        return False
    return bool(CPRA.fullmatch(name)) or any(map(_TWO_OR_MORE.fullmatch, cells.distinct))


def _first_word(cells: Iterable[str]) -> str:
    return next((cell for cell in cells if cell and not is_number(cell)), "")


def read_dates(rows: Rows, name: str) -> Attribute:
    """Times in the column's format, or in ISO 8601, which is how a workbook's dates arrive."""
    form, cells = rows.columns.get(name, Column()).format, rows[name]

    def parsed(cell: str) -> datetime:
        if not cell:
            return datetime.fromtimestamp(0, UTC).replace(tzinfo=None)
        if (time := _time_in(cell, form)) is None:
            wanted = f"in the format {form!r}" if form else "such as 2027-01-31 14:00"
            raise rows.table.error(
                cells.index(cell),
                f"{quoted(cell)} under {quoted(rows.table.title(name))} is not a date {wanted}. "
                'Correct it, or state the format, as in `format = "%d/%m/%Y %H:%M:%S"`',
                name,
            )
        return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time

    times = np.array(list(map(parsed, cells.distinct)), "datetime64[us]")
    return Attribute("date", times[cells.codes], cells.where(bool))


def _time_in(cell: str, form: str | None) -> datetime | None:
    if form is not None:
        with suppress(ValueError):
            return datetime.strptime(cell, form)
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    return None
