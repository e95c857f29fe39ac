"""The view of a comparison of plans."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any

from probematch._api.compare import Comparison, ComparisonRow
from probematch._model.errors import counted
from probematch._model.pool import Pool
from probematch._model.vocabulary import Vocabulary
from probematch._stochastic.estimate import Estimate
from probematch._views import charts
from probematch._views.blocks import (
    Block,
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
from probematch._views.formatting import (
    bound_caveat,
    capitalised,
    estimate_cells,
    own_budgets,
    percentage_cells,
    tests_so_far,
    with_error,
)
from probematch._views.people import group_name
from probematch._views.plan_forecast import assumptions, assumptions_section
from probematch._views.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLOSE_CALLS = "A method that is less than three standard errors behind may be as good as the best."


class ComparisonView(View[Comparison]):
    """The view of a comparison: what each budget buys, and then how the methods compare."""

    def fields(self) -> dict[str, Any]:
        return {"rows": self.result.rows, "test_everything": self.result.test_everything}

    def table(self, rows: slice) -> Columns:
        some = self.result.rows[rows]
        last = ["upper_bound", "rounds"] if self._most_rounds > 1 else ["upper_bound"]
        last += ["cpu_seconds"] if self._is_timed else []
        return {
            **attribute_columns(some, "method", "budget", "total", "tests"),
            **estimate_columns(some, "expected", "expected_matches", "share", "behind_best"),
            **attribute_columns(some, *last),
        }

    def caption(self) -> str:
        everything = self.result.test_everything
        return (
            f"Comparison: testing everything has expected {self.pool.value_name} "
            f"{everything.mean:.6g} ± {everything.standard_error:.2g}"
        )

    def summary(self) -> list[Text]:
        return [
            self._answer(),
            budget_table(self.pool, self._best),
            budget_legend(self.pool, self.result.rows),
            "\n".join([*self._steps(), *self._round_steps()]),
            self._groups(),
        ]

    def fine_print(self) -> list[Text]:
        return [
            self._methods(),
            _CLOSE_CALLS if len(self._rivals[0]) > 1 else "",
            sentences(assumptions(self.pool, self._best[0].expected.scenarios), self._campaigns()),
        ]

    def page(self) -> Page:
        pool, vocabulary, best = self.pool, self.pool.vocabulary, self._best
        figures = {
            f"{vocabulary.matches.capitalize()} from {_spent(row, vocabulary)}": (
                f"{row.expected_matches.mean:,.1f}"
            )
            for row in (best if len(best) <= 4 else self._ends)
        }
        everything, series = self.result.test_everything.mean, self._by_limits
        budgets: list[Block] = [budget_table(pool, best), budget_legend(pool, self.result.rows)]
        if len(series) > 1 or len(best) == 1:
            caption = "What to expect from each budget, by the best method at that budget."
            budgets.insert(0, Chart(charts.budget_curve(best, everything, pool), caption))
        rounds: list[Block] = [*self._round_steps(), self._campaigns()]
        if len(best) > len(series):
            caption = "The same tests over more rounds. Each bar is two standard errors each way."
            rounds.insert(0, Chart(charts.rounds_curve(series, everything, pool), caption))
        methods, note = self._methods(), f"After ± comes the standard error. {_CLOSE_CALLS}"
        sections = [
            Section(f"What more {vocabulary.tests} bring", [*budgets, *self._steps()]),
            Section("What more rounds bring", rounds),
            Section("Each group, by the best method", [self._groups()]),
            Section(
                "How the methods compare",
                [*self._chart_of_methods(), methods, note] if methods else [],
            ),
            assumptions_section(pool, best[0].expected.scenarios, rounds=self._most_rounds),
        ]
        return Page(
            f"What each budget of {vocabulary.tests} buys", self._answer(), figures, sections
        )

    def figure(self) -> "Figure":
        fewest = min(row.rounds for row in self.result.rows)
        rows = [row for row in self.result.rows if row.rounds == fewest]
        return charts.method_curves(rows, self.result.test_everything.mean, self.pool)

    def _chart_of_methods(self) -> list[Block]:
        caption = "What to expect from each method. Each bar is two standard errors each way."
        return [Chart(charts.as_svg(self.figure()), caption)] if len(self._rivals[0]) > 1 else []

    @property
    def _is_timed(self) -> bool:
        return any(row.cpu_seconds is not None for row in self.result.rows)

    @cached_property
    def _rivals(self) -> list[list[ComparisonRow]]:
        """The rows of the rival methods at each budget, total and number of rounds, best first."""
        cells = groupby(self.result.rows, lambda row: (row.budget, row.total, row.rounds))
        return [
            sorted(rivals, key=lambda row: (row.behind_best.mean != 0, row.behind_best.mean))
            for _, rivals in cells
        ]

    @property
    def _best(self) -> list[ComparisonRow]:
        return [rivals[0] for rivals in self._rivals]

    @property
    def _ends(self) -> list[ComparisonRow]:
        return self._best if len(self._best) <= 2 else [self._best[0], self._best[-1]]

    def _answer(self) -> str:
        buys = (_buys(row, self.pool.vocabulary) for row in self._ends)
        return sentences(*buys, self._background())

    def _background(self) -> str:
        pool, vocabulary, everything = self.pool, self.pool.vocabulary, self.result.test_everything
        tests = counted(
            int(pool.testable.sum()), f"new {vocabulary.test}", f"new {vocabulary.tests}"
        )
        mean, error = with_error(everything)
        gives = f"{mean} {vocabulary.matches}"
        if self.pool.counts_weight:
            gives = f"a total {vocabulary.weight} of {mean}"
        return sentences(
            tests_so_far(pool),
            f"{capitalised(vocabulary.testing_all)} would take {tests}, and give {gives}",
            f"(standard error {error}).",
            bound_caveat("That figure", everything),
            own_budgets(pool, has_rounds=self._most_rounds > 1),
        )

    @property
    def _by_limits(self) -> dict[str, list[ComparisonRow]]:
        return {
            limits or "Own budgets": list(rows) for limits, rows in groupby(self._best, _limits)
        }

    @property
    def _most_rounds(self) -> int:
        return max(row.rounds for row in self.result.rows)

    def _steps(self) -> list[str]:
        fewest = [rows[0] for rows in self._by_limits.values()]
        return [
            _step(self.pool, low, high)
            for low, high in pairwise(fewest)
            if low.budget == high.budget or low.total == high.total
        ]

    def _round_steps(self) -> list[str]:
        return [
            _round_step(self.pool, low, high)
            for rows in self._by_limits.values()
            for low, high in pairwise(rows)
        ]

    def _campaigns(self) -> str:
        counts = sorted({row.expected.scenarios for row in self.result.rows if row.rounds > 1})
        if not counts:
            return ""
        number = f"{counts[0]:,} to {counts[-1]:,}" if len(counts) > 1 else f"{counts[0]:,}"
        return sentences(
            f"Figures for several rounds are from {number} simulated programmes, whose later",
            "rounds were planned quickly. The column Each round has the budget for each round.",
            "Own budgets count anew in each round." if own_budgets(self.pool) else "",
        )

    def _groups(self) -> TableBlock | str:
        best = self._best
        if not (rows := [row for row in best for _ in row.by_group]):
            return ""
        columns = {
            **_limit_columns(rows),
            "Group": [group_name(name) for row in best for name in row.by_group],
            self.pool.vocabulary.matches.capitalize(): estimate_cells(
                [part for row in best for part in row.by_group.values()]
            ),
        }
        return TableBlock(columns, words={"Group"}, title="Each group, by the best method")

    def _methods(self) -> TableBlock | str:
        cells, vocabulary = self._rivals, self.pool.vocabulary
        if len(cells[0]) < 2 and not self._is_timed:
            return ""
        rows = [row for rivals in cells for row in rivals]
        leads = [row is rivals[0] for rivals in cells for row in rivals]
        gaps = estimate_cells([row.behind_best for row in rows])
        met = [row.minimums_met for row in rows if row.minimums_met is not None]
        empty = [row.unfilled_places for row in rows if row.unfilled_places is not None]
        columns = {
            **{
                heading: [cell if lead else "" for cell, lead in zip(column, leads, strict=True)]
                for heading, column in _limit_columns(rows).items()
            },
            "Method": [row.method for row in rows],
            vocabulary.tests.capitalize(): [f"{row.tests:,}" for row in rows],
            self.pool.measure.capitalize(): estimate_cells([row.expected for row in rows]),
            **({"Minimums met": percentage_cells(met)} if met else {}),
            **({"Empty places": estimate_cells(empty)} if empty else {}),
            "Behind the best": [
                "best" if lead else gap for gap, lead in zip(gaps, leads, strict=True)
            ],
        }
        if self._is_timed:
            times = [row.cpu_seconds for row in rows]
            columns["CPU seconds"] = ["" if each is None else f"{each:,.3f}" for each in times]
        return TableBlock(columns, words={"Method"}, title="How the methods compare")


def budget_table(pool: Pool, best: list[ComparisonRow]) -> TableBlock:
    vocabulary = pool.vocabulary
    gains = [row.gain for row in best if row.gain is not None]
    met = [row.minimums_met for row in best if row.minimums_met is not None]
    columns = {
        **_limit_columns(best),
        **({"Each round": list(map(_each_round, best))} if any(r.rounds > 1 for r in best) else {}),
        vocabulary.tests.capitalize(): [f"{row.tests:,}" for row in best],
        vocabulary.matches.capitalize(): estimate_cells([row.expected_matches for row in best]),
        **(
            {pool.measure.capitalize(): estimate_cells([row.expected for row in best])}
            if pool.counts_weight
            else {}
        ),
        **({"Gain": estimate_cells(gains)} if gains else {}),
        **({"Minimums met": percentage_cells(met)} if met else {}),
        "Ceiling": [_ceiling(row) for row in best],
        "Share": percentage_cells([row.share for row in best]),
    }
    return TableBlock(columns, title="What each budget buys, by the best method")


def budget_legend(pool: Pool, rows: Sequence[ComparisonRow]) -> str:
    """The legend of a table of budgets."""
    unproved = next((row.expected for row in rows if row.expected.bound), None)
    return sentences(
        f"Share compares the plan with {pool.vocabulary.testing_all}.",
        "The best method is the one that gives most, of those that come closest to the minimums."
        if rows[0].minimums_met
        else "",
        f"Gain compares it with holding no more {pool.vocabulary.tests}." if rows[0].gain else "",
        "No plan within the budget can beat the ceiling. After ± comes the standard error.",
        "" if unproved is None else bound_caveat("At least one plan's figure", unproved),
    )


def _limit_columns(rows: list[ComparisonRow]) -> dict[str, list[str]]:
    limits = {"Budget": [row.budget for row in rows], "Total": [row.total for row in rows]}
    if any(row.rounds > 1 for row in rows):
        limits["Rounds"] = [row.rounds for row in rows]
    return {
        name: [f"{n:,}" for n in column] for name, column in limits.items() if None not in column
    }


def _limits(row: ComparisonRow) -> str:
    limits = ((row.budget, "each"), (row.total, "in all"))
    return ", ".join(f"{n:,} {scope}" for n, scope in limits if n is not None)


def _each_round(row: ComparisonRow) -> str:
    """The limits of each round in words, as in "2+1 each" or "40 in all"."""
    parts = []
    for name, scope in ("budget", "each"), ("total", "in all"):
        if shares := [f"{n:,}" for limits in row.per_round if (n := limits[name]) is not None]:
            parts.append(f"{'+'.join(shares if len(set(shares)) > 1 else shares[:1])} {scope}")
    return ", ".join(parts)


def _spent(row: ComparisonRow, vocabulary: Vocabulary) -> str:
    tests = counted(row.tests, vocabulary.test, vocabulary.tests)
    return f"{tests} in {row.rounds} rounds" if row.rounds > 1 else tests


def _ceiling(row: ComparisonRow) -> str:
    """A row's upper bound as text, rounded up so that it is still a bound."""
    bound = row.upper_bound
    return f"{math.ceil(100 * bound) / 100:,.2f}" if 1 <= bound < 1e15 else f"{bound:.4g}"


