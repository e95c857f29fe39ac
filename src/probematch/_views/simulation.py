"""The view of policies that were simulated over time."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from probematch._api.simulate import Simulation, SimulationRow, arrivals_of
from probematch._model.errors import counted
from probematch._model.exchange import Exchange
from probematch._model.vocabulary import Noun
from probematch._model.weights import has_weights
from probematch._planning.dynamic.figures import SimulationFigures
from probematch._planning.dynamic.replication import STANDARD
from probematch._stochastic.estimate import Estimate
from probematch._views import charts
from probematch._views.blocks import (
    Chart,
    Columns,
    Page,
    Section,
    TableBlock,
    Text,
    attribute_columns,
    estimate_columns,
    sentences,
)
from probematch._views.formatting import estimate_cells, own_budgets, printable, with_error
from probematch._views.plan_forecast import ABOUT_STANDARD_ERRORS, chances_in_words, guess_caveat
from probematch._views.view import View

_FIGURES = [field.name for field in fields(SimulationFigures)]
_OUTCOMES = "matches", "weight", "waiting", "tests", "left_unmatched"
_CHANGES = "gain", *(f"{name}_change" for name in _OUTCOMES[1:])
_MOST_LINES = 15  # in a chart
_CLEAR_LEAD = 3  # standard errors


class SimulationView(View[Simulation]):
    """The view of a simulation. Policies are numbered from 1, in the order of its rows."""

    def fields(self) -> dict[str, Any]:
        result = self.result
        rows = [vars(row) for row in result.rows]  # so that an empty `by_group` is kept
        return {"periods": result.periods, "replications": result.replications, "rows": rows}

    def table(self, rows: slice) -> Columns:
        some, options, figures = self.result.rows[rows], ["policy", "every", "budget"], _FIGURES
        if isinstance(self.pool, Exchange):
            options, figures = (
                [*options, "max_chain", "chain_end"],
                [*figures, "waiting_list_gifts"],
            )
        return attribute_columns(some, *options) | estimate_columns(some, *figures)

    def summary(self) -> list[Text]:
        tables = [self._policies(), self._outcomes(), *self._changes(), *self._groups()]
        return [self._answer(), self._background(), *tables, self._legend()]

    def fine_print(self) -> list[Text]:
        return [self._assumptions()]

    def page(self) -> Page:
        top, words = self._top, self.pool.vocabulary
        figures = {
            f"{words.matches.capitalize()} expected": f"{top.matches.mean:,.1f}",
            "Periods of waiting": "-" if top.waiting is None else f"{top.waiting.mean:,.1f}",
            words.tests.capitalize(): f"{top.tests.mean:,.0f}",
            "Leave unmatched": f"{top.left_unmatched.mean:,.1f}",
        }
        caveats = guess_caveat(self.pool), words.caveat, ABOUT_STANDARD_ERRORS
        sections = [
            Section("The policies", [self._background(), self._policies()]),
            Section("What each gives", [self._outcomes(), self._legend()]),
            Section("Against policy 1", self._changes()),
            Section("Over time", self._charts()),
            Section("By group", self._groups()),
            Section("Assumptions", [self._assumptions(), *caveats]),
        ]
        return Page("The pool over time", self._answer(), figures, sections)

    @property
    def _top(self) -> SimulationRow:
        return max(self.result.rows, key=lambda row: row.matches.mean)

    def _answer(self) -> str:
        rows, top, words = self.result.rows, self._top, self.pool.vocabulary
        outcome = (
            f"about {top.matches.mean:,.1f} {words.matches} in "
            f"{counted(self.result.periods, 'period')}, from {top.tests.mean:,.0f} {words.tests}"
        )
        if len(rows) == 1:
            return f"Expect {outcome}."
        if top is rows[0]:
            return f"No policy gives more than policy 1, with {outcome}."
        gain, error = with_error(top.gain)
        is_clear = top.gain.mean > _CLEAR_LEAD * top.gain.standard_error
        return sentences(
            f"Policy {rows.index(top) + 1} gives the most: {outcome}.",
            f"That is {gain} more than policy 1 (standard error {error}).",
            "" if is_clear else "Such a lead may be luck. More replications would tell.",
            _lost_gifts(top, rows[0]),
        )

    @property
    def _people(self) -> str:
        return Noun(self.pool.vocabulary.person).many

    def _background(self) -> str:
        arrivals, count = arrivals_of(self.result), int(self.pool.served.sum())
        absent = int((self.pool.served & arrivals.is_never_there).sum())
        count -= absent
        who = counted(count, self.pool.vocabulary.person)
        come = "at random over" if arrivals.draws_arrivals else "as their columns say, over"
        go = "never leave unmatched"
        if arrivals.stay is not None:
            go = f"stay for {arrivals.stay:g} periods on average, unless they are matched"
        is_stated = arrivals.has_departure
        others = "Those with no stated departure" if is_stated.any() else "They"
        return sentences(
            f"The {who} arrive {come} {counted(self.result.periods, 'period')}.",
            f"{counted(absent, 'other is', 'others are')} there in none of them." if absent else "",
            "" if is_stated.all() else f"{others} {go}.",
            own_budgets(self.pool),
        )

    def _policies(self) -> TableBlock:
        rows, tests = self.result.rows, self.pool.vocabulary.tests.capitalize()
        columns = {
            "Policy": _numbers(rows),
            "A run every": [counted(row.every, "period") for row in rows],
            f"{tests} each": ["all" if row.budget is None else f"{row.budget:,}" for row in rows],
        }
        if (total := self.call.options["total"]) is not None:
            columns[f"{tests} in a run"] = [f"{total:,}"] * len(rows)
        if isinstance(self.pool, Exchange):
            columns["Longest chain"] = [str(row.max_chain) for row in rows]
            columns["Chain end"] = [str(row.chain_end) for row in rows]
        if any(row.policy != STANDARD for row in rows):
            columns["Function"] = [printable(row.policy) for row in rows]
        return TableBlock(columns, words={"Chain end", "Function"})

    def _outcomes(self) -> TableBlock:
        rows = self.result.rows
        columns = {"Policy": _numbers(rows)} | self._columns(rows, _OUTCOMES)
        if isinstance(self.pool, Exchange):
            columns["To the list"] = _cells([row.waiting_list_gifts for row in rows])
        return TableBlock(columns)

    def _changes(self) -> list[TableBlock]:
        if not (rows := self.result.rows[1:]):
            return []
        columns = {"Policy": _numbers(self.result.rows)[1:]} | self._columns(rows, _CHANGES)
        return [TableBlock(columns, title="Differences from policy 1")]

    def _groups(self) -> list[TableBlock]:
        rows = self.result.rows
        if not (names := list(rows[0].by_group)):
            return []
        figures = [row.by_group[name] for name in names for row in rows]
        columns = {"Group": [printable(name) or "(none)" for name in names for _ in rows]}
        shown = self._columns(figures, _OUTCOMES)
        if len(rows) > 1:
            columns["Policy"] = _numbers(rows) * len(names)
            gains = [
                None if row is rows[0] else row.by_group[x].gain for x in names for row in rows
            ]
            shown["Gain"] = _cells(gains)
        return [TableBlock(columns | shown, words={"Group"}, title="By group")]

    def _columns(self, rows: Sequence[object], names: Sequence[str]) -> dict[str, list[str]]:
        """The columns for these attributes, which are `_OUTCOMES` or their `_CHANGES`."""
        words = self.pool.vocabulary
        weight = words.weight if has_weights(self.pool.weight) else ""
        headings = words.matches, weight, "waiting", words.tests, "left"
        return {
            heading.capitalize(): _cells([getattr(row, name) for row in rows])
            for heading, name in zip(headings, names, strict=True)
            if heading
        }

    def _charts(self) -> list[Chart]:
        rows, people = self.result.rows[:_MOST_LINES], self._people
        sizes = [[size.mean for size in row.pool_size] for row in rows]
        within = [[count.mean for count in row.matched_within] for row in rows]
        longest = max(int(np.argmax(counts)) for counts in within)
        some = f"These are the first {_MOST_LINES} policies." if rows != self.result.rows else ""
        return [
            Chart(
                charts.by_period(sizes, "Period", f"{people.capitalize()} in the pool"),
                sentences(f"The mean number of {people} in the pool, before any run.", some),
            ),
            Chart(
                charts.by_period(
                    [counts[: longest + 2] for counts in within],
                    "Periods of waiting",
                    "Matched by then",
                ),
                sentences(f"The mean number of {people} who are matched within each wait.", some),
            ),
        ]

    def _legend(self) -> str:
        remaining = self.result.rows[0].still_waiting.mean
        return sentences(
            "Waiting is the mean number of periods until a match, of those who get one, so a",
            "policy that matches more of the hard cases can raise it. Left counts those who leave",
            f"unmatched. Under policy 1, about {remaining:,.1f} more are still waiting at the end.",
            "To the list counts the gifts to the waiting list that end chains."
            if isinstance(self.pool, Exchange)
            else "",
            "After ± comes the standard error.",
        )

    def _assumptions(self) -> str:
        pool, dropout = self.pool, arrivals_of(self.result).bridge_dropout
        chances = f"every {pool.vocabulary.test} passes, since there are no probabilities"
        if pool.has_chances:
            chances = chances_in_words(pool)
        has_bridges = any(row.chain_end == "bridge" for row in self.result.rows)
        return sentences(
            f"This rests on {self.result.replications:,} replications, in which {chances}.",
            "All policies face the same arrivals and results." if len(self.result.rows) > 1 else "",
            "A bridge donor stays as long as their recipient would have." if has_bridges else "",
            f"In each period they drop out with a chance of {dropout:g}."
            if has_bridges and dropout
            else "",
        )


def _lost_gifts(row: SimulationRow, first: SimulationRow) -> str:
    """What bridge donors cost the waiting list, which a count of the pool's transplants hides."""
    if row.chain_end == first.chain_end or not (
        row.waiting_list_gifts and first.waiting_list_gifts
    ):
        return ""
    return (
        f"Its chains give {row.waiting_list_gifts.mean:,.1f} kidneys to the waiting list, and "
        f"those of policy 1 give {first.waiting_list_gifts.mean:,.1f}."
    )


def _numbers(rows: Sequence[SimulationRow]) -> list[str]:
    return [str(number) for number in range(1, len(rows) + 1)]


def _cells(estimates: Sequence[Estimate | None]) -> list[str]:
    """A column of estimates, with a dash for each that is missing."""
    known = [each for each in estimates if each is not None]
    cells = iter(estimate_cells(known) if known else ())
    return ["-" if each is None else next(cells) for each in estimates]
