"""A programme's rules as the page lists them, and what a further one would do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from probematch._app.document import Document
from probematch._app.participants import Person
from probematch._app.rules.answers import Answer, answers_of
from probematch._app.rules.criteria import recognised, terms_of
from probematch._app.rules.stating import LISTED_WEIGHT
from probematch._app.wording import noting
from probematch._app.workspace import Workspace, require_readable
from probematch._io.origin import tables_of
from probematch._model.errors import InputError, collecting_warnings, counted
from probematch._model.expressions.candidates import Criteria
from probematch._model.expressions.evaluate import columns_read
from probematch._model.expressions.query import Pairs
from probematch._model.expressions.removal import Removal


@dataclass(frozen=True)
class ListedRule:
    """A condition, or a term of the weight.

    Attributes:
        sentence: Empty if it can only be shown as its expression.
        effect: How many pairs it removes, or how many points it gives.
        left_alone: Who has no pair after it, in prose.
    """

    expression: str
    sentence: str
    effect: str
    left_alone: str = ""


@dataclass(frozen=True)
class Preview:
    """What a change would do, or why it cannot be made."""

    effect: str = ""
    left_alone: str = ""
    error: str = ""


def conditions_of(workspace: Workspace, answers: Mapping[str, Answer]) -> list[ListedRule]:
    pool, conditions = workspace.reading.pool, workspace.programme.candidates.require
    removals = dict(enumerate(() if pool is None else tables_of(pool).removals))
    listed = []
    for place, text in enumerate(conditions):
        criterion = recognised(text, answers, is_a_term=False)
        sentence = criterion.sentence(answers, workspace.end_titles) if criterion else ""
        removal = _removal(workspace, removals[place], "Rules") if place in removals else Preview()
        listed.append(ListedRule(text, sentence, removal.effect, removal.left_alone))
    return listed


def conditions_broken(
    workspace: Workspace, pairs: Sequence[tuple[Person, Person]]
) -> list[list[str]]:
    """The conditions on people that each pair fails. The pairs need not be candidates."""
    if not pairs:
        return []
    a, b = (np.array([pair[end].index for pair in pairs], np.int32) for end in (0, 1))
    scope, given = workspace.pool.scope(), Pairs(a, b, np.arange(len(pairs)))
    broken: list[list[str]] = [[] for _ in pairs]
    for rule in conditions_of(workspace, answers_of(workspace)):
        if not all("." in name for name in columns_read(rule.expression)):
            continue  # the pool has no columns of a pair that is no candidate
        with collecting_warnings([]):
            fitting = Criteria(scope, [rule.expression], {}, "").fitting(given)
        for place in np.setdiff1d(given.row, fitting.row).tolist():
            broken[place].append(rule.sentence or rule.expression)
    return broken


def points_of(workspace: Workspace, answers: Mapping[str, Answer]) -> list[ListedRule]:
    listed = []
    for term in terms_of(workspace.programme.candidates.columns.get("weight", "1")):
        if criterion := recognised(term, answers, is_a_term=True):
            sentence = criterion.sentence(answers, workspace.end_titles)
            listed.append(ListedRule(term, sentence, criterion.worth))
        elif term == LISTED_WEIGHT:
            listed.append(ListedRule(term, "Each pair has the score that your table gives it.", ""))
        elif term != "1":
            listed.append(ListedRule(term, "", ""))
    return listed


def preview(workspace: Workspace, write: Callable[[Document], None]) -> Preview:
    with noting(workspace.words) as notes:
        write(document := Document(workspace.text))
        return _difference(workspace, checked(workspace, document))
    return Preview(error=notes.cause)


def checked(before: Workspace, document: Document) -> Workspace:
    """The programme with a further rule, which must leave some pair."""
    require_readable(before, after := Workspace(document.text))
    if len(before.pool.a) and after.pool.never.all():
        raise InputError("this would rule out every pair")
    return after


def _difference(before: Workspace, after: Workspace) -> Preview:
    old, new = before.pool, after.pool
    if len(removals := tables_of(new).removals) > len(tables_of(old).removals):
        return _removal(after, removals[-1], "Would rule")
    if len(after.programme.limit) > len(before.programme.limit):
        groups = len(new.limits) - len(old.limits)
        return Preview(f"Would hold for {counted(groups, 'group')} of pairs.")
    gaining = int((new.weight != old.weight).sum()) if len(new.a) == len(old.a) else len(new.a)
    return Preview(f"Would give points to {gaining:,} of {counted(len(new.a), 'pair')}.")


def _removal(workspace: Workspace, removal: Removal, verb: str) -> Preview:
    people = workspace.reading.people
    alone = [who for who in removal.left_alone.tolist() if not people[who].has_withdrawn]
    effect = f"{verb} out {counted(removal.pairs, 'pair')}."
    if not removal.pairs:
        effect += " If it should, check in the step Tables how its answers are read."
    return Preview(effect, people.named(alone, most=12))
