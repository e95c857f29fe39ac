"""An exchange's usual sheet, on which each row has a recipient beside their own donor.

It is taken in twice: as the recipients, and then as the donors.
"""

import re
from collections.abc import Iterator

from probematch._app.tables.guesses import is_no_answer
from probematch._app.tables.mapping import TableMapping
from probematch._app.tables.meanings import PAIR
from probematch._app.workspace import Workspace
from probematch._io.proposer.profile import ColumnProfile, TableProfile
from probematch._io.words import word_key

_OF_A_SIDE = re.compile("donor"), re.compile("recipient|patient|candidate|pra$")
_IS_A_BLOOD_GROUP = re.compile("blood|abo$|bg$")


def is_about_both(table: TableProfile, workspace: Workspace) -> bool:
    return workspace.is_exchange and _has_both_blood_groups(table)


def is_a_blood_group(column: ColumnProfile) -> bool:
    return _IS_A_BLOOD_GROUP.search(column.name) is not None


def meanings_for_a_side(table: TableProfile, side: int) -> Iterator[tuple[ColumnProfile, str]]:
    """Whose row it is, for whom a donor gives, and "" for the other side's columns."""
    donor, recipient = (_id_column(table, each) for each in (0, 1))
    if side == 1:
        yield recipient, "id"
    elif donor is recipient:
        yield donor, PAIR
    else:
        yield from ((donor, "id"), (recipient, "donor_of"))
    yield from ((column, "") for column in table.filled if _side_of(column) == 1 - side)


def ids_of_no_recipient(mapping: TableMapping, table: TableProfile) -> dict[str, bool]:
    """In the recipients' table, the ids of rows that only a non-directed donor may fill.

    They are those with no recipient's blood group, each with whether that is sure.
    """
    ids = mapping.use("id")
    if mapping.side != 1 or ids is None or not _has_both_blood_groups(table):
        return {}
    own = [column for column in table.filled if _side_of(column) == 1]
    group = next(filter(is_a_blood_group, own)).cells
    cells = next(column.cells for column in table.columns if column.source in ids.sources)
    rows = zip(cells, group, *(column.cells for column in own), strict=True)
    return {
        word_key(id_): _are_blank([id_]) or _are_blank(row)
        for id_, blood, *row in rows
        if _are_blank([blood])
    }


def _are_blank(cells: list[str]) -> bool:
    return all(map(is_no_answer, filter(None, cells)))


def _has_both_blood_groups(table: TableProfile) -> bool:
    return {0, 1} <= set(map(_side_of, filter(is_a_blood_group, table.filled)))


def _side_of(column: ColumnProfile) -> int | None:
    return next((side for side in (0, 1) if _OF_A_SIDE[side].search(column.name)), None)


def _id_column(table: TableProfile, side: int) -> ColumnProfile:
    """The side's own name or number, or else that of the pair."""
    keys = [x for x in table.filled if 10 * len(x.ids) > 6 * len(table) and not is_a_blood_group(x)]
    named = [x for x in keys if re.search("(?:donor|recipient|patient|name|id|no)$", x.name)]
    own = (x for x in named if _side_of(x) == side)
    shared = (x for x in keys if _side_of(x) is None)
    return next(own, None) or next(shared, None) or table.filled[0]
