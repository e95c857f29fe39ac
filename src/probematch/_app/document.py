"""Editing `probematch.toml` in place, so that the user's comments and expressions stay."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT

from probematch._app.folder import checked
from probematch._io.description import Block, Programme
from probematch._io.origin import Source
from probematch._io.programme_file import ProgrammeFile, parse_programme_file
from probematch._io.programme_text import as_item, block_table, stated_keys
from probematch._io.storage.files import read_file, replace_file
from probematch._io.storage.locking import locked
from probematch._io.tables.text import decoded
from probematch._model.errors import InputError

PROGRAMME = "probematch.toml"

_BEFORE_A_TABLE = re.compile(r"^[^#\r\n].*\n(?=\[\[?\w+\]\]?$)", re.MULTILINE)


def stored_text() -> str:
    return decoded(PROGRAMME, read_file(checked(PROGRAMME))[1], None)


def parsed(text: str) -> ProgrammeFile:
    """What a text would state if it stood in the programme file."""
    source = Source(PROGRAMME, Path(PROGRAMME).absolute(), "", Path().stat())
    return parse_programme_file(source, text.encode())


@contextmanager
def editing() -> Iterator["Document"]:
    """The programme file, locked. It is saved at the end, unless the block raises."""
    with locked(checked(PROGRAMME)):
        document = Document(earlier := stored_text())
        yield document
        if document.text != earlier:
            parsed(document.text)
            replace_file(PROGRAMME, document.text.encode())


class Document:
    """A programme file's text, with the operations that the app needs on it."""

    def __init__(self, text: str) -> None:
        parsed(text)  # which names any fault better than tomlkit does
        self._toml = tomlkit.parse(text)

    @property
    def text(self) -> str:
        text = self._toml.as_string()
        # tomlkit cannot write every edit of every layout, such as some of dotted keys.
        try:
            if tomllib.loads(text) == self._toml.unwrap():
                return text
        except tomllib.TOMLDecodeError:
            pass
        raise InputError(
            f"{PROGRAMME} is laid out in a way that this change would spoil. Make the change in "
            "its text, under Programme file"
        )

    @property
    def programme(self) -> Programme:
        return parsed(self.text).programme

    def get(self, *path: str | int) -> Any:
        """The plain value at a path of keys, or None."""
        value: Any = self._toml.unwrap()
        for key in path:
            value = value[key] if isinstance(key, int) else value.get(key)
            if value is None:
                return None
        return value

    def set(self, *path: str | int, to: object) -> None:
        """Set a key, and make the tables that lead to it. None deletes the key."""
        if to is None and self.get(*path) is None:
            return
        *parents, key = path
        table = self._table(*parents)
        if to is None:
            del table[key]
        else:
            table[key] = as_item(to)

    def append(self, *path: str, item: str) -> None:
        """Add an item to an array. A new array has a line for each item."""
        if self.get(*path) is None:
            self.set(*path, to=[])
            self._table(*path).multiline(True)
        self._table(*path).append(item)

    def add_table(self, kind: str, keys: Mapping[str, object] | Block, at: int | None) -> None:
        """Add one `[[kind]]`, at this place among the others or else after them."""
        table = block_table(keys) if isinstance(keys, Block) else tomlkit.table()
        if not isinstance(keys, Block):
            table.update({key: as_item(value) for key, value in keys.items()})
        if "columns" in table:
            table["columns"].trivia.indent = ""
        tables = self._toml.setdefault(kind, tomlkit.aot())
        item = table if isinstance(tables, AoT) else as_item(table.unwrap())
        tables.insert(len(tables) if at is None else at, item)
        spaced = tomlkit.parse(_BEFORE_A_TABLE.sub(r"\g<0>\n", self.text))
        if spaced.unwrap() == self._toml.unwrap():
            self._toml = spaced

    def remove_table(self, kind: str, at: int) -> None:
        """Remove one `[[kind]]`. Comments below its last key are about what follows, and stay."""
        before = self.text.splitlines(keepends=True)
        del self._toml[kind][at]
        if not self._toml[kind]:
            del self._toml[kind]
        after = self._toml.as_string().splitlines(keepends=True)
        same = sum(takewhile(bool, map(str.__eq__, reversed(before), reversed(after))))
        removed = reversed(before[: len(before) - same])
        comments = list(takewhile(lambda line: line.strip()[:1] in ("", "#"), removed))
        if "".join(comments).strip() and same <= len(after):
            after[len(after) - same : len(after) - same] = reversed(comments)
        self._toml = tomlkit.parse("".join(after))

    def add_block(self, block: Block, at: int | None = None) -> None:
        self.add_table(kind_of(block), block, at)

    def remove_block(self, block: Block) -> None:
        self.remove_table(*self.place_of(block))

    def change_block(self, block: Block, to: Block, since: Block | None = None) -> None:
        """Write the keys and columns in which `to` differs from `since`, or else from the block."""
        place, old, new = self.place_of(block), stated_keys(since or block), stated_keys(to)
        columns = old.pop("columns", {}), new.pop("columns", {})
        for path, (was, now) in (place, (old, new)), ((*place, "columns"), columns):
            for key in was | now:
                if was.get(key) != now.get(key):
                    self.set(*path, key, to=now.get(key))

    def place_of(self, block: Block) -> tuple[str, int]:
        """The kind of a block of this programme, and its place among those of that kind."""
        blocks = getattr(self.programme, kind := kind_of(block))
        block = block.model_copy(update={"file": block.files or None})
        if block not in blocks:
            raise InputError(f"meanwhile this table was changed in {PROGRAMME}. Open it again")
        return kind, blocks.index(block)

    def _table(self, *path: str | int) -> Any:
        table: Any = self._toml
        for key in path:
            if isinstance(key, str) and key not in table:
                is_inline = isinstance(table, tomlkit.items.InlineTable)
                table[key] = tomlkit.inline_table() if is_inline else tomlkit.table()
            table = table[key]
        return table


def kind_of(block: Block) -> str:
    return type(block).__name__.lower()
