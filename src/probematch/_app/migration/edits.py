"""What was typed into the generated tables, as small tables beside the sign-up sheet."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from probematch._app.migration.blocks import with_probability
from probematch._app.migration.comparison import people_cells
from probematch._app.migration.draft import Draft
from probematch._io.description import NEVER, Column, Columns, Pairs, People, as_columns
from probematch._io.reader.marks import MUST
from probematch._io.tables.cells import as_text_cell
from probematch._io.tables.numbers import format_number
from probematch._io.words import plain
from probematch._io.writers.matches import table_file
from probematch._model.pool import Pool

_ADDED = "added_by_hand"
_Row = dict[str, str]


def with_edits(sheet: Draft, wanted: Pool, new_name: Callable[[str], str]) -> Draft:
    """The draft of a sign-up sheet, amended towards the pool of the generated tables."""
    draft = _with_people(sheet, wanted, new_name("edited_people.csv"))
    draft = _with_pairs(draft, wanted, new_name("edited_pairs.csv"))
    if (default := wanted.default_probability) is None:
        return draft
    return with_probability(draft, repr(default))


def _with_people(draft: Draft, wanted: Pool, name: str) -> Draft:
    """The draft with a table that overrides each cell in which its people differ from `wanted`."""
    now, sides = draft.pool, draft.programme.sides
    place = {each: who for who, each in enumerate(now.ids)}
    before, after, rows = people_cells(now), people_cells(wanted), []
    spelt = {plain(header): header for header in now.people.details}
    roles = wanted.people.roles
    is_on_b = roles.side == 1 if roles else np.isin(np.arange(len(wanted.ids)), wanted.b)
    for who, each in enumerate(wanted.ids):
        known = {h: cells[place[each]] for h, cells in before.items()} if each in place else {}
        row = {
            spelt.get(h, h): cells[who]
            for h, cells in after.items()
            if cells[who] != known.get(h, "")
        }
        if each not in place and sides:
            row["side"] = sides[bool(is_on_b[who])]
        if row:
            rows.append({h: as_text_cell(x) for h, x in ({"id": each} | row).items()})
    sheet = draft.programme.people[0]
    if deleted := sorted(map(str, place.keys() - set(wanted.ids))):
        id_header = str(as_columns(sheet.columns["id"])[0].source)
        sheet = sheet.model_copy(update={"skip": {id_header: deleted}})
    if not rows:
        return draft.changed(people=[sheet])
    columns, data = _table(name, rows)
    edited = draft.changed(people=[sheet, People(file=name, override=True, columns=columns)])
    return replace(edited, tables={**draft.tables, name: data})


def _with_pairs(draft: Draft, wanted: Pool, name: str) -> Draft:
    """The draft with a table of the pairs in which it differs from `wanted`.

    A deleted pair is forbidden. One that was added is exempt from the conditions.
    """
    if not (rows := _differing_pairs(draft.pool, wanted, draft.programme.sides or "ab")):
        return draft
    columns, data = _table(name, rows)
    candidates = draft.programme.candidates
    require, computed = candidates.require, candidates.columns
    if _ADDED in columns:
        columns[_ADDED] = Column(source=_ADDED, type="flag")
        require = [f"{condition} OR {_ADDED}" for condition in require]
    if "weight" in columns:
        computed = {"weight": f"coalesce(weight, {computed.get('weight', '1')})"}
    edited = draft.changed(
        pairs=[Pairs(file=name, columns=columns)],
        candidates=candidates.model_copy(update={"require": require, "columns": computed}),
    )
    return replace(edited, tables={**draft.tables, name: data})


def _differing_pairs(now: Pool, wanted: Pool, ends: Sequence[str]) -> list[_Row]:
    if list(now.ids) != list(wanted.ids):
        return []  # no table of pairs can mend that
    position, allowed = now.between_ends(wanted.a, wanted.b), ~wanted.never
    is_added = position < 0
    has_weight = is_added | (np.hstack([now.weight, 1])[position] != wanted.weight)
    has_chance = np.zeros(len(position), np.bool_)
    if wanted.prior is not None:
        has_chance = wanted.prior != wanted.default_probability

    def named(pool: Pool, pair: int) -> _Row:
        ids = pool.ids[pool.a[pair]], pool.ids[pool.b[pair]]
        return dict(zip(ends, map(as_text_cell, ids), strict=True))

    forbidden = np.setdiff1d(np.arange(len(now.a)), position[allowed])
    rows = [named(now, pair) | {"rule": NEVER} for pair in forbidden.tolist()]
    for pair in np.flatnonzero((has_weight | has_chance | wanted.must) & allowed).tolist():
        rows.append(row := named(wanted, pair))
        if has_weight[pair]:
            row["weight"] = format_number(wanted.weight.item(pair))
        if wanted.prior is not None and has_chance[pair]:
            row["probability"] = format_number(wanted.prior.item(pair))
        if wanted.must[pair]:
            row["rule"] = MUST
        if is_added[pair]:
            row[_ADDED] = "yes"
    return rows


def _table(name: str, rows: list[_Row]) -> tuple[dict[str, Columns], bytes]:
    """The columns of a block for these rows, and its file."""
    headers = dict.fromkeys(header for row in rows for header in row)
    cells = {header: [row.get(header, "") for row in rows] for header in headers}
    return {header: header for header in headers}, table_file(name, "edits", cells, ())
