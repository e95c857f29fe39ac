"""The commands that the app runs, and the options that it offers. Each has a `Control`."""

from collections.abc import Mapping
from dataclasses import dataclass

from probematch._commands.compare import CompareRequest
from probematch._commands.learn import LearnRequest
from probematch._commands.match import ExplainRequest, MatchRequest
from probematch._commands.notify import NotifyRequest
from probematch._commands.plan import PlanRequest
from probematch._commands.request import CommandRequest
from probematch._model.options.controls import Control
from probematch._model.options.domains import Domain

REQUESTS: Mapping[str, type[CommandRequest]] = {
    model.verb: model
    for model in (
        PlanRequest,
        CompareRequest,
        MatchRequest,
        ExplainRequest,
        NotifyRequest,
        LearnRequest,
    )
}


@dataclass(frozen=True)
class Offered:
    """An option that the app offers."""

    name: str
    control: Control
    domain: Domain

    @property
    def verbs(self) -> list[str]:
        return self.control.verbs.split()

    @property
    def key(self) -> str:
        """Where the programme file states it first, as in "plan.budget"."""
        return f"{self.verbs[0]}.{self.name}"


OFFERED = {
    option.key: option
    for model in REQUESTS.values()
    for name, spec in model.specs().items()
    if spec.control is not None and (option := Offered(name, spec.control, spec.domain))
}
