"""The errors and the warning that probematch raises."""

import warnings
from collections.abc import Hashable, Sequence


class ProbematchError(Exception):
    """The base of every error that probematch raises."""


class InputError(ProbematchError, ValueError):
    """A file or an argument is wrong, ambiguous or past a limit."""


class NoPerfectMatching(ProbematchError):
    """No matching covers every vertex.

    Attributes:
        competing: Groups of odd size. Each needs a partner from outside itself.
        scarce: The only partners that they have outside, who are fewer than the groups. Both are
            empty where someone may have several partners.
    """

    competing: Sequence[Sequence[Hashable]] = ()
    scarce: Sequence[Hashable] = ()


class VerificationError(ProbematchError):
    """A matching is not valid, or its certificate does not prove it optimal."""


class WriteError(ProbematchError):
    """A file could not be written. Whatever stood in its place is unchanged."""


class ProbematchWarning(UserWarning):
    """The input was used, but perhaps not as its author meant."""


def warn(message: str) -> None:
    warnings.warn(message, ProbematchWarning, stacklevel=3)


def listing(items: Sequence[object], *, most: int = 6) -> str:
    """Name a few items in prose.

    >>> listing([3, 4, 5])
    '3, 4 and 5'
    >>> listing(range(10), most=2)
    '0, 1 and 8 more'
    """
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Put a count before its noun.

    >>> counted(1, "test"), counted(1200, "match", "matches")
    ('1 test', '1,200 matches')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
