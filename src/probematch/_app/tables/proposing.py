"""The first guess at what an uploaded table holds, and whether it is more of a known form."""

import re
from dataclasses import replace
from typing import Any

from probematch._app.rota import new_counter
from probematch._app.tables.assigning import with_likely_readings, with_meaning
from probematch._app.tables.cells import file_of, resolved
from probematch._app.tables.draft import Draft, Situation, Upload
from probematch._app.tables.exchange_sheets import is_about_both
from probematch._app.tables.from_blocks import StatedTable
from probematch._app.tables.likely.evidence import columns_of_ids, mentions
from probematch._app.tables.likely.meanings import likely_meanings
from probematch._app.tables.mapping import TableMapping, Use
from probematch._app.tables.meanings import CONTENTS
from probematch._app.tables.offers import contents_offered, split_contents
from probematch._app.workspace import Workspace
from probematch._io.description import NEVER, Column
from probematch._io.options import ReaderOptions
from probematch._io.proposer.context import Context
from probematch._io.proposer.init.evidence import header_line, key_of, rule_named_by
from probematch._io.proposer.init.survey import is_feedback
from probematch._io.proposer.labels import is_time, name_of
from probematch._io.proposer.layout import layout_of
from probematch._io.proposer.places import ranks_of
from probematch._io.proposer.profile import id_key
from probematch._io.reader.formats import is_own_format
from probematch._io.reader.locating import positions_headed
from probematch._io.words import plain, word_key
from probematch._model.errors import InputError

_CONFLICTS = re.compile("never|conflict|avoid|forbid|exclu|apart", re.IGNORECASE)


def proposed(upload: Upload, workspace: Workspace, place: dict[str, Any] | None = None) -> Draft:
    """A draft for a new table. With `place`, its user has said how to open it."""
    place = place or ({"sheet": upload.sheet} if upload.sheet else {})
    bare = TableMapping(contents="people", files=[upload.file], place=place)
    try:
        return _proposed(Situation(Draft(mapping=bare, upload=upload), workspace), upload)
    except InputError:  # its page says what is wrong, and offers what may mend it
        return Draft(mapping=bare, upload=upload)


def _proposed(situation: Situation, upload: Upload) -> Draft:
    bare = situation.mapping
    if is_own_format(file := file_of(upload.file, bare.place)):
        return replace(situation.draft, mapping=replace(bare, contents="whole", place={}))
    grids = [grid for grid in file.grids() if grid.top]
    if grids and "header" not in bare.place and (line := header_line(grids[0])) != 1:
        place = {**bare.place, "header": 0} if line is None else {**bare.place, "header": line}
        situation = situation.with_mapping(replace(bare, place=place if line != -1 else bare.place))
    contents, side = split_contents(_likely_contents(situation, upload))
    constants = _constants(situation, contents)
    mapping = replace(situation.mapping, contents=contents, side=side, constants=constants)
    mapping = replace(mapping, repeated="sum" if contents == "history" else None)
    situation = situation.with_mapping(mapping)
    if earlier := next(iter(_same_forms(situation, (contents, side))), None):
        return _further_export(situation, earlier)
    return replace(situation.draft, mapping=_with_likely_meanings(situation))


def _with_likely_meanings(situation: Situation) -> TableMapping:
    if not CONTENTS[situation.mapping.contents].meanings:
        return situation.mapping
    for column, key in likely_meanings(situation):
        situation = situation.with_mapping(with_meaning(situation, column, key))
    for use in situation.mapping.uses:
        if use.key == "only":
            use = use.read_with(values=_own_rows(situation, use))
            situation = situation.with_mapping(situation.mapping.with_use(use))
    return with_likely_readings(situation, situation.mapping.uses)


def _own_rows(situation: Situation, only: Use) -> dict[str, bool]:
    """Which answers mark this side's rows: those that the other side lacks, or that name it."""
    noun = situation.workspace.noun(situation.mapping.side)
    words = next(x for x in situation.profile.columns if x.source in only.sources).sample
    others = (use.reading.values for use in situation.other_sides_uses if use.name == only.name)
    if taken := set(map(word_key, next(others, ()))):
        return {word: word_key(word) not in taken or plain(word) == "both" for word in words}
    return {word: mentions(word, noun) or plain(word) == "both" for word in words}


def _same_forms(situation: Situation, kind: tuple[str, int | None] | None) -> list[StatedTable]:
    """The programme's tables whose every column that is read stands in this one too."""
    header, upload = situation.profile.header, situation.draft.upload
    assert upload is not None
    return [
        table
        for table in situation.other_tables
        if kind in (None, (table.mapping.contents, table.mapping.side))
        if upload.file not in table.mapping.files and table.mapping.uses
        # A later list of those ticked would replace the earlier round's.
        if table.mapping.use("ticked") is None
        if all(
            isinstance(source, str) and positions_headed(header, source)
            for use in table.mapping.uses
            for source in use.sources
        )
        # Further scores or answers about the same people are another table.
        if _is_as_wide(situation, table)
    ]


