"""The planning methods by name. The command line reads this too."""

from collections.abc import Callable

from probematch._core.arrays import Ints
from probematch._planning.methods import akl, b_matching, edcs, matching_cover, sampling, top_k
from probematch._planning.methods.search import search

# A method takes a Request, and returns the positions in the pool of the new tests. Its keyword-only
# arguments are the parameters that `plan` accepts for it.
Method = Callable[..., Ints]

PLAN_METHODS: dict[str, Method] = {
    "search": search,
    "matching_cover": matching_cover.matching_cover,
    "akl": akl.akl,
    "sampling": sampling.sampling,
    "edcs": edcs.edcs,
    "b_matching": b_matching.b_matching,
    "top_k": top_k.top_k,
}

# What is proved of a method that runs under no budget. Each takes the arguments of its method.
GUARANTEES: dict[str, Callable[..., str | None]] = {
    "matching_cover": matching_cover.guarantee,
    "akl": akl.guarantee,
    "sampling": sampling.guarantee,
    "edcs": edcs.guarantee,
    "b_matching": b_matching.guarantee,
}
