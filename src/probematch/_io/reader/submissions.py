"""Which row counts, where someone has filled in a form more than once."""

from collections.abc import Sequence

import numpy as np

from probematch._io.reader.column_types import read_dates
from probematch._io.reader.rows import Rows
from probematch._io.reader.stack import Stack
from probematch._io.tables.numbers import is_number, read_numbers
from probematch._io.tables.table import quoted
from probematch._model.arrays import Floats, Ints, Mask, run_starts
from probematch._model.errors import listing

SUBMITTED = "submitted"
LATER_ROW_COUNTS = "let the later row count, in the table's columns"  # the app's way to state it


def latest_rows(parts: Sequence[Rows], who: Sequence[Ints], id_column: str) -> list[Mask]:
    """For each export of one form, the rows that no later one for the same person replaces.

    Equal times go to the lower row, and to the later file. Only the times that decide are read.
    Without a column of times, every row counts.
    """
    stack, everyone = Stack(parts), np.concatenate(who)
    contested = np.flatnonzero(np.bincount(everyone)[everyone] > 1)
    counts = np.ones(len(everyone), np.bool_)
    if len(contested) and SUBMITTED in parts[0]:
        rivals = [x.take(rows) for x, rows in zip(parts, stack.split(contested), strict=True)]
        times = np.concatenate([_times(rows) for rows in rivals if len(rows)])
        order = contested[np.lexsort((times, everyone[contested]))]
        earlier = np.sort(order[~np.roll(run_starts(everyone[order]), -1)])
        counts[earlier] = False
        names = dict.fromkeys(quoted(stack.cell(id_column, row)) for row in earlier.tolist())
        message = f"there is a later row for {listing(list(names))}, so this one is ignored"
        stack.warn(earlier, message)
    return stack.by_part(counts)


def _times(rows: Rows) -> Floats:
    """Dates, or numbers such as those of a form's responses."""
    is_numbered = all(map(is_number, rows[SUBMITTED].distinct))
    times = read_numbers(rows.table, SUBMITTED) if is_numbered else read_dates(rows, SUBMITTED)
    if not times.known.all():
        raise rows.table.error(
            int(times.known.argmin()),
            f"{quoted(rows.table.title(SUBMITTED))} is empty, so it is unclear which of this "
            "person's rows is the later. Fill it in, or keep one row",
            SUBMITTED,
        )
    return times.values.astype(np.float64)
