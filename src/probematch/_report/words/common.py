"""Ids, figures and assumptions in plain words."""

import math

import numpy as np

from probematch._core.errors import counted
from probematch._core.pool import Pool, Status
from probematch._simulation.estimate import Estimate
from probematch._simulation.simulate import Tally


def shown(name: object) -> str:
    """An id with nothing in it that a terminal would obey."""
    text = str(name)
    return text if text.isprintable() else repr(text)


def with_error(estimate: Estimate, scale: float = 0) -> tuple[str, str]:
    """The mean and its standard error, to the second digit of `scale` or else of the error."""
    scale = scale or estimate.standard_error or abs(estimate.mean) / 1000 or 1
    decimals = max(0, 1 - math.floor(math.log10(scale)))
    if decimals > 9 or estimate.mean >= 1e15:
        return f"{estimate.mean:.4g}", f"{estimate.standard_error:.2g}"
    return f"{estimate.mean:,.{decimals}f}", f"{estimate.standard_error:,.{decimals}f}"


def is_weighted(pool: Pool) -> bool:
    return bool((pool.weight != 1).any())


def tests_so_far(pool: Pool) -> str:
    if not pool._has_results:
        return ""
    count = np.bincount(pool._status, minlength=len(Status))
    return (
        f"So far {count[Status.PASSED]:,} passed, {count[Status.FAILED]:,} failed and "
        f"{counted(count[Status.PENDING], 'is', 'are')} pending."
    )


def forecast_in_words(pool: Pool, tally: Tally) -> str:
    matches, error = with_error(tally.matches.estimate())
    low, high = tally.matches.likely_range()
    spread = f"between {low:,} and {high:,}" if low < high else f"exactly {low:,}"
    text = f"Expect {matches} matches (standard error {error}): {spread} at least 9 times in 10."
    if is_weighted(pool):
        weight, error = with_error(tally.value.estimate())
        text += f" Their expected total weight is {weight} (standard error {error})."
    return text


def figures(estimates: list[Estimate]) -> list[str]:
    """One column, all to the same decimal place."""
    scale = max(estimate.standard_error for estimate in estimates)
    scale = scale or max(estimate.mean for estimate in estimates) / 1000
    return [" ± ".join(with_error(estimate, scale)) for estimate in estimates]


def percentages(shares: list[Estimate]) -> list[str]:
    return [f"{share.mean:.2%} ± {100 * share.standard_error:.2f}" for share in shares]


def assumptions(pool: Pool, scenarios: int) -> str:
    return (
        f"This rests on {scenarios:,} simulated scenarios, in which tests and drop-outs are "
        f"independent and follow the probabilities given{guess(pool)}."
    )


def guess(pool: Pool) -> str:
    chance = pool._origin.guessed_probability
    return "" if chance is None else f", with {chance:g} for each pair that has none"
