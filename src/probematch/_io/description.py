"""The typed description of a programme's tables: what a programme file states, or a proposal.

The reader obeys a description and guesses nothing. These models are the keys of `probematch.toml`,
and `docs/programme_keys.py` makes the manual's reference from their docstrings.
"""

from datetime import date, datetime
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from probematch._model.limits.limit import Limit

Scalar: TypeAlias = bool | int | float | str | datetime | date
Header: TypeAlias = Annotated[int, Field(ge=1)] | str  # a column's number from 1, or its header
_Mark: TypeAlias = Annotated[str, Field(min_length=1)]
Separator: TypeAlias = _Mark | Annotated[list[_Mark], Field(min_length=1)]
Repeated: TypeAlias = Literal["best", "worst", "sum", "mean"]

# What a word may stand for in any column of a `[[pairs]]` block, beside a value of its type.
NEVER = "never"  # the pair is forbidden
UNLISTED = "unlisted"  # the row names its two participants, but no pair
# What an exchange calls these columns of pairs.
EXCHANGE_NAMES = {"donor": "a", "recipient": "b", "score": "weight"}
UNSETTLED = "settle this doubt, then delete the line"  # what `init` writes in place of a header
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
    """The column's header, or its number from 1. Case and punctuation matter only where two headers
    differ in nothing else."""
    value: Scalar | None = None
    """One constant for all rows, in place of `from`."""
    join: list[Header] = []
    """Further columns whose cells follow its own after a space, as a last name follows a first."""
    values: dict[str, Scalar] = {}
    """What the words in the cells stand for, in upper or lower case. The word `""` is the empty
    cell, and the value `""` empties a cell. In `[[pairs]]`, the value `"never"` forbids the pair,
    and `"unlisted"` says that the row lists no pair. A filled cell that is neither one of these
    words nor of the column's type is refused."""
    separator: Annotated[Separator | None, Field(alias="list")] = None
    """The separator between items, if each cell holds a list. Lists that people have typed may
    need several, as in `list = [",", "&", "and"]`. A value under `values` may then be a list too,
    as in `All = "Year 7, Year 8"`."""
    options: list[str] = []
    """The items that themselves contain that separator, and so must not be split."""
    type: Literal["text", "number", "flag"] | None = None
    """The type of the cells. By default a column has the type of its `values`, or else holds
    numbers if all its filled cells do. A flag reads yes, no, true, false, 1, 0 and ticks. Ids are
    always text."""
    format: str | None = None
    """The format of a date, in the codes of Python's `strptime`, such as `"%d/%m/%Y"`. A workbook's
    dates and ISO 8601 are read whatever the format."""


# An array of columns is a list with one item from each.
Columns: TypeAlias = Header | Column | list[Header | Column]


def as_columns(stated: Columns) -> list[Column]:
    """The columns of one entry of `columns`, each in its long form."""
    listed = stated if isinstance(stated, list) else [stated]
    return [each if isinstance(each, Column) else Column(source=each) for each in listed]


class Block(Model):
    """A block names one table, or several exports of one form, and says how to read it."""

    file: str | list[str] | None = None
    """The path of a CSV, TSV, workbook or Parquet file, relative to the programme file. A list
    names several exports of one form."""
    sheet: str | None = None
    """The sheet of a workbook. The default is the only visible sheet that has the headers which the
    block names."""
    encoding: str | None = None
    """The encoding of a text file that is not UTF-8 and has no byte order mark, such as
    `"windows-1250"`."""
    separator: Annotated[str | None, Field(min_length=1, max_length=1)] = None
    """The character between cells, such as `";"`. A space stands for any run of spaces. By default
    it is detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the table's numbers do not show it."""
    header: Annotated[int | None, Field(ge=0)] = None
    """The number of the header's row, from 1, or 0 if there is no header. The default is the first
    row that has the headers which the block names."""
    only: dict[str, str | list[str]] = {}
    """Read only the rows that hold one of these words under each of these headers. For one side of
    a shared form, write `only = { Role = ["Mentor", "Both"] }`."""
    skip: dict[str, str | list[str]] = {}
    """Leave out the rows that hold one of these words under any of these headers, as in `skip = {
    Student = "Total" }`."""
    columns: dict[str, Columns] = {}
    """The columns to read, as in `id = "Email Address"`. Each key is a name that probematch knows,
    or one of your own. A list of columns is read as a list, with one item from each. One header
    may serve twice."""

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
    """A table of participants.

    Blocks are merged by `id`. A block with no `file` gives its constants to the whole side.
    """

    side: str | None = None
    """The side that these participants are on, which is one of `sides`."""
    override: bool = False
    """Whether this block's filled cells replace those of earlier blocks. Otherwise cells that
    disagree are refused."""


class Groups(Block):
    """A table of the groups that `within` names, whose members share a capacity and a minimum."""


class Pairs(Block):
    """A table of facts about pairs, whose two ends are the columns that are named as the sides.

    Blocks are joined on the pair, and cells that disagree are refused. A file in a graph or
    exchange format needs no `columns`.
    """

    repeated: Repeated | None = None
    """How to combine the numbers of a pair that this block lists more than once. The lowest number
    is the best for `cost` and for a name that ends in `rank`."""
    format: Literal["edges"] | None = None
    """Read the file as an edge list, which may have comment lines and runs of spaces. Its `columns`
    are then given by number."""
    position: str | None = None
    """Where one end is a list, each item makes a pair. This names the column that gets the item's
    position in the list, from 1, as in `position = "rank"`."""
    matrix: dict[str, Columns] = {}
    """Read the table as a matrix. One entry names the end that comes from the headers, as a pattern
    or a list of headers. The other names the column that the cells become, as in `{ project =
    "Rate [*]", weight = {} }`."""


class Results(Block):
    """The worksheet of tests, or a form with each person's own verdicts.

    The worksheet need not exist before `plan --out` first writes it.
    """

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
    """Whether to start from the pairs that the `[[pairs]]` blocks list, or from every pair. The
    default is `"listed"` if some block lists pairs, and otherwise `"all"`. A list of only forbidden
    or only promised pairs does not count."""
    unlisted: float | int | None = None
    """With two sides, also allow each pair that no table lists, at this weight."""
    require: list[str] = []
    """The conditions that a pair must meet, each an expression."""
    columns: dict[str, str] = {}
    """An expression for each computed column: `weight`, `cost`, `probability`, `rank` or one of
    your own."""


class Words(Model):
    """What summaries, reports and the app call things."""

    test: str | None = None
    """Your word for a test, such as `"interview"`."""
    match: str | None = None
    """Your word for a match, such as `"placement"`."""


class Slots(Model):
    """The times of the slots in which tests take place."""

    minutes: Annotated[int | None, Field(ge=1)] = None
    """How long a test lasts. Without it, calendar events have no end."""
    timezone: str | None = None
    """The time zone of the starts, by its IANA name, such as `"Europe/London"`."""
    starts: dict[str, datetime] = {}
    """When each slot begins, by its label, as in `"10:00" = 2027-02-10T10:00:00`."""


class Programme(Model):
    """A whole job: its tables, its candidates, and the options of its commands."""

    version: Literal[1] = 1
    """The version of the file's format."""
    sides: Annotated[list[str], Field(min_length=2, max_length=2)] | None = None
    """The names of the two sides, such as `["mentor", "mentee"]`. Leave it out if anyone may be
    paired with anyone. The ends of a pair are then called `a` and `b`."""
    ids: Literal["loose", "exact"] | None = None
    """Whether ids that differ only in case, spacing or a final full stop are one participant
    (`"loose"`) or several (`"exact"`)."""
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
