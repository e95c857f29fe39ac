"""Two baselines that are not methods of the library, written as users' planning functions."""

import numpy as np

import probematch as pm

SEED = 2**32  # not one that scores plans
VOTING_SCENARIOS = 300


def _optimum(pool, index, number):
    """The positions of the pairs in one scenario's best matching."""
    return [
        index[pair] for pair in pm.match(pm.draw_scenario(pool, number=number, seed=SEED)).pairs
    ]


def _filled(pool, budget, chosen):
    worth = pool.probability * pool.weight * pool.presence[pool.a] * pool.presence[pool.b]
    room, pairs, plan = budget.per_participant.copy(), pool.pairs, {}
    for i in [*chosen, *np.argsort(-worth, kind="stable")]:
        if i not in plan and room[pool.a[i]] and room[pool.b[i]]:
            room[[pool.a[i], pool.b[i]]] -= 1
            plan[i] = pairs[i]
    return list(plan.values())


def _union(pool, budget):
    index = {pair: i for i, pair in enumerate(pool.pairs)}
    rounds = int(budget.per_participant.max())
    return sorted({i for number in range(rounds) for i in _optimum(pool, index, number)})


def sampling_union_filled(pool, budget):
    """The union of the optima of K scenarios, and then pairs by worth while they fit."""
    return _filled(pool, budget, _union(pool, budget))


def sample_vote(pool, budget):
    """A b-matching on weight x frequency in sampled optima, and then pairs by worth."""
    index = {pair: i for i, pair in enumerate(pool.pairs)}
    votes = np.zeros(len(index), dtype=np.int64)
    for number in range(VOTING_SCENARIOS):
        votes[_optimum(pool, index, number)] += 1
    graph = pm.Graph.from_arrays(pool.a, pool.b, votes * pool.weight, len(pool.ids))
    return _filled(pool, budget, pm.match(graph, capacity=budget.per_participant).edges.tolist())
