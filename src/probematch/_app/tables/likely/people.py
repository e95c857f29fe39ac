"""The likely meanings in a table with a row for each participant."""

import re
from collections.abc import Sequence

from probematch._app.tables.directory import Names
from probematch._app.tables.draft import Situation
from probematch._app.tables.exchange_sheets import (
    is_a_blood_group,
    is_about_both,
    meanings_for_a_side,
)
from probematch._app.tables.guesses import choice_for, numbers_in
from probematch._app.tables.likely.evidence import (
    Guesses,
    mentions,
    own_kind,
    share_known,
    typed_items,
)
from probematch._app.tables.meanings import BLOOD_GROUP
from probematch._io.options import ReaderOptions
from probematch._io.proposer.choices import ASKS_FOR_AN_ORDER, ASKS_FOR_CHOICES, IS_A_VETO
from probematch._io.proposer.context import Context
from probematch._io.proposer.headers import likely_meaning
from probematch._io.proposer.init.evidence import key_of
from probematch._io.proposer.init.own_columns import short_name
from probematch._io.proposer.labels import is_time, is_title
from probematch._io.proposer.layout import layout_of
from probematch._io.proposer.matrix_shape import form_grid, holds_rankings, value_columns
from probematch._io.proposer.places import rank_in, ranks_of
from probematch._io.proposer.profile import ColumnProfile
from probematch._io.words import WITHDRAWN, plain
from probematch._model.slot_labels import names_a_time

# The meanings of columns of small counts, by words in their headers.
_COUNTS = {
    "at_once": r"at once|same time|in parallel|interviewers|\btables\b",
    "sat_out": r"s[ai]t(?:ting)? out|left out|\bbyes\b",
    "capacity": r"how many|capacity|places|\bmax|\bmost\b|quota|positions|posts|vacanc|openings"
    "|spots",
}
_IS_ABOUT_TAKING_PART = re.compile(r"status|\bactive\b|taking part|participating", re.IGNORECASE)
_IS_A_WISH = re.compile(r"\b(?:like|love|want|wish)\b", re.IGNORECASE)
_IS_A_CONFLICT = re.compile(r"conflict|\bcoi\b", re.IGNORECASE)
_IS_ABOUT_TIME = re.compile(r"availab|slot|\bfree\b|\bwhen\b|present|\btimes\b", re.IGNORECASE)
_OWN_ADDRESS = re.compile(
    "(?:whatis)?(?:your)?(?:work|school|university|student|staff|contact)?"
    "(?:e?mail(?:address|id)?|username)"
)
_PART_OF_A_NAME = re.compile("(?:first|last|given|family|sur|fore)name")
_IS_A_CPRA = re.compile(r"(?<![a-z])c?pra(?![a-z])", re.IGNORECASE)
_GIVES_FOR = re.compile(r"\bfor\b|behalf|paired|intended|own|recipient|patient", re.IGNORECASE)


def about_people(situation: Situation) -> Guesses:
    table, workspace, side = situation.profile, situation.workspace, situation.mapping.side
    key = [] if is_about_both(table, workspace) else _id_columns(situation)
    yield from ((column, "id") for column in key) if key else meanings_for_a_side(table, side or 0)
    for column in table.filled:
        if (meaning := _of_a_form(situation, column)) is not None:
            yield column, meaning
    yield from _slots(situation)
    yield from _choices(situation, key)
    for column in table.filled:
        if is_a_blood_group(column):
            yield column, BLOOD_GROUP
        if _IS_A_CPRA.search(column.header):
            yield column, "cpra"
        if key and workspace.is_exchange and side == 0 and _GIVES_FOR.search(column.header):
            yield from [(column, "donor_of")] if len(column.sample) > 8 or len(table) < 16 else []
        yield column, _ours(situation, column) or own_kind(situation, column)


def _of_a_form(situation: Situation, column: ColumnProfile) -> str | None:
    """The meaning of a column that most forms have, "" for their own numbering, or None."""
    workspace = situation.workspace
    if _is_a_name(situation, column) or _PART_OF_A_NAME.fullmatch(column.name):
        return "name"
    if _is_an_address(column):
        return "email"
    if column.name in ("id", "starttime"):
        return ""
    if is_time(column.header):
        return "submitted"
    if any(x.key == "only" and column.source in x.sources for x in situation.other_sides_uses):
        return "only"
    sides = [workspace.noun(side) for side in workspace.own_sides]
    names_sides = (any(mentions(x, noun) for x in column.sample) for noun in sides)
    return "only" if sides[1:] and len(column.sample) < 6 and all(names_sides) else None


def _is_a_name(situation: Situation, column: ColumnProfile) -> bool:
    """Whether it holds each row's own name, as under "Pupil's full name"."""
    whose = re.escape(plain(situation.workspace.noun(situation.mapping.side).one))
    is_headed = re.fullmatch(f"{whose}s?(?:full)?name", column.name) is not None
    return is_headed or short_name(column) in ("name", "title")


def _is_an_address(column: ColumnProfile) -> bool:
    """Whether it holds each row's own address, and not that of a supervisor or a parent."""
    has_addresses = 2 * sum("@" in cell for cell in column.sample) > len(column.sample)
    return has_addresses and _OWN_ADDRESS.fullmatch(column.name) is not None


