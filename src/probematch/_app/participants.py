"""A pool's participants as the pages name them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from probematch._io.origin import tables_of
from probematch._model.errors import InputError, listing
from probematch._model.pool import PairPool, Pool

Key = tuple[int, str]  # a side and an id, which name someone across readings

_ADDRESS = re.compile(r"[^\s@'(]+@[\w.-]*\w")


@dataclass(frozen=True)
class Person:
    """One participant.

    Attributes:
        index: Their position in the pool.
        side: 0 or 1. With one side it is 0 for everyone.
        label: Their name, with their id beside it if they have a namesake, or else their id.
    """

    index: int
    side: int
    id: str
    label: str
    has_withdrawn: bool

    @property
    def key(self) -> Key:
        return self.side, self.id

    @property
    def text(self) -> str:
        """What a search looks in."""
        return f"{self.label} {self.id}"


@dataclass(frozen=True)
class Participants:
    """Everyone in a pool but its groups, in the order of their labels. None has nobody."""

    pool: Pool | None

    def __iter__(self) -> Iterator[Person]:
        return iter(self._by_index.values())

    def __getitem__(self, index: int) -> Person:
        return self._by_index[index]

    def of_side(self, side: int) -> list[Person]:
        return [person for person in self if person.side == side]

    def find(self, side: int, name: str) -> Person:
        if (person := self.by_key.get((side, name))) is None:
            raise InputError(f"{name} is no longer among the participants")
        return person

    def ends(self, a: str, b: str) -> tuple[Person, Person]:
        """The two participants of a pair with these ids."""
        return self.find(0, a), self.find(self.second_side, b)

    def named(self, indices: Iterable[int], most: int = 8) -> str:
        """Some participants as a list in prose."""
        return listing(sorted(self[index].label for index in indices), most=most)

    def with_labels(self, sentence: str) -> str:
        """A sentence of the library's with each address that is an id replaced by its label."""
        labels = {person.id: person.label for person in self}
        return _ADDRESS.sub(lambda found: labels.get(found[0], found[0]), sentence)

    @property
    def second_side(self) -> int:
        return int(self.pool is not None and self.pool.people.has_two_sides)

    @cached_property
    def by_key(self) -> dict[Key, Person]:
        return {person.key: person for person in self}

    @cached_property
    def _by_index(self) -> dict[int, Person]:
        if (pool := self.pool) is None:
            return {}
        people, origin = pool.people, tables_of(pool)
        is_group = np.isin(np.arange(len(people)), origin.groups)
        if isinstance(pool, PairPool):
            is_group |= pool.people.laminar.is_group
        side = np.zeros(len(people), int)
        if people.has_two_sides and origin.side is not None:
            side = np.maximum(origin.side, 0)
        ids = list(map(str, people.ids))
        names = [name or id_ for name, id_ in zip(people.names or ids, ids, strict=True)]
        uses = Counter(zip(side.tolist(), names, strict=True))
        persons = (
            Person(i, own, id_, name if uses[own, name] == 1 else f"{name} ({id_})", not present)
            for i, (own, id_, name, present) in enumerate(
                zip(side.tolist(), ids, names, people.have_not_withdrawn.tolist(), strict=True)
            )
            if not is_group[i]
        )
        return {x.index: x for x in sorted(persons, key=lambda x: (x.side, x.label.casefold()))}
