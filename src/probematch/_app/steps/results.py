"""Ticking off the results of the tests, beside those that people's own verdicts give."""

from dataclasses import dataclass

import flask
import numpy as np

from probematch._app.lists import listed
from probematch._app.participants import Person
from probematch._app.rendering import render, step
from probematch._app.serving import Change, saves_together
from probematch._app.workspace import Workspace
from probematch._io.entries.entry import Entry
from probematch._io.entries.results import RESULTS, enter_results
from probematch._io.origin import tables_of
from probematch._model.arguments import Pair
from probematch._model.arrays import Mask
from probematch._model.errors import InputError
from probematch._model.pool import Pool, Status
from probematch._views.formatting import tests_so_far


@dataclass(frozen=True)
class _Test:
    """One test.

    Attributes:
        is_by_verdicts: Whether verdicts settle it, or alone make it a test. It takes no tick then.
        awaited: Whose verdicts are still to come.
    """

    ends: tuple[Person, Person]
    round: int
    slot: str
    result: str
    is_by_verdicts: bool
    awaited: list[Person]


@step("/results")
def results(workspace: Workspace) -> str:
    pool = workspace.reading.pool
    tests = [] if pool is None else _tests(workspace, pool)
    awaited = sorted({person.label for test in tests for person in test.awaited})
    if "pending" in flask.request.args:
        tests = [test for test in tests if test.result == "pending"]
    listing = listed(tests, lambda test: " ".join([*(x.text for x in test.ends), test.slot]))
    so_far = pool and tests_so_far(pool)
    return render("results.html", workspace, listing=listing, so_far=so_far, awaited=awaited)


@saves_together("result", key_length=2)
def save_results(changes: list[Change]) -> list[str]:
    workspace, pairs = Workspace.stored(), [(change.key[0], change.key[1]) for change in changes]
    pool = workspace.pool
    if workspace.worksheet is None:
        raise InputError("the worksheet is no longer in use")
    if _by_verdicts(pool)[pool.positions(pairs)].any():
        raise InputError("meanwhile verdicts have settled this. Reload the page")
    entries: dict[Pair, Entry] = {x: change.entry for x, change in zip(pairs, changes, strict=True)}
    refusals = enter_results(pool, workspace.worksheet, entries)
    return [f"{refusals[pair]}." if pair in refusals else "" for pair in pairs]


def _tests(workspace: Workspace, pool: Pool) -> list[_Test]:
    """With the latest round first."""
    people, verdicts, settled = (
        workspace.reading.people,
        tables_of(pool).verdicts,
        _by_verdicts(pool),
    )
    missing = np.zeros((2, len(pool.a)), np.bool_) if verdicts is None else verdicts.missing(pool)
    slot, tests = pool.booked_slot, []
    for pair in np.flatnonzero(pool.status).tolist():
        ends = people[int(pool.a[pair])], people[int(pool.b[pair])]
        label = pool.timetable.slots.label(slot[pair]) if pool.timetable else ""
        awaited = [person for end, person in enumerate(ends) if missing[end, pair]]
        result = RESULTS[pool.status[pair]]
        tests.append(_Test(ends, int(pool.round[pair]), label, result, settled[pair], awaited))
    return sorted(tests, key=lambda test: (-test.round, test.ends[0].label.casefold()))


def _by_verdicts(pool: Pool) -> Mask:
    if (verdicts := tables_of(pool).verdicts) is None:
        return np.zeros(len(pool.a), np.bool_)
    settled: Mask = (verdicts.joint >= Status.PASSED) | (verdicts.worksheet == Status.UNTESTED)
    return settled
