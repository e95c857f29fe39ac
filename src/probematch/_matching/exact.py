"""The exact method."""

import numpy as np

from probematch._core.arrays import frozen
from probematch._core.errors import NoPerfectMatching, counted, listing
from probematch._core.graph import Graph
from probematch._matching.matching import Matching
from probematch._matching.objectives import OBJECTIVES, Objective
from probematch._matching.reduction import Reduction
from probematch._matching.solvers import solve


def match_exactly(graph: Graph, objective: Objective) -> Matching:
    if objective.perfect:
        _require_perfect(match_exactly(graph, OBJECTIVES["cardinality"]))
    reduction = Reduction(graph, objective)
    mate, certificate = solve(reduction.problem)
    edges = frozen(reduction.edges(mate))
    return Matching(graph=graph, edges=edges, _objective=objective, _certificate=certificate)


def _require_perfect(largest: Matching) -> None:
    room = largest._capacity() - largest._partner_counts()
    if room.any():
        left = [repr(largest.graph.ids[vertex]) for vertex in np.flatnonzero(room).tolist()]
        raise NoPerfectMatching(
            f"no matching covers everyone: the largest has {counted(largest.size, 'pair')}, and "
            f"one such leaves {listing(left)} short of a partner. "
            "The objective cardinality_then_min_weight covers as many as possible"
        )
