"""What a pool remembers of the files that it was read from."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from probematch._io.description import Programme
from probematch._io.features import of_attributes, of_pairs, of_people
from probematch._io.tables.table import Table
from probematch._io.words import plain
from probematch._model import shell
from probematch._model.deferred_warnings import DeferredWarnings
from probematch._model.expressions.removal import Removal
from probematch._model.messages import Location, Message, MessageLike, Setting, Variants
from probematch._model.pool import AnyPool, Origin, Pool
from probematch._model.probit.design import Cells
from probematch._model.verdicts import Verdicts

MORE_PARTICIPANTS = "more_participants"

_Input = TypeVar("_Input")


@dataclass(frozen=True)
class Source:
    """One input file, as it was when it was read."""

    name: str  # as the user wrote it
    path: Path  # absolute, so that it outlasts a change of directory
    sha256: str
    stat: os.stat_result = field(compare=False, repr=False)  # for who may read it


@dataclass(frozen=True)
class Columns:
    """Which of a file's headers were used, and as what, and which were not."""

    used: Sequence[tuple[str, str]] = ()  # each with the column that it served as
    unused: Sequence[str] = ()

    @classmethod
    def of(cls, table: Table) -> Self:
        used = [(table.header[i], name) for name, i in table.positions.items() if table.header[i]]
        return cls(used, list(table.unrecognised()))


@dataclass(frozen=True)
class ReadSummary:
    """How one input was read."""

    name: str
    layout: str
    contents: str
    columns: Columns = Columns()
    carried: Sequence[str] | None = None  # of participants: the columns that outputs copy
    notes: Sequence[str] = ()  # further sentences
    reminders: Sequence[str] = ()  # of what the input still lacks, which are no fine print


@dataclass(frozen=True)
class Tables(Origin):
    """The files or the frames that a pool was read from."""

    sources: Mapping[str, Source] = field(default_factory=dict)  # as `by_role` names them
    programme: Programme | None = None  # the complete description that was obeyed
    stated_options: Callable[[str], dict[str, Any]] | None = None  # a programme file's, by verb
    ids: str | None = None  # the option of that name
    pairs_header: Location | None = None  # where a column that is missed could be added
    ends: Mapping[str, str] = field(default_factory=dict)  # its headers for a and b
    # The bytes of the worksheet, which the next round extends, and the headers that were mapped.
    worksheet: bytes | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None  # as the user named it, for the files that are read later
    accounts: Sequence[ReadSummary] = ()
    deferred: DeferredWarnings = field(default_factory=DeferredWarnings)
    further: Table | None = None  # the columns of the pairs that may serve as features
    weight_header: str = ""
    carry: Sequence[str] = ()  # the participants' further columns that outputs were asked to copy
    # What `learn` must be told beside the worksheet, and the headers that it will find there.
    learning: Mapping[str, Any] = field(default_factory=dict)
    worksheet_header: Sequence[str] = ()
    groups: Sequence[int] = ()  # the participants that `[[groups]]` lists, with members or not
    side: NDArray[np.int8] | None = None  # of each participant, if there are two
    removals: Sequence[Removal] = ()  # what each condition of a programme did
    verdicts: Verdicts | None = None  # if some results come from feedback forms

    def place(self, role: str = "pairs") -> str:
        source = self.sources.get(role) or self.sources.get("programme")
        return "" if source is None else f"{source.name}: "

    def options_for(self, verb: str) -> Mapping[str, Any]:
        return {} if self.stated_options is None else self.stated_options(verb)

    def why_no_probabilities(self) -> Message:
        same = Setting("probability", "P")
        if "programme" in self.sources:
            return (
                f"{self.place()}the pairs have no probability. Name that column, compute one "
                "under [candidates.columns], or give each the same with " + same
            )
        if self.pairs_header is None:
            return (
                f"{self.place()}the file has no probabilities. Give each the same with "
                + same
                + ", or use a table with a row for each, and a probability column"
            )
        return (
            self.pairs_header
            + ": there is no probability column. Add one, name yours with "
            + Setting("columns", {"probability": "NAME"})
            + ", or give every pair the same with "
            + same
        )

    def feature(self, pool: Pool, header: str) -> Cells | None:
        if self.further is not None and (cells := of_pairs(pool, self.further, header)):
            return cells
        if cells := of_attributes(pool, header):
            return cells
        header = "weight" if plain(header) == plain(self.weight_header) else header
        name = self.place("participants").removesuffix(": ") or "the participants"
        return super().feature(pool, header) or of_people(pool, name, header)

    def how_to_learn(self, features: Sequence[str]) -> MessageLike:
        if "results" not in self.sources:
            return super().how_to_learn(features)
        # A worksheet lacks the results that verdicts give.
        is_whole = self.verdicts is not None and "programme" in self.sources
        history = self.sources["programme" if is_whole else "results"].name
        options = {} if is_whole else dict(self.learning)
        if features:
            options["features"] = ",".join(features)
        if not is_whole and {*map(plain, features)} - {*map(plain, self.worksheet_header)}:
            options["pairs"] = self.place().removesuffix(": ")
        flags = (Setting(name, value) for name, value in options.items())
        words: list[MessageLike] = [shell.command("learn", history), *flags]
        command = Message(" ").join([*words, Setting("out", "calibration.json")])
        return Variants(command, python=super().how_to_learn(features))


def by_role(pairs: _Input, others: Mapping[str, Any]) -> dict[str, _Input]:
    """Each input under a name of its own. Those that may be repeated are numbered, as "never 2"."""
    inputs = {"pairs": pairs}
    for role, given in others.items():
        listed = list(given) if isinstance(given, list | tuple) else [given] * (given is not None)
        if role in ("participants", "results") and listed:
            inputs[role] = listed.pop(0)
        name = MORE_PARTICIPANTS if role == "participants" else role
        inputs |= {f"{name} {number}": each for number, each in enumerate(listed, 1)}
    return inputs


def all_of(inputs: Mapping[str, _Input], role: str) -> list[_Input]:
    return [each for name, each in inputs.items() if name.startswith(f"{role} ")]


def tables_of(pool: Pool) -> Tables:
    """Empty for a pool that was built in memory."""
    return pool.origin if isinstance(pool.origin, Tables) else Tables()


def without_verdicts(pool: AnyPool) -> AnyPool:
    """The pool as worksheets and notices may show it, with no result that verdicts gave."""
    origin = tables_of(pool)
    if origin.verdicts is None:
        return pool
    status = origin.verdicts.recorded(pool)
    return replace(pool, status=status, origin=replace(origin, verdicts=None))


def with_sources(pool: AnyPool, **sources: Source) -> AnyPool:
    tables = tables_of(pool)
    return replace(pool, origin=replace(tables, sources={**tables.sources, **sources}))


def sources_of(pool: Pool | None) -> Mapping[str, Source]:
    return {} if pool is None else tables_of(pool).sources
