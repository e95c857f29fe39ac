"""The blocks for a survey's tables of participants and of groups."""

import re

from probematch._io.description import Columns, Groups, People
from probematch._io.options import ReaderOptions
from probematch._io.proposer.choices import time_of_rows
from probematch._io.proposer.claims import Claims
from probematch._io.proposer.context import Context
from probematch._io.proposer.init.own_columns import may_be_a_list, own_columns_of
from probematch._io.proposer.init.pair_entries import Entry
from probematch._io.proposer.init.sources import PeopleSource, role_column
from probematch._io.proposer.init.survey import Survey
from probematch._io.proposer.known import Known
from probematch._io.proposer.labels import has_header, is_time
from probematch._io.proposer.people import claim_people, stated_people
from probematch._io.proposer.profile import ColumnProfile, id_key
from probematch._io.proposer.roles import role_of
from probematch._model.errors import listing
from probematch._model.slot_labels import names_a_time


def people_entry(
    source: PeopleSource, survey: Survey, known: Known, sides: list[str] | None
) -> Entry:
    table, context = source.table, Context(ReaderOptions(), [*source.doubts])
    _doubt_key(source, context)
    claims = claim_people(table, known, context, source.ids)
    within = [x for groups in survey.people for own, x in members(groups, survey) if own is source]
    claims.take("within", within[:1])
    if not survey.pairs and source.side is None:
        _claim_side(claims, source, has_sides=sides is not None)
    grid = _claim_availability(claims)
    _claim_capacity(claims, is_likely=sides is not None)
    block = stated_people(claims, People(file=source.file), known, sides)
    columns = {x: y for x, y in block.columns.items() if not x.startswith("slots ")}
    if grid:
        columns["slots"] = [column.source for column in grid]
    if len(source.key) > 1:
        columns["id"] = [column.source for column in source.key]
    is_group = bool(members(source, survey))
    if len(source.ids.ids) < len(table) and not is_group:
        columns["submitted"] = time_of_rows(table, context)
    columns |= _further_columns(claims, source, survey, {*columns, *(sides or ())})
    if (roster := survey.roster_of(source)) and "status" not in columns:
        _doubt_leavers(source, roster, context)
    totals = [x for x in source.ids.sample if re.fullmatch("(?:grand )?totals?:?", x, re.I)]
    skip = {str(source.ids.source): totals} if totals else {}
    if is_group:
        groups = Groups(file=source.file, columns=columns, skip={**skip}, **table.place)
        return Entry(groups, context.doubts)
    side = block.side if sides is None or source.side is None else sides[source.side]
    update = {"columns": columns, "side": side, "skip": skip}
    return Entry(block.model_copy(update=update), context.doubts)


def members(groups: PeopleSource, survey: Survey) -> list[tuple[PeopleSource, ColumnProfile]]:
    """The tables whose rows lie within this one's, each with the column that says so."""
    if groups.names & survey.paired:
        return []
    return [
        (source, column)
        for source in survey.people
        for column in source.table.filled
        if source is not groups and column is not source.ids and not column.is_numeric
        if column.share_in(groups.ids.ids) > 0.5 and source.ids.ids.isdisjoint(groups.ids.ids)
        if not column.is_key or role_of(column.header)
    ]


def _doubt_key(source: PeopleSource, context: Context) -> None:
    table, key = source.table, listing([column.label for column in source.key])
    if table.line is None:
        fault = f"the first row looks like the rest, so there is no header, and the id is {key}. "
        context.doubt(table.at_header(fault + "Name the columns, above all any `capacity`"))
    elif has_header(table.grid) is None:
        fault = "nothing shows that this row is the header. If it is not, write `header = 0`, "
        context.doubt(table.at_header(fault + "and give the columns by number"))
    elif len(source.key) > 1 and not all(column.name.endswith("name") for column in source.key):
        context.doubt(table.at_header(f"do {key} together say who each row is about?"))


def _doubt_leavers(source: PeopleSource, roster: PeopleSource, context: Context) -> None:
    if 2 * len(source.ids.ids) < len(roster.ids.ids):
        fault = f"it lists only a few of those in {roster.files[0]}. If they have withdrawn, "
        way = 'add the column `status = { value = "withdrawn" }`'
        context.doubt(source.table.at_header(fault + way))


