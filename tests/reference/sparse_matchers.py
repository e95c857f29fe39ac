"""Karp-Sipser and Reduce as their papers state them, with the chance of every outcome."""

import math
from collections import Counter

from scipy.optimize import brentq


def _mixture(laws):
    """The law of choosing one of these laws uniformly."""
    laws, mixed = list(laws), Counter()
    for law in laws:
        for outcome, chance in law.items():
            mixed[outcome] += chance / len(laws)
    return mixed


def _degrees(edges):
    return Counter(end for edge in edges for end in edge)


def karp_sipser_law(edges):
    """The chance of each matching of a simple graph."""
    if not edges:
        return {frozenset(): 1}
    degree = _degrees(edges)
    choices = [edge for edge in edges for end in edge if degree[end] == 1] or edges
    return _mixture(
        {
            rest | {edge}: chance
            for rest, chance in karp_sipser_law([e for e in edges if not {*e} & {*edge}]).items()
        }
        for edge in choices
    )


def badness(edges, label):
    """Line 9 of Algorithm 2, for a graph with no vertex of degree 1."""
    between = Counter((label[a], label[b]) for edge in edges for a, b in (edge, edge[::-1]))
    half_edges = Counter(label[end] for edge in edges for end in edge)
    fat = Counter(label[vertex] for vertex in _degrees(edges))
    theta, delta = {}, {}
    for i, h in half_edges.items():
        rate = _rate(h / fat[i])
        theta[i], delta[i] = rate / math.expm1(rate), rate / -math.expm1(-rate)
    return {
        i: sum(theta[j] * delta[i] * between[i, j] / h for j in fat) for i, h in half_edges.items()
    }


def _rate(mean):
    if mean == 2:
        return 1e-12
    return brentq(lambda x: x * math.expm1(x) / (math.expm1(x) - x) - mean, 1e-4, mean)


def label_aware_can_give(edges, label, matching):
    """Whether some run of Algorithm 2 on a simple graph ends with this matching."""
    if not edges:
        return not matching
    degree = _degrees(edges)
    choices = [edge for edge in edges if 1 in (degree[edge[0]], degree[edge[1]])]
    if not choices:
        bad = badness(edges, label)
        cost = {(a, b): bad[label[a]] + bad[label[b]] for a, b in edges}
        choices = [edge for edge in edges if cost[edge] <= min(cost.values()) + 1e-6]
    return any(
        label_aware_can_give([e for e in edges if not {*e} & {*edge}], label, matching - {edge})
        for edge in choices
        if edge in matching
    )


def reduce_law(edges):
    """The chance of each sequence of actions on a multigraph, without the vertex-0 removals."""
    if not edges:
        return {(): 1}
    degree = _degrees(edges)
    least = min(degree.values())
    if least <= 2:
        return _mixture(_low_degree_law(edges, v) for v in degree if degree[v] == least)
    tops = [v for v in degree if degree[v] == max(degree.values())]
    return _mixture(_removal_law(edges, v, u) for v in tops for u in _neighbours(edges, v))


def _neighbours(edges, v):
    return [a + b - v for a, b in edges if v in (a, b)]


def _merged(edges, vertices):
    renamed = [[min(vertices) if end in vertices else end for end in edge] for edge in edges]
    return [(a, b) for a, b in renamed if a != b]


def _after(actions, edges):
    return {(*actions, *rest): chance for rest, chance in reduce_law(edges).items()}


def _low_degree_law(edges, v):
    near = _neighbours(edges, v)
    if len(near) == 1:
        return _after(["vertex_1_removal"], [edge for edge in edges if near[0] not in edge])
    if near[0] == near[1]:
        return _after(["bad_contraction"], _merged(edges, {v, *near}))
    loops = _neighbours(edges, near[0]).count(near[1])
    return _after([f"contraction {min(loops, 2)}"], _merged(edges, {v, *near}))


def _removal_law(edges, v, u):
    rest = list(edges)
    rest.remove((u, v) if (u, v) in rest else (v, u))
    for end in (u, v):
        near = _neighbours(rest, end)
        if len(near) == 2 and near[0] == near[1] and near[0] not in (u, v):
            return _after(["max_edge_removal", "auto_correction"], _merged(rest, {u, v, near[0]}))
    return _after(["max_edge_removal"], rest)
