"""Whom a programme knows, so that the names in a further table can be checked and matched up."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, lru_cache
from typing import Self

from probematch._app import folder
from probematch._app.tables.meanings import Whom
from probematch._app.workspace import Workspace
from probematch._io.description import Block, Groups, People
from probematch._io.options import ReaderOptions
from probematch._io.proposer.profile import id_key
from probematch._io.reader.blocks import people_of
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.spelling import near_miss
from probematch._io.words import plain
from probematch._model.errors import InputError, collecting_warnings
from probematch._model.participants import NAMING_COLUMNS

_MOST_OFFERED = 300


@dataclass(frozen=True)
class Names:
    """Some participants' ids, each with what else they are called.

    If `is_complete` they come from tables that list them, so any other name is in doubt.
    """

    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    is_complete: bool = False

    def __or__(self, other: Self) -> "Names":
        return Names({**self.aliases, **other.aliases}, self.is_complete and other.is_complete)

    def __contains__(self, name: str) -> bool:
        return id_key(name) in self.keys

    @cached_property
    def keys(self) -> set[str]:
        return set(map(id_key, self.aliases))

    def meant_by(self, name: str) -> str | None:
        """The only id of someone so called, but for accents, marks and the order of words."""
        ids = self._by_alias.get(_alias_key(name), ())
        return next(iter(ids)) if len(ids) == 1 else None

    def recognises(self, name: str) -> bool:
        return name in self or _alias_key(name) in self._by_alias

    def has_alias(self, name: str) -> bool:
        """Whether it is someone's name or address, just as an expression would compare them."""
        return name.casefold() in self._aliases

    def nearly(self, name: str) -> str | None:
        """The id that a name nearly spells."""
        slip = near_miss([name], self.aliases)
        return None if slip is None else slip[1]

    def labelled(self, name: str) -> dict[str, str]:
        """The ids by their labels, with those most like a name first."""
        labels = {f"{x[0]} ({id_})" if x else id_: id_ for id_, x in self.aliases.items()}
        shown = {
            x.casefold(): label for label, id_ in labels.items() for x in (id_, *self.aliases[id_])
        }
        close = [shown[x] for x in get_close_matches(name.casefold(), shown, n=5, cutoff=0.5)]
        rest = sorted(labels, key=str.casefold) if len(labels) <= _MOST_OFFERED else []
        return {label: labels[label] for label in (*close, *rest)}

    @cached_property
    def _aliases(self) -> set[str]:
        return {alias.casefold() for aliases in self.aliases.values() for alias in aliases}

    @cached_property
    def _by_alias(self) -> dict[str, set[str]]:
        by_alias = defaultdict(set)
        for id_, aliases in self.aliases.items():
            for alias in id_, *aliases, *(f"{id_} {name}" for name in aliases[:1]):
                by_alias[_alias_key(alias)].add(id_)
        return by_alias


@dataclass(frozen=True)
class Directory:
    """The names on each side, and of the groups. With one side, both ends have the same."""

    sides: tuple[Names, Names]
    groups: Names

    @classmethod
    def of(cls, workspace: Workspace, blocks: Iterable[Block]) -> Self:
        """From these blocks. A side that none of them lists has those whom its pairs name."""
        listed: dict[str | None, dict[str, tuple[str, ...]]] = defaultdict(dict)
        for block in blocks:
            if isinstance(block, Groups | People) and "id" in block.columns:
                own = listed[getattr(block, "side", "")]
                rows = _aliases(block.model_dump_json(), folder.stamp(block.files), _Held(block))
                own |= {id_: (*own.get(id_, ()), *aliases) for id_, aliases in rows.items()}

        def names(side: int) -> Names:
            if own := listed[workspace.sides[side] if workspace.has_two_sides else None]:
                return Names(own, is_complete=True)
            people = workspace.reading.people.of_side(side if workspace.has_two_sides else 0)
            return Names({x.id: (x.label,) if x.label != x.id else () for x in people})

        first = names(0)
        second = names(1) if workspace.has_two_sides else first
        return cls((first, second), Names(listed[""], is_complete=True))

    def named_by(self, whom: Whom, side: int | None) -> Names:
        """Those whom a column may name, in a table of this side."""
        if whom in ("anyone", "groups"):
            return self.groups if whom == "groups" else self.sides[0] | self.sides[1]
        return self.sides[{"own": side or 0, "other": 1 - (side or 0), "a": 0, "b": 1}[whom]]


@dataclass(frozen=True)
class _Held:
    """A block that takes no part in a cache's key."""

    block: Block = field(compare=False)


@lru_cache(maxsize=32)
def _aliases(_stated: str, _stamp: str, held: _Held) -> dict[str, tuple[str, ...]]:
    """The name and the address of each row's id. A table that cannot be read has none."""
    names = [name for name in ("id", *NAMING_COLUMNS) if name in held.block.columns]
    block = held.block.model_copy(update={"columns": {x: held.block.columns[x] for x in names}})
    found: dict[str, tuple[str, tuple[str, ...]]] = {}
    for name in block.files:
        with suppress(InputError), collecting_warnings([]):
            rows = people_of(block, name, Inputs(), ReaderOptions(), is_stated=True)
            for id_, *others in zip(*(rows[column] for column in names), strict=True):
                aliases = tuple(str(x) for x in others if x and x != id_)
                found.setdefault(id_key(id_), (str(id_), aliases))
    return {id_: aliases for id_, aliases in found.values() if id_}


@lru_cache(maxsize=2**14)
def _alias_key(name: str) -> str:
    """A name without what often differs between tables, as "Lee, Ann" does from "Ann Lee"."""
    words = unicodedata.normalize("NFKD", name).replace(",", " ").split()  # `plain` drops accents
    return " ".join(sorted(filter(None, map(plain, words)))) if "@" not in name else id_key(name)
