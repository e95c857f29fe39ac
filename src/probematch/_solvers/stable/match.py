"""The stable matching of a pool, and the checks that the pool can have one."""

import numpy as np

from probematch._model.arguments import counts
from probematch._model.arrays import Ints, Mask, frozen
from probematch._model.attributes import Attribute
from probematch._model.errors import InputError, NeedsTwoSides, figure, listing
from probematch._model.laminar import NO_GROUP
from probematch._model.lottery import Permutation
from probematch._model.pair_columns import numeric_column, rank_column
from probematch._model.participants import NO_LIMIT
from probematch._model.pool import PairPool
from probematch._model.result import Call
from probematch._model.weights import Weights
from probematch._solvers.matching.methods import SolverOptions
from probematch._solvers.matching.objectives import OBJECTIVES, STABLE
from probematch._solvers.pairs import require_sound_rules
from probematch._solvers.stable.deferred_acceptance import deferred_acceptance
from probematch._solvers.stable.result import StableMatching


def match_stably(pool: PairPool, options: SolverOptions, keep: object = None) -> StableMatching:
    """The first side's best stable matching, among the usable pairs that both sides have ranked."""
    call = Call("match", pool, options.for_report() | {"objective": STABLE})
    columns = rank_columns(pool)
    require_sound_rules(pool)
    _require_only_capacities(pool, options, keep)
    _require_two_sides(pool)
    if options.capacity is not None:
        pool = pool.with_people(capacity=counts(options.capacity, "capacity", len(pool.people)))
    people = pool.people
    usable = pool.usable_pairs() & pool.between(people.can_match)
    usable &= columns[0].known & columns[1].known
    graph = pool.graph(usable, people.presence > 0, pool.weight)
    ranks = columns[0].values[usable], columns[1].values[usable]
    for side in 0, 1:
        _require_alike_in_groups(pool, usable, ranks[side], side)

    # One ticket for each participant breaks every tie, so a group's members break theirs alike.
    # Between its own pairs with one partner, a group goes by that partner's wish.
    ticket = Permutation.draw(len(people), graph.u[:0], graph.v[:0], options.seed).position
    first, second = (ticket[graph.v], ranks[0]), (ticket[graph.u], ranks[1])
    orders = np.lexsort(second + first), np.lexsort(first + second)
    edges = deferred_acceptance((graph.u, graph.v), orders, people.capacity, people.laminar)
    return StableMatching(
        graph=graph,
        edges=frozen(edges),
        _sides=people.side_names,
        _ranks=ranks,
        _objective=OBJECTIVES["cardinality"],
        _certificate=None,
        _call=call,
    )


def rank_columns(pool: PairPool) -> list[Attribute]:
    """Each side's ranks for the pool's pairs."""
    names = list(map(rank_column, pool.people.side_names))
    if missing := [repr(name) for name in names if name not in pool.attributes]:
        raise InputError(
            f"{pool.origin.place()}a stable matching needs the ranks of both sides, and the pairs "
            f"have no column {' or '.join(missing)}. Give each pair {listing(names)}, in which 1 "
            "is a first choice"
        )
    return [numeric_column(pool, name) for name in names]


def _require_only_capacities(pool: PairPool, options: SolverOptions, keep: object) -> None:
    """Refuse whatever could leave no stable matching at all."""
    people = pool.people
    needy = np.flatnonzero(people.minimum * people.have_not_withdrawn).tolist()
    promised = np.flatnonzero(pool.must & pool.between(people.have_not_withdrawn))
    others = {
        f"the minimum of {listing([repr(people.ids[i]) for i in needy])}": needy,
        f"the rule must for {listing(pool.name(promised))}": len(promised),
        "the limit " + (pool.limits.title(0) if len(pool.limits) else ""): len(pool.limits),
        "keeping earlier pairs": keep is not None,
        f"the method {options.method}": options.method != "exact",
        "groups for a method": options.groups is not None,
    }
    if found := [name for name, is_there in others.items() if is_there]:
        raise InputError(
            "a stable matching goes only by ranks, capacities and within, so it cannot allow for "
            f"{found[0]}. Leave that out, or use another objective, such as "
            f"cardinality,min:{rank_column(people.side_names[0])}"
        )


def _require_two_sides(pool: PairPool) -> None:
    people = pool.people
    first, second = (np.bincount(end, minlength=len(people)) for end in (pool.a, pool.b))
    at_both = np.flatnonzero(people.laminar.totals(first) * people.laminar.totals(second))
    if len(at_both):
        raise NeedsTwoSides(
            f"{pool.origin.place()}a stable matching needs two sides, but both ends of the pairs "
            f"have {listing([repr(people.ids[i]) for i in at_both.tolist()])}. Put the same side "
            "first in every pair"
        )


def _require_alike_in_groups(pool: PairPool, usable: Mask, rank: Weights, side: int) -> None:
    """Refuse a shared capacity whose members give one partner different ranks."""
    people, ids = pool.people, pool.people.ids
    own, partner = (end[usable] for end in ((pool.b, pool.a) if side else (pool.a, pool.b)))
    group = _outermost_limits(pool)[own]
    order = np.lexsort(np.stack([partner, group]))
    one, other = order[:-1], order[1:]
    differ = (group[one] == group[other]) & (partner[one] == partner[other])
    differ &= rank[one] != rank[other]
    if differ.any():
        x, y = one[differ.argmax()], other[differ.argmax()]
        given = listing(list(map(figure, rank[[x, y]].tolist())))
        raise InputError(
            f"{pool.origin.place()}{ids[own[x]]!r} and {ids[own[y]]!r} share the places of "
            f"{ids[group[x]]!r}, so for a stable matching they must rank alike, but they give "
            f"{ids[partner[x]]!r} the ranks {given}. Write the group's one ranking in "
            f"{rank_column(people.side_names[side])} for all its members, or take its capacity away"
        )


def _outermost_limits(pool: PairPool) -> Ints:
    """Each participant's outermost group that has a capacity, or else the participant."""
    laminar, everyone = pool.people.laminar, np.arange(len(pool.people))
    outermost = np.where(pool.people.capacity < NO_LIMIT, everyone, NO_GROUP)
    for level in reversed(laminar.levels):
        above = outermost[laminar.within[level]]
        outermost[level] = np.where(above == NO_GROUP, outermost[level], above)
    return np.where(outermost == NO_GROUP, everyone, outermost)
