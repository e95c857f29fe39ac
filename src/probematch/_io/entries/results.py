"""Entering results in a worksheet."""

from collections.abc import Mapping

import numpy as np

from probematch._io.entries.entry import Entry, save_edit
from probematch._io.origin import tables_of
from probematch._io.proposer.finding import find_worksheet
from probematch._io.reader.results import read_tests, require_results
from probematch._io.storage.files import read_file
from probematch._io.storage.locking import locked
from probematch._io.storage.replacing import write_output
from probematch._io.tables.inputs import File
from probematch._io.writers.editing import Edit, edited
from probematch._model.arguments import Pair, choice
from probematch._model.errors import listing
from probematch._model.pool import Pool, Status

RESULTS = {Status.PASSED: "passed", Status.FAILED: "failed", Status.PENDING: "pending"}
CELLS = {"passed": "passed", "failed": "failed", "pending": ""}


def enter_results(pool: Pool, name: str, entries: Mapping[Pair, Entry]) -> dict[Pair, str]:
    """In one write. Returns why any was refused.

    Rows are found by their pairs, so the sheet may have been sorted meanwhile.
    """
    cells: dict[int, dict[int, str]] = {}
    refusals = {}
    origin = tables_of(pool)
    with locked(name):
        file = File(name, read_file(name)[1], encoding=origin.encoding)
        table = find_worksheet(file, origin.headers)
        require_results(table)
        tests = read_tests(table, pool)
        for position, (pair, entry) in zip(pool.positions(entries), entries.items(), strict=True):
            cell, rows = (
                choice(entry.value, CELLS, "result"),
                np.flatnonzero(tests.pair == position),
            )
            if not len(rows):
                refusals[pair] = f"{name}: it no longer has a row for {listing(pair)}"
            elif why := entry.conflict(table.place(rows), RESULTS[tests.status[rows].max()]):
                refusals[pair] = why
            else:
                cells |= {
                    table.lines[row]: {table.positions["result"]: cell} for row in rows.tolist()
                }
        if cells:
            save_edit(name, table, Edit(cells))
    return refusals


def discard_last_round(pool: Pool, name: str) -> int:
    """Delete the last round's rows, unless it is the only one. Gives the number of other rows."""
    with locked(name):
        source, data = read_file(name)
        origin = tables_of(pool)
        table = find_worksheet(File(name, data, encoding=origin.encoding), origin.headers)
        is_last = pool.round[read_tests(table, pool).pair] == pool.next_round - 1
        if not is_last.all():
            empty = dict.fromkeys(range(len(table.header)), "")
            lines = np.array(table.lines)[is_last].tolist()
            write_output(name, edited(table, Edit(dict.fromkeys(lines, empty))), [source])
        return int((~is_last).sum())
