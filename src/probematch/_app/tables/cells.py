"""The cells of a mapped table, as its files hold them now."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from probematch._app import folder
from probematch._app.tables.mapping import TableMapping, Use
from probematch._app.tables.to_blocks import names_left_out
from probematch._io.description import Block, Header
from probematch._io.proposer.profile import ColumnProfile, TableProfile, profiles_of
from probematch._io.reader.locating import (
    WILDCARD,
    fitting_headers,
    locate_table,
    position_of,
    positions_headed,
)
from probematch._io.storage.files import read_file
from probematch._io.tables.grid import Grid
from probematch._io.tables.inputs import File
from probematch._io.tables.table import Table
from probematch._io.tables.text_column import TextColumn
from probematch._io.words import word_key


def file_of(name: str, place: Mapping[str, Any]) -> File:
    """A file of the folder, opened by these keys of a block. It is parsed once until it changes."""
    keys = (place.get(key) for key in ("sheet", "encoding", "separator"))
    return _file(folder.checked(name), folder.stamp([name]), *keys)


@lru_cache(maxsize=16)
def _file(name: str, _stamp: str, *keys: str | None) -> File:
    return File(name, read_file(name)[1], *keys)


def table_of(mapping: TableMapping, name: str) -> Table:
    """All the rows of one of the mapping's files."""
    named = (x for use in mapping.uses for x in use.sources if WILDCARD not in str(x))
    place = {key: value for key, value in mapping.place.items() if key != "skip"}
    columns = {f"column {number}": source for number, source in enumerate(named)}
    return locate_table(Block(file=name, columns={**columns}, **place), file_of(name, place))


def profile_of(mapping: TableMapping) -> TableProfile:
    """The last file's columns. Each that has a meaning holds the cells of all the files."""
    *earlier, last = (table_of(mapping, name) for name in mapping.files)
    assert isinstance(last.grid, Grid)
    line = None if mapping.place.get("header") == 0 else last.header_line
    header = last.header if line is not None else [""] * len(last.cells)
    columns = profiles_of(header, last.cells)
    for i, column in enumerate(columns):
        if earlier and mapping.use_of(column.source):
            parts = [x.cells[position_of(x, column.source, "the programme")] for x in earlier]
            columns[i] = replace(column, cells=TextColumn.joined([*parts, column.cells]))
    return TableProfile(last.grid, line, header, columns, last)


def columns_of(use: Use, mapping: TableMapping, profile: TableProfile) -> list[ColumnProfile]:
    """The columns of a use, in the rows that the mapping keeps."""
    by_source = {column.source: column for column in profile.columns}
    columns = [by_source[source] for source in use.sources]
    if use.key == "only":
        return columns
    is_kept = columns[0].cells.where(lambda _: True)
    for other in mapping.uses:
        cells = by_source[other.sources[0]].cells
        if other.key == "only":
            used = {word_key(word) for word, is_used in other.reading.values.items() if is_used}
            is_kept &= cells.map(word_key).where(used.__contains__)
        elif other.name != use.name and (left_out := names_left_out(other)):
            is_kept &= ~cells.map(word_key).where(set(map(word_key, left_out)).__contains__)
    if is_kept.all():
        return columns
    return [replace(x, cells=TextColumn.of(x.cells.take(is_kept))) for x in columns]


def resolved(mapping: TableMapping) -> TableMapping:
    """The mapping with each source as its profile spells it, and none that the table lacks."""
    table = table_of(mapping, mapping.files[-1])
    has_header = mapping.place.get("header") != 0
    columns = profiles_of(table.header if has_header else [""] * len(table.cells), table.cells)
    uses: list[Use] = []
    for use in mapping.uses:
        named = {x for each in uses for x in each.sources}
        found = {columns[i].source: x for source in use.sources for i, x in _found(table, source)}
        labels = {str(x): label for x, label in found.items() if label and x not in named}
        sources = tuple(x for x, label in found.items() if not (label and x in named))
        if use.meaning.is_matrix:
            use = replace(
                use, headings={x: y for x, y in labels.items() if x != y} | {**use.headings}
            )
        if use.key == "text" and use.reading.type is None and not use.reading.values:
            is_numeric = all(x.is_numeric for x in columns if x.source in sources)
            use = replace(use, key="number") if is_numeric else use
        uses += [replace(use, sources=sources)] if sources else []
    return replace(mapping, uses=uses)


def _found(table: Table, source: Header) -> Iterator[tuple[int, str]]:
    """The positions that a source names, each with what a pattern's wildcard stands for."""
    if isinstance(source, int):
        yield from [(source - 1, "")] if source <= len(table.cells) else []
    elif WILDCARD in source and source not in table.header:
        yield from fitting_headers(table.header, source).items()
    else:
        yield from ((position, "") for position in positions_headed(table.header, source)[:1])
