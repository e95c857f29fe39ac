"""The candidate pairs: those that meet every condition, with their computed columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from probematch._model import progress, size_limits
from probematch._model.arrays import Ints, Mask, Vertices
from probematch._model.attributes import Attribute
from probematch._model.errors import InputError
from probematch._model.expressions.binding import Expression
from probematch._model.expressions.columns import Column, folded, named_columns
from probematch._model.expressions.query import PAIRS_AT_ONCE, Pairs, Query
from probematch._model.expressions.removal import Removal
from probematch._model.expressions.scope import Scope
from probematch._model.messages import MessageLike

_ROUNDING = 1e-12  # x + y + 1 and y + x + 1 may differ in their last bits


@dataclass(frozen=True)
class Selection:
    """The candidates: first those that the scope has, in its order, and then the others.

    Attributes:
        row: Each pair's place in the scope, or -1 if it was not there.
        fits: False for a pair that is there only because it had to be kept.
        columns: The computed columns, whose entries may be unknown.
        removals: What each condition did, in order.
    """

    a: Vertices
    b: Vertices
    row: Ints
    fits: Mask
    columns: dict[str, Attribute]
    removals: list[Removal]


class Criteria:
    """Conditions and computed columns, checked and ready to apply to any pairs."""

    def __init__(
        self, scope: Scope, require: Sequence[str], columns: Mapping[str, str], key: MessageLike
    ) -> None:
        self._scope = scope
        names: dict[tuple[str, ...], Column | Expression] = {**named_columns(scope)}
        self._columns = {}
        for name, text in columns.items():
            self._columns[name] = Query(text, names, key + f", column {name}")
            names[(name,)] = self._columns[name].expression
        self._conditions = [
            Query(text, names, key + f", require {number}")
            for number, text in enumerate(require, 1)
        ]
        for condition in self._conditions:
            if condition.kind != "flag" or condition.is_list:
                gives = "a list" if condition.is_list else f"a {condition.kind}"
                raise condition.error(
                    f"the result is {gives}, but a condition must be true or false. "
                    "Compare it with something, as in x > 0 or x = 'Yes'"
                )

    def sift(self, pairs: Pairs) -> Iterator[Pairs]:
        """The pairs that are left after each condition in turn."""
        for condition in self._conditions:
            pairs = pairs.take(_holds(condition(pairs)))
            if self._scope.has_one_side:
                pairs = pairs.take(_holds(condition(pairs.swapped())))
            yield pairs

    def fitting(self, pairs: Pairs) -> Pairs:
        """The pairs that meet every condition."""
        return [pairs, *self.sift(pairs)][-1]

    def computed(self, pairs: Pairs) -> dict[str, Attribute]:
        """The computed columns of these pairs."""
        columns = {name: query(pairs) for name, query in self._columns.items()}
        if self._scope.has_one_side:
            for name, query in self._columns.items():
                self._check_symmetry(query, pairs, columns[name])
        return columns

    def _check_symmetry(self, query: Query, pairs: Pairs, forward: Attribute) -> None:
        backward = query(pairs.swapped())
        differs = (forward.known != backward.known) | forward.known & ~_alike(forward, backward)
        if differs.any():
            first = np.flatnonzero(differs)[:1]
            a, b = (str(self._scope.ids[end[first[0]]]) for end in (pairs.a, pairs.b))
            values = (each.take(first).tolist()[0] for each in (forward, backward))
            one, other = ("unknown" if value is None else repr(value) for value in values)
            raise query.error(
                f"the result depends on who comes first: it is {one} for {a!r} and {b!r}, but "
                f"{other} the other way round. With one side a pair has no order, so treat both "
                "ends alike, as in a.x + b.x, abs(a.x - b.x) or least(a.x, b.x)"
            )


def _holds(flags: Attribute) -> Ints:
    return np.flatnonzero(flags.values & flags.known)


def _alike(x: Attribute, y: Attribute) -> Mask:
    if x.values.dtype == np.float64:
        return np.asarray(np.isclose(x.values, y.values, rtol=_ROUNDING, atol=_ROUNDING))
    if x.is_list:
        both = zip(folded(x).values, folded(y).values, strict=True)
        return np.array([sorted(one) == sorted(other) for one, other in both], np.bool_)
    return np.asarray(folded(x).values == folded(y).values, np.bool_)


def select(
    scope: Scope,
    *,
    among: tuple[Vertices, Vertices] | None,
    listed: Mask,
    kept: Mask,
    require: Sequence[str],
    columns: Mapping[str, str],
    key: MessageLike,
) -> Selection:
    """The pairs that meet every condition, with their computed columns.

    Args:
        scope: The columns, and the pairs about which something is known.
        among: Two sets of participants, all of whose pairs are considered.
        listed: The scope's pairs that are considered in any case.
        kept: The scope's pairs that are selected whatever happens.
        require: The conditions. With one side, each must hold both ways round.
        columns: The expression of each computed column. Later ones and conditions may read it.
        key: Where the expressions stand. It begins any message.
    """
    criteria = Criteria(scope, require, columns, key)
    own = Pairs(scope.a, scope.b, np.arange(len(scope.a)))
    is_considered = listed if among is None else listed | _is_among(scope, among, own)
    fits = np.zeros(len(own.a), np.bool_)
    fits[criteria.fitting(own.take(is_considered & kept)).row] = True

    tally = _Tally(criteria, len(require), len(scope.ids), own.take(kept))
    fits[tally.sift(own.take(is_considered & ~kept)).row] = True
    parts = [own.take(fits | kept)]
    count = len(parts[0].a)
    for block in other_pairs(scope, among) if among else ():
        parts.append(tally.sift(block))
        count += len(parts[-1].a)
        if count > size_limits.IMPLIED_PAIRS:
            raise InputError(
                key + f": more than {size_limits.IMPLIED_PAIRS:,} pairs fit, which is past the "
                "limit. List the pairs that are allowed, or require more of a pair"
            )
    chosen = Pairs._make(map(np.concatenate, zip(*parts, strict=True)))
    fits = np.hstack([fits, True])[chosen.row]
    return Selection(*chosen, fits, criteria.computed(chosen), tally.removals(require))


class _Tally:
    """How many pairs are left after each condition, and who is in one. Stage 0 is before any."""

    def __init__(self, criteria: Criteria, conditions: int, people: int, kept: Pairs) -> None:
        self._criteria = criteria
        self._left = [0] * (conditions + 1)
        self._has_pair = np.zeros((conditions + 1, people), np.bool_)
        self._has_pair[:, kept.a] = self._has_pair[:, kept.b] = True

    def sift(self, pairs: Pairs) -> Pairs:
        stages = [pairs, *self._criteria.sift(pairs)]
        for stage, left in enumerate(stages):
            self._left[stage] += len(left.a)
            self._has_pair[stage][left.a] = self._has_pair[stage][left.b] = True
        return stages[-1]

    def removals(self, conditions: Sequence[str]) -> list[Removal]:
        lost_all = self._has_pair[:-1] & ~self._has_pair[1:]
        return [
            Removal(text, self._left[k] - self._left[k + 1], np.flatnonzero(lost).astype(np.int32))
            for k, (text, lost) in enumerate(zip(conditions, lost_all, strict=True))
        ]


def _is_among(scope: Scope, among: tuple[Vertices, Vertices], pairs: Pairs) -> Mask:
    def joins(a: Vertices, b: Vertices) -> Mask:
        return np.isin(a, among[0]) & np.isin(b, among[1]) & np.not_equal(a, b, dtype=np.bool_)

    return joins(pairs.a, pairs.b) | (scope.has_one_side and joins(pairs.b, pairs.a))


def other_pairs(scope: Scope, among: tuple[Vertices, Vertices]) -> Iterator[Pairs]:
    """The pairs of two sets that the scope does not have, in blocks, in lexicographic order."""
    from scipy.sparse import csr_array

    n = len(scope.ids)
    first, second = (np.unique(each).astype(np.int32) for each in among)
    own = csr_array((np.ones(len(scope.a), np.bool_), (scope.a, scope.b)), shape=(n, n))
    own = (own + own.T if scope.has_one_side else own)[first][:, second]
    in_second, in_first = np.isin(first, second), np.isin(second, first)
    step = max(1, PAIRS_AT_ONCE // max(1, len(second)))
    for start in range(0, len(first), step):
        progress.report("Comparing pairs", start / len(first))
        rows = slice(start, start + step)
        a = first[rows, None]
        is_new = (a != second) & ~own[rows].toarray()
        if scope.has_one_side:  # a pair that comes up both ways round is taken in rising order
            is_new &= ~((a > second) & in_second[rows, None] & in_first)
        ends = [np.broadcast_to(end, is_new.shape)[is_new] for end in (a, second)]
        yield Pairs(ends[0], ends[1], np.full(len(ends[0]), -1))
