"""What someone answered, to show beside their name."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from probematch._app.participants import Person
from probematch._app.rules.answers import Answer, answers_of
from probematch._app.tables.from_blocks import stated_tables
from probematch._app.tables.mapping import Use
from probematch._app.workspace import Workspace
from probematch._model.expressions.evaluate import columns_read
from probematch._model.pair_columns import rank_column

_ABOUT_PLACES = ("capacity", "minimum", "budget", "at_once", "slots")
_MOST_CHOICES = 6


@dataclass(frozen=True)
class Profiles:
    """The profiles of a programme's participants."""

    workspace: Workspace

    def __call__(self, person: Person, most: int | None = None) -> list[tuple[str, list[str]]]:
        """Each question with the items of its answer. Those that rules read come first."""
        own = (answer for answer in self._answers if answer.end == person.side)
        filled = [(x.title, x.of(person.index)) for x in own if not (most and x.name == "slots")]
        return [x for x in (("Choices", self._choices(person)), *filled) if x[1]][:most]

    def in_common(self, people: Iterable[Person]) -> set[str]:
        """The items, in lower case, that all these people have in some list."""
        lists = [
            answer
            for answer in self._answers
            if answer.attribute.is_list and answer.name != "slots"
        ]
        items = (
            {
                x.lower()
                for answer in lists
                if answer.end == each.side
                for x in answer.of(each.index)
            }
            for each in people
        )
        return set.intersection(*items)

    def ranks_of(self, pairs: Sequence[tuple[str, str]], side: int) -> list[int | None]:
        """The rank of each pair of ids, or None for one that is in nobody's choices.

        Where both sides rank, it is this side's.
        """
        workspace = self.workspace
        name = rank_column(workspace.sides[side]) if workspace.is_stable else "rank"
        is_computed = name in workspace.programme.candidates.columns
        pool = workspace.reading.pool if is_computed else workspace.reading.listed
        if not pairs or pool is None or (rank := pool.scope().pairs.get(name)) is None:
            return [None] * len(pairs)
        positions = pool.find(*zip(*pairs, strict=True))
        return [int(rank.values[x]) if x >= 0 and rank.known[x] else None for x in positions]

    def _choices(self, person: Person) -> list[str]:
        """The first few of those whom someone has ranked, if their side ranks."""
        name = next((use.name for side, use in self._rankings if side == person.side), None)
        if name is None or (pool := self.workspace.reading.listed) is None:
            return []
        rank, people = pool.scope().pairs[name], self.workspace.reading.people.by_key
        own, other = (pool.b, pool.a) if person.side else (pool.a, pool.b)
        index = pool.people.index_by_side[person.side].get(person.id, -1)
        pairs = np.flatnonzero((own == index) & rank.known)
        best = pairs[np.argsort(rank.values[pairs], kind="stable")][:_MOST_CHOICES]
        chosen = (people[1 - person.side, str(pool.ids[other[pair]])] for pair in best)
        shown = [f"{rank.values[x]:g}. {who.label}" for x, who in zip(best, chosen, strict=True)]
        return [*shown, f"and {len(pairs) - len(best):,} more"] if len(pairs) > len(best) else shown

    @cached_property
    def _rankings(self) -> list[tuple[int | None, Use]]:
        """The columns of choices, each with the side whose they are."""
        mappings = (table.mapping for table in stated_tables(self.workspace))
        return [(x.side, y) for x in mappings for y in x.uses if y.key in ("ranking", "ranks")]

    @cached_property
    def _answers(self) -> list[Answer]:
        candidates = self.workspace.programme.candidates
        read = set().union(*map(columns_read, (*candidates.require, *candidates.columns.values())))
        answers = (x for x in answers_of(self.workspace).values() if not x.is_a_name)
        return sorted(answers, key=lambda x: (x.reference not in read, x.name in _ABOUT_PLACES))
