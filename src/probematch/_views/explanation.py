"""The view of why one participant got what they got."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from probematch._api.explain import Explanation
from probematch._model.errors import counted, listing
from probematch._model.messages import PYTHON, Message, Setting, Wording
from probematch._model.pool import PairPool
from probematch._solvers.explanation.option import Option, reason_of
from probematch._views.blocks import MOST_ROWS, Columns, Page, Section, TableBlock, Text, sentences
from probematch._views.formatting import printable
from probematch._views.people import ParticipantLabels
from probematch._views.view import View

_MOST_IN_A_SUMMARY = 12
_KEYS = ("partner", "state", "size", "weight", "displaced", "changes", "reason", "proved")


class ExplanationView(View[Explanation]):
    """The view of one participant's explanation. A row of its table is a listed partner."""

    def fields(self) -> dict[str, Any]:
        result = self.result
        keys = (*_KEYS, "rank_sum", "profile") if self._has_ranks else _KEYS
        options = [
            {key: getattr(each, key) for key in keys} | {"reason": reason_of(each)}
            for each in result.options
        ]
        verdict = {"reason": result.reason, "message": result.message, "proved": result.proved}
        return {"id": result.id, "partners": result.partners, "options": options, **verdict}

    def table(self, rows: slice, wording: Wording = PYTHON) -> Columns:
        some = self.result.options[rows]
        names = ["partner", "state", "size", "weight"]
        if self._has_ranks:
            names.append("rank_sum")
        columns = {
            name: np.fromiter((getattr(each, name) for each in some), object, len(some))
            for name in names
        }
        displaced = ["; ".join(map(str, each.displaced or [])) for each in some]
        reasons = [reason_of(each).render(wording) for each in some]
        return columns | {"displaced": displaced, "reason": reasons}

    def caption(self) -> str:
        return self._answer()

    def summary(self) -> list[Text]:
        others = [each for each in self.result.options if each.reason]
        others.sort(key=lambda each: each.size is None)  # the real alternatives first
        lines: list[Text] = list(map(_under_partner, others[:_MOST_IN_A_SUMMARY]))
        if self.saved_in is not None:
            lines.append(f"All the options are in {self.saved_in}.")
        elif (more := len(others) - len(lines)) > 0:
            lines.append(f"And {more:,} more. Add " + Setting("out", "F") + " to get them all.")
        return [self._answer(self._named), *lines, self._to_pass_on()]

    def page(self) -> Page:
        some = self.result.options[:MOST_ROWS]
        columns: dict[str, Sequence[str | Message]] = {
            "Partner": [self._named(each.partner) for each in some],
            "State": [each.state.capitalize() for each in some],
            "Why": [_escaped_reason(each) for each in some],
        }
        sections = [
            Section("To pass on", [_escaped(self.result.message)]),
            Section("Each listed partner", [TableBlock(columns, words=columns)] if some else []),
            Section("Assumptions", [self.pool.vocabulary.caveat]),
        ]
        return Page(
            f"Why {printable(self.result.id)} got this answer",
            self._answer(self._named),
            sections=sections,
        )

    @property
    def _has_ranks(self) -> bool:
        return isinstance(self.pool, PairPool) and self.pool.rank is not None

    @cached_property
    def _labels(self) -> dict[Hashable, str]:
        """The label of each id, or none where one id may stand for two people."""
        people = ParticipantLabels.of(self.pool)
        labels = dict(zip(people.ids, people.labels(np.arange(len(people.ids))), strict=True))
        return labels if people.own_names and len(labels) == len(people.ids) else {}

    def _named(self, who: Hashable) -> str:
        return self._labels.get(who) or printable(who)

    def _answer(self, named: Callable[[Hashable], str] = printable) -> str:
        result, name = self.result, named(self.result.id)
        listed = counted(len(result.options), "possible partner")
        caveat = "" if result.proved else "This answer is not proved best."
        if not result.partners:
            return sentences(
                f"{name} has no {self.pool.vocabulary.match}.",
                f"The reason: {result.reason[0].lower()}{result.reason[1:]}.",
                caveat,
            )
        partners = listing(list(map(named, result.partners)), most=20)
        return sentences(f"{name} is matched with {partners}, out of {listed}.", caveat)

    def _to_pass_on(self) -> str:
        return f'To pass on to {printable(self.result.id)}: "{_escaped(self.result.message)}"'


def _under_partner(each: Option) -> Message:
    if each.reason.startswith(f"{each.partner} "):
        return _escaped_reason(each)
    return _escaped(f"{each.partner}: ") + _escaped_reason(each)


def _escaped_reason(each: Option) -> Message:
    parts = reason_of(each).parts
    return Message(*(_escaped(part) if isinstance(part, str) else part for part in parts))


def _escaped(text: str) -> str:
    """A sentence with its control characters escaped: it holds ids, which a terminal may obey."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
