"""The view of a plan."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from probematch._api.plan import Plan, without_tests
from probematch._api.plan_study import OtherBudgets, PlanStudy
from probematch._model.errors import counted
from probematch._model.messages import Message, Setting
from probematch._model.participants import NO_BUDGET
from probematch._model.result import call_of
from probematch._model.vocabulary import Noun, Vocabulary
from probematch._stochastic.estimate import Estimate
from probematch._views import charts
from probematch._views.blocks import (
    Block,
    Chart,
    Columns,
    Page,
    Section,
    Text,
    id_column,
    sentences,
)
from probematch._views.comparison import budget_legend, budget_table
from probematch._views.formatting import (
    bound_caveat,
    capitalised,
    own_budgets,
    roughly,
    tests_so_far,
)
from probematch._views.people import ParticipantLabels
from probematch._views.plan_forecast import (
    amount,
    assumptions_section,
    errors_in_words,
    forecast_fields,
    forecast_in_words,
    group_forecast,
    small_print,
)
from probematch._views.plan_people import about_people
from probematch._views.timetable import slot_fields, slots_in_words, timetable_sections
from probematch._views.view import View

_USUAL_ROUNDS, _NEARLY_ALL = 3, 0.98


@dataclass(frozen=True)
class PlanView(View[Plan]):
    """The view of a plan. With a study, its page adds other budgets and each person's chance."""

    study: PlanStudy | None = None

    def fields(self) -> dict[str, Any]:
        plan = self.result
        return {
            "method": plan.method,
            "tests": plan.tests,
            "expected": plan.expected,
            "test_everything": plan.test_everything,
            "upper_bound": plan.upper_bound,
            **forecast_fields(self.pool, plan),
            "without_tests": plan.without_tests,
            **(
                {}
                if (cost := plan.at_least_cost) is None
                else {"left_short": plan.left_short, "at_least_cost": cost}
            ),
            **slot_fields(plan),
        }

    def table(self, rows: slice) -> Columns:
        pool, tests = self.pool, self.result.positions[rows]
        a, b, weight = pool.vocabulary.columns
        columns = {
            a: id_column(pool.people.ids, pool.a[tests]),
            b: id_column(pool.people.ids, pool.b[tests]),
            "probability": pool.probability[tests],
            weight: pool.weight[tests],
        }
        if pool.timetable is not None:
            columns["slot"] = list(self.result.slots.values())[rows]
        return columns

    def summary(self) -> list[Text]:
        pool, plan, out = self.pool, self.result, self.saved_in
        where = f"The worksheet is {out}." if len(plan.positions) else f"{out} has no new rows."
        return [
            sentences(self._headline(), where if out else "", tests_so_far(pool)),
            self._forecast(),
            Message("\n").join(slots_in_words(plan)),
            Message("\n").join(self._who_misses_out()),
            group_forecast(pool, plan.forecast),
            self._rounds(),
        ]

    def fine_print(self) -> list[Text]:
        plan = self.result
        costs = {"guarantee": plan.at_least_cost, "cost_of_slots": plan.slots_cost}
        return [
            sentences(_distance_from_best(plan), small_print(self.pool, plan.forecast, **costs))
        ]

    def page(self) -> Page:
        plan, pool, vocabulary = self.result, self.pool, self.pool.vocabulary
        study = self.study or PlanStudy(None, None)
        overview, by_person = about_people(pool, plan, study.chances) if study.chances else ([], [])
        caption = (
            f"How often each number of {vocabulary.matches} came about in "
            f"{plan.expected.scenarios:,} simulated scenarios. "
            "The dark bars hold at least 9 in 10 of them."
        )
        chart = Chart(charts.outcomes(plan.forecast.matches, vocabulary), caption)
        errors = errors_in_words(
            pool, plan.forecast, guarantee=plan.at_least_cost, cost_of_slots=plan.slots_cost
        )
        sections = [
            Section(f"How many {vocabulary.matches} to expect", [chart]),
            Section(f"Who gets how many {vocabulary.tests}", self._who_misses_out()),
            Section("What the slots cost", slots_in_words(plan)),
            self._other_budgets(study.budgets) if study.budgets else Section(""),
            Section("Each group", [group_forecast(pool, plan.forecast)]),
            *overview,
            Section("What rounds would buy", [self._rounds()]),
            assumptions_section(pool, plan.expected.scenarios, errors),
            Section("Guarantee", [_distance_from_best(plan), plan.guarantee or ""]),
            *timetable_sections(plan.pool),
            *by_person,
        ]
        low, high = plan.likely_matches
        figures = {
            f"New {vocabulary.tests}": f"{len(plan.positions):,}",
            f"{capitalised(vocabulary.matches)} expected": roughly(plan.expected_matches.mean),
            "Most likely": f"{low:,} to {high:,}" if low < high else f"{low:,}",
        }
        answer = sentences(self._headline(), tests_so_far(pool), self._forecast())
        title = f"Which {vocabulary.pair}s to test"
        if vocabulary.has_own_test:
            title = f"Which {vocabulary.tests} to hold"
        return Page(title, answer, figures, sections)

    def _headline(self) -> str:
        pool, vocabulary, tests = self.pool, self.pool.vocabulary, len(self.result.positions)
        if not tests:
            bounds = "the budget" if pool.timetable is None else "the budget and slots"
            worth = vocabulary.a_test if vocabulary.has_own_test else "testing"
            pair = vocabulary.untested(vocabulary.pair)
            return f"No {pair} is both within {bounds} and worth {worth}."
        words = map(vocabulary.untested, (vocabulary.pair, f"{vocabulary.pair}s"))
        untested = counted(int(pool.testable.sum()), *words)
        new = counted(tests, vocabulary.test, vocabulary.tests)
        limits = call_of(self.result).options
        stops_early = (
            limits["budget"] is None
            and limits["method"] == "search"
            and pool.timetable is None
            and tests < min(limits["total"] or 0, int(pool.testable.sum()))
            and (pool.people.budget == NO_BUDGET).all()
        )
        more = " Further ones would add next to nothing." if stops_early else ""
        return f"Round {pool.next_round}: {new} planned, out of {untested}.{more}"

    def _who_misses_out(self) -> list[str | Message]:
        plan, vocabulary, people = (
            self.result,
            self.pool.vocabulary,
            ParticipantLabels.of(self.pool),
        )
        lines: list[str | Message] = []
        for noun, who in people.by_role(without_tests(plan)):
            kind = noun if people.roles else Noun(vocabulary.person)
            lines.append(
                f"No {vocabulary.test} for {kind.count(len(who))}: {people.in_prose(who)}."
            )
        if (cost := plan.at_least_cost) is None:
            advice = (
                f"To give everyone at least K {vocabulary.tests} where that is possible, use "
                + Setting("at_least", "K")
                + "."
            )
            if lines:
                return [*lines, advice]
            promise = " or a promise" if self.pool.promised.any() else ""
            return [f"Every {vocabulary.person} has {vocabulary.a_test}{promise}."]
        wanted = counted(call_of(plan).options["at_least"], vocabulary.test, vocabulary.tests)
        no_plan = "No plan within the budget comes closer"
        if self.pool.timetable is not None:
            no_plan = "No timetable was found that comes closer"
        if len(plan.short_of_tests) and np.array_equal(plan.short_of_tests, without_tests(plan)):
            lines.append(f"{no_plan} to the guarantee.")
        elif len(plan.short_of_tests):
            fewer = (
                f"fewer than {wanted}"
                if call_of(plan).options["at_least"] > 1
                else f"no {vocabulary.test}"
            )
            short = f"Left with {fewer}: {people.in_prose(plan.short_of_tests)}."
            lines.append(f"{short} {no_plan}.")
        else:
            lines.append(f"Everyone has at least {wanted}.")
        if cost.mean <= 0:
            return [*lines, "That guarantee costs nothing in this forecast."]
        share = cost.mean / (abs(plan.expected.mean) + cost.mean)
        return [*lines, f"That guarantee costs about {amount(self.pool, cost)}, or {share:.1%}."]

    def _rounds(self) -> str:
        if not rounds_worth_trying(self.result):
            return ""
        plan, vocabulary = self.result, self.pool.vocabulary
        room = Estimate(plan.test_everything.mean - plan.expected.mean, 0, 0)
        return (
            f"The same number of {vocabulary.tests} usually gives more in several rounds, each "
            f"planned on the results so far. But even {vocabulary.testing_all} would add "
            f"only about {amount(self.pool, room)}."
        )

    def _forecast(self) -> str:
        forecast = forecast_in_words(self.pool, self.result.forecast)
        return sentences(forecast, _share(self.result, self.pool.vocabulary))

    def _other_budgets(self, others: OtherBudgets) -> Section:
        pool, rows = self.pool, others.rows
        table = budget_table(pool, rows)
        labels = ["this plan" if row is others.own else "quick" for row in rows]
        chart = charts.budget_curve(rows, self.result.test_everything.mean, pool, others.own)
        note = sentences(
            f"The other budgets were planned by a quick search (effort {others.effort:g}) and "
            "scored",
            f"on {others.scenarios:,} scenarios, so a full search may do a little better at each.",
            own_budgets(pool),
            f"They guarantee nobody {pool.vocabulary.a_test}."
            if self.result.at_least_cost is not None
            else "",
            budget_legend(pool, rows),
        )
        blocks: list[Block] = [
            Chart(chart, f"What to expect from fewer or more {pool.vocabulary.tests}."),
            replace(table, columns={"Plan": labels, **table.columns}, words={"Plan"}),
            note,
        ]
        return Section("What another budget would buy", blocks)


