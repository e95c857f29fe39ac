"""Matching a recorded sequence of arrivals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from probematch._api.match import match
from probematch._api.online import OnlineMatcher, OnlineOptions
from probematch._io.arrivals import Arrivals
from probematch._model import progress
from probematch._model.arrays import frozen
from probematch._model.errors import InputError
from probematch._solvers.matching.objectives import OBJECTIVES
from probematch._solvers.matching.result import Matching
from probematch._stochastic.block.model import OnlineModel

_ARRIVALS_BETWEEN_REPORTS = 10_000


@dataclass(frozen=True)
class Replay:
    """What a policy made of some arrivals."""

    record: Arrivals
    matching: Matching
    hindsight: int  # the pairs that could have been made, had all arrivals been known


def replay(model: OnlineModel, record: Arrivals, options: OnlineOptions) -> Replay:
    """Feed the arrivals to an `OnlineMatcher` with these options. The pairs keep their order."""
    pool = record.pool
    if len(pool.limits):
        raise InputError(
            f"{pool.origin.place()}an online policy cannot keep the limit {pool.limits.title(0)}. "
            "Take it away, or use probe or match"
        )
    graph = pool.graph(~pool.never, pool.people.presence > 0, pool.weight)
    edge_to: dict[int, dict[Any, int]] = {arrival: {} for arrival in record.arriving}
    for edge, (u, v) in enumerate(zip(graph.u.tolist(), graph.v.tolist(), strict=True)):
        arrival, other = (u, v) if u in edge_to else (v, u)
        edge_to[arrival][other] = edge
    matcher = OnlineMatcher(model, record.waiting, **options.given(OnlineOptions))
    edges = []
    for count, (arrival, group) in enumerate(record.arriving.items()):
        if count % _ARRIVALS_BETWEEN_REPORTS == 0:
            progress.report("Matching the arrivals", count / len(edge_to))
        if (partner := matcher.arrive(arrival, group, edge_to[arrival])) is not None:
            edges.append(edge_to[arrival][partner])
    made = Matching(
        graph=graph,
        edges=frozen(np.array(edges, np.int64)),
        policy=matcher.policy,
        _objective=OBJECTIVES["cardinality"],
        _certificate=None,
    )
    return Replay(record, made, match(graph, objective="cardinality").size)
