"""Writing a draft into the programme file, with all else that must change for it to take effect."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from probematch._app import rota
from probematch._app.document import Document
from probematch._app.own_tables import edits_block
from probematch._app.rules.criteria import Criterion, terms_of
from probematch._app.rules.relations import BLOOD
from probematch._app.rules.stating import (
    LISTED_WEIGHT,
    REQUIRE,
    WEIGHT,
    add_term,
    aim_at_everything,
    listed_columns,
    remove_condition,
    remove_terms,
)
from probematch._app.tables.assigning import PICKED, POINTS
from probematch._app.tables.cells import table_of
from probematch._app.tables.draft import Situation
from probematch._app.tables.mapping import TableMapping
from probematch._app.tables.meanings import BLOOD_GROUP
from probematch._app.tables.to_blocks import MAIN, blocks_of
from probematch._app.workspace import Workspace
from probematch._io.description import Block, Pairs, People, Programme
from probematch._io.proposer.profile import id_key
from probematch._io.reader.locating import position_of
from probematch._io.words import word_key
from probematch._model.expressions.evaluate import columns_read
from probematch._model.pair_columns import rank_column

_POINTS_FOR_A_PICK = 2


def state(situation: Situation, document: Document) -> list[str]:
    """Make the draft's change. Returns each rule that goes with it, as its expression or title."""
    draft, before = situation.draft, document.programme
    if draft.ids is not None:
        document.set("ids", to=draft.ids or None)
    _write_blocks(situation, document)
    if not draft.is_removal:
        _share_exports(situation, document)
        _link_groups(situation, document)
    _name_rankings(document)
    rota.keep_up(document, before)
    _drop_constants(document)
    dropped = list(_drop_rules(document, before))
    _heed_blood_groups(document, before)
    count_scores(document, listed_columns(before))
    aim_at_everything(document, before)
    return dropped


def count_scores(document: Document, earlier: set[str]) -> None:
    """Let the columns of pairs that are not among these count towards each pair's worth."""
    programme = document.programme
    takes_all, new = programme.candidates.source == "all", listed_columns(programme) - earlier
    weight = document.get(*WEIGHT)
    unread = new - columns_read(weight or "1")
    if "weight" in unread and (takes_all or weight is not None):
        others = [term for term in terms_of(weight or "1") if term != "1"]
        document.set(*WEIGHT, to=" + ".join([LISTED_WEIGHT, *others]))
    for name in sorted(unread):
        if re.fullmatch(rf"{POINTS}(?:_\d+)?", name):
            add_term(document, f"1 * coalesce({name}, 0)")
        elif name.endswith(PICKED) and takes_all:
            add_term(document, f"{_POINTS_FOR_A_PICK} * coalesce({name}, 0)")
    if "rank" in new and takes_all and programme.sides and programme.candidates.unlisted is None:
        document.set("candidates", "unlisted", to=0)  # so that the others rank after all choices


def _write_blocks(situation: Situation, document: Document) -> None:
    draft, sides = situation.draft, situation.workspace.sides
    stated: Mapping[str, Block] = draft.earlier.blocks if draft.earlier else {}
    new = {} if draft.is_removal else _blocks(draft.mapping, situation)
    old: Mapping[str, Block] = {}
    if draft.earlier and draft.earlier.mapping.contents == draft.mapping.contents and new:
        old = blocks_of(draft.earlier.mapping, sides)
    for purpose, block in stated.items():
        if purpose in new and purpose in old:
            document.change_block(block, new[purpose], since=old[purpose])
        else:
            document.remove_block(block)
    for purpose, block in new.items():
        # A table of choices needs no block of people until that has more to say than its ids.
        is_needless = purpose in old and block.columns == old[purpose].columns
        if (purpose not in stated or purpose not in old) and not is_needless:
            edits = edits_block(Workspace(document.text)) if isinstance(block, People) else None
            document.add_block(block, document.place_of(edits)[1] if edits else None)


def _blocks(mapping: TableMapping, situation: Situation) -> dict[str, Block]:
    if mapping.contents == "whole":
        return {MAIN: Pairs(file=list(mapping.files), **mapping.place)}
    return blocks_of(mapping, situation.workspace.sides)


def _share_exports(situation: Situation, document: Document) -> None:
    """A form that serves several purposes, such as both sides, gets a new export for all."""
    draft, mapping = situation.draft, situation.mapping
    if draft.earlier is None or draft.upload is None:
        return
    earlier = draft.earlier.mapping
    for table in situation.other_tables:
        own = table.mapping
        if (own.files, own.place) == (earlier.files, earlier.place):
            extended = replace(own, files=mapping.files, place=mapping.place)
            if files := [name for name in mapping.files if _has_rows(extended, name)]:
                keys = {key: mapping.place.get(key) for key in ("sheet", "header", "encoding")}
                for block in table.blocks.values():
                    document.change_block(block, block.model_copy(update=keys | {"file": files}))


