"""Running a planning method, and giving each of its tests a slot if the pool has slots."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from probematch._model.arrays import Ints
from probematch._model.errors import InputError, listing, warn
from probematch._model.pool import PairPool, Pool, Status
from probematch._model.timetable import NO_SLOT
from probematch._planning.choose import PlanningFunction, choose
from probematch._planning.parameters import sets_size
from probematch._planning.request import PlanningRequest
from probematch._planning.slots.colouring import Booking
from probematch._planning.slots.fitting import completed, cut_to_fit
from probematch._planning.slots.search import search_in_slots


def check_slots(pool: Pool) -> None:
    """Refuse slots that no planner can heed, and warn of tests that a plan cannot fit round."""
    if pool.timetable is None:
        return
    if not isinstance(pool, PairPool):
        raise InputError(
            f"{pool.origin.place('participants')}the {pool.vocabulary.tests} of "
            f"{pool.vocabulary.kind} are not booked in slots. Take the slots away"
        )
    if len(
        loose := np.flatnonzero((pool.status == Status.PENDING) & (pool.booked_slot == NO_SLOT))
    ):
        warn(
            f"{pool.origin.place('results')}no slot is kept free for {_names(pool, loose)}, "
            "since the worksheet gives none. Fill in the slot of each pending row"
        )


def book(
    request: PlanningRequest[Pool],
    method: str | PlanningFunction,
    parameters: Mapping[str, Any] | None = None,
) -> tuple[str, Booking]:
    """Run a planning method as `choose` does, and return its name and its tests with their slots.

    `search` chooses both together. Another method's plan is cut to what fits, and the method then
    spends what that frees, unless it is the user's own or its parameters set the plan's size.
    """
    if method == "search" and request.has_slots:
        permuted, source = cast("PlanningRequest[PairPool]", request).permuted()  # by check_slots
        found = search_in_slots(permuted)
        return "search", Booking.of(source[found.pairs], found.slots)
    name, tests = choose(request, method, parameters)
    if not request.has_slots:
        return name, Booking.without_slots(tests)
    cut = cut_to_fit(request, tests)
    if len(cut.pairs) == len(tests):
        return name, cut
    if callable(method) or sets_size(parameters or {}):
        left_out = _names(request.pool, np.setdiff1d(tests, cut.pairs))
        warn(f"no slot was found for {left_out}, which {name} chose, so the plan leaves that out")
        return name, cut
    return name, completed(request, cut, lambda rest: choose(rest, method, parameters)[1])


def _names(pool: Pool, pairs: Ints) -> str:
    return listing([f"{a} with {b}" for a, b in pool.name(pairs)], most=3)
