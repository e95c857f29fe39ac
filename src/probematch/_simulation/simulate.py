"""Value several sets of tests on common scenarios."""

from collections import Counter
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
_PAIRS_PER_CHUNK = 500_000
_SCENARIOS_PER_CHUNK = (2, 20_000)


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
    numbers = scenarios.numbers
    return (replace(scenarios, numbers=numbers[i : i + step]) for i in range(0, len(numbers), step))


def simulate(
    valuations: Sequence[Valuation],
    scenarios: Scenarios,
    workers: Workers,
    activity: str = "Forecasting",
) -> list[Tally]:
    totals: list[Tally] = []
    progress.report(activity, 0)
    with closing(workers.map(_tally, valuations, chunks(valuations, scenarios))) as results:
        for tallies in results:
            totals = [x + y for x, y in zip(totals, tallies, strict=True)] if totals else tallies
            progress.report(activity, totals[0].value.count / len(scenarios.numbers))
    return totals


def _tally(valuations: Sequence[Valuation], chunk: Scenarios, check: Check) -> list[Tally]:
    solved = (valuation.solve(chunk, check) for valuation in valuations)
    outcomes = [(outcome.value, outcome.size) for outcome in solved]
    reference = outcomes[0][0]
    return [
        Tally(Moments.of(value), Moments.of(reference - value), MatchCounts(Counter(size.tolist())))
        for value, size in outcomes
    ]
