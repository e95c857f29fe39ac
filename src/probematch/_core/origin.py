"""What a pool remembers of the files that it was read from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Source:
    """One input file, as it was when it was read."""

    name: str  # as the user wrote it
    path: Path  # absolute, so that it outlasts a change of directory
    sha256: str


@dataclass(frozen=True)
class Origin:
    """Empty for a pool that was built in memory."""

    sources: Mapping[str, Source] = field(default_factory=dict)  # pairs, participants, results
    pairs_header: str = ""  # its file and line, for a message about a column that is missed later
    has_two_sides: bool = False  # by the headers' roles, or because the user said so
    guessed_probability: float | None = None  # given for the pairs that have none
    # The bytes of the worksheet, which the next round extends, and the headers that were mapped.
    worksheet: bytes | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    # The participants' further columns, by header, each with a cell for every participant.
    # Their groups are under "group", whatever the table calls them.
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
