"""A goodness-of-fit test of a pool's probabilities against its results."""

import numpy as np

from probematch._model.arrays import Floats, Ints
from probematch._model.errors import counted, warn
from probematch._model.messages import Message, Setting, Variants
from probematch._model.pool import Pool, Status

# By Chernoff's bound, right chances give so lopsided a count less than once in 500, each way.
_CRITICAL_EXPONENT = 6.3
_LEAST_GAP = 0.05  # as a share of the passes that were expected
_FEWEST_TESTS = 15  # nothing could be learnt from fewer
_SUREST = 0.995


def warn_of_misfit(pool: Pool) -> None:
    """Warn if far more or far fewer tests have passed than the probabilities allow."""
    tests = np.flatnonzero(pool.status >= Status.PASSED)
    if len(tests) < _FEWEST_TESTS or not pool.has_chances:
        return
    before = pool.with_probit(pool.probit, tests[:0])
    chance = before.chance_of_test()[tests]
    passed, expected = pool.count(Status.PASSED), float(chance.sum())
    chance = chance.clip(1 - _SUREST, _SUREST)
    if abs(passed - expected) < _LEAST_GAP * expected:
        return
    if _chernoff_exponent(chance, passed) < _CRITICAL_EXPONENT * _variance_inflation(
        before, tests, chance
    ):
        return
    count, forecasts = ("few", "high") if passed < expected else ("many", "low")
    advice = Variants(
        _advice_to_learn(pool),
        app="Change the chance, or learn it from these results, in the step Plan",
    )
    message = (
        f"{pool.origin.place('results')}{passed:,} of {counted(len(tests), 'test')} passed, where "
        f"the chances promised about {expected:,.0f}. That is too {count} to be luck, so forecasts "
        f"from those chances are too {forecasts}. " + advice
    )
    if passed == len(tests):
        message += ". If only the passes are written down so far, add the failures first"
    warn(message)


def _advice_to_learn(pool: Pool) -> Message:
    advice = (
        "Learn better ones with `"
        + pool.origin.how_to_learn(pool.features)
        + "`, and pass the result as "
        + Setting("calibration")
    )
    if pool.probit is None:
        return advice
    if pool.probit.fit is None:
        return advice + ", in place of " + Setting("correlation")
    return advice + ". If the earlier tests still apply, list their files in that command too"


def _chernoff_exponent(chance: Floats, passed: int) -> float:
    """Minus the logarithm of Chernoff's bound on a count at least this far from its mean."""
    values, times = np.unique(chance.round(3), return_counts=True)
    tilt = np.geomspace(0.01, 20, 100) * (1 if passed > chance.sum() else -1)
    generating = (times * np.log1p(values * np.expm1(tilt)[:, None])).sum(axis=1)
    return float((tilt * passed - generating).max())


def _variance_inflation(pool: Pool, tests: Ints, chance: Floats) -> float:
    """The variance inflation of the number of passes over independent tests, to first order."""
    from scipy.special import ndtri

    if (probit := pool.probit) is None:
        return 1
    slope = np.exp(-(ndtri(chance) ** 2) / 2) / np.sqrt(
        2 * np.pi * (1 + probit.shared_variance[tests])
    )
    by_person = np.bincount(np.hstack([pool.a[tests], pool.b[tests]]), np.tile(slope, 2))
    people = probit.mean_correlation * (np.square(by_person).sum() - 2 * np.square(slope).sum())
    fit = np.square(probit.design[tests].matrix().T @ slope @ probit.covariance_factor).sum()
    level = probit.level_variance * slope.sum() ** 2
    return float(1 + (people + fit + level) / (chance * (1 - chance)).sum())
