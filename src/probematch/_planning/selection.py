"""A plan in the making, with the steps that several methods share."""

import numpy as np

from probematch._core import progress
from probematch._core.arrays import Ints
from probematch._matching.problem import Problem
from probematch._matching.solvers import rounded_gains, solve
from probematch._planning.request import Request


class Selection:
    """New tests that fit the budget."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._chosen = np.zeros(len(request.pool.a), dtype=np.bool_)
        self._room = request.budget.per_participant.copy()
        self._left = request.budget.total

    @property
    def pairs(self) -> Ints:
        return np.flatnonzero(self._chosen)

    def open_pairs(self) -> Ints:
        """The candidates that could each still be added."""
        pool, pairs = self._request.pool, self._request.candidates
        has_room = (self._room > 0) & (self._left > 0)
        return pairs[~self._chosen[pairs] & has_room[pool.a[pairs]] & has_room[pool.b[pairs]]]

    def add(self, pairs: Ints) -> None:
        """Add new pairs that fit everyone's budget, or the best of them that fit the total."""
        pairs = self._request.by_worth(pairs)[: self._left]
        self._chosen[pairs] = True
        self._room -= self._request.load(pairs)
        self._left -= len(pairs)

    def fill(self, order: Ints | None = None) -> None:
        """Add the open pairs one by one, by falling worth or in this order, if they still fit."""
        pool = self._request.pool
        pairs = self._request.by_worth(self.open_pairs()) if order is None else order
        pairs = pairs[~self._chosen[pairs]]
        room, fitting = self._room.tolist(), []
        for pair, a, b in zip(
            *(x.tolist() for x in (pairs, pool.a[pairs], pool.b[pairs])), strict=True
        ):
            if room[a] and room[b]:
                room[a] -= 1
                room[b] -= 1
                fitting.append(pair)
        self.add(np.array(fitting[: self._left], dtype=np.int64))

    def add_matchings(self) -> None:
        """Add the matching of greatest worth among the open pairs, until there are none."""
        request, n = self._request, len(self._room)
        while len(pairs := self.open_pairs()):
            progress.report("Choosing tests", 1 - self._left / request.budget.total)
            if len(pairs) <= self._left and (request.load(pairs) <= self._room).all():
                return self.add(pairs)
            u, v = request.pool.a[pairs], request.pool.b[pairs]
            mate, _ = solve(Problem(n, u, v, rounded_gains(request.worth[pairs], n)))
            self.add(pairs[mate[u] == v])
        return None
