"""A pool: participants, candidate pairs, and what the tests have shown so far."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import IntEnum
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from probematch._model import services, size_limits
from probematch._model.arguments import (
    Pair,
    chances,
    counts,
    distinct_ids,
    endpoints,
    listed_pairs,
    selected,
)
from probematch._model.arrays import Floats, Ints, Mask, Vertices, degrees, frozen, pair_keys
from probematch._model.attributes import Attribute, Attributes, taken
from probematch._model.constraints import SideConstraints
from probematch._model.deferred_warnings import DeferredWarnings
from probematch._model.errors import InputError, counted, listing, warn
from probematch._model.expressions.scope import Scope
from probematch._model.graph import Graph, named_pairs
from probematch._model.laminar import NO_GROUP, laminar_family
from probematch._model.limits.limit import Limit
from probematch._model.limits.resolve import with_resolved
from probematch._model.limits.rows import LimitRows
from probematch._model.lottery import Permutation
from probematch._model.messages import MessageLike
from probematch._model.options.keywords import verb
from probematch._model.options.reading import FrameOptions
from probematch._model.participants import (
    NO_BUDGET,
    CapacitatedParticipants,
    Grouping,
    Participants,
)
from probematch._model.probit.design import Cells
from probematch._model.probit.latent import LatentProbit
from probematch._model.rules import Goal, Rules
from probematch._model.timetable import NO_SLOT, Timetable
from probematch._model.user_columns import (
    named_sides,
    pair_columns_of,
    timetable_of,
    with_participant_columns,
)
from probematch._model.vocabulary import OF_PAIRS, Vocabulary
from probematch._model.weights import Weights, as_weights, has_weights, heaviest_and_lightest_copies

_MOST_GROUPS = 100  # that are shown


class Status(IntEnum):
    """How far a pair's test has got."""

    UNTESTED = 0
    PENDING = 1
    PASSED = 2
    FAILED = 3


class Rule(IntEnum):
    """What a programme has laid down for a pair."""

    NONE = 0
    NEVER = 1
    MUST = 2


