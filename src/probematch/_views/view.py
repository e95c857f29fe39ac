"""The base class of views, each of which presents one kind of result in every output format."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import numpy as np

from probematch._io.origin import ReadSummary, Source, sources_of, tables_of
from probematch._model.errors import RulesConflict
from probematch._model.messages import PYTHON, Message, Wording
from probematch._model.pool import Pool
from probematch._model.result import Call
from probematch._views.blocks import Columns, Page, Text
from probematch._views.read_summary import in_words

_Result = TypeVar("_Result")

_ONLY_IF_SET = {"bound", "by_group", "gain", "minimums_met", "unfilled_places", "cpu_seconds"}


@dataclass(frozen=True)
class Invocation:
    """A record of the command, the options and the input files, so that a run can be repeated."""

    command: str
    options: Mapping[str, Any]
    sources: Mapping[str, Source]
    wording: Wording = PYTHON  # of the front end that asked

    @property
    def version(self) -> str:
        from importlib.metadata import version

        return version("probematch")


@dataclass(frozen=True)
class View(ABC, Generic[_Result]):
    """One result as JSON, a table, a summary and a page. It only shows: it never solves."""

    result: _Result
    call: Call
    saved_in: str | None = None  # the file that the front end has written the result to

    @cached_property
    def pool(self) -> Pool:
        assert self.call.pool is not None
        return self.call.pool

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """The keys and values of the result's JSON."""

    @abstractmethod
    def table(self, rows: slice) -> Columns:
        """Some rows of the result's table, for a data frame or a file."""

    def caption(self) -> str:
        """One line that stands above the table in a notebook."""
        return repr(self.result).removeprefix("<").removesuffix(">")

    def sources(self) -> Mapping[str, Source]:
        return sources_of(self.call.pool)

    def read_summaries(self) -> Sequence[ReadSummary]:
        return () if self.call.pool is None else tables_of(self.call.pool).accounts

    def what_was_read(self) -> list[str]:
        """A paragraph on how each input was read."""
        return list(map(in_words, self.read_summaries()))

    @abstractmethod
    def summary(self) -> list[Text]:
        """The answer for a terminal, in the user's own words. Empty paragraphs are left out."""

    def fine_print(self) -> Sequence[Text]:
        """What the answer rests on: methods, proofs and assumptions. It ends a summary."""
        return []

    @abstractmethod
    def page(self) -> Page:
        """The page for a report or the app."""

    def json(self, invocation: Invocation) -> str:
        inputs: dict[str, Any] = {}
        for name, source in invocation.sources.items():
            role, _, number = name.partition(" ")
            entry = {"path": source.name, "sha256": source.sha256}
            inputs[role] = [*inputs.get(role, []), entry] if number else entry
        run = {
            "version": invocation.version,
            "command": invocation.command,
            "options": invocation.options,
            "seed": invocation.options.get("seed"),
            "inputs": inputs,
        }
        plain = partial(_plain, wording=invocation.wording)
        return json.dumps({**self.fields(), "run": run}, indent=2, default=plain, allow_nan=False)


def conflict_json(conflict: RulesConflict, wording: Wording) -> str:
    """All that is known of rules that cannot be met, of which their message has only a few."""
    keys = "message", "competing", "scarce", "limits", "to_lower", "to_raise"
    known = {key: getattr(conflict, key) for key in keys}
    return json.dumps({"conflict": known}, indent=2, default=partial(_plain, wording=wording))


def _plain(record: Any, wording: Wording) -> Any:
    if isinstance(record, Message):
        return record.render(wording)
    if isinstance(record, np.generic):
        return record.item()
    keys = {field.name: getattr(record, field.name) for field in fields(record)}
    return {name: value for name, value in keys.items() if value or name not in _ONLY_IF_SET}
