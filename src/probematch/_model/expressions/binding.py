"""Ties an expression's names to columns, and rewrites it into the SQL that is run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import filterfalse
from typing import TypeAlias

from probematch._model import size_limits
from probematch._model.attributes import Attribute
from probematch._model.expressions import safety, syntax
from probematch._model.expressions.columns import (
    PAIR,
    Column,
    bit_sets,
    fold,
    folded,
    items,
    spelling,
)
from probematch._model.expressions.syntax import Node

Names: TypeAlias = Mapping[tuple[str, ...], "Column | Expression"]

_TAKE_FORMATS = frozenset({"strftime", "strptime", "try_strptime"})
_EQUALITIES = frozenset(
    """COMPARE_EQUAL COMPARE_NOTEQUAL COMPARE_IN COMPARE_NOT_IN COMPARE_DISTINCT_FROM
    COMPARE_NOT_DISTINCT_FROM""".split()
)
_ORDERINGS = re.compile("COMPARE_(?:LESS|GREATER|BETWEEN)|greatest$|least$")
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")
_ABO = frozenset({"o", "a", "b", "ab"})
_MEMBERSHIPS = frozenset({"contains", "list_contains", "list_has", "shared"})


@dataclass(frozen=True, eq=False)
class Expression:
    """A checked expression, and the columns and earlier expressions that its names stand for."""

    text: str
    tree: Node
    names: Names

    @classmethod
    def parse(cls, text: str, names: Names) -> "Expression":
        tree = syntax.parse(text)
        safety.check_scalar(tree)
        meanings = {name: names[spelling(name, names, text)] for name in syntax.references(tree)}
        return cls(text, tree, meanings)

    def column(self, node: Node) -> Column | None:
        """The column, if this node is nothing but the name of one."""
        meaning = self.names.get(tuple(node.get("column_names", ())))
        return meaning if isinstance(meaning, Column) else None

    def absent_values(self) -> list[tuple[str, str, Attribute]]:
        """Each text that is compared with a column in which no cell holds it, and that column."""
        absent = []
        for node in syntax.walk(self.tree):
            operands = syntax.children(node)
            for place, operand in enumerate(operands):
                # In `x IN (y, z)`, y and z are compared with x, and not with each other.
                others = operands[:1] if place else operands[1:]
                literals = [text for text in map(syntax.text_literal, others) if text is not None]
                column = self.column(operand) if literals else None
                if column and column.attribute.kind == "text" and _tests_equality(node, column):
                    held = {item for _, item in items(folded(column.attribute))}
                    if held and held <= _ABO:  # a pool may lack a blood group
                        held |= _ABO
                    name = ".".join(operand["column_names"])
                    absent += [(x, name, column.attribute) for x in literals if fold(x) not in held]
        return absent

    def word_among_numbers(self, *, only_ordered: bool = False) -> tuple[str, str] | None:
        """The first column that is text though it holds numbers, and one of its words."""
        for node in syntax.walk(self.tree):
            if only_ordered and not _ORDERINGS.match(syntax.function_name(node) or node["type"]):
                continue
            for operand in syntax.children(node):
                column, name = self.column(operand), operand.get("column_names")
                if column and name and column.attribute.kind == "text" and name[-1] != "id":
                    cells = dict.fromkeys(item for _, item in items(column.attribute))
                    if 0 < len(words := list(filterfalse(_NUMBER.fullmatch, cells))) < len(cells):
                        return ".".join(name), words[0]
        return None


def _tests_equality(node: Node, column: Column) -> bool:
    is_membership = column.attribute.is_list and syntax.function_name(node) in _MEMBERSHIPS
    return is_membership or node["type"] in _EQUALITIES


class Binding:
    """An expression as SQL over the tables t0, t1 and t2, of the two ends and the pair.

    Computed columns are written out in place. Cells and literals are case-folded, so that every
    function ignores case. With `keeps_case`, that is done only in the conditions of a CASE, and
    elsewhere DuckDB's collation has to serve.

    Attributes:
        tables: The columns that the SQL reads from each table.
    """

    def __init__(self, expression: Expression, *, keeps_case: bool = False) -> None:
        self.tables: dict[int, dict[str, Attribute]] = {}
        self._read: dict[tuple[int, Attribute, bool], str] = {}
        self._terms = 0
        tree = self._bind(expression, expression.tree, frozenset(), not keeps_case, 0)
        safety.check_size(tree)
        self.sql = syntax.to_sql(tree)

    def _bind(
        self, source: Expression, node: Node, variables: frozenset[str], folds: bool, depth: int
    ) -> Node:
        self._count(depth)
        if node["class"] == "COLUMN_REF" and node["column_names"][0].lower() not in variables:
            meaning = source.names[tuple(node["column_names"])]
            if isinstance(meaning, Expression):
                bound = self._bind(meaning, meaning.tree, frozenset(), folds, depth + 1)
            else:
                read = "NULL" if _is_untyped(meaning) else self._reference(meaning, folds)
                bound = syntax.parse_sql(read)
            return bound | {"alias": node["alias"]}
        if folds and (text := syntax.text_literal(node)) is not None:
            return _with_text(node, fold(text))
        name = syntax.function_name(node)
        if name == "shared" and not variables and (sql := self._shared(source, node)):
            return syntax.parse_sql(sql)

        def bind_operand(field: str, child: Node) -> Node:
            if pattern := _as_pattern(node, child):
                return pattern
            is_folded = folds or field == "when_expr" or name == "shared"
            inner = variables | syntax.parameters(node)
            return self._bind(source, child, inner, is_folded, depth + 1)

        bound = syntax.with_children(node, bind_operand)
        if safety.gives_doubles(name):  # outside its domain, its value is unknown
            return syntax.parse_sql("try(0)") | {"children": [bound]}
        return bound

    def _count(self, depth: int) -> None:
        """Stop computed columns that are written out in each other from growing without end."""
        self._terms += 1
        if self._terms > size_limits.EXPRESSION_TERMS:
            raise safety.too_large()
        if depth > size_limits.NESTING:
            raise syntax.too_deep()

    def _reference(self, column: Column, folds: bool) -> str:
        key = (*column, folds)
        if key not in self._read:
            name = self._read[key] = f"c{len(self._read)}"
            attribute = folded(column.attribute) if folds else column.attribute
            self.tables.setdefault(column.owner, {})[name] = attribute
        return f"t{column.owner}.{self._read[key]}"

    def _shared(self, source: Expression, call: Node) -> str | None:
        """`shared` of two participants' columns as a count of bits, which is far quicker."""
        operands = syntax.children(call)
        named = [each for each in map(source.column, operands) if each]
        if len(operands) == 2 and any(map(_is_untyped, named)):
            return "0::BIGINT"
        columns = [each for each in named if each.owner != PAIR]
        if len(operands) != 2 or len(columns) != 2:
            return None
        x, y = columns
        counts = [
            f"bit_count({self._reference(Column(x.owner, first), False)}"
            f" & {self._reference(Column(y.owner, second), False)})::BIGINT"
            for first, second in bit_sets(x.attribute, y.attribute) or []
        ]
        return " + ".join(counts)


def _is_untyped(column: Column) -> bool:
    """Whether every cell is empty. Such a column is read as numbers, but may be meant as text."""
    return column.attribute.kind == "number" and not column.attribute.known.any()


def _as_pattern(call: Node, operand: Node) -> Node | None:
    """The operand, if it is a literal whose meaning case-folding would change."""
    text, name = syntax.text_literal(operand), syntax.function_name(call)
    if text is None:
        return None
    if name.startswith("regexp_") and [operand] == syntax.children(call)[1:2]:
        return _with_text(operand, "(?i)" + text)
    return operand if name in _TAKE_FORMATS or call["class"] == "CAST" else None


def _with_text(literal: Node, text: str) -> Node:
    return literal | {"literal": literal["literal"] | {"text": text}}
