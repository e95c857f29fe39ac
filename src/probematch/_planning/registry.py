"""The planning methods by name. The command line reads this too."""

from collections.abc import Callable

from probematch._core.arrays import Ints
from probematch._planning.methods.search import search
from probematch._planning.request import Request

# A method returns the positions in the pool of the new tests.
Method = Callable[[Request], Ints]

PLAN_METHODS: dict[str, Method] = {
    "search": search,
}