def _claim_side(claims: Claims, source: PeopleSource, *, has_sides: bool) -> None:
    if (roles := role_column(source)) is None:
        return
    if has_sides:
        claims.take("side", [roles])
    else:
        claims.context.doubt(
            claims.table.at_header(f"if {roles.label} gives two sides, name them under `sides`, ")
            + "and give each a copy of this block with its `side` and its rows, as in "
            + f'`only = {{ "{roles.source}" = ["{roles.sample[0]}"] }}`'
        )


def _further_columns(
    claims: Claims, source: PeopleSource, survey: Survey, taken: set[str]
) -> dict[str, Columns]:
    """The user's own columns, with a doubt if they may be lists or the cells of a matrix."""
    table, context = claims.table, claims.context
    unheaded = [x for x in table.filled if table.line is None and x not in claims.taken.values()]
    rest = [
        column
        for column in (*claims.free, *unheaded)
        if column.source not in source.read and column.name != "id" and not is_time(column.header)
    ]
    texts = [x for each in survey.people for x in each.table.filled if not x.is_numeric]
    own = own_columns_of(rest, taken, [column for column in texts if column.separator])
    for column, (name, stated) in zip(rest, own.items(), strict=True):
        if not stated.separator and (mark := may_be_a_list(column, texts)):
            way = f'`{name} = {{ from = ..., list = "{mark}" }}`'
            context.doubt(table.at_header(f"if {column.label} holds lists, write {way}"))
    ids = survey.ids
    may_be_rated = len(survey.people) == 1 or any(id_key(x.header) in ids for x in rest)
    numbers = [column for column in rest if column.is_numeric]
    if may_be_rated and not survey.pairs and len(numbers) > 1:
        context.doubt(
            table.at_header(
                f"the columns from {numbers[0].label} on are taken as facts about each "
            )
            + "participant. If they rate what is to be matched with, make this a [[pairs]] block "
            + 'with the id as its column a, and `matrix = { b = "*", weight = {} }`'
        )
    return {**own}


def _claim_availability(claims: Claims) -> list[ColumnProfile]:
    """Claim the column that says who is free when, or else a grid of them, which is returned."""
    if "slots" in claims:
        return []
    grid = [
        x
        for x in claims.table.columns
        if names_a_time(x.header) and x not in claims.taken.values()
        if x.is_flag or not x.is_numeric
    ]
    if len(grid) > 1:
        for column in grid:
            claims.take(f"slots {column.position}", [column])
        return grid
    asked = [x for x in claims.free if re.search(r"(?i)availab|slot|\bfree\b", x.header)]
    lists = [x for x in asked if any(re.search(r"\d:\d|[,;|]", cell) for cell in x.sample)]
    times = [x for x in claims.free if 2 * sum(map(names_a_time, x.sample)) > len(x.sample)]
    claims.take("slots", [x for x in lists if x in times or "slot" in x.name][:1])
    # A column with one date in each row is more often a time stamp or a birthday.
    rest = [x for x in claims.free if x in lists or (x in times and (x in asked or x.separator))]
    if rest:
        labels = " or ".join(column.label for column in rest)
        fault = f"if {labels} says when each is free to meet, name it `slots`"
        claims.context.doubt(claims.table.at_header(fault))
    return []


def _claim_capacity(claims: Claims, *, is_likely: bool) -> None:
    """A question that asks how many is the capacity. Other small counts may be."""
    if "capacity" in claims:
        return
    asked = [
        x
        for x in claims.free
        if re.match("how many .*(?:take|mentor|host|supervise)", x.header, re.I)
    ]
    claims.take("capacity", asked)
    if asked and (words := asked[0].words):
        claims.context.doubt(
            claims.table.at_header(f"{asked[0].label} is taken as the capacity. Give the numbers ")
            + f"that {listing(list(map(repr, words)))} stand for, under its `values`"
        )
    counts = [x for x in claims.free if all(re.fullmatch("[1-9][0-9]?", cell) for cell in x.sample)]
    counts = [column for column in counts if column.name != "id"]
    if counts and is_likely and not asked:
        claims.context.doubt(
            claims.table.at_header(f"if {' or '.join(x.label for x in counts)} is how many ")
            + "partners each may have, name it `capacity`. Otherwise each has one"
        )