def rounds_worth_trying(plan: Plan) -> int:
    """The number of rounds to suggest, or 0 if there are rounds already or little to gain."""
    limits = [n for name in ("budget", "total") if (n := call_of(plan).options[name]) is not None]
    rounds = min(_USUAL_ROUNDS, len(plan.positions), *limits) if limits else 0
    has_room = 0 < plan.share.mean < _NEARLY_ALL and not plan.pool.has_results
    # Someone's own budget is for each round, so rounds would not use the same tests.
    is_even = (plan.pool.people.budget == NO_BUDGET).all()
    return rounds if rounds > 1 and has_room and is_even else 0


def _share(plan: Plan, vocabulary: Vocabulary) -> str:
    if plan.test_everything.mean == 0:
        everything = capitalised(vocabulary.testing_all)
        return f"{everything} gave no {vocabulary.match} in any scenario either."
    # A rare pair of great weight may not have passed in any scenario that tested everything.
    share = f"{plan.share.mean:.1%} of" if plan.share.mean <= 1 else "all of"
    return sentences(
        f"This plan gives {share} what {vocabulary.testing_all} would give.",
        bound_caveat(f"The figure for {vocabulary.testing_all}", plan.test_everything),
    )


def _distance_from_best(plan: Plan) -> str:
    """A sentence on the plan's optimality gap.

    The forecast can pass the bound by chance, so no gap is claimed below its own noise.
    """
    expected, bound = plan.expected, plan.upper_bound
    if expected.mean == 0 or bound <= 0:
        return ""
    gap = max(bound - expected.mean, 2 * expected.standard_error) / bound
    thousandths = min(math.ceil(round(1000 * gap, 6)), 1000)
    best = (
        "the best possible plan"
        if plan.minimums_met is None
        else "the best plan that ignores minimums"
    )
    return sentences(
        f"As far as the simulation can tell, this plan is within {thousandths / 10:g}% of {best}.",
        f"It may be much closer, but that is hard to show where {plan.pool.vocabulary.tests} "
        "depend on each other."
        if plan.pool.probit is not None and thousandths > 10
        else "",
    )
