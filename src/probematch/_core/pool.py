"""A pool: participants, candidate pairs, and what the tests have shown so far."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from probematch._core.arguments import chances, counts, endpoints
from probematch._core.arrays import Floats, Ints, Mask, Vertices, frozen, pair_keys, run_starts
from probematch._core.errors import InputError, listing
from probematch._core.graph import Graph, named_pairs
from probematch._core.origin import Origin
from probematch._core.rules import Rules
from probematch._core.weights import Weights, as_weights

Pair = tuple[Hashable, Hashable]
NO_BUDGET = -1


class Status(IntEnum):
    """How far a pair's test has got."""

    UNTESTED = 0
    PENDING = 1
    PASSED = 2
    FAILED = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pool:
    """An immutable pool. Build one with `read_pool`, `Pool.from_frame` or `Pool.from_arrays`.

    Pairs are distinct and stand in a canonical order, so the order in which they were given
    never changes a result. Tests and drop-outs are taken to be independent of each other.

    Attributes:
        ids: The id of each participant. The arrays refer to them by their positions here.
        a: One participant of each pair.
        b: The other participant of each pair.
        weight: What each pair is worth if it is matched.
        presence: Each participant's chance of being there at the final match.
        capacity: How many partners each participant may have.
    """

    ids: Sequence[Hashable]
    a: Vertices
    b: Vertices
    weight: Weights
    presence: Floats
    capacity: Ints

    _prior: Floats | None  # each pair's probability before any test
    _budget: Ints  # each participant's own, or NO_BUDGET
    _lightest: Weights  # of each pair's copies, for the objectives that minimise
    _status: NDArray[np.int8]
    _round: Ints  # in which each test was booked
    _has_results: bool = False
    # Set only where an id occurs on both sides and names two participants.
    _on_side_b: Mask | None = None
    _origin: Origin = field(default_factory=Origin)
    _rules: Rules = field(default_factory=Rules)

    # The readers of tables are in a higher layer, so the package hands this in on import.
    _read_frames: ClassVar[Callable[..., "Pool"]]

    @staticmethod
    def from_frame(
        pairs: Any,
        *,
        participants: Any = None,
        results: Any = None,
        probability: float | None = None,
        columns: Mapping[str, str] | None = None,
        sides: Literal["one", "two"] | None = None,
    ) -> "Pool":
        """Build a pool from pandas or polars frames, as `read_pool` would from the same tables.

        Ids become text, so the number 101 is "101". A null or NaN is an empty cell. An index is
        not read, and messages count rows from 0.

        Args:
            pairs: A frame of `a,b[,probability][,weight]`.
            participants: A frame of `id[,presence][,budget][,capacity][,group][,side]`.
            results: A frame of `a,b,result[,round]`, with the tests so far.
            probability: The chance of passing, for the pairs that have none in the frame.
            columns: The frames' own headers, as in `{"a": "Tutor", "b": "Child"}`.
            sides: Whether an id under `a` and under `b` is "one" participant or "two".

        >>> import pandas as pd
        >>> Pool.from_frame(pd.DataFrame({"Mentor": ["ann"], "Mentee": [7], "Chance": [0.5]})).pairs
        [('ann', '7')]
        """
        optional = {"participants": participants, "results": results}
        frames = {role: frame for role, frame in optional.items() if frame is not None}
        return Pool._read_frames({"pairs": pairs, **frames}, probability, columns, sides)

    @classmethod
    def from_arrays(
        cls,
        a: ArrayLike,
        b: ArrayLike,
        probability: ArrayLike | None = None,
        weight: Iterable[Any] | None = None,
        *,
        presence: ArrayLike = 1.0,
        budget: ArrayLike = NO_BUDGET,
        capacity: ArrayLike = 1,
        n: int | None = None,
        ids: Iterable[Hashable] | None = None,
    ) -> Self:
        """Build a pool in which pair i joins the participants numbered `a[i]` and `b[i]`.

        Self-pairs are dropped. Of repeated pairs the heaviest copy counts, then the likeliest.

        Args:
            a: One participant of each pair, from 0 to n - 1.
            b: The other participant.
            probability: The chance that each pair's test passes, or one chance for all.
            weight: What each pair is worth. The default is 1.
            presence: Each participant's chance of being at the final match, or one for all.
            budget: Each participant's own limit on new tests; -1 leaves it to `plan`.
            capacity: How many partners each participant may have, or one number for all.
            n: The number of participants, if neither `ids` nor the arrays show it.
            ids: A distinct name for each participant. The default is their numbers.

        >>> Pool.from_arrays([0, 1], [1, 2], probability=0.5, ids=["ann", "bo", "cy"]).pairs
        [('ann', 'bo'), ('bo', 'cy')]
        """
        names = None if ids is None else _distinct_ids(ids, n)
        if names is not None:
            n = len(names)
        elif n is None:
            n = next((len(x) for x in map(np.asarray, (presence, budget, capacity)) if x.ndim), n)
        n, a, b = endpoints(a, b, n)
        prior = None if probability is None else chances(probability, "probability", len(a))
        weights = as_weights(np.ones(len(a), np.int64) if weight is None else weight, len(a))
        best, lightest = _best_and_lightest_copies(a, b, weights, prior)
        return cls(
            ids=range(n) if names is None else names,
            a=frozen(a[best]),
            b=frozen(b[best]),
            weight=frozen(weights[best]),
            presence=chances(presence, "presence", n),
            capacity=counts(capacity, "capacity", n),
            _prior=None if prior is None else frozen(prior[best]),
            _budget=counts(budget, "budget", n, least=NO_BUDGET),
            _lightest=frozen(weights[lightest]),
            _status=frozen(np.zeros(len(best), np.int8)),
            _round=frozen(np.zeros(len(best), np.int64)),
        )

    @property
    def pairs(self) -> list[Pair]:
        """The two ids of each pair."""
        return named_pairs(self.ids, self.a, self.b)

    @cached_property
    def probability(self) -> Floats:
        """Each pair's chance of passing: 1 if it has passed, and 0 if it has failed."""
        if self._prior is None:
            raise InputError(
                f"{self._origin.pairs_header}: there is no probability column. Add one, name yours "
                "with --columns probability=NAME, or give every pair the same with --probability P"
                if self._origin.pairs_header
                else "the pool has no probabilities; pass probability= when you build it"
            )
        known = [self._status == Status.PASSED, self._status == Status.FAILED]
        return frozen(np.select(known, [1.0, 0.0], self._prior))

    def with_results(
        self,
        *,
        passed: Iterable[Pair] = (),
        failed: Iterable[Pair] = (),
        pending: Iterable[Pair] = (),
    ) -> Self:
        """Return the pool with more tests recorded. From then on `match` uses passed pairs only.

        A pending test is booked: it is not planned again, and forecasts count on its result.
        A result that contradicts an earlier one is an error.
        """
        status = self._status.copy()
        outcomes = {Status.PENDING: pending, Status.PASSED: passed, Status.FAILED: failed}
        for outcome, pairs in outcomes.items():
            positions = self._positions(pairs)
            open_ = status[positions] < Status.PASSED
            clashes = positions[~open_ & (status[positions] != outcome)]
            if outcome != Status.PENDING and len(clashes):
                raise InputError(f"{listing(self._name(clashes))} cannot both pass and fail")
            status[positions[open_]] = outcome
        new = (self._status == Status.UNTESTED) & (status != Status.UNTESTED)
        return self._with_tests(status, np.where(new, self._next_round, self._round))

    def __repr__(self) -> str:
        return f"<Pool: {len(self.ids):,} participants, {len(self.a):,} pairs>"

    def _with_tests(self, status: NDArray[np.int8], rounds: Ints) -> Self:
        return replace(self, _status=frozen(status), _round=frozen(rounds), _has_results=True)

    def _under(self, untested: str | None, max_cycle: int | None, max_chain: int | None) -> Self:
        """The pool carries a verb's rules to all that plans for it or values it."""
        rules = self._rules.updated(untested, max_cycle, max_chain)
        return self if rules == self._rules else replace(self, _rules=rules)

    @property
    def _forecast_weight(self) -> Weights:
        """What a matched pair adds to a forecast."""
        return self.weight

    @property
    def _next_round(self) -> int:
        return int(self._round.max(initial=0)) + 1

    @property
    def _booked(self) -> Mask:
        """The pairs that have passed or are being tested."""
        return np.isin(self._status, [Status.PENDING, Status.PASSED])

    def _graph(self, usable: Mask, present: Mask, weight: Weights) -> Graph:
        """The absent keep their places, with a capacity of 0, so vertex numbers stay the pool's."""
        kept = usable & present[self.a] & present[self.b]
        capacity = np.where(present, self.capacity, 0)
        return Graph(
            ids=self.ids,
            u=frozen(self.a[kept]),
            v=frozen(self.b[kept]),
            weight=frozen(weight[kept]),
            capacity=None if (capacity == 1).all() else frozen(capacity),
        )

    def _name(self, positions: Ints) -> list[Pair]:
        return named_pairs(self.ids, self.a[positions], self.b[positions])

    def _positions(self, pairs: Iterable[Pair]) -> Ints:
        """Where each pair stands in the pool. All must be there."""
        try:
            listed = list(pairs)
            if any(isinstance(pair, str | bytes) for pair in listed):
                raise TypeError("found a string in place of a pair")
            positions = self._find([a for a, _ in listed], [b for _, b in listed])
        except (TypeError, ValueError) as error:
            raise InputError(f"expected a list of pairs of ids: {error}") from error
        if unknown := [listed[i] for i in np.flatnonzero(positions < 0)]:
            raise InputError(f"the pool has no pair {listing(unknown)}")
        return positions

    def _find(self, a: Sequence[Hashable], b: Sequence[Hashable]) -> Ints:
        """Where each pair stands in the pool, or -1."""
        ends = [
            np.array([index.get(name, -1) for name in names], dtype=np.int64)
            for names, index in zip((a, b), self._index_by_side, strict=True)
        ]
        wanted = pair_keys(*ends)  # negative if either id is unknown
        keys = np.append(pair_keys(self.a, self.b), np.iinfo(np.int64).max)
        positions = np.searchsorted(keys, wanted)
        return np.where(keys[positions] == wanted, positions, -1)

    @cached_property
    def _index_by_side(self) -> tuple[dict[Hashable, int], dict[Hashable, int]]:
        if self._on_side_b is None:
            index = {name: i for i, name in enumerate(self.ids)}
            return index, index
        sides: tuple[dict[Hashable, int], dict[Hashable, int]] = {}, {}
        for i, (name, on_b) in enumerate(zip(self.ids, self._on_side_b.tolist(), strict=True)):
            sides[on_b][name] = i
        return sides


def _distinct_ids(ids: Iterable[Hashable], n: int | None) -> tuple[Hashable, ...]:
    try:
        names = tuple(ids.tolist() if isinstance(ids, np.ndarray) else ids)
        distinct = len(set(names))
    except TypeError as error:
        raise InputError(f"ids must be a list of hashable values: {error}") from error
    if distinct != len(names):
        raise InputError("ids must be distinct")
    if n not in (None, distinct):
        raise InputError(f"n is {n}, but there are {distinct:,} ids")
    return names


def _best_and_lightest_copies(
    a: Vertices, b: Vertices, weight: Weights, prior: Floats | None
) -> tuple[Ints, Ints]:
    """Two rows for each distinct pair, in canonical order."""
    rows = np.flatnonzero(a != b)
    keys = pair_keys(a, b)
    order = rows[np.argsort(keys[rows])]
    first = run_starts(keys[order])
    if not first.all():
        tie_breaks = [a] if prior is None else [a, prior]
        weight_rank = np.unique(weight, return_inverse=True)[1]
        order = rows[np.lexsort([column[rows] for column in (*tie_breaks, weight_rank, keys)])]
    return order[np.roll(first, -1)], order[first]
