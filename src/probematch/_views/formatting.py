"""Ids, estimates and objectives as text."""

import math

import numpy as np

from probematch._model.errors import counted
from probematch._model.participants import NO_BUDGET
from probematch._model.pool import Pool, Status
from probematch._stochastic.estimate import Estimate

_BOUNDS = {
    "upper": "an upper bound: some scenarios were too hard to solve, and were counted generously",
    "lower": "a lower bound: in some scenarios a better answer than the one found may exist",
}


def printable(name: object) -> str:
    """An id as text, with no control character that a terminal would obey."""
    text = str(name)
    return text if text.isprintable() else repr(text)


def capitalised(phrase: str) -> str:
    """The phrase as it begins a sentence. Other capitals stay, as in "HR interview"."""
    return phrase[:1].upper() + phrase[1:]


def with_error(estimate: Estimate, scale: float = 0) -> tuple[str, str]:
    """The mean and its standard error, to the second digit of `scale` or else of the error."""
    scale = scale or estimate.standard_error or abs(estimate.mean) / 1000 or 1
    decimals = max(0, 1 - math.floor(math.log10(scale)))
    if decimals > 9 or estimate.mean >= 1e15:
        return f"{estimate.mean:.4g}", f"{estimate.standard_error:.2g}"
    return f"{estimate.mean:,.{decimals}f}", f"{estimate.standard_error:,.{decimals}f}"


def roughly(value: float) -> str:
    """A forecast as text, with no more digits than anyone can act on.

    >>> [roughly(value) for value in (1234.5, 26.04, 7.26, 3.0, 0.0123)]
    ['1,234', '26', '7.3', '3', '0.012']
    """
    return f"{value:,.0f}" if 10 <= abs(value) < 1e15 else f"{value + 0.0:.2g}"


def bound_caveat(subject: str, estimate: Estimate) -> str:
    """A sentence that says that an estimate is only a bound, if it is."""
    return "" if estimate.bound is None else f"{subject} is {_BOUNDS[estimate.bound]}."


def estimate_cells(estimates: list[Estimate]) -> list[str]:
    """Estimates as a column of `mean ± standard error`, all to the same decimal place."""
    scale = max(estimate.standard_error for estimate in estimates)
    scale = scale or max(abs(estimate.mean) for estimate in estimates) / 1000
    return [" ± ".join(with_error(estimate, scale)) for estimate in estimates]


def percentage_cells(shares: list[Estimate]) -> list[str]:
    """Estimated shares as a column of percentages with their standard errors.

    A rare pair of great weight can put the estimate of a share anywhere above 1.
    """
    return [
        f"{share.mean:.2%} ± {100 * share.standard_error:.2f}" if share.mean < 10 else "over 100%"
        for share in shares
    ]


def tests_so_far(pool: Pool) -> str:
    count = np.bincount(pool.status, minlength=len(Status))
    if count[Status.UNTESTED] == len(pool.status):
        return ""
    return (
        f"So far {count[Status.PASSED]:,} passed, {count[Status.FAILED]:,} failed and "
        f"{counted(count[Status.PENDING], 'is', 'are')} pending."
    )


def own_budgets(pool: Pool, *, has_rounds: bool = False) -> str:
    count = int((pool.people.budget != NO_BUDGET).sum())
    keep = counted(count, "participant keeps", "participants keep")
    anew = ", which they get anew in each round" if has_rounds else ""
    return f"In every row, {keep} a budget of their own{anew}." if count else ""
