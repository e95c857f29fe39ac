"""What a scenario is worth. Everything that forecasts goes through this one seam."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from probematch._core import limits
from probematch._core.arrays import Floats, Ints, Mask
from probematch._core.pool import Pool
from probematch._matching.capacities import expand
from probematch._matching.solvers import rounded_gains
from probematch._native import solve_scenarios
from probematch._simulation.estimate import Bound
from probematch._simulation.scenarios import Scenarios, useful_weights

# Called now and then during long work, and raises to stop it.
Check = Callable[[], None] | None


@dataclass(frozen=True)
class Outcomes:
    """The best final matching in each of some scenarios."""

    value: Floats
    size: NDArray[np.int32]
    times_used: Ints  # for each of the valuation's pairs, over all these scenarios
    by_group: Mapping[str, Floats] = field(default_factory=dict)
    bound: Bound | None = None  # set if some value is not proved to be the optimum


class Valuation(Protocol):
    """The worth of one set of tests in any scenario. It can be pickled and shared by threads."""

    @property
    def pairs(self) -> Ints:
        """The positions in the pool of the pairs that may be matched."""

    @property
    def cost(self) -> int:
        """Roughly the work of one scenario, where a pair of a plain matching counts for 1."""

    @property
    def affordable(self) -> int:
        """The most scenarios that a forecast should draw by default."""

    def solve(self, scenarios: Scenarios, check: Check) -> Outcomes: ...


@singledispatch
def valuation_of(pool: Pool, tested: Mask) -> Valuation:
    """Under the pool's rules. Other kinds of pool register their own."""
    return BestMatching(pool, tested)


class BestMatching:
    """The heaviest matching among the pairs that are tested, pass, and have both ends present.

    Where the rules allow untested pairs, each is there for certain, at its weight times its chance.
    """

    affordable = limits.MAX_SCENARIOS  # the default for the pool has allowed for its size

    def __init__(self, pool: Pool, tested: Mask) -> None:
        weight, probability = useful_weights(pool), pool.probability
        if pool._rules.allows_untested:
            weight = np.where(tested, weight, weight * probability)
            probability = np.where(tested, probability, 1.0)
        self.pairs = np.flatnonzero((tested | pool._rules.allows_untested) & (weight > 0))
        self.cost = len(self.pairs)
        # Only those in some pair are drawn, so a small plan in a large pool is cheap.
        involved = np.zeros(len(pool.ids), dtype=np.bool_)
        involved[pool.a[self.pairs]] = involved[pool.b[self.pairs]] = True
        renumbered = (np.cumsum(involved) - 1).astype(np.int32)
        a, b = renumbered[pool.a[self.pairs]], renumbered[pool.b[self.pairs]]
        expansion = expand(a, b, pool.capacity[involved])
        problem = expansion.problem(rounded_gains(weight[self.pairs], expansion.vertex_count))
        self._model: dict[str, Any] = {
            "participant": np.flatnonzero(involved).astype(np.int32),
            "presence": pool.presence[involved],
            "pair": self.pairs.astype(np.int32),
            "a": a,
            "b": b,
            "probability": probability[self.pairs],
            "weight": weight[self.pairs],
            "vertex_count": problem.vertex_count,
            "u": problem.u,
            "v": problem.v,
            "gain": np.empty(0, np.int64) if problem.gain is None else problem.gain,
            "first_edge": expansion.first_edge,
            "edges_if_used": expansion.is_gadget + np.uint8(1),
        }

    def solve(self, scenarios: Scenarios, check: Check) -> Outcomes:
        value, size, times_used = solve_scenarios(
            **self._model,
            seed=scenarios.seed,
            stream=scenarios.stream,
            first=scenarios.numbers.start,
            count=len(scenarios.numbers),
            check=check,
        )
        return Outcomes(value, size, times_used)
