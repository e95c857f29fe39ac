"""The verb `plan`, and its result."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from probematch._api.options import ForecastOptions
from probematch._api.prepare import prepared
from probematch._api.signatures import pool_verb
from probematch._model.arguments import Pair
from probematch._model.arrays import Ints, frozen
from probematch._model.errors import InputError, counted
from probematch._model.messages import Setting
from probematch._model.options.base import Spec
from probematch._model.options.controls import Control
from probematch._model.options.domains import Name, OneOf, Whole
from probematch._model.options.run import EffortOptions
from probematch._model.pool import Pool, Status
from probematch._model.result import Call, Result
from probematch._model.timetable import NO_SLOT, share_a_slot
from probematch._planning.at_least import with_coverage
from probematch._planning.booking import book, check_slots
from probematch._planning.choose import (
    PLANNER_NAMES,
    PlanningFunction,
    methods_for,
    planner_of,
)
from probematch._planning.parameters import PaperParameters, check_parameters, sets_size
from probematch._planning.request import PlanningRequest
from probematch._planning.slots.colouring import Booking
from probematch._planning.slots.compacting import compacted
from probematch._stochastic.estimate import Estimate
from probematch._stochastic.forecasting import require_forecast, scoring_scenarios
from probematch._stochastic.misfit import warn_of_misfit
from probematch._stochastic.parallel.workers import Threads
from probematch._stochastic.scenarios import Scenarios
from probematch._stochastic.scoring import PlanForecast, PlanForecastMixin, score
from probematch._stochastic.simulate import affordable
from probematch._stochastic.valuation.outcomes import Valuation


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(PlanForecastMixin, Result):
    """The new tests of one round, with a forecast from scenarios that did not choose them.

    Attributes:
        pool: The pool that was planned for. It carries the plan's `rules`, and any calibration or
            correlation, so functions that are given it follow them.
        method: The name of the method.
        expected: The expected weight of the final matching, counting earlier rounds too.
        test_everything: The same if every pair were tested, on the same scenarios or the first
            of them.
        share: `expected` as a share of `test_everything`, with a paired error.
        upper_bound: An expected weight that no plan within the budget can beat. Where it rests
            on sampling it is a mean plus four standard errors.
        guarantee: What a paper proves about the plan, with the conditions. It is None unless the
            method ran with the paper's parameters, under no budget, on a pool of the paper's kind,
            whose tests are independent.
        at_least_cost: With `at_least`, how much more the plan without it is expected to give.
        slots_cost: With slots, how much more a plan that needs none is expected to give.
    """

    pool: Pool
    method: str
    expected: Estimate
    test_everything: Estimate
    share: Estimate
    upper_bound: float
    guarantee: str | None = None
    at_least_cost: Estimate | None = None
    slots_cost: Estimate | None = None
    positions: Ints  # of `pairs` in the pool
    short_of_tests: Ints  # the positions of those in `left_short`
    forecast: PlanForecast
    valuation: Valuation  # which gave the forecast, on these scenarios
    scenarios: Scenarios
    _call: Call

    @property
    def pairs(self) -> list[Pair]:
        """The pairs to test, by falling probability x weight x presences."""
        return self.pool.name(self.positions)

    @property
    def tests(self) -> int:
        """The number of pairs to test."""
        return len(self.positions)

    @property
    def slots(self) -> dict[Pair, str]:
        """The label of each test's slot, in the order of `pairs`. Without slots it is empty."""
        timetable, slot = self.pool.timetable, self.pool.slot
        if timetable is None or slot is None:
            return {}
        labels = map(timetable.slots.label, slot[self.positions].tolist())
        return dict(zip(self.pairs, labels, strict=True))

    @property
    def without_common_slot(self) -> list[Hashable]:
        """The ids of those who have candidates, but share a slot with none of them."""
        return [self.pool.ids[i] for i in without_common_slot(self.pool).tolist()]

    @property
    def without_tests(self) -> list[Hashable]:
        """The ids of those who could be matched, but have no test in any round and no promise."""
        return [self.pool.ids[i] for i in without_tests(self).tolist()]

    @property
    def left_short(self) -> list[Hashable]:
        """The ids of those who could be matched, but have fewer tests than `at_least` asks."""
        return [self.pool.ids[i] for i in self.short_of_tests.tolist()]

    def __repr__(self) -> str:
        tests, value = counted(self.tests, "test"), self.pool.value_name
        return (
            f"<Plan by {self.method}: {tests}, "
            f"expected {value} {self.expected.mean:.6g} ± {self.expected.standard_error:.2g}>"
        )


def without_tests(plan: Plan) -> Ints:
    pool, tests = plan.pool, plan.positions
    involved = pool.load((pool.status != Status.UNTESTED) | pool.promised) + pool.load(tests)
    return np.flatnonzero(pool.served & pool.people.can_match & (involved == 0))


def without_common_slot(pool: Pool) -> Ints:
    if pool.timetable is None:
        return np.empty(0, np.int64)
    waiting = pool.testable & pool.possible
    can_meet = waiting & share_a_slot(pool.timetable.available, pool.a, pool.b)
    return np.flatnonzero((pool.load(waiting) > 0) & (pool.load(can_meet | pool.booked) == 0))


