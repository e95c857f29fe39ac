"""The participants of a pool, with all that is known of each."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np

from probematch._model import size_limits
from probematch._model.arrays import Floats, Ints, Mask, Vertices
from probematch._model.attributes import Attribute, Attributes, taken
from probematch._model.errors import InputError
from probematch._model.laminar import NO_GROUP, LaminarFamily
from probematch._model.timetable import Timetable
from probematch._model.vocabulary import Roles

NO_BUDGET = -1
NO_LIMIT = size_limits.GRAPH_SIZE  # as a capacity
GROUP = "group"
NAMING_COLUMNS = ("name", "title", "email")  # what a participant is called, besides their id
ARRIVES, LEAVES = "arrives", "leaves"  # the columns of periods that `simulate` reads
PERIOD_SYNONYMS = {ARRIVES: "arrival", LEAVES: "departure"}
NAME = re.compile(r"\W*(?:(?:your|full)[\W_]*)*name\W*|title", re.IGNORECASE)
EMAIL = re.compile(r"\W*(?:your[\W_]*)?e[\W_]*mail(?:[\W_]*address)?\W*", re.IGNORECASE)
_NUMBER = re.compile(r"(\d*[.,]?\d+(?:[eE][+-]?\d{1,3})?)\s*%?", re.ASCII)
_UNKNOWN = re.compile(r"|n/?a|nan|unknown|[-?]", re.IGNORECASE)


def number_in(cell: str) -> float:
    """The number that a further column's cell spells, or NaN."""
    spelt = _NUMBER.fullmatch(cell)
    return float(spelt[1].replace(",", ".")) if spelt else np.nan


@dataclass(frozen=True)
class Grouping:
    """A partition of some participants into named groups. Those in none form the group ""."""

    names: list[str]  # in order
    label: Ints  # each participant's place in `names`, or -1

    @classmethod
    def of(cls, cells: Sequence[str], among: Mask) -> Self:
        names = sorted(set(compress(cells, among)))
        if not names:
            return cls([], np.full(len(among), -1))
        number = {name: place for place, name in enumerate(names)}
        return cls(names, np.where(among, [number.get(cell, -1) for cell in cells], -1))

    def sizes(self, among: Mask | bool = True) -> Ints:
        return np.bincount(self.label[(self.label >= 0) & among], minlength=len(self.names))


