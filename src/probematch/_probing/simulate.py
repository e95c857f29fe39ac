"""The verb `simulate_probing`: what each policy can expect, on common scenarios."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from probematch._core import progress
from probematch._core.arrays import Floats, Mask
from probematch._core.errors import InputError
from probematch._core.exchange import refuse_exchange
from probematch._core.pool import Pool, Status
from probematch._core.tabular import Columns, Tabular, attribute_columns
from probematch._matching.match import match
from probematch._native import Prober
from probematch._probing.ledger import Ledger, answered_in_order, float_weights
from probematch._probing.orders import Ids, Orders, Perturbation, Preferences
from probematch._probing.policies import POLICIES, check_options
from probematch._probing.sides import NotTwoSided, ranked_side
from probematch._simulation.estimate import Estimate, Moments, estimate_columns, ratio
from probematch._simulation.executors import DaskClient, workers_for
from probematch._simulation.scenarios import Scenarios, Stream, scoring_scenarios
from probematch._simulation.valuation import BestMatching, Check

ALL_POLICIES = "all"
Sampler = Callable[[np.random.Generator], ArrayLike]

# A chunk depends on the problem alone, and chunks merge in order, whatever the workers.
_PAIRS_PER_CHUNK = 500_000
_SCENARIOS_PER_CHUNK = (4, 20_000)


@dataclass(frozen=True, kw_only=True)
class ProbingRow:
    """What one policy can expect.

    Attributes:
        policy: Its name.
        budget: The most tests for each participant who has no budget of their own, or None.
        expected: The total weight of its matching, with the pairs that are matched already.
        expected_matches: The number of pairs in that matching.
        ratio: `expected` over the optimum, with a paired error. It is 1 if the optimum is 0.
        tests: The number of new tests that it uses.
    """

    policy: str
    budget: int | None
    expected: Estimate
    expected_matches: Estimate
    ratio: Estimate
    tests: Estimate


@dataclass(frozen=True, kw_only=True)
class ProbingSimulation(Tabular):
    """Policies on common scenarios.

    Attributes:
        rows: One for each policy, in the order asked for.
        optimum: The weight of the best matching for someone who knows every outcome beforehand,
            and so needs no budget.
    """

    rows: list[ProbingRow]
    optimum: Estimate
    _pool: Pool = field(repr=False, compare=False)
    _options: Mapping[str, Any] = field(repr=False, compare=False)

    def _columns(self, rows: slice) -> Columns:
        return {
            **attribute_columns(self.rows[rows], "policy", "budget"),
            **estimate_columns(self.rows[rows], "expected", "expected_matches", "ratio", "tests"),
        }

    def _caption(self) -> str:
        mean, error = self.optimum.mean, self.optimum.standard_error
        return f"Probing: the optimum has expected weight {mean:.6g} ± {error:.2g}"


def simulate_probing(
    pool: Pool,
    *,
    policy: str | Iterable[str] = ALL_POLICIES,
    budget: int | None = None,
    scenarios: int | None = None,
    sampler: Sampler | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | DaskClient | None = None,
    decision_order: Ids | None = None,
    preferences: Preferences | None = None,
    g: Perturbation | None = None,
    side: Ids | None = None,
) -> ProbingSimulation:
    """Run policies of `probe` many times, and compare them with the all-knowing optimum.

    Each run goes on from the pool's results, and takes pending pairs as untested. As in `probe`,
    everyone whose presence is above 0 is there.

    Args:
        pool: The pool. It needs probabilities, unless there is a sampler.
        policy: A name, a list of names, or "all" for every policy that suits the pool.
        budget: The most tests for each participant who has no budget of their own.
        scenarios: How many to draw. The default is 10,000, and fewer for a large pool.
        sampler: For correlated outcomes: a function from a NumPy generator to one True or False
            for each of `pool.pairs`. It is called on this thread, once for each scenario.
        seed: Chooses the scenarios, and the policies' own random choices.
        threads: The default is all cores. The result does not depend on it.
        executor: Where to simulate in place of those threads, as for `evaluate`.
        decision_order: As for `probe`.
        preferences: As for `probe`.
        g: As for `probe`.
        side: As for `probe`.

    >>> path = Pool.from_arrays([0, 1, 2], [1, 2, 3], probability=1, weight=[3, 4, 3])
    >>> result = simulate_probing(path, policy="greedy", scenarios=10)
    >>> result.rows[0].expected.mean, result.optimum.mean
    (4.0, 6.0)
    """
    if not isinstance(pool, Pool):
        raise InputError(f"expected a Pool, not {type(pool).__name__}; see read_pool")
    refuse_exchange(pool, "probing")
    if sampler is None:
        pool.probability  # noqa: B018 (raises if there are none)
    elif not callable(sampler):
        raise InputError(f"sampler must be a function, not {type(sampler).__name__}")
    orders = Orders.of(pool.ids, decision_order, preferences, g, side)
    names = _names(policy, pool)
    check_options(names, orders)
    for name in names:
        POLICIES[name].check(pool, orders)
    drawn, workers = scoring_scenarios(pool, scenarios, seed), workers_for(threads, executor)
    progress.report("Preparing")
    study = _Study(pool, names, orders, budget, sampled=sampler is not None)
    totals: list[Moments] = []
    with closing(workers.map(_Study.tally, study, _chunks(pool, drawn, sampler))) as results:
        for more in results:
            totals = [x + y for x, y in zip(totals, more, strict=True)] if totals else more
            progress.report("Simulating", totals[0].count / len(drawn.numbers))
    optimum, *figures = (moments.estimate() for moments in totals)
    rows = [
        ProbingRow(
            policy=name,
            budget=budget,
            expected=value,
            expected_matches=matches,
            ratio=ratio(value, optimum, shortfall),
            tests=tests,
        )
        for name, value, shortfall, matches, tests in zip(names, *[iter(figures)] * 4, strict=True)
    ]
    own = {
        "sampler": sampler,
        "decision_order": decision_order,
        "preferences": preferences,
        "g": g,
        "side": side,
    }
    options: dict[str, Any] = {
        "policy": names,
        "budget": budget,
        "scenarios": scenarios,
        "seed": seed,
    }
    options |= {name: "your own" for name, value in own.items() if value is not None}
    return ProbingSimulation(rows=rows, optimum=optimum, _pool=pool, _options=options)


def _names(policy: str | Iterable[str], pool: Pool) -> list[str]:
    asked = (
        list(policy) if isinstance(policy, Iterable) and not isinstance(policy, str) else [policy]
    )
    if not asked or not all(isinstance(name, str) for name in asked):
        raise InputError(f"policy must be one or more of {', '.join([ALL_POLICIES, *POLICIES])}")
    groups = [_suitable(pool) if name == ALL_POLICIES else [name] for name in asked]
    return list(dict.fromkeys(name for group in groups for name in group))


def _suitable(pool: Pool) -> list[str]:
    unsuitable = {"lookahead"} if pool._prior is None else set()
    try:
        ranked_side(pool, None)
    except NotTwoSided:
        unsuitable.add("one_sided_perturbed_greedy")
    return [name for name in POLICIES if name not in unsuitable]


@dataclass(frozen=True)
class _Chunk:
    scenarios: Scenarios
    passes: Mask | None  # from a sampler: by scenario, then by pair


def _chunks(pool: Pool, scenarios: Scenarios, sampler: Sampler | None) -> Iterator[_Chunk]:
    fewest, most = _SCENARIOS_PER_CHUNK
    step = min(max(_PAIRS_PER_CHUNK // (len(pool.a) + len(pool.ids) + 1), fewest), most)
    for start in range(0, len(scenarios.numbers), step):
        numbers = scenarios.numbers[start : start + step]
        passes = None
        if sampler is not None:
            passes = np.stack([_sample(pool, sampler, scenarios.seed, i) for i in numbers])
        yield _Chunk(replace(scenarios, numbers=numbers), passes)


def _sample(pool: Pool, sampler: Sampler, seed: int, number: int) -> Mask:
    """Results that are known overrule the sampler."""
    passes = np.asarray(sampler(np.random.default_rng([number, seed])))
    if passes.shape != pool.a.shape or (passes.size and passes.dtype != np.bool_):
        raise InputError(
            f"the sampler must return True or False for each of the {len(pool.a):,} pairs, "
            f"not {passes.dtype.name} values of shape {passes.shape}"
        )
    known = pool._status >= Status.PASSED
    return np.where(known, pool._status == Status.PASSED, passes).astype(np.bool_)


class _Study:
    """The prepared policies. Threads share them, and another process prepares its own."""

    def __init__(
        self, pool: Pool, names: list[str], orders: Orders, budget: int | None, sampled: bool
    ) -> None:
        self._arguments = pool, names, orders, budget, sampled
        self._pool = replace(pool, presence=(pool.presence > 0).astype(np.float64))
        ledger = Ledger.blank(pool, budget)
        ledger.take_answers(answered_in_order(pool))
        self._matched = pool.weight[ledger.matched].astype(np.float64)
        model, _ = ledger.model()
        self._probers = [POLICIES[name].prepare(model, pool, orders) for name in names]
        self._weight = float_weights(pool)
        self._optimum: BestMatching | float | None = None
        if not sampled and np.isin(pool.probability, (0, 1)).all():
            self._optimum = self._best_of(pool.probability == 1)
        elif not sampled:
            self._optimum = BestMatching(self._pool, pool._status != Status.FAILED)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def tally(self, chunk: _Chunk, check: Check) -> list[Moments]:
        """The optimum, and then each policy's value, shortfall, matches and tests."""
        optimum = self._optima(chunk, check)
        samples = [optimum]
        for prober in self._probers:
            value, matches, tests = self._run(prober, chunk, check)
            samples += [value, optimum - value, matches, tests]
        return [Moments.of(sample) for sample in samples]

    def _run(self, prober: Prober, chunk: _Chunk, check: Check) -> tuple[Floats, Floats, Floats]:
        value, matches, tests = prober.simulate(
            seed=chunk.scenarios.seed,
            stream=chunk.scenarios.stream,
            policy_stream=Stream.CHOOSING,
            first=chunk.scenarios.numbers.start,
            count=len(chunk.scenarios.numbers),
            passes=None if chunk.passes is None else chunk.passes.view(np.uint8),
            check=check,
        )
        matches_in_all = (matches + len(self._matched)).astype(np.float64)
        return value + self._matched.sum(), matches_in_all, tests.astype(np.float64)

    def _optima(self, chunk: _Chunk, check: Check) -> Floats:
        if chunk.passes is not None:
            return np.array([self._best_of(passes) for passes in chunk.passes])
        if isinstance(self._optimum, BestMatching):
            return self._optimum.solve(chunk.scenarios, check).value
        return np.full(len(chunk.scenarios.numbers), self._optimum)

    def _best_of(self, passes: Mask) -> float:
        return float(match(self._pool._graph(passes, self._pool.presence > 0, self._weight)).weight)
