"""Who is meant in each row: the tables with their ids spelt alike, and their common roster."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from probematch._io.options import ReaderOptions
from probematch._io.reader.aliases import Aliases
from probematch._io.reader.cells import ListCell, items_of
from probematch._io.reader.listing import Listing
from probematch._io.reader.roster import Roster, Sides
from probematch._io.reader.rows import Rows
from probematch._io.reader.spelling import Spellings, respelt
from probematch._io.tables.cells import as_id, read_ids
from probematch._io.tables.table import quoted
from probematch._io.words import NO_RECIPIENT, plain
from probematch._model.arrays import Ints
from probematch._model.participants import GROUP
from probematch._model.vocabulary import NO_SIDE


@dataclass(frozen=True)
class PeopleTable:
    """One file of a `[[people]]` or `[[groups]]` block.

    Attributes:
        block: The number of its block. The files of one block are exports of one form.
        side: The side that the block names, or NO_SIDE.
        is_listed: Whether the user lists people in it. A format's own data and constants do not.
    """

    rows: Rows
    block: int
    side: int = NO_SIDE
    overrides: bool = False
    holds_groups: bool = False
    is_listed: bool = True


def spelt_people(table: PeopleTable, spellings: Spellings, aliases: Aliases) -> PeopleTable:
    rows = table.rows
    ids = read_ids(rows.table, "id")
    if table.is_listed and not table.holds_groups:
        ids = respelt(ids, aliases.meant_by(ids.distinct, rows.table.name))
    renamed = spellings.add(rows.table.name, [ids.distinct], is_exact=not table.is_listed)
    return replace(table, rows=rows.with_cells("id", respelt(ids, renamed)))


def spelt_own_recipients(table: PeopleTable, spellings: Spellings) -> tuple[PeopleTable, set[str]]:
    """The table with its donors' own recipients spelt as elsewhere, and those recipients."""
    if "donor_of" not in (rows := table.rows):
        return table, set()
    own = {as_id(item) for cell in rows["donor_of"].distinct for item in items_of(cell)} - {""}
    renamed = spellings.add(rows.table.name, [own], is_exact=not table.is_listed)

    def spelt(cell: str) -> str:
        return ListCell.of(renamed.get(as_id(x), as_id(x)) for x in items_of(cell) if x)

    rows = rows.with_cells("donor_of", rows["donor_of"].map(spelt))
    return replace(table, rows=rows), {renamed.get(name, name) for name in own}


def spelt_listing(
    listing: Listing,
    spellings: Spellings,
    aliases: Aliases,
    *,
    has_two_sides: bool,
    allows_lone_ends: bool,
) -> Listing:
    """The listing with its ids checked, and spelt as earlier tables spell them."""
    may_be_empty = {"a": allows_lone_ends, "b": allows_lone_ends or "donor_of" in listing.rows}

    def checked(rows: Rows, names: Sequence[str]) -> Rows:
        for name in filter(rows.__contains__, names):
            ids = read_ids(rows.table, name, gaps=may_be_empty.get(name, True))
            rows = rows.with_cells(name, ids)
        return rows

    ends, author = ("a", "b", "donor_of"), [listing.author] if listing.author else []
    declared_a, declared_b = (list(map(as_id, ids)) for ids in listing.declared)
    listing = replace(
        listing,
        answers=None if listing.answers is None else checked(listing.answers, author),
        rows=checked(listing.rows, ends),
        declared=(declared_a, declared_b),
    )
    if not listing.is_format:
        listing = aliases.resolved_in(listing)
    a, b = listing.under("a"), listing.under("b")
    sides = (a, b) if has_two_sides else ([*a, *b],)
    return listing.respelt(
        spellings.add(listing.rows.table.name, *sides, is_exact=listing.is_format)
    )


def stated_sides(table: PeopleTable, names: Sequence[str], *, is_strict: bool) -> Sides:
    """Each row's side by its block or its column `side`. `names` are the two sides' names."""
    rows = table.rows
    if "side" not in rows:
        return np.full(len(rows), table.side, np.int8)
    words = {plain(name) + s: side for side, name in enumerate(names) for s in ("", "s")}
    words = {"a": 0, "b": 1, "": table.side} | words
    if "recipient" in words:
        words["patient"] = words["recipient"]
    unknown = rows["side"].where(lambda cell: plain(cell) not in words)
    if is_strict and unknown.any():
        row = int(unknown.argmax())
        raise rows.table.error(
            row,
            f"the side {quoted(rows['side'][row])} is unknown. Write {' or '.join(names)}, or "
            + rows.way_to_map("side", rows["side"][row], names[0]),
            "side",
        )
    sides = rows["side"].converted(lambda cell: words.get(plain(cell), table.side), np.int8)
    if table.side != NO_SIDE and (sides != table.side).any():
        message = "this row is on another side than its block states. Take the block's `side` away"
        raise rows.table.error(int((sides != table.side).argmax()), message, "side")
    return sides


