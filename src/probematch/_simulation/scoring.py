"""Forecast plans beside the two ends of their scale: testing everything, and testing nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

from probematch._core.pool import Pool, Status
from probematch._simulation.estimate import Estimate, ratio
from probematch._simulation.scenarios import Scenarios
from probematch._simulation.simulate import Contrast, Tally, affordable, simulate_with_gaps
from probematch._simulation.valuation import Valuation, valuation_of
from probematch._simulation.workers import Workers


@dataclass(frozen=True)
class Score:
    """One plan's forecast. The errors of `share` and `gain` are paired."""

    tally: Tally
    share: Estimate  # of testing everything
    gain: Estimate | None  # over no new tests, where untested pairs may be matched


@dataclass(frozen=True)
class Scores:
    """The forecasts of several plans, and the first less the second for each contrast."""

    everything: Tally
    plans: list[Score]
    gaps: dict[Contrast, Estimate]


def score(
    pool: Pool,
    plans: Sequence[Valuation],
    scenarios: Scenarios,
    workers: Workers,
    contrasts: Sequence[Contrast] = (),
    activity: str = "Forecasting",
) -> Scores:
    """Where testing everything is much the costliest, the plans go on to more scenarios alone."""
    nothing = [valuation_of(pool, pool._booked)] if pool._rules.allows_untested else []
    rivals = [*plans, *nothing]
    gains = [(place, len(plans)) for place in range(len(plans))] if nothing else []
    wanted = [*contrasts, *gains]

    with_everything = [valuation_of(pool, pool._status != Status.FAILED), *rivals]
    few, many = affordable(with_everything, scenarios), affordable(rivals, scenarios)
    shifted = [(i + 1, j + 1) for i, j in wanted]
    (everything, *paired), gaps = simulate_with_gaps(
        with_everything, shifted, few, workers, activity
    )
    tallies, gaps = paired, dict(zip(wanted, gaps.values(), strict=True))
    if many != few:
        tallies, gaps = simulate_with_gaps(rivals, wanted, many, workers, activity)

    def score_of(place: int) -> Score:
        moments = (paired[place].value, everything.value, paired[place].shortfall)
        gain = gaps[gains[place]].estimate() if gains else None
        return Score(tallies[place], ratio(*(each.estimate() for each in moments)), gain)

    between = {contrast: gaps[contrast].estimate() for contrast in contrasts}
    return Scores(everything, [score_of(place) for place in range(len(plans))], between)
