"""The views of forecasts from a stochastic block model, offline and online."""

from dataclasses import asdict
from typing import Any

from probematch._io.model import model_document
from probematch._model.errors import counted
from probematch._stochastic.block.forecast import Forecast
from probematch._stochastic.block.model import BlockModel
from probematch._stochastic.online.forecast import OnlineForecast
from probematch._views.blocks import (
    Columns,
    Page,
    Section,
    TableBlock,
    Text,
    attribute_columns,
    sentences,
)
from probematch._views.formatting import printable
from probematch._views.plan_forecast import guess_caveat
from probematch._views.view import View

_ASSUMPTIONS = "These are the figures for a large programme in which pairs are independent."
_MODEL = (
    "The model knows only the groups' sizes and the rates between them, and treats the members of "
    "a group alike. A small programme, or one in which some have far more candidates than others "
    "in their group, may come out differently."
)
_VISIBLE = 5e-5  # the least difference that four decimals show


class ForecastView(View[Forecast]):
    """The view of a block model's forecast. Its call has a pool if the model was fitted."""

    def fields(self) -> dict[str, Any]:
        result, first = self.result, self.result.phase_one
        fitted = {}
        if (pool := self.call.pool) is not None:
            fitted = {
                "model": model_document(self.result.model),
                "participants": float(pool.presence.sum()),
            }
        return {
            "matching_per_vertex": result.matching_per_vertex,
            "lower": result.lower,
            "upper": result.upper,
            "basis": result.basis,
            "proved": result.proved,
            "karp_sipser": result.karp_sipser,
            "groups": result.groups,
            "phase_one": {
                "pairs": first.pairs,
                "isolated": first.isolated,
                "core": first.core.tolist(),
                "subcritical": first.subcritical,
                "degrees_below_e": first.degrees_below_e,
            },
            **fitted,
        }

    def table(self, rows: slice) -> Columns:
        return attribute_columns((self.result.groups or ())[rows], "name", "least", "most", "share")

    def caption(self) -> str:
        result = self.result
        return (
            f"Forecast: {result.matching_per_vertex:.6g} pairs for each vertex, by {result.basis}"
        )

    def summary(self) -> list[Text]:
        return [
            sentences(_headline(self.result), self._fitted()),
            *_groups(self.result, self.result.model),
            f"The model is saved in {self.saved_in}." if self.saved_in else "",
        ]

    def fine_print(self) -> list[Text]:
        return [sentences(_ASSUMPTIONS, _method(self.result))]

    def page(self) -> Page:
        result, covered = self.result, 2 * self.result.matching_per_vertex
        most, least = (", at most", ", at least") if _has_gap(result) else ("", "")
        figures = {
            f"Matched{most}": f"{covered:.1%}",
            f"Unmatched{least}": f"{abs(1 - covered):.1%}",
        }
        caveat = "" if self.call.pool is None else guess_caveat(self.pool)
        sections = [
            Section("Each group's chance of a match", _groups(result, self.result.model)),
            Section("Assumptions", [sentences(_ASSUMPTIONS, _MODEL), caveat]),
            Section("Method", [_method(result)]),
        ]
        answer = sentences(_headline(result), self._fitted())
        return Page("How many will be matched", answer, figures, sections)

    def _fitted(self) -> str:
        if self.call.pool is None:
            return ""
        pool, result = self.pool, self.result
        n = float(pool.people.presence.sum())
        counts = "each pair by its probability" if pool.has_chances else "every pair"
        return sentences(
            f"The model is fitted to {counted(len(pool.a), 'pair')}, counting {counts}.",
            f"For the {n:,.0f} participants expected to stay, it gives about",
            f"{n * result.matching_per_vertex:,.1f} matches if every pair is tested.",
        )


