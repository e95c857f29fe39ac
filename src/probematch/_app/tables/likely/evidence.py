"""What a column's cells and header show, in any kind of table."""

import re
from collections.abc import Iterator, Sequence

from probematch._app.tables.assigning import SAME
from probematch._app.tables.directory import Names
from probematch._app.tables.draft import Situation
from probematch._app.tables.guesses import names_nobody
from probematch._io.proposer.init.own_columns import short_name
from probematch._io.proposer.profile import ColumnProfile
from probematch._io.words import plain
from probematch._model.vocabulary import Noun

Guesses = Iterator[tuple[ColumnProfile, str]]  # columns, each with the key of a meaning

_PROSE = 80  # characters in an average answer


def mentions(text: str, noun: Noun) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    return bool(re.search(rf"(?i)\b(?:{re.escape(noun.one)}|{re.escape(noun.many)})\b", spaced))


def columns_of_ids(situation: Situation) -> list[ColumnProfile]:
    """The columns that hold one known participant in each row, or are headed as a side is."""
    workspace, everyone = situation.workspace, situation.others.named_by("anyone", None)
    ends = {plain(name) + more for name in workspace.sides for more in ("", "id", "name", "email")}
    known = [
        column
        for column in situation.profile.filled
        if column.name in ends
        or (not column.separator and share_known(column.sample, everyone) > 0.5)
    ]
    names = [column for column in known if column.name in ends or not column.is_numeric]
    distinct: dict[tuple[str | None, ...], ColumnProfile] = {}
    for column in names if len(names) > 1 else known:  # a name beside an address is one person
        top = column.cells[:50]
        same = tuple(plain(x if x in everyone else everyone.meant_by(x) or x) for x in top)
        distinct.setdefault(same, column)
    return list(distinct.values())


def share_known(items: Sequence[str], names: Names) -> float:
    filled = [item for item in items if not names_nobody(item)]
    return sum(map(names.recognises, filled)) / max(len(filled), 1)


def typed_items(column: ColumnProfile) -> list[str]:
    items = (item.strip() for cell in column.sample for item in re.split("[;,|\n]| and | & ", cell))
    return list(dict.fromkeys(filter(None, items)))


def own_kind(situation: Situation, column: ColumnProfile) -> str:
    """A column of the user's own by the kind of its cells, unless it is prose or empty."""
    for name, use in situation.same_questions.items():
        if name == short_name(column) or plain(str(use.sources[0])) == column.name:
            return SAME + name
    if not column.sample:
        return ""
    if column.is_numeric or column.is_flag:
        return "number" if column.is_numeric else "flag"
    if column.holds_amounts or 5 * len(column.words) < len(column.sample):  # numbers, with a slip
        return "number"
    if column.separator or column.holds_codes:
        return "list"
    if sum(map(len, column.sample)) > _PROSE * len(column.sample):
        return ""
    return "list" if any(";" in cell or "|" in cell for cell in column.sample) else "text"
