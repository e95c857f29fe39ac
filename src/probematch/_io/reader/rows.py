"""The rows of one file of a block, with its columns under the names that the block gives them."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from probematch._io.description import UNSETTLED, Block, Column, Columns, Header, People, as_columns
from probematch._io.origin import Columns as ColumnsRead
from probematch._io.reader.availability import SlotColumn, from_grid
from probematch._io.reader.cells import as_cell, items_of, side_by_side, translated
from probematch._io.reader.locating import WILDCARD, fitting_headers, position_of
from probematch._io.reader.spelling import respelt, whole_spellings
from probematch._io.tables.table import Table
from probematch._io.tables.text_column import TextColumn
from probematch._io.words import plain
from probematch._model.arrays import Mask
from probematch._model.attributes import Attributes, taken
from probematch._model.errors import InputError
from probematch._model.messages import Message, MessageLike, Setting, Variants

ID_COLUMNS = ("a", "b", "id", "within", "donor_of")
# The names of a bare table's other columns begin so, as none of ours does. No cell of theirs is
# refused.
FURTHER = " "
_JOINED = ("id", "name", "title")  # as from a first name and a last name
# Merged cells would hide a slip in these. In other columns they hold for each row.
_NEVER_MERGED = ("a", "b", "id", "weight", "cost", "probability", "presence", "capacity", "result")


@dataclass(frozen=True, kw_only=True)
class Rows:
    """A table whose recognised columns are those that a block names.

    Attributes:
        columns: How each is to be typed.
        originals: A frame's own value for each id.
        typed: Columns that a format has given as values, and not as text.
        read: The file's own headers, for the summary.
        is_stated: Whether a programme file names the columns. Advice then speaks of its keys.
    """

    table: Table
    columns: Mapping[str, Column] = field(default_factory=dict)
    originals: Mapping[str, Hashable] = field(default_factory=dict)
    typed: Attributes = field(default_factory=dict)
    read: ColumnsRead = field(default_factory=ColumnsRead)
    is_stated: bool = False

    def __len__(self) -> int:
        return len(self.table)

    def __contains__(self, name: str) -> bool:
        return name in self.table or name in self.typed

    def __getitem__(self, name: str) -> TextColumn:
        return self.table[name]

    @property
    def names(self) -> list[str]:
        return [*self.table.positions, *self.typed]

    def take(self, rows: NDArray[np.integer] | Mask) -> Self:
        return replace(self, table=self.table.take(rows), typed=taken(self.typed, rows))

    def ends_only(self) -> "Rows":
        ends = {end: self.table.positions[end] for end in "ab"}
        return Rows(table=replace(self.table, positions=ends))

    def further_table(self) -> Table | None:
        """The ends, and the columns that may serve as a calibration's features."""
        table, held = self.table, ("probability", "weight", "donor_of")
        kept = [position for name, position in table.positions.items() if name not in held]
        ends = {end: kept.index(table.positions[end]) for end in "ab"}
        headers, cells = [table.header[i] for i in kept], [table.cells[i] for i in kept]
        return (
            replace(table, header=headers, cells=cells, positions=ends) if len(kept) > 2 else None
        )

    def with_cells(self, name: str, cells: TextColumn, header: str = "") -> Self:
        """The rows with this column replaced, or added under a header."""
        table = self.table
        if name not in table:
            positions = {**table.positions, name: len(table.header)}
            header_row, columns = [*table.header, header or name], [*table.cells, cells]
            table = replace(table, header=header_row, cells=columns, positions=positions)
        else:
            columns = list(table.cells)
            columns[table.positions[name]] = cells
            table = replace(table, cells=columns)
        return replace(self, table=table)

    def way_to_map(self, name: str, word: str, value: str) -> MessageLike:
        """Advice on how to say what a word in a column stands for."""
        if not self.is_stated:
            return Message("say what it stands for, as in ", Setting("values", {word[:40]: value}))
        in_a_file = f"say what it stands for under `values`, in the programme's column {name}"
        return Variants(in_a_file, app="say what it stands for, in the table's columns")

    def way_to_set(self, key: str, value: str) -> MessageLike:
        """A key of the block that is also an option."""
        option = Setting(key, value)
        in_a_file = f'`{key} = "{value}"` in its block'
        return Variants(in_a_file, app=option) if self.is_stated else option


