"""The two tables that were generated from the sign-ups, with all that was typed into them."""

from collections.abc import Mapping
from typing import Any

from probematch._app.migration.blocks import as_bare_files
from probematch._app.migration.draft import Draft
from probematch._app.migration.stored import StoredFolder
from probematch._io.proposer.finding import find_worksheet
from probematch._io.sign_ups.earlier import Output
from probematch._io.sign_ups.generation import Generation
from probematch._io.sign_ups.pairing import Tables
from probematch._io.sign_ups.selection import Selector
from probematch._io.sign_ups.sheet import Questions, SignUps
from probematch._io.tables.inputs import input_of
from probematch._io.writers.matches import table_file


def as_they_are(stored: StoredFolder) -> Draft:
    pairs, people = stored.generated
    return Draft(as_bare_files([pairs], [people]))


def may_hold_edits(stored: StoredFolder) -> bool:
    """Whether both tables are there, and their records do not show them to be untouched."""
    tables = [Output.at(name, "", (), None, None) for name in stored.generated]
    return all(x.file for x in tables) and any(x.file != x.record for x in tables)


def made_again(stored: StoredFolder, sign_ups: str, options: Mapping[str, Any]) -> Draft:
    """The tables as `pairs` would write them now, under new names.

    A table that has no record of how it was made cannot show which differences are edits. They all
    count as edits, unless the criteria are known to have changed.
    """
    encoding, ids = options.get("encoding"), options.get("ids")
    headers = (options.get(kind, ()) for kind in ("share", "require", "differ"))
    questions = Questions(
        options.get("id", ""), options.get("role"), options.get("capacity"), *headers
    )
    sheet = SignUps.read(
        input_of(sign_ups, "signups", {}, options.get("sheet"), encoding), questions, ids
    )
    worksheets = (input_of(x, "results", {}, encoding=encoding) for x in stored.used_as("results"))
    generation = Generation(
        Selector(sheet),
        None,
        next((find_worksheet(each, {}) for each in worksheets), None),
        Output.at(stored.generated[0], "pairs", sheet.ids, ids, encoding),
        Output.at(stored.generated[1], "participants", sheet.ids, ids, encoding),
        options.get("differences", "replace" if stored.criteria_have_changed else "keep"),
    )
    merged = Tables(*generation.run(), {}, ids)
    pairs, people = map(stored.new_name, stored.generated)
    tables = {
        pairs: table_file(pairs, "pairs", merged.pairs().columns, ()),
        people: table_file(people, "participants", merged.people().columns, ()),
    }
    return Draft(as_bare_files([pairs], [people]), tables=tables)