class OnlineForecastView(View[OnlineForecast]):
    """The view of an online forecast: each policy beside the offline optimum."""

    def fields(self) -> dict[str, Any]:
        return asdict(self.result)

    def table(self, rows: slice) -> Columns:
        names = list(self.result.policies)[rows]
        return {
            "policy": names,
            "matched": [self.result.policies[name] for name in names],
            "competitive_ratio": [self.result.competitive_ratios[name] for name in names],
        }

    def caption(self) -> str:
        return (
            f"Online forecast: {self.result.matching_per_vertex:.2%} could be matched in hindsight"
        )

    def summary(self) -> list[Text]:
        return [_online_headline(self.result), _online_policies(self.result)]

    def fine_print(self) -> list[Text]:
        return [_online_basis(self.result)]

    def page(self) -> Page:
        result = self.result
        hindsight = "With hindsight, at most" if _has_gap(result) else "With hindsight"
        figures = {
            "Arrivals matched": f"{result.policies['fluid']:.1%}",
            hindsight: f"{result.matching_per_vertex:.1%}",
        }
        key = (
            "A policy chooses each arrival's partner at once, without knowing who comes later. Its "
            "competitive ratio is its share of what could be matched with hindsight."
        )
        sections = [
            Section("Each policy", [key, _online_policies(result)]),
            Section("Assumptions", [_online_basis(result), _MODEL]),
        ]
        return Page(
            "How many arrivals will be matched", _online_headline(result), figures, sections
        )


def _has_gap(result: Forecast | OnlineForecast) -> bool:
    return result.upper - result.lower > _VISIBLE


def _headline(result: Forecast) -> str:
    pairs, has_gap = result.matching_per_vertex, _has_gap(result)
    covered = f"at most {2 * pairs:.2%}" if has_gap else f"{2 * pairs:.2%}"
    return sentences(
        f"The best matching covers {covered} of the participants:",
        f"{pairs:.4f} pairs for each participant.",
        f"The search stopped short, and it may be as low as {result.lower:.4f}." if has_gap else "",
    )


def _groups(result: Forecast, model: BlockModel) -> list[TableBlock | str]:
    shares = result.groups or ()
    if len(shares) < 2:
        return []
    is_shown = model.fractions > 0
    matched = [dict.fromkeys([f"{group.least:.1%}", f"{group.most:.1%}"]) for group in shares]
    columns = {
        "Group": [printable(group.name) for group in shares],
        "Size": [f"{share:.1%}" for share in model.fractions[is_shown]],
        "Pairs each": [f"{degree:,.2f}" for degree in model.mean_degrees[is_shown]],
        "Matched": [" to ".join(ends) for ends in matched],
    }
    has_range = any(len(ends) > 1 for ends in matched)
    note = (
        "Within a range, the share depends on which best matching is chosen." if has_range else ""
    )
    if _has_gap(result):
        note = "The ranges may be wider than they would be after a full search."
    return [TableBlock(columns, {"Group"}, [(group.least, group.most) for group in shares]), note]


def _method(result: Forecast) -> str:
    basis = f"The forecast rests on {result.basis}."
    if result.karp_sipser is None:
        return basis
    if result.matching_per_vertex - result.karp_sipser < _VISIBLE:
        return f"{basis} Karp-Sipser, the quick heuristic, does as well."
    return f"{basis} Karp-Sipser, the quick heuristic, covers {2 * result.karp_sipser:.2%}."


def _online_headline(result: OnlineForecast) -> str:
    hindsight = f"{result.matching_per_vertex:.2%}"
    if _has_gap(result):
        hindsight = f"between {result.lower:.2%} and {result.upper:.2%}"
    return (
        f"Expect {result.policies['fluid']:.2%} of the arrivals to be matched by the default "
        f"policy, fluid. If all were known in advance, {hindsight} could be."
    )


def _online_policies(result: OnlineForecast) -> TableBlock:
    columns = {
        "Policy": list(result.policies),
        "Arrivals matched": [f"{share:.2%}" for share in result.policies.values()],
        "Competitive ratio": [f"{ratio:.4f}" for ratio in result.competitive_ratios.values()],
    }
    return TableBlock(columns, {"Policy"}, [(r, r) for r in result.competitive_ratios.values()])


def _online_basis(result: OnlineForecast) -> str:
    return sentences(
        "These are limits for a large programme in which as many arrive as wait. The policies'",
        "figures solve differential equations. The best matching in hindsight rests on:",
        result.basis.rstrip(".") + ".",
    )
