"""Proposing the block for ranked choices: a row for each chooser, best choice first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from probematch._io.description import NEVER, Column, Columns, Pairs
from probematch._io.proposer.advice import ProgrammeVariants, or_a_programme
from probematch._io.proposer.context import Context, PairBlocks, ignoring
from probematch._io.proposer.headers import NoHeader, naming
from probematch._io.proposer.labels import is_time, own_columns
from probematch._io.proposer.places import ranks_of, words_of
from probematch._io.proposer.profile import (
    LIST_SEPARATORS,
    ColumnProfile,
    TableProfile,
    first_wide_line,
    header_rows,
    split_list,
)
from probematch._io.proposer.roles import role_of
from probematch._io.proposer.sides import doubt_sides, first_shared, side_names
from probematch._io.proposer.times import time_formats
from probematch._io.tables.grid import Grid
from probematch._io.tables.table import quoted
from probematch._model.errors import InputError, listing
from probematch._model.messages import Setting

ASKS_FOR_AN_ORDER = re.compile(r"\brank|\bin order\b|best first", re.IGNORECASE)
ASKS_FOR_CHOICES = re.compile("rank|order|prefer|choice|wish|pick|best first", re.IGNORECASE)
IS_A_VETO = re.compile(r"\b(?:not|never|least|avoid|veto\w*|exclude)\b|n't\b", re.IGNORECASE)
_NO_CHOICE = re.compile(r"-+|n/?a|none|no (?:choice|preference)", re.IGNORECASE)


@dataclass(frozen=True)
class Ranking:
    """Where a table's choices stand: in a series of columns, or in one column of lists."""

    columns: Sequence[ColumnProfile]
    separator: str | None = None

    @classmethod
    def in_lists(cls, column: ColumnProfile) -> Self:
        present = (mark for mark in LIST_SEPARATORS if any(mark in x for x in column.sample))
        return cls([column], column.separator or next(present, None))

    def items(self, cell: str) -> list[str]:
        return split_list(cell, self.separator) if self.separator else [cell] if cell else []

    def chosen(self) -> list[str]:
        cells = (cell for column in self.columns for cell in column.cells.distinct)
        return list(dict.fromkeys(item for cell in cells for item in self.items(cell)))

    def by_row(self) -> list[list[str]]:
        rows = zip(*(column.cells for column in self.columns), strict=True)
        return [[item for cell in row for item in self.items(cell)] for row in rows]

    def blanks(self) -> list[str]:
        """The words for no choice. Among names, or twice in a row, 0 only fills a cell."""
        chosen = self.chosen()
        blanks = list(filter(_NO_CHOICE.fullmatch, chosen))
        if "0" in chosen:
            is_among_names = not any(name.isdigit() for name in chosen if name != "0")
            if is_among_names or any(row.count("0") > 1 for row in self.by_row()):
                blanks.append("0")
        return blanks

    def stated(self) -> Columns:
        values = dict.fromkeys(self.blanks(), "")
        columns: list[int | str | Column] = [
            Column(source=column.source, separator=self.separator, values={**values})
            for column in self.columns
        ]
        return columns[0] if self.separator else columns


def listed_rankings(
    table: TableProfile, context: Context, asks: re.Pattern[str]
) -> list[ColumnProfile]:
    """The columns of lists whose headers ask for choices, and are no vetoes."""
    return [
        column
        for column in table.filled[1:]
        if asks.search(column.header) and not IS_A_VETO.search(column.header)
        if column.separator and not context.is_spoken_for(column)
    ]


def series_line(grid: Grid, *, surely: bool = False) -> int | None:
    """The line of a header with a chooser and numbered choices. Above it stand only titles."""
    widest = 0
    for line, row in header_rows(grid).items():
        ranks, width = ranks_of(row, surely=surely), sum(map(bool, row))
        if len(ranks) > 1 and (width > len(ranks) or not row[0]) and width > widest:
            return line
        widest = max(widest, len(row) if width > 1 else 0)
    return None


