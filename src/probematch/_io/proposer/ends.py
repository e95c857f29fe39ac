"""Proposing the blocks for tables that name known pairs: rules, results and earlier answers."""

from itertools import takewhile
from typing import TypeVar

from probematch._io.description import Block, Column, Columns, Results
from probematch._io.proposer.claims import Claims
from probematch._io.proposer.context import Context, ignoring
from probematch._io.proposer.finding import best_sheets, no_header, several_sheets
from probematch._io.proposer.headers import ENDS, PAIRS, naming, usual_meaning
from probematch._io.proposer.known import Known
from probematch._io.proposer.meanings import stated
from probematch._io.proposer.profile import (
    ColumnProfile,
    TableProfile,
    first_wide_line,
    header_rows,
    id_key,
)
from probematch._io.tables.grid import Grid
from probematch._io.tables.inputs import Input
from probematch._io.words import FLAG_WORDS, RESULT_WORDS
from probematch._model.errors import InputError
from probematch._model.messages import Setting
from probematch._model.pool import Status

Ends = tuple[ColumnProfile, ColumnProfile]
_Block = TypeVar("_Block", bound=Block)
_CARRIED = ("a_", "b_", "donor_", "recipient_")  # how outputs head the participants' columns


def propose_ends(given: Input, block: _Block, known: Known, context: Context) -> _Block:
    """The block with the columns a and b. With a constant `rule`, it has that of each row."""
    table, ends = find_ends(given, known, context)
    return _with_ends(table, ends, block, context)


def _with_ends(table: TableProfile, ends: Ends, block: _Block, context: Context) -> _Block:
    columns: dict[str, Columns] = {"a": ends[0].source, "b": ends[1].source} | block.columns
    if isinstance(rule := columns.get("rule"), Column) and isinstance(rule.value, str):
        columns["rule"] = _rule_of_rows(table, ends, rule.value, context)
    return block.model_copy(update=table.place | {"columns": columns})


def propose_results(given: Input, block: Results, known: Known, context: Context) -> Results:
    table, ends = find_ends(given, known, context, holding="result")
    claims = Claims(table, context)
    found = claims.by_header(PAIRS)
    for meaning in "result", "round":
        claims.take(meaning, found.get(meaning, []))
    slot = table.named(context.mapping.get("slot", "slot"))
    claims.take("slot", [slot] if slot and slot not in ends else [])
    if "result" not in claims:
        raise InputError(
            table.at_header("there is no column result. Add one that holds passed, failed or ")
            + "nothing, or name yours with "
            + naming("result")
        )
    columns = {meaning: column.source for meaning, column in claims.taken.items()}
    return _with_ends(table, ends, block.model_copy(update={"columns": columns}), context)


def ends_in(grid: Grid, known: Known, context: Context) -> tuple[TableProfile, Ends] | None:
    """The table and its two ends: by the pairs' own headers, by usual ones, or by the ids."""
    rows = header_rows(grid)
    own = {end: names[-1] for end, names in zip("ab", known.names, strict=True) if names}
    line = ENDS.header_among(rows.items(), own)
    for above, row in takewhile(lambda row: line is None or row[0] <= line, rows.items()):
        headed = [known.end_headed(cell) if cell else None for cell in row]
        if headed.count(0) == headed.count(1) == 1:
            table = TableProfile.of(grid, above)
            return table, (table.columns[headed.index(0)], table.columns[headed.index(1)])
    if line is not None:
        table, found = TableProfile.of(grid, line), ENDS.candidates(rows[line], own)
        a, *others = (table.columns[position] for position in found["a"] + found["b"])
        ends = (a, others[0]) if len(others) == 1 else _by_ids([a, *others], known)
        if ends is not None:
            return table, _facing(ends, known)
    if (line := first_wide_line(grid)) is None:
        return None
    is_headerless = line >= 0 and any(id_key(cell) in known.ids for cell in grid.top[line])
    table = TableProfile.of(grid, None if is_headerless else line)
    ends = _by_ids([x for x in table.filled if not context.ignores(x)], known)
    return None if ends is None else (table, ends)


