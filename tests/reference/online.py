"""The expected matches of an online policy, by recursion over every set of classes in reach."""

from functools import cache
from itertools import product
from math import prod


def expected_matches(model, counts, arrivals, price=None):
    """`price(free, j)` ranks the classes, and ties are drawn. Without it, every choice is best."""
    chance = (model.rates / sum(counts)).clip(max=1).tolist()

    @cache
    def value(free, remaining):
        if remaining == 0:
            return 0
        total = 0
        for reach in product([False, True], repeat=len(free)):
            likelihood = sum(
                share
                * prod(abs(r - (1 - p) ** u) for r, p, u in zip(reach, row, free, strict=True))
                for share, row in zip(model.arriving, chance, strict=True)
            )
            if likelihood:
                options = [j for j, r in enumerate(reach) if r]
                total += likelihood * outcome(free, remaining - 1, options)
        return total

    def outcome(free, remaining, options):
        values = {j: 1 + value(without(free, j), remaining) for j in options}
        if price is None or not options:
            return max([value(free, remaining), *values.values()])
        least = min(price(free, j) for j in options)
        tied = [values[j] for j in options if price(free, j) == least]
        return sum(tied) / len(tied)

    return value(tuple(counts), arrivals)


def without(free, j):
    return tuple(u - (k == j) for k, u in enumerate(free))


def next_finds_nobody(model, n):
    """SHORTSIGHTED's price, as the paper defines it."""
    chance = (model.rates / n).clip(max=1)
    return lambda free, j: model.arriving @ ((1 - chance) ** without(free, j)).prod(axis=1)
