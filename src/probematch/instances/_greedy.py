"""Tang, Wu and Zhang's hard graphs for greedy probing. Every pair in them passes its test.

In each, one order of the participants serves as all the orders that the paper fixes, so the pool
lists them in that order.
"""

import numpy as np

from probematch._core import limits
from probematch._core.arguments import whole_number
from probematch._core.arrays import Ints, offsets
from probematch._core.errors import InputError
from probematch._core.pool import Pool

_MOST_PAIRS = 10_000_000  # room for the largest graph in the paper, which has 8 million


def double_bomb(n1: int, n2: int) -> Pool:
    """The bipartite graph on which `rdo` matches only about 0.646 of the optimum, n1 + 2 n2.

    Its groups form a row, A to F. The perfect matching joins A to B, C to D and E to F, member by
    member. All of B is also joined to all of C and E, and all of D to all of E. Everyone prefers
    those who come earlier in `ids`, which gives the preferences of the paper's Appendix B.1.

    Args:
        n1: The size of C and of D.
        n2: The size of each other group. The ratio is lowest near 1.5 n1.

    >>> double_bomb(1, 2).ids
    ('B1', 'B2', 'E1', 'E2', 'C1', 'D1', 'A1', 'A2', 'F1', 'F2')
    """
    n1, n2 = whole_number(n1, "n1", least=1), whole_number(n2, "n2", least=1)
    limits.check_limit(n1 + 2 * n2 + (2 * n1 + n2) * n2, _MOST_PAIRS, "pairs")
    ids, (b, e, c, d, a, f) = _groups(B=n2, E=n2, C=n1, D=n1, A=n2, F=n2)
    return _certain(ids, (a, b), (c, d), (e, f), _complete(c, b), _complete(e, d), _complete(e, b))


def four_vertex() -> Pool:
    """A triangle with a pendant pair, on which `rdo` matches 0.625 of the optimum on average.

    Everyone prefers those who come earlier in `ids`, as in the paper's Appendix B.2.

    >>> four_vertex().pairs
    [('c', 'b'), ('c', 'a'), ('c', 'd'), ('b', 'a')]
    """
    return Pool.from_arrays([0, 0, 0, 1], [1, 2, 3, 2], 1, ids="cbad")


def dyer_frieze(n: int) -> Pool:
    """The bipartite graph on which the ratio of `irp` tends to 1/2. The optimum is n.

    Each of u1 to un has its own partner among v1 to vn, and the first half of the u are joined to
    all of the second half. They decide in the order of `ids`, as in the paper's Appendix B.3.

    Args:
        n: An even number.

    >>> dyer_frieze(2).pairs
    [('u1', 'u2'), ('u1', 'v1'), ('u2', 'v2')]
    """
    n = whole_number(n, "n", least=2)
    if n % 2:
        raise InputError(f"n must be even, so that the u split into halves, not {n}")
    limits.check_limit(n + (n // 2) ** 2, _MOST_PAIRS, "pairs")
    ids, (u, v) = _groups(u=n, v=n)
    return _certain(ids, (u, v), _complete(u[: n // 2], u[n // 2 :]))


def _groups(**sizes: int) -> tuple[list[str], list[Ints]]:
    """The ids of groups laid end to end, and the positions of each group's members."""
    ids = [f"{name}{i + 1}" for name, size in sizes.items() for i in range(size)]
    return ids, np.split(np.arange(len(ids)), offsets(np.array([*sizes.values()]))[1:-1])


def _complete(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    return np.repeat(left, len(right)), np.tile(right, len(left))


def _certain(ids: list[str], *blocks: tuple[Ints, Ints]) -> Pool:
    a, b = (np.concatenate(ends) for ends in zip(*blocks, strict=True))
    return Pool.from_arrays(a, b, 1, ids=ids)
