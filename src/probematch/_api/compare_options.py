"""The options of `compare`."""

from collections.abc import Iterable
from typing import Annotated

from probematch._api.named import ALL
from probematch._api.options import ExecutorOptions, ForecastOptions
from probematch._model.options.base import Spec
from probematch._model.options.controls import Control, choices
from probematch._model.options.domains import OneOf, Several, Switch, Whole
from probematch._model.options.run import EffortOptions
from probematch._planning.choose import (
    PLANNER_NAMES,
    PlanningFunction,
)
from probematch._planning.parameters import PaperParameters

Method = str | PlanningFunction

_MOST_ROUNDS = 100
_ROUNDS = {"1,2": "One and two", "1,2,3": "One, two and three"}


class CompareOptions(EffortOptions, ForecastOptions, ExecutorOptions, PaperParameters):
    """The keywords of `compare`."""

    budget: Annotated[
        int | Iterable[int] | None,
        Spec(
            "Limits on the new tests for each participant.",
            Several(Whole()),
            "K[,K...]",
            control=Control(
                "compare",
                "Budgets to compare",
                "For each person, over all rounds.",
                empty="1,2,3,4",
            ),
        ),
    ] = None
    total: Annotated[
        int | Iterable[int] | None,
        Spec(
            "Limits on the new tests in all. Each is combined with each budget.",
            Several(Whole()),
            "N[,N...]",
        ),
    ] = None
    rounds: Annotated[
        int | Iterable[int],
        Spec(
            "Numbers of rounds, over which the budget and the total are split evenly. Each "
            "scenario is then a whole campaign: plan, learn the results, plan again, and match. "
            "Later rounds are planned with a twentieth of the effort, and the default is 16 to 400 "
            "scenarios. A participant's own budget is for each round.",
            Several(Whole(1, _MOST_ROUNDS)),
            "R[,R...]",
            control=Control(
                "compare",
                "Rounds to compare",
                "Several take longer to work out.",
                kind="choice",
                choices=choices(_ROUNDS),
                empty="One",
            ),
        ),
    ] = 1
    method: Annotated[
        Method | Iterable[Method],
        Spec(
            "The planning methods, where all stands for every one that suits the pool.",
            Several(OneOf([ALL, *PLANNER_NAMES], or_function=True)),
            "M[,M...]",
            in_python="Any may be a planning function, as in `plan`.",
        ),
    ] = ALL
    timing: Annotated[
        bool,
        Spec(
            "Also give the CPU time that each method takes to plan a single round. It differs "
            "from run to run.",
            Switch(),
        ),
    ] = False
