"""A matching's counts for each side, in the programme's own nouns: people, and places filled."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from probematch._model.arrays import Ints
from probematch._model.errors import counted, listing
from probematch._model.graph import (
    are_people,
    capacities,
    constraints_of,
    limit_rows,
    load,
    named_rows,
    stated_limits,
)
from probematch._model.participants import NO_LIMIT
from probematch._model.vocabulary import Noun
from probematch._solvers.matching.result import Matching, closed_rows, short_rows
from probematch._views.blocks import TableBlock, sentences
from probematch._views.formatting import printable
from probematch._views.people import OTHER, ParticipantLabels

_MOST_SHORT = 20  # that a sentence names


@dataclass(frozen=True)
class Side:
    """The participants of one role who are present, and how many of their places are filled."""

    noun: Noun
    members: Ints
    unmatched: Ints
    places: int  # that their groups and the limits allow
    filled: int
    takes_several: bool  # whether some member has a capacity above 1

    @property
    def matched(self) -> int:
        return len(self.members) - len(self.unmatched)

    @property
    def has_places(self) -> bool:
        """Whether places are worth counting apart from people."""
        return self.takes_several and self.places < NO_LIMIT

    def in_words(self, verb: str) -> str:
        """A sentence on how many members are matched, and how many places are filled."""
        count, everyone = len(self.members), self.noun.count(len(self.members))
        if self.noun is OTHER:
            return f"Another {counted(count, 'is', 'are')} in no pair."
        text = f"Of the {everyone}, {counted(self.matched, 'is', 'are')}"
        if self.matched == count:
            few = {1: f"The only {self.noun.one} is", 2: f"Both {self.noun.many} are"}
            text = few.get(count, f"All {everyone} are")
        text += f" {'used' if self.noun.is_offered else verb}"
        if self.has_places:
            text += f", with {self.filled:,} of {counted(self.places, 'place')} filled"
        return f"{text}."

    @property
    def unmatched_heading(self) -> str:
        return f"{'Unused' if self.noun.is_offered else 'Unmatched'} {self.noun.many}"


def sides_of(matching: Matching, people: ParticipantLabels) -> list[Side]:
    places, given = capacities(matching.graph), load(matching.graph, matching.edges)
    present = np.flatnonzero((places > 0) & are_people(matching.graph))
    return [
        Side(
            noun,
            who,
            unmatched=who[given[who] == 0],
            places=_allowed(matching, who),
            filled=int(given[who].sum()),
            takes_several=bool((places[who] > 1).any()),
        )
        for noun, who in people.by_role(present)
    ]


def _allowed(matching: Matching, members: Ints) -> int:
    """The places of some participants, less those that their groups and the limits rule out."""
    graph, constraints = matching.graph, constraints_of(matching.graph)
    capacity = capacities(graph)
    places = np.where(np.isin(np.arange(len(capacity)), members), capacity, 0)
    if constraints is None:
        return int(places.sum())
    places = np.minimum(places, _most_partners(matching))
    for level in constraints.laminar.levels:  # each group takes over its members' places
        groups = constraints.laminar.within[level]
        np.add.at(places, groups, np.minimum(places, capacity)[level])
        places[level] = 0
    return int(np.minimum(places, capacity).sum())


def _most_partners(matching: Matching) -> Ints:
    """What the stated limits allow each participant, by the rows that are all that one's pairs."""
    graph, rows = matching.graph, stated_limits(matching.graph)
    most = np.full(len(graph.ids), NO_LIMIT)
    if not len(rows):
        return most
    upper, sizes = rows.upper.copy(), rows.sizes
    upper[closed_rows(matching)] = 0
    row, who = rows.subject_of // 2, rows.subject
    is_owner = (np.bincount(rows.subject_of)[rows.subject_of] == 1) & (sizes > upper)[row]
    degree, given = load(graph, np.arange(len(graph.u))), load(graph, matching.edges)
    for limit in np.unique(rows.limit).tolist():
        some = is_owner & (rows.limit[row] == limit)
        excess = np.bincount(who[some], (sizes - upper)[row[some]], len(most)).astype(np.int64)
        most = np.where(excess > 0, np.minimum(most, degree - excess), most)
    return np.where(most < given, given, most)  # rows that overlap count an excess twice


def sides_in_words(sides: list[Side]) -> str:
    verb = "placed" if any(side.noun.is_offered for side in sides) else "matched"
    ordered = sorted(sides, key=lambda side: (side.noun is OTHER, side.noun.is_offered))
    return sentences(*(side.in_words(verb) for side in ordered))


def sides_table(sides: list[Side]) -> TableBlock:
    rows: dict[str, Callable[[Side], int]] = {
        "Taking part": lambda side: len(side.members),
        "With a match": lambda side: side.matched,
        "Without": lambda side: len(side.unmatched),
    }
    if any(side.has_places for side in sides):
        rows["Places filled"] = lambda side: side.filled
        rows["Places left"] = lambda side: side.places - side.filled
    columns = {
        side.noun.many.capitalize(): [
            f"{count:,}" if (count := row(side)) < NO_LIMIT // 2 else "no limit"
            for row in rows.values()
        ]
        for side in sides
    }
    return TableBlock({"": list(rows), **columns}, words={""})


def short_of_minimum(matching: Matching, people: ParticipantLabels) -> str:
    """A sentence on who is below their minimum, as only a matching made pair by pair allows."""
    graph, short = matching.graph, short_rows(matching)
    own, stated = short[short < len(graph.ids)], short[short >= len(graph.ids)]
    return sentences(
        f"Short of their minimum: {people.in_prose(own)}." if len(own) else "",
        printable(f"Not met: {named_rows(graph, limit_rows(graph), stated)}.")
        if len(stated)
        else "",
    )


def short_of_capacity(matching: Matching, sides: list[Side], people: ParticipantLabels) -> str:
    """For each side whose count of places leaves some out: how many, and who has fewer partners."""
    capacity, given, said = capacities(matching.graph), load(matching.graph, matching.edges), []
    for side in sides:
        members = side.members[capacity[side.members] < NO_LIMIT]
        stated = int(capacity[members].sum())
        if not side.has_places or not (closed := stated - _allowed(matching, members)):
            continue
        short = members[given[members] < capacity[members]]
        shown = short[:_MOST_SHORT]
        counts = [
            f"{label} has {given[who]:,} of {capacity[who]:,}"
            for who, label in zip(shown.tolist(), people.labels(shown), strict=True)
        ]
        counts += [""] * (len(short) - len(shown))
        said.append(
            f"{side.noun.many.capitalize()} below their capacity: "
            f"{listing(counts, most=_MOST_SHORT)}. All the {side.noun.many}' capacities add up to "
            f"{stated:,}, but only {counted(stated - closed, 'place is', 'places are')} counted. "
            "The rest are closed in this answer, or ruled out by a limit or a lack of partners."
        )
    return sentences(*said)


def closed_in_words(closed: Mapping[str, list[str]]) -> str:
    """A sentence for each limit with `or_none` under which some groups have no pair."""
    said = (
        f'Closed under "{title}": {listing([x or "all its pairs" for x in groups], most=12)}.'
        for title, groups in closed.items()
    )
    return printable(" ".join(said))
