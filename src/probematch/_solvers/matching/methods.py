"""The methods of matching a graph, and the options that the solvers heed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from numpy.typing import ArrayLike

from probematch._model.arguments import counts
from probematch._model.errors import InputError, warn
from probematch._model.graph import Graph
from probematch._model.messages import Setting
from probematch._model.options.base import Spec
from probematch._model.options.controls import Choice, Control, choices
from probematch._model.options.domains import Goals, OneOf
from probematch._model.options.run import EffortOptions, SeedOptions
from probematch._model.rules import EXCHANGE_AIMS, EXCHANGE_OBJECTIVES, Goal, goals_of
from probematch._solvers.matching.exact import match_exactly
from probematch._solvers.matching.groups import Groups, group_labels
from probematch._solvers.matching.heuristics import (
    match_by_karp_sipser,
    match_by_reduce_construct,
    require_size_only,
)
from probematch._solvers.matching.objectives import (
    OBJECTIVES,
    STABLE,
    MatchingObjective,
    objective_of,
)
from probematch._solvers.matching.result import Matching

OBJECTIVES_FOR_PAIRS = {
    "weight": "The greatest total weight",
    "cardinality": "The most matches",
    "cardinality_then_weight": "The most matches, then the greatest weight",
    "cardinality_then_min_weight": "The most matches, then the least cost",
    "min_weight_perfect": "Everyone matched, at the least cost",
}
OBJECTIVES_FOR_RANKS = {
    "rank_sum": "The most matches, then the best ranks overall",
    "greedy": "The most matches, then the most first choices",
    "generous": "The most matches, then the fewest last choices",
}

_AIMS = [
    Choice("cardinality", "The most {matches}", "pairs"),
    Choice("weight", "The most points", "pairs"),
    *choices(OBJECTIVES_FOR_RANKS, "ranks"),
    Choice(STABLE, "No two would both rather have each other", "ranks of both sides"),
    Choice("cardinality_then_min_weight", "The most {matches}, at the least cost", "costs"),
]

_WITH_GROUPS = "label_aware_karp_sipser"
# Each takes a graph and a seed, and seeks only many pairs.
_HEURISTICS: dict[str, Callable[..., Matching]] = {
    "karp_sipser": match_by_karp_sipser,
    _WITH_GROUPS: match_by_karp_sipser,
    "reduce_construct": match_by_reduce_construct,
    "reduce_construct_as_published": partial(
        match_by_reduce_construct, exact_finish=False, fall_back=False
    ),
}
MATCH_METHODS = {"exact": None, **_HEURISTICS}


class SolverOptions(EffortOptions, SeedOptions):
    """The options of `match` that the solvers heed. Each solver refuses those that it cannot."""

    objective: Annotated[
        Goal | Sequence[Goal] | None,
        Spec(
            f"For pairs, a list in order of priority from {', '.join(OBJECTIVES)}, max:COLUMN and "
            "min:COLUMN; or stable. The default is weight, or with only ranks rank_sum, or with "
            f"only costs cardinality_then_min_weight. For an exchange, {EXCHANGE_OBJECTIVES}",
            Goals(),
            "O",
            in_python="A pool's `rules` may hold another default. A function may stand in an "
            "exchange's list: it gets a cycle or a chain as its `(donor, recipient)` steps, and "
            "whether it is a chain, and returns a number to maximise.",
            control=Control(
                "match",
                "Aim for",
                kind="choice",
                choices=[*choices(EXCHANGE_AIMS, "exchange"), *_AIMS],
                empty="The most transplants, then the greatest score",
            ),
        ),
    ] = None
    recourse: Annotated[
        Literal["none", "internal"] | None,
        Spec(
            "In an exchange, internal has every arc within each cycle or chain tested afterwards, "
            "and the best of what passes goes ahead. The transplants then count those fallbacks. "
            "It allows untested arcs.",
            OneOf(["none", "internal"]),
            control=Control(
                "match",
                "If part of an exchange fails",
                "Counting fallbacks uses untested pairs too.",
                kind="choice",
                choices=[Choice("internal", "Count what can still go ahead")],
                empty="Count no fallbacks",
                needs="exchange",
            ),
        ),
    ] = None
    method: Annotated[
        str,
        Spec(
            "All but exact are randomised, seek only many pairs, with one partner each, and prove "
            "nothing. They warn that they ignore weights, and refuse what else they cannot do. "
            "reduce_construct_as_published has no exact finish and no fallback.",
            OneOf(MATCH_METHODS),
        ),
    ] = "exact"
    capacity: Annotated[
        ArrayLike | None,
        Spec(
            "How many partners each vertex may have, or one number for all, in place of the "
            "graph's or the pool's own. A pair is used once at most.",
            is_python_only=True,
        ),
    ] = None
    groups: Annotated[
        Groups | None,
        Spec(
            f"For {_WITH_GROUPS}, each vertex's group, in the order of `ids` or in a dict by id. "
            "The default is the participants' column `group`, or a graph's `groups`.",
            is_python_only=True,
        ),
    ] = None

    @property
    def has_recourse(self) -> bool:
        return self.recourse == "internal"

    @property
    def goals(self) -> tuple[Goal, ...]:
        """The names in the objective, for pairs."""
        return goals_of(self.objective or "weight")

    @property
    def goal(self) -> MatchingObjective:
        """The objective, for pairs."""
        return objective_of(self.goals)

    def for_report(self) -> dict[str, object]:
        """The options that the report of a matching of pairs gives."""
        objective = self.goals[0] if len(self.goals) == 1 else list(self.goals)
        return {"objective": objective, "method": self.method, "seed": self.seed}


def match_graph(
    graph: Graph,
    options: SolverOptions,
    own_groups: Groups | None = None,
    lottery_seed: int | None = None,
) -> Matching:
    goal, heuristic = options.goal, MATCH_METHODS[options.method]
    if options.capacity is not None:
        graph = replace(graph, capacity=counts(options.capacity, "capacity", len(graph.ids)))
    if options.groups is not None and options.method != _WITH_GROUPS:
        raise InputError(f"{options.method} does not use groups; {_WITH_GROUPS} does")
    groups = own_groups if options.groups is None else options.groups
    labels = [group_labels(graph, groups)] if options.method == _WITH_GROUPS else []
    if "cost" in goal.columns and (costs := graph._as_costs) is not None:  # noqa: SLF001
        if not goal.minimises_weight:
            raise InputError("a Graph has either weights or costs. For both, use read_pool")
        graph = replace(costs, ids=graph.ids, capacity=graph.capacity)
    if heuristic is None:
        best = match_exactly(graph, goal, lottery_seed, options.effort)
        if best.proof == "none":
            warn(
                "the answer meets every limit, but is not proved best. A higher "
                + Setting("effort")
                + " may improve it or prove it"
            )
        return best
    require_size_only(graph, goal, options.method)
    return heuristic(graph, options.seed, *labels)
