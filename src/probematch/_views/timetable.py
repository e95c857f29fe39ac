"""A plan's slots: what they cost, whom they leave out, and the timetable by person and by slot."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from probematch._api.plan import Plan, without_common_slot
from probematch._model.arrays import Ints, Mask
from probematch._model.messages import Message, Setting
from probematch._model.pool import Pool, Status
from probematch._model.result import call_of
from probematch._model.timetable import NO_SLOT, Slots, Timetable
from probematch._model.vocabulary import Noun
from probematch._views.blocks import MOST_ROWS, Block, Section, TableBlock, sentences
from probematch._views.formatting import capitalised, printable
from probematch._views.people import ParticipantLabels
from probematch._views.plan_forecast import amount

_MOST_COLUMNS = 6  # of slots, which fit across a page
_MOST_TESTS = 4 * MOST_ROWS  # on a page
_NOT_FREE = "\u2013"


def slot_fields(plan: Plan) -> dict[str, Any]:
    """The keys that a plan's JSON has if there are slots."""
    if plan.slots_cost is None:
        return {}
    return {
        "slots": [{"a": a, "b": b, "slot": label} for (a, b), label in plan.slots.items()],
        "slots_cost": plan.slots_cost,
        "without_common_slot": plan.without_common_slot,
    }


def slots_in_words(plan: Plan) -> list[str | Message]:
    """What the slots cost, who shares none with a candidate, and whether some may be over."""
    pool, cost = plan.pool, plan.slots_cost
    if cost is None:
        return []
    price = "nothing in this forecast"
    if cost.mean > 2 * cost.standard_error:
        share = cost.mean / (abs(plan.expected.mean) + cost.mean)
        price = f"about {amount(pool, cost)}, or {share:.1%}"
    elif cost.mean > 0:
        price = "too little to measure"
    price = f"Having to fit the slots costs {price}."
    each = f"Each {pool.vocabulary.test} has a slot in which both are free." if plan.tests else ""
    people = ParticipantLabels.of(pool)
    apart = [
        f"No common slot with any partner who is left, for {noun.count(len(who))}: "
        f"{people.in_prose(who)}."
        for noun, who in people.by_role(without_common_slot(pool))
    ]
    return [line for line in (sentences(each, price), *apart, _may_be_over(plan)) if line]


def _may_be_over(plan: Plan) -> str | Message:
    pool, timetable = plan.pool, plan.pool.timetable
    if timetable is None or pool.slot is None or call_of(plan).options.get("from_slot"):
        return ""
    last = int(pool.slot[pool.status >= Status.PASSED].max(initial=NO_SLOT))
    if not (pool.slot[plan.positions] <= last).any():
        return ""
    return (
        f"Some new {pool.vocabulary.tests} are in slots that may be over, since the slot "
        f"{printable(timetable.slots.labels[last])} has results already. If they "
        "are over, delete the new rows and plan again with " + Setting("from_slot", "SLOT") + "."
    )


def timetable_sections(pool: Pool) -> list[Section]:
    """The timetable of all rounds, as grids by person for each side, and by slot."""
    timetable = pool.timetable
    if timetable is None or pool.slot is None:
        return []
    tests = np.flatnonzero(pool.slot != NO_SLOT)
    if len(tests) > _MOST_TESTS:
        count = f"{len(tests):,} {pool.vocabulary.tests}"
        note = f"With {count} it is too long for a page. The worksheet has the slot of each."
        return [Section("Timetable", [note])]
    if not len(tests):
        return []
    people, slot = ParticipantLabels.of(pool), pool.slot[tests]
    names = _short_names(people, np.flatnonzero(pool.load(tests)))
    partners: dict[tuple[int, int], list[str]] = defaultdict(list)
    rows = (x[tests].tolist() for x in (pool.a, pool.b, pool.slot, _is_cancelled(pool)))
    for a, b, when, is_cancelled in zip(*rows, strict=True):
        for own, other in (a, b), (b, a):
            partners[own, when].append(names[other] + (" (cancelled)" if is_cancelled else ""))
    legend = sentences(
        _when(timetable.slots, pool), "A dash is a slot in which someone is not free."
    )
    sections, parts = [], list(_page_widths(timetable.slots, np.unique(slot)))
    for noun, who in people.by_role(np.array(sorted(names, key=lambda x: names[x].casefold()))):
        grids: list[Block] = [
            _grid(timetable, noun, {x: names[x] for x in who.tolist()}, part, partners)
            for part in parts
        ]
        sections.append(Section(f"Timetable, by {noun.one}", [legend, *grids]))
    by_slot: list[Block] = [_by_slot(pool, timetable.slots, part, names) for part in parts]
    return [*sections, Section("Timetable, by slot", by_slot)]


