"""Reading the timetable: who is free when, and in which slot the worksheet has each test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from probematch._io import description
from probematch._io.reader.cells import items_of
from probematch._io.reader.people import People
from probematch._io.reader.rows import Rows
from probematch._io.reader.stack import Stack
from probematch._io.tables.cells import from_text_cell
from probematch._io.tables.table import Table, quoted
from probematch._io.words import plain
from probematch._model.arrays import Ints, Mask, frozen
from probematch._model.errors import InputError, counted, message_of
from probematch._model.pool import AnyPool, PairPool, Pool, Status
from probematch._model.slot_labels import EVERY, spelt_out, stray_label
from probematch._model.timetable import NO_SLOT, Slots, Timetable

_MOST_WARNINGS = 5  # of one kind


def with_timetable(
    pool: AnyPool, people: People, stated: description.Slots | None, name: str
) -> AnyPool:
    """The pool with the slots that its participants' tables and the block `[slots]` give."""
    lists = _lists(pool, people)
    block = stated or description.Slots()
    listed = dict.fromkeys(label for labels in lists for label in spelt_out(labels or (), ()))
    if not block.starts and (stray := stray_label(listed)):
        label, cause = stray
        rows, row = _place_of(people, label)
        raise rows.table.error(
            row,
            f"the slot {quoted(label)} {cause}. Write it as the others are written, with "
            "semicolons between slots, or say what it stands for under `values`, in a programme's "
            f'column slots: labels, "{EVERY}" for every slot, or "" for none',
            "slots",
        )
    try:
        slots = Slots.of([x for x in lists if x], block.starts, block.minutes, block.timezone)
    except InputError as error:
        raise InputError(f"{name}, slots: " + message_of(error)) from None
    if not slots:
        if stated is not None:
            raise InputError(
                f"{name}: [slots] names no slot. List them under [slots.starts], or give the "
                "participants a column slots"
            )
        for rows in people.stack.having("at_once")[:1]:
            people.stack.warn(
                np.flatnonzero(people.texts("at_once").known)[:1],
                f"{quoted(rows.table.title('at_once'))} is not used, since nobody has slots",
            )
        return pool
    for label in listed:
        if slots.find(label) == NO_SLOT:
            rows, row = _place_of(people, label)
            raise rows.table.error(row, slots.why_unknown(label), "slots")
    at_once = people.counts("at_once", 1)
    is_stated = np.array([x is not None for x in lists]) | (at_once != 1)
    if isinstance(pool, PairPool) and (is_unused := pool.people.laminar.is_group & is_stated).any():
        message = "a group's slots and at_once are not used. Give its members their own"
        people.stack.warn(people.rows_of(is_unused), message)
    timetable = Timetable.of(slots, lists, at_once)
    no_slots = frozen(np.full(len(pool.a), NO_SLOT))
    return replace(pool.with_people(timetable=timetable), slot=no_slots)


def _place_of(people: People, label: str) -> tuple[Rows, int]:
    """The first row that lists a label."""
    return next(
        (rows, row)
        for rows in people.stack.having("slots")
        for row, cell in enumerate(rows["slots"])
        if label in map(from_text_cell, items_of(cell))
    )


def _lists(pool: Pool, people: People) -> list[Sequence[str] | None]:
    """Each participant's labels. Those whom nobody has asked get None, and are free in all slots.

    An empty cell means no slot, unless all the cells of that side are empty.
    """
    if "slots" not in people:
        return [None] * people.count
    column = people.merged("slots", people.stack.column("slots"))
    has_column = people.stack.repeat(["slots" in rows for rows in people.stack.parts])
    is_asked = np.bincount(people.who[has_column.astype(np.bool_)], minlength=people.count) > 0
    first, second = pool.people.may_be_on_sides(pool.a, pool.b)
    answers = [side for side in (first & ~second, second & ~first) if column.known[side].any()]
    is_asked &= column.known | np.logical_or.reduce([first & second, *answers])
    return [x or () if asked else None for x, asked in zip(column.tolist(), is_asked, strict=True)]


