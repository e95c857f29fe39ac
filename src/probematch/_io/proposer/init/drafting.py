"""From a survey of the tables to a programme: its sides, and a block for each table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from probematch._io.description import Column, Pairs
from probematch._io.proposer.choices import ASKS_FOR_AN_ORDER, IS_A_VETO, Ranking
from probematch._io.proposer.init.own_columns import typed
from probematch._io.proposer.init.pair_entries import Entry, is_only_a_rule, pair_entries
from probematch._io.proposer.init.people_entries import members, people_entry
from probematch._io.proposer.init.sources import PairSource, role_column
from probematch._io.proposer.init.survey import Survey
from probematch._io.proposer.known import Known
from probematch._io.proposer.labels import name_of
from probematch._io.proposer.profile import id_key
from probematch._io.proposer.sides import noun_for
from probematch._model.messages import Message

_VAGUE = ("a", "b", "row", "column", "chooser", "choice", "preference")
_MOSTLY = 0.5  # of a column's distinct values, this share are ids if it names participants
_LOWER_ROW_COUNTS = (
    "two rows have one id, and no time says which is later, so `submitted` lets the lower row "
    "count. If they are different people, take the id from a column that tells them apart"
)


@dataclass
class Draft:
    """A proposed programme."""

    sides: list[str] | None
    entries: list[Entry]
    lists_candidates: bool  # if not, every pair is one


def draft_of(survey: Survey) -> Draft:
    _add_listed_partners(survey)
    under = _two_sides(survey)
    for source in survey.people:
        if under is not None and source.side is None and not members(source, survey):
            source.side = _side_of(source.names, under)
            if source.side is not None:  # so that later lists need not share an id with the first
                under[source.side] = under[source.side] | source.names
    sides = None if under is None else _side_names(survey, under)
    known = Known(([sides[0]], [sides[1]]) if sides else ([], []), lambda: under or [])
    pairs = pair_entries(survey, under, sides)
    entries = [*(people_entry(x, survey, known, sides) for x in survey.people), *pairs]
    entries[0].doubts += survey.left_out
    for entry in entries:
        if entry.block.columns.get("submitted") == Column(value=1):
            entry.doubts.append(Message(_LOWER_ROW_COUNTS))
    is_exchange = any("donor_of" in x.block.columns or x.table is None for x in survey.pairs)
    lists = any(isinstance(x.block, Pairs) and not is_only_a_rule(x.block) for x in pairs)
    return Draft(None if is_exchange else sides, entries, lists)


def _add_listed_partners(survey: Survey) -> None:
    """A form's column of lists gives pairs, if its items are the ids of participants."""
    everyone = survey.ids
    for source in survey.people:
        for column in source.table.filled:
            is_free = column.source not in source.read and not IS_A_VETO.search(column.header)
            if not (is_free and column.separator):
                continue
            items = set(map(id_key, Ranking.in_lists(column).chosen()))
            if len(items & everyone) < _MOSTLY * len(items):
                continue
            if len(source.key) > 1:  # as the end of a pair, an array of columns would be a list
                fault = f"{column.label} names participants. To read it, join the ids in one column"
                source.doubts.append(source.table.at_header(fault))
                continue
            block = Pairs(
                file=source.file,
                columns={"a": source.ids.source, "b": typed(column, [])},
                position="rank" if ASKS_FOR_AN_ORDER.search(column.header) else None,
                **source.table.place,
            )
            source.read.add(column.source)
            survey.pairs.append(PairSource(block, [source.ids.ids, items], None, source.table))


def _two_sides(survey: Survey) -> list[set[str]] | None:
    """The ids of each side, as far as they are known, or None for one side."""
    if survey.pairs:
        pairs = next((x for x in survey.pairs if x.sides), survey.pairs[0])
        a, b = map(set, pairs.under)
        is_one_table = any(x.names & a and x.names & b for x in survey.people)
        return [a, b] if pairs.sides or (a.isdisjoint(b) and not is_one_table) else None
    people = [x for x in survey.people if not (members(x, survey) or survey.roster_of(x))]
    if len(people) == 1:
        roles = role_column(people[0])
        if roles is None or len(roles.sample) != 2 or roles.has_gaps:
            return None
        rows = list(zip(people[0].ids.cells, roles.cells, strict=True))
        return [{id_key(x) for x, role in rows if role == word} for word in roles.sample]
    if not people:
        return None
    first, second = people[:2]
    if first.ids.ids & second.ids.ids and first.may_share_role_with(second):
        if not first.ids.is_numeric:
            return None
        fault = f"its ids are also in {first.files[0]}, and are taken as another side's numbers. "
        advice = "If they are the same participants, delete `sides` and each `side`"
        second.doubts.append(second.table.at_header(fault + advice))
    first.side, second.side = 0, 1
    return [first.names, second.names]


def _side_of(ids: set[str], under: Sequence[set[str]]) -> int | None:
    """The side that has nearly all of those among these ids that are on any."""
    counts = [len(ids & side) for side in under]
    return counts.index(max(counts)) if max(counts) > 2 * min(counts) else None


def _side_names(survey: Survey, under: list[set[str]]) -> list[str]:
    names: list[str] = []
    for side, otherwise in enumerate(("chooser", "partner")):
        nouns = map(noun_for, _words_for_side(survey, under, side))
        names.append(next((x for x in nouns if x and x not in (*_VAGUE, *names)), otherwise))
    return names


def _words_for_side(survey: Survey, under: list[set[str]], side: int) -> Iterator[str]:
    """What the tables call one side, from the most telling word to the least."""
    ids, tables = under[side], [source for source in survey.people if source.side == side]
    for pairs in survey.pairs:
        for word, at_end in zip(pairs.sides or (), pairs.under, strict=False):
            if at_end == ids or _side_of(at_end, under) == side:
                yield word
    yield from (source.role for source in tables if source.role)
    if not survey.pairs and not tables:
        yield from (roles.sample[side] for roles in map(role_column, survey.people) if roles)
    stems = {name.rstrip(" _0123456789") for name in ids}
    if len(stems) == 1 and len(ids) > 1:
        yield stems.pop()
    yield from (name_of(source.files[0]) for source in tables)
    rankings = (x.block for x in survey.pairs if x.block.position and x.under[0] == ids)
    yield from (name_of(block.files[0]) for block in rankings)
