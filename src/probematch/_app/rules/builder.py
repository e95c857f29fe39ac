"""The form in which a criterion is put together, one drop-down after another."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from werkzeug.datastructures import MultiDict

from probematch._app.document import Document
from probematch._app.rules.answers import Answer, quoted_name
from probematch._app.rules.criteria import Criterion, as_list
from probematch._app.rules.relations import AMOUNT, BLOOD, NEEDS, RELATIONS, Relation
from probematch._app.rules.stating import REQUIRE, add_term, aim_at_everything
from probematch._app.tables.guesses import numbers_in
from probematch._app.tables.meanings import BLOOD_GROUP
from probematch._app.workspace import Workspace
from probematch._io.description import Column, as_columns
from probematch._io.tables.numbers import format_number, is_number, parse_number
from probematch._io.tables.table import quoted
from probematch._io.words import word_key
from probematch._model.errors import InputError
from probematch._model.expressions.columns import fold

MUST = "must"
STRENGTHS = {
    MUST: "It must hold",
    "1": "A little: 1 point",
    "2": "Somewhat: 2 points",
    "3": "Quite a lot: 3 points",
    "5": "A lot: 5 points",
    "10": "Above all else: 10 points",
}
MOST_VALUES = 100  # to tick, or to number
_ANYONE = re.compile(r"\b(?:no|any\w*|either|none|n't|mind|open)\b|n't", re.IGNORECASE)


@dataclass(frozen=True)
class CriterionForm:
    """What was chosen so far. A choice that an earlier one rules out gives way to a default."""

    workspace: Workspace
    answers: Mapping[str, Answer]
    given: "MultiDict[str, str]"

    @property
    def firsts(self) -> list[Answer]:
        """With one side, a sentence begins with one person, and the other comes second."""
        ends = (0, 1, None) if self.workspace.has_two_sides else (0, None)
        return [x for x in self.answers.values() if x.end in ends and not x.is_a_name]

    @cached_property
    def x(self) -> Answer | None:
        return next((x for x in self.firsts if x.reference == self.given.get("x")), None)

    @cached_property
    def relations(self) -> dict[str, Relation]:
        return {key: each for key, each in RELATIONS.items() if self._suits(key, each)}

    @property
    def key(self) -> str:
        return self._chosen("relation", list(self.relations))

    @property
    def relation(self) -> Relation:
        return self.relations[self.key]

    @cached_property
    def seconds(self) -> list[Answer]:
        return self._seconds_for(self.relation)

    @cached_property
    def y(self) -> Answer | None:
        references = [answer.reference for answer in self.seconds]
        return self.answers[self._chosen("y", references)] if self.relation.takes("y") else None

    @property
    def n(self) -> str:
        return self.given.get("n", "").strip() or self.relation.default

    @property
    def strengths(self) -> dict[str, str]:
        can_hold = self.relation.condition and (
            self.workspace.has_two_sides or self.relation.is_mutual
        )
        return {key: label for key, label in STRENGTHS.items() if can_hold or key != MUST}

    @property
    def strength(self) -> str:
        return self._chosen("strength", list(self.strengths))

    @property
    def basis(self) -> str:
        """What the ticks and the numbers for words belong to. They lapse when it changes."""
        assert self.x is not None
        return " ".join([self.x.reference, self.key, self.y.reference if self.y else ""])

    @cached_property
    def values(self) -> dict[str, bool]:
        """The values to tick, each with whether it is ticked."""
        assert self.x is not None
        if not self.relation.takes("v"):
            return {}
        met = set() if self.y is None else {fold(str(value)) for value in self.y.values}
        words = [self.x.spelt(x) for x in self.x.values if fold(str(x)) not in met][:MOST_VALUES]
        if self.given.get("basis") == self.basis:
            return {word: word in self.given.getlist("v") for word in words}
        return {word: self.y is not None and bool(_ANYONE.search(word)) for word in words}

    @cached_property
    def scale(self) -> dict[str, str]:
        """The words that need numbers before they can be compared, each with its number so far."""
        words = {word_key(word): word for each in self._in_words for word in each.values}
        known = {word_key(x): y for each in self._columns for y, x in each.words.items()}
        guesses = {x: [known[key]] if key in known else numbers_in(x) for key, x in words.items()}
        in_order = sorted(guesses, key=lambda word: (guesses[word][:1], word.casefold()))
        if self.given.get("basis") == self.basis:
            return {word: self.given.get(f"word {word}", "").strip() for word in in_order}
        return {word: "".join(map(format_number, guesses[word][:1])) for word in in_order}

    @property
    def is_complete(self) -> bool:
        if self.x is None or not self.relations:
            return False
        lacks_values = self.y is None and self.values and not any(self.values.values())
        return all(self.scale.values()) and not lacks_values

    def write(self, document: Document) -> None:
        """State the criterion, and the numbers that its words were given."""
        if not self.is_complete:
            raise InputError("the sentence is not finished yet")
        before, criterion = document.programme, self._criterion
        scale = {word: _number(text) for word, text in self.scale.items()}
        for answer in self._in_words:
            _number_words(document, self.workspace, answer, scale)
        if criterion.points is None:
            document.append(*REQUIRE, item=criterion.expression)
        else:
            add_term(document, criterion.expression)
            aim_at_everything(document, before)

    @property
    def _criterion(self) -> Criterion:
        x, relation = self.x, self.relation
        assert x is not None
        other = 1 - (x.end or 0)
        names = [
            each.reference for each in self.answers.values() if each.end == other and each.is_a_name
        ]
        ticked = [value for value in x.values if self.values.get(x.spelt(value))]
        slots = {
            "x": x.reference,
            "y": self.y.reference if self.y else "",
            "n": format_number(_number(self.n)) if relation.takes("n") else "",
            "v": as_list(ticked or [""]),
            "who": f"[{', '.join([quoted_name(self.workspace.sides[other]) + '.id', *names])}]",
        }
        is_symmetric = x.end is None or (
            self.y is not None
            and self.y.name == x.name
            and relation.is_mutual
            and self.key not in ("wish", NEEDS)
        )
        return Criterion(
            self.key,
            {slot: text for slot, text in slots.items() if relation.takes(slot)},
            None if self.strength == MUST else self.strength,
            is_two_way=not (self.workspace.has_two_sides or is_symmetric),
        )

    @property
    def _columns(self) -> list[Answer]:
        return [answer for answer in (self.x, self.y) if answer is not None]

    @property
    def _in_words(self) -> list[Answer]:
        return [x for x in self._columns if self.relation.numbers and not x.is_a_number]

    def _chosen(self, name: str, offered: list[str]) -> str:
        """The second column is proposed anew for another first."""
        given = self.given.get(name)
        if name == "y" and not self.given.get("basis", "").startswith(f"{self.given.get('x')} "):
            given = None
        return given if given in offered else offered[0]

    def _suits(self, key: str, relation: Relation) -> bool:
        if (x := self.x) is None or (key == BLOOD and (x.end, x.name) != (0, BLOOD_GROUP)):
            return False
        is_text = x.attribute.kind == "text"
        if key == NEEDS and x.attribute.kind != "flag":
            return False
        if relation.numbers and not _may_be_a_scale(x):
            return False
        needs_words = relation.takes("who") or key == "wish"
        if needs_words and not (is_text and x.end is not None):
            return False
        if relation.takes("y"):
            return bool(self._seconds_for(relation))
        return key == AMOUNT or x.attribute.kind != "date"

    def _seconds_for(self, relation: Relation) -> list[Answer]:
        """The other end's columns that can be compared with the first, with the likeliest first."""
        x = self.x
        assert x is not None
        others = [y for y in self.answers.values() if x.end is not None and y.end == 1 - x.end]
        if relation is RELATIONS[BLOOD]:
            others = [y for y in others if y.name == BLOOD_GROUP]
        elif relation.numbers:
            others = list(filter(_may_be_a_scale, others))
        else:
            others = [y for y in others if y.attribute.kind == x.attribute.kind]
        own = _folded(x)
        return sorted(
            others, key=lambda y: (y.title != x.title, -len(own & _folded(y)), y.is_a_name)
        )


