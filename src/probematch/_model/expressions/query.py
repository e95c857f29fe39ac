"""An expression that is ready to run on any pairs of a scope's participants."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from probematch._model.arrays import Ints, Mask, Vertices
from probematch._model.attributes import Attribute, Kind
from probematch._model.errors import InputError, listing, warn
from probematch._model.expressions import database
from probematch._model.expressions.binding import Binding, Expression, Names
from probematch._model.expressions.columns import PAIR, items
from probematch._model.expressions.database import Mistake
from probematch._model.messages import MessageLike

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection

PAIRS_AT_ONCE = 2**20


class Pairs(NamedTuple):
    """Some pairs: their ends, and each one's row in the scope, or -1 if it has none."""

    a: Vertices
    b: Vertices
    row: Ints

    def take(self, chosen: Mask | Ints | slice) -> Self:
        return self._replace(a=self.a[chosen], b=self.b[chosen], row=self.row[chosen])

    def swapped(self) -> Self:
        return self._replace(a=self.b, b=self.a)


class _ResultType(NamedTuple):
    kind: Kind
    sql: str
    dtype: str
    filler: Any


_INTEGER = _ResultType("number", "BIGINT", "int64", 0)
_REAL = _ResultType("number", "DOUBLE", "float64", 0)
_DATE = _ResultType("date", "TIMESTAMP", "datetime64[us]", 0)
_WIDTHS = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT")
_RESULT_TYPES = {
    **{sign + width: _INTEGER for sign in ("", "U") for width in _WIDTHS},
    **dict.fromkeys(("FLOAT", "DOUBLE", "DECIMAL", '"NULL"'), _REAL),
    **dict.fromkeys(("DATE", "TIMESTAMP"), _DATE),
    "BOOLEAN": _ResultType("flag", "BOOLEAN", "bool", False),
    "VARCHAR": _ResultType("text", "VARCHAR", "object", ""),
}


