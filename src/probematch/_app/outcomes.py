"""What the worker sends back of each kind of result: all that a page shows, and no pool."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from probematch._api.compare import ComparisonRow
from probematch._api.match import match
from probematch._api.notify import Notice
from probematch._app.participants import Key, Participants
from probematch._model.errors import ProbematchError, collecting_warnings
from probematch._model.messages import Wording
from probematch._model.pool import PairPool, Pool
from probematch._solvers.explanation.option import reason_of
from probematch._solvers.explanation.reasons import first_that_applies
from probematch._views.blocks import Page
from probematch._views.comparison import ComparisonView
from probematch._views.exchange_matching import ExchangeMatchingView
from probematch._views.explanation import ExplanationView
from probematch._views.matches import FinalMatchingView
from probematch._views.notices import NoticesView
from probematch._views.view import View


@dataclass(frozen=True)
class Outcome:
    """Any result, as its view's page."""

    page: Page


@dataclass(frozen=True)
class Matched(Outcome):
    """A final matching.

    Attributes:
        pairs: The two ids of each match.
        unplaced: Those who take part and have no match, by the reason.
        routes: Of an exchange, a line for each cycle and chain, and one on the waiting list.
        most: How many matches another objective could give, if that is known, and otherwise 0.
    """

    pairs: list[tuple[str, str]]
    unplaced: dict[str, list[Key]]
    is_ranked: bool
    routes: Sequence[str]
    most: int


@dataclass(frozen=True)
class Explained(Outcome):
    """One participant's explanation: what to tell them, and each partner's id, state and reason."""

    message: str
    reason: str
    options: list[tuple[str, str, str]]


@dataclass(frozen=True)
class Compared(Outcome):
    """A comparison of budgets."""

    rows: Sequence[ComparisonRow]


@dataclass(frozen=True)
class Notified(Outcome):
    """Everyone's notices."""

    notices: Sequence[Notice]


def outcome_of(view: View[Any], wording: Wording) -> Outcome:
    page, result = view.page().rendered(wording), view.result
    if isinstance(view, FinalMatchingView):
        return _matched(view, page)
    if isinstance(view, ExplanationView):
        options = [(str(x.partner), x.state, reason_of(x).render(wording)) for x in result.options]
        return Explained(page, result.message, result.reason, options)
    if isinstance(view, ComparisonView):
        return Compared(page, result.rows)
    return Notified(page, result.rows) if isinstance(view, NoticesView) else Outcome(page)


def _matched(view: FinalMatchingView[Any], page: Page) -> Matched:
    people, table = Participants(view.pool), view.table(slice(None))
    a, b = (map(str, table[end]) for end in view.vocabulary.columns[:2])
    served, _, matched = view.participation()
    reasons, reason = first_that_applies(*view.reasons())
    unplaced: dict[str, list[Key]] = {}
    is_unplaced = np.asarray(served & ~matched)
    for person in people:
        if is_unplaced[person.index] and not person.has_withdrawn:
            unplaced.setdefault(reasons[reason[person.index]].text, []).append(person.key)
    is_ranked = bool(getattr(view.result, "profile", None))
    routes = [*view.lines(), view.remarks()] if isinstance(view, ExchangeMatchingView) else []
    most = _most_matches(view.pool) if unplaced else 0
    return Matched(page, list(zip(a, b, strict=True)), unplaced, is_ranked, routes, most)


def _most_matches(pool: Pool) -> int:
    """A heaviest matching may leave out people who could be placed, even at no cost."""
    if isinstance(pool, PairPool) and pool.goals[0] == "weight":
        with suppress(ProbematchError), collecting_warnings([]):
            return len(match(pool, objective="cardinality").pairs)
    return 0
