"""Proposing the blocks for tables of participants."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from probematch._io.description import Column, Columns, People
from probematch._io.proposer import meanings
from probematch._io.proposer.advice import or_a_programme
from probematch._io.proposer.claims import Claims
from probematch._io.proposer.context import Context, ignoring
from probematch._io.proposer.headers import (
    PARTICIPANTS,
    NoHeader,
    usual_meaning,
    why_no_header,
)
from probematch._io.proposer.known import Known
from probematch._io.proposer.labels import is_title
from probematch._io.proposer.profile import (
    ColumnProfile,
    TableProfile,
    first_wide_line,
    header_rows,
    id_key,
)
from probematch._io.proposer.roles import role_of
from probematch._io.proposer.unread import SOUNDS_LIKE_A_RULE
from probematch._io.tables.grid import Grid
from probematch._io.tables.table import quoted
from probematch._io.words import FLAG_WORDS, UNLIMITED, WITHDRAWN, plain
from probematch._model.errors import listing, warn
from probematch._model.messages import Setting
from probematch._model.participants import PERIOD_SYNONYMS
from probematch._model.slot_labels import names_a_time

_ACTIVE = re.compile("active|available|participating|takingpart|attending|present|enrolled")
_COUNT = re.compile(r"(?:just |up to )?(?:\d|(?:one|two|three|four|five)\b)", re.IGNORECASE)
_PERIOD = re.compile(r"\d{1,6}(?:\.0)?")
_COUNTS = ("presence", "budget", "capacity", "minimum")


def people_line(grid: Grid, known: Known, context: Context) -> int | None:
    """The line of the header: the first that names the ids, or else the first below any titles."""
    rows = header_rows(grid)
    line = PARTICIPANTS.header_among(rows.items(), context.mapping)
    first = first_wide_line(grid)
    if first is None or line is None:
        return first
    # Someone may be called Node or Person, and a title may be a single word such as Name.
    is_wider = sum(map(bool, rows[first])) >= sum(map(bool, rows[line]))
    names_ids = any(is_title(x) or known.end_headed(x) is not None for x in rows[first] if x)
    return first if first < line and is_wider and names_ids else line


def id_columns(table: TableProfile, known: Known, context: Context) -> list[ColumnProfile]:
    """The columns that are the likeliest to hold the ids. Several are equally likely.

    A usual header counts if the pairs name someone under it. Failing that, the ids are distinct
    values that turn up in the pairs.
    """
    claims = Claims(table, context)
    usual = claims.by_header(PARTICIPANTS).get("id", [])
    if "id" in context.mapping and (named := table.named(context.mapping["id"])):
        return [named]
    free = [
        x for x in claims.free if not usual_meaning(x.header) and x.name not in PARTICIPANTS.others
    ]
    named_ends = [table.named(context.mapping[end]) for end in "ab" if end in context.mapping]
    free += [x for x in named_ends if x and x.header]
    headed = (
        usual,
        [x for x in free if known.end_headed(x.header) is not None],
        [x for x in free if role_of(x.header) or x.name in ("email", "emailaddress")],
    )
    for rivals in (*headed, [x for x in free if x.is_key and x.share_in(known.ids) >= 0.5]):
        counts = {column: len(column.ids & known.ids) for column in rivals}
        if most := max(counts.values(), default=0):
            return [column for column in rivals if counts[column] == most]
    return next(filter(None, headed), [])


def claim_people(
    table: TableProfile, known: Known, context: Context, ids: ColumnProfile | None = None
) -> Claims:
    """The table's columns that are ours. `ids` is its column of ids, if that is known already."""
    claims = Claims(table, context)
    claims.take("id", [ids] if ids else id_columns(table, known, context))
    # A header that the pairs name is a participant, in a table that has no header.
    is_usual = ids or PARTICIPANTS.is_header(table.header, context.mapping)
    if "id" not in claims or (not is_usual and id_key(claims["id"].header) in known.ids):
        line, fault = why_no_header(header_rows(table.grid), PARTICIPANTS)
        raise NoHeader(table.grid.location(line) + ": " + fault + or_a_programme(table.grid))
    for meaning, rivals in claims.by_header(PARTICIPANTS).items():
        if meaning != "id":
            claims.take(meaning, rivals)
    _claim_slots(claims)
    _claim_periods(claims)
    for meaning in (
        ("status",) if known.is_directed else ("capacity", "minimum", "within", "status")
    ):
        claims.take_fitting(meaning)
    return claims


