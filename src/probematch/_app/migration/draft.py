"""A programme file that is not written yet, but can be read as it would be."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import tomlkit

from probematch._io.describing import job_of
from probematch._io.description import Programme
from probematch._io.options import ReaderOptions
from probematch._io.origin import Source
from probematch._io.programme_text import as_item, block_table
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.job import Job
from probematch._io.reader.read import read_programme
from probematch._io.tables.inputs import File
from probematch._model.errors import InputError
from probematch._model.pool import Pool

PROGRAMME = "probematch.toml"

_READING_VERBS = ("plan", "compare", "match", "notify")
_CARRYING_VERBS = ("plan", "match")  # the columns were chosen for worksheets and matches alone


@dataclass(frozen=True)
class Draft:
    """A programme, with what must go with it.

    Attributes:
        reading: The options on how to read that its blocks do not state. Each verb repeats them.
        tables: The contents of the new files that it names.
        notes: Sentences for comments at the top.
    """

    programme: Programme
    reading: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, bytes] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def changed(self, **keys: Any) -> Self:
        """The draft with these keys of the programme replaced."""
        return replace(self, programme=self.programme.model_copy(update=keys))

    @cached_property
    def job(self) -> Job:
        """The job, in which the proposer has completed each block that states no columns."""
        options = ReaderOptions(**self.reading)
        new = {name: File(name, data) for name, data in self.tables.items()}
        return job_of(self.programme, PROGRAMME, {}, Inputs(options.encoding, new), options)

    @cached_property
    def outcome(self) -> Pool | InputError:
        """The pool, or the refusal of it."""
        unwritten = Source(PROGRAMME, Path(PROGRAMME).absolute(), "", Path().stat())
        try:
            return read_programme(self.job, {"programme": unwritten})
        except InputError as refusal:
            return refusal

    @property
    def pool(self) -> Pool:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome

    def as_toml(self, verbs: Mapping[str, Mapping[str, Any]]) -> str:
        programme, document = self.programme, tomlkit.document()
        for line in (line for note in self.notes for line in textwrap.wrap(note, 98)):
            document.add(tomlkit.comment(line))
        document.update(
            programme.model_dump(include={"version", "sides", "ids"}, exclude_none=True)
        )
        for kind in "people", "pairs", "results":
            if blocks := getattr(programme, kind):
                document[kind] = tables = tomlkit.aot()
                tables.extend(map(block_table, blocks))
        parts = {"candidates", "words"}
        document.update(programme.model_dump(include=parts, by_alias=True, exclude_defaults=True))
        for verb in _READING_VERBS:
            options = {**verbs.get(verb, {}), **self.reading}
            if verb not in _CARRYING_VERBS:
                options.pop("carry", None)
            if options:
                document[verb] = table = tomlkit.table()
                table.update({name: as_item(value) for name, value in options.items()})
        return re.sub(r"\n+(?=\[(?!\w+\.))", "\n\n", tomlkit.dumps(document))
