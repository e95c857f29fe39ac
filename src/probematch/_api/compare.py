"""The verb `compare`, and its result."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import permutations, product, starmap
from typing import TYPE_CHECKING, Any

from probematch._api.compare_options import CompareOptions, Method
from probematch._api.named import by_name
from probematch._api.prepare import prepared
from probematch._api.signatures import pool_verb
from probematch._model import progress, services
from probematch._model.options.domains import as_list
from probematch._model.pool import Pool, Status
from probematch._model.result import Call, Result
from probematch._planning.booking import book, check_slots
from probematch._planning.choose import (
    PLANNER_NAMES,
    methods_for,
    planner_of,
)
from probematch._planning.parameters import (
    PaperParameters,
    check_parameters,
    own_parameters,
    sets_size,
)
from probematch._planning.request import PlanningRequest
from probematch._planning.rounds import MultiRoundValuation, RoundBudget, split_budget
from probematch._stochastic.contrasts import lexicographic_best
from probematch._stochastic.estimate import Estimate
from probematch._stochastic.forecasting import require_forecast, scoring_scenarios, valuation_of
from probematch._stochastic.misfit import warn_of_misfit
from probematch._stochastic.parallel.executors import workers_for
from probematch._stochastic.parallel.workers import Threads, Workers
from probematch._stochastic.scenarios import Scenarios
from probematch._stochastic.scoring import Score, Scores, score
from probematch._stochastic.simulate import SampleStatistics, affordable, simulate
from probematch._stochastic.valuation.outcomes import Valuation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Plans wait to be scored together until they hold this many pairs. Scenarios are the same in every
# pass, so this bounds the memory and changes no figure.
_PAIRS_PER_PASS = 5_000_000


@dataclass(frozen=True, kw_only=True)
class ComparisonRow:
    """One method at one budget, in some rounds. The errors of `share` and `behind_best` are paired.

    Attributes:
        method: The name of the method.
        budget: The most new tests for a participant, or None.
        total: The most new tests in all, or None.
        tests: How many new tests the method chose. Over several rounds it is a rounded average.
        expected: The expected weight of the final matching, counting earlier rounds too.
        expected_matches: The expected number of pairs in it.
        share: `expected` over the value of testing everything, or 1 if that is 0.
        behind_best: The gap to the highest `expected` at the same budget, total and rounds. With
            minimums, it is to the heaviest of the methods that fill the most of their places,
            within sampling error, and may be negative. The best is picked on these scenarios, so a
            gap of a few standard errors may be luck.
        upper_bound: An expected weight that no plan within this budget and total can beat.
        by_group: An exchange's expected transplants for each `group` of recipients.
        gain: With `untested="allow"`, how much more is expected than with no new tests.
        minimums_met: Where there are minimums, the chance that all are met.
        unfilled_places: Likewise, how many of their places are expected to stay empty.
        rounds: Over how many the budget and the total are spread.
        per_round: For each of them, a dictionary of the `budget` and `total` to give `plan`.
        cpu_seconds: With `timing`, the CPU time of planning, on all threads. It is None for
            several rounds.
    """

    method: str
    budget: int | None
    total: int | None
    tests: int
    expected: Estimate
    expected_matches: Estimate
    share: Estimate
    behind_best: Estimate
    upper_bound: float
    by_group: Mapping[str, Estimate] = field(default_factory=dict, hash=False)
    gain: Estimate | None = None
    minimums_met: Estimate | None = None
    rounds: int = 1
    per_round: Sequence[Mapping[str, int | None]] = field(default=(), hash=False)
    unfilled_places: Estimate | None = None
    cpu_seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Planning methods and budgets, scored on common scenarios that chose none of the plans.

    Attributes:
        rows: By rising budget, then by total, then by rounds, then in the order of the methods.
        test_everything: The expected weight if every pair were tested.
    """

    rows: tuple[ComparisonRow, ...]
    test_everything: Estimate
    _call: Call = field(repr=False, compare=False)

    def to_figure(self) -> "Figure":
        """Return the chart of every method, as a matplotlib figure that you may change and save.

        It plots the expected value against the tests, for the fewest rounds that were compared.

        >>> pool = Pool.from_arrays([0, 1], [1, 2], probability=0.5)
        >>> figure = compare(pool, budget=[1, 2], method=["top_k", "edcs"]).to_figure()
        >>> [text.get_text() for text in figure.legends[0].get_texts()]
        ['Testing every pair', 'top_k', 'edcs']
        """
        return services.as_figure(self)


