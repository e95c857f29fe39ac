"""The best plan of a small pool, from tables over all its sets of pairs.

A set of pairs is a number whose bit i stands for pair i. No code is shared with the library.
"""

import numpy as np

from tests.reference.brute_force import outcomes


def _members(pool):
    return np.arange(2 ** len(pool.a))[:, None] >> np.arange(len(pool.a)) & 1


def _incidence(pool):
    everyone = np.arange(len(pool.ids))
    return (pool.a[:, None] == everyone).astype(int) + (pool.b[:, None] == everyone)


def _halves(table, pair):
    """Views of the sets without a pair, and of the same sets with it."""
    return table.reshape(-1, 2, 2**pair).transpose(1, 0, 2)


def plan_values(pool):
    """The expected weight of the final matching, for each set of tested pairs."""
    members = _members(pool)
    is_matching = (members @ _incidence(pool) <= pool.capacity).all(axis=1)
    best = np.where(is_matching, members @ pool.weight.astype(float), 0)
    for pair in range(len(pool.a)):
        without, with_ = _halves(best, pair)
        np.maximum(without, with_, out=with_)
    values = np.zeros(len(best))
    for present, chance in outcomes(pool.presence):
        usable = sum(1 << i for i in range(len(pool.a)) if present[pool.a[i]] & present[pool.b[i]])
        values += chance * best[np.arange(len(best)) & usable]
    for pair, p in enumerate(pool.probability):
        without, with_ = _halves(values, pair)
        with_[:] = p * with_ + (1 - p) * without
    return values


def best_plan_value(pool, budgets, total=None, booked=()):
    """The most that any new tests are worth together with the pairs `booked`."""
    new = _members(pool)
    has_booked = new[:, list(booked)].all(axis=1)
    new[:, list(booked)] = 0
    fits = has_booked & (new @ _incidence(pool) <= budgets).all(axis=1)
    if total is not None:
        fits &= new.sum(axis=1) <= total
    return plan_values(pool)[fits].max()
