"""The typed description of a programme's tables: what a programme file states, or a proposal.

The reader obeys a description and guesses nothing. These models are the keys of `probematch.toml`.
"""

from datetime import date, datetime
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from probematch._model.limits.limit import Limit

Scalar: TypeAlias = bool | int | float | str | datetime | date
Header: TypeAlias = Annotated[int, Field(ge=1)] | str  # a column's number from 1, or its header
Repeated: TypeAlias = Literal["best", "worst", "sum", "mean"]

# What a word may stand for in any column of a `[[pairs]]` block, beside a value of its type.
NEVER = "never"  # the pair is forbidden
UNLISTED = "unlisted"  # the row names its two participants, but no pair
# What an exchange calls these columns of pairs.
EXCHANGE_NAMES = {"donor": "a", "recipient": "b", "score": "weight"}
VERDICT_ENDS = ("by", "about")  # the columns that make a block of results one of verdicts
_PAIR_COLUMNS = {"weight", "cost", "probability", "rank", "rule", "conflict", "result", "round"}


class Model(BaseModel):
    """The base of the description's parts: frozen, strictly typed, and with no unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        populate_by_name=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class Column(Model):
    """Where one column comes from, and how its cells are read."""

    source: Annotated[Header | None, Field(alias="from")] = None
    """Its header, or its number from 1."""
    value: Scalar | None = None
    """One constant for all rows, in place of `from`."""
    values: dict[str, Scalar] = {}
    """What words stand for, in any case. The word "" is the empty cell."""
    separator: Annotated[str | None, Field(alias="list", min_length=1)] = None
    """The separator of a list in a cell."""
    options: list[str] = []
    """The items of a list that contain its separator."""
    type: Literal["text", "number", "flag"] | None = None
    """By default a column holds numbers if all its filled cells do."""
    format: str | None = None
    """The format of a date, as for `strptime`."""


# An array of columns is a list with one item from each.
Columns: TypeAlias = Header | Column | list[Header | Column]


def as_columns(stated: Columns) -> list[Column]:
    """The columns of one entry of `columns`, each in its long form."""
    listed = stated if isinstance(stated, list) else [stated]
    return [each if isinstance(each, Column) else Column(source=each) for each in listed]


class Block(Model):
    """One table, or several exports of one form."""

    file: str | list[str] | None = None
    """Its path, or a list of paths, relative to the programme file."""
    sheet: str | None = None
    """The default is the only visible sheet that has the headers named."""
    encoding: str | None = None
    """For text that is not UTF-8 and has no byte order mark."""
    separator: Annotated[str | None, Field(min_length=1, max_length=1)] = None
    """Between cells. A space stands for any run of them."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the table's numbers do not show it."""
    header: Annotated[int | None, Field(ge=0)] = None
    """The header's row, from 1, or 0 for none. The default is the first with the headers named."""
    only: dict[str, str | list[str]] = {}
    """Read only the rows that hold one of these words, under each of these headers."""
    skip: dict[str, str | list[str]] = {}
    """Leave out the rows that hold one of these words, under any of these headers."""
    columns: dict[str, Columns] = {}
    """Our name, or one of your own, and where that column comes from."""

    @property
    def files(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file or []

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        if not self.files and (not isinstance(self, People) or "id" in self.columns):
            raise ValueError("it needs a `file`")
        for name, stated in self.columns.items():
            if not (columns := as_columns(stated)) or not name or name != name.strip():
                raise ValueError(f"the column {name!r} needs a plain name and a source")
            if any((column.source is None) == (column.value is None) for column in columns):
                raise ValueError(f"the column {name} needs either `from` or `value`")
            if not self.files and any(column.value is None for column in columns):
                raise ValueError(f"without a `file`, the column {name} needs a `value`")
        return self


class People(Block):
    """A table of participants."""

    side: str | None = None
    """The side that they are on."""
    override: bool = False
    """Whether its filled cells replace those of earlier blocks."""


class Groups(Block):
    """A table of the groups that `within` names."""


class Pairs(Block):
    """A table of facts about pairs."""

    repeated: Repeated | None = None
    """How the numbers of a pair that is listed more than once combine."""
    format: Literal["edges"] | None = None
    """For an edge list with comment lines or runs of blanks, whose `columns` are numbers."""
    position: str | None = None
    """The column that gets each item's place, from 1, where one end is a list."""
    matrix: dict[str, Columns] = {}
    """One end with the pattern or the array of the headers that name it, and the cells' column."""


class Results(Block):
    """The worksheet, or a form with each person's own verdicts."""

    side: str | None = None
    """The side whose verdicts these are. It is needed where the two sides share ids."""

    @property
    def holds_verdicts(self) -> bool:
        return not self.columns.keys().isdisjoint(VERDICT_ENDS)

    @model_validator(mode="after")
    def _check_verdicts(self) -> Self:
        if self.holds_verdicts and not self.columns.keys() >= {*VERDICT_ENDS, "result"}:
            raise ValueError("verdicts need the columns by, about and result")
        if self.side is not None and not self.holds_verdicts:
            raise ValueError("`side` is only for verdicts, with the columns by, about and result")
        return self


class Candidates(Model):
    """Which pairs may be matched, and their computed columns."""

    source: Annotated[Literal["listed", "all"] | None, Field(alias="from")] = None
    """The pairs that the tables list, or every pair."""
    unlisted: float | int | None = None
    """Allow each pair that no table lists, at this weight."""
    require: list[str] = []
    """The conditions that a pair must meet."""
    columns: dict[str, str] = {}
    """An expression for `weight`, `probability`, `rank` or a column of your own."""


class Words(Model):
    """What summaries, reports and the app call things."""

    test: str | None = None
    match: str | None = None


class Slots(Model):
    """The times of the slots in which tests take place."""

    minutes: Annotated[int | None, Field(ge=1)] = None
    timezone: str | None = None
    starts: dict[str, datetime] = {}


class Programme(Model):
    """A whole job: its tables, its candidates, and the options of its verbs."""

    version: Literal[1] = 1
    sides: Annotated[list[str], Field(min_length=2, max_length=2)] | None = None
    """The names of the two sides. Leave it out for one side, whose pairs have the ends a and b."""
    ids: Literal["loose", "exact"] | None = None
    """Whether ids that differ only in case, spacing or a final full stop are one participant."""
    people: list[People] = []
    groups: list[Groups] = []
    pairs: list[Pairs] = []
    results: list[Results] = []
    candidates: Candidates = Candidates()
    limit: list[Limit] = []
    words: Words = Words()
    slots: Slots | None = None

    @field_validator("sides")
    @classmethod
    def _check_sides(cls, sides: list[str] | None) -> list[str] | None:
        if sides is None:
            return None
        if len({side.strip().casefold() for side in sides} - {""}) < 2 or sides == ["b", "a"]:
            raise ValueError("it needs two different names. If they are a and b, put a first")
        for side in {*sides} & _PAIR_COLUMNS:
            raise ValueError(f"{side!r} is the name of a column of pairs. Choose another")
        return sides
