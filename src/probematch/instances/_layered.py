"""The pool on which a b-matching is at its limit."""

import numpy as np

from probematch._core import limits
from probematch._core.arguments import positive_number, seed_value, whole_number
from probematch._core.errors import InputError
from probematch._core.pool import Pool

_OMEGA = 0.5671432904097838  # the root of x = exp(-x)
# Karp and Sipser: the share of a sparse bipartite graph of mean degree 1 that can be matched.
_MATCHED_SHARE = 2 - 2 * _OMEGA - _OMEGA**2


def layered(size: int, probability: float, *, seed: int = 0) -> Pool:
    """The bipartite pool that shows the b-matching lemma of Assadi, Khanna and Li to be tight.

    Two inner layers are joined at random, so that one pair passes for each of their members on
    average. Each is also joined completely to an outer layer, just large enough to take those whom
    the inner pairs leave over. Testing everything then matches nearly everyone, yet for
    b >= 2 / probability no b-matching gives them 0.99 b pairs each. This is the paper's Appendix B,
    with 0.544062 for its constant 0.56.

    Args:
        size: The participants in each inner layer. These are numbered first, then the outer ones.
        probability: The chance that a test passes. It must be at least 1 / size.
        seed: Chooses the pairs between the inner layers.

    >>> layered(100, 0.5).ids
    range(0, 292)
    """
    size = whole_number(size, "size", least=1, most=limits.PLANNING_PARTICIPANTS)
    if not 1 / size <= positive_number(probability, "probability") <= 1:
        raise InputError(f"probability must be from 1 / size to 1, not {probability!r}")
    outer = round((1 - _MATCHED_SHARE) * size)
    limits.check_limit(2 * size * outer + round(size / probability), limits.PLANNING_PAIRS, "pairs")
    rng = np.random.default_rng(seed_value(seed))
    left, right = np.nonzero(rng.random((size, size)) < 1 / (probability * size))
    inner, beyond = np.indices((size, outer)).reshape(2, -1)
    a = np.concatenate([left, inner, 2 * size + outer + beyond])
    b = np.concatenate([size + right, 2 * size + beyond, size + inner])
    return Pool.from_arrays(a, b, probability, n=2 * (size + outer))
