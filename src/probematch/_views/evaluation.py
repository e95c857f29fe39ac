"""The view of the forecast that `evaluate` gives."""

from dataclasses import dataclass
from typing import Any

from probematch._api.evaluate import Evaluation
from probematch._model.errors import counted
from probematch._views.blocks import Columns, Page, Section, Text, estimate_columns, sentences
from probematch._views.formatting import tests_so_far
from probematch._views.plan_forecast import (
    assumptions_section,
    errors_in_words,
    forecast_fields,
    forecast_in_words,
    group_forecast,
    small_print,
)
from probematch._views.view import View


@dataclass(frozen=True)
class EvaluationView(View[Evaluation]):
    """The view of a forecast for the tests in a plan's file, or for all tests."""

    plan_file: str | None = None
    tests: int = 0  # in that file

    def fields(self) -> dict[str, Any]:
        return {"expected": self.result.expected, **forecast_fields(self.pool, self.result)}

    def table(self, rows: slice) -> Columns:
        return estimate_columns([self.result.forecast][rows], "expected", "expected_matches")

    def caption(self) -> str:
        return f"The expected {self.pool.value_name}, and the expected number of matches"

    def summary(self) -> list[Text]:
        return [self._answer(), group_forecast(self.pool, self.result.forecast)]

    def fine_print(self) -> list[Text]:
        return [small_print(self.pool, self.result.forecast)]

    def page(self) -> Page:
        pool, forecast = self.pool, self.result.forecast
        sections = [
            Section("Each group", [group_forecast(pool, forecast)]),
            assumptions_section(pool, self.result.scenarios, errors_in_words(pool, forecast)),
        ]
        title = f"How many {pool.vocabulary.matches} to expect"
        return Page(title, self._answer(), sections=sections)

    def _answer(self) -> str:
        pair = self.pool.vocabulary.pair
        tested = f"every {pair}" if self.call.options["tests"] == "all" else f"the plan's {pair}s"
        if self.plan_file is not None:
            tested = f"the {counted(self.tests, pair)} in {self.plan_file}"
        return sentences(
            forecast_in_words(self.pool, self.result.forecast),
            f"The forecast is for testing {tested}.",
            tests_so_far(self.pool),
        )
