"""The policies of Tang, Wu and Zhang, each as the order in which it would go through all pairs."""

import math
from itertools import permutations, product


def paper_g(y):
    if y <= 0.13:
        return 0.365 * y + 0.48926
    return 0.067 * y + 0.528 if y < 0.4 else 0.5548


def run(order, passing, capacity=None, budget=None):
    """The pairs asked, in order, and those matched."""
    asked, matched = [], []
    for pair in order:
        full = any(sum(v in p for p in matched) >= (capacity[v] if capacity else 1) for v in pair)
        spent = budget is not None and any(sum(v in p for p in asked) >= budget for v in pair)
        if not (full or spent or pair in asked):
            asked.append(pair)
            matched += [pair] * (pair in passing)
    return asked, matched


def vertex_iterative(pairs, decisions, preference_of):
    turns = ((min(u, v), max(u, v)) for u in decisions for v in preference_of(u))
    return [pair for pair in turns if pair in pairs]


def perturbed(weight, y, g):
    rank = {pair: min(y[v] for v in pair) for pair in weight}
    return sorted(weight, key=lambda pair: (-(1 - g(rank[pair])) * weight[pair], rank[pair], pair))


class Key:
    """SplitMix64 by position, which is where the kernels' ranks come from."""

    def __init__(self, state):
        self.state = state

    def __getitem__(self, index):
        x = (self.state + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return Key(x ^ x >> 31)

    def uniforms(self, count):
        return [(self[i].state >> 11) / 2**53 for i in range(count)]


def seeded_order(policy, n, weight, seed, decisions, preferences, side):
    key, pairs = Key(seed)[1][0], sorted(weight)
    y = key[0].uniforms(n)

    def by(ranks):
        return sorted(range(len(ranks)), key=ranks.__getitem__)

    def independent(u):
        return by(key[2][u].uniforms(n))

    one_side = [y[v] if v in side else 1 for v in range(n)]
    return {
        "rdo": vertex_iterative(pairs, by(y), preferences.get),
        "mrg": vertex_iterative(pairs, by(y), independent),
        "ranking": vertex_iterative(pairs, by(y), lambda _: by(y)),
        "franking": vertex_iterative(pairs, decisions, lambda _: by(y)),
        "irp": vertex_iterative(pairs, decisions, independent),
        "random_edge": [pairs[i] for i in by(key[1].uniforms(len(pairs)))],
        "greedy": sorted(pairs, key=lambda pair: -weight[pair]),
        "perturbed_greedy": perturbed(weight, y, paper_g),
        "one_sided_perturbed_greedy": perturbed(weight, one_side, lambda r: math.exp(r - 1)),
    }[policy]


def all_orders(policy, n, pairs, side=()):
    """Equally likely orders for equal weights, where all that is arbitrary goes by number."""
    everyone = range(n)
    shuffles = list(permutations(everyone))
    if policy in ("random_edge", "greedy"):
        return list(permutations(pairs)) if policy == "random_edge" else [sorted(pairs)]
    if policy == "one_sided_perturbed_greedy":
        return [vertex_iterative(pairs, s, lambda _: everyone) for s in permutations(side)]
    if policy in ("rdo", "perturbed_greedy"):
        return [vertex_iterative(pairs, s, lambda _: everyone) for s in shuffles]
    if policy in ("ranking", "franking"):
        common = [(s if policy == "ranking" else everyone, s) for s in shuffles]
        return [vertex_iterative(pairs, d, lambda _, s=s: s) for d, s in common]
    partners = [[sum(pair) - u for pair in pairs if u in pair] for u in everyone]
    return [
        vertex_iterative(pairs, decisions, own.__getitem__)
        for decisions in (shuffles if policy == "mrg" else [everyone])
        for own in product(*map(permutations, partners))
    ]
