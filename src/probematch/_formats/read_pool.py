"""A pool from a pairs table, a participants table and a worksheet."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import product
from typing import Literal

import numpy as np

from probematch._core.arguments import chances
from probematch._core.arrays import Floats, Ints, Mask, frozen, pair_keys
from probematch._core.errors import listing, warn
from probematch._core.origin import Origin, Source
from probematch._core.pool import NO_BUDGET, Pool
from probematch._formats.delimited import read_table
from probematch._formats.files import FilePath, read_file
from probematch._formats.graphs.detect import read_pair_rows
from probematch._formats.headers import PAIRS, PARTICIPANTS, Layout, check_mapping, plain
from probematch._formats.numbers import read_chances, read_counts, read_weights
from probematch._formats.results import apply_results
from probematch._formats.roster import Roster
from probematch._formats.table import Table, quoted


def read_pool(
    pairs: FilePath,
    *,
    participants: FilePath | None = None,
    results: FilePath | None = None,
    probability: float | None = None,
    columns: Mapping[str, str] | None = None,
    sides: Literal["one", "two"] | None = None,
) -> Pool:
    """Read a pool from CSV or TSV tables. Ids are text, and are put in order.

    Args:
        pairs: A table of `a,b[,probability][,weight]`.
        participants: A table of `id[,presence][,budget][,capacity][,side]`.
        results: A worksheet with the tests so far.
        probability: The chance of passing, for the pairs that have none in the file.
        columns: The tables' own headers, as in `{"a": "Tutor", "b": "Child"}`.
        sides: Whether an id under `a` and under `b` is "one" participant or "two".

    Raises:
        InputError: With the file, the line and the way out.
    """
    mapping = check_mapping(columns)
    default = None if probability is None else float(chances(probability, "probability", 1)[0])
    paths = {"pairs": pairs, "participants": participants, "results": results}
    files = {role: read_file(path) for role, path in paths.items() if path is not None}
    sources = {role: source for role, (source, _) in files.items()}

    def table(role: str, layout: Layout) -> Table:
        return read_mapped_table(*files[role], layout, mapping)

    found = read_pair_rows(*files["pairs"], mapping, sides, lambda: table("pairs", PAIRS))
    pair_rows = found.table
    if len(pair_rows) == 0 and found.declared is None:
        raise pair_rows.header_error("there are no pairs below the header. Add a row for each")
    people = None if participants is None else table("participants", PARTICIPANTS)
    roster = found.roster(people)
    pool = pool_of(pair_rows, people, roster, default)
    origin = Origin(
        sources, pair_rows.header_place, found.has_two_sides, headers=_worksheet_headers(mapping)
    )
    origin = replace(origin, details=pool._origin.details)
    if results is not None:
        origin = replace(origin, worksheet=files["results"][1])
        pool = apply_results(
            replace(pool, _origin=origin), sources["results"].name, files["results"][1]
        )
    elif "result" in pair_rows and any(pair_rows["result"]):
        warn(f"{pair_rows.name}: its own results were not used. Pass it as --results too for that")
    return replace(pool, _origin=origin)


def read_mapped_table(
    source: Source, data: bytes, layout: Layout, mapping: Mapping[str, str]
) -> Table:
    table = read_table(source.name, data, layout, mapping)
    _require_mapped_columns(table, layout, mapping)
    return table


def pool_of(pairs: Table, people: Table | None, roster: Roster, default: float | None) -> Pool:
    pool = _pairs_pool(pairs, roster, default)
    if people is None:
        return pool
    origin = Origin(details=_details(people, roster))
    return replace(_with_participants(pool, people, roster), _origin=origin)


def _worksheet_headers(mapping: Mapping[str, str]) -> dict[str, str]:
    """A worksheet's own headers keep their meaning, whatever they mean in the pairs table."""
    return {
        column: header
        for column, header in mapping.items()
        if column not in ("probability", "weight") or plain(header) not in PAIRS.others
    }


def _require_mapped_columns(table: Table, layout: Layout, mapping: Mapping[str, str]) -> None:
    for column in {*layout.keys, *layout.others} & mapping.keys() - {"round", "result"}:
        if column not in table or plain(table.title(column)) != plain(mapping[column]):
            raise table.header_error(
                f"--columns names {quoted(mapping[column])}, which is not among "
                f"{listing([quoted(header) for header in table.header], most=12)}. Correct it"
            )