def _id_columns(situation: Situation) -> list[ColumnProfile]:
    """The column that others name its rows by, or else that which tells the rows apart."""
    table, side = situation.profile, situation.mapping.side
    names, noun = situation.others.named_by("own", side), situation.workspace.noun(side)
    keys = [x for x in table.filled if 2 * len(x.ids) > len(table)]  # some rows may be at fault
    known = [
        x for x in keys if x.share_in(names.keys) > 0.5 and situation.mapping.contents == "people"
    ]
    if texts := [column for column in known if not column.is_numeric]:
        return texts[:1]
    headed = [x for x in keys if x.name in (plain(noun.one), plain(noun.one) + "id")]
    addresses = [x for x in keys if _is_an_address(x)]
    if names.aliases and not any("@" in id_ for id_ in names.aliases):
        addresses = []  # the side goes by something else
    parts = [column for column in table.filled if _PART_OF_A_NAME.fullmatch(column.name)]
    usual = key_of(table)
    if any(is_time(x.header) for x in table.filled) and all(x.name == "id" for x in usual):
        usual = [x for x in keys if _is_a_name(situation, x)][:1] or usual  # a form's own numbering
    if len(parts) == 2 and not any(x.holds_addresses or is_title(x.header) for x in usual):
        usual = parts
    return addresses[:1] or headed[:1] or usual or keys[:1] or table.filled[:1]


def _slots(situation: Situation) -> Guesses:
    table = situation.profile
    grid = [x for x in table.filled if names_a_time(x.header) and (x.is_flag or not x.is_numeric)]
    if len(grid) > 1:
        yield from ((column, "slots") for column in grid)
        return
    for column in (x for x in table.filled if _IS_ABOUT_TIME.search(x.header)):
        items = typed_items(column)
        if 2 * sum(map(names_a_time, items)) > len(items):
            yield column, "slots"
            return


def _choices(situation: Situation, key: Sequence[ColumnProfile]) -> Guesses:
    """The columns that name the other side, in their cells or in their headers."""
    table, workspace, side = situation.profile, situation.workspace, situation.mapping.side
    names = situation.others.named_by("other", side)
    noun = workspace.noun(None if side is None else 1 - side)
    if side is None and key:  # people may choose each other
        own = [key[0], *(x for x in table.filled if _is_a_name(situation, x))]
        names |= Names({name: () for column in own for name in column.sample})
    is_unknown = not names.aliases

    def names_others(column: ColumnProfile) -> bool:
        if is_unknown:
            return noun.is_offered or noun.many in column.header.casefold()
        return max(share_known(column.sample, names), share_known(typed_items(column), names)) > 0.5

    rest = [column for column in table.filled if column not in key]
    yield from _matrix(situation, rest, names)
    series = [table.columns[i] for i in ranks_of(table.header)]
    if series and (
        is_unknown or noun.is_offered or any(share_known(x.sample, names) for x in series)
    ):
        yield from ((column, "ranking") for column in series)
    for column in rest if table.line is not None else ():
        is_asked = ASKS_FOR_CHOICES.search(column.header) or mentions(column.header, noun)
        is_a_wish = not is_unknown and _IS_A_WISH.search(column.header)
        is_a_veto = IS_A_VETO.search(column.header) or _IS_A_CONFLICT.search(column.header)
        may_name = (is_asked or is_a_wish or is_a_veto) and not (
            column.is_numeric or column.is_flag
        )
        if not (may_name and column.sample and names_others(column)):
            continue
        if is_a_veto and (not is_unknown or mentions(column.header, noun)):
            yield column, "vetoes"
        elif is_a_wish or (is_asked and (column.separator or not is_unknown)):
            yield column, "ranking" if ASKS_FOR_AN_ORDER.search(column.header) else "picks"
    for column in rest if table.line is None else ():
        yield from [(column, "ranking")] if is_unknown or names_others(column) else []


def _matrix(situation: Situation, columns: Sequence[ColumnProfile], names: Names) -> Guesses:
    table, context = situation.profile, Context(ReaderOptions())
    headed = [x for x in columns if names.recognises(re.sub(r".*\[|\]\s*$", "", x.header))]
    if not names.aliases and layout_of(table.grid, context) == "matrix":
        headed = form_grid(table)[1] or value_columns(table, context)
    if len(headed) > 1:
        places = [rank_in(word) for column in headed for word in column.words]
        is_ranked = holds_rankings(headed) or (places and all(places))
        yield from ((column, "ranks" if is_ranked else "rating") for column in headed)


def _ours(situation: Situation, column: ColumnProfile) -> str:
    """A meaning such as a capacity or a status, if both the header and the cells suggest it."""
    header, usual = column.header, likely_meaning(column.header)
    counts = [numbers_in(cell) for cell in column.sample if len(cell) < 40]
    if counts and 2 * sum(map(bool, counts)) > len(column.sample) and len(column.sample) < 40:
        if usual in ("capacity", "minimum", "budget", "at_once"):
            return usual
        found = (key for key, words in _COUNTS.items() if re.search(words, header, re.IGNORECASE))
        if (key := next(found, "")) and not re.search("year|hour|week|month", header.casefold()):
            return key
    asks = _IS_ABOUT_TAKING_PART.search(header) or WITHDRAWN.fullmatch(column.name)
    if asks and any(choice_for("status", header, word) for word in column.sample):
        return "status"
    return "within" if share_known(column.sample, situation.others.groups) > 0.5 else ""
