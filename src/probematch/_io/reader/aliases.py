"""Names and addresses that stand in for ids, as in a list of leavers beside a form."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from probematch._io.reader.listing import Listing
from probematch._io.reader.rows import Rows
from probematch._io.reader.spelling import loose_keys
from probematch._io.tables.cells import as_id
from probematch._io.tables.table import quoted
from probematch._model.errors import InputError, listing, warn
from probematch._model.participants import NAMING_COLUMNS
from probematch._model.vocabulary import NO_SIDE


@dataclass(frozen=True)
class Aliases:
    """The ids that each name, title or address may stand for, by its loose key."""

    ids: Mapping[str, set[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, tables: Iterable[tuple[Rows, int]]) -> Self:
        """From tables of participants, each with its side or NO_SIDE.

        A word is no alias if it is an id in the same table, or on the other side.
        """
        ids: dict[str, set[str]] = defaultdict(set)
        tables = list(tables)
        for rows, side in tables:
            if columns := [rows[name] for name in NAMING_COLUMNS if name in rows]:
                other_side = None if side == NO_SIDE else 1 - side
                rivals = (x for x, its_side in tables if x is rows or its_side == other_side)
                taken = {"", *(key for x in rivals for key in _keys(x["id"].distinct))}
                for column in columns:
                    for key, id_ in zip(_keys(column), rows["id"], strict=True):
                        if key not in taken:
                            ids[key].add(as_id(id_))
        return cls(ids)

    def meant_by(self, words: Iterable[str], file: str) -> dict[str, str]:
        """The id for each of a file's words that is an alias."""
        words = list(words) if self.ids else []
        keys = zip(words, _keys(words), strict=True)
        found = {word: self.ids[key] for word, key in keys if key in self.ids}
        for word, ids in found.items():
            if len(set(loose_keys(list(ids)))) > 1:
                raise InputError(
                    f"{file}: {listing(sorted(map(quoted, ids)))} are each called {quoted(word)}. "
                    "Write the id of the one who is meant"
                )
        meant = {word: min(ids) for word, ids in found.items()}
        if named := [f"{quoted(word)} as {quoted(id_)}" for word, id_ in meant.items()]:
            warn(f"{file}: names are read as the ids of those so called: {listing(named, most=3)}")
        return meant

    def resolved_in(self, pairs: Listing) -> Listing:
        if not self.ids:
            return pairs
        return pairs.respelt(self.meant_by(sorted(pairs.ids()), pairs.rows.table.name))


def _keys(cells: Iterable[str]) -> list[str]:
    return loose_keys([" ".join(cell.split()) for cell in cells])
