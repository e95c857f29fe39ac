"""What the tables of pairs say of each distinct pair, joined on its two participants."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from probematch._io.reader.marks import Marks
from probematch._io.reader.merging import agreed, combined, first_known
from probematch._io.reader.rows import FURTHER
from probematch._io.reader.stack import Stack
from probematch._io.reader.submissions import SUBMITTED
from probematch._model.arrays import Ints, Mask, pair_keys, run_starts
from probematch._model.attributes import Attribute
from probematch._model.errors import warn
from probematch._model.messages import Variants

# These say who the pair is, or have become its marks.
_NO_FACTS = ("a", "b", "donor_of", "rule", "conflict", "result", "round", SUBMITTED)
# Without `repeated`, the best copy of these counts.
_BEST_BY_DEFAULT = ("weight", "cost", "rank")


@dataclass(frozen=True)
class Copies:
    """Every row about a pair, from all blocks.

    Attributes:
        block: The number of each row's block.
        repeated: For each block, how its copies of one pair combine.
    """

    stack: Stack
    a: Ints
    b: Ints
    marks: Marks
    block: Ints
    repeated: Sequence[str | None]


class Facts:
    """The distinct pairs in the pool's canonical order, each with its columns and its marks."""

    def __init__(self, copies: Copies) -> None:
        self.copies, self.stack = copies, copies.stack
        keys = pair_keys(copies.a, copies.b)
        order = np.argsort(keys)
        is_first = run_starts(keys[order])
        self.has_copies = not is_first.all()
        self.pair = np.empty(len(keys), np.int64)  # by row
        self.pair[order] = np.cumsum(is_first) - 1
        self.count = int(is_first.sum())
        self.row = self._leading_rows() if self.has_copies else order  # by pair
        self.a, self.b = copies.a[self.row], copies.b[self.row]

    def any_row(self, rows: Mask) -> Mask:
        """The pairs for which some row is among these."""
        return np.bincount(self.pair[rows], minlength=self.count) > 0

    def rows_of(self, pairs: Mask) -> Ints:
        return np.flatnonzero(pairs[self.pair])

    @property
    def names(self) -> list[str]:
        return [name for name in self.stack.names if name not in _NO_FACTS]

    def column(self, name: str, *, lowest_is_best: bool = False) -> Attribute:
        """Each pair's value: combined within each block, and agreed between the blocks."""
        column = self.by_row(name)
        if not self.has_copies:
            return column.take(self.row)
        if name.startswith(FURTHER):
            return column.take(first_known(column, self.pair, self.count))
        lowest_is_best = lowest_is_best or name == "cost" or name.endswith("rank")
        if name == "probability":  # it goes with the copy that counts
            leading = self._leading(self._copy, column.known)
            column = replace(column, known=column.known & leading)
        elif column.kind == "number" and not column.is_list:
            column = self._combined(name, column, lowest_is_best=lowest_is_best)
        way_out = "pair. Make them agree, or if they are in one " + Variants(
            "block, give it `repeated`", app="table, say what counts for a repeated pair"
        )
        return agreed(self.stack, name, column, self.pair, self.count, way_out)

    def _combined(self, name: str, column: Attribute, *, lowest_is_best: bool) -> Attribute:
        default = "best" if name in _BEST_BY_DEFAULT or name.endswith("_rank") else ""
        ways = np.array([how or default for how in self.copies.repeated])[self.copies.block]
        for how in sorted(set(ways.tolist()) - {""}):
            own = replace(column, known=column.known & (ways == how))
            own = combined(own, self._copy, how, lowest_is_best=lowest_is_best)
            column = own.or_else(column)
        return column

    @cached_property
    def _copy(self) -> Ints:
        """A label that the rows of one pair in one block share."""
        return self.pair * len(self.copies.repeated) + self.copies.block

    def by_row(self, name: str) -> Attribute:
        if name not in self._columns:
            self._columns[name] = self.stack.column(name)
        return self._columns[name]

    @cached_property
    def _columns(self) -> dict[str, Attribute]:
        return {}

    def _leading_rows(self) -> Ints:
        rows = np.flatnonzero(self._leading(self.pair, self.copies.marks.is_listed))
        return rows[np.argsort(self.pair[rows])]

    def _leading(self, group: Ints, preferred: Mask) -> Mask:
        """One row of each group: a preferred one, then the heaviest, and then the likeliest."""
        names = [name for name in ("probability", "weight") if name in self.stack.names]
        places = [np.unique(self.by_row(name).values, return_inverse=True)[1] for name in names]
        order = np.lexsort([self.copies.a, *places, preferred, group])
        is_leading = np.zeros(len(group), np.bool_)
        is_leading[order] = np.roll(run_starts(group[order]), -1)
        return is_leading

    def check_copies(self, is_expected: Mask, is_format: Mask) -> None:
        """Warn of repeated pairs, and refuse those whose two ends have had their say.

        `is_expected` marks the rows whose copies are no surprise if they agree, as in a matrix.
        """
        if not self.has_copies:
            return
        copies = self.copies
        is_open = np.array([how is None for how in copies.repeated])[copies.block]
        is_open &= copies.marks.is_listed
        copy = np.where(is_open, np.unique(self._copy, return_inverse=True)[1] + 1, 0)
        is_repeated = is_open & (np.bincount(copy)[copy] > 1)
        differs, noun = np.zeros(len(copy), np.bool_), ""
        for name in filter(self.stack.names.__contains__, _BEST_BY_DEFAULT):
            column = self.by_row(name)
            best = combined(column, copy, "best", lowest_is_best=True)
            differs |= _spread(column.known & (column.values != best.values), copy)
            noun = noun or name
        is_forward = copies.a < copies.b
        is_mutual = is_repeated & _spread(is_forward, copy) & _spread(~is_forward, copy)
        is_usual = 2 * len(np.unique(copy[is_mutual])) > len(np.unique(copy[is_open]))
        if is_usual and len(rows := np.flatnonzero(is_mutual & differs & ~is_format)):
            own = self.stack.part(int(rows[0]))
            raise self.stack.error(
                np.flatnonzero(copy == copy[rows[0]]),
                f"most pairs are listed both ways, and this one's two {noun}s differ. Say how to "
                "combine what each end gives, with "
                + own.way_to_set("repeated", "sum")
                + ", or with mean, worst or best",
            )
        if len(rows := np.flatnonzero(is_repeated & (differs | ~is_expected))):
            message = (
                self.stack.location(rows) + ": pairs are repeated; the best copy of each counts"
            )
            if noun:
                way = self.stack.part(int(rows[0])).way_to_set("repeated", "sum")
                message += ". To add up what each end gives, write " + way
            warn(message)


def _spread(rows: Mask, group: Ints) -> Mask:
    """The rows whose group holds one of these."""
    return np.bincount(group[rows], minlength=group.max() + 1)[group] > 0