def _claim_slots(claims: Claims) -> None:
    """Under the header `Slots`, numbers count places, and anything else says who is free when."""
    for meaning in "slots", "at_once":
        headed = [x for x in claims.free if x.name == plain(meaning)]
        if meaning in claims.context.mapping:
            claims.take_fitting(meaning)
        elif meaning == "slots":
            claims.take(meaning, [x for x in headed if _holds_slots(x, claims.context)])
        else:
            claims.take(meaning, headed)


def _claim_periods(claims: Claims) -> None:
    """Under a header such as `Arrives`, small whole numbers are periods. Dates are left alone."""
    for meaning, synonym in PERIOD_SYNONYMS.items():
        if meaning in claims.context.mapping:
            claims.take_fitting(meaning)
        else:
            headed = (x for x in claims.free if x.name in (meaning, synonym))
            claims.take(meaning, [x for x in headed if all(map(_PERIOD.fullmatch, x.sample))])


def _holds_slots(column: ColumnProfile, context: Context) -> bool:
    cells = column.sample
    if any(names_a_time(cell) or re.search("[,;|]", cell) for cell in cells):
        return True
    return not any(_COUNT.match(x) or UNLIMITED.fullmatch(x) or context.has_value(x) for x in cells)


def stated_people(
    claims: Claims, block: People, known: Known, sides: Sequence[str] | None
) -> People:
    context = claims.context
    columns: dict[str, Columns] = {}
    for meaning, column in claims.taken.items():
        is_count = meaning in (*_COUNTS, "at_once")
        columns[meaning] = meanings.counts_in(column, context) if is_count else column.source
    statuses, unclear = status_columns(claims)
    for column in unclear:
        fault = f"the column {column.label} may say who does not take part. "
        way_out = "Write yes or no in each of its rows, or add " + ignoring(column)
        context.doubt(claims.table.at_header(fault + way_out))
    if statuses:
        columns["status"] = [*statuses] if len(statuses) > 1 else statuses[0]
    end, side = known.end_headed(claims["id"].header), block.side
    if sides and end is not None and role_of(claims["id"].header) and "side" not in claims:
        side = side or sides[end]
    if sides and "side" in claims:
        ends = {word: known.end_headed(word.removesuffix("s")) for word in claims["side"].sample}
        named = {word: sides[end] for word, end in ends.items() if end is not None}
        columns["side"] = meanings.stated(claims["side"], named)
    return block.model_copy(update=claims.table.place | {"columns": columns, "side": side})


def check_unread(tables: Sequence[Claims], known: Known) -> None:
    """Doubt or mention the columns that are left, if they look like one of ours."""
    has = {meaning for claims in tables for meaning in claims.taken}
    strangers = {name for claims in tables for name in claims["id"].ids} - known.ids
    for claims in tables:
        _check_minimum(claims)
        for column in claims.free:
            if known.is_directed and usual_meaning(column.header) in ("minimum", "within"):
                warn(
                    claims.table.at_header(f"the column {column.label} is not used for an exchange")
                )
            elif meaning := _likely_meaning(column, has, strangers):
                _doubt_unread(claims, column, meaning)
            elif SOUNDS_LIKE_A_RULE.search(column.name):
                _check_rule(claims, column, known)
            elif column.is_numeric and not usual_meaning(column.header):
                _mention_numbers(
                    claims, column, has | ({"capacity"} if known.is_directed else set())
                )


