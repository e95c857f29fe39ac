"""Long lists, searched and cut into pages as the request asks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import flask

_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Listing(Generic[_Row]):
    """One page of the rows that were found."""

    rows: Sequence[_Row]
    found: int
    number: int
    pages: int


def listed(rows: Sequence[_Row], text: Callable[[_Row], str], most: int = 100) -> Listing[_Row]:
    """The requested page of the rows whose text holds all the words that were sought."""
    if words := flask.request.args.get("find", "").casefold().split():
        rows = [row for row in rows if all(word in text(row).casefold() for word in words)]
    pages = max(-(-len(rows) // most), 1)
    number = min(max(flask.request.args.get("page", 1, type=int), 1), pages)
    return Listing(rows[(number - 1) * most : number * most], len(rows), number, pages)