def _has_rows(mapping: TableMapping, name: str) -> bool:
    table = table_of(mapping, name)
    return all(
        any(use.reading.values.get(word) and word_key(word) in cells for word in use.reading.values)
        for use in mapping.uses
        if use.key == "only"
        for cells in [set(map(word_key, table.cells[position_of(table, use.sources[0], "only")]))]
    )


def _link_groups(situation: Situation, document: Document) -> None:
    """A new table of groups takes as its members those whose answers name its rows."""
    mapping, pool = situation.mapping, situation.workspace.reading.tables
    if mapping.contents != "groups" or pool is None or (ids := mapping.use("id")) is None:
        return
    groups = next(x for x in situation.profile.columns if x.source in ids.sources).ids
    for name, cells in pool.people.details.items():
        named = set(map(id_key, filter(None, cells)))
        if 2 * len(named & groups) > len(named):
            for block in document.programme.people:
                if name in block.columns and "within" not in block.columns:
                    columns = {"within": block.columns[name], **block.columns}
                    del columns[name]
                    document.change_block(block, block.model_copy(update={"columns": columns}))


def _name_rankings(document: Document) -> None:
    """Where both sides rank, each side's ranks need their own name."""
    programme = document.programme
    names = set(map(rank_column, programme.sides or ()))
    if len(unused := names - listed_columns(programme)) != 1:
        return
    (name,) = unused
    for block in programme.pairs:
        if block.position == "rank":
            document.change_block(block, block.model_copy(update={"position": name}))
        elif "rank" in block.matrix:
            matrix = {name if key == "rank" else key: x for key, x in block.matrix.items()}
            document.change_block(block, block.model_copy(update={"matrix": matrix}))


def _heed_blood_groups(document: Document, before: Programme) -> None:
    """Where no table lists the compatible pairs, blood groups decide as soon as both are known."""
    x, y = (f"{side}.{BLOOD_GROUP}" for side in ("donor", "recipient"))
    after = document.programme
    if _columns(after) >= {x, y} and not (_columns(before) >= {x, y} or after.pairs):
        document.append(*REQUIRE, item=Criterion(BLOOD, {"x": x, "y": y}).expression)


def _drop_constants(document: Document) -> None:
    """One number for a whole side gives way to a column that has each one's own."""
    workspace = Workspace(document.text)
    people, edits = workspace.programme.people, edits_block(workspace)
    for block in (x for x in people if not x.files):
        tables = (x for x in people if x.files and x.side == block.side and x != edits)
        own = {name for table in tables for name in table.columns}
        if not (kept := {x: y for x, y in block.columns.items() if x not in own}):
            document.remove_block(block)
        elif kept != block.columns:
            document.change_block(block, block.model_copy(update={"columns": kept}))


def _drop_rules(document: Document, before: Programme) -> Iterator[str]:
    """Rules go with the columns that they read, unless their side only awaits another table."""
    after = document.programme
    has_tables = {block.side for block in after.people if block.files}
    gone = {
        name
        for name in _columns(before) - _columns(after)
        if "." not in name or has_tables & {name.partition(".")[0], None}
    }
    gone -= after.candidates.columns.keys() - {"weight"}

    def is_lost(*expressions: object) -> bool:
        return any(gone & columns_read(x) for x in expressions if isinstance(x, str))

    for condition in filter(is_lost, document.get(*REQUIRE) or []):
        remove_condition(document, condition)
        yield condition
    if terms := list(filter(is_lost, terms_of(document.get(*WEIGHT) or "1"))):
        remove_terms(document, terms)
        yield from (term for term in terms if term != LISTED_WEIGHT)
    for place, limit in reversed(list(enumerate(after.limit))):
        if is_lost(*limit.per, limit.where, limit.minimum, limit.maximum):
            document.remove_table("limit", place)
            yield limit.title


def _columns(programme: Programme) -> set[str]:
    """The columns that its tables give, as expressions name them."""
    sides = programme.sides or ["a", "b"]
    of_people = {
        f"{side}.{name}"
        for block in programme.people
        for side in ([block.side] if block.side else sides)
        for name in block.columns.keys() - {"id"}
    }
    return of_people | listed_columns(programme) - set(sides)
