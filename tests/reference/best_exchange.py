"""The best cycles and chains of a tiny exchange, by trying everything."""

from fractions import Fraction
from math import prod


def routes(arcs, donor_of, max_cycle, max_chain):
    """Every ("cycle" or "chain", arcs in giving order). A cycle comes once for each rotation."""

    def extend(path):
        own = donor_of[path[0][0]]
        if not own and len(path) <= max_chain:
            yield "chain", path
        if 2 <= len(path) <= max_cycle and path[-1][1] in own:
            yield "cycle", path
        if len(path) < (max_cycle if own else max_chain):
            for donor, recipient in arcs:
                is_new = all(donor != d and recipient != r for d, r in path)
                if is_new and path[-1][1] in donor_of[donor]:
                    yield from extend([*path, (donor, recipient)])

    return [route for arc in arcs for route in extend([arc])]


def worth(kind, path, gain, chance):
    chances = [Fraction(chance[arc]) for arc in path]
    return sum(
        Fraction(gain[arc]) * prod(chances if kind == "cycle" else chances[: i + 1])
        for i, arc in enumerate(path)
    )


def best_values(arcs, donor_of, max_cycle, max_chain, gains, chance):
    """The lexicographically largest totals of the gains."""
    best = {frozenset(): (0,) * len(gains)}
    for kind, path in routes(arcs, donor_of, max_cycle, max_chain):
        people = {("gives", d) for d, _ in path} | {("receives", r) for _, r in path}
        values = [worth(kind, path, gain, chance) for gain in gains]
        for used, totals in list(best.items()):
            if used.isdisjoint(people):
                more = tuple(map(sum, zip(totals, values, strict=True)))
                best[used | people] = max(more, best.get(used | people, more))
    return max(best.values())
