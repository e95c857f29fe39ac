"""A column's cells under its `values`, `list` and `options`."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Self

import numpy as np

from probematch._io.description import Column, Scalar, Separator
from probematch._io.tables.numbers import is_number
from probematch._io.tables.table import NumberCell, Unreadable
from probematch._io.tables.text_column import TextColumn
from probematch._io.words import word_key
from probematch._model.options.domains import as_list


class ListCell(str):
    """A cell that holds a list. An empty item keeps the place of an empty column of an array."""

    items: tuple[str, ...]

    @classmethod
    def of(cls, items: Iterable[str]) -> Self:
        listed = tuple(items)
        cell = cls("; ".join(filter(None, listed)))
        cell.items = listed
        return cell


def items_of(cell: str) -> tuple[str, ...]:
    return cell.items if isinstance(cell, ListCell) else (cell,)


def as_cell(value: Scalar) -> str:
    """A value of the programme file as a cell."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return NumberCell(repr(value))
    return value.isoformat() if isinstance(value, date) else value.strip()


def meaning_in(column: Column) -> Callable[[str], str]:
    """The function that gives a word's value under `values`, and leaves other words alone."""
    meanings = {_lookup_key(word): as_cell(value) for word, value in column.values.items()}
    return lambda cell: meanings.get(_lookup_key(cell), cell)


def translated(cells: TextColumn, column: Column) -> TextColumn:
    """The cells split into lists if the column has them, and with each word's value for it."""
    meaning = meaning_in(column)
    if column.separator is None:
        return cells.map(meaning) if column.values else cells
    words = splitter(column.separator, [*column.options, *column.values])
    items = splitter(column.separator, column.options)

    def as_items(word: str) -> list[str]:
        value = meaning(word)
        return items(value) if value != word and type(value) is str else [value]

    def as_list_cell(cell: str) -> str:
        meant = [item for word in words(cell) or [""] for item in as_items(word) if item]
        return cell if isinstance(cell, Unreadable) and meant == [cell] else ListCell.of(meant)

    return cells.map(as_list_cell)


def splitter(separator: Separator, options: Iterable[str] = ()) -> Callable[[str], list[str]]:
    """The function that gives a list's items: whole options, or else all up to the next separator.

    >>> splitter([",", "and"], ["Rock and roll"])("Jazz, rock and roll and Bands")
    ['Jazz', 'rock and roll', 'Bands']
    """
    mark = f"(?:{'|'.join(map(_mark_pattern, as_list(separator)))})"
    whole = (option.strip() for option in options if re.search(mark, option, re.IGNORECASE))
    spelt = [r"\s+".join(map(re.escape, x.split())) for x in sorted(whole, key=len, reverse=True)]
    either = "".join(rf"\s*{option}\s*(?={mark}|$)|" for option in spelt)
    item = re.compile(rf"({either}(?:(?!{mark}).)*+)(?:{mark}|$)", re.IGNORECASE | re.DOTALL)
    return lambda cell: list(filter(None, map(str.strip, item.findall(cell))))


def side_by_side(columns: Sequence[TextColumn]) -> TextColumn:
    """An array of columns as one column of lists."""
    codes = np.column_stack([column.codes for column in columns])
    combinations, rows = np.unique(codes, axis=0, return_inverse=True)
    lists = [
        ListCell.of(
            item
            for column, code in zip(columns, combination, strict=True)
            for item in items_of(column.distinct[code])
        )
        for combination in combinations.tolist()
    ]
    return TextColumn(list(lists), rows.ravel().astype(np.int32))


def _lookup_key(word: str) -> str:
    """A whole number is one word however a program has saved it, as 1 or as 1.0."""
    return word.removesuffix(".0") if word.endswith(".0") and is_number(word) else word_key(word)


def _mark_pattern(mark: str) -> str:
    """A space stands for any white space, and a word only counts as a whole word."""
    if mark.strip().isalpha():
        return rf"\b{mark.strip()}\b"
    return r"\s" if mark == " " else re.escape(mark.strip() or mark)
