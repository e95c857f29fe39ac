"""Which scenarios are drawn, and how many."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from probematch._core import limits
from probematch._core.arguments import seed_value, whole_number
from probematch._core.arrays import Floats, Mask
from probematch._core.errors import InputError
from probematch._core.exchange import Exchange
from probematch._core.pool import Pool
from probematch._matching.capacities import expanded_size
from probematch._native import draw_scenario

# By default a forecast solves about this many edges in all, within the two bounds below.
_DEFAULT_SIZE = 20_000_000
_DEFAULT_FEWEST = 32
_DEFAULT_MOST = 10_000


class Stream(IntEnum):
    """Independent sequences of scenarios. Those that choose a plan never score one."""

    SCORING = 0
    CHOOSING = 1


@dataclass(frozen=True)
class Scenarios:
    """Some consecutive scenarios. Each is a pure function of the seed, stream and its number."""

    seed: int
    stream: int
    numbers: range
    is_default: bool = False  # so a valuation that is costly may take fewer


def scoring_scenarios(pool: Pool, count: int | None, seed: int) -> Scenarios:
    is_default = count is None
    if count is None and isinstance(pool, Exchange):
        count = _DEFAULT_MOST  # the cost depends on the cycles and chains, which a valuation knows
    elif count is None:
        size = expanded_size(pool.a, pool.b, pool.capacity) + len(pool.ids)
        affordable = _DEFAULT_SIZE // max(1, size)
        count = min(max(affordable, _DEFAULT_FEWEST), _DEFAULT_MOST)
    count = whole_number(count, "scenarios", least=limits.MIN_SCENARIOS, most=limits.MAX_SCENARIOS)
    return Scenarios(seed_value(seed), Stream.SCORING, range(count), is_default)


def draw(pool: Pool, seed: int, stream: int, number: int) -> tuple[Mask, Mask]:
    """Which pairs pass, and which participants are present."""
    passes, present = draw_scenario(pool.probability, pool.presence, seed, stream, number)
    return passes.view(np.bool_), present.view(np.bool_)


def check_uncertain(pool: object) -> None:
    """Refuse what cannot be planned for or simulated."""
    if not isinstance(pool, Pool):
        raise InputError(f"expected a Pool, not {type(pool).__name__}; see read_pool")
    limits.check_limit(len(pool.ids), limits.PLANNING_PARTICIPANTS, "participants in a forecast")
    limits.check_limit(len(pool.a), limits.PLANNING_PAIRS, "pairs in a forecast")
    if (pool._forecast_weight > limits.PLANNING_WEIGHT).any():
        raise InputError(f"a weight is past the limit of {limits.PLANNING_WEIGHT:g} for a forecast")
    pool.probability  # noqa: B018 (raises if there are none)


def useful_weights(pool: Pool) -> Floats:
    """Each pair's weight as a float, or 0 if it can never add to a matching."""
    can_match = (pool.presence > 0) & (pool.capacity > 0)
    possible = (pool.probability > 0) & can_match[pool.a] & can_match[pool.b]
    return np.where(possible, np.maximum(pool._forecast_weight, 0), 0).astype(np.float64)
