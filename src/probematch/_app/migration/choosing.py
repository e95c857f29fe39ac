"""Choosing the most explicit programme that means what the folder meant.

The folder's tables as bare files, with its options, are read just as version 1 read them. A more
explicit programme takes their place only if it is read as the same pool.
"""

from contextlib import suppress
from dataclasses import replace

from probematch._app.migration.blocks import (
    as_bare_files,
    in_place_of_main_tables,
    with_columns_stated,
    with_further_tables,
)
from probematch._app.migration.comparison import is_same_outcome
from probematch._app.migration.draft import PROGRAMME, Draft
from probematch._app.migration.edits import with_edits
from probematch._app.migration.generated import as_they_are, made_again, may_hold_edits
from probematch._app.migration.options import StoredOptions
from probematch._app.migration.sign_ups import on_the_sheet
from probematch._app.migration.stored import StoredFolder
from probematch._io.description import Words
from probematch._io.reader.formats import EXCHANGE_SIDES
from probematch._model.errors import InputError, listing
from probematch._model.exchange import Exchange
from probematch._model.vocabulary import OF_EXCHANGES, OF_PAIRS

_NOT_COMPUTED = (
    "The pairs are those of the table that was generated from {!r}, so that every edit of it "
    "counts. Someone who joins later needs rows in that table."
)
_WITHOUT_HEADERS = ("probability", "carry", "encoding", "ids")  # options that suit any table


def new_files(stored: StoredFolder) -> dict[str, bytes]:
    """Any new tables, and last the programme file."""
    options = StoredOptions.parse(stored.options)
    notes = list(options.notes)
    main = _only(stored.used_as("sign_ups", "pairs"), notes)
    if main and main == stored.used_as("sign_ups"):
        draft = _of_sign_ups(main[0], stored, options)
    else:
        bare = with_further_tables(Draft(as_bare_files(main), options.reading), stored)
        draft = _explicit(bare, options) if main else bare
    is_exchange = isinstance(draft.outcome, Exchange) or draft.programme.sides == [*EXCHANGE_SIDES]
    verbs = options.verbs(is_exchange=is_exchange)
    for name in _only(stored.used_as("keep"), notes):
        verbs["match"]["keep"] = name
    draft = draft.changed(words=Words(test=(OF_EXCHANGES if is_exchange else OF_PAIRS).test))
    text = replace(draft, notes=[*draft.notes, *notes]).as_toml(verbs)
    return {**draft.tables, PROGRAMME: text.encode(errors="replace")}


def _only(names: list[str], notes: list[str]) -> list[str]:
    """Files of which only one could be used. Of several, none is chosen."""
    if len(names) < 2:
        return names
    notes.append(f"{listing(list(map(repr, names)))} cannot be used together, and are left out.")
    return []


def _explicit(bare: Draft, options: StoredOptions) -> Draft:
    with suppress(InputError):
        if _is_same(bare, stated := with_columns_stated(bare), options):
            return stated
    return bare


def _is_same(old: Draft, new: Draft, options: StoredOptions) -> bool:
    return is_same_outcome(old.outcome, new.outcome, minimises=options.minimises)


def _of_sign_ups(name: str, stored: StoredFolder, options: StoredOptions) -> Draft:
    """Expressions on the sheet with tables of the edits, or failing that the generated tables."""
    sheet = Draft(on_the_sheet(name, options.pairing, options.reading.get("carry", [])))
    generated = as_they_are(stored)
    if stored.pairs_are_due(name):
        try:
            generated = made_again(stored, name, options.pairing)
        except InputError:
            return _unfinished(sheet, stored, options)
    reading = {key: x for key, x in options.reading.items() if key != "carry"}
    generated = replace(generated, reading=reading)
    old = with_further_tables(replace(generated, reading=options.reading), stored)
    with suppress(InputError):
        edited = with_edits(sheet, generated.pool, stored.new_name)
        new = in_place_of_main_tables(edited, with_columns_stated(old))
        # The first check holds even where another table is refused, and so hides the pool.
        if _is_same(generated, edited, options) and _is_same(old, new, options):
            return new
    return replace(_explicit(old, options), notes=[_NOT_COMPUTED.format(name)])


def _unfinished(sheet: Draft, stored: StoredFolder, options: StoredOptions) -> Draft:
    """For sign-ups of which no pairs can be made. The sheet is stated, and so is refused again."""
    (block,) = sheet.programme.people
    if may_hold_edits(stored):
        tables = as_they_are(stored).programme
        sheet = sheet.changed(
            people=[block, tables.people[0].model_copy(update={"override": True})],
            pairs=tables.pairs,
            candidates=tables.candidates,
        )
        sheet = replace(sheet, notes=[_NOT_COMPUTED.format(block.files[0])])
    reading = {key: x for key, x in options.reading.items() if key in _WITHOUT_HEADERS}
    bare = with_further_tables(replace(sheet, reading=reading), stored)
    with suppress(InputError):
        return with_columns_stated(bare)
    return bare
