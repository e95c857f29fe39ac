"""From listings to rows between known participants. Superseded rows and strangers drop out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from probematch._io.reader.facts import Copies
from probematch._io.reader.identities import Identities
from probematch._io.reader.listing import Listing
from probematch._io.reader.marks import Marks, take_marks
from probematch._io.reader.roster import UNKNOWN, Roster
from probematch._io.reader.rows import Rows
from probematch._io.reader.spelling import ids_among, near_miss, refuse_slips, slip_error
from probematch._io.reader.stack import Stack
from probematch._io.reader.submissions import LATER_ROW_COUNTS, SUBMITTED, latest_rows
from probematch._io.tables.table import quoted
from probematch._model.arrays import Ints, Mask, repeats
from probematch._model.errors import listing as in_prose
from probematch._model.errors import warn
from probematch._model.messages import Variants


@dataclass(frozen=True)
class PairRows:
    """Rows of one file, each between two participants."""

    rows: Rows
    a: Ints
    b: Ints
    marks: Marks

    def take(self, rows: Mask) -> "PairRows":
        if rows.all():
            return self
        return PairRows(self.rows.take(rows), self.a[rows], self.b[rows], self.marks.take(rows))


def copies_of(blocks: Sequence[Sequence[PairRows]], repeated: Sequence[str | None]) -> Copies:
    """The rows of all blocks together."""
    parts = [part for block in blocks for part in block]
    stack, nobody = Stack([part.rows for part in parts]), np.empty(0, np.int64)
    return Copies(
        stack=stack,
        a=np.concatenate([nobody, *(part.a for part in parts)]),
        b=np.concatenate([nobody, *(part.b for part in parts)]),
        marks=Marks.joined([part.marks for part in parts]),
        block=stack.repeat([i for i, block in enumerate(blocks) for _ in block]).astype(np.int64),
        repeated=repeated,
    )


def listed_pairs(
    block: Sequence[Listing], known: Identities, mode: str | None, *, heeds_results: bool
) -> list[PairRows]:
    """The pairs that the files of one block list."""
    parts = []
    for listing, is_current in zip(block, _current_rows(block), strict=True):
        rows, marks = take_marks(listing.rows, heeds_results=heeds_results)
        a, b = _ends(listing, known.roster)
        is_pair = (a != UNKNOWN) & (b != UNKNOWN)
        if not is_pair.all():
            _check_strangers(rows, a, b, known.roster, mode)
        if (a == b)[is_pair].any() and not listing.is_matrix:
            message = "a participant is paired with themselves; ignored"
            rows.table.warn(np.flatnonzero(is_pair & (a == b)), message)
        counts = is_current & is_pair & (a != b)
        if listing.answer is not None and not listing.is_matrix:  # an item twice in one list
            items = np.column_stack([listing.answer, a, b])
            counts &= np.isin(np.arange(len(a)), np.unique(items, axis=0, return_index=True)[1])
        parts.append(PairRows(rows, a, b, marks).take(counts))
    return parts


def referred_pairs(
    listing: Listing, known: Identities, mode: str | None, *, is_exchange: bool
) -> PairRows:
    """The rows of a table that only refers to participants, as a list of rules does.

    A history names people who have left, so a row about strangers is dropped, unless it may be a
    slip or is a promise.
    """
    rows, marks = take_marks(known.aliases.resolved_in(listing).rows, heeds_results=False)
    roster = known.roster
    everyone = roster.index[0].keys() | roster.index[1]
    for end in "ab":
        rows = rows.with_cells(end, ids_among(rows.table, end, everyone, mode))
    a, b = roster.numbers(rows["a"], 0), roster.numbers(rows["b"], 1)
    other_a, other_b, fits_swapped = _swapped_ends(rows, roster)
    is_reversed = ((a == UNKNOWN) | (b == UNKNOWN)) & fits_swapped
    if is_reversed.any() and (is_exchange or roster.shares_ids):
        row = int(is_reversed.argmax())
        raise rows.table.error(
            row,
            f"{quoted(rows['a'][row])} and {quoted(rows['b'][row])} are the wrong way round. "
            + ("Write the donor first" if is_exchange else "Swap them"),
        )
    a, b = np.where(is_reversed, other_a, a), np.where(is_reversed, other_b, b)
    is_pair, has_rule = (a != UNKNOWN) & (b != UNKNOWN) & (a != b), marks.never | marks.must
    if mode != "exact":
        refuse_slips(rows.table.take(has_rule & ~is_pair), everyone)
    if len(broken := np.flatnonzero(marks.must & ~is_pair)):
        raise rows.table.error(
            broken,
            f"{quoted(rows['a'][broken[0]])} and {quoted(rows['b'][broken[0]])} must be matched, "
            "but are not two participants who could be a pair. Correct the ids",
        )
    if has_rule.any() and not is_pair.any():
        names = sorted({*rows["a"].distinct, *rows["b"].distinct} - everyone)
        nobody = f". Nobody is called {in_prose(list(map(quoted, names)), most=3)}" if names else ""
        warn(f"{rows.table.name}: no row is a pair of the pool, so it changes nothing{nobody}")
    is_listed = marks.is_listed & ~has_rule & rows.is_stated
    return PairRows(rows, a, b, replace(marks, is_listed=is_listed)).take(is_pair)


def _ends(listing: Listing, roster: Roster) -> tuple[Ints, Ints]:
    if (numbered := listing.numbered) is not None and not isinstance(roster.ids, tuple):
        offset = 0 if roster.on_side_b is None else len(numbered.under_a)
        return numbered.u.astype(np.int64), numbered.v.astype(np.int64) + offset
    return roster.numbers(listing.rows["a"], 0), roster.numbers(listing.rows["b"], 1)


def _swapped_ends(rows: Rows, roster: Roster) -> tuple[Ints, Ints, Mask]:
    """Each row's ends if it is read the other way round, and whether both are then known."""
    a, b = roster.numbers(rows["b"], 0), roster.numbers(rows["a"], 1)
    return a, b, (a != UNKNOWN) & (b != UNKNOWN)