class PlanOptions(EffortOptions, ForecastOptions, PaperParameters):
    """The keywords of `plan`."""

    budget: Annotated[
        int | None,
        Spec(
            "The most new tests for each participant who has no budget of their own.",
            Whole(),
            "K",
            control=Control("plan", "Most {tests} for each person", "In this round."),
        ),
    ] = None
    total: Annotated[
        int | None,
        Spec(
            "The most new tests in all.",
            Whole(),
            "N",
            control=Control("plan", "Most {tests} in all", "Give this, the one above, or both."),
        ),
    ] = None
    at_least: Annotated[
        int | None,
        Spec(
            "Try first to give everyone this many tests, earlier rounds included.",
            Whole(),
            "K",
            in_python="`left_short` names those who get fewer.",
            control=Control("plan", "Everyone gets at least", "Earlier rounds count too."),
        ),
    ] = None
    from_slot: Annotated[
        str | None,
        Spec(
            "With slots, book no new test before this one, as when the earlier ones are over.",
            Name("the label of a slot"),
            "SLOT",
            control=Control(
                "plan",
                "First slot to book",
                "If earlier ones are over.",
                kind="slot",
                empty="The first",
                needs="slots",
            ),
        ),
    ] = None
    method: Annotated[
        str | PlanningFunction,
        Spec(
            "How to choose the tests.",
            OneOf(PLANNER_NAMES, or_function=True),
            in_python="Or a function that takes the pool and a `Budget`, and returns pairs of ids.",
        ),
    ] = "search"


@pool_verb(PlanOptions)
def plan(pool: Pool, options: PlanOptions) -> Plan:
    """Choose the tests that make the final matching heavy, and forecast it.

    Pairs that have been tested or booked are not planned again and use none of the budget. For an
    exchange the pairs are arcs, and the tests seek transplants or score, after any group that
    the objective puts first.

    Give `budget`, `total` or both. With any of a paper's parameters but `sparsify`, neither is
    needed, and without them the algorithm runs as published.

    Args:
        pool: The pool, with any results so far.
        options: The keywords of `PlanOptions`.

    >>> pool = Pool.from_arrays([0, 1], [1, 2], [0.9, 0.2], ids=["ann", "bo", "cy"])
    >>> plan(pool, budget=1).pairs
    [('ann', 'bo')]
    """
    pool = _from_slot(prepared(pool, options), options.from_slot)
    check_slots(pool)
    require_forecast(pool)
    warn_of_misfit(pool)
    method, at_least, given = options.method, options.at_least, options.given(PaperParameters)
    scoring = scoring_scenarios(pool, options.scenarios, options.seed)
    workers = Threads(options.threads)
    request = PlanningRequest(
        pool,
        options.budget,
        options.total,
        options.seed,
        workers,
        options.effort,
        at_least,
        heeds_slots=True,
    )
    if not callable(method):
        planner_of(pool, method)
    check_parameters(given, [method], methods_for(pool).planners)
    if not sets_size(given):
        request.require_budget()
    name, free, booking = _bookings(request, options)
    tests = booking.pairs
    others = {"at_least": free.pairs}
    if request.has_slots:
        booking = compacted(request, booking)
        pool = pool.with_slots_at(booking.pairs, booking.slots)
        others["slots"] = _bookings(replace(request, heeds_slots=False), options)[2].pairs
    others = {key: each for key, each in others.items() if not np.array_equal(each, tests)}
    valuation, *rivals = map(request.valuation, [tests, *others.values()])
    contrasts = {key: (place, 0) for place, key in enumerate(others, 1)}
    scores = score(pool, [valuation, *rivals], scoring, request.workers, list(contrasts.values()))
    scored = scores.plans[0]
    no_cost = Estimate(0.0, 0.0, scored.forecast.expected.scenarios)
    costs = {key: scores.differences[each].value.estimate() for key, each in contrasts.items()}
    is_short = (pool.load(tests) < request.still_needed()) & pool.may_need_tests
    shown = options.picked("budget", "total", "method", "effort", "scenarios", "seed", "at_least")
    if options.from_slot is not None:
        shown["from_slot"] = options.from_slot
    forecast = scored.forecast.with_sensitivity(
        pool, request.tested(tests), scoring, options.threads
    )
    return Plan(
        pool=pool,
        method=name,
        expected=scored.forecast.expected,
        test_everything=scores.everything,
        upper_bound=methods_for(pool).upper_bound(request, scores.everything),
        guarantee=methods_for(pool).guarantee(request, name, given),
        at_least_cost=None if at_least is None else costs.get("at_least", no_cost),
        slots_cost=costs.get("slots", no_cost) if request.has_slots else None,
        positions=frozen(request.by_worth(tests)),
        forecast=forecast,
        share=scored.share,
        short_of_tests=np.flatnonzero(is_short),
        valuation=valuation,
        scenarios=affordable([valuation, *rivals], scoring),
        _call=Call("plan", pool, shown | {"method": name} | given),
    )


def _bookings(request: PlanningRequest[Pool], options: PlanOptions) -> tuple[str, Booking, Booking]:
    """The method's name, its plan without `at_least`, and its plan with it."""
    method, given = options.method, options.given(PaperParameters)
    name, free = book(replace(request, at_least=None), method, given)
    if not request.at_least:
        return name, free, free
    return name, free, with_coverage(request, lambda each: book(each, method, given)[1], free)


def _from_slot(pool: Pool, label: str | None) -> Pool:
    """The pool without the slots of an earlier plan that was not booked, or those before this."""
    timetable, option = pool.timetable, Setting("from_slot")
    if timetable is None:
        if label is not None:
            raise InputError(f"{pool.origin.place()}there are no slots. Leave " + option + " out")
        return pool
    first = 0 if label is None else timetable.slots.find(label)
    if first == NO_SLOT:
        raise InputError(option + f": {timetable.slots.why_unknown(str(label))}")
    return replace(pool.with_people(timetable=timetable.from_slot(first)), slot=pool.booked_slot)
