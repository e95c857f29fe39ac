"""A simulated forecast in words, with its standard errors and its assumptions."""

from typing import Any

import numpy as np

from probematch._model.exchange import Exchange
from probematch._model.pool import PairPool, Pool, Status
from probematch._solvers.exchange.goals import objectives_of_rules
from probematch._solvers.explanation.exchange import criterion_in_words
from probematch._stochastic.estimate import Estimate
from probematch._stochastic.forecasting import follows_objective
from probematch._stochastic.scoring import PlanForecast, PlanForecastMixin
from probematch._views.blocks import Section, TableBlock, sentences
from probematch._views.formatting import (
    bound_caveat,
    estimate_cells,
    printable,
    roughly,
    with_error,
)
from probematch._views.people import group_name

ABOUT_STANDARD_ERRORS = (
    "A standard error says only how well the simulation knows an average. It does not say how "
    "far the real outcome may stray from that average, nor whether the probabilities are right."
)
_MOST_LIKELY = "At least 9 scenarios in 10 fall within the likely range."


def forecast_fields(pool: Pool, result: PlanForecastMixin) -> dict[str, Any]:
    keys = ["expected_matches", "likely_matches", "if_less_likely"]
    if isinstance(pool, Exchange):
        keys.append("by_group")
    keys += ["gain", "minimums_met", "unfilled_places"]
    return {key: value for key in keys if (value := getattr(result, key)) is not None}


def forecast_in_words(pool: Pool, forecast: PlanForecast) -> str:
    """A forecast in a paragraph. Its standard errors are left to `errors_in_words`."""
    subject = "The"
    if forecast.gain is not None:
        vocabulary = pool.vocabulary
        untested = f"have had no {vocabulary.test}" if vocabulary.has_own_test else "are untested"
        subject = (
            f"Some of those {untested} and may still fail. With each counted by its chance, the"
        )
    return sentences(
        _matches(pool, forecast),
        f"{subject} total {pool.vocabulary.weight} should be about "
        f"{roughly(forecast.expected.mean)}."
        if pool.counts_weight
        else "",
        bound_caveat("That figure", forecast.expected),
        "" if forecast.gain is None else _gain(pool, forecast.gain),
        "" if forecast.minimums_met is None else _minimums(forecast.minimums_met),
        _empty_places(forecast.unfilled_places),
        _if_less_likely(pool, forecast),
    )


def _matches(pool: Pool, forecast: PlanForecast) -> str:
    low, high = forecast.matches.likely_range()
    spread = f"{low:,} to {high:,}" if low < high else f"exactly {low:,}"
    expect = f"Expect about {_about(pool, forecast.expected_matches)}, most likely {spread}"
    if not _has_open_pairs(pool):
        return f"{expect}."
    is_learnt = pool.probit is not None and pool.probit.fit is not None
    return f"{expect}, if {'the learnt' if is_learnt else 'your'} chances are right."


def _if_less_likely(pool: Pool, forecast: PlanForecast) -> str:
    if not _has_open_pairs(pool):
        return ""
    usual, lower = _about(pool, forecast.expected_matches), _about(pool, forecast.if_less_likely)
    expect = "still expect" if usual == lower else "expect"
    return f"If each chance is only nine tenths as high, {expect} about {lower}."


def _has_open_pairs(pool: Pool) -> bool:
    return bool((pool.possible & (pool.status < Status.PASSED) & ~pool.promised).any())


def _about(pool: Pool, matches: Estimate) -> str:
    number = roughly(matches.mean)
    return f"{number} {pool.vocabulary.match if number == '1' else pool.vocabulary.matches}"


def _minimums(met: Estimate) -> str:
    if met.standard_error == 0:
        return (
            "Every scenario met all the minimums."
            if met.mean
            else "No scenario met all the minimums."
        )
    return f"The chance that every minimum is met is {met.mean:.1%}."


def _empty_places(places: Estimate | None) -> str:
    if places is None or places.mean == 0:
        return ""
    return f"On average {roughly(places.mean)} of the places that the minimums ask for stay empty."


def _gain(pool: Pool, gain: Estimate) -> str:
    return (
        f"Against holding no more {pool.vocabulary.tests}, the gain is about {amount(pool, gain)}."
    )


def amount(pool: Pool, estimate: Estimate) -> str:
    unit = f"in {pool.measure}" if pool.counts_weight else pool.measure
    return f"{roughly(estimate.mean)} {unit}"


def errors_in_words(pool: Pool, forecast: PlanForecast, **more: Estimate | None) -> str:
    named = {
        pool.vocabulary.matches: forecast.expected_matches,
        f"{pool.vocabulary.matches} at lower chances": forecast.if_less_likely,
        pool.vocabulary.weight: forecast.expected if pool.counts_weight else None,
        "gain": forecast.gain,
        "chance of the minimums": forecast.minimums_met,
        "empty places": forecast.unfilled_places,
        **{name.replace("_", " "): estimate for name, estimate in more.items()},
    }
    parts = (f"{name} {' ± '.join(with_error(x))}" for name, x in named.items() if x is not None)
    return f"The averages, with their standard errors: {', '.join(parts)}."


