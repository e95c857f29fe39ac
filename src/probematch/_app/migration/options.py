"""The stored options, parsed, and sorted into those that read tables and those of each verb."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from probematch._commands.compare import CompareRequest
from probematch._commands.match import MatchRequest
from probematch._commands.pairs import PairsRequest
from probematch._commands.plan import PlanRequest
from probematch._commands.request import CommandRequest

_REQUESTS: dict[str, type[CommandRequest]] = {
    "pairs": PairsRequest,
    "pool": MatchRequest,
    "aim": PlanRequest,
    "plan": PlanRequest,
    "compare": CompareRequest,
    "match": MatchRequest,
}
_RULES = ("max_cycle", "max_chain")
_USUAL_AIM = "transplants,score"


@dataclass(frozen=True)
class StoredOptions:
    """The options by their groups. `notes` name those that were refused, and so are left out."""

    groups: Mapping[str, Mapping[str, Any]]
    notes: list[str]

    @classmethod
    def parse(cls, stored: Mapping[str, list[str]]) -> Self:
        groups: dict[str, dict[str, Any]] = {group: {} for group in _REQUESTS}
        notes = []
        for key, texts in stored.items():
            if not texts:
                continue
            group, name, *column = key.split(".")
            if column:
                groups[group].setdefault(name, {})[column[0]] = texts[-1].strip()
                continue
            domain = _REQUESTS[group].specs()[name].domain
            try:
                groups[group][name] = domain.check(domain.parse(texts))
            except (ValueError, OverflowError):
                typed = ",".join(texts)
                notes.append(f"{key} is left out. It must be {domain.notation}, not {typed!r}.")
        return cls(groups, notes)

    @property
    def pairing(self) -> Mapping[str, Any]:
        """How the sign-ups were paired: the keywords of `pairs`."""
        return self.groups["pairs"]

    @property
    def reading(self) -> dict[str, Any]:
        """How the tables were read: the keywords of `read_pool`."""
        return {name: x for name, x in self.groups["pool"].items() if name not in _RULES}

    @property
    def minimises(self) -> bool:
        return "min_weight" in self.groups["match"].get("objective", "")

    def verbs(self, *, is_exchange: bool) -> dict[str, dict[str, Any]]:
        """Each verb's table of a programme file.

        There a forecast follows the rules under `[match]`, which it did not in version 1. So where
        the two differ, the forecast's own are stated.
        """
        rules = {name: x for name, x in self.groups["pool"].items() if name in _RULES}
        forecast, match = dict(self.groups["aim"]), {**self.groups["aim"], **self.groups["match"]}
        if forecast.get("objective") == "score" and "objective" not in self.groups["match"]:
            # That aim was offered for the plan alone.
            forecast["objective"], match["objective"] = "score,transplants", _USUAL_AIM
        if is_exchange and "objective" in match:
            forecast.setdefault("objective", _USUAL_AIM)
        if match.get("untested") == "allow":
            forecast["untested"] = "exclude"
        own = {name: x for name, x in forecast.items() if match.get(name) != x}
        return {
            "plan": {**self.groups["plan"], **own},
            "compare": {**self.groups["compare"], **own},
            "match": rules | match,
        }
