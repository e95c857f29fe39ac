"""The rules on what a final matching may use, and the options that set them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from probematch._model import size_limits
from probematch._model.options.base import Options, Spec, specs_of
from probematch._model.options.controls import Choice, Control, choices
from probematch._model.options.domains import Goals, OneOf, Whole

Untested = Literal["exclude", "allow"]
# Scores a cycle or a chain, from its (donor, recipient) steps and whether it is a chain.
OwnObjective = Callable[[list[tuple[Hashable, Hashable]], bool], float]
Goal = str | OwnObjective

TOTALS = ("transplants", "score", "uk_score")  # the goals that count every gift
_USUAL_FOR_EXCHANGES = ("transplants", "score")
_UK = ("effective_two_way", "transplants", "three_ways", "back_arcs", "uk_score")


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The rules that a pool carries. A verb follows them, unless its keywords name others.

    Attributes:
        untested: Whether the final matching may use pairs that have no result.
        max_cycle: The most recipients in a cycle of an exchange.
        max_chain: The most recipients of the pool that one chain may serve.
        objective: What the final matching seeks, in order of priority. None is the pool's default.
    """

    untested: Untested = "exclude"
    max_cycle: int = 3
    max_chain: int = 2
    objective: tuple[Goal, ...] | None = None

    def __post_init__(self) -> None:
        options = RuleOptions if self.objective is None else ForecastRuleOptions
        for name, spec in specs_of(options).items():
            object.__setattr__(self, name, spec.domain.checked(name, getattr(self, name)))
        if self.objective is not None:
            object.__setattr__(self, "objective", goals_of(self.objective))

    @property
    def goals(self) -> list[Goal]:
        """The distinct levels of an exchange's objective, with `uk` spelt out."""
        listed = self.objective or _USUAL_FOR_EXCHANGES
        goals = (goal for each in listed for goal in (_UK if each == "uk" else [each]))
        return list(dict.fromkeys(goals))

    @property
    def measure(self) -> str:
        """What an exchange's forecast counts: "score" if one comes first, or else "transplants"."""
        totals = (goal for goal in self.goals if goal in TOTALS)
        return "transplants" if next(totals, "transplants") == "transplants" else "score"

    @property
    def has_function(self) -> bool:
        """Whether the objective holds a function of the user's, which reads ids."""
        return any(map(callable, self.goals))


def goals_of(objective: Goal | Iterable[Goal]) -> tuple[Goal, ...]:
    """The levels of an objective, from a list or from text with commas."""
    if callable(objective):
        return (objective,)
    listed = objective.split(",") if isinstance(objective, str) else objective
    return tuple(each.strip() if isinstance(each, str) else each for each in listed)


def _length_limit(help: str, metavar: str, label: str, most: int, usual: int) -> Spec:
    lengths = choices({str(n): str(n) for n in range(most + 1)})
    control = Control(
        "match",
        label,
        kind="choice",
        choices=lengths,
        empty=f"The usual: {usual}",
        needs="exchange",
    )
    return Spec(help, Whole(most=most), metavar, usual=usual, control=control)


class RuleOptions(Options):
    """The options that replace a pool's `Rules`. None leaves one as it is."""

    untested: Annotated[
        Untested | None,
        Spec(
            "Whether the final matching may use pairs that were not tested. If so, one counts for "
            "its weight times its probability. A cycle then counts only if all its arcs pass, and "
            "a chain up to its first failure.",
            OneOf(["exclude", "allow"]),
            usual=Rules.untested,
            control=Control(
                "match",
                "Pairs that have had no {test}",
                kind="choice",
                choices=[Choice("allow", "May be matched, by their chances")],
                empty="Are left out once any is planned",
            ),
        ),
    ] = None
    max_cycle: Annotated[
        int | None,
        _length_limit(
            "In an exchange: the most recipients in a cycle.",
            "K",
            "Most recipients in a cycle",
            size_limits.CYCLE_LENGTH,
            Rules.max_cycle,
        ),
    ] = None
    max_chain: Annotated[
        int | None,
        _length_limit(
            "In an exchange: the most recipients of the pool that a chain serves.",
            "L",
            "Most recipients in a chain",
            size_limits.CHAIN_LENGTH,
            Rules.max_chain,
        ),
    ] = None

    def rules(self) -> dict[str, Any]:
        """The fields of `Rules` that are given."""
        return self.given(RuleOptions)


EXCHANGE_OBJECTIVES = (
    "uk, or a list in order of priority from transplants, score, group:NAME, effective_two_way, "
    "three_ways, back_arcs, uk_score, cycles, max:COLUMN and min:COLUMN; the usual one is "
    "transplants,score."
)
EXCHANGE_AIMS = {
    "score,transplants": "The greatest score, then the most transplants",
    "transplants,cycles,score": "The most transplants, in short cycles and chains",
    "uk": "The criteria of the UK's scheme",
}


class ForecastRuleOptions(RuleOptions):
    """The same for a forecast, to which the objective of the final matching is one more rule."""

    objective: Annotated[
        Goal | Sequence[Goal] | None,
        Spec(
            f"In an exchange, what each scenario is matched for: {EXCHANGE_OBJECTIVES} The "
            "forecast counts the score if score or uk_score comes before transplants, and "
            "otherwise the transplants. For pairs it is the objective of the later match, and a "
            "forecast counts the weight whatever it is.",
            Goals(),
            "O",
            in_python="It may hold a function, as in `match`. No `executor` is then used.",
            control=Control(
                "plan compare",
                "Plan for",
                kind="choice",
                choices=choices(EXCHANGE_AIMS),
                empty="The same aim as the match",
                needs="exchange",
            ),
        ),
    ] = None

    def rules(self) -> dict[str, Any]:
        return self.given(ForecastRuleOptions)
