"""The verb `match`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from probematch._core.arguments import choice, counts, seed_value, whole_number
from probematch._core.arrays import Vertices
from probematch._core.errors import InputError, counted, warn
from probematch._core.graph import Graph
from probematch._core.pool import Pool, Status
from probematch._matching.exact import match_exactly
from probematch._matching.groups import Groups, labels_of
from probematch._matching.heuristics import (
    match_by_karp_sipser,
    match_by_reduce_construct,
    require_size_only,
)
from probematch._matching.matching import Matching
from probematch._matching.objectives import OBJECTIVES, Objective


@dataclass(frozen=True)
class _Request:
    graph: Graph
    objective: Objective
    seed: int
    labels: Vertices | None


@dataclass(frozen=True)
class _Method:
    run: Callable[[_Request], Matching]
    size_only: bool = True
    needs_groups: bool = False


MATCH_METHODS = {
    "exact": _Method(lambda r: match_exactly(r.graph, r.objective), size_only=False),
    "karp_sipser": _Method(lambda r: match_by_karp_sipser(r.graph, r.seed)),
    "label_aware_karp_sipser": _Method(
        lambda r: match_by_karp_sipser(r.graph, r.seed, r.labels), needs_groups=True
    ),
    "reduce_construct": _Method(lambda r: match_by_reduce_construct(r.graph, r.seed)),
}


def match(
    graph: Graph | Pool,
    *,
    objective: str = "weight",
    method: str = "exact",
    capacity: ArrayLike | None = None,
    groups: Groups | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Matching:
    """Find the best matching of a graph or a pool with a certificate, or a large one without.

    In a pool with results only the pairs that passed can be matched; in a pool without, every
    pair is taken as certain. Participants whose presence is 0 are left out.

    Weights count at their exact values, floats at their binary ones. The weighted objectives take
    O(nm log n) operations on the weights at worst, and about linear time on sparse graphs.

    Args:
        graph: What to match.
        objective: "weight", "cardinality", "cardinality_then_weight",
            "cardinality_then_min_weight" or "min_weight_perfect".
        method: "exact", or one of the randomised "karp_sipser", "label_aware_karp_sipser" and
            "reduce_construct". Those seek only many pairs, with one partner each, and prove
            nothing. They warn that they ignore weights, and refuse what else they cannot do.
        capacity: How many partners each vertex may have, or one number for all, in place of
            the graph's or the pool's own. A pair is used once at most.
        groups: For "label_aware_karp_sipser", each vertex's group, in the order of `ids` or in a
            dict by id. The default is the participants' column `group`, or a graph's `groups`.
        seed: The same seed gives the same matching. The exact method does not use it.
        threads: The most threads to use. The solvers need only one.

    Raises:
        NoPerfectMatching: If the objective asks for a perfect matching and there is none.

    >>> best = match(Graph.from_edges([("ann", "bo", 3), ("bo", "cy", 4)]))
    >>> best.pairs, best.weight, best.unmatched
    ([('bo', 'cy')], 4, ['ann'])
    >>> best.verify()
    """
    goal = choice(objective, OBJECTIVES, "objective")
    matcher = choice(method, MATCH_METHODS, "method")
    seed = seed_value(seed)
    if threads is not None:
        whole_number(threads, "threads", least=1)
    if not isinstance(graph, Graph | Pool):
        raise InputError(
            f"match takes a Graph or a Pool, not {type(graph).__name__}; "
            "Graph.from_edges builds a graph from a list of edges"
        )
    if capacity is not None:
        graph = replace(graph, capacity=counts(capacity, "capacity", len(graph.ids)))
    if groups is not None and not matcher.needs_groups:
        raise InputError(f"{method} does not use groups; label_aware_karp_sipser does")
    labels = labels_of(graph, groups) if matcher.needs_groups else None
    known = _known_pairs(graph, goal) if isinstance(graph, Pool) else graph
    if matcher.size_only:
        require_size_only(known, goal, method)
    return replace(
        matcher.run(_Request(known, goal, seed, labels)),
        _pool=graph if isinstance(graph, Pool) else None,
        _options={"objective": objective, "method": method, "seed": seed},
    )


def _known_pairs(pool: Pool, objective: Objective) -> Graph:
    if pending := int(np.count_nonzero(pool._status == Status.PENDING)):
        warn(f"{counted(pending, 'result is', 'results are')} pending and cannot be used yet")
    usable = pool._status == (Status.PASSED if pool._has_results else Status.UNTESTED)
    weight = pool._lightest if objective.weight_sign < 0 else pool.weight
    return pool._graph(usable, pool.presence > 0, weight)
