"""The exact worth of a set of tests, by going through every scenario and every final matching."""

from functools import cache
from itertools import product
from math import prod

import numpy as np

import probematch as pm


def random_exchange(seed, recipients=4, arcs=8):
    """It has second donors, a donor with two recipients, a non-directed donor and absences."""
    rng = np.random.default_rng(seed)
    names = [f"R{i}" for i in range(recipients)]
    donor_of = {f"D{i}": [name] for i, name in enumerate(names)}
    donor_of |= {"second": names[:1], "shared": names[1:3], "N": []}
    possible = [(d, r) for d, own in donor_of.items() for r in names if [r] != own]
    chosen = [possible[i] for i in rng.choice(len(possible), arcs, replace=False)]
    pool = pm.Exchange.from_arcs(
        chosen,
        donor_of=donor_of,
        probability=rng.choice([0.3, 0.5, 0.9, 1], arcs),
        presence={"R1": 0.7, "N": 0.8, "D0": 0.9},
        groups={name: "ab"[i % 2] for i, name in enumerate(names)},
    )
    return pool, donor_of


def all_routes(chance, donor_of, present, max_cycle, max_chain):
    """The people in each cycle and chain, and its expected transplants."""
    routes = []

    def extend(start, giver, people, so_far, in_part):
        steps = len(people) // 2
        for (donor, recipient), p in chance.items():
            gives = giver in donor_of[donor] if giver else not donor_of[donor]
            if not (p and gives and {donor, recipient} <= present - people) or recipient == giver:
                continue
            more, whole = people | {donor, recipient}, so_far * p
            if recipient == start:
                routes.append((more, (steps + 1) * whole))
                continue
            if start is None:
                routes.append((more, in_part + whole))
            if steps + 1 < (max_cycle if start else max_chain):
                extend(start, recipient, more, whole, in_part + whole)

    for start in {recipient for _, recipient in chance} & present:
        extend(start, start, frozenset(), 1, 0)
    if max_chain:
        extend(None, None, frozenset(), 1, 0)
    return routes


def most_transplants(chance, donor_of, present, max_cycle, max_chain):
    """`chance` maps arcs to their chances of working, and `present` is a set of ids."""
    routes = all_routes(chance, donor_of, present, max_cycle, max_chain)

    @cache
    def best(free):
        if not free:
            return 0
        first = min(free)
        taking = (v + best(free - used) for used, v in routes if first in used and used <= free)
        return max([best(free - {first}), *taking])

    return best(frozenset().union(*(used for used, _ in routes)))


def scenarios(pool, tested, untested):
    """Each one's probability, the pairs' chances as the final match sees them, and who came."""
    prior = dict(zip(pool.pairs, pool.probability.tolist(), strict=True))
    unseen = prior if untested == "allow" else {}
    coins = [prior[pair] for pair in tested] + pool.presence.tolist()
    sides = [[(heads, q) for heads, q in ((1, p), (0, 1 - p)) if q] for p in coins]
    for outcome in product(*sides):
        heads = [side for side, _ in outcome]
        present = {name for name, came in zip(pool.ids, heads[len(tested) :], strict=True) if came}
        yield prod(q for _, q in outcome), unseen | dict(zip(tested, heads, strict=False)), present


def expected_transplants(pool, donor_of, tested, untested="exclude", max_cycle=3, max_chain=2):
    return sum(
        p * most_transplants(chance, donor_of, present, max_cycle, max_chain)
        for p, chance, present in scenarios(pool, tested, untested)
    )


def expected_weight(pool, tested, untested):
    weight = dict(zip(pool.pairs, pool.weight.tolist(), strict=True))

    def heaviest(pairs, free):
        if not pairs:
            return 0
        (pair, chance), *rest = pairs
        taken = chance * weight[pair] + heaviest(rest, free - {*pair}) if {*pair} <= free else 0
        return max(taken, heaviest(rest, free))

    return sum(
        p * heaviest(list(chance.items()), present)
        for p, chance, present in scenarios(pool, tested, untested)
    )
