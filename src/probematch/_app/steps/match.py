"""The matches: who is placed, who is not and why, and which are kept."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from probematch._app import folder
from probematch._app.command import Command
from probematch._app.document import editing
from probematch._app.lists import listed
from probematch._app.moves import Move, moves_between
from probematch._app.outcomes import Matched
from probematch._app.participants import Person
from probematch._app.profiles import Profiles
from probematch._app.rendering import render, step
from probematch._app.rules.answers import answers_of
from probematch._app.rules.listing import conditions_broken, conditions_of
from probematch._app.serving import action, jobs
from probematch._app.steps.aims import aims_offered, goals_stated
from probematch._app.tasks import Task
from probematch._app.workspace import Workspace, changing
from probematch._io.origin import tables_of
from probematch._io.pair_lists import earlier_answer
from probematch._io.storage.files import read_file
from probematch._io.storage.replacing import set_aside
from probematch._io.tables.inputs import File
from probematch._io.writers.matches import check_matches_target
from probematch._model.errors import InputError
from probematch._model.weights import has_weights
from probematch._views.formatting import tests_so_far

_LAST_BAR = 10


@dataclass(frozen=True)
class _Match:
    """One match, with its position in the pool, and its rank if it is among the choices."""

    ends: tuple[Person, Person]
    position: int
    rank: int | None

    @property
    def text(self) -> str:
        return " ".join(person.text for person in self.ends)


@dataclass(frozen=True)
class _Tally:
    """How many of one side are matched."""

    side: int
    matched: int
    present: int


def match_command(workspace: Workspace) -> Command:
    outputs = {"out": "matches.xlsx", "report": "report.html"}
    return Command.on(workspace, "match", {x: workspace.output(y) for x, y in outputs.items()})


def present_matches(workspace: Workspace) -> Matched:
    if (outcome := Task.of(match_command(workspace)).outcome) is None:
        raise InputError(f"something has changed since the {workspace.words.matches} were found")
    assert isinstance(outcome, Matched)
    return outcome


@step("/match")
def match(workspace: Workspace) -> str:
    task, pool = Task.of(match_command(workspace)), workspace.reading.pool
    table = task.command.written[0]
    context: dict[str, Any] = {
        "task": task,
        "outcome": None,
        "aims": aims_offered(workspace),
        "goals": goals_stated(workspace),
        "so_far": pool and tests_so_far(pool),
        "earlier": table if Path(table).is_file() else "",
    }
    if pool is not None and (outcome := task.outcome) is not None:
        people, lead = workspace.reading.people, leading_side(workspace)
        positions = pool.find(*zip(*outcome.pairs, strict=True)).tolist() if outcome.pairs else []
        profiles, ends = Profiles(workspace), [people.ends(*pair) for pair in outcome.pairs]
        is_ranked = outcome.is_ranked or workspace.is_stable
        ranks = profiles.ranks_of(outcome.pairs, lead) if is_ranked else [None] * len(ends)
        matches = list(map(_Match, ends, positions, ranks))
        pinned = [each.ends for each in matches if pool.must[each.position]]
        broken = zip(pinned, conditions_broken(workspace, pinned), strict=True)
        if not workspace.is_exchange:
            matches = [replace(x, ends=x.ends[::-1]) if lead else x for x in matches]
            matches.sort(key=lambda each: each.ends[0].label.casefold())
        context |= {
            "outcome": outcome,
            "tallies": _tallies(workspace, matches),
            "unplaced": _unplaced(workspace, outcome),
            "listing": listed(matches, lambda each: each.text, 25),
            "profiles": profiles,
            "ranks": _ranks(matches) if is_ranked else {},
            "moves": _moves_since_kept(workspace, outcome),
            "overriding": [(both, sentences) for both, sentences in broken if sentences],
            "shows_points": has_weights(pool.weight),
        }
    return render("match.html", workspace, **context)


@action("/run/match")
def run_match() -> None:
    start_match()


def start_match() -> None:
    """A file that the command would not replace, such as another programme's, is set aside."""
    workspace = Workspace.stored()
    command, pool = match_command(workspace), workspace.reading.pool
    try:
        if pool is not None and jobs().running is None:
            check_matches_target(pool, command.written[0])
    except InputError:
        set_aside(command.written[0])
    jobs().start(command)


