"""The likely meanings in a table with a row for each pair, test or verdict."""

import re
from itertools import permutations

from probematch._app.tables.draft import Situation
from probematch._app.tables.guesses import choice_for
from probematch._app.tables.likely.evidence import (
    Guesses,
    columns_of_ids,
    mentions,
    own_kind,
    share_known,
    typed_items,
)
from probematch._io.proposer.ends import is_signed
from probematch._io.proposer.headers import likely_meaning
from probematch._io.proposer.labels import is_time
from probematch._io.proposer.profile import ColumnProfile

_OF_PAIRS = {key: key for key in ("weight", "cost", "rank", "probability", "rule", "result")} | {
    "conflict": "rule",
    "bid": "weight",
}


def about_pairs(situation: Situation) -> Guesses:
    table, workspace = situation.profile, situation.workspace
    own = [x for x in table.filled if likely_meaning(x.header) == "donor_of"]
    yield from ((column, "donor_of") for column in own)
    ends = [column for column in columns_of_ids(situation) if column not in own]
    ends += (
        x
        for x in table.filled
        if x not in (*ends, *own) and not is_time(x.header) and not x.is_numeric
    )
    ends += (x for x in table.filled if x not in (*ends, *own))

    def fit(column: ColumnProfile, side: int) -> float:
        noun = workspace.noun(side)
        is_headed = workspace.has_two_sides and mentions(column.header, noun)
        suits = column.holds_addresses and noun.is_person
        return share_known(column.sample, situation.others.sides[side]) + is_headed + suits / 10

    rivals = [x for x in ends[:3] if x in ends[:2] or not x.is_numeric]
    both = max(permutations(rivals, 2), key=lambda x: fit(x[0], 0) + fit(x[1], 1), default=())
    yield from zip(both, "ab", strict=False)
    for column in table.filled:
        usual = "result" if column.name.endswith("result") else likely_meaning(column.header)
        if situation.mapping.contents == "worksheet":
            is_carried = re.match(
                rf"(?:{'|'.join(map(re.escape, workspace.sides))})_", column.header
            )
            is_ours = is_carried or usual in ("probability", "weight", "round")
            yield column, "" if is_ours else usual if usual in ("result", "slot") else "note"
            continue
        yield column, "rule" if is_signed(column) else _OF_PAIRS.get(usual or column.name, "?")
        if column.name in ("event", "year", "programme", "cohort"):
            yield column, "event"
        if all(choice_for("result", "", word) is not None for word in column.sample):
            yield column, "result"
    rest = [x for x in table.filled if x not in both and x.sample]
    if len(rest) == 1 and likely_meaning(rest[0].header) is None:
        yield rest[0], "weight"
    yield from ((column, own_kind(situation, column)) for column in rest)


def about_verdicts(situation: Situation) -> Guesses:
    table, everyone = situation.profile, situation.others.named_by("anyone", None)
    yield from ((column, "submitted") for column in table.filled if is_time(column.header))
    ends = columns_of_ids(situation)
    if len(ends) > 1 and ends[0].name == "about":
        ends.reverse()
    yield from ((column, "by") for column in ends[:1])
    rest = [x for x in table.filled if x not in ends[:2] and not is_time(x.header) and x.sample]
    lists = [x for x in rest if x.separator and share_known(typed_items(x), everyone) > 0.5]
    if lists and len(ends) < 2:
        yield lists[0], "ticked"
        return
    yield from ((column, "about") for column in ends[1:2])

    def is_known(word: str) -> bool:
        return choice_for("result", "", word) is not None

    for column in sorted(rest, key=lambda x: (not any(map(is_known, x.sample)), len(x.sample)))[:1]:
        yield column, "result"
