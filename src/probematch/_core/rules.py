"""What a final matching may use."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from probematch._core import limits
from probematch._core.arguments import choice, whole_number

Untested = Literal["exclude", "allow"]


@dataclass(frozen=True)
class Rules:
    """The two limits only concern exchanges."""

    allows_untested: bool = False
    max_cycle: int = 3
    max_chain: int = 2  # recipients of the pool that one chain may serve

    def updated(self, untested: str | None, max_cycle: int | None, max_chain: int | None) -> Self:
        """None leaves a rule as it is."""
        rules = self
        if untested is not None:
            allows = choice(untested, {"exclude": False, "allow": True}, "value of untested")
            rules = replace(rules, allows_untested=allows)
        if max_cycle is not None:
            longest = whole_number(max_cycle, "max_cycle", most=limits.CYCLE_LENGTH)
            rules = replace(rules, max_cycle=longest)
        if max_chain is not None:
            longest = whole_number(max_chain, "max_chain", most=limits.CHAIN_LENGTH)
            rules = replace(rules, max_chain=longest)
        return rules
