"""The format of a column of times."""

import re
from datetime import datetime
from itertools import product

from probematch._io.proposer.profile import ColumnProfile

_DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d.%m.%Y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"),
)
_CLOCKS = (" %H:%M:%S", " %H:%M", " %I:%M:%S %p", " %I:%M %p", "T%H:%M:%S", " %H:%M:%S.%f", "")
_ZONE = re.compile(r"(?: (?![AP]M)[A-Z]{2,5}(?:[+-][\d:]+)?|Z)?$")


def time_formats(column: ColumnProfile) -> list[str]:
    """The formats that read all its cells, one for each order into which they put the rows.

    A time zone that all the cells end in is part of the format, as plain text.
    """
    cells = [cell for cell in column.cells.distinct if cell]
    zone = _ZONE.search(cells[0][-40:]) if cells else None
    if zone is None or column.has_gaps:
        return []
    by_order: dict[tuple[str, ...], str] = {}
    for date, clock in product(_DATES, _CLOCKS):
        form = date + clock + zone[0]
        try:
            times = {cell: datetime.strptime(cell, form) for cell in cells}
        except ValueError:
            continue
        by_order.setdefault(tuple(sorted(cells, key=times.__getitem__)), form)
    return list(by_order.values())