def id_sets(
    table: PeopleTable, stated: Sides, known: Sequence[set[str]], names: Sequence[str]
) -> Sides:
    """The set of ids, side a's or side b's, that each row's belongs to.

    A row of no stated side goes where its id is known. A group goes where its id is free.
    """
    rows = table.rows
    on_a, on_b = (rows["id"].where(ids.__contains__) for ids in known)
    if (is_unclear := on_a & on_b & (stated == NO_SIDE)).any():
        row = int(is_unclear.argmax())
        raise rows.table.error(
            row,
            f"{quoted(rows['id'][row])} is on both sides. Write {' or '.join(names)} in a column "
            "named side",
        )
    if table.holds_groups:
        return on_a.astype(np.int8)
    if list(names) == ["donor", "recipient"]:  # someone in no arc is a recipient
        gives = rows[GROUP].where(lambda x: plain(x) in NO_RECIPIENT) if GROUP in rows else False
        on_b |= ~on_a & ~np.asarray(gives)
    return np.where(stated == NO_SIDE, on_b, stated).astype(np.int8)


@dataclass(frozen=True)
class Identities:
    """The tables of a job with their ids spelt alike, and the number of each row's participant."""

    roster: Roster
    spellings: Spellings
    listings: Sequence[Listing]
    people: Sequence[PeopleTable]
    who: Sequence[Ints]  # for each table of people, by row
    stated_side: Sequence[Sides]  # likewise
    aliases: Aliases = field(default_factory=Aliases)

    @classmethod
    def of(
        cls,
        people: Sequence[PeopleTable],
        listings: Sequence[Listing],
        sides: Sequence[str] | None,
        options: ReaderOptions,
        *,
        is_closed: bool,
    ) -> Self:
        """If `is_closed`, a side that has a table of people has no other participants."""
        spellings, two = Spellings(options.ids), sides is not None
        named = ((x.rows, x.side) for x in people if not x.holds_groups and options.ids != "exact")
        aliases = Aliases.of(named)
        people = [spelt_people(table, spellings, aliases) for table in people]
        listings = [
            spelt_listing(
                x, spellings, aliases, has_two_sides=two, allows_lone_ends=options.has_arrivals
            )
            for x in listings
        ]
        names = sides or ("a", "b")
        is_strict = (options.sides == "two" and not options.has_arrivals) or list(names) == [
            "donor",
            "recipient",
        ]
        stated = [stated_sides(x, names, is_strict=is_strict or x.rows.is_stated) for x in people]
        under = [
            set[str]().union(*(ids for x in listings for ids in x.under(end))) - {""}
            for end in "ab"
        ]
        listed: list[set[str]] = [set(), set()]
        for number, table in enumerate(people):
            people[number], own_recipients = spelt_own_recipients(table, spellings)
            under[1] |= own_recipients
        for table, own in zip(people, stated, strict=True):
            _add_by_side(listed, table.rows, own)
        known = [under[side] | listed[side] for side in (0, 1)]
        sets = [
            id_sets(table, own, known, names) if two else np.zeros_like(own)
            for table, own in zip(people, stated, strict=True)
        ]
        for table, own in zip(people, sets, strict=True):
            _add_by_side(listed, table.rows, own)
        if is_closed:
            allowed = listed if two else [listed[0] | listed[1]] * 2
            # A table of corrections need not list everyone, so by itself it closes no side.
            rosters = [own for x, own in zip(people, sets, strict=True) if not x.overrides]
            for side in 0, 1:
                if any((own == side).any() if two else len(own) for own in rosters):
                    under[side] &= allowed[side]
        roster = Roster.of(under, listed, has_two_sides=two)
        who = [
            np.where(own, roster.numbers(table.rows["id"], 1), roster.numbers(table.rows["id"], 0))
            for table, own in zip(people, sets, strict=True)
        ]
        return cls(roster, spellings, listings, people, who, stated, aliases)


def _add_by_side(ids: Sequence[set[str]], rows: Rows, sides: Sides) -> None:
    for side, own in enumerate(ids):
        own.update(rows["id"].take(sides == side).distinct)
