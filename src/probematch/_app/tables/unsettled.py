"""The programme's tables that have words to settle, as after another table has come or changed."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from probematch._app import folder
from probematch._app.own_tables import edits_block
from probematch._app.tables.cells import resolved
from probematch._app.tables.draft import Draft, Situation
from probematch._app.tables.from_blocks import StatedTable, stated_tables
from probematch._app.tables.meanings import CONTENTS
from probematch._app.workspace import Workspace
from probematch._model.errors import InputError, collecting_warnings


def shown_tables(workspace: Workspace) -> list[StatedTable]:
    """All but the table of edits, which the page of people shows."""
    edits = edits_block(workspace)
    return [table for table in stated_tables(workspace) if edits not in table.blocks.values()]


def draft_of(table: StatedTable) -> Draft:
    """A draft that changes nothing yet."""
    if CONTENTS[table.mapping.contents].meanings:
        with suppress(InputError), collecting_warnings([]):  # its page says what is wrong
            table = replace(table, mapping=resolved(table.mapping))
    return Draft(mapping=table.mapping, earlier=table)


def unsettled_tables(workspace: Workspace) -> list[StatedTable]:
    tables = (name for name in workspace.inputs if name != workspace.worksheet)
    return _unsettled(workspace.text, folder.stamp(tables))


@lru_cache(maxsize=4)
def _unsettled(text: str, _stamp: str) -> list[StatedTable]:
    workspace = Workspace(text)
    return [table for table in shown_tables(workspace) if not _is_settled(table, workspace)]


def _is_settled(table: StatedTable, workspace: Workspace) -> bool:
    """A table that cannot be read has no questions. Reading the programme says what is wrong."""
    if CONTENTS[table.mapping.contents].meanings:
        with suppress(InputError), collecting_warnings([]):
            return Situation(draft_of(table), workspace).questioner.is_settled
    return True