def status_columns(claims: Claims) -> tuple[list[Column], list[ColumnProfile]]:
    """The statuses, with yes/no columns such as `Active`, and the columns that are unclear."""
    context, found, unclear = claims.context, [], []
    named = [claims["status"]] if "status" in claims else []
    for column in [*named, *claims.free]:
        word = re.sub("^(?:is|has)", "", column.name)
        means_gone, means_here = WITHDRAWN.fullmatch(word), _ACTIVE.fullmatch(word)
        flags = {FLAG_WORDS.get(cell.casefold()) for cell in column.sample}
        if flags - {None} and (means_gone or (means_here and not column.separator)):
            found.append(meanings.withdrawals_in(column, context, gone_if=bool(means_gone)))
            claims.take(f"status {column.position}", [column])
            is_clear = means_gone or False in flags or not column.has_gaps
        elif column in named:
            found.append(meanings.statuses_in(column, context))
            continue
        else:
            is_clear = not means_gone or word == "left"
        if not is_clear:
            unclear.append(column)
    return found, unclear


def _check_minimum(claims: Claims) -> None:
    """`Min` may be minutes, if it is above the capacity wherever it is given."""
    if (
        "minimum" not in claims
        or claims["minimum"].name != "min"
        or "minimum" in claims.context.mapping
    ):
        return
    column = claims["minimum"]
    capacities = claims["capacity"].cells if "capacity" in claims else ["1"] * len(claims.table)
    given = [
        (x, most or "1") for x, most in zip(column.cells, capacities, strict=True) if x.strip("0")
    ]
    if given and all(
        x.isdecimal() and most.isdecimal() and float(x) > float(most) for x, most in given
    ):
        claims.context.doubt(
            claims.table.at_cell(column, given[0][0], f"as a minimum, {quoted(given[0][0])} is ")
            + "above the capacity. If it is one, raise that, and otherwise add "
            + ignoring(column)
        )


def _likely_meaning(column: ColumnProfile, has: set[str], strangers: set[str]) -> str | None:
    """For a header that nearly spells one of ours, and for cells that name rows in no pair."""
    missing = [meaning for meaning in _COUNTS if meaning not in has]
    if column.is_numeric and (near := get_close_matches(column.name, missing, cutoff=0.8)):
        return near[0]
    if column.is_numeric and "capacity" in missing and "capacity" in column.name:
        return "capacity"
    names_groups = column.ids <= strangers and not (column.is_numeric or column.is_key)
    return "within" if "within" not in has and names_groups else None


def _doubt_unread(claims: Claims, column: ColumnProfile, meaning: str) -> None:
    what = "names the row whose capacity they share" if meaning == "within" else f"is the {meaning}"
    claims.context.doubt(
        claims.table.at_header(f"if the column {column.label} {what}, add ")
        + Setting("columns", {meaning: column.header})
        + ", and otherwise "
        + ignoring(column)
    )


def _check_rule(claims: Claims, column: ColumnProfile, known: Known) -> None:
    """A column such as `Avoid` is a doubt if it names participants."""
    items = {item.strip() for cell in column.sample for item in re.split("[;,|]", cell)}
    message = (
        claims.table.at_header(f"the column {column.label} is not used. ")
        + "Give pairs that are never matched in a table for "
        + Setting("never")
    )
    if named := sorted(item for item in items if id_key(item) in known.ids):
        such = f", such as those with {listing(list(map(quoted, named)), most=2)}. Then add "
        claims.context.doubt(message + such + ignoring(column))
    else:
        warn(message)


def _mention_numbers(claims: Claims, column: ColumnProfile, has: set[str]) -> None:
    """Participants have many numbers that are none of ours, such as ages, so this is no doubt."""
    are_counts = column.is_whole and all(len(x.removesuffix(".0")) <= 3 for x in column.sample)
    for meaning, fits, consequence in (
        (
            "presence",
            column.holds_chances and "pra" not in column.name,
            "counts as sure to be present",
        ),
        ("capacity", are_counts, "may have one partner"),
    ):
        if fits and meaning not in has:
            warn(
                f"{claims.table.grid.name}: the column {column.label} is not used, and everyone "
                f"{consequence}. If it is the {meaning}, say so with "
                + Setting("columns", {meaning: column.header})
            )
