"""The view of the calibration that `learn` fits to past tests."""

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from probematch._api.learn import Learning
from probematch._io.origin import ReadSummary, Source
from probematch._model.arrays import Floats
from probematch._model.errors import counted, listing
from probematch._model.messages import Message, Setting
from probematch._model.probit.calibration import Band, Calibration, Findings, findings_of, fit_of
from probematch._model.probit.design import Feature, NumericFeature
from probematch._views import charts
from probematch._views.blocks import Chart, Columns, Page, Section, TableBlock, Text, sentences
from probematch._views.formatting import printable
from probematch._views.view import View

_FEW_TESTS = 300
_CLEAR = 2  # standard errors
_SLIGHT = 0.03  # as a correlation
_NORMAL = NormalDist()


class CalibrationView(View[Calibration]):
    """The view of a calibration.

    Its table has the bands of the stated probabilities, and then those of the learnt chances.
    """

    @property
    def _findings(self) -> Findings:
        return findings_of(self.result)

    def sources(self) -> Mapping[str, Source]:
        return self.call.sources if isinstance(self.call, Learning) else {}

    def read_summaries(self) -> Sequence[ReadSummary]:
        return self.call.accounts if isinstance(self.call, Learning) else ()

    def fields(self) -> dict[str, Any]:
        names = "tests", "pass_rate", "correlation", "log_loss", "features"
        return {name: getattr(self.result, name) for name in names}

    def table(self, rows: slice) -> Columns:
        findings = self._findings
        every = [("stated", x) for x in findings.stated] + [("learnt", x) for x in findings.learnt]
        bands = every[rows]
        return {
            "kind": [kind for kind, _ in bands],
            **{n: [getattr(band, n) for _, band in bands] for n in ("chance", "tests", "passed")},
        }

    def summary(self) -> list[Text]:
        saved = f"The calibration is in {self.saved_in}." if self.saved_in else ""
        return [
            sentences(self._overall(), self._stated()),
            self._correlation_in_words(),
            Message("\n").join(self._features()),
            sentences(self._caveats(), saved),
        ]

    def fine_print(self) -> list[Text]:
        return [self._log_loss_in_words()]

    def page(self) -> Page:
        findings, result = self._findings, self.result
        caption = (
            "Tests in bands of like chances. On the dotted line, pairs pass as often as their "
            "chance says. A bar holds the true share about 9 times in 10, if people are alike."
        )
        chart = Chart(charts.reliability(findings.stated, findings.learnt), caption)
        sections = [
            Section(
                "How far to trust a chance",
                [chart, _bands(findings.stated), self._log_loss_in_words()],
            ),
            Section("People and programmes", [self._correlation_in_words()]),
            Section("Features", self._features()),
            Section("Limits", [self._caveats()]),
        ]
        figures = {
            "Tests": f"{result.tests:,}",
            "Passed": f"{result.pass_rate:.0%}",
            "Correlation": f"{result.correlation.mean:.2f}",
        }
        return Page(
            "What past tests say", sentences(self._overall(), self._stated()), figures, sections
        )

    def _overall(self) -> str:
        findings = self._findings
        rated = sum(band.tests for band in findings.stated)
        promised = sum(band.chance * band.tests for band in findings.stated)
        against = f", where you expected about {promised:,.0f}" if rated == findings.tests else ""
        tests, rate = counted(findings.tests, "test"), self.result.pass_rate
        return f"{findings.passed:,} of {tests} passed ({rate:.0%}){against}."

    def _stated(self) -> str:
        if not (bands := self._findings.stated):
            return ""
        top, bottom = bands[-1], bands[0]
        lowest = f", and those that you rated {_rated(bottom)}" if len(bands) > 1 else ""
        return f"Pairs that you rated {_rated(top)}{lowest}."

    def _correlation_in_words(self) -> str:
        level, between = self.result.correlation, fit_of(self.result).between_programmes
        verdict = "It is too early to say whether some people pass more often than others"
        if level.low >= _SLIGHT:
            verdict = "Some people pass more often than others"
        elif level.high < 2 * _SLIGHT:
            verdict = "People hardly differ in how often they pass"
        spread = 100 * between * _NORMAL.pdf(self._typical)
        return sentences(
            f"{verdict}: the correlation is {level.mean:.2f},",
            f"most likely {level.low:.2f} to {level.high:.2f}.",
            f"Pass rates also differ between programmes, by about {spread:.1f} percentage points."
            if self._findings.programmes > 1
            else "",
        )

    def _features(self) -> list[str | Message]:
        findings, regression = self._findings, fit_of(self.result).regression
        if not (features := regression.regressors.features):
            headers = {header for each in self.read_summaries() for header in each.columns.unused}
            unused = bool(headers - {"round"})
            advice = "Columns that were known before each test may tell more: name them with"
            return [f"{advice} " + Setting("features") + "."] if unused else []
        names = listing([printable(feature.name) for feature in features], most=12)
        if findings.gain_from_features <= _CLEAR * findings.error_of_gain:
            return [
                f"The features do not help: tests that were held back as a check were forecast no "
                f"better with {names} than without."
            ]
        effects = {
            feature.name: self._effect(feature, int(start))
            for feature, start in zip(features, regression.regressors.starts, strict=False)
        }
        silent = listing(
            [printable(name) for name, effect in effects.items() if not effect], most=12
        )
        lines: list[str | Message] = ["The features help to forecast."]
        lines += filter(None, effects.values())
        if silent:
            lines.append(f"Taken singly, no clear effect was found for {silent}.")
        return lines

    def _effect(self, feature: Feature, start: int) -> str:
        """A sentence on a feature's effect on a typical pair, or nothing if that is not clear.

        It compares a low and a high value of a number, or the worst and the best of a category.
        """
        regression = fit_of(self.result).regression
        contrast, own = (
            np.zeros(regression.regressors.size),
            regression.mean[start:][: feature.size],
        )
        if isinstance(feature, NumericFeature):
            ends = (feature.centre + feature.scale * np.array([-1.0, 1.0])).clip(
                feature.low, feature.high
            )
            if feature.high - feature.low < 4 * feature.scale:
                ends = np.array([feature.low, feature.high])
            values: Floats = (ends - feature.centre) / feature.scale
            contrast[start], shifts = values[1] - values[0], own[0] * values
            labels, choices = (
                [f"{end:,.3g}" if abs(end) < 1000 else f"{end:,.0f}" for end in ends],
                1,
            )
        else:
            places = [int(own.argmin()), int(own.argmax())]
            np.add.at(contrast, start + np.array(places), [-1, 1])
            shifts, choices = own[places], max(math.comb(feature.size, 2), 1)
            labels = [repr(feature.levels[i]) if feature.levels[i] else "empty" for i in places]
        # The widest of many gaps needs more evidence than a single one.
        needed = -_NORMAL.inv_cdf(_NORMAL.cdf(-_CLEAR) / choices)
        if abs(contrast @ regression.mean) <= needed * np.linalg.norm(
            contrast @ regression.covariance_factor
        ):
            return ""
        low, high = (_NORMAL.cdf(self._typical + shift) for shift in shifts)
        return (
            f"Where {printable(feature.name)} is {labels[0]}, about {low:.0%} pass; where it is "
            f"{labels[1]}, about {high:.0%}."
        )

    @property
    def _typical(self) -> float:
        return _NORMAL.inv_cdf((self._findings.passed + 0.5) / (self._findings.tests + 1))

    def _log_loss_in_words(self) -> str:
        loss = self._findings.log_loss
        stated = "" if loss.stated is None else f", and your probabilities {loss.stated:.3f}"
        return (
            "As a check, some tests were held back and then forecast. The learnt chances had an "
            f"error (log loss) of {loss.learnt:.3f}{stated}. Less is better."
        )

    def _caveats(self) -> str:
        findings = self._findings
        absent = "failed" if findings.passed else "passed"
        return sentences(
            "That is few tests to learn from, so forecasts will be wide."
            if findings.tests < _FEW_TESTS
            else "",
            f"No test {absent}: check that the history is complete."
            if findings.passed in (0, findings.tests)
            else "",
            "One programme cannot show how programmes differ: forecasts take the next to be alike."
            if findings.programmes == 1
            else "Forecasts take the next programme to be of the same kind as these.",
        )


def _rated(band: Band) -> str:
    return f"{band.chance:.0%} passed {band.passed / band.tests:.0%} of the time"


def _bands(bands: Sequence[Band]) -> TableBlock | str:
    columns = {
        "You rated them about": [f"{band.chance:.0%}" for band in bands],
        "Tests": [f"{band.tests:,}" for band in bands],
        "Passed": [f"{band.passed / band.tests:.0%}" for band in bands],
    }
    return TableBlock(columns) if bands else ""
