"""Planning a round of tests: their chance, the budget beside what it buys, and learning."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from probematch._api.compare import ComparisonRow
from probematch._app import folder
from probematch._app.command import Command
from probematch._app.document import PROGRAMME, Document, editing
from probematch._app.rendering import render, step
from probematch._app.rules.stating import listed_columns
from probematch._app.serving import Change, action, jobs, saves
from probematch._app.steps.match import leading_side
from probematch._app.steps.rules import side_numbers
from probematch._app.tables.intake import WORKSHEET, name_the_worksheet
from probematch._app.tasks import Task
from probematch._app.workspace import Workspace, changing
from probematch._io.description import Results
from probematch._io.entries.results import discard_last_round
from probematch._io.origin import tables_of
from probematch._model.errors import InputError
from probematch._model.options.domains import Probability
from probematch._model.participants import NO_BUDGET
from probematch._model.pool import Pool, Status
from probematch._views.formatting import tests_so_far

_CHANCE = "candidates", "columns", "probability"
_FORECASTING = ("plan", "compare")
_PAST_TESTS = re.compile(r"past_tests(?:-\d+)?\.csv")
# The curve only has to show its shape, and someone is waiting for it.
_QUICKLY = {"method": ["search"], "effort": ["0.05"], "scenarios": ["200"]}
_BUDGETS = "1,2,3,4"


@dataclass(frozen=True)
class _Point:
    """What one budget buys."""

    budget: int | None
    tests: int
    mean: float
    error: float


@dataclass(frozen=True)
class _Curve:
    """The people matched at each budget, for each number of rounds.

    Where everyone may have several partners, it counts matches, and `most` is the places.
    """

    counted: str
    most: int
    lines: dict[int, list[_Point]]


@step("/plan")
def plan(workspace: Workspace) -> str:
    pool, compare = workspace.reading.pool, Task.of(_compare_command(workspace))
    learnt = workspace.option("plan", "calibration")
    return render(
        "plan.html",
        workspace,
        plan=Task.of(_plan_command(workspace)),
        compare=compare,
        curve=pool and compare.outcome and _curve(workspace, compare.outcome.rows),
        has_own_budgets=pool is not None and (pool.people.budget != NO_BUDGET)[pool.served].all(),
        chance=_chance(workspace),
        has_chances=pool is not None and (pool.has_chances or learnt is not None),
        so_far=pool and tests_so_far(pool),
        numbers=side_numbers(
            workspace, "budget", *(["at_once"] if pool and pool.timetable else [])
        ),
        learn=Task.of(command) if (command := _learn_command(workspace)) else None,
        learnt=learnt,
        may_be_discarded=pool is not None and _may_be_discarded(pool),
    )


@action("/run/<any(plan, compare, learn):verb>")
def run(verb: str) -> None:
    commands = {"plan": _plan_command, "compare": _compare_command, "learn": _learn_command}
    if (command := commands[verb](Workspace.stored())) is None:
        raise InputError("there are no results to learn from yet")
    jobs().start(command)


@action("/plan/discard")
def discard() -> None:
    """Take the last round out of the worksheet, which is first kept as a copy."""
    workspace = Workspace.stored()
    if (name := workspace.worksheet) is None or not _may_be_discarded(workspace.pool):
        raise InputError("the last round has results by now, so it stays")
    with editing() as document:
        if not discard_last_round(workspace.pool, name):
            document.remove_block(Results(file=name))


@action("/plan/forget")
def forget() -> None:
    with changing() as document:
        _use_calibration(document, None)


@saves("chance", key_length=0)
def save_chance(change: Change) -> None:
    workspace, text = Workspace.stored(), change.entry.value
    change.entry.require_no_conflict("the chance", _chance(workspace) or "")
    try:
        chance = Probability().check(Probability().parse([text])) if text else None
    except ValueError:
        raise InputError(f"the chance must be {Probability.notation}, not {text!r}") from None
    with changing() as document:
        is_listed = "probability" in listed_columns(workspace.programme)
        form = "coalesce(probability, {:g})" if is_listed else "{:g}"
        document.set(*_CHANCE, to=None if chance is None else form.format(chance))
        for verb in *_FORECASTING, "match":  # the option would replace it
            document.set(verb, "probability", to=None)


def _may_be_discarded(pool: Pool) -> bool:
    last = pool.status[(pool.round == pool.next_round - 1) & (pool.status != Status.UNTESTED)]
    verdicts = tables_of(pool).verdicts
    is_unheard = verdicts is None or not verdicts.said[:, pool.round == pool.next_round - 1].any()
    return len(last) > 0 and bool((last == Status.PENDING).all()) and is_unheard


def _chance(workspace: Workspace) -> str | None:
    """The one chance for all pairs as its field shows it, or None if that is computed."""
    if isinstance(option := workspace.option("plan", "probability"), float):
        return f"{option:g}"
    stated = workspace.programme.candidates.columns.get("probability", "")
    found = re.fullmatch(r"([\d.]*)|coalesce\(probability, ([\d.]+)\)", stated)
    return found and (found[1] or found[2] or "")


def _plan_command(workspace: Workspace) -> Command:
    name = workspace.worksheet or workspace.new_name(WORKSHEET)
    command = Command.on(workspace, "plan", {"out": name})
    return replace(command, afterwards=partial(name_the_worksheet, name=name))


def _compare_command(workspace: Workspace) -> Command:
    budgets = {} if workspace.option("compare", "budget") else {"budget": [_BUDGETS]}
    return Command.on(workspace, "compare", flags=budgets | _QUICKLY)


def _learn_command(workspace: Workspace) -> Command | None:
    """It learns from the uploaded past tests, and from the programme's own results."""
    past, pool = list(filter(_PAST_TESTS.fullmatch, folder.data_files())), workspace.reading.pool
    has_own = pool is not None and (pool.status >= Status.PASSED).any()
    if not (past or has_own):
        return None
    name = workspace.output("calibration.json")
    ends = "a={},b={}".format(*workspace.sides)
    flags = (
        {"columns": [ends], "sides": ["two" if workspace.has_two_sides else "one"]} if past else {}
    )
    command = Command.on(workspace, "learn", {"out": name}, flags)
    return replace(
        command,
        arguments={"history": [*map(folder.checked, past), *([PROGRAMME] if has_own else [])]},
        read=[*past, *command.read],
        afterwards=partial(_use_calibration, name=name),
    )


def _use_calibration(document: Document, name: str | None) -> None:
    for verb in _FORECASTING:
        document.set(verb, "calibration", to=name)


def _curve(workspace: Workspace, rows: Sequence[ComparisonRow]) -> _Curve:
    side = leading_side(workspace)
    present = [x.index for x in workspace.reading.people.of_side(side) if not x.has_withdrawn]
    places, ends = workspace.pool.capacity[present], 1 if workspace.has_two_sides else 2
    if places.max(initial=0) <= 1:
        counted, most, factor = f"{workspace.noun(side).many} matched", len(present), ends
    else:
        counted, most, factor = workspace.words.matches, int(places.sum()) // ends, 1
    lines = defaultdict(list)
    for row in rows:
        mean, error = row.expected_matches.mean, row.expected_matches.standard_error
        lines[row.rounds].append(_Point(row.budget, row.tests, factor * mean, factor * error))
    highest = max(point.mean for line in lines.values() for point in line)
    return _Curve(counted, min(most, max(1, round(2 * highest))), lines)
