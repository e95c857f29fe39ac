"""Whether a table is a list of pairs, a matrix or ranked choices. In doubt the user is asked."""

import re

from probematch._io.proposer.advice import or_a_programme
from probematch._io.proposer.choices import (
    ASKS_FOR_AN_ORDER,
    ASKS_FOR_CHOICES,
    listed_rankings,
    series_line,
)
from probematch._io.proposer.context import Context
from probematch._io.proposer.headers import (
    PAIRS,
    PARTICIPANTS,
    NoHeader,
    usual_meaning,
    why_no_header,
)
from probematch._io.proposer.labels import has_header, is_series, is_time, is_title, own_columns
from probematch._io.proposer.matrix_shape import (
    form_grid,
    has_labels,
    holds_answers,
    holds_values,
    is_value,
    value_columns,
)
from probematch._io.proposer.places import may_number_an_item, rank_in, ranks_of
from probematch._io.proposer.profile import (
    ColumnProfile,
    TableProfile,
    first_wide_line,
    header_rows,
)
from probematch._io.proposer.roles import role_of
from probematch._io.tables.grid import Grid
from probematch._io.tables.numbers import is_number
from probematch._model import shell
from probematch._model.errors import InputError, listing
from probematch._model.messages import Message, MessageLike, Setting, Variants

_NAMES_A_ROW = re.compile("id|(?:edge|pair|link|test|row|index|key)(?:id|no|number)?")
_NAMES_CHOICES = re.compile("wish|choice|pick", re.IGNORECASE)
_LAYOUTS = {"pairs": "a list of pairs", "matrix": "a matrix", "choices": "ranked choices"}


def pairs_line(grid: Grid, context: Context) -> int | None:
    """The line of a header that names the two ends of the pairs."""
    return PAIRS.header_among(header_rows(grid).items(), context.mapping)


def layout_of(grid: Grid, context: Context) -> str | None:
    """The layout that a grid's first rows show, or None if they show none."""
    line, series = pairs_line(grid, context), series_line(grid)
    is_usual = line is not None and PAIRS.usual.is_header(grid.top[line], context.mapping)
    if series is not None and (line is None or series < line or (series == line and not is_usual)):
        return _choices_or_matrix(TableProfile.preview(grid, series), context)
    if line is not None and is_usual:
        return _beside_usual_ends(TableProfile.preview(grid, line), context)
    table = TableProfile.preview(grid, first_wide_line(grid))
    if not len(table) or len(table.filled) < 2:
        return None if line is None else "pairs"
    lists = listed_rankings(table, context, ASKS_FOR_CHOICES)
    if any(ASKS_FOR_AN_ORDER.search(x.header) or x.sample[0].endswith(";") for x in lists):
        return "choices"
    values = value_columns(table, context)
    has_given_words = any(context.has_value(cell) for x in values for cell in x.sample)
    if (form_grid(table)[1] or (has_given_words and line is None)) and holds_values(
        values, context
    ):
        return "matrix"
    first, *rest = table.filled
    if line is not None and (first.header or {*first.cells} != {x.header for x in rest}):
        return "pairs"
    return "matrix" if has_labels(table, context) and _is_surely_a_matrix(first, rest) else None


def unknown_layout(grid: Grid, context: Context) -> InputError:
    """The refusal for a table whose layout is unknown, with what it may be."""
    line, fault = why_no_header(header_rows(grid), PAIRS)
    table = TableProfile.preview(grid, first_wide_line(grid))
    if context.options.layout or "b" in context.mapping or not len(table):
        return NoHeader(grid.location(line) + ": " + fault + or_a_programme(grid))
    values, ways = value_columns(table, context), list[MessageLike]()
    if holds_values(values, context):
        ways.append("a matrix, add " + Setting("layout", "matrix"))
    elif holds_answers(values):
        words = dict.fromkeys((cell[:40] for x in values for cell in x.sample), "N")
        ways.append("a matrix, give each word a number or never, as in " + Setting("values", words))
    is_one_list = len(table.filled) == 2 and listed_rankings(table, context, ASKS_FOR_CHOICES)
    has_series = len(ranks_of(table.header, surely=True)) > 1
    if has_series or is_one_list or listed_rankings(table, context, _NAMES_CHOICES):
        ways.append("ranked choices, add " + Setting("layout", "choices"))
    if not ways and has_header(grid) is not False and (ids := _ids_of_people(table)):
        return _list_of_people(table, ids.header)
    advice = ". If this is " + Message("; if it is ").join(ways) if ways else ""
    return NoHeader(grid.location(line) + ": " + fault + advice + or_a_programme(grid))


def _ids_of_people(table: TableProfile) -> ColumnProfile | None:
    """The column of ids, if each row is about one person."""
    columns = table.filled
    titled = [x for x in columns if is_title(x.header) and not role_of(x.header)]
    if titled:
        own = own_columns([x for x in columns if x in titled or is_time(x.header)])[0]
    elif sum(x.holds_addresses for x in columns[:2]) == 1 and all(x.is_key for x in columns[:2]):
        own = columns[0]
    else:
        return None
    # Beside a column that says each one's role, a Team or a School is only a fact about them.
    names_a_partner = any(role_of(x.header) for x in columns) and table.named("role") is None
    is_one_list = any(x.ids & own.ids for x in columns if x is not own)
    return own if own.is_key and not (names_a_partner or is_one_list) else None