def _check_strangers(rows: Rows, a: Ints, b: Ints, roster: Roster, mode: str | None) -> None:
    """Where the tables of people say who takes part, a table of pairs may name others."""
    if ((a == UNKNOWN) | (b == UNKNOWN)).all() and _swapped_ends(rows, roster)[2].any():
        columns = in_prose([quoted(rows.table.title(end)) for end in "ab"])
        raise rows.table.header_error(f"{columns} each hold the other side's ids. Swap the two")
    names: set[str] = set()
    for end, numbers, known in zip("ab", (a, b), roster.index, strict=True):
        own = set(rows[end].take(numbers == UNKNOWN).distinct) - {""}
        if mode != "exact" and (slip := near_miss(own, known)):
            raise slip_error(rows.table.location(rows[end].index(slip[0]), end), *slip)
        names |= own
    if names:
        strangers = in_prose(list(map(quoted, sorted(names))))
        warn(f"{rows.table.name}: no table of people has {strangers}, so their rows are not used")


def _current_rows(block: Sequence[Listing]) -> list[Mask]:
    """For each export of a form, the pairs that come from each author's latest answer."""
    answers = [listing.answers for listing in block if listing.answers is not None]
    if len(answers) < len(block) or (author := block[0].author) is None:
        return [np.ones(len(listing.rows), np.bool_) for listing in block]
    stack = Stack(answers)
    who = np.unique([name for rows in answers for name in rows[author]], return_inverse=True)[1]
    if block[0].is_ranking and SUBMITTED not in answers[0] and len(again := repeats(who)):
        raise stack.error(
            np.flatnonzero(who == who[again[0]]),
            f"{quoted(stack.cell(author, int(again[0])))} has more than one row. Keep one, or "
            + Variants(
                "name the column of times as `submitted`, so that the later counts",
                app=LATER_ROW_COUNTS,
            ),
        )
    latest = latest_rows(answers, stack.by_part(who), author)
    current = []
    for listing, rows, counts in zip(block, answers, latest, strict=True):
        assert listing.answer is not None
        current.append(counts[listing.answer])
        is_empty = counts & (np.bincount(listing.answer, minlength=len(rows)) == 0)
        if listing.is_ranking and is_empty.any() and not rows.is_stated:
            names = in_prose([quoted(name) for name in rows[author].take(is_empty)])
            message = f"there is no pair for {names}. If a row is only a note, delete it"
            rows.table.warn(np.flatnonzero(is_empty), message)
    return current
