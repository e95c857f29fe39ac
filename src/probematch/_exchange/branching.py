"""Solve a programme in integers: relax, dive, then branch on the columns that can still matter."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from probematch._core.arrays import Ints
from probematch._exchange.programme import TOLERANCE, Programme, Work, add_columns, new_solver
from probematch._exchange.relaxation import Prices, Relaxation

_FIRST_CORE = 4_000
_CORE_GROWTH = 4
_WORK_PER_CHECK = 1_000  # for each column, each time that HiGHS asks whether to go on


@dataclass(frozen=True)
class Outcome:
    """The best solution found, and how far from the optimum it can be."""

    chosen: Ints
    bound: float
    is_proved: bool
    prices: Prices


def maximise(programme: Programme, start: Ints, work: Work) -> Outcome:
    if len(programme.value) == 0:
        return Outcome(start, 0, True, Prices(0, np.zeros(len(programme.limit)), programme.value))
    relaxation = Relaxation(programme, start)
    prices, best = relaxation.prices, start
    bound = programme.attainable(prices.bound)
    if programme.above(programme.total(best)) <= bound:
        dived = relaxation.dive(work)
        if dived is not None and programme.total(dived) > programme.total(best):
            best = dived
    size = _FIRST_CORE
    while (aim := programme.above(programme.total(best))) <= bound and not work.is_spent:
        candidates = np.flatnonzero(prices.affordable(aim))
        core = _core(candidates, prices, relaxation.columns, size)
        better, core_bound = _branch(programme, core, prices, aim, work)
        best = best if better is None else better
        left_out = prices.loss[np.setdiff1d(candidates, core, assume_unique=True)]
        beyond = max(core_bound, prices.bound - left_out.min(initial=math.inf))
        bound = min(bound, programme.attainable(max(beyond, programme.total(best))))
        if len(core) == len(candidates):
            break
        size *= _CORE_GROWTH
    is_proved = programme.above(programme.total(best)) > bound
    return Outcome(best, programme.total(best) if is_proved else bound, is_proved, prices)


def _core(candidates: Ints, prices: Prices, entered: Ints, size: int) -> Ints:
    """The candidates that lose least. Of equals, those that the relaxation wanted come first."""
    if len(candidates) <= 2 * size:
        return candidates
    shuffled = np.random.default_rng(0).permutation(candidates)
    order = np.lexsort([~np.isin(shuffled, entered), (prices.loss[shuffled] / TOLERANCE).round()])
    return np.sort(shuffled[order[:size]])


def _branch(
    programme: Programme, core: Ints, prices: Prices, aim: float, work: Work
) -> tuple[Ints | None, float]:
    """The best solution of these columns that reaches the aim, and a bound on any that does."""
    if len(core) == 0:
        return (core, 0) if aim <= 0 and programme.allows(core) else (None, -math.inf)
    solver = _integer_solver(programme, core, prices, aim)

    def check(event: Any) -> None:  # running Python here also lets Ctrl-C through
        work.left -= _WORK_PER_CHECK * len(core)
        if work.is_spent:
            event.interrupt()

    solver.cbMipInterrupt.subscribe(check)
    solver.run()
    status, solution = solver.getModelStatus().name, solver.getSolution()
    if status in ("kInfeasible", "kObjectiveBound"):
        return None, -math.inf
    is_sound = status in ("kOptimal", "kInterrupt")
    bound = -solver.getInfo().mip_dual_bound if is_sound else math.inf
    chosen = core[np.array(solution.col_value) > 0.5] if solution.value_valid else None
    if chosen is None or not programme.allows(chosen) or programme.total(chosen) < aim - TOLERANCE:
        return None, bound
    return chosen, bound


def _integer_solver(programme: Programme, core: Ints, prices: Prices, aim: float) -> Any:
    # A row whose price is more than can be spared must be used in full.
    is_tight = prices.of_row > prices.bound - aim + TOLERANCE
    is_tight[programme.counting_rows :] = False
    solver = new_solver(np.where(is_tight, programme.limit, -np.inf), programme.limit)
    add_columns(solver, programme, core, most=1)
    places = np.arange(len(core), dtype=np.int32)
    solver.changeColsIntegrality(len(core), places, np.ones(len(core), np.uint8))
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("objective_bound", (0.5 if programme.is_whole else 0) - aim)
    return solver