def _list_of_people(table: TableProfile, header: str) -> InputError:
    command = shell.command("pairs", table.grid.name)
    how = Variants(
        f"{command} " + Setting("id", header) + " " + Setting("out", "pairs.csv"),
        python="pairs(..., " + Setting("id", header) + ")",
    )
    fault = table.at_header("this looks like a list of people, not of pairs")
    # The command comes last, so that it is easy to copy.
    return InputError(fault + or_a_programme(table.grid) + ". Or make the pairs first, with " + how)


def _either(table: TableProfile, fault: str, layouts: tuple[str, str], context: Context) -> str:
    """Doubt between two layouts, and go on with the first."""
    ways = [Setting("layout", layout) + f" for {_LAYOUTS[layout]}" for layout in layouts]
    advice = Message(", or ").join(ways) + or_a_programme(table.grid)
    context.doubt(table.at_header(f"{fault}. Add " + advice))
    return layouts[0]


def _choices_or_matrix(table: TableProfile, context: Context) -> str:
    """Under `Option 1` and `Option 2`, numbers may be what was chosen, or how it was rated."""
    series = [table.columns[position] for position in ranks_of(table.header)]
    cells = {cell for column in series for cell in column.sample}
    are_values = bool(cells) and all(is_value(cell, context) for cell in cells)
    if not are_values or not any(may_number_an_item(column.header) for column in series):
        return "choices"
    if form_grid(table)[1] or any(map(rank_in, cells)):
        return "matrix"
    fault = f"the numbers under {series[0].label} may be what was chosen, or how it was rated"
    return _either(table, fault, ("choices", "matrix"), context)


def _beside_usual_ends(table: TableProfile, context: Context) -> str:
    """Choices may be headed First and Second, and the columns of a matrix A and B."""
    found = PAIRS.candidates(table.header, context.mapping)
    ends = [table.columns[position] for end in "ab" for position in found[end]]
    under = listing([column.label for column in ends])
    ranks, has_facts = ranks_of(table.header), found.keys() > {"a", "b"}
    if len(ranks) > 2 and ends[0].position in ranks and len(table.filled) > len(ranks):
        return "choices"
    if len(ranks) > 1 and ends[0].position not in ranks and not has_facts:
        fault = f"the pair may be {under}, or each row may hold someone's choices"
        return _either(table, fault, ("choices", "pairs"), context)
    if set(ends) <= set(form_grid(table)[1]):
        return "matrix"
    if table.filled[0] in ends or not len(table) or not has_labels(table, context):
        holds_measures = all(x.is_numeric and not x.is_whole for x in ends) and table.named("c")
        layout = None if holds_measures else "pairs"
    else:
        layout = _after_row_labels(table, ends, context, has_facts=has_facts)
    fault = f"this may be a matrix, or a list of pairs under {under}"
    return layout or _either(table, fault, ("matrix", "pairs"), context)


def _after_row_labels(
    table: TableProfile, ends: list[ColumnProfile], context: Context, *, has_facts: bool
) -> str | None:
    """The layout where distinct labels come before the ends, or None if it is unclear.

    They may label the rows of a matrix, or number those of a list, as pandas and R do.
    `has_facts` says whether another header, such as `weight`, is usual for pairs.
    """
    labels = table.filled[0]
    across = [column.header for column in value_columns(table, context)]
    series_length = len(across) if is_series(across) else 0
    ends_are_ids = all(column.is_whole and not column.has_gaps for column in ends)
    ends_are_capitals = [column.header for column in ends] == ["A", "B"]
    is_index = labels.is_whole and not is_title(labels.header)
    if set(across) == set(labels.cells):
        return "matrix"
    if has_facts and series_length <= 4:  # in a longer run of letters, P and W are labels too
        return "pairs"
    if not labels.header and not ends_are_ids:
        return "matrix"
    if _NAMES_A_ROW.fullmatch(labels.name) or not (ends_are_capitals or series_length > 2):
        return "pairs"
    if is_index and ends_are_ids and (len(across) == 2 or ends[0].header.islower()):
        return "pairs"
    return "matrix" if ends_are_capitals and not (labels.header or is_index) else None


def _is_surely_a_matrix(first: ColumnProfile, rest: list[ColumnProfile]) -> bool:
    """Under headers that we do not know, a list of pairs with numeric ids looks much the same."""
    corner, across = first.header, [column.header for column in rest]
    is_square = {*across} == {*first.cells}
    if not corner:
        return is_square or not all(map(is_number, [*across, *first.sample]))
    if is_number(corner) or all(map(is_number, across)):
        return False
    if is_square or re.search(r"\w\s*[/\\]\s*\w", corner):
        return True
    if any(usual_meaning(x.header) or x.name in PAIRS.others + PARTICIPANTS.others for x in rest):
        return False
    # Under `Project 1` and `Project 2`, whole numbers may be the projects that were chosen.
    may_be_choices = all(x.is_whole for x in rest) and role_of(across[0].rstrip(" _0123456789"))
    return is_series(across) and not is_series([corner, *across]) and not may_be_choices
