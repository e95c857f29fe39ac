"""The view of a comparison of online policies."""

from probematch._api.simulate_online import OnlineSimulation
from probematch._views.blocks import Page, Section, TableBlock
from probematch._views.formatting import estimate_cells, percentage_cells, with_error
from probematch._views.policy_simulation import PolicySimulationView


class OnlineSimulationView(PolicySimulationView[OnlineSimulation]):
    """The view of simulated online policies, beside the best matching in hindsight."""

    columns = "policy", "expected_matches", "ratio", "gain"

    def caption(self) -> str:
        optimum, options = self.result.optimum, self.call.options
        return (
            f"With {options['n']:,} waiting and {options['arrivals']:,} arrivals, the best "
            f"matching in hindsight has {' ± '.join(with_error(optimum))} pairs, over "
            f"{optimum.scenarios:,} scenarios."
        )

    def legend(self) -> str:
        return (
            f"{self.caption()} Share compares each policy with that, and Gain with the first "
            "policy. After ± comes the standard error."
        )

    def policies(self) -> TableBlock:
        rows = self.result.rows
        columns = {
            "Policy": [row.policy for row in rows],
            "Matches": estimate_cells([row.expected_matches for row in rows]),
            "Gain": estimate_cells([row.gain for row in rows]),
            "Share": percentage_cells([row.ratio for row in rows]),
        }
        return TableBlock(columns, words={"Policy"}, bars=[(row.ratio.mean,) * 2 for row in rows])

    def page(self) -> Page:
        top = max(self.result.rows, key=lambda row: row.expected_matches.mean)
        matches = f"{top.expected_matches.mean:,.1f}"
        figures = {"Matches expected": matches, "Of the best possible": f"{top.ratio.mean:.1%}"}
        answer = f"The policy '{top.policy}' matched the most: about {matches} arrivals."
        sections = [Section("Each policy", [self.policies(), self.legend()])]
        return Page("How many arrivals each policy matches", answer, figures, sections)
