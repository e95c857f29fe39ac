"""The effects of each kind of table. Some become no block, but are copied from or named."""

from functools import partial

import numpy as np

from probematch._app.document import Document, editing
from probematch._app.tables.draft import Situation
from probematch._app.tables.effects import Effects, effects_on_the_programme
from probematch._app.tables.to_blocks import MAIN, blocks_of
from probematch._app.wording import noting
from probematch._app.workspace import Workspace
from probematch._io.description import Pairs, Results
from probematch._io.entries.returned import merged
from probematch._io.options import ReaderOptions
from probematch._io.pair_lists import earlier_answer
from probematch._io.reader.blocks import rows_of
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.results import read_statuses
from probematch._io.storage.files import read_file, replace_file
from probematch._io.storage.locking import locked
from probematch._io.tables.cells import as_text_cell
from probematch._io.tables.inputs import File
from probematch._io.tables.table import Table
from probematch._io.writers.matches import table_file
from probematch._model.errors import InputError, counted, listing
from probematch._model.pool import Status

WORKSHEET = "worksheet.xlsx"
PAST_TESTS = "past_tests.csv"


def effects_of(situation: Situation) -> Effects:
    """The draft must have all the meanings that it needs."""
    special = {"worksheet": _returned_worksheet, "past": _past_tests, "keep": _matches_to_keep}
    with noting(situation.workspace.words) as notes:
        return special.get(situation.mapping.contents, effects_on_the_programme)(situation)
    return Effects(notes=notes)


def name_the_worksheet(document: Document, name: str) -> None:
    if Workspace(document.text).worksheet is None:
        document.add_block(Results(file=name))


def _rows(situation: Situation) -> Table:
    """The table under our names, with each column that is to be copied under its own header."""
    mapping, sides = situation.mapping, situation.workspace.sides
    notes = mapping.use("note")
    block = blocks_of(mapping, sides)[MAIN]
    assert isinstance(block, Pairs)
    columns = {name: stated for name, stated in block.columns.items() if name != "note"}
    columns |= {f"note {i}": source for i, source in enumerate(notes.sources if notes else ())}
    block = block.model_copy(update={"columns": columns})
    return rows_of(
        block, mapping.files[0], Inputs(), sides, ReaderOptions(), is_stated=True
    ).rows.table


def _returned_worksheet(situation: Situation) -> Effects:
    workspace = situation.workspace
    name = workspace.worksheet or workspace.new_name(WORKSHEET)
    merge, words = merged(workspace.pool, name, _rows(situation)), workspace.words
    gains = [
        f"Adds {counted(count, 'entry', 'entries')} under “{x}”."
        for x, count in merge.added.items()
    ]
    if merge.new_rows:
        tests = counted(merge.new_rows, words.test, words.tests)
        gains.insert(0, f"Adds {tests} that the worksheet does not have.")
    losses = []
    for header, cells in merge.replaced.items():
        changes = [f"“{old}” by “{new}” for {pair}" for pair, old, new in cells]
        losses.append(f"Under “{header}”, replaces {listing(changes)}.")

    def commit() -> None:
        with editing() as document, locked(name):
            replace_file(name, merged(workspace.pool, name, _rows(situation)).data)
            name_the_worksheet(document, name)

    return Effects(
        gains or ["The worksheet has all of this already."] * (not losses), losses, commit=commit
    )


def _past_tests(situation: Situation) -> Effects:
    """They are copied under our headers, so that one command learns from all such tables."""
    table, workspace = _rows(situation), situation.workspace
    status = read_statuses(table)
    passed, done = (
        int(np.isin(status, x).sum()) for x in ([Status.PASSED], [Status.PASSED, Status.FAILED])
    )
    if not done:
        raise InputError(f"{table.name}: no row has an outcome")
    ends = dict(zip("ab", workspace.sides, strict=True))
    columns = {ends.get(x, x): list(map(as_text_cell, table[x])) for x in table.positions}
    name = workspace.new_name(PAST_TESTS)
    tests = counted(done, workspace.words.test, workspace.words.tests)
    commit = partial(replace_file, name, table_file(name, "tests", columns, ()))
    return Effects([f"Adds {tests} to learn from, of which {passed:,} went well."], commit=commit)


def _matches_to_keep(situation: Situation) -> Effects:
    workspace, (name,) = situation.workspace, situation.mapping.files
    kept = earlier_answer(workspace.pool, File(name, read_file(name)[1]))
    earlier = workspace.option("match", "keep")

    def commit() -> None:
        with editing() as document:
            document.set("match", "keep", to=name)

    return Effects(
        [f"From now on, as many as possible of these {len(kept):,} stay as they are."],
        [f"Those in {earlier} are no longer kept."] if earlier else [],
        commit=commit,
    )
