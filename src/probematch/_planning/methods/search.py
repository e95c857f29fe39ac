"""The default method."""

from probematch._core.arrays import Ints
from probematch._planning.request import Request
from probematch._planning.selection import Selection


def search(request: Request) -> Ints:
    """Repeated maximum matchings on probability x weight x presences."""
    selection = Selection(request)
    selection.add_matchings()
    return selection.pairs
