"""Why a stable matching holds each of someone's pairs or does not: who preferred whom."""

import numpy as np

from probematch._model.errors import figure
from probematch._model.graph import capacities
from probematch._model.pool import PairPool
from probematch._solvers.explanation.option import Option, states, why_not_usable
from probematch._solvers.stable.match import rank_columns
from probematch._solvers.stable.result import StableMatching, ranks_of, standings_of


def stable_options(pool: PairPool, best: StableMatching, person: int) -> list[Option]:
    """An option for each of the person's pairs, in the order of their own ranks.

    None has figures, since a matching with one pair forced into it need not be stable.
    """
    people, columns = pool.people, rank_columns(pool)
    pairs = np.flatnonzero((pool.a == person) | (pool.b == person))
    side = int((pool.b == person).any())
    pairs = pairs[np.lexsort([columns[side].values[pairs], ~columns[side].known[pairs]])]
    pair_of = pool.between_ends(best.graph.u, best.graph.v)
    found = states(
        pool,
        pairs,
        chosen=pair_of[best.edges],
        usable=np.bincount(pair_of, minlength=len(pool.a)) > 0,
        present=pool.between(people.have_not_withdrawn),
    )
    has_places, options = people.laminar.inherited(capacities(best.graph) > 0), []
    for pair, state in zip(pairs.tolist(), found, strict=True):
        ends = int(pool.a[pair]), int(pool.b[pair])
        silent = [end for end in (0, 1) if not columns[end].known[pair]]
        closed = [end for end in ends if not has_places[end]]
        partner, reason = people.ids[ends[1 - side]], ""
        if state == "untested" and silent:
            who, whom = people.label(ends[silent[0]]), people.label(ends[1 - silent[0]])
            options.append(
                Option(partner=partner, state="unranked", reason=f"{who} did not rank {whom}.")
            )
            continue
        if state == "untested" and closed:
            reason = f"{people.label(closed[0])} has no places."
        elif state == "possible":
            reason = _why_it_does_not_block(pool, best, int(pair_of.searchsorted(pair)), side)
        elif state != "chosen":
            reason = why_not_usable(pool, pair, state)
        options.append(Option(partner=partner, state=state, reason=reason))
    return options


def _why_it_does_not_block(pool: PairPool, best: StableMatching, edge: int, asking: int) -> str:
    """Name a side whose places are all filled at least as well, and if possible strictly better."""
    standings, ranks = standings_of(best), list(ranks_of(best).values())
    content = [side for side in (asking, 1 - asking) if not standings[side].wants[edge]]
    side = min(content, key=lambda x: bool(ranks[x][standings[x].worst[edge]] == ranks[x][edge]))
    full, worst = int(standings[side].full[edge]), int(standings[side].worst[edge])
    ends, label = (best.graph.u, best.graph.v), pool.people.label
    own, partner, rival = (
        int(ends[side][edge]),
        int(ends[1 - side][edge]),
        int(ends[1 - side][worst]),
    )
    cutoff, given = map(figure, ranks[side][[worst, edge]].tolist())
    whose = label(own) if full == own else f"{label(own)} is within {label(full)}, which"
    places = int(capacities(best.graph)[full])
    taken = "one place, and it went" if places == 1 else f"{places:,} places, and the last went"
    obstacle = f"{whose} had {taken} to {label(rival)}, at rank {cutoff}"
    if rival == partner:
        return f"{obstacle}, with {label(int(ends[side][worst]))}."
    if ranks[side][worst] == ranks[side][edge]:
        return f"{obstacle}. {label(partner)} has the same rank, so the lottery decided."
    return f"{obstacle} against {label(partner)}'s {given}."
