"""The view of a stable matching."""

from typing import Any

import numpy as np

from probematch._io.tables.numbers import format_number
from probematch._model.arrays import Ints
from probematch._model.errors import figure, listing
from probematch._model.vocabulary import Noun
from probematch._solvers.stable.result import SideRanks, StableMatching, ranks_of
from probematch._views import charts
from probematch._views.blocks import Block, Chart, Columns, Section, TableBlock, Text, sentences
from probematch._views.matching import MatchingView

_MOST_RANKS = 6  # that a sentence counts one by one


class StableMatchingView(MatchingView):
    """The view of a matching of pairs, with each side's ranks and no claim about totals."""

    result: StableMatching

    def match_fields(self) -> dict[str, Any]:
        return super().match_fields() | {"ranks": self.result.ranks}

    def table(self, rows: slice | Ints) -> Columns:
        edges = self.result.edges[rows]
        ranks = {name: rank[edges] for name, rank in ranks_of(self.result).items()}
        return {**super().table(rows), **ranks}

    def match_table(self, some: slice) -> TableBlock:
        edges = self.result.edges[self._by_first_end[some]]
        ranks = {
            name.replace("_", " ").capitalize(): list(map(format_number, rank[edges].tolist()))
            for name, rank in ranks_of(self.result).items()
        }
        return TableBlock({**super().match_table(some).columns, **ranks}, words=self.end_titles())

    def details(self) -> list[Text]:
        return [*map(self._ranks_in_words, self.result.ranks)]

    def sections(self) -> list[Section]:
        blocks: list[Block] = []
        for ranks in self.result.ranks:
            blocks.append(self._ranks_in_words(ranks))
            if ranks.profile:
                caption = f"How many matches there are at each rank of {_side(ranks)}."
                blocks.append(Chart(charts.profile(ranks.profile), caption))
        return [*super().sections(), Section("How each side ranks its matches", blocks)]

    def _ranks_in_words(self, ranks: SideRanks) -> str:
        if not self.result.size:
            return ""
        mean = figure(round(ranks.rank_sum / self.result.size, 2))
        lead = f"The ranks that {_side(ranks)} gave to their matches average {mean}"
        if ranks.profile is None:
            return f"{lead}."
        used = np.flatnonzero(ranks.profile).tolist()
        counts = [f"{ranks.profile[i]:,} at rank {i + 1:,}" for i in used[:_MOST_RANKS]]
        if rest := sum(ranks.profile[i] for i in used[_MOST_RANKS:]):
            counts.append(f"{rest:,} at later ranks up to {used[-1] + 1:,}")
        return f"{lead}: {listing(counts, most=len(counts))}."

    def assumptions(self) -> list[str]:
        text = sentences(
            "Everyone who has not withdrawn is taken to be there.",
            "A pair that either side did not rank is not acceptable.",
            "One lottery breaks all ties in the ranks, and another draw may match more or fewer.",
        )
        return [text]

    def _verdict(self) -> str:
        return "It is stable: no two would both rather be matched with each other."

    def optimality(self) -> str:
        return (
            f"The {self.vocabulary.matches} were chosen from the {self._usable_pairs()}, using "
            "only those that both sides ranked. Stability was checked. With any ties broken by "
            f"lottery, no stable matching is better for {_side(self.result.ranks[0])}."
        )

    @property
    def _is_listed(self) -> bool:
        return False


def _side(ranks: SideRanks) -> str:
    noun = Noun.from_header(ranks.side)
    return f"those on side {ranks.side}" if noun is None else f"the {noun.many}"
