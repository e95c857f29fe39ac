"""A programme in its folder: what its file states, its words, and the files that it names."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

from probematch._app import folder
from probematch._app.controls import REQUESTS
from probematch._app.document import PROGRAMME, Document, editing, parsed, stored_text
from probematch._app.reading import Reading, read
from probematch._io.description import Block, Programme
from probematch._io.programme_file import ProgrammeFile
from probematch._model.errors import InputError
from probematch._model.options.domains import FileName, as_list
from probematch._model.pool import PairPool, Pool
from probematch._model.vocabulary import OF_EXCHANGES, OF_PAIRS, Noun, Vocabulary

REPEATS = "repeats"  # the computed column that makes a programme a rota

_parsed = lru_cache(maxsize=8)(parsed)


@dataclass(frozen=True)
class Workspace:
    """The programme that a text states: the stored one, or a draft. Each request makes its own."""

    text: str

    @classmethod
    def stored(cls) -> Self:
        workspace = cls(stored_text())
        for name in workspace.files:  # so that a programme from elsewhere leads nowhere else
            folder.checked(name)
        return workspace

    @property
    def stated(self) -> ProgrammeFile:
        return _parsed(self.text)

    @property
    def programme(self) -> Programme:
        return self.stated.programme

    def option(self, verb: str, name: str) -> Any:
        return self.stated.options_for(verb).get(name)

    # Words

    @property
    def sides(self) -> list[str]:
        """The names of a pair's two ends."""
        return self.programme.sides or ["a", "b"]

    @property
    def has_two_sides(self) -> bool:
        return self.programme.sides is not None

    @property
    def own_sides(self) -> range:
        """The numbers of the sides that have people of their own: both, or with one side 0."""
        return range(2 if self.has_two_sides else 1)

    def noun(self, side: int | None) -> Noun:
        """What one member of a side is called. With one side, or for None, that is "person"."""
        if side is None or not self.has_two_sides:
            return Noun("person")
        name = self.sides[side].replace("_", " ")
        return Noun(name if len(name) > 1 else f"side {name.upper()} member")

    @cached_property
    def words(self) -> Vocabulary:
        usual, own = OF_EXCHANGES if self.is_exchange else OF_PAIRS, self.programme.words
        return usual.renamed(own.test, own.match, None)

    def phrase(self, template: str, side: int | None = None) -> str:
        """One of the app's own texts in the programme's words, as seen from one side."""
        one, other = self.noun(side), self.noun(None if side is None else 1 - side)
        nouns = {"one": one.one, "ones": one.many, "other": other.one, "others": other.many}
        ends = self.end_titles
        return template.format(**vars(self.words), **nouns, a=ends[0], b=ends[1])

    @property
    def end_titles(self) -> list[str]:
        if not self.has_two_sides:
            return ["one person", "the other"]
        return [f"the {self.noun(side).one}" for side in (0, 1)]

    # What applies

    @property
    def is_exchange(self) -> bool:
        return self.programme.sides == ["donor", "recipient"]

    @property
    def is_rota(self) -> bool:
        return REPEATS in self.programme.candidates.columns

    @property
    def is_stable(self) -> bool:
        """Whether it seeks a stable matching, which cannot keep earlier matches."""
        pool = self.reading.pool
        return isinstance(pool, PairPool) and "stable" in pool.goals

    @property
    def has_tests(self) -> bool:
        """Whether pairs are tried before they are matched."""
        programme = self.programme
        named = set(programme.candidates.columns).union(*(x.columns for x in programme.pairs))
        has_chances = "probability" in named
        return bool(programme.words.test or programme.results or has_chances)

    # Files

    @property
    def blocks(self) -> list[Block]:
        programme = self.programme
        return [*programme.people, *programme.groups, *programme.pairs, *programme.results]

    @cached_property
    def inputs(self) -> list[str]:
        """The files that its blocks read."""
        return list(dict.fromkeys(name for block in self.blocks for name in block.files))

    @cached_property
    def files(self) -> list[str]:
        """Every file that it names, in a block or in an option of a command that the app runs."""
        named = (name for verb in REQUESTS for name in self.files_in_options(verb))
        return list(dict.fromkeys([*self.inputs, *named]))

    def files_in_options(self, verb: str) -> list[str]:
        specs, options = REQUESTS[verb].specs(), self.stated.options_for(verb)
        names = (name for name, spec in specs.items() if isinstance(spec.domain, FileName))
        paths = (options[name] for name in names if name in options)
        return [name for each in paths for name in as_list(each)]

    @property
    def worksheet(self) -> str | None:
        """The table of tests that a plan extends, and in which results are entered."""
        sheets = [block for block in self.programme.results if not block.holds_verdicts]
        return sheets[-1].files[-1] if sheets else None

    def output(self, name: str) -> str:
        """The name to write to. A file that the programme reads is never written over."""
        taken = {each.lower() for each in self.inputs}
        return folder.checked(next(x for x in folder.numbered(name) if x not in taken))

    def new_name(self, name: str) -> str:
        """A name like this one that no file has."""
        free = (x for x in folder.numbered(name) if x not in self.files and not os.path.lexists(x))
        return folder.checked(next(free))

    @property
    def stamp(self) -> str:
        return folder.stamp([PROGRAMME, *self.files])

    # Reading

    @cached_property
    def reading(self) -> Reading:
        stamp = folder.stamp([*self.inputs, *self.files_in_options("match")])
        return read(self.stated, stamp, self.words)

    @property
    def pool(self) -> Pool:
        """The pool, for work that cannot go on without it."""
        if self.reading.pool is None:
            raise InputError(self.reading.notes.error.removesuffix("."))
        return self.reading.pool


@contextmanager
def changing() -> Iterator[Document]:
    """The programme file, to edit. A change after which it could no longer be read is refused."""
    with editing() as document:
        before = Workspace.stored()
        yield document
        require_readable(before, Workspace(document.text))


def require_readable(before: Workspace, after: Workspace) -> None:
    if before.reading.pool is not None and after.reading.pool is None:
        raise InputError(after.reading.notes.cause.removesuffix("."))
