"""The options on how much work a verb does, and with which random numbers."""

from typing import Annotated

from probematch._model import size_limits
from probematch._model.options.base import Options, Spec
from probematch._model.options.controls import Control
from probematch._model.options.domains import Positive, Whole


class SeedOptions(Options):
    """The option of whatever draws random numbers."""

    seed: Annotated[
        int,
        Spec(
            "The same input and seed give the same output. It chooses the scenarios, the random "
            "choices, and the lottery between equally good matchings of a pool.",
            Whole(most=size_limits.MAX_SEED),
            "S",
            control=Control(
                "match", "Lottery number", "It decides between equally good answers.", empty="0"
            ),
        ),
    ] = 0


class ThreadOptions(Options):
    """The option of whatever can work in parallel."""

    threads: Annotated[
        int | None,
        Spec(
            "The most threads to use. The default is all cores. The output does not depend on it.",
            Whole(1),
            "T",
            is_recorded=False,
        ),
    ] = None


class RunOptions(SeedOptions, ThreadOptions):
    """The options that nearly every verb has."""


class EffortOptions(Options):
    """The option of whatever searches."""

    effort: Annotated[
        float,
        Spec(
            "Scales the work of a search, which is counted in steps and never by the clock.",
            Positive(),
            "E",
            control=Control("match", "Effort", "More than 1 searches for longer.", empty="1"),
        ),
    ] = 1


class ScenarioOptions(RunOptions):
    """The options of a Monte Carlo estimate."""

    scenarios: Annotated[
        int | None,
        Spec(
            "How many scenarios to draw. The default is 10,000, and fewer for a large pool.",
            Whole(size_limits.MIN_SCENARIOS, size_limits.MAX_SCENARIOS),
            "N",
        ),
    ] = None
