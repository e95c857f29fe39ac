"""The options that several verbs share, beyond those that the model declares."""

import os
from concurrent.futures import Executor
from typing import Annotated

from probematch._model.options.base import Options, Spec
from probematch._model.options.domains import FileName, Positive
from probematch._model.options.run import ScenarioOptions
from probematch._model.probit.calibration import Calibration
from probematch._model.rules import ForecastRuleOptions
from probematch._stochastic.parallel.executors import DaskClient


class DependenceOptions(Options):
    """The options that make tests depend on each other. Results then tell about their people."""

    calibration: Annotated[
        Calibration | str | os.PathLike[str] | None,
        Spec(
            "What learn found. It turns the stated probabilities and features into chances. "
            "Scenarios then carry the error of the fit, and each person's own effect.",
            FileName(),
            "F",
            in_python="It is what `learn` returned, or the path of its file.",
        ),
    ] = None
    correlation: Annotated[
        float | None,
        Spec(
            "How much people differ in how often their tests pass, if there are no past tests to "
            "learn from. It is the share of the variation in a test's outcome that is due to each "
            "of its two people, so 0 makes tests independent. Each pair's chance stays as stated.",
            Positive(below=0.5, or_zero=True),
            "R",
        ),
    ] = None


class ExecutorOptions(Options):
    """The option of simulations that can run outside this process."""

    executor: Annotated[
        Executor | DaskClient | None,
        Spec(
            "Where to simulate in place of the threads: any `concurrent.futures.Executor`, or a "
            "Dask `Client`. It is left open. The result does not depend on it.",
            is_python_only=True,
        ),
    ] = None


class ForecastOptions(ForecastRuleOptions, DependenceOptions, ScenarioOptions):
    """The options of every verb that forecasts a pool's final matching."""
