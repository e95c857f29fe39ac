"""The tables that a programme file states, each as a mapping of its columns.

A mapping cannot hold all that a person may write. So only what differs between two mappings is
ever written back, and the rest of a block stays as it is.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from probematch._app.rules.criteria import naming_columns
from probematch._app.tables.mapping import TableMapping, Use
from probematch._app.tables.meanings import CONTENTS, OWN
from probematch._app.tables.to_blocks import IN_THE_ORDER_OF_ROWS, MAIN, RULES, rows_left_out
from probematch._app.workspace import Workspace
from probematch._io.description import (
    Block,
    Column,
    Columns,
    Groups,
    Pairs,
    People,
    Results,
    as_columns,
)
from probematch._io.reader.blocks import reader_names
from probematch._io.reader.submissions import SUBMITTED
from probematch._model.options.domains import as_list

_PLACE = ("sheet", "encoding", "separator", "decimal", "header")


@dataclass(frozen=True)
class StatedTable:
    """A mapping, and the programme's blocks that it stands for, by their purposes."""

    mapping: TableMapping
    blocks: Mapping[str, Block]


def stated_tables(workspace: Workspace) -> list[StatedTable]:
    """One for each table that a block reads, but for the worksheet."""
    tables: list[StatedTable] = []
    for block in workspace.blocks:
        if not block.files or (isinstance(block, Results) and not block.holds_verdicts):
            continue
        choices = _as_choices(block, workspace) if isinstance(block, Pairs) else None
        if choices is None:
            tables.append(StatedTable(_mapping(block, workspace), {MAIN: block}))
            continue
        use = choices.uses[-1]
        for number, table in enumerate(tables):
            if _is_the_same_table(table.mapping, choices) and use.key not in table.blocks:
                both = replace(table.mapping, uses=[*table.mapping.uses, use])
                both = replace(both, repeated=both.repeated or choices.repeated)
                tables[number] = StatedTable(both, {**table.blocks, use.key: block})
                break
        else:
            tables.append(StatedTable(choices, {use.key: block}))
    return tables


def _is_the_same_table(one: TableMapping, other: TableMapping) -> bool:
    """Whether two mappings read the same rows as those of the same people."""

    def identity(mapping: TableMapping) -> tuple[object, ...]:
        ids = [use.sources for use in mapping.uses if use.key == "id"]
        return mapping.contents, mapping.files, mapping.place, mapping.side, ids

    return identity(one) == identity(other)


def _mapping(block: Block, workspace: Workspace) -> TableMapping:
    contents, side = _contents(block), getattr(block, "side", None)
    ends = reader_names(block, workspace.sides) if isinstance(block, Pairs) else {}
    constants = {name: x for name, x in block.columns.items() if _is_constant(x)}
    uses = [
        _use(ends.get(name, name), name, stated, contents)
        for name, stated in block.columns.items()
        if name not in constants
    ]
    if contents == "people":
        naming = naming_columns(workspace.programme, side)
        uses = [replace(x, key="named") if x.is_own and x.name in naming else x for x in uses]
    if contents == "verdicts" and constants.pop("result", None) is not None:
        uses = [replace(x, key="ticked", name="ticked") if x.key == "about" else x for x in uses]
    is_in_order = constants.pop(SUBMITTED, None) == IN_THE_ORDER_OF_ROWS
    return TableMapping(
        contents=contents,
        files=block.files,
        side=workspace.sides.index(side) if side in workspace.sides else None,
        place=_place(block, uses),
        uses=[*uses, *_filters(block)],
        constants={name: as_columns(stated)[0] for name, stated in constants.items()},
        later_row_counts=is_in_order or getattr(block, "override", False),
        repeated=getattr(block, "repeated", None),
    )