def _pairs_pool(table: Table, roster: Roster, default: float | None) -> Pool:
    probability: Floats | float | None = default
    if "probability" in table:
        probability = read_chances(table, "probability", default)
        if default is not None and all(table["probability"]):
            warn(f"{table.name}: every pair has its own probability, so --probability is not used")
    weight = read_weights(table) if "weight" in table else None
    if weight is None:
        _warn_of_unread_numbers(table, "weight", "every pair has a weight of 1")
    pool = Pool.from_arrays(roster.a, roster.b, probability, weight, n=len(roster.ids))
    if len(pool.a) < len(table):
        is_loop = roster.a == roster.b
        if is_loop.any():
            table.warn(np.flatnonzero(is_loop), "a participant is paired with themselves; ignored")
        if len(repeated := _repeated(pair_keys(roster.a, roster.b), among=~is_loop)):
            table.warn(repeated, "pairs are repeated; the best copy of each counts")
    return replace(pool, ids=roster.ids, _on_side_b=roster.on_side_b)


def _with_participants(pool: Pool, table: Table, roster: Roster) -> Pool:
    if len(repeated := _repeated(roster.listed.astype(np.int64))):
        rows = np.flatnonzero(roster.listed == roster.listed[repeated[0]])
        raise table.error(
            rows,
            f"{quoted(table['id'][rows[0]])} is listed more than once. Keep one row, or if these "
            "are two participants, give each its side and add --sides two",
        )
    if len(unlisted := np.setdiff1d(np.arange(len(pool.ids)), roster.listed)):
        names = listing([quoted(roster.ids[i]) for i in unlisted.tolist()])
        warn(f"{table.name}: there is no row for {names}, who get the defaults")
    presence, budget, capacity = pool.presence.copy(), pool._budget.copy(), pool.capacity.copy()
    if "presence" in table:
        presence[roster.listed] = read_chances(table, "presence", 1)
    else:
        _warn_of_unread_numbers(table, "presence", "everyone counts as sure to be present")
    _warn_of_near_misses(table, ("budget", "capacity"))
    budget[roster.listed] = read_counts(table, "budget", NO_BUDGET)
    capacity[roster.listed] = read_counts(table, "capacity", 1)
    return replace(
        pool, presence=frozen(presence), _budget=frozen(budget), capacity=frozen(capacity)
    )


def _details(table: Table, roster: Roster) -> dict[str, tuple[str, ...]]:
    row_of = np.full(len(roster.ids), len(table))  # the unlisted get an empty row past the last
    row_of[roster.listed] = np.arange(len(table))
    return {
        header: tuple(map([*cells, ""].__getitem__, row_of.tolist()))
        for header, cells in table.unrecognised().items()
    }


def _repeated(keys: Ints, among: Mask | bool = True) -> Ints:
    _, group, copies = np.unique(keys, return_inverse=True, return_counts=True)
    return np.flatnonzero((copies[group] > 1) & among)


def _warn_of_unread_numbers(table: Table, column: str, consequence: str) -> None:
    """A column of numbers under an unknown header may be the one that is missing."""
    looks_right = _is_chance if column == "presence" else _is_number
    for header, cells in table.unrecognised().items():
        if any(cells) and all(map(looks_right, filter(None, cells[:100]))):
            warn(
                f"{table.name}: the column {quoted(header)} is not used, and {consequence}. "
                f"If it is the {column}, say so with --columns {column}=NAME"
            )


def _warn_of_near_misses(table: Table, columns: tuple[str, ...]) -> None:
    """Whole numbers could be anything, so only a header that resembles a missing one counts."""
    for column, header in product(columns, table.unrecognised()):
        is_near = column in plain(header) or get_close_matches(plain(header), [column], cutoff=0.8)
        if is_near and column not in table:
            warn(
                f"{table.name}: the column {quoted(header)} is not used. "
                f"If it is the {column}, say so with --columns {column}=NAME"
            )


def _is_number(cell: str) -> bool:
    return cell.strip("+-%").replace(".", "").replace(",", "").isdigit()


def _is_chance(cell: str) -> bool:
    return _is_number(cell) and (cell.endswith("%") or cell[:2] in ("0", "1", "0.", "0,", "1."))
