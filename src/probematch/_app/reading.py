"""A programme's pool as the pages need it between commands, or as much of it as can be read."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from probematch._app.participants import Participants
from probematch._app.wording import Notes, noting
from probematch._io.description import Candidates
from probematch._io.programme_file import ProgrammeFile
from probematch._io.read_pool import read_pool_files
from probematch._model.errors import InputError, collecting_warnings
from probematch._model.options.reading import FileOptions
from probematch._model.pool import Pool
from probematch._model.vocabulary import Vocabulary


@dataclass(frozen=True)
class Reading:
    """The outcome of reading a programme. A pool may have no pairs yet, or lack a side."""

    stated: ProgrammeFile
    pool: Pool | None  # None if the notes have an error
    notes: Notes

    @cached_property
    def tables(self) -> Pool | None:
        """The pool, or failing that what the tables give without the rules and the results."""
        if self.pool is not None:
            return self.pool
        programme = self.stated.programme
        candidates = programme.candidates.model_copy(update={"require": [], "columns": {}})
        ids = programme.ids or "exact"  # a slip in one table must not hide the others
        return self._with(
            {"candidates": candidates, "limit": [], "results": [], "slots": None, "ids": ids}
        )

    @cached_property
    def listed(self) -> Pool | None:
        """Just the pairs that the tables list, whatever the rules, pins and results say."""
        programme = self.stated.programme
        lists = [block for block in programme.pairs if "rule" not in block.columns]
        bare = {"pairs": lists, "candidates": Candidates(), "limit": [], "results": []}
        return self._with(bare)

    def _with(self, keys: dict[str, Any]) -> Pool | None:
        """The pool of the programme with these keys changed, if that can be read."""
        programme = self.stated.programme.model_copy(update=keys)
        if self.pool is not None and programme == self.stated.programme:
            return self.pool
        with suppress(InputError), collecting_warnings([]):
            return _pool(replace(self.stated, programme=programme))
        return None

    @cached_property
    def people(self) -> Participants:
        return Participants(self.tables)

    @property
    def missing_sides(self) -> list[int]:
        """The sides that nobody is on yet. Rules about them cannot be checked until then."""
        sides = range(1 if self.stated.programme.sides is None else 2)
        return [] if self.tables is None else [x for x in sides if not self.people.of_side(x)]


@dataclass(frozen=True)
class _Request:
    """What to read, under a key that changes whenever the pool might."""

    key: Hashable
    stated: ProgrammeFile = field(compare=False)
    words: Vocabulary = field(compare=False)


def read(stated: ProgrammeFile, stamp: str, words: Vocabulary) -> Reading:
    """`stamp` is that of the programme's tables, which are read again only when it changes."""
    key = repr(stated.programme), repr(stated.options_for("match")), stamp
    return _read(_Request(key, stated, words))


@lru_cache(maxsize=3)  # the stored programme, and a draft or two
def _read(request: _Request) -> Reading:
    pool = None
    with noting(request.words) as notes:
        pool = _pool(request.stated)
    return Reading(request.stated, pool, notes)


def _pool(stated: ProgrammeFile) -> Pool:
    own = {x: y for x, y in stated.options_for("match").items() if x in FileOptions.model_fields}
    return read_pool_files(stated, FileOptions(**own), may_be_calibrated=True, may_be_empty=True)
