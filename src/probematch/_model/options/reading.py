"""The options on how to read tables. Each reader takes the models that it can heed."""

import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from probematch._model.options.base import Options, Spec
from probematch._model.options.controls import Control
from probematch._model.options.domains import (
    ColumnHeaders,
    FileName,
    Headers,
    Name,
    OneOf,
    Probability,
    Weight,
    WordValues,
)

FURTHER_TABLES = ("participants", "results", "never", "must")  # beside the pairs

_Path = str | os.PathLike[str]

_COLUMNS = """
    a b weight probability rank cost conflict rule donor_of id capacity minimum within status
    presence budget group side slots at_once arrives leaves result round donor recipient score
""".split()


class EncodingOptions(Options):
    """The option on how to decode text files."""

    encoding: Annotated[
        str | None,
        Spec(
            "The encoding of the text files that are not UTF-8 and have no byte order mark, such "
            "as windows-1252.",
            Name("the name of an encoding"),
            "NAME",
        ),
    ] = None


class SheetOptions(EncodingOptions):
    """The options on how to open a file."""

    sheet: Annotated[
        str | None,
        Spec(
            "The sheet to read, in a workbook. For a pool it is that of the pairs, unless only the "
            "participants are in one. The default is the only visible sheet with the right header.",
            Name("the name of a sheet"),
            "NAME",
        ),
    ] = None


class ColumnOptions(Options):
    """The options on what a table's columns hold."""

    sides: Annotated[
        Literal["one", "two"] | None,
        Spec(
            "Whether an id under a and under b is one participant or two. A square general matrix "
            "needs it.",
            OneOf(["one", "two"]),
        ),
    ] = None
    columns: Annotated[
        Mapping[str, str] | None,
        Spec(
            "Your own header, attribute or column number for each of our columns, as in "
            "a=Tutor,b=Child.",
            ColumnHeaders(_COLUMNS),
            "a=NAME,...",
            in_python='It is a dict, as in `{"a": "Tutor", "weight": "4"}`.',
        ),
    ] = None


class ValueOptions(Options):
    """The option on what the words in a table's cells mean."""

    values: Annotated[
        Mapping[str, float | str] | None,
        Spec(
            "What the words in any column stand for, as in High=2,Low=1,Conflict=never. Beside a "
            "number or never, a word may be must, yes, no, withdrawn or unlimited.",
            WordValues(),
            "WORD=X,...",
            in_python='It is a dict, as in `{"High": 2, "Conflict": "never"}`.',
        ),
    ] = None


class GraphOptions(ColumnOptions):
    """The options on which pairs a table holds."""

    layout: Annotated[
        Literal["pairs", "matrix", "choices"] | None,
        Spec(
            "How the table of pairs is laid out. It is detected, unless the table could be either.",
            OneOf(["pairs", "matrix", "choices"]),
        ),
    ] = None
    repeated: Annotated[
        Literal["best", "worst", "sum", "mean"] | None,
        Spec(
            "How the weights of a repeated pair combine, as when both ends rate each other. The "
            "default is best.",
            OneOf(["best", "worst", "sum", "mean"]),
        ),
    ] = None
    ids: Annotated[
        Literal["loose", "exact"] | None,
        Spec(
            "Whether ids that differ only in case, spacing or a final full stop are one "
            "participant. With exact, every id is taken as it is typed.",
            OneOf(["loose", "exact"]),
        ),
    ] = None
    ignore: Annotated[
        str | Sequence[str] | None,
        Spec(
            "Columns that are not to be taken as a weight, a rule or the like. A limit or an "
            "objective can still name such a column of the pairs.",
            Headers(),
            "COLUMN",
        ),
    ] = None
    unlisted: Annotated[
        float | None,
        Spec(
            "With two sides, allow each pair that the table does not list, at this weight.",
            Weight(),
            "W",
        ),
    ] = None


class TableOptions(GraphOptions, ValueOptions):
    """The options on how to read a pool's tables, whether they are files or frames."""

    probability: Annotated[
        float | str | None,
        Spec(
            "The chance of passing, for the pairs that have none in the table. In an exchange it "
            "may go by bands of the recipient's cPRA, as in cpra:0=0.95,50=0.65.",
            Probability(or_bands=True),
            "P",
            control=Control(
                "plan compare match",
                "Chance, where no table gives one",
                "One for all, or by bands of cPRA, as in cpra:0=0.95,50=0.65.",
                needs="exchange",
            ),
        ),
    ] = None
    carry: Annotated[
        str | Sequence[str] | None,
        Spec(
            "Further columns of the participants to copy into worksheets and matches, beside name, "
            "title and email.",
            Headers(),
            "COLUMN",
            control=Control(
                "plan match notify",
                "Answers to copy into downloads",
                "Names and e-mail addresses are always copied. Whoever gets the files can read "
                "what you tick.",
                kind="columns",
            ),
        ),
    ] = None


class GraphFileOptions(GraphOptions, EncodingOptions):
    """The options on how to read a graph's file. They are the keywords of `read_graph`."""


class FileOptions(TableOptions, SheetOptions):
    """The keywords of `read_pool`: the files beside the pairs, and how to read them all."""

    participants: Annotated[
        _Path | Sequence[_Path] | None,
        Spec(
            "A table of id and any of presence, budget, capacity, minimum, within, group and side. "
            "The rows of several tables merge by id.",
            FileName(is_repeatable=True),
            "F",
        ),
    ] = None
    results: Annotated[
        _Path | None, Spec("The worksheet, with the tests so far.", FileName(), "W")
    ] = None
    never: Annotated[
        _Path | Sequence[_Path] | None,
        Spec(
            "One or more tables of pairs that are neither tested nor matched.",
            FileName(is_repeatable=True),
            "F",
            in_python="For pairs in memory, use `Pool.with_rules`.",
        ),
    ] = None
    must: Annotated[
        _Path | Sequence[_Path] | None,
        Spec("One or more tables of pairs that are promised.", FileName(is_repeatable=True), "F"),
    ] = None


class FrameOptions(TableOptions):
    """The keywords of `Pool.from_frame`: the frames beside the pairs, and how to read them all."""

    participants: Annotated[
        Any,
        Spec(
            "A frame of `id[,presence][,budget][,capacity][,minimum][,within][,group][,side]`, or "
            "a list of such frames."
        ),
    ] = None
    results: Annotated[Any, Spec("A frame of `a,b,result[,round]`, with the tests so far.")] = None
    never: Annotated[
        Any, Spec("One or more frames of pairs that are neither tested nor matched.")
    ] = None
    must: Annotated[Any, Spec("One or more frames of pairs that are promised.")] = None