def group_forecast(pool: Pool, forecast: PlanForecast) -> TableBlock | str:
    if not forecast.by_group:
        return ""
    people, parts = pool.people, list(forecast.by_group.values())
    sizes = people.grouping(pool.served, only_present=True).sizes().tolist()
    shares = [part.mean / size for part, size in zip(parts, sizes, strict=True)]
    columns = {
        "Group": list(map(group_name, forecast.by_group)),
        f"{pool.vocabulary.person.capitalize()}s": [f"{size:,}" for size in sizes],
        f"Expected {pool.vocabulary.matches}": estimate_cells(parts),
        "Share": [f"{share:.1%}" for share in shares],
    }
    return TableBlock(columns, {"Group"}, [(share, share) for share in shares])


def assumptions(pool: Pool, scenarios: int) -> str:
    return sentences(
        f"This rests on {scenarios:,} simulated scenarios, in which {chances_in_words(pool)}.",
        _final_match(pool),
        _objective_caveat(pool),
        f"The scenarios choose among {pool.vocabulary.untested('pairs')} by today's chances. The "
        "real match will also learn from the new results, and may do better."
        if pool.allows_untested and pool.probit is not None
        else "",
    )


def _objective_caveat(pool: Pool) -> str:
    """A caveat if `match` will seek something other than what the scenarios do."""
    if not isinstance(pool, PairPool) or follows_objective(pool):
        return ""
    objective = printable(",".join(map(str, pool.goals)))
    sought = "the greatest weight" if pool.counts_weight else f"the most {pool.vocabulary.matches}"
    return (
        f"The forecast does not follow the aim of the final match ({objective}): "
        f"each scenario is matched for {sought}, and the real match may differ."
    )


def _final_match(pool: Pool) -> str:
    """What a forecast takes the final match to be, unless that goes without saying."""
    if isinstance(pool, PairPool) and pool.has_minimums:
        return (
            "Each scenario first comes as close to the minimums as it can, and then seeks weight."
        )
    if not isinstance(pool, Exchange):
        return ""
    aims = ", then ".join(f"the {criterion_in_words(x, pool)}" for x in objectives_of_rules(pool))
    said = [
        f"The final match seeks {aims}, in cycles of up to {pool.rules.max_cycle} "
        f"recipients and chains of up to {pool.rules.max_chain}."
    ]
    if pool.allows_untested:
        said.append("It may use untested arcs.")
    if len(pool.limits):
        fills = ", and fills as many of the minimums' places as it can" if pool.has_minimums else ""
        said.append(f"It keeps within the limits{fills}.")
    if pool.must.any():
        said.append("It first holds as many of the must arcs as it can.")
    if pool.recipient_groups.names:
        said.append("Where answers tie, its lottery may shift the groups' figures.")
    return sentences(*said)


def chances_in_words(pool: Pool, *, drop_outs: bool = True) -> str:
    vocabulary = pool.vocabulary
    guess = (
        f", with {pool.default_probability:g} for each {vocabulary.pair} that has none"
        if pool.default_probability is not None
        else ""
    )
    if (probit := pool.probit) is None:
        both = f"{vocabulary.tests} and drop-outs" if drop_outs else vocabulary.tests
        return f"{both} are independent and follow the probabilities given{guess}"
    source = "the calibration, allowing for its uncertainty"
    if probit.fit is None:
        source = f"the probabilities given{guess}"
    return (
        f"{vocabulary.tests} follow {source}, and people differ in how often they pass "
        f"(correlation {probit.mean_correlation:.2f})"
    )


def small_print(pool: Pool, forecast: PlanForecast, **more: Estimate | None) -> str:
    basis = assumptions(pool, forecast.expected.scenarios)
    return f"{basis} {_MOST_LIKELY}\n{errors_in_words(pool, forecast, **more)}"


def assumptions_section(pool: Pool, scenarios: int, errors: str = "", rounds: int = 1) -> Section:
    together = ""
    if pool.probit is None:
        together = (
            "If the chances are off, or failures come together, the outcome is less certain than "
            "it looks here, and may be worse. Chances that are learnt from past "
            f"{pool.vocabulary.tests} allow for both."
        )
    elif pool.has_results:
        together = "The results so far also change the chances of those people's other pairs."
    stays = (
        "Nobody is expected to drop out."
        if (pool.people.presence[pool.people.presence > 0] == 1).all()
        else ""
    )
    tests = pool.vocabulary.tests
    last = f"The final matching is taken to follow these {tests}, with no further round."
    blocks = [
        sentences(assumptions(pool, scenarios), _MOST_LIKELY if errors else "", together),
        guess_caveat(pool),
        sentences(last if rounds == 1 else "", stays),
        sentences(errors, ABOUT_STANDARD_ERRORS),
        pool.vocabulary.caveat,
    ]
    return Section("Assumptions", blocks)


def guess_caveat(pool: Pool) -> str:
    """A caveat if the probabilities look like guesses, and otherwise nothing."""
    if pool.probit is not None and pool.probit.fit is not None:
        return ""
    if (guess := pool.default_probability) is not None:
        subject = f"The probability of {guess:g} for pairs that have none is a guess"
    else:
        open_ = np.empty(0) if pool.prior is None else pool.prior[pool.status < Status.PASSED]
        if len(open_) < 2 or (open_ != open_[0]).any():
            return ""
        subject = f"Every open pair has the same probability, {open_[0]:g}, which may be a guess"
    return f"{subject}. Try a lower and a higher one to see how much depends on it."