def _is_cancelled(pool: Pool) -> Mask:
    """The tests that are still pending, but that a withdrawal or a rule has called off."""
    is_pending: Mask = pool.status == Status.PENDING
    return is_pending & pool.called_off


def _short_names(people: ParticipantLabels, who: Ints) -> dict[int, str]:
    """Each one's name alone, if they have one that nobody else has, and otherwise their label."""
    own = [people.own_names[i] if people.own_names else "" for i in who.tolist()]
    uses = Counter(people.own_names)
    return {
        person: printable(name) if name and uses[name] == 1 and name in label else label
        for person, name, label in zip(who.tolist(), own, people.labels(who), strict=True)
    }


def _when(slots: Slots, pool: Pool) -> str:
    parts = []
    if slots.starts is not None:
        first, last = (f"{x.day} {x:%B %Y}" for x in (slots.starts[0], slots.starts[-1]))
        days = f"on {first}" if first == last else f"from {first} to {last}"
        zone = "" if slots.timezone is None else f", in the time zone {slots.timezone}"
        parts.append(f"The slots are {days}{zone}.")
    if slots.minutes is not None:
        parts.append(f"Each {pool.vocabulary.test} takes {slots.minutes} minutes.")
    return sentences(*parts)


def _page_widths(slots: Slots, used: Ints) -> Iterator[list[int]]:
    """The slots in runs that fit across a page. A day is split only if it is too long for one."""
    run: list[int] = []
    for day in np.split(used, np.flatnonzero(np.diff(slots.day[used])) + 1):
        for part in np.array_split(day, -(-len(day) // _MOST_COLUMNS)):
            if len(run) + len(part) > _MOST_COLUMNS:
                yield run
                run = []
            run += part.tolist()
    yield run


def _grid(
    timetable: Timetable,
    noun: Noun,
    names: dict[int, str],
    slots: list[int],
    partners: dict[tuple[int, int], list[str]],
) -> TableBlock:
    def cell(who: int, slot: int) -> str:
        empty = "" if timetable.available[who, slot] else _NOT_FREE
        return "\n".join(partners.get((who, slot), [empty]))

    busy = [who for who in names if any((who, slot) in partners for slot in slots)]
    # The space keeps this heading apart from any slot's label.
    columns = {f"{noun.one.capitalize()} ": [names[who] for who in busy]}
    for slot in slots:
        columns[printable(timetable.slots.labels[slot])] = [cell(who, slot) for who in busy]
    return TableBlock(columns, words=columns, is_grid=True)


def _by_slot(pool: Pool, slots: Slots, part: list[int], names: dict[int, str]) -> TableBlock:
    """A column for each slot, with a cell for each of its tests."""
    is_cancelled = _is_cancelled(pool)

    def cell(test: int) -> str:
        lines = [names[int(pool.a[test])], f"with {names[int(pool.b[test])]}"]
        if is_cancelled[test]:
            lines.append("(cancelled)")
        elif pool.status[test] != Status.UNTESTED:
            lines.append(f"(round {pool.round[test]})")
        return "\n".join(lines)

    cells = [sorted(map(cell, np.flatnonzero(pool.slot == slot).tolist())) for slot in part]
    rows = max(map(len, cells))
    columns = {f"{capitalised(pool.vocabulary.test)} ": [str(row + 1) for row in range(rows)]}
    for slot, tests in zip(part, cells, strict=True):
        columns[printable(slots.labels[slot])] = tests + [""] * (rows - len(tests))
    return TableBlock(columns, words=columns, is_grid=True)
