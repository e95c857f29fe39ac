"""Oracles that try everything. They share no code with the library."""

from fractions import Fraction
from itertools import product
from math import prod


def all_matchings(edges, room):
    """Every set of distinct pairs, as a list of edges, that gives v at most room[v] partners."""
    if not edges:
        yield []
        return
    (u, v, _), *rest = edges
    yield from all_matchings(rest, room)
    if u != v and room[u] and room[v]:
        left = [places - (vertex in (u, v)) for vertex, places in enumerate(room)]
        for matching in all_matchings([e for e in rest if {e[0], e[1]} != {u, v}], left):
            yield [edges[0], *matching]


def score(objective, weights):
    """Of two matchings, the better has the larger score."""
    size, total = len(weights), sum(map(Fraction, weights))
    return {
        "weight": total,
        "cardinality": size,
        "cardinality_then_weight": (size, total),
        "cardinality_then_min_weight": (size, -total),
        "min_weight_perfect": (size, -total),
    }[objective]


def best_score(objective, edges, room):
    return max(score(objective, [w for *_, w in m]) for m in all_matchings(edges, room))


def outcomes(chances):
    """Every way that independent coins can fall, with its probability."""
    sides = [[(side, q) for side, q in ((True, p), (False, 1 - p)) if q] for p in chances]
    for fall in product(*sides):
        yield [side for side, _ in fall], prod(q for _, q in fall)


def optimum_distribution(pool, tested=None):
    """(probability, best weight) for every scenario in which the pairs `tested` are tested."""
    tested = list(range(len(pool.a)) if tested is None else tested)
    edges = [(int(pool.a[i]), int(pool.b[i]), float(pool.weight[i])) for i in tested]
    for present, p_people in outcomes(pool.presence):
        room = [int(places) * here for places, here in zip(pool.capacity, present, strict=True)]
        for passed, p_pairs in outcomes(pool.probability[tested]):
            working = [edge for edge, passes in zip(edges, passed, strict=True) if passes]
            best = max(sum(w for *_, w in matching) for matching in all_matchings(working, room))
            yield p_people * p_pairs, best


def expected_optimum(pool, tested=None):
    return sum(p * best for p, best in optimum_distribution(pool, tested))