class Query:
    """An expression that has been checked, with its columns loaded into the database.

    Attributes:
        expression: What later expressions read, if it is a computed column.
        kind: The type of its values, or of their items if `is_list`.
    """

    def __init__(self, text: str, names: Names, key: MessageLike) -> None:
        self._key, self._text = key, text
        with self._reporting():
            self.expression = Expression.parse(text, names)
        self._column = self.expression.column(self.expression.tree)
        if self._column:  # it needs no database, and exact weights stay exact
            self.kind, self.is_list = self._column.attribute.kind, self._column.attribute.is_list
            return
        if found := self.expression.word_among_numbers(only_ordered=True):
            raise self.error(_not_a_number(*found))  # as text, 10 would come before 9
        with self._reporting(self.expression):
            self._prepare(Binding(self.expression))
            if self.kind == "text":
                self._prepare(Binding(self.expression, keeps_case=True))
        for value, name, column in self.expression.absent_values():
            warn(key + f": no cell of {name} holds {value!r}. " + _values_hint(value, column))

    def error(self, reason: str) -> InputError:
        """A refusal that names the key and shows the expression."""
        shown = " ".join(self._text.split())
        shown = shown if len(shown) <= 80 else shown[:77] + "..."
        return InputError(self._key + f": in `{shown}`, {reason}")

    def __call__(self, pairs: Pairs) -> Attribute:
        """The value for each pair."""
        if self._column:
            return self._column.attribute.take(pairs[self._column.owner])
        if PAIR in self._tables or math.prod(self._class_counts) > 2 * len(pairs.a):
            return self._evaluate(pairs)
        # The value depends only on the classes of the two ends, so one pair stands for each two.
        case = np.zeros(len(pairs.a), np.intp)
        for end, classes in self._classes.items():
            case = case * (classes.max() + 1) + classes[pairs[end]]
        example = np.full(math.prod(self._class_counts), -1)
        example[case] = np.arange(len(case))
        occurs = example >= 0
        by_case = self._evaluate(pairs.take(example[occurs])).take(np.cumsum(occurs) - 1)
        return by_case.take(case)

    @cached_property
    def _classes(self) -> dict[int, Ints]:
        """For each end that is read, each participant's class of those with the same cells."""
        classes = {}
        for end, columns in self._tables.items():
            number: dict[tuple[Any, ...], int] = {}
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            classes[end] = np.array([number.setdefault(row, len(number)) for row in rows], np.int64)
        return classes

    @property
    def _class_counts(self) -> list[int]:
        return [int(classes.max(initial=0)) + 1 for classes in self._classes.values()]

    def _evaluate(self, pairs: Pairs) -> Attribute:
        count = len(pairs.a)
        values = np.empty(count, object if self.is_list else self._type.dtype)
        values.fill(() if self.is_list else self._type.filler)
        known = np.zeros(count, np.bool_)
        for start in range(0, count, PAIRS_AT_ONCE):
            with self._reporting(self.expression):
                places, found = self._run(pairs.take(slice(start, start + PAIRS_AT_ONCE)))
            values[start:][places], known[start:][places] = found, True
        return Attribute(self.kind, values, known, self.is_list)

    @contextmanager
    def _reporting(self, parsed: Expression | None = None) -> Iterator[None]:
        try:
            with database.translating_errors():
                yield
        except Mistake as mistake:
            found = parsed.word_among_numbers() if parsed else None
            reason = f"{_not_a_number(*found)} ({mistake})" if found else str(mistake)
            raise self.error(reason) from None

    def _prepare(self, binding: Binding) -> None:
        self._cursor: Connection = database.connect()
        self._tables = binding.tables
        for owner, columns in binding.tables.items():
            database.store(self._cursor, f"t{owner}", columns)
        joins = "".join(f" JOIN t{owner} ON t{owner}.i = k{owner}" for owner in binding.tables)
        query = f"SELECT place, {binding.sql} AS v FROM block{joins}"
        self._register(Pairs(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0, np.int64)))
        name = str(self._cursor.sql(query).types[1])
        self.is_list = name.endswith("[]")
        result = _RESULT_TYPES.get(name.removesuffix("[]").partition("(")[0])
        if result is None:
            raise Mistake(f"the result is of type {name}, and not text, a number, a flag or a date")
        self._type, self.kind = result, result.kind
        brackets = "[]" if self.is_list else ""
        self._sql = f"SELECT place, v::{result.sql}{brackets} AS v FROM ({query})"

    def _register(self, pairs: Pairs) -> None:
        """Show the pairs to the database as `block`, with their rows in each table that is read."""
        block: dict[str, NDArray[Any]] = {"place": np.arange(len(pairs.a), dtype=np.int32)}
        for owner, columns in self._tables.items():
            rows, nulls = pairs[owner], len(next(iter(columns.values())))
            block[f"k{owner}"] = np.where(rows < 0, nulls, rows) if owner == PAIR else rows
        self._cursor.register("block", {x: np.ascontiguousarray(block[x]) for x in block})

    def _run(self, pairs: Pairs) -> tuple[NDArray[Any], NDArray[Any]]:
        """The places of the pairs whose values are known, in any order, and those values."""
        self._register(pairs)
        result = self._cursor.execute(self._sql)
        if self.is_list:
            rows = [row for row in result.fetchall() if row[1] is not None]
            lists = (tuple(item for item in cell if item is not None) for _, cell in rows)
            return np.array([row[0] for row in rows], int), np.fromiter(lists, object, len(rows))
        places, masked = map(np.asanyarray, result.fetchnumpy().values())
        values, is_known = np.ma.getdata(masked), ~np.ma.getmaskarray(masked)
        if self._type is _REAL:
            is_known &= np.isfinite(values)
        return places[is_known], values[is_known]


def _not_a_number(name: str, word: str) -> str:
    return (
        f"{name} is text, because it holds {word!r} among its numbers. Correct that cell, or "
        f"give the column `values = {{ {json.dumps(word, ensure_ascii=False)} = N }}`"
    )


def _values_hint(value: str, column: Attribute) -> str:
    held = list(dict.fromkeys(item for _, item in items(column)))
    if nearest := get_close_matches(value, held, n=1):
        return f"The nearest is {nearest[0]!r}"
    return f"It holds {listing(list(map(repr, held)))}" if held else "It is empty"
