"""Who on a sign-up sheet does not take part, by the rules for a table of participants."""

import numpy as np

from probematch._io.description import Column
from probematch._io.options import ReaderOptions
from probematch._io.proposer.claims import Claims
from probematch._io.proposer.context import Context
from probematch._io.proposer.people import status_columns
from probematch._io.proposer.profile import TableProfile, profiles_of
from probematch._io.reader.cells import translated
from probematch._io.reader.people import has_withdrawn
from probematch._io.tables.grid import Grid
from probematch._io.tables.table import Table, quoted
from probematch._model.arrays import Mask

_WAY_OUT = "or rename the column if it does not say who takes part"


def status_columns_of(table: Table) -> tuple[list[Column], TableProfile]:
    """The statuses and the yes/no columns such as `Active`, and the table's profile."""
    assert isinstance(table.grid, Grid)
    header = ["" if i in table.positions.values() else x for i, x in enumerate(table.header)]
    profile = TableProfile(table.grid, table.header_line, header, profiles_of(header, table.cells))
    claims = Claims(profile, Context(ReaderOptions()))
    claims.take_fitting("status")  # its doubt is dropped: here a Status of PhD is only an answer
    statuses, unclear_columns = status_columns(claims)
    if unclear_columns:
        fault = f"the column {unclear_columns[0].label} may say who does not take part"
        raise table.header_error(f"{fault}. Write yes or no in each of its rows, {_WAY_OUT}")
    return statuses, profile


def withdrawn_rows(table: Table) -> tuple[Mask, list[str]]:
    """The rows that a status or a yes/no column such as `Active` rules out, and those headers."""
    statuses, profile = status_columns_of(table)
    stated = {column.source: column for column in statuses}
    withdrawn = np.zeros(len(table), np.bool_)
    columns = [column for column in profile.columns if column.source in stated]
    for column in columns:
        cells = translated(column.cells, stated[column.source])
        if (unclear := cells.where(lambda cell: has_withdrawn(cell) is None)).any():
            row = int(unclear.argmax())
            fault = f"{quoted(cells[row])} under {column.label} is not understood"
            raise table.error(row, f"{fault}. Write withdrawn or active, {_WAY_OUT}")
        withdrawn |= cells.where(lambda cell: bool(has_withdrawn(cell)))
    return withdrawn, [column.header for column in columns]
