"""The difference between two matchings, person by person."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from probematch._app.participants import Participants, Person


@dataclass(frozen=True)
class Move:
    """Someone whose partners differ."""

    person: Person
    lost: list[Person]
    gained: list[Person]
    is_left_out: bool


def moves_between(
    people: Participants, before: Iterable[tuple[str, str]], after: Iterable[tuple[str, str]]
) -> list[Move]:
    """An earlier pair counts only if both its ends are still among the participants."""
    old, new = _partners(people, before), _partners(people, after)
    moves = (
        Move(
            x,
            [y for y in old[x] if y not in new[x]],
            [y for y in new[x] if y not in old[x]],
            not new[x],
        )
        for x in people
    )
    return [move for move in moves if move.lost or move.gained]


def _partners(people: Participants, pairs: Iterable[tuple[str, str]]) -> dict[Person, list[Person]]:
    partners = defaultdict(list)
    for first, second in pairs:
        a, b = people.by_key.get((0, first)), people.by_key.get((people.second_side, second))
        if a is not None and b is not None:
            partners[a].append(b)
            partners[b].append(a)
    return partners
