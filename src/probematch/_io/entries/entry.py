"""Entries from the app, and a table that is open to take them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from probematch._io.proposer.finding import find_table
from probematch._io.proposer.headers import Layout
from probematch._io.storage.files import read_file, replace_file
from probematch._io.storage.locking import locked
from probematch._io.tables.inputs import File
from probematch._io.tables.table import NO_LINE, Table, location_in, quoted
from probematch._io.tables.text_column import TextColumn
from probematch._io.tables.unpack import is_packed
from probematch._io.writers.editing import Edit, edited
from probematch._model.errors import InputError
from probematch._model.messages import Location


@dataclass(frozen=True)
class Entry:
    """A cell's new value, with the one that its author saw, which alone it may replace."""

    was: str
    value: str

    def conflict(self, place: str, now: str) -> str:
        """Empty if it may replace what is there now."""
        if now in (self.was, self.value):
            return ""
        change = f"changed to {quoted(now)}" if now else "emptied"
        return (
            f"{place}: meanwhile this was {change} elsewhere, so yours was not saved. "
            "Enter it again if it is still right"
        )

    def require_no_conflict(self, place: str, now: str) -> None:
        if why := self.conflict(place, now):
            raise InputError(why)


def as_table(about: str, cells: Mapping[str, str]) -> Table:
    """A row that is in no file yet, for a reader to check. Its messages begin with `about`."""
    positions = {column: position for position, column in enumerate(cells)}
    columns = [TextColumn.of([cell]) for cell in cells.values()]
    return _Unsaved(about, list(cells), NO_LINE, columns, list, positions)


class _Unsaved(Table):
    def location(self, rows: object, column: str | None = None) -> Location:
        return location_in(self.name)


@dataclass(frozen=True)
class OpenTable:
    """A table as its file holds it now."""

    file: File
    table: Table

    def save(self, edit: Edit) -> None:
        if is_packed(self.file.name):
            raise InputError(f"{self.file.name}: a compressed file is not written. Unpack it")
        replace_file(self.file.name, edited(self.table, edit))


@contextmanager
def opened(
    name: str,
    layout: Layout,
    mapping: Mapping[str, str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    holding: str | None = None,
) -> Iterator[OpenTable]:
    """The file is locked from before it is read."""
    with locked(name):
        file = File(name, read_file(name)[1], sheet, encoding)
        yield OpenTable(file, find_table(file, layout, mapping, holding))
