"""All that an answer depends on, as columns by which two pools can be compared."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from probematch._app.migration.blocks import is_heeded
from probematch._io.origin import tables_of
from probematch._io.tables.numbers import format_number
from probematch._io.words import plain
from probematch._model.errors import InputError
from probematch._model.exchange import Exchange
from probematch._model.participants import NO_BUDGET, NO_LIMIT
from probematch._model.pool import Pool, Status


def is_same_outcome(old: Pool | InputError, new: Pool | InputError, *, minimises: bool) -> bool:
    """Whether two pools give the same answers, or two refusals are of the same rows."""
    if isinstance(old, InputError) or isinstance(new, InputError):
        place = _place_refused(old)
        return place is not None and place == _place_refused(new)
    first, second = (_facts(pool, minimises=minimises) for pool in (old, new))
    return first.keys() == second.keys() and all(
        np.array_equal(first[name], second[name]) for name in first
    )


def _place_refused(outcome: Pool | InputError) -> tuple[str, Sequence[int]] | None:
    place = outcome.location if isinstance(outcome, InputError) else None
    return None if place is None else (place.file, place.lines)


def people_cells(pool: Pool) -> dict[str, list[str]]:
    """The participants' columns that matter, as a table would spell them, with no empty column."""
    people, carry = pool.people, tables_of(pool).carry
    columns = {name: x.tolist() for name, x in people.own_columns().items()}
    if "capacity" in columns:
        columns["capacity"] = ["unlimited" if x == NO_LIMIT else x for x in columns["capacity"]]
    columns["status"] = ["active" if x else "withdrawn" for x in people.presence.tolist()]
    columns["presence"] = [format_number(x or 1) for x in people.presence.tolist()]
    columns["budget"] = [None if x == NO_BUDGET else x for x in people.budget.tolist()]
    for header, cells in people.details.items():
        if is_heeded(header, carry, is_exchange=isinstance(pool, Exchange)):
            columns[plain(header)] = list(cells)
    texts = {name: ["" if x is None else str(x) for x in own] for name, own in columns.items()}
    return {name: cells for name, cells in texts.items() if any(cells)}


def _facts(pool: Pool, *, minimises: bool) -> dict[str, Any]:
    """A forbidden pair that was never tested counts as no pair."""
    allowed, people = ~pool.never, pool.people
    known = allowed | (pool.status != Status.UNTESTED)
    facts: dict[str, Any] = {f"people.{name}": x for name, x in people_cells(pool).items()}
    facts |= {
        "ids": list(people.ids),
        "on_side_b": people.on_side_b,
        "lower end": np.minimum(pool.a, pool.b)[known],
        "higher end": np.maximum(pool.a, pool.b)[known],
        "rule": pool.rule[known],
        "status": pool.status[known],
        "round": pool.round[known],
        "slot": pool.booked_slot[known],
        "weight": pool.weight[allowed],
        "probability": None if pool.prior is None else pool.prior[allowed],
        "has results": pool.has_results,
        "is refused later": bool(pool.origin.deferred.refusal),
        "needs a calibration": bool(pool.origin.deferred.unless_calibrated),
    }
    if pool.timetable is not None:
        facts |= {"available": pool.timetable.available, "at once": pool.timetable.at_once}
    if isinstance(pool, Exchange):
        return facts | {"donor": pool.paired_donor, "own recipient": pool.own_recipient}
    pairs = pool.as_pairs("match")
    if minimises or pairs.implied_objective:
        facts["cost"] = pairs.own_columns()["cost"].take(allowed).tolist()
    rank = None if pairs.rank is None else pairs.rank[allowed]
    return facts | {"rank": rank, "last rank": pairs.last_rank, "goals": pairs.goals}
