"""The small tables that the app adds to a programme: edits, rules for pairs, and a history."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import PurePath

from probematch._app.document import Document
from probematch._app.participants import Key
from probematch._app.workspace import Workspace
from probematch._io.description import Block, Column, Columns, Pairs, People
from probematch._io.entries.entry import save_edit
from probematch._io.reader.locating import locate_table
from probematch._io.storage.files import read_file, replace_file
from probematch._io.storage.locking import locked
from probematch._io.tables.cells import as_text_cell, format_rows, from_text_cell
from probematch._io.tables.inputs import File
from probematch._io.tables.table import Table
from probematch._io.writers.editing import Edit

EDITS = "edits.csv"


def own_block(blocks: Sequence[Block], name: str) -> Block | None:
    """The block that reads the app's table of this name, or a numbered one such as edits-2.csv."""
    own = re.compile(rf"{PurePath(name).stem}(?:-\d+)?\.csv")
    return next(
        (x for x in blocks if len(x.files) == 1 and own.fullmatch(x.files[0]) and _is_plain(x)),
        None,
    )


def edits_block(workspace: Workspace) -> Block | None:
    return own_block([block for block in workspace.programme.people if block.override], EDITS)


def edit_people(
    document: Document, workspace: Workspace, cells: Mapping[Key, Mapping[str, str]]
) -> None:
    """Set some people's cells in the table that overrides all others."""
    keys = ["id", "side"] if workspace.has_two_sides else ["id"]
    if (block := edits_block(workspace)) is None:
        block = People(file=_begun(workspace, EDITS, keys), override=True, columns=_plain(keys))
        document.add_block(block)
    with _opened(block) as table:
        header = list(table.header)
        new = list(dict.fromkeys(x for row in cells.values() for x in row if x not in header))
        position = {name: place for place, name in enumerate([*header, *new])}
        found = zip(*(map(from_text_cell, table.cells[position[x]]) for x in keys), strict=True)
        lines = dict(zip(found, table.lines, strict=True))
        changes, rows = {}, []
        for (side, name), row in cells.items():
            who = (name, workspace.sides[side])[: len(keys)]
            if who in lines:
                changes[lines[who]] = {position[x]: cell for x, cell in row.items()}
            else:
                whole = dict(zip(keys, map(as_text_cell, who), strict=True)) | dict(row)
                rows.append([whole.get(column, "") for column in position])
        save_edit(block.files[0], table, Edit(changes, new, rows))
    named = _plain([column for row in cells.values() for column in row])
    document.change_block(block, block.model_copy(update={"columns": named | block.columns}))


def forget_people(workspace: Workspace, gone: set[Key]) -> None:
    """Take away the edits of those whom no table lists any more, or they would stay for those."""
    if (block := edits_block(workspace)) is None:
        return
    with _opened(block) as table:
        columns = dict(zip(table.header, table.cells, strict=True))
        sides = [int(x == workspace.sides[1]) for x in columns.get("side", [""] * len(table))]
        keys = zip(sides, map(from_text_cell, columns["id"]), strict=True)
        empty = dict.fromkeys(range(len(table.header)), "")
        lines = {line: empty for line, key in zip(table.lines, keys, strict=True) if key in gone}
        if lines:
            save_edit(block.files[0], table, Edit(lines))


def add_pairs(
    document: Document,
    workspace: Workspace,
    name: str,
    like: Pairs,
    rows: Sequence[Mapping[str, str]],
) -> None:
    """Add rows to the app's table of pairs of this name. A new one gets a block `like` this one.

    Each row has its two ends under a and b.
    """
    ends = dict(zip("ab", workspace.sides, strict=True))
    named = [{ends.get(x, x): as_text_cell(cell) for x, cell in row.items()} for row in rows]
    alike = [
        x for x in workspace.programme.pairs if x.columns.get("rule") == like.columns.get("rule")
    ]
    block = own_block([x for x in alike if x.repeated == like.repeated], name)
    if block is None:
        file, columns = _begun(workspace, name, list(named[0])), _plain(workspace.sides)
        block = like.model_copy(update={"file": file, "columns": columns | like.columns})
        document.add_block(block)
    with _opened(block) as table:
        cells = [[row.get(header, "") for header in table.header] for row in named]
        save_edit(block.files[0], table, Edit(rows=cells))


@contextmanager
def _opened(block: Block) -> Iterator[Table]:
    with locked(name := block.files[0]):
        yield locate_table(block, File(name, read_file(name)[1], encoding=block.encoding))


def _begun(workspace: Workspace, name: str, header: Sequence[str]) -> str:
    name = workspace.new_name(name)
    replace_file(name, format_rows([header]).encode())
    return name


def _plain(names: Sequence[str]) -> dict[str, Columns]:
    return {name: name for name in names}


def _is_plain(block: Block) -> bool:
    """Whether each column is a constant or is headed by its name, as in the app's own tables."""
    return bool(block.columns) and all(
        stated == name or (isinstance(stated, Column) and stated.source is None)
        for name, stated in block.columns.items()
    )