def _folded(answer: Answer) -> set[str]:
    return {fold(answer.spelt(value)) for value in answer.values}


def _may_be_a_scale(answer: Answer) -> bool:
    is_one_word = answer.attribute.kind == "text" and not answer.attribute.is_list
    is_mapped = answer.end is not None and not answer.is_a_name
    return answer.is_a_number or (is_one_word and is_mapped and len(answer.values) <= MOST_VALUES)


def _number(text: str) -> int | float:
    if not is_number(text):
        raise InputError(f"{quoted(text)} is not a number")
    return parse_number(text, max(".,", key=text.rfind))


def _number_words(
    document: Document, workspace: Workspace, answer: Answer, scale: Mapping[str, Any]
) -> None:
    """Make a column of words one of numbers, in every table that has it."""
    assert answer.end is not None
    numbers = {word_key(word): number for word, number in scale.items()}
    for block in document.programme.people:
        if answer.name in block.columns and block.side in (workspace.sides[answer.end], None):
            column: Column = as_columns(block.columns[answer.name])[0]
            renamed = {x: numbers.get(word_key(str(y)), y) for x, y in column.values.items()}
            column = column.model_copy(update={"values": {**scale, **renamed}, "type": "number"})
            columns = block.columns | {answer.name: column}
            document.change_block(block, block.model_copy(update={"columns": columns}))