def propose_choices(grid: Grid, block: Pairs, context: Context) -> PairBlocks:
    if stray := context.mapping.keys() & {"weight", "probability", "rank", "cost", "rule"}:
        raise NoHeader(
            f"{grid.name}: ranked choices have no column {min(stray)}. Leave it out of "
            + Setting("columns")
        )
    table, ranking = _find_ranking(grid, context)
    chooser = _chooser(table, ranking, context)
    blanks = ranking.blanks()
    chosen = [name for name in ranking.chosen() if name not in blanks]
    if not chosen:
        raise InputError(
            table.at_header("there are no choices below the header. Add a row for each chooser")
        )
    columns: dict[str, Columns] = {"a": chooser.source, "b": ranking.stated()}
    if len(chooser.ids) < len(table):
        columns["submitted"] = time_of_rows(table, context)
    blocks = [block.model_copy(update=table.place | {"columns": columns, "position": "rank"})]
    if "conflict" in context.mapping:
        vetoes = Ranking.in_lists(table.require(context.mapping["conflict"]))
        never = columns | {"b": vetoes.stated(), "rule": Column(value=NEVER)}
        blocks.append(block.model_copy(update=table.place | {"columns": never}))
    _check_unread(table, chooser, ranking, context)
    return PairBlocks(blocks, _sides(table, chooser, ranking, chosen, context))


def time_of_rows(table: TableProfile, context: Context) -> Column:
    """The column `submitted`: a form's time, or else a constant, so that the lower row counts."""
    times = [x for x in table.filled if is_time(x.header) and x.sample and not context.ignores(x)]
    if not times:
        return Column(value=1)
    column = next((x for x in times if x.name == "completiontime"), times[0])
    formats = time_formats(column)
    if len(formats) != 1:
        context.doubt(
            table.at_header(f"someone has two rows, and the dates under {column.label} do not ")
            + "show which is later. Delete the earlier row, or for the lower one to count, add "
            + ignoring(column)
        )
    return Column(source=column.source, format=formats[0]) if formats else Column(value=1)


def _find_ranking(grid: Grid, context: Context) -> tuple[TableProfile, Ranking]:
    if (line := series_line(grid)) is not None and "b" not in context.mapping:
        table = TableProfile.of(grid, line)
        return table, _series(table, ranks_of(table.header), context)
    line = first_wide_line(grid)
    if line is not None and _begins_with_choices(grid, line):
        table = TableProfile.of(grid, None)
        rest = unheaded_choices(table, context)
        for column in table.filled[1:]:
            if column not in rest and not context.is_spoken_for(column):
                way_out = ProgrammeVariants(
                    "To leave it out, add " + ignoring(column) + or_a_programme(grid),
                    programme="If it is how many partners each may have, add a [[people]] block "
                    f"for this file and side, with `id = 1` and `capacity = {column.source}`",
                )
                fault = f"{column.label} holds numbers, so it is no choice. "
                context.doubt(table.at_header(fault + way_out))
        return table, Ranking(rest) if len(rest) > 1 else Ranking.in_lists(rest[0])
    if (surely := series_line(grid, surely=True)) is not None and "b" not in context.mapping:
        table = TableProfile.of(grid, surely)
        return table, _series(table, ranks_of(table.header, surely=True), context)
    table = TableProfile.of(grid, line)
    if "b" in context.mapping:
        return table, Ranking.in_lists(table.require(context.mapping["b"]))
    lists = (
        listed_rankings(table, context, ASKS_FOR_AN_ORDER)
        or listed_rankings(table, context, ASKS_FOR_CHOICES)
        or listed_rankings(table, context, re.compile(""))
        or [x for x in table.filled[1:] if ASKS_FOR_CHOICES.search(x.header)]
    )
    if not lists:
        raise NoHeader(
            f"{grid.name}: no header has the chooser beside columns of choices. "
            "Begin the table with one such as Student,1st choice,2nd choice" + or_a_programme(grid)
        )
    if len(lists) > 1:
        context.doubt(
            table.at_header(f"{listing([x.label for x in lists])} could each be the ranking. ")
            + "Choose with "
            + Setting("layout", "choices")
            + " and "
            + naming("b")
        )
    return table, Ranking.in_lists(lists[0])


def unheaded_choices(table: TableProfile, context: Context) -> list[ColumnProfile]:
    """The columns after the chooser. Beside names, one of numbers is a fact about the chooser."""
    rest = [column for column in table.filled[1:] if not context.ignores(column)]
    names = [x for x in rest if not x.is_numeric or x.sample == ["0"]]
    has_names = any(not column.is_numeric for column in rest)
    return names if has_names else rest or table.filled[1:]