def _buys(row: ComparisonRow, vocabulary: Vocabulary) -> str:
    limits = _limits(row)
    return (
        f"With {_spent(row, vocabulary)}"
        f"{f' (at most {limits})' if limits else ''}, "
        f"expect about {row.expected_matches.mean:,.1f} {vocabulary.matches}."
    )


def _gain(low: ComparisonRow, high: ComparisonRow) -> Estimate:
    """The gain in expected value from one row to another.

    The two standard errors add up to a bound on the gain's, however the rows are correlated.
    """
    error = low.expected.standard_error + high.expected.standard_error
    return Estimate(high.expected.mean - low.expected.mean, error, high.expected.scenarios)


def _more_tests(count: int, vocabulary: Vocabulary) -> str:
    return counted(count, f"more {vocabulary.test}", f"more {vocabulary.tests}")


def _round_step(pool: Pool, low: ComparisonRow, high: ComparisonRow) -> str:
    gain, limits = _gain(low, high), _limits(low)
    rounds = f"From {counted(low.rounds, 'round')} to {high.rounds}"
    start = f"{rounds}, with {limits}:" if limits else f"{rounds}:"
    if gain.mean <= 2 * gain.standard_error:
        return f"{start} any gain is too small to measure."
    more, vocabulary = high.tests - low.tests, pool.vocabulary
    cost = f", with {_more_tests(more, vocabulary)}" if more > 0 else ""
    return f"{start} {' ± '.join(with_error(gain))} more {pool.measure}{cost}."


def _step(pool: Pool, low: ComparisonRow, high: ComparisonRow) -> str:
    tests, estimate, vocabulary = high.tests - low.tests, _gain(low, high), pool.vocabulary
    gain, error = estimate.mean, estimate.standard_error
    start = f"From {_limits(low)} to {_limits(high)}:"
    if tests <= 0:
        return f"{start} no more tests are used."
    more = _more_tests(tests, vocabulary)
    if gain <= 2 * error:
        return f"{start} {more}, for a gain too small to measure."
    added, error_text = with_error(estimate)
    rate = (
        f"{vocabulary.weight} ({gain / tests:,.3g} for each {vocabulary.test})"
        if pool.counts_weight
        else f"{vocabulary.matches} (one for every {tests / gain:,.1f} {vocabulary.tests})"
    )
    return f"{start} {more} bring{'s' if tests == 1 else ''} {added} ± {error_text} more {rate}."
