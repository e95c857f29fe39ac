"""The views of matchings that are made one pair at a time: by `online` and by `probe`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from probematch._api.replay import Replay
from probematch._model.arguments import Pair
from probematch._model.errors import counted
from probematch._model.messages import Setting
from probematch._model.pool import PairPool
from probematch._model.weights import has_weights
from probematch._views.blocks import Text, sentences
from probematch._views.formatting import printable
from probematch._views.matching import MatchingView
from probematch._views.people import ParticipantLabels


@dataclass(frozen=True, kw_only=True)
class ReplayView(MatchingView):
    """The view of the matching that an online policy made of recorded arrivals."""

    replay: Replay

    def fields(self) -> dict[str, Any]:
        return super().fields() | {"policy": self.result.policy}

    def answer(self) -> str:
        replay, record, size = self.replay, self.replay.record, self.result.size
        return sentences(
            f"The policy '{self.result.policy}' matched {size:,} of",
            f"{counted(len(record.arriving), 'arrival')}, and left",
            f"{len(record.waiting) - size:,} of the {len(record.waiting):,} who waited.",
            "Had all the arrivals been known in advance, "
            f"{replay.hindsight:,} could have been matched.",
            "The weights played no part in the choices." if has_weights(record.pool.weight) else "",
        )


@dataclass(frozen=True, kw_only=True)
class ProbeView(MatchingView):
    """The view of a probing run so far: its matches, and the next pair to test."""

    pool: PairPool  # with every test so far
    next: Pair | None
    worksheet: str

    @cached_property
    def people(self) -> ParticipantLabels:
        return ParticipantLabels.of(self.pool)

    def fields(self) -> dict[str, Any]:
        state: dict[str, Any] = {
            "policy": self.result.policy,
            "next": self.next,
            "worksheet": self.worksheet,
        }
        if self.pool.people.minimum.any() or self.pool.limits.lower.any():
            state["short"] = self.result.short
        return {**state, "tests": self.result.tests, **self.match_fields()}

    def answer(self) -> str:
        best, words = self.result, self.pool.vocabulary
        tests = counted(best.tests or 0, words.test, words.tests)
        weight = (
            f", with a total weight of {best.weight:,}" if has_weights(self.pool.weight) else ""
        )
        score = f"{counted(best.size, words.match, words.matches)} from {tests}{weight}."
        if self.next is None:
            return f"No pair is left to test. {score} The answers are in {self.worksheet}."
        return f"The next {words.test} is {in_words(self.next)}. So far {score}"

    def summary(self) -> list[Text]:
        so_far: list[Text] = [self.answer(), *self.details(), self.remarks()]
        return super().summary() if self.next is None else so_far

    def option_for_all(self) -> Setting:
        return Setting("json")


def in_words(pair: Pair) -> str:
    return " with ".join(map(printable, pair))
