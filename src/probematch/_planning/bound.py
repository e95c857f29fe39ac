"""A number that no plan within the budget can beat."""

import numpy as np

from probematch._core.arrays import ranks_within
from probematch._planning.request import Request
from probematch._simulation.estimate import Estimate

_STANDARD_ERRORS = 4


def upper_bound(request: Request, test_everything: Estimate) -> float:
    sampled = test_everything.mean + _STANDARD_ERRORS * test_everything.standard_error
    return min(sampled, _summed_worth(request))


def _summed_worth(request: Request) -> float:
    """No test adds more than its worth, and each participant answers for half of theirs."""
    pool, budget, pairs = request.pool, request.budget, request.by_worth(request.candidates)
    ends = np.column_stack([pool.a[pairs], pool.b[pairs]]).ravel()
    order = np.argsort(ends, kind="stable")
    affordable = ranks_within(request.load(pairs)) < budget.per_participant[ends[order]]
    by_participant = request.worth[pairs[order[affordable] // 2]].sum() / 2
    by_total = request.worth[pairs[: budget.total]].sum()
    return float(request.worth[pool._booked].sum() + min(by_participant, by_total))
