"""A criterion: a relation between columns that must hold, or that earns a pair some points.

The programme file holds only expressions. A criterion is recognised in one by finding the parts
of its relation there, and then writing it out again: it counts only if that gives the same text.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from string import Formatter
from typing import Any

from probematch._app.rules.answers import Answer
from probematch._app.rules.relations import RELATIONS, Relation
from probematch._io.description import Programme
from probematch._io.tables.numbers import format_number
from probematch._views.formatting import capitalised

_NAME = r'(?:[A-Za-z_]\w*|"(?:[^"]|"")+")'
_COLUMN = rf"{_NAME}(?:\.{_NAME})?"
_NUMBER = r"-?\d+(?:\.\d+)?"
_VALUE = rf"'(?:[^']|'')*'|true|false|{_NUMBER}"
_SLOTS = {
    "x": _COLUMN,
    "y": _COLUMN,
    "n": _NUMBER,
    "v": rf"\[(?:{_VALUE})(?:, (?:{_VALUE}))*\]",
    "who": rf"\[{_NAME}\.id(?:, {_COLUMN})*\]",
}
_POINTS = re.compile(rf"\A({_NUMBER}) \*|, ({_NUMBER}), 0\)\Z")
_QUOTED = r"""'(?:[^']|'')*'|"(?:[^"]|"")*\""""
_TOKEN = re.compile(rf"{_QUOTED}|[()\[\]]|\bCASE\b|\bEND\b|\s\+\s", re.IGNORECASE)


@dataclass(frozen=True)
class Criterion:
    """A relation with its slots filled, each as an expression writes it.

    Attributes:
        points: What it adds to a pair's weight. With None it must hold.
        is_two_way: Whether its points count each way round, as with one side they must.
    """

    key: str
    slots: Mapping[str, str]
    points: str | None = None
    is_two_way: bool = False

    @property
    def relation(self) -> Relation:
        return RELATIONS[self.key]

    @property
    def expression(self) -> str:
        """Its condition, or its term of the weight."""
        relation = self.relation
        if self.points is None:
            return relation.condition.format(**self.slots)
        if not (relation.amount or self.is_two_way):
            return f"if({relation.condition.format(**self.slots)}, {self.points}, 0)"
        amount = (relation.amount or f"if({relation.condition}, 1, 0)").format(**self.slots)
        if self.is_two_way:
            amount = f"({amount} + {_other_way_round(amount)})"
        return f"{self.points} * {amount}"

    def sentence(self, answers: Mapping[str, Answer], end_titles: Sequence[str]) -> str:
        x = answers[self.slots["x"]]
        parts = {"n": self.slots.get("n"), "who": end_titles[1 - (x.end or 0)]}
        if "y" in self.slots:
            parts["y"] = answers[self.slots["y"]].label
        values = [
            f"“{x.spelt(value)}”" for value in values_in(self.slots.get("v", "")) if value != ""
        ]
        template = (
            self.relation.sentence if values else self.relation.sentence.removesuffix(" or {v}")
        )
        said = template.format(**parts, v=" or ".join(values))
        return capitalised(f"{x.label} {'must' if self.points is None else 'should'} {said}.")

    @property
    def worth(self) -> str:
        """Its points in words."""
        each = " for each" if self.relation.amount else ""
        return f"{self.points} {'point' if self.points == '1' else 'points'}{each}"


def recognised(
    expression: str, answers: Mapping[str, Answer], *, is_a_term: bool
) -> Criterion | None:
    """The criterion that a condition, or a term of the weight, states, or None."""
    text = expression.strip()
    points = _POINTS.search(text) if is_a_term else None
    if is_a_term and points is None:
        return None
    for key, slots, is_synonym in _relations_in(text, is_a_term=is_a_term):
        if all(slots[slot] in answers for slot in "xy" if slot in slots):
            worth = points and (points[1] or points[2])
            for is_two_way in False, True:
                criterion = Criterion(key, slots, worth, is_two_way)
                if is_synonym or criterion.expression == text:
                    return criterion
    return None


def naming_columns(programme: Programme, side: str | None) -> set[str]:
    """The columns of a side in which its rules look for other people's names."""
    columns = (each["x"].partition(".") for each in _calls(programme, "shared({x}, {who})"))
    return {name for end, _, name in columns if side in (end, None)}


def compared_columns(programme: Programme) -> list[list[tuple[str, str]]]:
    """Each two columns that a rule searches for common answers, by their sides and names."""
    calls = _calls(programme, "shared({x}, {y})")
    return [[each[slot].partition(".")[::2] for slot in "xy"] for each in calls]


def _calls(programme: Programme, form: str) -> Iterator[re.Match[str]]:
    texts = [*programme.candidates.require, *programme.candidates.columns.values()]
    return (found for text in texts for found in _pattern(form).finditer(text))


def terms_of(expression: str) -> list[str]:
    """The terms of a sum. Joined by " + ", they mean the same again.

    >>> terms_of("1 + 2 * shared(a.x, b.x) + if(a.n + 1 > b.n, 3, 0)")
    ['1', '2 * shared(a.x, b.x)', 'if(a.n + 1 > b.n, 3, 0)']
    """
    if "--" in expression or "/*" in expression:  # a comment would swallow what follows
        return [f"({expression}\n)"]
    terms, start, depth = [], 0, 0
    for token in _TOKEN.finditer(expression):
        word = token[0].strip().upper()
        depth += (word in ("(", "[", "CASE")) - (word in (")", "]", "END"))
        if word == "+" and not depth:
            terms.append(expression[start : token.start()].strip())
            start = token.end()
    return [*terms, expression[start:].strip()]


def as_list(values: Sequence[Any]) -> str:
    """Values as the literal of a list. Text stays text, whatever it holds.

    >>> print(as_list(["Don't mind", True, 2.5]))
    ['Don''t mind', true, 2.5]
    """

    def literal(value: Any) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, int | float):
            return format_number(value)
        return "'" + str(value).replace("'", "''") + "'"

    return f"[{', '.join(map(literal, values))}]"


def values_in(literal: str) -> list[Any]:
    def value(text: str) -> Any:
        if text[0] == "'":
            return text[1:-1].replace("''", "'")
        return text == "true" if text.isalpha() else float(text) if "." in text else int(text)

    return list(map(value, re.findall(_VALUE, literal)))


def _relations_in(text: str, *, is_a_term: bool) -> Iterator[tuple[str, dict[str, str], bool]]:
    """Each relation whose form stands in a text, with its slots, and whether as a synonym."""
    for key, relation in RELATIONS.items():
        form = (relation.amount if is_a_term else "") or relation.condition
        if form and (found := _pattern(form).search(text)):
            yield key, found.groupdict(), False
        for synonym in () if is_a_term else relation.synonyms:
            if found := _pattern(synonym).fullmatch(text):
                yield key, found.groupdict(), True


@cache
def _pattern(form: str) -> re.Pattern[str]:
    pattern = r"(?<![\w.])"
    for text, slot, _, _ in Formatter().parse(form):
        pattern += re.escape(text)
        if slot:
            pattern += f"(?P={slot})" if f"<{slot}>" in pattern else f"(?P<{slot}>{_SLOTS[slot]})"
    return re.compile(pattern)


def _other_way_round(expression: str) -> str:
    swapped = {"a.": "b.", "b.": "a."}
    return re.sub(rf"{_QUOTED}|(?<![\w.])[ab]\.", lambda x: swapped.get(x[0], x[0]), expression)
