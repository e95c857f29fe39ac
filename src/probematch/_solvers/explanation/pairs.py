"""Each of someone's pairs, with the best answer that holds it and the reason in words."""

from copy import copy
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import permutations

import numpy as np

from probematch._model.changes import Changes
from probematch._model.errors import counted, figure, listing
from probematch._model.graph import constraints_of, named_pairs
from probematch._model.messages import Setting
from probematch._model.pool import PairPool
from probematch._model.vocabulary import noun_of, partner_noun
from probematch._model.weights import Integers, exact_sum, exact_total, has_weights, python_ints
from probematch._solvers.explanation.fit import fit_in_words
from probematch._solvers.explanation.limits import Obstacles
from probematch._solvers.explanation.option import Option, states, why_not_usable, with_reason
from probematch._solvers.matching.alternatives import SymmetricDifference, alternatives
from probematch._solvers.matching.criteria import Total
from probematch._solvers.matching.result import Matching, how_solved, sum_of_ranks


class PairExplainer:
    """Explains one participant's result, by an `Option` for each of their pairs.

    An *edge* is a position in the matching's graph, which holds only the usable pairs. A *pair* is
    a position in the pool.
    """

    def __init__(self, pool: PairPool, best: Matching, person: int) -> None:
        self._pool = pool
        self._best = best
        self._person = person
        self._graph = best.graph
        self._ids = pool.people.ids
        self._chain = pool.people.laminar.chain
        self._label = pool.people.label
        self._pair_of = pool.between_ends(best.graph.u, best.graph.v)
        self._constraints = constraints_of(best.graph) or pool.constraints().of_edges(self._pair_of)
        self._objective, _ = how_solved(best)
        self._profile = best.profile
        self._obstacles = Obstacles(best)
        assert best.graph.weight is not None
        self._weights = best.graph.weight
        self._has_weights = has_weights(best.graph.weight)
        self._total = exact_sum(self._weights[best.edges])

    def all(self) -> list[Option]:
        pool, person = self._pool, self._person
        pairs = np.flatnonzero((pool.a == person) | (pool.b == person))
        preference = -pool.weight[pairs] if pool.rank is None else pool.rank[pairs]
        pairs = pairs[np.argsort(preference, kind="stable")]
        found = states(
            pool,
            pairs,
            chosen=self._pair_of[self._best.edges],
            usable=np.bincount(self._pair_of, minlength=len(pool.a)) > 0,
            present=pool.between(pool.people.have_not_withdrawn),
        )
        differences, options = alternatives(self._best, person), []
        edges = self._pair_of.searchsorted(pairs).tolist()
        for pair, edge, state in zip(pairs.tolist(), edges, found, strict=True):
            partner = int(pool.a[pair]) + int(pool.b[pair]) - person
            option = Option(partner=self._ids[partner], state=state)
            if state not in ("chosen", "possible"):
                reason = why_not_usable(pool, pair, state)
            elif edge not in differences:
                reason = self._why_impossible(edge)
            elif (difference := differences[edge]) is None:
                option, reason = replace(option, proved=False), "No matching with it was found."
            else:
                option = self._with_figures(option, difference)
                reason = self._reason(option, edge, partner, difference)
            if option.proved:
                options.append(replace(option, reason=reason))
            else:
                doubt = (
                    " The search was cut short, and a higher " + Setting("effort") + " may help."
                )
                options.append(with_reason(option, reason + doubt))
        return options

    def _with_figures(self, option: Option, difference: SymmetricDifference) -> Option:
        graph, profile, total = self._graph, copy(self._profile), self._total
        for edges, sign in (difference.added, 1), (difference.removed, -1):
            total += sign * exact_sum(self._weights[edges])
            if profile is not None and self._constraints.rank is not None:
                for rank in self._constraints.rank[edges].tolist():
                    profile[rank - 1] += sign
        named = (
            named_pairs(self._ids, graph.u[e], graph.v[e])
            for e in (difference.added, difference.removed)
        )
        return replace(
            option,
            size=self._best.size + len(difference.added) - len(difference.removed),
            weight=_rounded(total),
            displaced=[self._ids[each] for each in self._displaced(difference)],
            changes=Changes(*named),
            rank_sum=None if profile is None else sum_of_ranks(profile),
            profile=profile,
            proved=difference.is_proved,
        )

    def _displaced(self, difference: SymmetricDifference) -> list[int]:
        is_group = self._pool.people.laminar.is_group
        return sorted(
            each for each, more in difference.gained.items() if more < 0 and not is_group[each]
        )

    def _reason(
        self, option: Option, edge: int, partner: int, difference: SymmetricDifference
    ) -> str:
        if option.state == "chosen":
            fit = fit_in_words(self._pool, int(self._pair_of[edge]))
            if self._constraints.must[edge]:
                return f"It was promised. {fit}".strip()
            return f"It was kept. {fit}".strip() if self._constraints.keep[edge] else fit
        if obstacle := self._obstacles.stated_obstacle(edge, difference.removed):
            if self._full_limit(partner) is not None:
                obstacle += f" Also, {self._holder(partner, self._person, edge, difference)}"
            subject = "This pair would"
        elif self._full_limit(partner) is not None:
            obstacle = self._holder(partner, self._person, edge, difference)
            subject = f"Giving it to {self._label(self._person)} would"
        elif self._full_limit(self._person) is not None:
            holder = self._holder(self._person, partner, edge, difference)
            obstacle = f"{self._label(partner)} had room. But {holder}"
            subject = "Swapping them would"
        else:
            obstacle, subject = "Both had a place free.", "This pair would"
        effects, loss = self._effects(difference), self._loss(difference)
        if loss or not effects:
            return f"{obstacle} {subject} {listing([*effects, loss or 'add nothing'])}."
        tie = "That is just as good overall, so the lottery decided."
        return f"{obstacle} {subject} {listing(effects)}. {tie}"

    def _full_limit(self, person: int) -> int | None:
        """The first of a participant and their groups whose capacity is used up, if any."""
        return next((each for each in self._chain(person) if self._obstacles.is_full[each]), None)

    def _holder(self, owner: int, seeker: int, edge: int, difference: SymmetricDifference) -> str:
        """A sentence on who has the owner's place that the seeker would need."""
        graph, full = self._graph, self._full_limit(owner)
        assert full is not None
        held, holder = next(
            (removed, other)
            for removed in difference.removed.tolist()
            for end, other in permutations((graph.u[removed], graph.v[removed]))
            if full in self._chain(end)
        )
        whose = self._label(owner)
        if full != owner:
            whose += f" is within {self._label(full)}, which"
        places = self._obstacles.upper[full]
        went = f"{places:,} places, all taken. One went"
        if places == 1:
            went = "one place, and it went"
        theirs = f"{self._label(seeker)}'s " if seeker == self._person else ""
        why = ", as before" if self._constraints.keep[held] else self._contrast(held, edge, theirs)
        return f"{whose} had {went} to {self._label(holder)}{why}."

    def _contrast(self, held: int, edge: int, theirs: str) -> str:
        """A clause that compares two edges, by the first column in which they differ."""
        columns = self._objective.columns or ["weight"]
        values = {x: Total(x, x).weights(self._graph, np.array([held, edge])) for x in columns}
        column = next((x for x in columns if values[x][0] != values[x][1]), columns[0])
        winner, loser = (figure(_rounded(value)) for value in values[column].tolist())
        comparison = f"{winner} against {theirs}{loser}"
        if column == "rank":
            return f", at rank {comparison}"
        if column == self._objective.weight_column:
            return f", who scored {comparison}" if self._has_weights else ""
        return "" if winner == loser else f", with {column} {comparison}"

    def _effects(self, difference: SymmetricDifference) -> list[str]:
        roles, losers = self._pool.people.roles, []
        for person in self._displaced(difference):
            if not noun_of(roles, np.array([person])).is_offered:
                noun = partner_noun(roles, np.array([person]))
                has_others = self._obstacles.counts[person] > 1
                lack = f"with one {noun.one} fewer" if has_others else f"without {noun.any}"
                losers.append(f"{self._label(person)} {lack}")
        effects = [f"leave {listing(losers, most=3)}"] if losers else []
        if len(difference.removed) > 2 or (len(difference.removed) and not losers):
            effects.append(f"change {counted(len(difference.removed), 'pair')}")
        return effects

    def _loss(self, difference: SymmetricDifference) -> str:
        """A phrase for the first criterion in which an alternative is worse, or "" if none."""
        keep, added, removed = self._constraints.keep, difference.added, difference.removed
        if lost := keep[removed].sum() - keep[added].sum():
            return f"keep {lost:,} fewer of the earlier pairs"
        for level, gains, tolerance in self._levels:
            gained, lost = (exact_sum(level.weights(self._graph, x)) for x in (added, removed))
            differs = python_ints(gains[added]).sum() != python_ints(gains[removed]).sum()
            if differs and abs(Fraction(gained - lost)) > tolerance:
                return self._change_in(level, gained - lost)
        return ""

    @cached_property
    def _levels(self) -> list[tuple[Total, Integers, float]]:
        """Each level of the objective, with the gains and the tolerance of the solver."""
        objective, graph = self._objective, self._graph
        tolerance = {level.objective: level.tolerance for level in self._best.levels}
        return [
            (level, objective.gains(graph, level), tolerance.get(level.name, 0))
            for level in objective.levels(graph)
        ]

    def _change_in(self, level: Total, gap: int | Fraction) -> str:
        column, size = level.column, abs(_rounded(gap))
        if column == self._objective.weight_column:
            column = "weight"
        more, verb = ("more", "raise") if gap > 0 else ("fewer", "lower")
        if column is None or (column == "weight" and not self._has_weights):
            return f"give {counted(int(size), 'match', 'matches')} {more}"
        if level.equal_to is not None:
            pairs = "pair" if size == 1 else "pairs"
            return f"give {size:,} {more} {pairs} at {column} {level.equal_to:,}"
        total = "sum of ranks" if column == "rank" else f"total {column}"
        return f"{verb} the {total} by {figure(size)}"

    def _why_impossible(self, edge: int) -> str:
        if reason := self._obstacles.why_impossible(edge, self._pool.people):
            return reason
        if self._objective.perfect:
            return "No matching with this pair covers everyone within the rules."
        return "No matching with this pair meets every minimum."


def _rounded(total: int | Fraction) -> int | float:
    return exact_total(np.array([total], object))