class Origin:
    """The origin of a pool that was built in memory. `_io` has that of one read from tables."""

    deferred = DeferredWarnings()

    def place(self, role: str = "pairs") -> str:
        """How a message about one of the pool's tables begins."""
        return ""

    def options_for(self, verb: str) -> Mapping[str, Any]:
        """The options that a programme file states for a verb."""
        return {}

    def why_no_probabilities(self) -> MessageLike:
        return "the pool has no probabilities; pass probability= when you build it"

    def feature(self, pool: "Pool", header: str) -> Cells | None:
        """Each of the pool's pairs' cell under this header, or None if there is no such column."""
        is_weight = header.casefold() in ("weight", "score")
        return [repr(float(weight)) for weight in pool.weight.tolist()] if is_weight else None

    def how_to_learn(self, features: Sequence[str]) -> MessageLike:
        """The call or the command that makes a calibration from the pool's own results."""
        return f"pm.learn(pool, features={list(features)})" if features else "pm.learn(pool)"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pool(ABC):
    """An immutable pool. Build one with `read_pool`, `Pool.from_frame` or `Pool.from_arrays`.

    Pairs are distinct and stand in a canonical order, so the order in which they were given
    never changes a result. Tests are taken to be independent of each other, unless you give a
    `calibration` or a `correlation`. A plan's `pool` carries that along.

    Attributes:
        a: One participant of each pair, as a position in `ids`.
        b: The other participant of each pair.
        rules: The defaults, except that a plan's `pool` carries those that it was planned under.
    """

    rule_names: ClassVar[tuple[str, ...]]  # the fields of `Rules` that this kind of pool reads
    pair_fields: ClassVar[tuple[str, ...]] = ("prior", "status", "round", "slot", "rule")

    vocabulary: Vocabulary
    people: Participants
    a: Vertices
    b: Vertices
    prior: Floats | None  # each pair's probability as it was stated
    status: NDArray[np.int8]
    round: Ints  # in which each test was booked
    # With a timetable, each test's slot or NO_SLOT. A plan's pool also has those of its new tests.
    slot: Ints | None = None
    rule: NDArray[np.int8]
    attributes: Attributes = field(default_factory=dict)  # the pairs' further columns
    limits: LimitRows = field(default_factory=LimitRows)  # those that the user has stated
    has_results: bool = False
    default_probability: float | None = None  # that was given for the pairs that have none
    probit: LatentProbit | None = None  # if set it gives the chances, and tests are dependent
    rules: Rules = field(default_factory=Rules)
    origin: Origin = field(default_factory=Origin)

    @staticmethod
    @verb(FrameOptions)
    def from_frame(pairs: Any, options: FrameOptions) -> "Pool":
        """Build a pool from pandas or polars frames, as `read_pool` would from the same tables.

        Ids keep their types, so a result joins back to its frame. A null or NaN is an empty cell.
        An index is not read, and messages count rows from 0.

        Args:
            pairs: A frame of `a,b[,probability][,weight][,rank][,rule]`. A matrix has its row
                labels in its index or its first column.
            options: The keywords of `FrameOptions`.

        >>> import pandas as pd
        >>> Pool.from_frame(pd.DataFrame({"Mentor": ["ann"], "Mentee": [7], "Chance": [0.5]})).pairs
        [('ann', 7)]
        """
        pool: Pool = services.read_frames(pairs, options)
        return pool

    @staticmethod
    def from_arrays(
        a: ArrayLike,
        b: ArrayLike,
        probability: ArrayLike | None = None,
        weight: Iterable[Any] | None = None,
        *,
        presence: ArrayLike = 1.0,
        budget: ArrayLike = NO_BUDGET,
        capacity: ArrayLike = 1,
        minimum: ArrayLike = 0,
        within: ArrayLike = NO_GROUP,
        rank: ArrayLike | None = None,
        n: int | None = None,
        ids: Iterable[Hashable] | None = None,
    ) -> "PairPool":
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
            minimum: How many each must have.
            within: The number of each one's group, or -1. A group is a participant in no pair,
                whose capacity and minimum are for the partners of all its members together.
            rank: Each pair's rank, where 1 is a first choice.
            n: The number of participants, if neither `ids` nor the arrays show it.
            ids: A distinct name for each participant. The default is their numbers.

        >>> Pool.from_arrays([0, 1], [1, 2], probability=0.5, ids=["ann", "bo", "cy"]).pairs
        [('ann', 'bo'), ('bo', 'cy')]
        """
        names = None if ids is None else distinct_ids(ids, n)
        if names is not None:
            n = len(names)
        elif n is None:
            columns = presence, budget, capacity, minimum, within
            n = next((len(x) for x in map(np.asarray, columns) if x.ndim), n)
        n, a, b = endpoints(a, b, n)
        prior = None if probability is None else chances(probability, "probability", len(a))
        weights = as_weights(np.ones(len(a), np.int64) if weight is None else weight, len(a))
        best, lightest = heaviest_and_lightest_copies(a, b, weights, prior)
        people = CapacitatedParticipants(
            ids=range(n) if names is None else names,
            presence=chances(presence, "presence", n),
            capacity=counts(capacity, "capacity", n),
            budget=counts(budget, "budget", n, least=NO_BUDGET),
            minimum=counts(minimum, "minimum", n),
            laminar=laminar_family(within, n, a, b),
        )
        pool = PairPool(
            people=people,
            a=frozen(a[best]),
            b=frozen(b[best]),
            heaviest=frozen(weights[best]),
            lightest=frozen(weights[lightest]),
            prior=None if prior is None else frozen(prior[best]),
            status=frozen(np.zeros(len(best), np.int8)),
            round=frozen(np.zeros(len(best), np.int64)),
            rule=frozen(np.zeros(len(best), np.int8)),
        )
        if rank is None:
            return pool
        return pool.with_ranks(a, b, counts(rank, "rank", len(a), least=1))

    def __repr__(self) -> str:
        changed = (item for item in vars(self.rules).items() if item not in vars(Rules()).items())
        return f"<{self._sizes()}{''.join(f', {name}={value!r}' for name, value in changed)}>"

    @abstractmethod
    def _sizes(self) -> str: ...

    @abstractmethod
    def as_pairs(self, verb: str) -> "PairPool":
        """The pool, for a verb that only suits pairs. Raises for an exchange."""

    # Participants

    @property
    def ids(self) -> Sequence[Hashable]:
        """The id of each participant. The arrays refer to them by their positions here."""
        return self.people.ids

    @property
    def presence(self) -> Floats:
        """Each participant's chance of being there at the final match."""
        return self.people.presence

    @property
    def columns(self) -> dict[str, list[Any]]:
        """The participants' columns by name, each in the order of `ids`. An empty cell is None."""
        return self.people.columns()

    @property
    @abstractmethod
    def capacity(self) -> Ints:
        """How many partners each participant may have."""

    @property
    @abstractmethod
    def served(self) -> Mask:
        """The participants whom a match is for."""

    @property
    def may_need_tests(self) -> Mask:
        """The participants whom a test could help to a match."""
        return self.people.can_match

    def served_by_group(self) -> Grouping:
        """Those whom a match is for, by group. It is empty if there are too many groups to show."""
        groups = self.people.grouping(self.served)
        return groups if len(groups.names) <= _MOST_GROUPS else Grouping.of((), self.served)

    def with_people(self, **changes: Any) -> Self:
        return replace(self, people=replace(self.people, **changes))

    def load(self, pairs: Ints | Mask) -> Ints:
        """How many of these pairs each participant is in."""
        return degrees(len(self.people), self.a[pairs], self.b[pairs])

    # Pairs

    @property
    def pairs(self) -> list[Pair]:
        """The two ids of each pair."""
        return named_pairs(self.ids, self.a, self.b)

    def between(self, people: Mask) -> Mask:
        """The pairs that have both ends among these participants."""
        return people[self.a] & people[self.b]

    def name(self, positions: Ints) -> list[Pair]:
        """The two ids of each of these pairs."""
        return named_pairs(self.ids, self.a[positions], self.b[positions])

    def positions(self, pairs: Iterable[Pair]) -> Ints:
        """Where each pair stands in the pool. All must be there."""
        listed = listed_pairs(pairs)
        positions = self.find([a for a, _ in listed], [b for _, b in listed])
        if unknown := [listed[i] for i in np.flatnonzero(positions < 0)]:
            raise InputError(f"the pool has no pair {listing(unknown)}")
        return positions

    def find(self, a: Sequence[Hashable], b: Sequence[Hashable]) -> Ints:
        """Where each pair stands in the pool, or -1."""
        ends = [
            np.array([index.get(name, -1) for name in names], dtype=np.int64)
            for names, index in zip((a, b), self.people.index_by_side, strict=True)
        ]
        return self.between_ends(*ends)

    def between_ends(self, a: NDArray[np.integer], b: NDArray[np.integer]) -> Ints:
        """Where the pair of each two participants stands, or -1. An unknown participant is -1."""
        wanted = pair_keys(a, b)
        keys = np.hstack([pair_keys(self.a, self.b), np.iinfo(np.int64).max])
        positions = np.searchsorted(keys, wanted)
        return np.where(keys[positions] == wanted, positions, -1)

    # Weights

    @property
    @abstractmethod
    def weight(self) -> Weights:
        """What each pair is worth if it is matched."""

    @property
    @abstractmethod
    def pair_values(self) -> Weights:
        """What each pair adds to a forecast if it is matched."""

    @cached_property
    def gain(self) -> Floats:
        """`pair_values` as floats, with 0 for a pair that can never add anything."""
        return np.where(self.possible, np.maximum(self.pair_values, 0), 0).astype(np.float64)

    @property
    @abstractmethod
    def counts_weight(self) -> bool:
        """Whether a forecast's value is anything but its number of matches."""

    @property
    def measure(self) -> str:
        """The word for what a forecast's value counts."""
        return self.vocabulary.weight if self.counts_weight else self.vocabulary.matches

    @property
    def value_name(self) -> str:
        """The word for a forecast's value in JSON and in a result's `repr`."""
        return self.vocabulary.weight if self.counts_weight else self.vocabulary.value

    def own_columns(self) -> dict[str, Attribute]:
        """The numbers that the pool itself holds for each pair, by the names that users write."""
        chances = {"probability": self.probability} if self.has_chances else {}
        return {x: Attribute.of_numbers(y) for x, y in {"weight": self.weight, **chances}.items()}

    # Chances

    @cached_property
    def probability(self) -> Floats:
        """Each pair's chance: 1 if it has passed or is promised, and 0 if it is ruled out."""
        known = [self.ruled_out, (self.status == Status.PASSED) | self.promised]
        return frozen(np.select(known, [0.0, 1.0], self.chance_of_test()))

    def chance_of_test(self) -> Floats:
        """Each pair's chance of passing, whatever a result or a rule has settled."""
        if self.probit is not None:
            return self.probit.chances(self.a, self.b)
        if self.prior is None:
            raise InputError(self.origin.why_no_probabilities())
        return self.prior

    @property
    def has_chances(self) -> bool:
        return self.prior is not None or self.probit is not None

    def feature(self, header: str) -> Cells:
        if (cells := self.origin.feature(self, header)) is None:
            raise InputError(
                f"{self.origin.place()}there is no column {header!r}, which is needed as a "
                "feature. Add it to the table of pairs, or learn without it"
            )
        return cells

    @property
    def features(self) -> list[str]:
        """The headers of the features that the chances rest on."""
        return [] if self.probit is None or self.probit.fit is None else self.probit.fit.features

    def with_probit(self, probit: LatentProbit | None, tests: Ints | None = None) -> Self:
        """The pool under this model, conditioned on the results of these tests, or of all."""
        if probit is not None:
            tests = np.flatnonzero(self.status >= Status.PASSED) if tests is None else tests
            probit = probit.given(self.a, self.b, tests, self.status[tests] == Status.PASSED)
        return replace(self, probit=probit)

    def less_likely(self, factor: float) -> Self:
        if self.probit is None:
            return replace(self, prior=factor * self.chance_of_test())
        return replace(self, probit=replace(self.probit, discount=factor))

    @property
    def final_chance(self) -> Floats:
        """Each usable pair's chance as the final matching sees it now."""
        return self.probability if self.allows_untested else np.ones(len(self.a))

    # Columns and limits

    def with_columns(
        self,
        *,
        participants: Mapping[str, Mapping[Any, Any] | Iterable[Any]] | None = None,
        pairs: Mapping[str, Mapping[Any, Any]] | None = None,
        sides: tuple[str, str] | None = None,
    ) -> Self:
        """Return the pool with more columns, for limits and objectives to read.

        A column holds text, numbers, True and False, or dates; or lists of one of those. A value
        that is left out, None or NaN is unknown.

        Args:
            participants: For each name, a dictionary by id, or a value for each of `ids`.
            pairs: For each name, a dictionary by pair.
            sides: What expressions call the first and the second end of each pair. Without it, a
                pool from arrays has one side, and its ends are a and b in either order.

        >>> pool = Pool.from_arrays([0, 1], [2, 2], capacity=2, ids=["ann", "bo", "lab"])
        >>> pool = pool.with_columns(participants={"year": [1, 2, None]}, sides=("pupil", "class"))
        """
        people = self.people if sides is None else named_sides(self.people, sides, self.a, self.b)
        given = pair_columns_of(pairs or {}, len(self.a), self.positions)
        columns = participants or {}
        pool = replace(
            self,
            people=with_participant_columns(people, columns),
            attributes={**self.attributes, **given},
        )
        if "slots" not in columns:
            return pool
        read = {name: column.tolist() for name, column in pool.people.attributes[0].items()}
        return pool.with_slots(read["slots"], at_once=read.get("at_once", 1))

    def scope(self) -> Scope:
        """What an expression may read of each pair: the user's columns, and the pool's own."""
        people, ours = self.people, self.own_columns()
        if self.has_chances:  # as it was before any result
            ours["probability"] = Attribute.of_numbers(self.chance_of_test())
        first, second = ({**people.own_columns(), **theirs} for theirs in people.attributes)
        is_named = people.side_names != ("a", "b")
        return Scope(
            sides=people.side_names if is_named else self.vocabulary.columns[:2],
            has_one_side=not people.has_two_sides,
            ids=people.ids,
            people=(first, second),
            a=self.a,
            b=self.b,
            pairs={**self.attributes, **ours},
        )

    def with_limits(self, limits: Iterable[Limit], place: MessageLike = "") -> Self:
        """Return the pool with more limits on how many pairs of a kind may or must be chosen.

        Their expressions are evaluated now, so columns and `never` pairs come first. `place` begins
        the message about a limit that is wrong.

        >>> import probematch as pm
        >>> pool = Pool.from_arrays([0, 2, 4], [1, 3, 5], weight=[5, 9, 7])
        >>> pm.match(pool.with_limits([pm.Limit(where="weight > 6", maximum=1)])).pairs
        [(0, 1), (2, 3)]
        """
        sides = self.people.may_be_on_sides(self.a, self.b)
        rows = with_resolved(self.limits, limits, self.scope(), ~self.never, sides, place)
        return replace(self, limits=rows)

    # Rules

    def with_rules(self, *, never: Iterable[Pair] = (), must: Iterable[Pair] = ()) -> Self:
        """Return the pool with more pairs forbidden or promised.

        A `never` pair is neither tested nor matched, and is ignored if the pool does not have it.
        A `must` pair needs no test, and is matched whenever both are present. In an exchange it
        still needs its crossmatch.

        >>> import probematch as pm
        >>> pool = Pool.from_arrays([0, 1], [1, 2], weight=[1, 9], ids=["ann", "bo", "cy"])
        >>> pm.match(pool.with_rules(must=[("ann", "bo")])).pairs
        [('ann', 'bo')]
        """
        forbidden = listed_pairs(never)
        found = self.find([a for a, _ in forbidden], [b for _, b in forbidden])
        return self.with_rules_at(never=found[found >= 0], must=self.positions(must))

    def with_rules_at(self, *, never: Ints, must: Ints) -> Self:
        """`with_rules` for pairs that are given by their positions."""
        rule = self.rule.copy()
        rule[never] = Rule.NEVER
        clashes = np.union1d(must[rule[must] == Rule.NEVER], never[self.must[never]])
        if len(clashes):
            raise InputError(
                f"{listing(self.name(clashes))} cannot be both must and never. Take one rule away"
            )
        rule[must] = Rule.MUST
        return replace(self, rule=frozen(rule))

    def under(self, **rules: Any) -> Self:
        changed = replace(self.rules, **rules)
        return self if changed == self.rules else replace(self, rules=changed)

    @property
    def allows_untested(self) -> bool:
        return self.rules.untested == "allow"

    @property
    def never(self) -> Mask:
        never: Mask = self.rule == Rule.NEVER
        return never

    @property
    def must(self) -> Mask:
        must: Mask = self.rule == Rule.MUST
        return must

    @property
    def has_rules(self) -> bool:
        """Whether a matching has more to heed than capacities and the pairs that it may use."""
        return bool(self.must.any() or len(self.limits))

    @property
    def has_minimums(self) -> bool:
        """Whether a scenario may fall short of some minimum."""
        return bool(self.limits.are_soft(self.promised).any())

    @property
    @abstractmethod
    def promised(self) -> Mask:
        """The pairs that need no test."""

    # Tests

    def with_results(
        self,
        *,
        passed: Iterable[Pair] = (),
        failed: Iterable[Pair] = (),
        pending: Iterable[Pair] = (),
        slots: Mapping[Pair, str] | None = None,
    ) -> Self:
        """Return the pool with more tests recorded. From then on `match` uses passed pairs only.

        A pending test is booked: it is not planned again, and forecasts count on its result.
        A result that contradicts an earlier one is an error. `slots` gives or changes the slots of
        tests, by their labels. A plan's `pool` knows those of that plan already.

        >>> pool = Pool.from_arrays([0, 1], [1, 2], probability=0.5)
        >>> pool.with_results(failed=[(0, 1)]).probability.tolist()
        [0.0, 0.5]
        """
        status = self.status.copy()
        outcomes = {Status.PENDING: pending, Status.PASSED: passed, Status.FAILED: failed}
        for outcome, pairs in outcomes.items():
            positions = self.positions(pairs)
            open_ = status[positions] < Status.PASSED
            clashes = positions[~open_ & (status[positions] != outcome)]
            if outcome != Status.PENDING and len(clashes):
                raise InputError(f"{listing(self.name(clashes))} cannot both pass and fail")
            status[positions[open_]] = outcome
        new = (self.status == Status.UNTESTED) & (status != Status.UNTESTED)
        tested = self.with_tests(status, np.where(new, self.next_round, self.round))
        return (
            tested.with_slots_at(self.positions(slots), self._slots_named(slots))
            if slots
            else tested
        )

    def with_outcomes(self, tested: Mask, passes: Mask) -> Self:
        """The pool after a round of these tests, in a scenario in which these pairs pass."""
        outcome = np.where(passes, np.int8(Status.PASSED), np.int8(Status.FAILED))
        status = np.where(tested & (self.status < Status.PASSED), outcome, self.status)
        is_new = tested & (self.status == Status.UNTESTED)
        return self.with_tests(status, np.where(is_new, self.next_round, self.round))

    def with_tests(self, status: NDArray[np.int8], rounds: Ints) -> Self:
        tested = replace(self, status=frozen(status), round=frozen(rounds), has_results=True)
        return tested.with_probit(self.probit)

    @property
    def called_off(self) -> Mask:
        """For each pair, whether a rule forbids it or one of its ends has withdrawn."""
        return self.never | ~self.between(self.people.have_not_withdrawn)

    @property
    def ruled_out(self) -> Mask:
        """The pairs that are forbidden, have failed, or are stated to have no chance of passing."""
        out: Mask = self.never | (self.status == Status.FAILED)
        if self.prior is not None and self.probit is None:
            out |= (self.prior == 0) & (self.status != Status.PASSED) & ~self.promised
        return out

    @property
    def testable(self) -> Mask:
        """The pairs that have had no test, and that no rule keeps from one."""
        untested: Mask = self.status == Status.UNTESTED
        return untested & ~self.never & ~self.promised

    @property
    def possible(self) -> Mask:
        """The pairs that work in some scenario."""
        possible: Mask = (self.probability > 0) & self.allowed
        return possible

    @property
    def allowed(self) -> Mask:
        """The pairs that no withdrawal, and no capacity or maximum of 0, rules out."""
        is_barred = self.limits.pairs_in(self.limits.upper == 0, len(self.a))
        return self.between(self.people.can_match) & ~is_barred

    @property
    def booked(self) -> Mask:
        """The pairs that have passed, are being tested, or are promised."""
        booked: Mask = (self.status == Status.PENDING) | (self.status == Status.PASSED)
        return booked | self.promised

    @property
    def next_round(self) -> int:
        return int(self.round.max(initial=0)) + 1

    def count(self, status: Status) -> int:
        return int(np.count_nonzero(self.status == status))

    def usable_pairs(self, kept: Ints | None = None) -> Mask:
        """The pairs that the results and the rules let a matching use now."""
        if self.allows_untested:
            return self.probability > 0
        usable: Mask = self.promised | (
            self.status == (Status.PASSED if self.has_results else Status.UNTESTED)
        )
        if kept is not None:
            usable[kept] = True
        if pending := int(((self.status == Status.PENDING) & ~usable & ~self.never).sum()):
            warn(f"{counted(pending, 'result is', 'results are')} pending and cannot be used yet")
        return usable & ~self.ruled_out

    # Slots

    def with_slots(
        self,
        available: Mapping[Any, Any] | Iterable[Any] | None = None,
        *,
        at_once: int | Mapping[Any, int] | Iterable[int | None] = 1,
        starts: Mapping[str, datetime] | None = None,
        minutes: int | None = None,
        timezone: str | None = None,
    ) -> Self:
        """Return the pool with time slots, so that `plan` books each test in one that both have.

        Args:
            available: The labels of the slots in which each participant is free: a dictionary by
                id, or an entry for each of `ids`. One who is left out, or has None, is free in all.
            at_once: How many tests each can have in one slot, likewise, or one number for all.
            starts: When each slot begins, by its label. There are then no other slots.
            minutes: How long a test lasts.
            timezone: That of the starts, such as "Europe/London".

        >>> pool = Pool.from_arrays([0, 0], [1, 2], 0.5, ids=["ann", "bo", "cy"])
        >>> pool.with_slots({"bo": ["9:00"], "cy": ["10:00", "9:00"]}).timetable.slots.labels
        ('9:00', '10:00')
        """
        if (self.booked_slot != NO_SLOT).any():
            raise InputError("tests are booked in the pool's slots. Give the slots before those")
        timetable = timetable_of(self.people, available, at_once, starts or {}, minutes, timezone)
        no_slots = frozen(np.full(len(self.a), NO_SLOT))
        return replace(self.with_people(timetable=timetable), slot=no_slots)

    @property
    def timetable(self) -> Timetable | None:
        """The slots and who is free in each, or None if tests take place at any time."""
        return self.people.timetable

    @property
    def booked_slot(self) -> Ints:
        """The slot of each test that is pending or has a result, and otherwise NO_SLOT."""
        slot = NO_SLOT if self.slot is None else self.slot
        return np.where(self.status == Status.UNTESTED, NO_SLOT, slot)

    def with_slots_at(self, pairs: Ints, slots: Ints | int) -> Self:
        """The pool with these pairs in these slots. Other pairs keep a slot only if booked."""
        slot = self.booked_slot
        slot[pairs] = slots
        return replace(self, slot=frozen(slot))

    def _slots_named(self, labels: Mapping[Pair, str]) -> Ints:
        if self.timetable is None:
            raise InputError("the pool has no slots; give it some with with_slots")
        slots = self.timetable.slots
        found = np.array([slots.find(str(label)) for label in labels.values()])
        for label, slot in zip(labels.values(), found.tolist(), strict=True):
            if slot == NO_SLOT:
                raise InputError(slots.why_unknown(str(label)))
        return found

    # Subsets

    def subset(
        self, participants: Iterable[Any] | None = None, *, pairs: Iterable[Any] | None = None
    ) -> Self:
        """Return the pool of some participants, with the pairs between them.

        It keeps their columns, results, rules, limits and calibration. Paired donors come and go
        with their recipients, and groups with their members. A minimum lapses with those whom it is
        about. A calibration keeps what all results have shown, until more are added to the subset.

        Args:
            participants: Their ids, or True or False for each of `ids`. In an
                exchange an id means the recipient, if there is one. The default is everyone.
            pairs: The only pairs to keep, or True or False for each of the pool's `pairs`.

        >>> pool = Pool.from_arrays([0, 1], [1, 2], ids=["ann", "bo", "cy"])
        >>> pool.subset(["bo", "cy"]).pairs
        [('bo', 'cy')]
        """
        people = selected(participants, "participants", len(self.people), self._positions_of_ids)
        among = selected(pairs, "pairs", len(self.a), self.positions)
        people = people if participants is None else self.attending(self._with_dependants(people))
        return self.induced(people, among & self.between(people))

    def _positions_of_ids(self, ids: Iterable[Hashable]) -> Ints:
        wanted = dict.fromkeys(ids)
        if unknown := [x for x in wanted if all(x not in s for s in self.people.index_by_side)]:
            raise InputError(f"the pool has no participant {listing(list(map(repr, unknown)))}")
        served = {self.ids[who] for who in np.flatnonzero(self.served).tolist()}
        is_named = np.array([x in wanted for x in self.ids], np.bool_)
        is_namesake = ~self.served & np.array([x in served for x in self.ids], np.bool_)
        return np.flatnonzero(is_named & ~is_namesake)

    @abstractmethod
    def _with_dependants(self, people: Mask) -> Mask:
        """These participants, and all who take part only along with others."""

    @abstractmethod
    def attending(self, is_present: Mask) -> Mask:
        """Those who are present, without any who cannot take part without the absent."""

    def induced(self, people: Mask, pairs: Mask) -> Self:
        """The pool of some `attending` participants and some pairs between them, in order."""
        kept, position = np.flatnonzero(people), np.cumsum(people, dtype=np.int32) - 1
        fields: dict[str, Any] = {x: frozen(y[pairs]) for x, y in self.pair_columns().items()}
        if (probit := self.probit) is not None:
            effects = probit.effects.in_order(kept)
            fields["probit"] = replace(probit.of_pairs(pairs), effects=effects)
        return replace(
            self,
            people=self.people.subset(kept),
            a=frozen(position[self.a[pairs]]),
            b=frozen(position[self.b[pairs]]),
            attributes=taken(self.attributes, pairs),
            limits=self.limits.of_pairs(pairs).of_people(people),
            **fields,
        )

    # Copies for solvers and workers

    def anonymous(self) -> Self:
        """The pool without ids, further columns or worksheet, for work that may go to a cluster."""
        nameless = self.with_people(ids=range(len(self.people)), details={}, attributes=({}, {}))
        return replace(nameless, attributes={}, limits=self.limits.anonymous(), origin=Origin())

    def permuted(
        self, seed: int, pairs: Ints | None = None, number: int = 0
    ) -> tuple[Self, Permutation]:
        """The pool, or some of its pairs, in the order of the lottery of this number."""
        permutation = Permutation.draw(
            len(self.people), self.a, self.b, seed, edges=pairs, number=number
        )
        order, source = permutation.order, permutation.source
        moved = {name: cells[source] for name, cells in self.pair_columns().items()}
        if (probit := self.probit) is not None:
            moved["probit"] = replace(
                probit.of_pairs(source), effects=probit.effects.in_order(order)
            )
        moved |= {"a": permutation.u, "b": permutation.v, "attributes": {}}
        moved["limits"] = self.limits.of_pairs(source).in_order(order)
        people = self.people.in_order(order)
        return replace(self, people=people, origin=Origin(), **moved), permutation

    def pair_columns(self) -> dict[str, Any]:
        """The fields that have an entry for each pair, other than its ends."""
        return {name: x for name in self.pair_fields if (x := getattr(self, name)) is not None}


