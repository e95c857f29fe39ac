"""Merging a copy of the worksheet that someone has filled in, with any columns that they added."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from probematch._io.entries.results import CELLS, RESULTS
from probematch._io.origin import tables_of
from probematch._io.proposer.finding import find_worksheet
from probematch._io.reader.results import read_tests, require_in_pool
from probematch._io.tables.cells import as_text_cell, from_text_cell
from probematch._io.tables.inputs import File
from probematch._io.tables.table import Table
from probematch._io.words import plain
from probematch._io.writers.editing import Edit, edited
from probematch._io.writers.worksheet import with_worksheet, worksheet_to_extend
from probematch._model.pool import Pool, Status


@dataclass(frozen=True)
class Merge:
    """A worksheet with another's cells in it. An empty cell replaces nothing.

    Attributes:
        added: How many empty cells were filled, by their header.
        replaced: The pair, the old cell and the new one for each that differed, likewise.
    """

    data: bytes
    new_rows: int
    added: dict[str, int]
    replaced: dict[str, list[tuple[str, str, str]]]


def merged(pool: Pool, name: str, returned: Table) -> Merge:
    """`returned` has the columns a and b. Each other goes to that of its name, or of its header."""
    origin, tests = tables_of(pool), read_tests(returned, pool)
    require_in_pool(returned, tests)
    _require_agreement(pool, returned)
    own = find_worksheet(
        File(name, worksheet_to_extend(pool, name), encoding=origin.encoding), origin.headers
    )
    own_tests, header = read_tests(own, pool), list(own.header)
    row_of = dict(zip(own_tests.pair.tolist(), range(len(own)), strict=True))
    new_rows = {pair: dict[int, str]() for pair in tests.pair.tolist() if pair not in row_of}
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    added, replaced = Counter[str](), defaultdict(list)
    for column in (x for x in returned.positions if x not in ("a", "b")):
        title = column if column in ("result", "slot") else returned.title(column)
        position = own.positions.get(column, _position(header, title))
        earlier = own.cells[position] if position < len(own.cells) else [""] * len(own)
        values = list(map(from_text_cell, returned[column]))
        if column == "result":
            values, earlier = (
                [CELLS[RESULTS[x]] for x in y.status.tolist()] for y in (tests, own_tests)
            )
        for pair, value in zip(tests.pair.tolist(), values, strict=True):
            was = from_text_cell(earlier[row_of[pair]]) if pair in row_of else ""
            if value and value != was:
                row = cells[own.lines[row_of[pair]]] if pair in row_of else new_rows[pair]
                row[position] = as_text_cell(value)
                if was:
                    replaced[title].append(
                        (" with ".join(map(str, *pool.name(np.array([pair])))), was, value)
                    )
                else:
                    added[title] += 1
    for pair, row in new_rows.items():
        ends = map(as_text_cell, *pool.name(np.array([pair])))
        row |= dict(zip((own.positions[end] for end in "ab"), ends, strict=True))
    rows = [[row.get(i, "") for i in range(len(header))] for row in new_rows.values()]
    data = edited(own, Edit(cells, list(map(as_text_cell, header[len(own.header) :])), rows))
    with_worksheet(pool, File(name, data, encoding=origin.encoding))  # which refuses a wrong slot
    return Merge(data, len(rows), added, replaced)


def _position(header: list[str], title: str) -> int:
    """The position of a header, which is added if it is new."""
    if plain(title) not in map(plain, header):
        header.append(title)
    return list(map(plain, header)).index(plain(title))


def _require_agreement(pool: Pool, returned: Table) -> None:
    """Refuse two results for one pair, and one that contradicts the verdicts."""
    tests, verdicts = read_tests(returned, pool), tables_of(pool).verdicts
    said = np.zeros(len(pool.a), np.int8) if verdicts is None else verdicts.joint
    for row, (pair, status) in enumerate(zip(tests.pair, tests.status, strict=True)):
        if min(status, said[pair]) >= Status.PASSED and status != said[pair]:
            rows = np.flatnonzero(tests.pair[: row + 1] == pair)
            if len(rows) > 1:
                raise returned.error(rows, "one pair has two results. Keep the one that is right")
            raise returned.error(row, "this result contradicts the two's own verdicts")
        said[pair] = max(said[pair], status)