def find_ends(
    given: Input, known: Known, context: Context, holding: str | None = None
) -> tuple[TableProfile, Ends]:
    """The table and its ends. Of several sheets, those count that are `holding` a column."""

    def has_header(grid: Grid) -> bool:
        return ENDS.header_among(header_rows(grid).items(), {}) is not None

    def holds(grid: Grid) -> bool:
        return any(holding in PAIRS.candidates(row, context.mapping) for row in grid.top.values())

    grids = best_sheets([grid for grid in given.grids() if grid.top], holds, has_header)
    found = [each for grid in grids if (each := ends_in(grid, known, context))]
    if len(found) > 1:
        raise several_sheets(given.name, [table.grid for table, _ in found])
    if not found:
        raise no_header(given, ENDS)
    return found[0]


def _fit(ends: Ends, known: Known) -> float:
    return sum(column.share_in(ids) for column, ids in zip(ends, known.under, strict=True))


def _facing(ends: Ends, known: Known) -> Ends:
    """The two columns, swapped if neither their headers nor any of their ids suit those ends."""
    a, b = ends
    if known.is_directed or (known.end_headed(a.header), known.end_headed(b.header)) == (0, 1):
        return ends
    is_reversed = not _fit((a, b), known) and _fit((b, a), known)
    return (b, a) if is_reversed else (a, b)


def _by_ids(columns: list[ColumnProfile], known: Known) -> Ends | None:
    """The two columns that mostly hold known ids. Numbers may do so by chance."""
    rivals = [column for column in columns if column.share_in(known.ids) >= 0.5]
    names = [column for column in rivals if not column.is_numeric]
    rivals = names if len(names) > 1 else rivals
    if len(rivals) > 2 and not any(column.header for column in rivals):
        rivals = rivals[:2]
    if len(rivals) != 2:
        return None
    a, b = rivals
    return (a, b) if known.is_directed else max((a, b), (b, a), key=lambda x: _fit(x, known))


def _rule_of_rows(table: TableProfile, ends: Ends, rule: str, context: Context) -> Column:
    """The rule holds for every row, unless a column may say that it holds only for some."""
    for column in table.filled:
        if column in ends or context.ignores(column) or not _may_select(column, rule):
            continue
        counts = context.values_for(column, {"yes": rule, rule: rule, "no": ""})
        if counts.keys() >= {*column.sample}:
            return stated(column, counts)
        example = {
            word: "yes" if word == _likeliest(column, rule) else "no" for word in column.sample[:8]
        }
        context.doubt(
            table.at_header(f"{column.label} may say that only some rows count. Say which, as in ")
            + Setting("values", example)
            + ", or if all do, add "
            + ignoring(column)
        )
    return Column(value=rule)


def is_signed(column: ColumnProfile) -> bool:
    """Whether it mixes -1 with 0 or 1, as a file of constraints does."""
    cells = {cell.removesuffix(".0") for cell in column.sample}
    return "-1" in cells and len(cells) > 1 and cells <= {"-1", "0", "1"}


def _may_select(column: ColumnProfile, rule: str) -> bool:
    if is_signed(column):
        return True
    words = {cell.casefold() for cell in column.sample}
    if column.header.startswith(_CARRIED) or not words:
        return False
    if column.name in ("result", "results", "outcome"):  # a history's results change nothing
        return rule != "never" and Status.FAILED in map(RESULT_WORDS.get, words)
    if usual_meaning(column.header) == "rule":
        return column.has_gaps or words != {rule}
    says_no = any(FLAG_WORDS.get(word) is False for word in words)
    if usual_meaning(column.header) == "conflict":
        return column.has_gaps or says_no or rule != "never"
    return says_no and column.is_flag and not column.is_numeric


def _likeliest(column: ColumnProfile, rule: str) -> str:
    """The word that most likely marks the rows that count."""
    marks = (
        ("-1", "-1.0") if is_signed(column) and rule == "never" else (rule, "yes", "passed", "1")
    )
    return next((x for x in column.sample if x.casefold() in marks), column.sample[0])