def named_rows(raw: Table, block: Block, names: Mapping[str, str], *, is_stated: bool) -> Rows:
    """The block's columns of a table. `names` turns some of the block's names into the reader's."""
    headers, cells, columns, used = [], [], {}, []
    originals: dict[str, Hashable] = {}
    for stated_name, stated in block.columns.items():
        name, own = names.get(stated_name, stated_name), source_positions(raw, stated_name, stated)
        if name in columns:
            raise raw.header_error(f"{stated_name} is named twice under `columns`. Keep one")
        for position in own if name in _NEVER_MERGED else ():
            raw.refuse_merged(position)
        for position in own if name in ID_COLUMNS else ():
            originals |= raw.originals(position)
        headers.append((raw.header[own[0]] if own else "") or stated_name)
        if name == "slots" and isinstance(block, People):
            cells.append(_slots_of(raw, stated))
        else:
            cells.append(_cells_of(raw, stated_name, stated, are_ids=name in ID_COLUMNS))
        if name in _JOINED and isinstance(stated, list):
            cells[-1] = cells[-1].map(_with_spaces)
        columns[name] = as_columns(stated)[0]
        meaning = stated_name if is_stated else name
        used += [(raw.header[position], meaning) for position in own if raw.header[position]]
    positions = {name: position for position, name in enumerate(columns)}
    table = replace(raw, header=headers, cells=cells, positions=positions)
    table.require_readable()
    return Rows(
        table=table,
        columns=columns,
        originals=originals,
        read=ColumnsRead(used),
        is_stated=is_stated,
    )


def with_others(rows: Rows, raw: Table, read: Collection[int], ignored: Sequence[str]) -> Rows:
    """The rows with a record of the columns that are not `read`.

    A bare table also keeps those as further columns, which outputs and calibrations may ask for.
    """
    others = [(h, raw.cells[i]) for i, h in enumerate(raw.header) if h and i not in read]
    rows = replace(rows, read=replace(rows.read, unused=[header for header, _ in others]))
    skipped = set(map(plain, ignored))
    for header, cells in [] if rows.is_stated else others:
        if plain(header) not in skipped:
            name = FURTHER + (header if FURTHER + plain(header) in rows else plain(header))
            rows = rows.with_cells(name, cells, header)
    return rows


def positions_read(raw: Table, block: Block) -> set[int]:
    return {i for name, x in block.columns.items() for i in source_positions(raw, name, x)}


def source_positions(raw: Table, name: str, stated: Columns) -> list[int]:
    sources = (source for column in as_columns(stated) for source in (column.source, *column.join))
    return [i for each in sources if each is not None for i in _positions(raw, name, each)]


def _positions(raw: Table, name: str, source: Header) -> list[int]:
    """One position, or for slots all those whose headers fit a pattern."""
    if source == UNSETTLED:
        raise InputError(
            f"{raw.name}: its block in the programme file has a line {name}. Read the comment "
            f"above it, {UNSETTLED}"
        )
    is_pattern = name == "slots" and WILDCARD in str(source) and source not in raw.header
    fitting = fitting_headers(raw.header, str(source)) if is_pattern else {}
    return list(fitting) or [position_of(raw, source, f"`{name}` under `columns`")]


def _slots_of(raw: Table, stated: Columns) -> TextColumn:
    """The entry `slots`: a column of lists, or a grid that an array or a pattern names."""
    parts = []
    for column in as_columns(stated):
        if column.value is not None:
            constant = TextColumn.constant(as_cell(column.value), len(raw))
            parts.append(SlotColumn.of("", constant, column))
        for position in source_positions(raw, "slots", column):
            header, cells = raw.header[position] or f"column {position + 1}", raw.cells[position]
            _require_readable(raw, header, translated(cells, column))
            parts.append(SlotColumn.of(header, cells, column))
    return from_grid(raw, parts) if isinstance(stated, list) or parts[1:] else parts[0].cells


def _with_spaces(cell: str) -> str:
    return " ".join(filter(None, items_of(cell)))


def _require_readable(raw: Table, name: str, cells: TextColumn) -> None:
    """For cells that are about to go into lists, which would hide an unreadable one."""
    replace(raw, cells=[cells], header=[name], positions={name: 0}).require_readable()


def _cells_of(raw: Table, name: str, stated: Columns, *, are_ids: bool) -> TextColumn:
    """One entry of `columns`: a column of the table, a constant, or an array of those."""
    parts = []
    for column in as_columns(stated):
        if column.value is not None:
            cells = TextColumn.constant(as_cell(column.value), len(raw))
        else:
            cells, *further = (raw.cells[i] for i in source_positions(raw, name, column))
            for part in (cells, *further) if further else ():
                _require_readable(raw, name, part)
            cells = side_by_side([cells, *further]).map(_with_spaces) if further else cells
        parts.append(translated(cells, column))
        if isinstance(stated, list):
            _require_readable(raw, name, parts[-1])
    if not isinstance(stated, list):
        return parts[0]
    renamed = whole_spellings(raw.name, [part.distinct for part in parts]) if are_ids else {}
    return side_by_side([respelt(part, renamed) for part in parts])
