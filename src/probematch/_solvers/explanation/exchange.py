"""Counterfactuals for an exchange: the best solution that uses each of a recipient's donors."""

import math
from dataclasses import replace

import numpy as np

from probematch._model import progress
from probematch._model.changes import changes_between
from probematch._model.errors import counted, figure, listing
from probematch._model.levels import ColumnGoal
from probematch._model.messages import Message, MessageLike, Setting
from probematch._model.pool import Pool
from probematch._solvers.exchange.conflicts import limits_in_the_way
from probematch._solvers.exchange.objectives import ExchangeObjective
from probematch._solvers.exchange.required import solve_with_required_arcs
from probematch._solvers.exchange.result import ExchangeSolution
from probematch._solvers.explanation.option import Option, states, why_not_usable, with_reason


def options_of(best: ExchangeSolution, recipient: int) -> list[Option]:
    """An option for each donor who is listed for the recipient, the highest score first."""
    problem, pool, options = best.problem, best.pool, []
    arcs = np.flatnonzero(pool.b == recipient)
    arcs = arcs[np.argsort(-pool.weight[arcs], kind="stable")]
    found = states(
        pool, arcs, chosen=best.arcs, usable=problem.usable_arcs, present=pool.is_attended
    )
    for count, (arc, state) in enumerate(zip(arcs.tolist(), found, strict=True)):
        progress.report("Trying each donor", count / len(arcs))
        option = Option(partner=pool.people.ids[pool.a[arc]], state=state)
        if state not in ("chosen", "possible"):
            options.append(replace(option, reason=why_not_usable(pool, arc, state)))
            continue
        must = pool.binding | (np.arange(len(pool.a)) == arc)
        other = (
            best if state == "chosen" else solve_with_required_arcs(problem, must, stay=best.arcs)
        )
        if np.isin(np.flatnonzero(must), other.arcs).all():
            options.append(_with_figures(option, best, other, arc))
            continue
        others = ", along with the arcs that must be used" if pool.binding.any() else ""
        reason: MessageLike = f"No cycle or chain of usable arcs holds it{others}."
        if not other.holds_most:
            reason = f"The search found no answer that holds it{others}. " + _unproved_caveat("one")
        elif len(broken := limits_in_the_way(problem, must, best.arcs)):
            reason = (
                f"No answer within the limits holds it{others}. The nearest one would break "
                f"{pool.limits.labels(broken)}."
            )
        options.append(replace(with_reason(option, reason), proved=other.holds_most))
    return options


def _with_figures(
    option: Option, best: ExchangeSolution, other: ExchangeSolution, arc: int
) -> Option:
    """The option with the size, weight and changes of the solution that holds its arc."""
    pool, is_proved = best.pool, not other.unproved
    reason: MessageLike = ""
    displaced = [
        pool.people.ids[i] for i in np.flatnonzero(best.receives & ~other.receives).tolist()
    ]
    if other is not best:
        difference = _first_difference(best, other)
        is_proved |= not difference and not best.unproved
        reason = _cost_in_words(best, other, arc, list(map(str, displaced)), difference)
        if not is_proved:
            reason += " " + _unproved_caveat("a better way")
    return replace(
        with_reason(option, reason),
        proved=is_proved,
        size=len(other.arcs),
        weight=other.total(pool.weight),
        displaced=displaced,
        changes=changes_between(pool.name(best.arcs), pool.name(other.arcs)),
    )


def _unproved_caveat(hope: str) -> Message:
    return "That is not proved: a higher " + Setting("effort") + f" may find {hope}."


_OBJECTIVE_NOUNS = {
    "score": "total score",
    "effective_two_way": "effective two-way exchanges",
    "three_ways": "three-way exchanges",
    "back_arcs": "back-arcs",
    "uk_score": "UK score",
    "cycles": "cycles and chains",
}


def aim_in_words(objective: str, pool: Pool) -> str:
    if (total := ColumnGoal.parse(objective)) is not None:
        return f"{'expected ' if pool.allows_untested else ''}total {total.column}"
    kind, _, group = objective.partition(":")
    is_expected = pool.allows_untested and kind in ("transplants", "score", "uk_score", "group")
    aim = f"transplants for {group}" if group else _OBJECTIVE_NOUNS.get(kind, kind)
    return f"expected {aim}" if is_expected else aim


def criterion_in_words(objective: ExchangeObjective, pool: Pool) -> str:
    """What an objective seeks, as in "fewest three-way exchanges"."""
    best = "most" if objective.sense > 0 else "fewest"
    if objective.name.endswith("score") or ColumnGoal.parse(objective.name):
        best = "highest" if objective.sense > 0 else "lowest"
    return f"{best} {aim_in_words(objective.name, pool)}"


def _cost_in_words(
    best: ExchangeSolution, other: ExchangeSolution, arc: int, displaced: list[str], difference: str
) -> str:
    pool = best.pool
    gives = best.arcs[pool.a[best.arcs] == pool.a[arc]]
    lead = "{} gives to {}. ".format(*pool.name(gives)[0]) if len(gives) else ""
    lead += _limit_in_the_way(best, other, arc)
    effect = f"change {counted(len(np.setdiff1d(best.arcs, other.arcs)), 'transplant')}"
    if displaced:
        effect = f"leave {listing(displaced, most=3)} without a transplant"
    if difference:
        return f"{lead}Using this donor would {effect} and {difference}."
    verdict = "That is just as good overall, so the lottery decided."
    return f"{lead}Using this donor would {effect}. {verdict}"


def _limit_in_the_way(best: ExchangeSolution, other: ExchangeSolution, arc: int) -> str:
    """A sentence on a limit that keeps the arc's route from simply displacing its rivals."""
    pool, limits = best.pool, best.pool.limits_in_force
    route = next(arcs for arcs in other.routes.values() if arc in arcs)
    people = np.union1d(pool.a[route], pool.b[route])
    left = [x for x in best.routes.values() if not np.isin([pool.a[x], pool.b[x]], people).any()]
    broken = np.flatnonzero(limits.broken_by(np.concatenate([route, *left])))
    return f"On its own, that change would break {limits.labels(broken)}. " if len(broken) else ""


def _first_difference(best: ExchangeSolution, other: ExchangeSolution) -> str:
    """The first objective in which two solutions differ, in words, or nothing if they tie."""

    def kept(answer: ExchangeSolution) -> int:
        return int(np.isin(answer.arcs, best.problem.kept_arcs).sum())

    totals: dict[str, tuple[float, float]] = {
        "the number of earlier transplants that are kept": (kept(best), kept(other))
    }
    for ours, theirs in zip(best.levels, other.levels, strict=True):
        totals[f"the {aim_in_words(ours.objective, best.pool)}"] = ours.value, theirs.value
    for aim, (now, then) in totals.items():
        if now != then and (isinstance(now, int) or not math.isclose(now, then, rel_tol=1e-12)):
            return f"take {aim} from {figure(now)} to {figure(then)}"
    return ""
