"""An alternative partner in an explanation, and the state of the pair with that partner."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from probematch._model.arrays import Ints, Mask
from probematch._model.changes import Changes
from probematch._model.exchange import Exchange
from probematch._model.messages import PYTHON, Message, MessageLike, render
from probematch._model.pool import Pool, Status

State = Literal["chosen", "possible", "never", "failed", "untested", "withdrawn", "unranked"]


@dataclass(frozen=True, kw_only=True)
class Option:
    """One of someone's listed partners, and the best answer that holds that pair.

    Of several such answers it is the one with the fewest changes. The figures are None if there is
    none, or if the state is neither "chosen" nor "possible". A stable matching has none.

    Attributes:
        partner: The partner's id. In an exchange, a donor's.
        state: "chosen", "possible", "never", "failed", "untested" or "withdrawn"; or for a stable
            matching "unranked".
        reason: Why it was or was not chosen, for a coordinator. It may name others.
        proved: Whether that answer is known to be the best, or that there is none. In an exchange
            or under limits, the effort may run out first.
        size: That answer's number of pairs, or of transplants.
        weight: Its total weight.
        displaced: The ids of those who would have fewer partners than now.
        changes: How it differs from the present answer.
        rank_sum: Its sum of ranks, if there are ranks.
        profile: Its number of pairs at each rank, likewise.
    """

    partner: Hashable
    state: State
    reason: str = ""
    proved: bool = True
    size: int | None = None
    weight: int | float | None = None
    displaced: list[Hashable] | None = None
    changes: Changes | None = None
    rank_sum: int | None = None
    profile: list[int] | None = None
    _message: Message | None = field(default=None, repr=False, compare=False)


def with_reason(option: Option, reason: MessageLike) -> Option:
    """A copy whose reason may name a setting, which each front end then words anew."""
    return replace(option, reason=render(reason, PYTHON), _message=Message(reason))


def reason_of(option: Option) -> Message:
    """An option's `reason`, before any front end has worded it."""
    return option._message or Message(option.reason)  # noqa: SLF001


def states(pool: Pool, pairs: Ints, *, chosen: Ints, usable: Mask, present: Mask) -> list[State]:
    """The state of each of these pairs. One with no chance at all counts as failed."""
    is_hopeless = (pool.status == Status.FAILED) | (pool.allows_untested and pool.probability == 0)
    when: dict[State, Mask] = {
        "chosen": np.bincount(chosen, minlength=len(pool.a)) > 0,
        "never": pool.never,
        "failed": is_hopeless,
        "withdrawn": ~present,
        "possible": usable,
    }
    return [next((state for state in when if when[state][pair]), "untested") for pair in pairs]


def why_not_usable(pool: Pool, pair: int, state: State) -> str:
    """The reason, as a sentence, for a state that is neither chosen nor possible."""
    noun = pool.vocabulary.test
    if state == "withdrawn":
        ends = [end for end in (pool.a[pair], pool.b[pair]) if not pool.people.presence[end]]
        if ends:
            return f"{pool.people.label(ends[0])} withdrew."
        if isinstance(pool, Exchange):
            return "The donor's own recipient withdrew."
        return "Its group withdrew."
    if state == "untested":
        is_pending = pool.status[pair] == Status.PENDING
        return f"Its {noun} is still pending." if is_pending else f"It has had no {noun}."
    if state == "failed":
        has_failed = pool.status[pair] == Status.FAILED
        return f"It failed its {noun}." if has_failed else "It has no chance of passing."
    return "A rule forbids this pair."
