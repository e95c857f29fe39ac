"""The view of a matching of pairs, from a pool or a graph."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from probematch._io.tables.numbers import format_number
from probematch._model.arrays import Ints, Mask, Vertices, pair_keys
from probematch._model.errors import counted, figure, listing
from probematch._model.graph import are_people, capacities, constraints_of, stated_limits
from probematch._model.messages import Message, Setting
from probematch._model.participants import Grouping
from probematch._model.pool import PairPool, Status
from probematch._model.vocabulary import OF_PAIRS, Vocabulary
from probematch._model.weights import has_weights
from probematch._solvers.explanation.reasons import Reason, Reasons
from probematch._solvers.explanation.unmatched import why_no_partner
from probematch._solvers.matching.methods import OBJECTIVES_FOR_PAIRS, OBJECTIVES_FOR_RANKS
from probematch._solvers.matching.result import Matching, how_solved, residual_capacity
from probematch._views import charts
from probematch._views.blocks import (
    Block,
    Chart,
    Columns,
    Section,
    TableBlock,
    Text,
    id_column,
    sentences,
)
from probematch._views.criteria import levels_table, proof_in_words
from probematch._views.drawing import pool_drawing
from probematch._views.formatting import capitalised
from probematch._views.matches import MOST_LINES, FinalMatchingView
from probematch._views.people import ParticipantLabels
from probematch._views.sides import (
    Side,
    closed_in_words,
    short_of_capacity,
    short_of_minimum,
    sides_in_words,
    sides_of,
    sides_table,
)


class MatchingView(FinalMatchingView[Matching]):
    """The view of a matching of pairs.

    Its call has no pool if a graph was matched, or if the pairs were made one at a time.
    """

    title, noun, sheet = "Who is matched with whom", "pairs", "matches"
    unmatched_title = "Who is left unmatched, and why"

    @property
    def vocabulary(self) -> Vocabulary:
        return OF_PAIRS if self.call.pool is None else self.pool.vocabulary

    @cached_property
    def people(self) -> ParticipantLabels:
        if self.call.pool is not None:
            return ParticipantLabels.of(self.pool)
        return ParticipantLabels(self.result.graph.ids, Grouping.of((), self.participation()[0]))

    @property
    def _pool(self) -> PairPool | None:
        return None if self.call.pool is None else self.pool.as_pairs("match")

    @property
    def _has_weights(self) -> bool:
        return self._are_costs or has_weights((self._pool or self.result.graph).weight)

    @property
    def _are_costs(self) -> bool:
        """Whether the matching's weights come from a column of costs."""
        pool = self._pool
        has_costs = pool is not None and not has_weights(pool.weight) and has_weights(pool.lightest)
        return has_costs and has_weights(self.result.graph.weight)

    def participation(self) -> tuple[Mask, Mask, Mask]:
        places, served = capacities(self.result.graph), are_people(self.result.graph)
        return served, served & (places > 0), served & (residual_capacity(self.result) < places)

    @cached_property
    def _sides(self) -> list[Side]:
        """The counts for each side, or none where they would only repeat the number of matches."""
        sides = sides_of(self.result, self.people)
        return sides if self.people.roles or any(side.has_places for side in sides) else []

    def end_titles(self) -> tuple[str, str]:
        if (roles := self.people.roles) is None:
            return "Participant", "Partner"
        return roles.nouns[0].one.capitalize(), roles.nouns[1].one.capitalize()

    def ends(self) -> dict[str, Vertices]:
        graph, edges = self.result.graph, self.result.edges
        a, b, _ = self.vocabulary.columns
        return {a: graph.u[edges], b: graph.v[edges]}

    def fields(self) -> dict[str, Any]:
        counts = {"vertices": self.result.vertices, "edges": len(self.result.graph.u)}
        return counts | self.match_fields()

    def match_fields(self) -> dict[str, Any]:
        keys = ["size", "weight", "pairs", "unmatched", "proof", "places_left", "levels"]
        if stated_limits(self.result.graph).or_none.any():
            keys.append("closed")
        if self.result.profile is not None:
            keys += ["rank_sum", "profile"]
        return {key: getattr(self.result, key) for key in keys} | self.change_fields()

    def table(self, rows: slice | Ints) -> Columns:
        graph, edges = self.result.graph, self.result.edges[rows]
        weight = np.ones(len(edges), np.int64) if graph.weight is None else graph.weight[edges]
        ends = {end: id_column(graph.ids, who[rows]) for end, who in self.ends().items()}
        rank = None if (constraints := constraints_of(graph)) is None else constraints.rank
        return {**ends, "weight": weight, **({} if rank is None else {"rank": rank[edges]})}

    def answer(self) -> str | Message:
        matching, present = self.result, counted(int(self.participation()[1].sum()), "participant")
        is_expected = self._pool is not None and self._pool.allows_untested
        total = figure(matching.weight) if is_expected else f"{matching.weight:,}"
        noun = "cost" if self._are_costs else "weight"
        weight = f", with a total {noun} of {total}" if self._has_weights else ""
        matches = counted(matching.size, self.vocabulary.match, self.vocabulary.matches)
        among = f" among {present}" if self.people.roles is None else ""
        headline = f"{matches}{among}{weight}."
        return sentences(headline, sides_in_words(self._sides), self._verdict(), self._caveat())

    def details(self) -> list[Text]:
        return [self._levels_table(), self._profile_in_words()]

    def remarks(self) -> str:
        short = short_of_minimum(self.result, self.people)
        return "\n".join([short, closed_in_words(self.result.closed), self.shortfall()])

    def shortfall(self) -> str:
        return short_of_capacity(self.result, self._sides, self.people)

    def sections(self) -> list[Section]:
        profile, blocks = self.result.profile, list[Block]()
        if profile is not None and self.result.size:
            chart = Chart(charts.profile(profile), "How many matches there are at each rank.")
            blocks = [self._profile_in_words(), chart]
        sides: list[Block] = [sides_table(self._sides), self.shortfall()] if self._sides else []
        return [
            Section("What was sought", [self._levels_table()]),
            Section("People and places", [*sides, closed_in_words(self.result.closed)]),
            Section("Who got which choice", blocks),
        ]

    @property
    def _is_listed(self) -> bool:
        """Whether the levels are shown: for a list, a column, or a search that was cut short."""
        if self.result.proof == "none":
            return self._is_from_highs
        return self._meaning is None

    @property
    def _is_from_highs(self) -> bool:
        return self.result.proof != "certificate" and bool(self.result.levels)

    @property
    def _meaning(self) -> str | None:
        """The objective in words, if it is one of those that have a name."""
        return (OBJECTIVES_FOR_PAIRS | OBJECTIVES_FOR_RANKS).get(
            str(self.call.options.get("objective"))
        )

    def _levels_table(self) -> TableBlock | str:
        if not self._is_listed:
            return ""
        totals = how_solved(self.result)[0].levels(self.result.graph)
        most = f"most {self.vocabulary.matches}"
        names = [most if total.column is None else total.in_words() for total in totals]
        return levels_table(self.result.levels, names)

    def _profile_in_words(self) -> str:
        if (profile := self.result.profile) is None or not self.result.size:
            return ""
        counts = [f"{count:,} at rank {rank:,}" for rank, count in enumerate(profile, 1) if count]
        return f"The ranks add up to {self.result.rank_sum:,}: {listing(counts, most=12)}."

    def unmatched_lines(self) -> list[str]:
        if self.people.roles is None:
            return super().unmatched_lines()
        return [
            f"{side.unmatched_heading}: {self.people.in_prose(side.unmatched)}."
            for side in self._sides
            if len(side.unmatched)
        ]

    @property
    def _by_first_end(self) -> Ints:
        """The matches in order of their first ends, in which a reader finds someone."""
        return np.argsort(self.result.graph.u[self.result.edges], kind="stable")

    def lines(self) -> Iterable[str]:
        a, b = (self.people.labels(who[self._by_first_end]) for who in self.ends().values())
        width = max(map(len, a[:MOST_LINES]), default=0)
        return (f"{one:{width}}  with  {other}" for one, other in zip(a, b, strict=True))

    def figures(self) -> dict[str, str]:
        _, present, matched = self.participation()
        figures = {capitalised(self.vocabulary.matches): f"{self.result.size:,}"}
        if self.people.roles is None:
            counts = {
                "Participants matched": matched.sum(),
                "Left unmatched": (present & ~matched).sum(),
            }
            return figures | {name: f"{n:,}" for name, n in counts.items()}
        for side in self._sides:
            title = f"{side.noun.many.capitalize()} {'used' if side.noun.is_offered else 'matched'}"
            figures[title] = f"{side.matched:,} of {len(side.members):,}"
        return figures

    def reasons(self) -> tuple[Reasons, Reason]:
        return why_no_partner(self.result, self._pool)

    def picture(self) -> Section:
        pool, graph, people = self._pool, self.result.graph, self.people
        a, b = (graph.u, graph.v) if pool is None else (pool.a, pool.b)
        chosen = np.isin(pair_keys(a, b), pair_keys(*self.ends().values()))
        styles = {"open": ("Not matched", ~chosen)}
        if pool is not None and pool.has_results:
            styles = {
                "open": ("No result", pool.status < Status.PASSED),
                "failed": ("Failed", pool.status == Status.FAILED),
                "booked": ("Passed", (pool.status == Status.PASSED) & ~chosen),
            }
        caption = "Each line is a candidate pair. A hollow dot is someone with no partner."
        styles |= {"chosen": ("Matched", chosen)}
        return pool_drawing(people, a, b, styles, self.participation()[2], caption, pool)

    def match_table(self, some: slice) -> TableBlock:
        rows = self._by_first_end[some]
        ends = (self.people.labels(who[rows]) for who in self.ends().values())
        columns, table = dict(zip(self.end_titles(), ends, strict=True)), self.table(rows)
        if self._has_weights:
            columns["Cost" if self._are_costs else "Weight"] = list(
                map(format_number, table["weight"].tolist())
            )
        if "rank" in table:
            columns["Rank"] = list(map(str, table["rank"].tolist()))
        return TableBlock(columns, words=self.end_titles())

    def assumptions(self) -> list[str]:
        pool = self.call.pool
        may_leave = pool is not None and ((pool.presence > 0) & (pool.presence < 1)).any()
        text = sentences(
            "Everyone who has not withdrawn is taken to be there." if may_leave else "",
            "Other matchings may be just as good, and leave other participants unmatched.",
            "A lottery decides between those."
            if pool is not None and self.result.proof != "none"
            else "",
            "Groups played no part in the choice." if self.people.groups.names else "",
        )
        return [text]

    def _usable_pairs(self) -> str:
        pool = self._pool
        usable = counted(len(self.result.graph.u), "pair")
        if pool is not None and pool.has_results:
            usable += " that did not fail" if pool.allows_untested else " that passed"
        if pool is not None and pool.has_results and (pool.promised.any() or self.result.changes):
            usable += " or need no test"
        if pool is not None and (pool.people.presence == 0).any():
            usable += " among those still present"
        return usable

    def _verdict(self) -> str | Message:
        """What the reader must know about how good the answer is: that it may not be the best."""
        options = self.call.options
        if "method" not in options:
            return "The pairs were matched one at a time, and a better matching may exist."
        if self.result.proof != "none":
            return ""
        if self._is_from_highs:
            effort = Setting("effort")
            return "It meets the rules, but is not proved best: a higher " + effort + " may help."
        return (
            f"The quick method '{options['method']}' chose from the {self._usable_pairs()}, and "
            "gives no proof: " + Setting("method", "exact") + " may do better."
        )

    def optimality(self) -> str:
        if self.result.proof == "none":
            return ""
        aim = "given by the criteria above" if self._meaning is None else self._meaning.lower()
        return sentences(
            f"The aim was {aim}. The {self.vocabulary.matches} were chosen from the",
            f"{self._usable_pairs()}, and no other choice{self.constraints_clause()} does better.",
            proof_in_words(self.result.proof, self.result.levels),
        )

    def _caveat(self) -> str | Message:
        if (pool := self._pool) is None:
            return ""
        if pool.allows_untested:
            return (
                "An untested pair counts for its weight times its probability, and may still fail."
            )
        is_certain = not pool.has_chances or (pool.chance_of_test() == 1).all()
        return "" if is_certain and not pool.has_results else self.untested_caveat()
