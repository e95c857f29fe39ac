"""The question of what one word in a column stands for, and its answer in a mapping."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from probematch._app.tables.directory import Names
from probematch._app.tables.mapping import Use
from probematch._io.description import Scalar
from probematch._io.reader.cells import splitter
from probematch._io.tables.numbers import is_number, parse_number
from probematch._io.tables.table import quoted
from probematch._io.words import word_key
from probematch._model.errors import InputError, listing


@dataclass(frozen=True, kw_only=True)
class Question:
    """What one word of a use stands for.

    Attributes:
        count: How many cells hold it.
        choices: The values on offer, by their labels.
        typed: What else may be typed for it.
        among: Whose id may be chosen for it.
        is_needed: Whether the table cannot be read rightly without an answer.
        is_routine: Whether the guess is so sure that nobody need look at it.
        is_heading: Whether the word is a header of a matrix.
    """

    word: str
    count: int = 0
    choices: Mapping[str, Scalar] = field(default_factory=dict)
    typed: Literal["number", "text"] | None = None
    among: Names | None = None
    answer: Scalar | None = None
    guess: Scalar | None = None
    is_needed: bool = True
    is_routine: bool = False
    is_heading: bool = False

    @property
    def key(self) -> str:
        """What tells it from the other questions of its use."""
        return ("header " if self.is_heading else "cell ") + self.word

    @property
    def is_open(self) -> bool:
        return self.is_needed and self.answer is None

    def admits(self, answer: Scalar | None) -> bool:
        """A name is left out only where that is among the choices."""
        return answer != "" or self.among is None or "" in self.choices.values()

    @cached_property
    def offered(self) -> dict[str, Scalar]:
        """All its choices. They always hold the answer."""
        offered = dict(self.choices)
        if self.is_routine and self.answer:  # there may be thousands of those
            return {str(self.answer): self.answer, **offered}
        if self.among is not None:
            offered |= self.among.labelled(self.word)
        if self.answer is not None and not self.typed and self.answer not in offered.values():
            offered[str(self.answer)] = self.answer
        return offered

    @property
    def shown(self) -> str:
        """The answer as its field holds it."""
        if self.answer is None:
            return ""
        labels = (
            x for x, y in self.offered.items() if (y, type(y)) == (self.answer, type(self.answer))
        )
        return next(labels, str(self.answer))

    def value_of(self, text: str) -> Scalar | None:
        """The answer that a field's text gives. An empty field gives none."""
        by_label = {label.casefold(): value for label, value in self.offered.items()}
        if not text or text.casefold() in by_label:
            return by_label.get(text.casefold())
        if self.typed == "text":
            return text
        if self.typed == "number" and is_number(text):
            return parse_number(text, max(".,", key=text.rfind))
        allowed = listing(["a number"] * (self.typed is not None) + list(map(quoted, self.choices)))
        raise InputError(f"{quoted(text)} is not understood. It may be {allowed}")


def answered(use: Use, answers: Sequence[tuple[Question, Scalar | None]]) -> Use:
    """The use with these answers. None takes one away."""

    def changed(values: Mapping[str, Scalar], *, is_heading: bool) -> dict[str, Scalar]:
        own = {x.word: y for x, y in answers if x.is_heading == is_heading}
        keys = set(map(word_key, own))
        kept = {word: value for word, value in values.items() if word_key(word) not in keys}
        return kept | {word: value for word, value in own.items() if value is not None}

    use = replace(use, headings=changed(use.headings, is_heading=True))
    use = use.read_with(values=changed(use.reading.values, is_heading=False))
    if (separator := use.reading.separator) is None:
        return use
    ids = (str(answer) for question, answer in answers if question.among and answer)
    whole = [id_ for id_ in ids if splitter(separator)(id_) != [id_]]  # else read as a list
    return use.read_with(options=list(dict.fromkeys([*use.reading.options, *whole])))
