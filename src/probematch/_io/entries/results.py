"""Entering results in a worksheet."""

from collections.abc import Mapping

import numpy as np

from probematch._io.entries.entry import Entry, opened
from probematch._io.origin import tables_of
from probematch._io.proposer.finding import find_worksheet
from probematch._io.proposer.headers import PAIRS
from probematch._io.reader.results import apply_results, read_tests, require_results
from probematch._io.tables.inputs import File
from probematch._io.writers.editing import Edit
from probematch._model.arguments import Pair, choice
from probematch._model.errors import InputError, listing
from probematch._model.pool import Pool, Status

RESULTS = {Status.PASSED: "passed", Status.FAILED: "failed", Status.PENDING: "pending"}
_CELLS = {"passed": "passed", "failed": "failed", "pending": ""}


def enter_results(pool: Pool, name: str, entries: Mapping[Pair, Entry]) -> dict[Pair, str]:
    """In one write. Returns why any was refused.

    Rows are found by their pairs, so the sheet may have been sorted meanwhile.
    """
    cells: dict[int, dict[int, str]] = {}
    refusals = {}
    origin = tables_of(pool)
    with opened(
        name, PAIRS, origin.headers, encoding=origin.encoding, holding="result"
    ) as worksheet:
        table = worksheet.table
        require_results(table)
        tests = read_tests(table, pool)
        for position, (pair, entry) in zip(pool.positions(entries), entries.items(), strict=True):
            cell, rows = (
                choice(entry.value, _CELLS, "result"),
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
            worksheet.save(Edit(cells))
    return refusals


def take_results(pool: Pool, name: str, returned: File) -> None:
    """Those of a copy of the worksheet that someone has filled in. No result is replaced."""
    status = apply_results(pool, [find_worksheet(returned, tables_of(pool).headers)]).status
    known = np.flatnonzero(np.isin(status, (Status.PASSED, Status.FAILED)))
    entries = [Entry("pending", RESULTS[each]) for each in status[known].tolist()]
    refusals = enter_results(pool, name, dict(zip(pool.name(known), entries, strict=True)))
    if refusals:
        pairs = listing([f"{a} with {b}" for a, b in refusals], most=12)
        raise InputError(
            f"{returned.name}: its results were added to {name}, but for {pairs}. "
            "That file already has another result there, or lacks the row"
        )
