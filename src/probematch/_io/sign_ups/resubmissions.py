"""One row for each person, where some have filled in the form more than once."""

import numpy as np

from probematch._io.description import Column
from probematch._io.proposer.labels import is_time
from probematch._io.proposer.profile import ColumnProfile
from probematch._io.proposer.times import time_formats
from probematch._io.reader.rows import Rows
from probematch._io.reader.spelling import Spellings, respelt
from probematch._io.reader.submissions import SUBMITTED, latest_rows
from probematch._io.tables.cells import read_ids
from probematch._io.tables.table import Table, quoted
from probematch._io.tables.text_column import TextColumn
from probematch._model.arrays import Ints, Mask
from probematch._model.errors import InputError
from probematch._model.messages import Setting


def one_row_each(table: Table, mode: str | None) -> tuple[Table, list[str]]:
    """The rows that count, and their ids, in the order of the ids. `mode` is the option `ids`."""
    typed = read_ids(table, "id")
    ids = list(respelt(typed, Spellings(mode).add(table.name, [typed.distinct])))
    number = {name: i for i, name in enumerate(sorted(set(ids)))}
    if len(ids) > 2 * len(number):
        raise table.header_error(
            f"most rows repeat an earlier row's {quoted(table.title('id'))}, so it cannot say "
            "who they are. Name the column that does with " + Setting("id")
        )
    who = np.array([number[name] for name in ids], np.int64)
    rows = np.flatnonzero(_latest(table, who)) if len(number) < len(ids) else np.arange(len(ids))
    return table.take(rows[np.argsort(who[rows])]), list(number)


def submission_times(table: Table) -> Column | None:
    """The form's column of times as a programme file states it, in the likeliest format."""
    if (position := _time_column(table)) is None:
        return None
    form = next(iter(_formats(table.cells[position])), None)
    return Column(source=table.header[position] or position + 1, format=form)


def _latest(table: Table, who: Ints) -> Mask:
    """Each person's last row by the form's times, if it has any, and otherwise their lowest."""

    def by(times: TextColumn, form: str | None) -> Mask:
        rows = Rows(table=table, columns={SUBMITTED: Column(format=form)})
        return latest_rows([rows.with_cells(SUBMITTED, times)], [who], "id")[0]

    if (position := _time_column(table)) is None:
        return by(TextColumn.constant("0", len(table)), None)
    times, header = table.cells[position], table.header[position]
    in_doubt = np.bincount(who)[who] > 1
    formats = _formats(times) or _formats(times.take(in_doubt))
    readings: list[str | None] = [*formats]
    try:
        first, *others = (by(times, form) for form in readings or [None])
    except InputError:
        cause = "is empty or holds no date"
    else:
        in_doubt = np.any([np.zeros_like(first), *(first != x for x in others)], axis=0)
        if not in_doubt.any():
            return first
        cause = "may have the day or the month first"
    row = int(in_doubt.argmax())
    raise table.error(
        row,
        f"{quoted(table['id'][row])} has several rows, and it is unclear which is the later, since "
        f"{quoted(header)} {cause}. Keep one row, or write the dates as 2027-01-31 14:00",
    )


def _time_column(table: Table) -> int | None:
    """The column of times: by its header, or in any language a first one with times of day."""
    free = [i for i in range(len(table.header)) if i not in table.positions.values()]
    named = [i for i in free if is_time(table.header[i]) and any(table.cells[i].distinct)]
    timed = [i for i in [*named, *free[:1]] if any("%M" in x for x in _formats(table.cells[i]))]
    return next(iter(timed or named), None)


def _formats(times: TextColumn) -> list[str]:
    return time_formats(ColumnProfile(0, "", 1, times.take(times.where(bool))))