def require_slot_columns(pool: Pool, worksheets: Sequence[Rows]) -> None:
    """Refuse a block of results that leaves its slots unread, since those would be booked twice."""
    for rows in worksheets if pool.timetable is not None else ():
        unread = [header for header in rows.read.unused if plain(header) == "slot"]
        if unread and rows.is_stated and "slot" not in rows and "a" in rows:
            raise rows.table.header_error(
                f'its block does not name the column of slots. Add `slot = "{unread[0]}"` to it'
            )


def read_slots(table: Table, slots: Slots) -> Ints:
    """Each row's slot, or NO_SLOT if its cell is empty or names none."""
    cells = table.or_blank("slot")
    return cells.converted(lambda cell: slots.find(from_text_cell(cell)), np.int64)


def with_booked_slots(pool: AnyPool, tables: Sequence[Table], pair: Ints) -> AnyPool:
    """The pool with the slots of these tables of results. `pair` is that of each of their rows."""
    if pool.timetable is None:
        return pool
    timetable = _with_typed_labels(pool.timetable, tables)
    stack = Stack([Rows(table=table) for table in tables])
    found = np.concatenate([read_slots(table, timetable.slots) for table in tables])
    slot = np.full(len(pool.a), NO_SLOT)
    np.maximum.at(slot, pair, found)
    if (differs := (found != NO_SLOT) & (found != slot[pair])).any():
        raise stack.error(
            np.flatnonzero((pair == pair[differs.argmax()]) & (found != NO_SLOT)),
            "one pair is booked in two slots. Keep the slot that is right",
        )
    pool = replace(pool.with_people(timetable=timetable), slot=frozen(slot))
    is_open = (found != NO_SLOT) & (pool.status[pair] == Status.PENDING)
    _warn_of_clashes(pool, timetable, stack, pair, found, is_open)
    return pool


def _with_typed_labels(timetable: Timetable, tables: Sequence[Table]) -> Timetable:
    """Two people may agree on a time that was not on offer, unless each slot needs a start."""
    further = []
    for table in tables:
        cells = table.or_blank("slot")
        for cell in cells.distinct:
            if cell and timetable.slots.find(label := from_text_cell(cell)) == NO_SLOT:
                if timetable.slots.starts is not None:
                    raise table.error(cells.index(cell), timetable.slots.why_unknown(label), "slot")
                further.append(label)
    return timetable.with_labels(further) if further else timetable


def _warn_of_clashes(
    pool: Pool, timetable: Timetable, stack: Stack, pair: Ints, slot: Ints, is_open: Mask
) -> None:
    """Name the rows of tests still to come that a participant has no room for, or no time."""
    load = timetable.load(pool.a, pool.b, pool.booked_slot)
    ends = np.stack([pool.a[pair], pool.b[pair]])
    is_awaited = np.zeros(load.shape, np.bool_)
    is_awaited[ends[:, is_open], slot[is_open]] = True
    is_clash = load > timetable.at_once[:, None]
    for is_wrong in is_clash, ~timetable.available & ~is_clash:
        cases = np.argwhere(is_wrong & is_awaited & pool.people.have_not_withdrawn[:, None])
        for number, (who, when) in enumerate(cases[:_MOST_WARNINGS].tolist(), 1):
            name, label = quoted(pool.people.label(who)), quoted(timetable.slots.labels[when])
            message = f"{name} did not give {label} as a free slot. It is kept, so check it"
            if is_clash[who, when]:
                tests = counted(load[who, when], pool.vocabulary.test, pool.vocabulary.tests)
                message = (
                    f"a clash: {name} has {tests} in the slot {label}, and can have "
                    f"{timetable.at_once[who]} at once. Move one to another slot"
                )
            if number == _MOST_WARNINGS < len(cases):
                message += f". There are {len(cases) - number:,} more such cases"
            stack.warn(np.flatnonzero((ends == who).any(axis=0) & (slot == when)), message)
