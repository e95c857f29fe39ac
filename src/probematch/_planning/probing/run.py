"""A live run on a pool. All its state follows from the answers, so it can be resumed from them."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from probematch._model.arguments import Pair
from probematch._model.arrays import Ints, frozen
from probematch._model.errors import counted, listing, warn
from probematch._model.pool import PairPool, Status
from probematch._native import Prober
from probematch._planning.probing.orders import Orders
from probematch._planning.probing.policies import POLICIES
from probematch._planning.probing.state import PairIndex, ProbingState, answered_in_order
from probematch._solvers.matching.objectives import OBJECTIVES
from probematch._solvers.matching.result import Matching
from probematch._stochastic.scenarios import Stream


def with_answers(pool: PairPool, answers: Mapping[Pair, bool]) -> PairPool:
    """The pool with these answers, each new one in a round of its own to keep their order."""
    if not answers:
        return pool
    answered = pool.with_results(
        passed=[pair for pair, passed in answers.items() if passed],
        failed=[pair for pair, passed in answers.items() if not passed],
    )
    pairs = pool.positions(answers)
    new = pairs[pool.status[pairs] == Status.UNTESTED]
    rounds = answered.round.copy()
    rounds[new] += np.arange(len(new))
    return answered.with_tests(answered.status, rounds)


@dataclass(frozen=True)
class _PoolProber:
    """A policy's kernel, which knows only the pairs that were open when it was made."""

    kernel: Prober
    pairs: Ints

    def next(self) -> int | None:
        index = self.kernel.next()
        return None if index < 0 else int(self.pairs[index])

    def record(self, pair: int, passed: bool) -> None:
        self.kernel.next()  # a policy may plan when it is asked, so a replay must ask too
        index = self._order[self.pairs.searchsorted(pair, sorter=self._order)]
        self.kernel.record(int(index), passed)

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.pairs)


class PoolRun:
    """A probing run on a pool. It names the next pair to test, and takes the answer.

    Each new test is a round of its own.
    """

    def __init__(
        self, pool: PairPool, policy: str, budget: int | None, seed: int, orders: Orders
    ) -> None:
        self._pool, self._budget, self._seed, self._orders = pool, budget, seed, orders
        self._policy, self._policy_name = POLICIES[policy], policy
        self._status, self._round = pool.status.copy(), pool.round.copy()
        self._next_round, self._index = pool.next_round, PairIndex(pool)
        self._state = ProbingState.current(pool, budget)
        pending = np.flatnonzero(pool.status == Status.PENDING)
        self._pending = deque(pending[np.argsort(pool.round[pending], kind="stable")].tolist())
        self._prober: _PoolProber | None = None
        self._policy.check(pool, orders)
        self._warn_of_leftovers()

    @property
    def pool(self) -> PairPool:
        """The pool with every test so far."""
        return self._pool.with_tests(self._status.copy(), self._round.copy())

    def next_pair(self) -> Pair | None:
        """The pair to test next, pending ones first. Calling this again gives the same pair."""
        while self._pending and not self._state.is_open(self._pending[0]):
            self._pending.popleft()
        if self._pending:
            return self._name(self._pending[0])
        self._prober = self._prober or self._resume()
        pair = self._prober.next()
        return None if pair is None else self._name(pair)

    def is_open(self, pair: Pair) -> bool:
        return self._state.is_open(self._index.position(pair))

    def book(self, pair: Pair) -> bool:
        """Mark a test as pending, and say whether it is a new one."""
        position = self._index.position(pair)
        if self._status[position] != Status.UNTESTED:
            return False
        self._status[position], self._round[position] = Status.PENDING, self._next_round
        self._next_round += 1
        return True

    def record(self, pair: Pair, passed: bool) -> None:
        self.book(pair)
        position = self._index.position(pair)
        self._status[position] = Status.PASSED if passed else Status.FAILED
        filled = self._state.limits_filled
        self._state.record(position, passed)
        if self._state.limits_filled > filled:
            self._prober = None
        if self._prober is not None:
            self._prober.record(position, passed)

    def matching(self) -> Matching:
        pool, present = self._pool, self._pool.people.have_not_withdrawn
        usable = ((self._status == Status.PASSED) | pool.promised) & ~pool.never
        usable &= pool.between(present)
        edges = np.flatnonzero(np.isin(np.flatnonzero(usable), self._state.matched))
        return Matching(
            graph=pool.graph(usable, present, pool.weight, may_fall_short=True),
            edges=frozen(edges),
            policy=self._policy_name,
            tests=int(np.isin(self._status, [Status.PASSED, Status.FAILED]).sum()),
            _objective=OBJECTIVES["weight"],
            _certificate=None,
        )

    def _resume(self) -> _PoolProber:
        """Rebuild the kernel: start from the answers that no run could have asked, replay the rest.

        A run only adds to the second part, so a resumed kernel is in the state of the original.
        """
        pool = self.pool
        answers = answered_in_order(pool)
        given, replayed = np.split(answers, [_start_of_run(pool, answers, self._budget)])
        state = ProbingState.initial(pool, self._budget)
        state.take_answers(given)
        resumed = _PoolProber(*self._policy.prober(state, self._orders, self._seed))
        resumed.kernel.restart(self._seed, Stream.CHOOSING)
        for pair in replayed.tolist():
            resumed.record(pair, bool(pool.status[pair] == Status.PASSED))
        return resumed

    def _warn_of_leftovers(self) -> None:
        if crowded_out := [self._name(pair) for pair in self._state.crowded_out]:
            warn(
                f"{listing(crowded_out, most=3)} passed, but overlap with pairs that passed "
                "earlier or weigh more, and are not matched. Use match to choose among them"
            )
        if closed := sum(not self._state.is_open(pair) for pair in self._pending):
            warn(f"{counted(closed, 'pending test is', 'pending tests are')} no longer needed")

    def _name(self, pair: int) -> Pair:
        return self._pool.people.ids[self._pool.a[pair]], self._pool.people.ids[self._pool.b[pair]]


def _start_of_run(pool: PairPool, answers: Ints, budget: int | None) -> int:
    """Count the answers up to the last that shared a round, was not open, or filled a limit."""
    rounds, sizes = np.unique(pool.round[pool.status != Status.UNTESTED], return_counts=True)
    is_alone = sizes[rounds.searchsorted(pool.round[answers])] == 1
    state, start = ProbingState.initial(pool, budget), 0
    for count, (pair, alone) in enumerate(zip(answers.tolist(), is_alone, strict=True), start=1):
        was_asked, filled = alone and state.is_open(pair), state.limits_filled
        state.record(pair, bool(pool.status[pair] == Status.PASSED))
        if not was_asked or state.limits_filled > filled:
            start = count
    return start