def _begins_with_choices(grid: Grid, line: int) -> bool:
    """Whether the first row names what others choose too, as a header would not."""
    columns = TableProfile.preview(grid, line).filled
    if sum(x.header.isdecimal() and x.sample != [] and x.words == x.sample for x in columns) > 1:
        return False  # numbers above words are headers
    first, *rest = (
        {item.strip() for cell in row[1:] for item in re.split(f"[{LIST_SEPARATORS}]", cell)} - {""}
        for at, row in grid.top.items()
        if at >= line
    )
    return line >= 0 and not first.isdisjoint(set().union(*rest))


def _series(table: TableProfile, ranks: dict[int, int], context: Context) -> Ranking:
    columns = [table.columns[position] for position in sorted(ranks, key=ranks.__getitem__)]
    for expected, column in enumerate(columns, min(*ranks.values(), 1)):
        if (rank := ranks[column.position]) != expected:
            fault = f"follows no choice {expected}" if rank > expected else f"repeats choice {rank}"
            advice = "Head the columns Choice 1, Choice 2 and so on"
            raise InputError(table.at_header(f"{column.label} {fault}. {advice}"))
    return Ranking([column for column in columns if not context.ignores(column)])


def _chooser(table: TableProfile, ranking: Ranking, context: Context) -> ColumnProfile:
    if "a" in context.mapping:
        return table.require(context.mapping["a"])
    others = [x for x in table.filled if x not in ranking.columns and not context.ignores(x)]
    own = others[:1] if table.line is None else own_columns(others)
    own = [column for column in own if column.is_key] or own
    if not own or (len(own) > 1 and not own[0].holds_addresses):
        fault = "it is unclear which column says who chooses. Name it with " + naming("a")
        if not own:
            raise NoHeader(table.at_header(fault))
        context.doubt(table.at_header(fault))
    elif len(table) > 2 * len(own[0].ids):
        context.doubt(
            table.at_header(f"most rows repeat an earlier row's {own[0].label}, so it cannot say ")
            + "who they are. Name the column that does with "
            + naming("a")
        )
    return own[0]


def _check_unread(
    table: TableProfile, chooser: ColumnProfile, ranking: Ranking, context: Context
) -> None:
    """Doubt the other columns that name what is chosen: further choices, and vetoes."""
    names = {name for name in ranking.chosen() if not name.isdigit()} - {*ranking.blanks()}
    for column in table.filled:
        if column is chooser or column in ranking.columns or context.is_spoken_for(column):
            continue
        other = Ranking.in_lists(column)
        items = other.chosen()
        if 2 * sum(item in names for item in items) <= len(items):
            continue
        if not IS_A_VETO.search(column.header):
            if names.isdisjoint(chooser.cells.distinct):
                context.doubt(
                    table.at_header(f"the column {column.label} names things that are chosen. ")
                    + "If it holds choices, head all such columns Choice 1, Choice 2 and so on. "
                    + "Otherwise add "
                    + ignoring(column)
                )
            continue
        rows = zip(ranking.by_row(), other.by_row(), strict=True)
        clashes = [item for ranked, vetoed in rows for item in vetoed if item in ranked]
        if clashes or context.options.unlisted is not None:
            context.doubt(
                table.at_header(f"{ranking.columns[0].label} is taken as the ranking, and ")
                + f"{column.label} may rule out pairs that it allows, such as with "
                + f"{quoted((clashes or items)[0])}. If so, add "
                + Setting("columns", {"conflict": column.header})
                + ", and otherwise "
                + ignoring(column)
            )


def _sides(
    table: TableProfile,
    chooser: ColumnProfile,
    ranking: Ranking,
    chosen: list[str],
    context: Context,
) -> tuple[str, str] | None:
    """People who choose each other are one list. Numbers that overlap may be anything."""
    choosers, asked = set(chooser.cells.distinct), context.options.sides
    is_one_list = choosers.issuperset(chosen) and not all(map(str.isdigit, chosen))
    if asked == "one" or (is_one_list and not asked):
        return None
    if not asked and (shared := first_shared(chosen, choosers)):
        doubt_sides(table.at_header(""), shared, "both a chooser and a choice", context)
        if choosers.issuperset(chosen):
            return None
    words = [word.removesuffix("s") for word in words_of(ranking.columns[0].header)]
    who = chooser.header if role_of(chooser.header) else ""
    return side_names(who, next(filter(role_of, words), ""), ("chooser", "choice"))
