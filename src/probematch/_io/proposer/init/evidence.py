"""What a table's cells and name suggest where its headers say nothing: layout, ids and rule."""

import re
from dataclasses import replace

from probematch._io.description import NEVER
from probematch._io.proposer.choices import unheaded_choices
from probematch._io.proposer.context import Context
from probematch._io.proposer.labels import has_header, is_time, is_title, own_columns
from probematch._io.proposer.matrix_shape import holds_answers, holds_rankings, value_columns
from probematch._io.proposer.profile import ColumnProfile, TableProfile, first_wide_line, id_key
from probematch._io.tables.grid import Grid
from probematch._io.tables.text_column import TextColumn

_ID = re.compile(r"(?:\b|_)[iI]d$|ID$|[a-z]Id$")
_NUMBER = re.compile(r"\w (?:no|number|ref|code)\.?$", re.IGNORECASE)  # as in "Reg No"
_RULE_NAMES = {
    NEVER: re.compile("never|conflict|avoid|forbid|exclu|history|past|previous", re.IGNORECASE),
    "must": re.compile("must|promis|fixed", re.IGNORECASE),
}


def header_line(grid: Grid) -> int | None:
    """The first row of several cells, unless it only groups the headers in the row below it."""
    if has_header(grid) is False or (line := first_wide_line(grid)) is None:
        return None
    first, below = grid.top[line], grid.top.get(line + 1, [])
    is_sparse = 2 * sum(map(bool, first)) <= sum(map(bool, below))
    return line + 1 if is_sparse and any(is_title(x) or is_time(x) for x in below) else line


def likely_layout(grid: Grid, context: Context) -> str | None:
    """The layout that a bare command would ask about. One that is only likely leaves a doubt."""
    table = TableProfile.preview(grid, header_line(grid))
    if len(table.filled) < 3 or not len(table):
        return None
    first, values = table.filled[0], value_columns(table, context)
    across = {id_key(column.header) for column in values}
    if table.line is not None and (holds_rankings(values) or first.share_in(across) > 0.5):
        return "matrix"
    # Times, dates and rooms have digits in their names, and a person's attributes seldom do.
    are_numbered = 2 * sum(any(map(str.isdigit, label)) for label in across) > len(values) > 2
    are_numbers = all(column.is_numeric for column in values if column.sample)
    if (are_numbered and are_numbers) or (holds_answers(values) and not are_numbers):
        fault = f"{values[0].label} and those after it are taken as who or what is to be "
        context.doubt(table.at_header(fault + "matched with. If not, make this a [[people]] block"))
        return "matrix"
    numbered = [column for column in table.filled[1:] if column.header.isdecimal()]
    if numbered[1:] and _hold_choices(*numbered[:2]):
        fault = f"{numbered[0].label} and those after it are taken as choices, the best first"
        context.doubt(table.at_header(f"{fault}. If they are in no order, delete `position`"))
        return "choices"
    if table.line is not None or not first.is_key:
        return None
    choices = unheaded_choices(table, context)
    if not choices[0].is_numeric:
        return "choices" if choices[1:] and _hold_choices(*choices[:2]) else None
    if len(choices) > 2 and all(column.ids <= first.ids for column in choices):
        fault = "each row is taken as someone's number and then their choices, the best first"
        context.doubt(table.at_header(f"{fault}. If they are in no order, delete `position`"))
        return "choices"
    return None


def _hold_choices(first: ColumnProfile, second: ColumnProfile) -> bool:
    return bool(first.ids & second.ids) and not (first.is_numeric or first.is_flag)


def key_of(table: TableProfile) -> list[ColumnProfile]:
    """The column that tells whose row it is, or two that do so together, as names do."""
    keys = [x for x in table.filled if x.is_key and (x.header or table.line is None)]
    usual = own_columns([x for x in table.filled if x in keys or not is_title(x.header)])
    rivals = [x for x in (*usual, *keys) if x in keys]
    texts = [column for column in rivals if not column.is_numeric]
    stated = [x for x in rivals if is_title(x.header) or x.holds_addresses or _ID.search(x.header)]
    numbered = [x for x in keys if x is table.filled[0] and _NUMBER.search(x.header)]
    # Numbers from 1 may only count the rows, and begin again in the next export.
    stated = stated + numbered if any("1" in x.ids for x in numbered) else numbered + stated
    if stated or not texts:
        return stated[:1]
    names = [x for x in table.filled if x.name.endswith("name") and not x.has_gaps]
    if len(names) == 2:
        return names
    is_repeated = len(texts[0].ids) < len(table)
    after = [column for column in keys if column.position == texts[0].position + 1]
    return [texts[0], *after] if is_repeated else texts[:1]


def joined(key: list[ColumnProfile]) -> ColumnProfile:
    """The ids that the reader makes of a key's columns."""
    if len(key) == 1:
        return key[0]
    rows = zip(*(column.cells for column in key), strict=True)
    return replace(key[0], cells=TextColumn.of(map(" ".join, rows)))


def rule_named_by(name: str) -> str | None:
    """The rule for a table's pairs that its name suggests."""
    return next((rule for rule, words in _RULE_NAMES.items() if words.search(name)), None)
