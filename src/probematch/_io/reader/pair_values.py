"""Each candidate's weight, cost, chance and rank, with a refusal where one is missing."""

from dataclasses import dataclass, replace

import numpy as np

from probematch._io.reader.candidates import CandidatePairs
from probematch._io.reader.facts import Facts
from probematch._io.tables.numbers import warn_of_unused_default
from probematch._io.tables.table import quoted
from probematch._model import size_limits
from probematch._model.arrays import Floats, Ints, Mask, frozen
from probematch._model.attributes import Attribute, filled
from probematch._model.deferred_warnings import DeferredWarnings
from probematch._model.errors import InputError, warn
from probematch._model.messages import Message, MessageLike, Setting, Variants
from probematch._model.participants import Participants
from probematch._model.weights import Weights

LEAST_COST = "cardinality_then_min_weight"


@dataclass(frozen=True)
class Weighing:
    """The pairs' weights for objectives that maximise, and their costs for those that minimise."""

    heaviest: Weights
    lightest: Weights
    has_cost: Mask | None = None  # None if all have
    deferred: DeferredWarnings = DeferredWarnings()  # noqa: RUF009 (it is frozen)


@dataclass(frozen=True)
class PairValues:
    """The reader of the candidates' own columns. `key` begins a message about a computed one."""

    found: CandidatePairs
    facts: Facts
    people: Participants
    key: str

    def weighing(self) -> Weighing:
        found, ones = self.found, frozen(np.ones(len(self.found), np.int64))
        name = next(filter(found.columns.__contains__, ("weight", "cost")), None)
        if name is None:
            return Weighing(ones, ones)
        # No choice rests on the weight of a pair that a rule settles.
        is_settled = found.never | found.is_added
        column = filled(self._numbers(name), is_settled, 0)
        if name in found.computed:
            self._require_known(name, column)
        costs = column if name in found.computed else self._costs(name, column, is_settled)
        deferred = self._deferred(name, column, costs)
        return Weighing(
            heaviest=ones if name == "cost" else frozen(filled(column, ~column.known, 1).values),
            lightest=frozen(costs.values),
            has_cost=None if costs.known.all() else frozen(costs.known),
            deferred=deferred,
        )

    def chances(self, default: float | None, noun: str, is_moot: Mask) -> Floats | None:
        """`default` fills the gaps. A pair that `is_moot` is never tested, and needs no chance."""
        if "probability" not in self.found.columns:
            return None if default is None else frozen(np.full(len(self.found), default))
        column = self._numbers("probability")
        self._require(
            "probability",
            ~column.known | ((column.values >= 0) & (column.values <= 1)),
            "from 0 to 1",
        )
        is_open = ~column.known & ~is_moot
        if default is None and is_open.any():
            raise InputError(
                self._lacking("probability", is_open)
                + ". Fill it in, or give a default with "
                + Setting("probability", "P")
            )
        if default is not None and column.known.all() and "probability" in self.facts.names:
            warn_of_unused_default(self.facts.stack.having("probability")[0].table.name, noun)
        gap = np.where(is_open, default or 0.0, 1.0)
        return frozen(np.where(column.known, column.values.astype(np.float64), gap))

    def ranks(self) -> tuple[Ints | None, int]:
        """Each pair's rank, and the last. An empty one is the last.

        A promised pair that nobody listed ranks after all others, so that it counts as no choice.
        """
        if "rank" not in self.found.columns or not len(self.found):
            return None, 0
        column = self._numbers("rank")
        is_whole = (
            (column.values % 1 == 0) & (column.values >= 1) & (column.values <= size_limits.RANK)
        )
        self._require(
            "rank", ~column.known | is_whole, f"a whole number from 1 to {size_limits.RANK:,}"
        )
        last = int(column.values[column.known].max(initial=1))
        if (is_open := ~column.known & ~self.found.never & ~self.found.is_added).any():
            warn(self._lacking("rank", is_open) + f", and counts as the last, which is {last:,}")
        rank = np.where(column.known, column.values, last).astype(np.int64)
        if (is_unchosen := ~column.known & self.found.must & self.found.is_added).any():
            rank[is_unchosen] = last = last + 1
        return frozen(rank), last

    def _numbers(self, name: str) -> Attribute:
        column = self.found.columns[name]
        if column.kind == "flag" and not column.is_list:
            return Attribute("number", column.values.astype(np.int64), column.known)
        if column.kind != "number" or column.is_list:
            kind = "a list" if column.is_list else column.kind
            raise InputError(f"{self.key}, {name}: it gives {kind}. Write one that gives a number")
        return column

    def _costs(self, name: str, column: Attribute, is_settled: Mask) -> Attribute:
        """Each pair's least copy. Copies that are added up must all have a cost."""
        facts = self.facts
        if not facts.has_copies or name not in facts.names:
            return column
        costs = facts.column(name, lowest_is_best=True).take(self.found.fact).or_else(column)
        combines = np.array([x not in (None, "best") for x in facts.copies.repeated])
        lacks = combines[facts.copies.block] & self._empty_rows(name)
        is_lacking = self.found.of_facts(facts.any_row(lacks)) & ~is_settled
        return replace(costs, known=costs.known & ~is_lacking)

    def _empty_rows(self, name: str) -> Mask:
        stack = self.facts.stack
        has_column = stack.repeat([name in rows for rows in stack.parts]).astype(np.bool_)
        return has_column & self.facts.copies.marks.is_listed & ~self.facts.by_row(name).known

    def _deferred(self, name: str, column: Attribute, costs: Attribute) -> DeferredWarnings:
        """What is said of the gaps depends on whether the objective minimises."""
        if costs.known.all():
            return DeferredWarnings()
        stack, is_infinite = self.facts.stack, self.facts.copies.marks.is_infinite
        no_pair = self._lacking(name, ~costs.known) + " or infinite, which counts as no pair"
        deferred = DeferredWarnings(if_minimised=(no_pair,))
        if name == "cost" or column.known.all():
            return deferred
        how = Variants("", python="read the file with read_pool and ")
        as_costs = (
            "if these are costs and this is no pair, "
            + how
            + "match with "
            + Setting("objective", LEAST_COST)
        )
        if is_infinite.any():
            place = stack.location(int(is_infinite.argmax()), name)
            refusal = place + ": the weight is infinite or NA. Write a number, or " + as_costs
            return replace(deferred, refusal=refusal)
        lacking, rows = self._lacking(name, ~column.known), stack.having(name)[0]
        # A blank that counted as 1 would beat a stated weight that is less.
        if rows.is_stated or (column.values[column.known & ~self.found.never] < 1).any():
            ways = ". Fill it in, or " + rows.way_to_map(name, "", "0") + ", or " + as_costs
            return replace(deferred, refusal=lacking + ways)
        return replace(deferred, otherwise=lacking + ", and counts as 1")

    def _require_known(self, name: str, column: Attribute) -> None:
        if not column.known.all():
            raise InputError(
                self._lacking(name, ~column.known)
                + ", since a cell that it reads is empty. Fill that in, or write coalesce(COLUMN, "
                "0) for the column, or require it to be filled with COLUMN IS NOT NULL"
            )

    def _require(self, name: str, holds: Mask, wanted: str) -> None:
        if not holds.all():
            pair = int(holds.argmin())
            value = self.found.columns[name].values[pair]
            raise InputError(
                f"{self.key}: the {name} of {self._pair(pair)} comes to {value}, which is not "
                f"{wanted}. Correct how it is made"
            )

    def _lacking(self, name: str, pairs: Mask) -> MessageLike:
        """The beginning of a message about the pairs that have no value in a column."""
        fact = self.found.fact[pairs]
        if name not in self.found.computed and name in self.facts.names:
            is_meant = np.bincount(fact[fact >= 0], minlength=self.facts.count) > 0
            if len(rows := np.flatnonzero(is_meant[self.facts.pair] & self._empty_rows(name))):
                return self.facts.stack.location(rows, name) + f": the {name} is empty"
        return Message(f"{self.key}: the {name} of {self._pair(int(pairs.argmax()))} is unknown")

    def _pair(self, pair: int) -> str:
        ends = self.found.a[pair], self.found.b[pair]
        return " with ".join(quoted(self.people.label(int(end))) for end in ends)
