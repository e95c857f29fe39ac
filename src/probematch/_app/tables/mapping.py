"""A table with the meaning of each column. It is the programme file's blocks, seen by column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from probematch._app.tables.meanings import CONTENTS, MEANINGS, OWN, Meaning
from probematch._io.description import Column, Header, Repeated, Scalar


@dataclass(frozen=True)
class Use:
    """One meaning, with the columns that have it.

    Attributes:
        key: That of its meaning.
        name: What the programme calls it.
        reading: How its cells are read. It has no source.
        headings: In a matrix, the id for each header that is not one itself.
    """

    key: str
    name: str
    sources: tuple[Header, ...]
    reading: Column = field(default_factory=Column)
    headings: Mapping[str, Scalar] = field(default_factory=dict)

    @property
    def meaning(self) -> Meaning:
        return MEANINGS[self.key]

    @property
    def is_own(self) -> bool:
        """Whether it is a column of the user's own, for rules to read."""
        return self.key in OWN

    def read_with(self, **keys: Any) -> Self:
        return replace(self, reading=self.reading.model_copy(update=keys))


@dataclass(frozen=True, kw_only=True)
class TableMapping:
    """A table, or several exports of one form, with what it holds and what its columns mean.

    Attributes:
        contents: A key of `CONTENTS`.
        side: Whose table of people, or whose verdicts, it is.
        place: The keys by which a block finds the table in its files, such as `sheet`.
        constants: The columns that are the same in all rows.
        later_row_counts: Whether a row replaces what earlier rows and tables say of its person.
    """

    contents: str
    files: Sequence[str]
    side: int | None = None
    place: Mapping[str, Any] = field(default_factory=dict)
    uses: Sequence[Use] = ()
    constants: Mapping[str, Column] = field(default_factory=dict)
    later_row_counts: bool = False
    repeated: Repeated | None = None

    def use(self, key: str) -> Use | None:
        return next((use for use in self.uses if use.key == key), None)

    def use_of(self, source: Header) -> Use | None:
        return next((use for use in self.uses if source in use.sources), None)

    def with_use(self, new: Use) -> Self:
        """The mapping with this use in place of the one of its name, or else added."""
        uses = [new if use.name == new.name else use for use in self.uses]
        return replace(self, uses=uses if new in uses else [*uses, new])

    def without(self, source: Header) -> Self:
        """The mapping in which this column has no meaning."""
        left = (replace(x, sources=tuple(y for y in x.sources if y != source)) for x in self.uses)
        return replace(self, uses=[use for use in left if use.sources])

    @property
    def missing(self) -> list[Meaning]:
        """The meanings that some column must have, and none has."""
        needs = (keys.split() for keys in CONTENTS[self.contents].needs)
        return [MEANINGS[keys[0]] for keys in needs if not any(map(self.use, keys))]

    @property
    def title(self) -> str:
        sheet = self.place.get("sheet")
        return ", ".join(self.files) + (f", sheet {sheet}" if sheet else "")