@dataclass(frozen=True, eq=False, kw_only=True)
class Participants:
    """The participants of a pool. Everywhere else they are known by their positions here."""

    ids: Sequence[Hashable]
    presence: Floats
    budget: Ints  # each one's own, or NO_BUDGET
    # Further columns by header. The groups are under GROUP, whatever their table calls them.
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    has_two_sides: bool = False  # by the headers' roles, or because the user said so
    on_side_b: Mask | None = None  # set only where an id may name one participant on each side
    roles: Roles | None = None
    # What expressions call the two ends of a pair, and the columns of the participants at each.
    # With one side the ends are a and b, and have the same columns.
    side_names: tuple[str, str] = ("a", "b")
    attributes: tuple[Attributes, Attributes] = field(default_factory=lambda: ({}, {}))
    timetable: Timetable | None = None  # set if tests take place in slots

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def have_not_withdrawn(self) -> Mask:
        return self.presence > 0

    @property
    def can_match(self) -> Mask:
        return self.have_not_withdrawn

    def in_order(self, order: Ints) -> Self:
        """The participants in this order, without the names and columns that no solver reads."""
        groups = self.groups
        return replace(
            self,
            ids=range(len(order)),
            presence=self.presence[order],
            budget=self.budget[order],
            details={GROUP: [groups[i] for i in order.tolist()]} if groups else {},
            on_side_b=None,
            roles=None,
            attributes=({}, {}),
            timetable=None if self.timetable is None else self.timetable.in_order(order),
        )

    def subset(self, kept: Ints) -> Self:
        """The participants at these positions, with their ids and all their columns."""
        positions, roles, (first, second) = kept.tolist(), self.roles, self.attributes
        return replace(
            self.in_order(kept),
            ids=tuple(self.ids[i] for i in positions),
            details={name: [cells[i] for i in positions] for name, cells in self.details.items()},
            on_side_b=None if self.on_side_b is None else self.on_side_b[kept],
            roles=None if roles is None else replace(roles, side=roles.side[kept]),
            attributes=(taken(first, kept), taken(second, kept)),
        )

    def columns(self) -> dict[str, list[Any]]:
        """Each column's values, typed where the type is known, with None for an empty cell."""
        columns = {name: [x or None for x in cells] for name, cells in self.details.items()}
        first, second = ({name: x.tolist() for name, x in own.items()} for own in self.attributes)
        for name in first.keys() & second.keys():
            both = zip(first[name], second.pop(name), strict=True)
            first[name] = [other if value is None else value for value, other in both]
        return columns | first | second

    def own_columns(self) -> dict[str, Attribute]:
        """The columns that are held here and not as attributes, by the names that users write."""
        return {GROUP: Attribute.of_texts(self.groups)} if self.groups else {}

    def may_be_on_sides(self, a: Vertices, b: Vertices) -> tuple[Mask, Mask]:
        """Who may be on each side, given the pairs. Both hold those whose side nothing shows."""
        is_a, is_b = (np.bincount(end, minlength=len(self)) > 0 for end in (a, b))
        if not self.has_two_sides:
            is_a = is_b = np.zeros(len(self), np.bool_)
        elif self.on_side_b is not None:
            is_a, is_b = ~self.on_side_b, self.on_side_b
        elif self.roles is not None:
            is_a, is_b = is_a | (self.roles.side == 0), is_b | (self.roles.side == 1)
        return is_a | ~is_b, is_b | ~is_a

    def label(self, who: int) -> str:
        """A participant's id for messages, with the side added if both sides have that id."""
        if self.on_side_b is None or not all(self.ids[who] in side for side in self.index_by_side):
            return str(self.ids[who])
        return f"{self.ids[who]} ({'ab'[int(self.on_side_b[who])]})"

    @cached_property
    def names(self) -> Sequence[str]:
        """Each participant's name from a further column, or empty if there is none."""
        return self.column(NAME)

    def column(self, header: re.Pattern[str]) -> Sequence[str]:
        """The cells of the first further column whose header matches, or empty if none does."""
        return next((cells for name, cells in self.details.items() if header.fullmatch(name)), ())

    def numbers(self, header: re.Pattern[str], among: Mask, most: float) -> Floats:
        """The numbers in a further column, with NaN for an empty cell and outside `among`."""
        numbers, cells = np.full(len(self), np.nan), self.column(header)
        for who in np.flatnonzero(among).tolist() if cells else ():
            numbers[who] = number_in(cells[who])
            if not (numbers[who] <= most or _UNKNOWN.fullmatch(cells[who])):
                name = next(filter(header.fullmatch, self.details))
                raise InputError(
                    f"the {name} of {self.ids[who]!r} is {cells[who][:40]!r}. "
                    f"Write a number from 0 to {most:g}, or nothing"
                )
        return numbers

    @property
    def groups(self) -> Sequence[str]:
        """Each participant's group, or empty if there is no such column."""
        return self.details.get(GROUP, ())

    def grouping(self, among: Mask, *, only_present: bool = False) -> Grouping:
        """The participants in `among` by group. It has no names if none of them has a group."""
        cells = self.groups if any(compress(self.groups, among)) else ()
        return Grouping.of(cells, among & (self.presence > 0) if only_present else among)

    def allowance(self, budget: int | None) -> Ints:
        """Each participant's limit on tests, with `budget` for those who have no own limit."""
        default = size_limits.GRAPH_SIZE if budget is None else min(budget, size_limits.GRAPH_SIZE)
        return np.where(self.budget == NO_BUDGET, default, self.budget)

    @cached_property
    def index_by_side(self) -> tuple[dict[Hashable, int], dict[Hashable, int]]:
        """The position of each id, on side a and on side b."""
        if self.on_side_b is None:
            index = {name: i for i, name in enumerate(self.ids)}
            return index, index
        sides: tuple[dict[Hashable, int], dict[Hashable, int]] = {}, {}
        for i, (name, on_b) in enumerate(zip(self.ids, self.on_side_b.tolist(), strict=True)):
            sides[on_b][name] = i
        return sides


@dataclass(frozen=True, eq=False, kw_only=True)
class CapacitatedParticipants(Participants):
    """Participants with bounds on their numbers of partners, alone or in groups."""

    capacity: Ints
    minimum: Ints
    laminar: LaminarFamily

    @property
    def have_not_withdrawn(self) -> Mask:
        """The participants who may be present. The members of a group leave with it."""
        return self.laminar.inherited(self.presence > 0)

    @property
    def can_match(self) -> Mask:
        return self.laminar.inherited((self.presence > 0) & (self.capacity > 0))

    def own_columns(self) -> dict[str, Attribute]:
        within = self.laminar.within.tolist()
        groups = ["" if group == NO_GROUP else str(self.ids[group]) for group in within]
        return super().own_columns() | {
            "capacity": Attribute.of_numbers(self.capacity),
            "minimum": Attribute.of_numbers(self.minimum),
            "within": Attribute.of_texts(groups),
        }

    def may_be_on_sides(self, a: Vertices, b: Vertices) -> tuple[Mask, Mask]:
        first, second = super().may_be_on_sides(a, b)
        return first & ~self.laminar.is_group, second & ~self.laminar.is_group

    def in_order(self, order: Ints) -> Self:
        return replace(
            super().in_order(order),
            capacity=self.capacity[order],
            minimum=self.minimum[order],
            laminar=self.laminar.of(order),
        )
