"""Value several sets of tests on common scenarios."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Self

from probematch._core import progress
from probematch._simulation.estimate import MatchCounts, Moments
from probematch._simulation.scenarios import Scenarios
from probematch._simulation.valuation import Check, Valuation
from probematch._simulation.workers import Workers

# A chunk is about this many pairs drawn, within these bounds on its scenarios. Chunks depend on
# the problem alone and merge in order, so every bit of a result is the same on any workers.
_PAIRS_PER_CHUNK = 1_000_000
_SCENARIOS_PER_CHUNK = (2, 20_000)
_BATCH = 64  # the kernel draws so many scenarios at once

Contrast = tuple[int, int]  # the places of two valuations


@dataclass(frozen=True)
class Tally:
    """What is kept of one valuation's outcomes."""

    value: Moments
    shortfall: Moments  # from the first valuation, scenario by scenario
    matches: MatchCounts

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.value + other.value, self.shortfall + other.shortfall, self.matches + other.matches
        )


def chunks(valuations: Sequence[Valuation], scenarios: Scenarios) -> Iterator[Scenarios]:
    fewest, most = _SCENARIOS_PER_CHUNK
    pairs = max(len(valuation.pairs) for valuation in valuations)
    step = min(max(_PAIRS_PER_CHUNK // (pairs + 1), fewest), most)
    if step >= _BATCH // 8:
        step = -(-step // _BATCH) * _BATCH
    numbers = scenarios.numbers
    return (replace(scenarios, numbers=numbers[i : i + step]) for i in range(0, len(numbers), step))


def simulate(
    valuations: Sequence[Valuation],
    scenarios: Scenarios,
    workers: Workers,
    activity: str = "Forecasting",
) -> list[Tally]:
    return simulate_with_gaps(valuations, [], scenarios, workers, activity)[0]


def simulate_with_gaps(
    valuations: Sequence[Valuation],
    contrasts: Sequence[Contrast],
    scenarios: Scenarios,
    workers: Workers,
    activity: str,
) -> tuple[list[Tally], dict[Contrast, Moments]]:
    """Also take, for each contrast, the first value less the second, scenario by scenario."""
    progress.report(activity, 0)
    results = workers.map(_tally, (valuations, contrasts), chunks(valuations, scenarios))
    with closing(results):
        if (first := next(results, None)) is None:
            return [], {}
        tallies, gaps = first
        for more_tallies, more_gaps in results:
            tallies = [x + y for x, y in zip(tallies, more_tallies, strict=True)]
            gaps = [x + y for x, y in zip(gaps, more_gaps, strict=True)]
            progress.report(activity, tallies[0].value.count / len(scenarios.numbers))
    return tallies, dict(zip(contrasts, gaps, strict=True))


def _tally(
    study: tuple[Sequence[Valuation], Sequence[Contrast]], chunk: Scenarios, check: Check
) -> tuple[list[Tally], list[Moments]]:
    valuations, contrasts = study
    solved = (valuation.solve(chunk, check) for valuation in valuations)
    outcomes = [(outcome.value, outcome.size) for outcome in solved]
    reference = outcomes[0][0]
    tallies = [
        Tally(Moments.of(value), Moments.of(reference - value), MatchCounts.of(size))
        for value, size in outcomes
    ]
    return tallies, [Moments.of(outcomes[i][0] - outcomes[j][0]) for i, j in contrasts]