@action("/match/keep")
def keep() -> None:
    keep_matches(Workspace.stored())


@action("/match/release")
def release() -> None:
    with changing() as document:
        document.set("match", "keep", to=None)


def keep_matches(workspace: Workspace) -> None:
    """Keep the matches from now on. They are copied, since the next match writes them anew."""
    present_matches(workspace)
    if workspace.is_stable:
        return
    data, kept = (
        read_file(match_command(workspace).written[0])[1],
        workspace.option("match", "keep"),
    )
    if kept is None or read_file(kept)[1] != data:
        with editing() as document:
            document.set("match", "keep", to=folder.add_file("kept_matches.xlsx", data, ()))
        jobs().carry_over(match_command(Workspace.stored()))


def leading_side(workspace: Workspace) -> int:
    """The side that a match is mainly for: not things on offer, and with fewer places each."""
    pool, people = workspace.pool, workspace.reading.people
    if workspace.is_exchange or not workspace.has_two_sides:
        return int(workspace.is_exchange)

    def is_secondary(side: int) -> tuple[bool, int]:
        places = [int(pool.capacity[person.index]) for person in people.of_side(side)]
        return workspace.noun(side).is_offered, max(places, default=0)

    return min((0, 1), key=is_secondary)


def _tallies(workspace: Workspace, matches: list[_Match]) -> list[_Tally]:
    """The leading side comes first. An exchange counts only its recipients."""
    matched, lead = {person for each in matches for person in each.ends}, leading_side(workspace)
    tallies = []
    for side in (
        [lead, 1 - lead] if workspace.has_two_sides and not workspace.is_exchange else [lead]
    ):
        present = [x for x in workspace.reading.people.of_side(side) if not x.has_withdrawn]
        tallies.append(_Tally(side, len(matched.intersection(present)), len(present)))
    return tallies


def _ranks(matches: list[_Match]) -> dict[str, int]:
    """How many matches each bar of the chart has, by its label."""
    counts = Counter(min(each.rank or 0, _LAST_BAR) for each in matches)
    bars = {f"Choice {rank}": counts[rank] for rank in range(1, max(counts, default=0) + 1)}
    if counts[_LAST_BAR]:
        bars[f"Choice {_LAST_BAR} or later"] = bars.pop(f"Choice {_LAST_BAR}")
    return bars | ({"Not a choice": counts[0]} if counts[0] else {})


def _moves_since_kept(workspace: Workspace, outcome: Matched) -> list[Move]:
    if (name := workspace.option("match", "keep")) is None:
        return []
    kept = earlier_answer(workspace.pool, File(name, read_file(name)[1]))
    pairs = (pair for each in kept for pair in (each if isinstance(each, list) else [each]))
    before = [(str(a), str(b)) for a, b in pairs if b is not None]
    return moves_between(workspace.reading.people, before, outcome.pairs)


def _unplaced(workspace: Workspace, outcome: Matched) -> dict[int, dict[str, list[Person]]]:
    """By side and by reason. Someone whom a rule left with no pair is given that rule."""
    people, rules = workspace.reading.people, conditions_of(workspace, answers_of(workspace))
    by_rule = {
        who: f"No pair is left after the rule: {rule.sentence or rule.expression}".removesuffix(".")
        for rule, removal in zip(rules, tables_of(workspace.pool).removals, strict=True)
        for who in removal.left_alone.tolist()
    }
    unplaced: dict[int, dict[str, list[Person]]] = defaultdict(lambda: defaultdict(list))
    for reason, keys in outcome.unplaced.items():
        for person in map(people.by_key.__getitem__, keys):
            unplaced[person.side][by_rule.get(person.index, reason)].append(person)
    return unplaced