def _is_as_wide(situation: Situation, table: StatedTable) -> bool:
    try:
        earlier = Situation(Draft(mapping=table.mapping), situation.workspace).profile
    except InputError:
        return False
    return {x.name for x in situation.profile.filled} <= {x.name for x in earlier.filled}


def _further_export(situation: Situation, earlier: StatedTable) -> Draft:
    """The earlier table with this one's rows added, and with guesses for its new words."""
    own, mapping = situation.mapping.place, resolved(earlier.mapping)
    # Where the two files differ in these, the reader finds each table by its headers.
    place = {
        x: y for x, y in mapping.place.items() if x not in ("sheet", "header") or own.get(x) == y
    }
    place |= {"encoding": own["encoding"]} if "encoding" in own else {}
    files = [*mapping.files, *situation.mapping.files]
    draft = replace(situation.draft, earlier=replace(earlier, mapping=mapping))
    situation = Situation(draft, situation.workspace).with_mapping(
        replace(mapping, files=files, place=place)
    )
    if mapping.contents == "people" and mapping.use("submitted") is None:
        situation = situation.with_mapping(replace(situation.mapping, later_row_counts=True))
    return replace(draft, mapping=with_likely_readings(situation, mapping.uses))


def _likely_contents(situation: Situation, upload: Upload) -> str:
    """A hint that ends in "!" is the user's own choice. Any other may be overruled by evidence."""
    workspace, table, hint = situation.workspace, situation.profile, upload.hint
    offered, name = contents_offered(workspace), name_of(upload.file, table.grid)
    if hint.endswith("!") or hint in ("history", "past"):
        return hint.removesuffix("!")
    if is_about_both(table, workspace):  # a donor's own recipient must be known first
        return (
            "people:0"
            if situation.others.sides[1].is_complete and not _same_forms(situation, None)
            else "people:1"
        )
    has_ends = len(columns_of_ids(situation)) > 1
    if workspace.has_tests and has_ends and table.named("result") and table.named("round"):
        return "worksheet"
    forms = _same_forms(situation, None)
    kinds = [
        x.mapping.contents + ("" if x.mapping.side is None else f":{x.mapping.side}") for x in forms
    ]
    if len(kinds) == 1 and not hint.startswith("people") and kinds[0] in offered:
        return kinds[0]
    if hint == "results" or (workspace.has_tests and is_feedback(upload.file, table)):
        is_headed = all(any(mentions(x, workspace.noun(y)) for x in table.header) for y in (0, 1))
        has_outcomes = is_headed and table.named("result")
        return "worksheet" if has_outcomes or "verdicts" not in offered else "verdicts"
    if _has_a_row_for_each_pair(situation):
        if workspace.is_rota and not _CONFLICTS.search(name):
            return "must" if rule_named_by(name) == "must" else "history"
        return rule_named_by(name) or "pairs"
    if "groups" in offered and _lists_groups(situation):
        return "groups"
    return hint if hint.startswith("people") else _likely_side(situation, name)


def _has_a_row_for_each_pair(situation: Situation) -> bool:
    table, key = situation.profile, key_of(situation.profile)
    layout = layout_of(table.grid, Context(ReaderOptions()))
    texts = [column for column in table.filled if not (column.is_numeric or is_time(column.header))]
    if layout in ("choices", "matrix") or len(ranks_of(table.header)) > 1:
        return False
    if key and key[0].position <= 1 and len(table.filled) > 4:  # a form may name a manager
        return False
    is_keyed = any(x.is_key or x.name.endswith("name") for x in texts) or bool(
        key and key[0].header
    )
    return len(columns_of_ids(situation)) > 1 or (len(texts) > 1 and not is_keyed)


def _lists_groups(situation: Situation) -> bool:
    """Whether its rows are the answers in some column of a table of people."""
    if not (key := key_of(situation.profile)) or len(situation.profile.filled) > 4:
        return False
    if any(
        2 * sum(map(x.recognises, key[0].sample)) > len(key[0].sample)
        for x in situation.others.sides
    ):
        return False
    pool = situation.workspace.reading.tables
    columns = (
        (set(map(id_key, filter(None, x))) for x in pool.people.details.values()) if pool else ()
    )
    return any(2 * len(cells & key[0].ids) > len(cells) for cells in columns)


def _likely_side(situation: Situation, name: str) -> str:
    workspace, table = situation.workspace, situation.profile
    if not workspace.has_two_sides:
        return "people"
    key = next(iter(key_of(table)), None)

    def evidence(side: int) -> tuple[bool, ...]:
        names, noun = situation.others.sides[side], workspace.noun(side)
        is_known = key is not None and 2 * sum(map(names.recognises, key.sample)) > len(key.sample)
        is_headed = key is not None and mentions(key.header, noun)
        suits = key is not None and key.holds_addresses and noun.is_person
        return is_known, is_headed, mentions(name, noun), not names.is_complete, suits

    return f"people:{max((0, 1), key=evidence)}"


def _constants(situation: Situation, contents: str) -> dict[str, Column]:
    if contents in (NEVER, "must"):
        return {"rule": Column(value=contents)}
    if contents != "history":
        return {}
    return {new_counter(situation.workspace.programme): Column(value=1)}
