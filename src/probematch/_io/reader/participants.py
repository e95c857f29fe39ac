"""A pool's participants from the roster and their merged columns, and the checks on who is who."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from probematch._io.reader.identities import Identities
from probematch._io.reader.people import People
from probematch._io.reader.roster import Roster, Sides, like_the_others, shape_of
from probematch._io.reader.rows import Rows
from probematch._io.reader.spelling import ids_among, near_miss, slip_error
from probematch._io.tables.table import quoted
from probematch._io.words import plain
from probematch._model.arrays import Mask, Vertices, frozen
from probematch._model.attributes import Attribute
from probematch._model.errors import InputError, listing, warn
from probematch._model.laminar import NO_GROUP, LaminarFamily, on_cycles
from probematch._model.messages import MessageLike, Setting
from probematch._model.participants import NO_BUDGET, NO_LIMIT, CapacitatedParticipants
from probematch._model.vocabulary import NO_SIDE


def common_fields(roster: Roster, people: People, sides: Sequence[str] | None) -> dict[str, Any]:
    """The fields that the participants of every kind of pool have."""
    return {
        "ids": roster.ids,
        "presence": frozen(people.presence),
        "budget": frozen(people.budget),
        "details": people.details(),
        "attributes": people.attributes(),
        "has_two_sides": sides is not None,
        "side_names": tuple(sides or "ab"),
    }


def capacitated(
    roster: Roster, people: People, sides: Sequence[str] | None, mode: str | None
) -> CapacitatedParticipants:
    """The participants of a pool of pairs. A group has no limit unless it states one."""
    laminar = LaminarFamily(frozen(_within(roster, people, mode)))
    capacity = people.counts("capacity", -1)
    if (is_budgeted := laminar.is_group & (people.budget != NO_BUDGET)).any():
        message = "a group's budget is not used. Give its members their own"
        people.stack.warn(people.rows_of(is_budgeted), message)
    # A group that nobody is within is in no pair, and must not be offered one.
    usual = np.where(laminar.is_group, NO_LIMIT, np.where(people.is_declared_group, 0, 1))
    return CapacitatedParticipants(
        **common_fields(roster, people, sides),
        on_side_b=roster.on_side_b if roster.shares_ids else None,
        capacity=frozen(np.where((capacity >= 0) & (usual > 0), capacity, usual)),
        minimum=frozen(people.counts("minimum", 0)),
        laminar=laminar,
    )


def sides_of(known: Identities, people: People, laminar: LaminarFamily) -> Sides | None:
    """Each participant's side, or None if someone stands at both ends of pairs.

    Someone in no pair is on the side that their table states, or that others like them are on.
    """
    roster = known.roster
    if (side := roster.sides_in_pairs()) is None:
        return None
    for who, stated in zip(known.who, known.stated_side, strict=True):
        side[who] = np.where(side[who] == NO_SIDE, stated, side[who])
    is_no_member = laminar.is_group | people.is_declared_group
    if ((side == NO_SIDE) & ~is_no_member).any():
        table = np.full(len(roster), None)
        for number, who in enumerate(known.who):
            table[who] = number
        groups = (None if group == NO_GROUP else group for group in laminar.within.tolist())
        side = like_the_others(side, groups, map(shape_of, roster.ids), table.tolist())
    side[is_no_member] = NO_SIDE
    return side


def check_rows(
    roster: Roster, people: People, expected: Mask, is_paired: Mask, mode: str | None
) -> None:
    """Compare the tables of people with those of pairs, since a slip in an id parts the two.

    Those who are `expected` to have a row and lack one get the defaults. `is_paired` marks those
    whom something else than their own row names.
    """
    if not people.has_row.any():
        return
    stack, ids = people.stack, np.array(roster.ids, object)
    is_stranger, lacks_row = people.has_row & ~is_paired, expected & ~people.has_row
    if mode != "exact":
        has_withdrawn = is_stranger & (people.presence == 0)
        for typed, meant in (is_stranger, lacks_row), (has_withdrawn, is_paired):
            if slip := near_miss(ids[typed], ids[meant].tolist()):
                rows = people.rows_of(typed & (ids == slip[0]))
                if slip[0] == slip[1]:
                    fault = f"{quoted(slip[0])} is on one side here, but on the other in the pairs"
                    raise stack.error(rows, f"{fault}. Swap the pairs' ends, or correct the side")
                raise slip_error(stack.location(rows, "id"), *slip)
    name = " and ".join(dict.fromkeys(x.rows.table.name for x in people.tables if x.is_listed))
    # A table that lists only those who have left is not meant to list everyone.
    if lacks_row.any() and (people.presence[people.has_row] != 0).any():
        warn(f"{name}: there is no row for {_names(ids[lacks_row])}, who get the defaults")
    # A programme file that lists a side means those who are in no pair too.
    if is_stranger.any() and not all(table.rows.is_stated for table in people.tables):
        verb = "is" if is_stranger.sum() == 1 else "are"
        warn(
            f"{name}: {_names(ids[is_stranger])} {verb} in no pair. If that is a surprise, check "
            "the spelling"
        )


def warn_of_empty_capacities(people: People, side: Sides | None, is_group: Mask) -> None:
    """Under a header such as Max, an empty cell among filled ones may be meant as no limit."""
    if "capacity" not in people or plain(people.stack.title("capacity")) == "capacity":
        return
    stated, own = people.counts("capacity", -1), np.zeros(people.count) if side is None else side
    has_column = people.stack.repeat(["capacity" in rows for rows in people.stack.parts])
    is_doubtful = (stated < 0) & ~is_group & np.isin(own, own[(stated > 1) & ~is_group])
    if len(rows := np.flatnonzero(is_doubtful[people.who] & has_column)):
        people.stack.warn(
            rows,
            f"{quoted(people.stack.title('capacity'))} is empty, which counts as 1. For no limit, "
            "write unlimited",
        )


def _names(ids: Iterable[str]) -> str:
    return listing(list(map(quoted, ids)))


def _within(roster: Roster, people: People, mode: str | None) -> Vertices:
    within = np.full(len(roster), NO_GROUP, np.int32)
    if "within" not in people:
        return within
    stack, is_paired = people.stack, roster.is_paired
    # Of two with one id, the group is the one that is in no pair.
    listed = sorted(
        people.who.tolist(), key=lambda who: (people.is_declared_group[who], not is_paired[who])
    )
    number = {roster.ids[who]: who for who in listed}
    groups = []
    for rows in stack.parts:
        if "within" not in rows:
            groups.append(np.full(len(rows), NO_GROUP))
            continue
        names = ids_among(rows.table, "within", number, mode, gaps=True)
        groups.append(names.converted(lambda name: number.get(name, NO_GROUP), np.int64))
        if len(unknown := np.flatnonzero(names.filled() & (groups[-1] == NO_GROUP))):
            raise _no_such_group(rows, int(unknown[0]))
    group = np.concatenate(groups)
    if len(wrong := np.flatnonzero(np.hstack([is_paired, False])[group])):
        raise stack.error(
            wrong[0],
            f"{quoted(roster.ids[group[wrong[0]]])} is in a pair, so others cannot be within it. "
            "Give the shared limit a row and an id of its own",
        )
    merged = people.merged("within", Attribute("number", group, group != NO_GROUP))
    within[merged.known] = merged.values[merged.known]
    if len(circle := on_cycles(within)):
        rows_of_circle = np.flatnonzero(np.isin(people.who, circle))
        name = quoted(roster.ids[people.who[rows_of_circle[0]]])
        raise stack.error(
            rows_of_circle,
            f"{name} is within itself, directly or through others. Correct the column within",
        )
    return within


def _no_such_group(rows: Rows, row: int) -> InputError:
    header = rows.table.title("within")
    message: MessageLike = (
        f"{quoted(rows['within'][row])} under {quoted(header)} is the id of no row. Add a row for "
        "it with the capacity that its members share, or correct it"
    )
    if not rows.is_stated:
        message += ". If the column is about something else, add " + Setting("ignore", header)
    return rows.table.error(row, message, "within")