@dataclass(frozen=True)
class _Entry:
    """A plan that waits to be scored."""

    method: str
    limits: RoundBudget
    tests: int | None  # None if the results decide
    valuation: Valuation
    cpu_seconds: float | None = None


@dataclass(frozen=True)
class _Rival:
    """A method to compare, with the parameters that are its own."""

    name: str
    method: Method
    parameters: Mapping[str, Any]
    is_timed: bool


@pool_verb(CompareOptions)
def compare(pool: Pool, options: CompareOptions) -> Comparison:
    """Plan by each method at each budget, and score all the plans on the same scenarios.

    A row has the figures that `plan` gives with the same options. In an exchange the default
    number of scenarios may differ, since it is set by the costliest plan.

    A paper's parameter goes to each method that has it. No budget is needed if every method then
    has one that says when to stop, as in `plan`.

    An `executor` only scores. First rounds are chosen in this process, and so are all rounds of a
    planning function.

    Args:
        pool: The pool, with any results so far.
        options: The keywords of `CompareOptions`.

    >>> pool = Pool.from_arrays([0, 1], [1, 2], probability=0.5)
    >>> rows = compare(pool, budget=[1, 2], method="search").rows
    >>> [(row.budget, row.tests, round(row.share.mean, 1)) for row in rows]
    [(1, 1, 0.7), (2, 2, 1.0)]
    """
    pool = prepared(pool, options)
    require_forecast(pool)
    warn_of_misfit(pool)
    check_slots(pool)
    scoring = scoring_scenarios(pool, options.scenarios, options.seed)
    grid = list(starmap(RoundBudget, product(_levels(options.budget), _levels(options.total))))
    numbers = set(as_list(options.rounds))
    executor = None if pool.rules.has_function else options.executor  # it would need the ids
    rivals = _rivals(pool, options)
    threads, workers = Threads(options.threads), workers_for(options.threads, executor)

    def request(cell: RoundBudget) -> PlanningRequest[Pool]:
        """The problem for one cell. It caches arrays as long as the pool, so none is kept."""
        return PlanningRequest(
            pool, cell.budget, cell.total, options.seed, threads, options.effort, heeds_slots=True
        )

    if not all(sets_size(rival.parameters) for rival in rivals):
        request(grid[0]).require_budget()
    rows: list[ComparisonRow] = []
    everything: SampleStatistics | None = None
    in_one_round = grid if 1 in numbers else []
    for entries in _passes(_entries(request(cell), rivals) for cell in in_one_round):
        scores = _score(pool, entries, scoring, workers)
        everything = scores.of_everything
        rows += _rows(entries, scores, request, 1)
        entries.clear()  # before the next pass is planned
    if everything is None:
        whole = [valuation_of(pool, pool.status != Status.FAILED, "totals")]
        everything = simulate(whole, affordable(whole, scoring), workers)[0]
    if any(callable(rival.method) for rival in rivals):
        workers = Threads(1)  # a user's function need be neither picklable nor safe in threads
    for cell, number in product(grid, numbers - {1}):
        progress.report(f"Planning the first of {number} rounds")
        entries = [_campaign(request(cell), rival, number) for rival in rivals]
        scores = _score(pool, entries, scoring, workers).with_control_variate(everything)
        rows += _rows(entries, scores, request, number)
    rows.sort(key=lambda row: (row.budget or 0, row.total or 0, row.rounds))
    reference = everything.value.estimate()
    shown = {"method": [rival.name for rival in rivals]} | options.given(PaperParameters)
    shown |= options.picked("effort", "scenarios", "seed")
    call = Call("compare", pool, shown)
    return Comparison(rows=tuple(rows), test_everything=reference, _call=call)


