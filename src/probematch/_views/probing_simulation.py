"""The view of a comparison of probing policies."""

from probematch._api.simulate_probing import ProbingSimulation
from probematch._model.errors import counted
from probematch._views.blocks import Page, Section, TableBlock, Text, sentences
from probematch._views.formatting import (
    estimate_cells,
    own_budgets,
    percentage_cells,
    tests_so_far,
    with_error,
)
from probematch._views.plan_forecast import ABOUT_STANDARD_ERRORS, chances_in_words, guess_caveat
from probematch._views.policy_simulation import PolicySimulationView


class ProbingSimulationView(PolicySimulationView[ProbingSimulation]):
    """The view of simulated probing policies, by budget and with the best policy first."""

    columns = "policy", "budget", "expected", "expected_matches", "ratio", "tests", "upper_bound"

    def caption(self) -> str:
        mean, error = self.result.optimum.mean, self.result.optimum.standard_error
        return f"Probing: the optimum has expected weight {mean:.6g} ± {error:.2g}"

    def fine_print(self) -> list[Text]:
        return [self._assumptions()]

    def page(self) -> Page:
        result = self.result
        top = max(result.rows, key=lambda row: row.expected.mean)
        limit = "" if top.budget is None else f" with at most {counted(top.budget, 'test')} each"
        lead = " did best, and" if len(result.rows) > 1 else ""
        answer = sentences(
            f"The policy '{top.policy}'{limit}{lead} gives about",
            f"{top.expected_matches.mean:,.1f} matches from {top.tests.mean:,.1f} tests.",
            f"Its total weight is about {with_error(top.expected)[0]}."
            if self.pool.counts_weight
            else "",
            self._background(),
        )
        figures = {
            "Matches expected": f"{top.expected_matches.mean:,.1f}",
            "Tests expected": f"{top.tests.mean:,.1f}",
            "Of the best possible": f"{top.ratio.mean:.1%}",
        }
        rule = "Pairs are tested one at a time, and a pair that passes is matched on the spot."
        close = (
            "A lead of less than a few standard errors may be luck." if len(result.rows) > 1 else ""
        )
        caveat = "" if "sampler" in self.call.options else guess_caveat(self.pool)
        sections = [
            Section("Each policy", [rule, self.policies(), sentences(self.legend(), close)]),
            Section("Assumptions", [self._assumptions(), caveat, ABOUT_STANDARD_ERRORS]),
        ]
        return Page("In which order to test", answer, figures, sections)

    @property
    def _is_limited(self) -> bool:
        return self.result.rows[0].budget is not None or bool(own_budgets(self.pool))

    def legend(self) -> str:
        if not self._is_limited:
            ceiling = ""
        elif self.pool.probit is None and "sampler" not in self.call.options:
            ceiling = "No policy within the budget can expect more than the ceiling."
        else:
            ceiling = (
                "Tests may depend on each other, so the ceiling takes no account of the budget."
            )
        return sentences(
            "Share compares each policy with knowing every result beforehand.",
            ceiling,
            "After ± comes the standard error.",
        )

    def _background(self) -> str:
        pool, (mean, error) = self.pool, with_error(self.result.optimum)
        return sentences(
            tests_so_far(pool),
            "Someone who knew every result beforehand could expect",
            f"a total weight of {mean}" if self.pool.counts_weight else f"{mean} matches",
            f"(standard error {error}).",
            own_budgets(pool),
        )

    def policies(self) -> TableBlock:
        budgets = [row.budget for row in self.result.rows]
        rows = sorted(
            self.result.rows, key=lambda row: (budgets.index(row.budget), -row.expected.mean)
        )
        columns = {
            **({} if rows[0].budget is None else {"Budget": [f"{row.budget:,}" for row in rows]}),
            "Policy": [row.policy for row in rows],
            "Tests": estimate_cells([row.tests for row in rows]),
            "Weight" if self.pool.counts_weight else "Matches": estimate_cells(
                [r.expected for r in rows]
            ),
            **(
                {"Ceiling": [f"{row.upper_bound:,.5g}" for row in rows]} if self._is_limited else {}
            ),
            "Share": percentage_cells([row.ratio for row in rows]),
        }
        return TableBlock(columns, words={"Policy"}, bars=[(row.ratio.mean,) * 2 for row in rows])

    def _assumptions(self) -> str:
        outcomes = (
            "outcomes come from your sampler"
            if "sampler" in self.call.options
            else chances_in_words(self.pool, drop_outs=False)
        )
        return (
            f"This rests on {self.result.optimum.scenarios:,} simulated scenarios, "
            f"in which {outcomes}, "
            "and nobody drops out."
        )
