"""Finding a block's sheet, header row and columns, from the headers that the block names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from probematch._io.description import Block, Header, Pairs, as_columns
from probematch._io.tables.grid import Grid
from probematch._io.tables.inputs import Input
from probematch._io.tables.table import Table, quoted
from probematch._io.words import plain, word_key
from probematch._model.errors import InputError, listing, warn
from probematch._model.options.domains import as_list

WILDCARD = "*"


def locate_table(block: Block, given: Input) -> Table:
    """The cells below the block's header, in the only sheet that has the headers it names."""
    is_matrix = isinstance(block, Pairs) and bool(block.matrix)
    grids = given.matrices() if is_matrix else given.grids()
    if not (filled := [grid for grid in grids if grid.top]):
        raise InputError(f"{given.name}: the table is empty. Add a header, and rows below it")
    wanted = list(_named_headers(block))
    lines = [_header_line(grid, block.header, wanted) for grid in filled]
    found = [
        (grid, line)
        for grid, line in zip(filled, lines, strict=True)
        if line is None or _count_found(grid.top[line], wanted) == len(wanted)
    ]
    if len(found) > 1:
        raise InputError(
            f"{given.name}: the sheets {listing([quoted(grid.sheet) for grid, _ in found])} could "
            "each be the table. Name one under `sheet`"
        )
    # Failing all, the best sheet is read, so that the error can name the header that it lacks.
    grid, line = (
        found[0]
        if found
        else max(
            zip(filled, lines, strict=True), key=lambda x: _count_found(x[0].top[x[1] or 0], wanted)
        )
    )
    if block.header is None and line is not None:
        _warn_of_rows_above(grid, line)
    return _filtered(replace(grid.table(line, row_names=is_matrix), decimal=block.decimal), block)


def position_of(table: Table, source: Header, key: str) -> int:
    """The position of the column that `key` asks for. Case and punctuation only break ties."""
    if isinstance(source, int):
        if source > len(table.header):
            raise table.header_error(
                f"{key} asks for column {source}, but there are only {len(table.header)}. "
                "Correct it"
            )
        return source - 1
    found = positions_headed(table.header, source)
    if len(found) > 1:
        raise table.header_error(
            f"columns {listing([position + 1 for position in found])} are each headed "
            f"{quoted(source)}. Give {key} the number of the one that is meant"
        )
    if not found:
        headers = [header for header in table.header if header]
        nearest = get_close_matches(source, headers, n=1)
        raise table.header_error(
            f"{key} asks for the header {source!r}, which is not among "
            f"{listing(list(map(quoted, headers)), most=12) or 'any headers'}. "
            + (f"The nearest is {nearest[0]!r}" if nearest else "Correct it")
        )
    return found[0]


def fitting_headers(header: Sequence[str], pattern: str) -> dict[int, str]:
    """What the wildcard stands for in each header that fits a pattern, by its position.

    >>> fitting_headers(["Name", "Rate [Soil]", "rate  [Bees]"], "Rate [*]")
    {1: 'Soil', 2: 'Bees'}
    """
    before, *between, after = pattern.split(WILDCARD)  # the id runs from the first to the last
    start, end = (r"\s*".join(map(re.escape, part.split())) for part in (before, after))
    form = re.compile(f"{start}(.+){end}", re.IGNORECASE | re.DOTALL)
    fits = ((position, form.fullmatch(cell)) for position, cell in enumerate(header))
    return {
        position: found[1].strip()
        for position, found in fits
        if found and all(part.casefold() in found[1].casefold() for part in between)
    }


def _filtered(table: Table, block: Block) -> Table:
    """The rows that `only` and `skip` leave."""
    is_kept = np.ones(len(table), np.bool_)
    for key, filters in ("only", block.only), ("skip", block.skip):
        for header, words in filters.items():
            source = int(header) if header.isdecimal() and header not in table.header else header
            cells = table.cells[position_of(table, source, f"`{key}`")].map(word_key)
            wanted = set(map(word_key, as_list(words)))
            if key == "only" and wanted.isdisjoint(cells.distinct):
                cause = f"no row has {listing(list(map(quoted, as_list(words))))} under {header!r}"
                raise table.header_error(f"{cause}, so `only` leaves none. Correct it")
            is_kept &= cells.where(wanted.__contains__) == (key == "only")
    return table if is_kept.all() else table.take(is_kept)


def _named_headers(block: Block) -> Iterator[str]:
    for stated in block.columns.values():
        yield from (each.source for each in as_columns(stated) if isinstance(each.source, str))


def positions_headed(header: Sequence[str], wanted: str) -> list[int]:
    exact = [position for position, cell in enumerate(header) if cell == wanted.strip()]
    key = plain(wanted)
    return exact or [position for position, cell in enumerate(header) if key and plain(cell) == key]


def _count_found(row: Sequence[str], wanted: Sequence[str]) -> int:
    return sum(bool(positions_headed(row, header)) for header in wanted)


def _header_line(grid: Grid, stated: int | None, wanted: Sequence[str]) -> int | None:
    """The line of the header, or None if there is none."""
    if stated == 0:
        return None
    if stated is None:
        # A title may repeat a header, but then it stands alone in its row.
        def fit(line: int) -> tuple[int, bool]:
            return _count_found(grid.top[line], wanted), sum(map(bool, grid.top[line])) > 1

        whole = (line for line in grid.top if fit(line) == (len(wanted), True))
        return first if (first := next(whole, None)) is not None else max(grid.top, key=fit)
    if stated not in grid.top:
        raise grid.error(stated, "`header` names this row, but it is empty. Correct it")
    return stated


def _warn_of_rows_above(grid: Grid, line: int) -> None:
    if any(sum(map(bool, row)) > 2 for number, row in grid.top.items() if number < line):
        warn(grid.location(line) + ": this is the header, so the rows above it are ignored")
