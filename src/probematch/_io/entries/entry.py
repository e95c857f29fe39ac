"""Entries from the app, and saving them in a table."""

from dataclasses import dataclass

from probematch._io.storage.files import replace_file
from probematch._io.tables.table import Table, quoted
from probematch._io.tables.unpack import is_packed
from probematch._io.writers.editing import Edit, edited
from probematch._model.errors import InputError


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


def save_edit(name: str, table: Table, edit: Edit) -> None:
    """Make an edit in the file that a table was read from, which must be locked since then."""
    if is_packed(name):
        raise InputError(f"{name}: a compressed file is not written. Unpack it")
    replace_file(name, edited(table, edit))
