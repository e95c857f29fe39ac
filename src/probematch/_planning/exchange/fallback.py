"""A plan for an exchange under any rules: the best of the simple ones, by simulation."""

from probematch._core.arrays import Ints
from probematch._planning.exchange.baselines import repeated_optima, sampled_optima
from probematch._planning.request import Request
from probematch._planning.search.referee import best_simulated
from probematch._planning.search.screening import screening_plans


def best_simple_plan(request: Request) -> Ints:
    if request.budget.total == 0:
        return request.candidates[:0]
    if request.pool._rules.allows_untested:
        return best_simulated(request, [repeated_optima(request), *screening_plans(request)])
    return best_simulated(request, [repeated_optima(request), sampled_optima(request)])
