"""A plan in words."""

import math

from probematch._core.errors import counted
from probematch._core.pool import Status
from probematch._planning.plan import Plan
from probematch._report.blocks import sentences
from probematch._report.words.common import forecast_in_words


def chosen(planned: Plan) -> str:
    pool, tests = planned.pool, len(planned._tests)
    if not tests:
        return "No untested pair is both within the budget and worth testing."
    untested = counted(int((pool._status == Status.UNTESTED).sum()), "untested pair")
    return f"Round {pool._next_round}: {counted(tests, 'test')} planned, out of {untested}."


def outlook(planned: Plan) -> str:
    forecast = forecast_in_words(planned.pool, planned._planned)
    return sentences(forecast, _shares(planned), _distance_from_best(planned))


def _shares(planned: Plan) -> str:
    if planned.test_everything.mean == 0:
        return "Testing every pair gave no match in any scenario either."
    share = planned.expected.mean / planned.test_everything.mean
    return f"That is {share:.1%} of what testing every pair would give."


def _distance_from_best(planned: Plan) -> str:
    """The forecast can pass the bound by chance, so no gap is claimed below its own noise."""
    expected, bound = planned.expected, planned.upper_bound
    if expected.mean == 0 or bound <= 0:
        return ""
    gap = max(bound - expected.mean, 2 * expected.standard_error) / bound
    thousandths = min(math.ceil(round(1000 * gap, 6)), 1000)
    return f"Up to sampling error, it is within {thousandths / 10:g}% of the best possible plan."
