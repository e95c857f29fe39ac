"""Columns that serve as features, in a history or in a table of pairs."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from probematch._io.reader.spelling import ids_among
from probematch._io.tables.cells import as_id, from_text_cell
from probematch._io.tables.numbers import format_number, is_number, read_numbers
from probematch._io.tables.table import NO_LINE, Table, Unreadable, quoted
from probematch._io.tables.text_column import TextColumn
from probematch._io.words import plain
from probematch._model.arrays import Ints, Vertices
from probematch._model.pool import Pool

FEATURE = "feature"
_UNKNOWN = re.compile(r"n/?a|nan|null|#n/a|[-?.]", re.IGNORECASE)
_TRUTH = {"": "", "false": "0", "true": "1"}
_MOSTLY = 0.9  # a column with this share of numbers among its cells is one of numbers


def position_of(table: Table, header: str) -> int | None:
    """Case and punctuation count only if two headers differ in nothing else."""
    for form in str, plain:
        found = [i for i, each in enumerate(table.header) if form(each) == form(header) != ""]
        if len(found) > 1:
            raise table.header_error(f"two columns could be {quoted(header)}. Rename one")
        if found:
            return found[0]
    return None


def with_features(table: Table, headers: Iterable[str]) -> Table:
    """Those that the table has, and that serve as nothing else, then count as used."""
    found = {position_of(table, header) for header in headers} - {*table.positions.values()}
    more = {f"{FEATURE} {i}": i for i in range(len(table.header)) if i in found}
    return replace(table, positions={**table.positions, **more})


def feature_cells(table: Table, position: int) -> list[str]:
    """Numbers come as Python spells them, and words for an unknown value as empty cells."""
    cells = [
        "" if isinstance(cell, Unreadable) or _UNKNOWN.fullmatch(cell) else from_text_cell(cell)
        for cell in table.cells[position]
    ]
    if {cell.casefold() for cell in set(cells)} <= _TRUTH.keys():  # as programs spell 0 and 1
        return [_TRUTH[cell.casefold()] for cell in cells]
    words = {cell for cell in set(cells) if cell and not is_number(cell)}
    odd, filled = [row for row, cell in enumerate(cells) if cell in words], sum(map(bool, cells))
    if len(odd) > (1 - _MOSTLY) * filled:
        return cells
    if odd:
        raise table.error(
            odd,
            f"{quoted(table.header[position])} holds numbers, but {quoted(cells[odd[0]])} is not "
            "a number. Correct it, or empty the cell",
        )
    numbers = read_numbers(table.with_column(FEATURE, cells), FEATURE).tolist()
    return ["" if number is None else format_number(number) for number in numbers]


def of_attributes(pool: Pool, name: str) -> list[str] | None:
    """The cells of one of the pairs' typed columns, as `feature_cells` would spell them."""
    column = next((x for own, x in pool.attributes.items() if plain(own) == plain(name)), None)
    if column is None or column.is_list:
        return None
    spell = format_number if column.kind in ("number", "flag") else str
    return [
        "" if x is None else spell(x + 0 if column.kind == "flag" else x) for x in column.tolist()
    ]


def of_pairs(pool: Pool, rows: Table, header: str) -> list[str] | None:
    """Of a repeated pair the first row counts, and a pair that has none has an empty cell."""
    if (position := position_of(rows, header)) is None:
        return None
    pairs = pool.between_ends(_numbers(pool, rows, 0), _numbers(pool, rows, 1))
    first = np.full(len(pool.a) + 1, len(rows))
    np.minimum.at(first, pairs, np.arange(len(rows)))
    cells = [*feature_cells(rows, position), ""]
    return [cells[row] for row in first[:-1].tolist()]


def _numbers(pool: Pool, rows: Table, side: int) -> Ints:
    """The participant at one end of each row, or -1."""
    known = {as_id(name): who for name, who in pool.people.index_by_side[side].items()}
    ids = ids_among(rows, "ab"[side], known, "loose", gaps=True)
    return ids.converted(lambda name: known.get(name, -1), np.int64)


def people_columns(
    pool: Pool, headers: Collection[str]
) -> dict[str, tuple[Vertices, Sequence[str]]]:
    """These columns of the participants as a worksheet heads them, with each pair's end."""
    names = pool.vocabulary.columns[:2]
    return {
        f"{name}_{header}".strip(): (ends, pool.people.details[header])
        for name, ends in zip(names, (pool.a, pool.b), strict=True)
        for header in headers
    }


def of_people(pool: Pool, name: str, header: str) -> list[str] | None:
    columns, ids = people_columns(pool, pool.people.details), pool.people.ids
    table = Table(
        name,
        list(columns),
        NO_LINE,
        [TextColumn.of(cells) for _, cells in columns.values()],
        lambda: cast("Sequence[int]", ids),
        line_word="participant",
    )
    if (position := position_of(table, header)) is None:
        return None
    cells = feature_cells(table, position)
    return [cells[who] for who in columns[table.header[position]][0].tolist()]