AnyPool = TypeVar("AnyPool", bound=Pool)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PairPool(Pool):
    """A pool whose participants are matched two by two, each up to their capacity."""

    rule_names = ("untested", "objective")
    pair_fields = (*Pool.pair_fields, "heaviest", "lightest", "rank", "has_cost")

    vocabulary: Vocabulary = OF_PAIRS
    people: CapacitatedParticipants
    # The weights of each pair's copies. The objectives that minimise take the lightest.
    heaviest: Weights
    lightest: Weights
    has_cost: Mask | None = None  # if set, the others are no pairs where the objective minimises
    rank: Ints | None = None  # 1 is a first choice
    last_rank: int = 0  # the largest that was given, even if for a copy that does not count
    weighs_pairs: bool = True  # if not, ranks come first whatever weight unlisted pairs were given
    implied_objective: str | None = None  # the default, where the table's columns call for one

    def _sizes(self) -> str:
        return f"Pool: {len(self.ids):,} participants, {len(self.a):,} pairs"

    def as_pairs(self, verb: str) -> Self:
        return self

    @property
    def capacity(self) -> Ints:
        return self.people.capacity

    @property
    def served(self) -> Mask:
        return ~self.people.laminar.is_group

    @property
    def may_need_tests(self) -> Mask:
        return self.people.can_match & self.served & ~self.fully_promised

    def _with_dependants(self, people: Mask) -> Mask:
        laminar = self.people.laminar
        with_members: Mask = laminar.inherited(people, np.bitwise_or)
        return with_members | laminar.is_group

    def attending(self, is_present: Mask) -> Mask:
        laminar = self.people.laminar
        members = laminar.inherited(is_present) & ~laminar.is_group
        return laminar.totals(members.astype(np.int64)) > 0

    @property
    def weight(self) -> Weights:
        return self.heaviest

    @property
    def pair_values(self) -> Weights:
        return self.heaviest

    @property
    def counts_weight(self) -> bool:
        return self.allows_untested or has_weights(self.weight)

    @property
    def goals(self) -> tuple[Goal, ...]:
        """What `match` seeks, in order of priority: the rules' objective, or else the data's."""
        if self.rules.objective is not None:
            return self.rules.objective
        if self.implied_objective is not None:
            return (self.implied_objective,)
        is_weighted = self.allows_untested or (self.weighs_pairs and has_weights(self.weight))
        return ("weight",) if self.rank is None or is_weighted else ("rank_sum",)

    def own_columns(self) -> dict[str, Attribute]:
        columns = super().own_columns() | {
            "cost": Attribute.of_numbers(self.lightest, self.has_cost)
        }
        return columns if self.rank is None else columns | {"rank": Attribute.of_numbers(self.rank)}

    @property
    def promised(self) -> Mask:
        return self.must

    @property
    def possible(self) -> Mask:
        possible = super().possible
        if self.promised.any():
            possible &= self.promised | self.between(~self.fully_promised)
        return possible

    @property
    def fully_promised(self) -> Mask:
        """The participants whose places all go to promised partners who are sure to be there."""
        people = self.people
        is_sure = people.laminar.inherited(people.presence == 1)
        ends = self.a[self.promised & is_sure[self.b]], self.b[self.promised & is_sure[self.a]]
        taken = np.bincount(np.concatenate(ends), minlength=len(people))
        for level in people.laminar.levels:  # a member who may be away leaves its group room
            counted = taken[level] * (people.presence[level] == 1)
            np.add.at(taken, people.laminar.within[level], counted)
        return people.laminar.inherited(taken >= people.capacity, np.bitwise_or)

    @property
    def has_rules(self) -> bool:
        return bool(self.people.laminar or self.people.minimum.any()) or super().has_rules

    @property
    def has_minimums(self) -> bool:
        return bool(self.people.minimum.any()) or super().has_minimums

    def limit_rows(self) -> LimitRows:
        """Every limit, with everyone present: a row for each participant, then the stated ones."""
        people = self.people
        own = people.capacity, people.minimum, people.laminar
        return LimitRows.of_participants(self.a, self.b, *own) + self.limits

    @property
    def fills_minimum(self) -> Mask:
        """The pairs that count towards some minimum."""
        wants = self.people.laminar.inherited(self.people.minimum > 0, np.bitwise_or)
        fills: Mask = wants[self.a] | wants[self.b]
        return fills | self.limits.pairs_in(self.limits.lower > 0, len(self.a))

    def without_minimums(self) -> Self:
        free = self.with_people(minimum=np.zeros_like(self.people.minimum))
        return replace(free, limits=self.limits.without_minimums())

    def with_ranks(self, a: Vertices, b: Vertices, rank: Ints) -> Self:
        """The pool with a rank for each of the rows that it was made of. A pair keeps its best."""
        last = int(rank.max(initial=0))
        size_limits.check_limit(last, size_limits.RANK, "as a rank")
        best = np.full(len(self.a) + 1, last)
        np.minimum.at(best, self.between_ends(a, b), rank)
        return replace(self, rank=frozen(best[:-1]), last_rank=last)

    def as_costs(self) -> Self:
        """The pool as an objective that minimises sees it."""
        if self.has_cost is None:
            return replace(self, heaviest=self.lightest)
        if len(promised := np.flatnonzero(self.must & ~self.has_cost)):
            raise InputError(
                f"{self.origin.place()}{listing(self.name(promised))} must be matched, but has no "
                "cost. Give it one, or take the rule away"
            )
        columns = {"a": self.a, "b": self.b, **self.pair_columns(), "heaviest": self.lightest}
        kept: dict[str, Any] = {name: frozen(x[self.has_cost]) for name, x in columns.items()}
        kept["attributes"] = taken(self.attributes, self.has_cost)
        kept["limits"] = self.limits.of_pairs(self.has_cost)
        probit = None if self.probit is None else self.probit.of_pairs(self.has_cost)
        return replace(replace(self, **kept), has_cost=None, probit=probit)

    def constraints(self, present: Mask | bool = True) -> SideConstraints:
        """The side constraints on all the pool's pairs. The minimums of the absent lapse."""
        return SideConstraints(
            must=self.must,
            laminar=self.people.laminar,
            minimum=self.people.minimum * present,
            limits=self.limits.among(np.broadcast_to(present, len(self.people))),
            keep=np.zeros(len(self.a), np.bool_),
            rank=self.rank,
            last_rank=self.last_rank,
            roles=self.people.roles,
        )

    def graph(self, usable: Mask, present: Mask, weight: Weights, **constraints: Any) -> Graph:
        """The graph of these pairs. The absent stay, with capacity 0, to keep the numbering."""
        present = self.people.laminar.inherited(present)
        kept = usable & self.between(present)
        capacity = np.where(present, self.people.capacity, 0)
        wanted = replace(self.constraints(present), **constraints)
        return Graph(
            ids=self.people.ids,
            u=frozen(self.a[kept]),
            v=frozen(self.b[kept]),
            weight=frozen(weight[kept]),
            capacity=None if (capacity == 1).all() else frozen(capacity),
            _constraints=wanted.of_edges(kept)
            if wanted.are_effective or self.rank is not None or wanted.columns
            else None,
        )
