"""A limit as a user states it, in Python or in a programme file."""

from numbers import Integral
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from probematch._model.errors import listing


def _as_tuple(value: Any) -> Any:
    if isinstance(value, str):
        return (value,)
    return tuple(value) if isinstance(value, list) else value


def _as_bound(value: Any) -> int | str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise ValueError("write a whole number from 0, or an expression in quotes")
    return int(value)


_Bound = Annotated[int | str | None, BeforeValidator(_as_bound)]


class Limit(BaseModel):
    """A bound on how many of the chosen pairs meet a condition, in each group of pairs.

    Expressions read `side.column` and the pair's own columns. With one side, a pair counts in the
    group of each of its ends, and once if those are the same.

    >>> print(Limit(per=["paper.id", "reviewer.institution"], maximum=1).title)
    at most 1 per paper.id and reviewer.institution
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", strict=True, use_attribute_docstrings=True, defer_build=True
    )

    name: str = ""
    """What messages and `explain` call the limit. By default they spell out its keys."""
    per: Annotated[str | list[str] | tuple[str, ...], BeforeValidator(_as_tuple)] = ()
    """One or more expressions. Pairs that agree on all of them form a group, and each group is
    counted separately. Without any, all pairs are one group."""
    where: str | None = None
    """The condition that a pair must meet to be counted. By default every pair counts."""
    minimum: _Bound = None
    """The fewest pairs in each group: a whole number, or an expression that is constant within each
    group. A fraction is rounded up, and an unknown value sets no bound."""
    maximum: _Bound = None
    """The most pairs in each group, in the same form as `minimum`. A fraction is rounded down."""
    or_none: bool = False
    """Whether a group may have no pairs instead of reaching its minimum, as when a class either
    runs with enough pupils or closes."""

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        least, most = self.minimum, self.maximum
        if least is None and most is None:
            raise ValueError("a limit needs a minimum, a maximum or both")
        if self.or_none and least is None:
            raise ValueError("or_none needs a minimum, which a group either reaches or stays at 0")
        if isinstance(least, int) and isinstance(most, int) and least > most:
            raise ValueError(f"the minimum of {least:,} is above the maximum of {most:,}")
        return self

    @property
    def title(self) -> str:
        """Its name, or else what it says in words."""
        if self.name:
            return self.name
        bounds = {"at least": self.minimum, "at most": self.maximum}
        words = [listing([f"{word} {x}" for word, x in bounds.items() if x is not None])]
        if self.or_none:
            words.append("or none")
        if self.per:
            words.append(f"per {listing(self.per)}")
        if self.where:
            words.append(f"where {self.where}")
        return " ".join(words)