def _contents(block: Block) -> str:
    sourced = [x for x in block.columns.values() if not _is_constant(x)]
    if not sourced or getattr(block, "matrix", None) or getattr(block, "format", None):
        return "whole"
    if not isinstance(block, Pairs):
        return {People: "people", Groups: "groups", Results: "verdicts"}[type(block)]
    if _rule_of(block):
        return _rule_of(block)
    is_a_count = block.repeated == "sum" and len(sourced) == 2 < len(block.columns)
    return "history" if is_a_count else "pairs"


def _as_choices(block: Pairs, workspace: Workspace) -> TableMapping | None:
    """A table of people with one use for the pairs, if one end is a list or a matrix's headers."""
    for side, (own, other) in enumerate((workspace.sides, workspace.sides[::-1])):
        author, chosen = block.columns.get(own), (block.matrix or block.columns).get(other)
        if author is None or chosen is None or _is_a_list(author) or _is_constant(author):
            continue
        further = {x: y for x, y in block.columns.items() if x not in (own, other, SUBMITTED)}
        if block.matrix:
            name, cells = next((x, y) for x, y in block.matrix.items() if x != other)
            key, headers = "ranks" if name.endswith("rank") else "rating", as_columns(chosen)
            use = replace(_sourced(key, name, chosen), reading=as_columns(cells)[0])
            use = replace(use, headings=headers[0].values)
        elif not _is_a_list(chosen) or not all(map(_is_constant, further.values())):
            continue
        elif block.position:
            use = _sourced("ranking", block.position, chosen)
        else:
            key = next((x for x, rule in RULES.items() if rule == _rule_of(block)), "picks")
            use = _sourced(key, next(iter(further), key) if key == "picks" else key, chosen)
        ids = _sourced("id", "id", author)
        return TableMapping(
            contents="people",
            files=block.files,
            side=side if workspace.has_two_sides else None,
            place=_place(block, [ids]),
            uses=[ids, *_filters(block), use],
            repeated=None if use.key == "picks" else block.repeated,
        )
    return None


def _use(key: str, name: str, stated: Columns, contents: str) -> Use:
    """`key` is the column's name, unless the reader knows it by another."""
    if key in CONTENTS[contents].keys and key not in OWN:
        use = _sourced(key, name, stated)
        if not use.meaning.gives_pairs:
            return use
    column = as_columns(stated)[0]
    meant = {type(value) for value in column.values.values() if value != ""}
    if _is_a_list(stated):
        return _sourced("list", name, stated)
    if column.type == "flag" or meant == {bool}:
        return _sourced("flag", name, stated)
    is_number = column.type == "number" or (meant and meant <= {int, float})
    return _sourced("number" if is_number else "text", name, stated)


def _sourced(key: str, name: str, stated: Columns) -> Use:
    columns = as_columns(stated)
    sources = tuple(x for each in columns for x in (each.source, *each.join) if x is not None)
    return Use(key, name, sources, columns[0].model_copy(update={"source": None, "join": []}))


def _filters(block: Block) -> Iterator[Use]:
    for header, words in block.only.items():
        reading = Column(values=dict.fromkeys(as_list(words), True))
        yield Use("only", f"only {header}", (header,), reading)


def _place(block: Block, uses: Iterable[Use]) -> dict[str, Any]:
    """Of `skip` it has only what the uses do not say themselves."""
    implied = rows_left_out(uses)
    skip = {
        x: [z for z in as_list(y) if z not in implied.get(x, ())] for x, y in block.skip.items()
    }
    place = {key: getattr(block, key) for key in _PLACE}
    place["skip"] = {header: words for header, words in skip.items() if words}
    return {key: value for key, value in place.items() if value not in (None, {})}


def _rule_of(block: Pairs) -> str:
    """The rule that the block gives all its pairs, or ""."""
    rule = block.columns.get("rule")
    return str(rule.value) if isinstance(rule, Column) and rule.value in RULES.values() else ""


def _is_constant(stated: Columns) -> bool:
    return all(column.source is None for column in as_columns(stated))


def _is_a_list(stated: Columns) -> bool:
    return isinstance(stated, list) or as_columns(stated)[0].separator is not None
