"""The default method for an exchange."""

from probematch._core.arrays import Ints
from probematch._planning.exchange.fallback import best_simple_plan
from probematch._planning.request import Request


def search_exchange(request: Request) -> Ints:
    return best_simple_plan(request)