def _rivals(pool: Pool, options: CompareOptions) -> list[_Rival]:
    planners = methods_for(pool).planners
    methods = by_name(as_list(options.method), planners, PLANNER_NAMES)
    for name in methods.keys() & PLANNER_NAMES:
        planner_of(pool, name)  # raises if it is for another kind of pool
    given = options.given(PaperParameters)
    check_parameters(given, methods.values(), planners)
    return [
        _Rival(name, each, own_parameters(given, each, planners), options.timing)
        for name, each in methods.items()
    ]


def _levels(given: int | Iterable[int] | None) -> Sequence[int | None]:
    return sorted(set(as_list(given))) or [None]


def _entries(request: PlanningRequest[Pool], rivals: list[_Rival]) -> list[_Entry]:
    entries, cell = [], RoundBudget(request.per_participant, request.total)
    for rival in rivals:
        progress.report(f"Planning by {rival.name}")
        start = time.process_time()
        tests = book(request, rival.method, rival.parameters)[1].pairs
        seconds = time.process_time() - start if rival.is_timed else None
        entries.append(_Entry(rival.name, cell, len(tests), request.valuation(tests), seconds))
    return entries


def _campaign(request: PlanningRequest[Pool], rival: _Rival, rounds: int) -> _Entry:
    cell = RoundBudget(request.per_participant, request.total)
    per_round = split_budget(cell, rounds)
    return _Entry(
        rival.name,
        cell,
        None,
        MultiRoundValuation(request, rival.method, per_round, rival.parameters),
    )


def _passes(cells: Iterable[list[_Entry]]) -> Iterator[list[_Entry]]:
    """The plans in batches to score. Rivals stay together, since their gaps are paired."""
    waiting: list[_Entry] = []
    for rivals in cells:
        waiting += rivals
        rivals.clear()
        if sum(len(entry.valuation.pairs) for entry in waiting) >= _PAIRS_PER_PASS:
            yield waiting
            waiting = []
    if waiting:
        yield waiting


def _cells(entries: list[_Entry]) -> dict[RoundBudget, list[int]]:
    cells: dict[RoundBudget, list[int]] = {}
    for place, entry in enumerate(entries):
        cells.setdefault(entry.limits, []).append(place)
    return cells


def _score(pool: Pool, entries: list[_Entry], scoring: Scenarios, workers: Workers) -> Scores:
    contrasts = [pair for places in _cells(entries).values() for pair in permutations(places, 2)]
    valuations = [entry.valuation for entry in entries]
    return score(pool, valuations, scoring, workers, contrasts, "Comparing")


def _rows(
    entries: list[_Entry],
    scores: Scores,
    request: Callable[[RoundBudget], PlanningRequest[Pool]],
    rounds: int,
) -> Iterator[ComparisonRow]:
    for cell, places in _cells(entries).items():
        progress.report("Bounding")
        whole = request(cell).over(rounds)
        bound = methods_for(whole.pool).upper_bound(whole, scores.everything)
        best = lexicographic_best(places, scores.differences)
        for place in places:
            scored = scores.plans[place]
            no_gap = Estimate(0.0, 0.0, scored.forecast.expected.scenarios)
            gap = no_gap if place == best else scores.differences[best, place].value.estimate()
            yield _row(entries[place], scored, gap, bound, rounds)


def _row(entry: _Entry, scored: Score, gap: Estimate, bound: float, rounds: int) -> ComparisonRow:
    forecast, tests = scored.forecast, entry.tests
    return ComparisonRow(
        method=entry.method,
        budget=entry.limits.budget,
        total=entry.limits.total,
        tests=round(scored.statistics.extras["tests"].mean) if tests is None else tests,
        expected=forecast.expected,
        expected_matches=forecast.expected_matches,
        share=scored.share,
        behind_best=Estimate(float(gap.mean) + 0.0, gap.standard_error, gap.scenarios),
        upper_bound=bound,
        by_group=forecast.by_group,
        gain=forecast.gain,
        minimums_met=forecast.minimums_met,
        unfilled_places=forecast.unfilled_places,
        cpu_seconds=entry.cpu_seconds,
        rounds=rounds,
        per_round=tuple(map(asdict, split_budget(entry.limits, rounds))),
    )
