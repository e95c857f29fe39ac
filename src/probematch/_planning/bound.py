"""A number that no plan within the budget can beat."""

from probematch._planning.bounds.degrees import degree_bound
from probematch._planning.bounds.descent import star_bound
from probematch._planning.bounds.playable import Playable
from probematch._planning.bounds.sampled import sampled_bound
from probematch._planning.bounds.worth import worth_bound
from probematch._planning.request import Request
from probematch._simulation.estimate import Estimate

# The degree bound takes every pair for the best, so it only helps where they are nearly alike.
_ALIKE = 0.75


def upper_bound(request: Request, test_everything: Estimate) -> float:
    """The least of the bounds whose conditions hold."""
    pairs = Playable.of(request)
    if not len(pairs.worth):
        return 0.0
    bounds = [sampled_bound(request, test_everything), worth_bound(pairs), star_bound(pairs)]
    if _are_alike(pairs):
        bounds.append(degree_bound(pairs))
    return min(bounds)


def _are_alike(pairs: Playable) -> bool:
    best = pairs.probability.max() * pairs.weight.max() * pairs.presence[pairs.ends].max() ** 2
    return bool(pairs.worth.mean() * pairs.unit >= _ALIKE * best)
