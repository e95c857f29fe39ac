"""What confirming a draft would do, worked out before anything is written."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from probematch._app.document import Document, editing
from probematch._app.own_tables import edits_block, forget_people
from probematch._app.participants import Key, Participants, Person
from probematch._app.rules.answers import answers_of
from probematch._app.rules.criteria import recognised
from probematch._app.tables.compared_answers import compared_answers
from probematch._app.tables.draft import Situation
from probematch._app.tables.offers import meaning_label
from probematch._app.tables.stating import state
from probematch._app.tables.unsettled import unsettled_tables
from probematch._app.wording import Notes
from probematch._app.workspace import Workspace
from probematch._io.description import NEVER
from probematch._io.origin import tables_of
from probematch._model.arrays import Ints
from probematch._model.errors import counted, listing
from probematch._model.pool import PairPool, Pool, Status
from probematch._views.formatting import capitalised


@dataclass(frozen=True)
class Effects:
    """What a draft adds, and what it replaces or removes, in sentences.

    Attributes:
        commit: Makes the change. It is None while the notes have an error that forbids that.
    """

    gains: Sequence[str] = ()
    losses: Sequence[str] = ()
    notes: Notes = field(default_factory=Notes)
    commit: Callable[[], None] | None = None

    @property
    def consent(self) -> str:
        """What a request must hold to accept just these losses."""
        return hashlib.sha256(ascii(self.losses).encode()).hexdigest()[:16] if self.losses else ""


def effects_on_the_programme(situation: Situation) -> Effects:
    before, document = situation.workspace, Document(situation.workspace.text)
    dropped = state(situation, document)
    after = Workspace(document.text)
    gone = _gone(situation, after)
    notes = after.reading.notes
    if after.reading.missing_sides:
        notes = Notes()  # rules about a side that is still to come cannot be read yet
    elif not notes.error:
        earlier = before.reading.notes.warnings
        notes = Notes(warnings=[x for x in notes.warnings if x not in earlier])
    unsettled = [x.mapping for x in unsettled_tables(after)] if notes.error else []
    if waiting := [x.title for x in unsettled if x.files != situation.mapping.files]:
        notes = Notes()  # the error may go once their names are settled, which comes next
    elif notes.error and _is_to_blame(situation, after):
        return Effects(notes=notes)
    gains, losses = _differences(before, after, gone)
    gains += (f"Next, you match up the names in {title} with these." for title in waiting)
    if situation.mapping.contents == NEVER and situation.draft.earlier is None:
        gains, losses = [*gains, *losses], []  # that is what such a table is for
    if not situation.draft.is_removal:
        notes = replace(notes, warnings=[*_cautions(situation, after), *notes.warnings])
    draft = situation.draft
    if draft.earlier is not None:
        kept = () if draft.is_removal else draft.mapping.files
        if files := [name for name in draft.earlier.mapping.files if name not in kept]:
            losses.insert(0, f"{listing(files)} will no longer be used, but stays in the folder.")
    losses += (f"A rule that needs its columns goes too: {_in_words(x, before)}" for x in dropped)
    return Effects(gains, losses, notes, partial(_commit, situation, gone))


def _commit(situation: Situation, gone: set[Key]) -> None:
    with editing() as document:
        state(situation, document)
        forget_people(situation.workspace, gone)


def _is_to_blame(situation: Situation, after: Workspace) -> bool:
    """Whether the draft's error must be mended in the draft, and not in another table later."""
    place, before = after.reading.notes.place, situation.workspace.reading
    is_here = place is not None and place.file in situation.mapping.files
    return is_here or before.pool is not None or after.reading.tables is None is not before.tables


def _cautions(situation: Situation, after: Workspace) -> Iterator[str]:
    """What the table may have been meant to do, and does not."""
    mapping, pool = situation.mapping, after.reading.tables
    if not isinstance(pool, PairPool):
        return
    yield from _new_answers(situation, after)
    if mapping.contents == "groups" and not pool.people.laminar.is_group.any():
        label = meaning_label(situation, "within")
        yield f"nobody belongs to these yet. In their members' table, mark a column as “{label}”."
    has_places = any(
        "capacity" in block.columns and block.side in (after.sides[mapping.side or 0], None)
        for block in after.programme.people
    )
    numbers = (use.sources[0] for use in mapping.uses if use.key == "number")
    counts = [
        f"“{column.header}”"
        for source in numbers
        for column in situation.profile.columns
        if column.source == source and all(re.fullmatch("[1-9][0-9]?", x) for x in column.sample)
    ]
    if mapping.contents == "people" and after.has_two_sides and counts and not has_places:
        yield (
            after.phrase("each {one} can have only one {match}. ", mapping.side)
            + f"If {' or '.join(counts[:3])} says how many, choose "
            + f"“{meaning_label(situation, 'capacity')}” above it."
        )


def _new_answers(situation: Situation, after: Workspace) -> Iterator[str]:
    """Answers that nobody gave before may be other spellings, which a rule would not recognise."""
    mapping = situation.mapping
    now = compared_answers(after, mapping.side) if situation.draft.upload else {}
    for use in (x for x in mapping.uses if x.name in now and x.name in situation.compared):
        earlier = situation.compared[use.name]
        if new := [f"“{x}”" for x in now[use.name].answers if not earlier.has(x)]:
            yield (
                f"a rule compares “{use.sources[0]}”, and nobody has answered {listing(new)} "
                "before. If that stands for an earlier answer, use “Rename or merge answers”."
            )


def _gone(situation: Situation, after: Workspace) -> set[Key]:
    """Those who leave the programme. Having been edited in the app keeps nobody in it."""
    earlier, edits = situation.draft.earlier, edits_block(after)
    if earlier is None:
        return set()
    if edits is not None:
        document = Document(after.text)
        document.remove_block(edits)
        after = Workspace(document.text)
    if after.reading.tables is None:
        return set()
    return situation.workspace.reading.people.by_key.keys() - after.reading.people.by_key.keys()


def _differences(
    before: Workspace, after: Workspace, gone: set[Key]
) -> tuple[list[str], list[str]]:
    old, new = before.reading.people, after.reading.people
    if new.pool is None:
        return [], []

    def some(people: Sequence[Person], what: str) -> Iterator[str]:
        for side in after.own_sides:
            if own := [person.label for person in people if person.side == side]:
                count = after.noun(side).count(len(own))
                yield capitalised(f"{what.format(count)}: {listing(own, most=8)}.")

    common = [(old.by_key[x.key], x) for x in new if x.key in old.by_key and x.key not in gone]
    gains = list(some([x for x in new if x.key not in old.by_key], "adds {}"))
    losses = list(some([old.by_key[key] for key in sorted(gone)], "removes {}"))
    if old.pool is not None:
        left = [now for was, now in common if now.has_withdrawn and not was.has_withdrawn]
        changed = [now for was, now in common if _has_changed(old.pool, was, new.pool, now)]
        losses += [*some(left, "marks {} as withdrawn"), *some(changed, "replaces answers of {}")]
    if after.reading.pool is None or after.reading.missing_sides:
        return gains, losses
    pool = new.pool
    gains.append(f"{counted(int((~pool.never).sum()), 'pair is', 'pairs are')} then possible.")
    is_alone = pool.load(~pool.never) == 0
    alone = [x for x in new if is_alone[x.index] and not x.has_withdrawn and pool.served[x.index]]
    if (earlier := before.reading.pool) is not None and not before.reading.missing_sides:
        had_pairs = earlier.load(~earlier.never) > 0
        alone = [x for x in alone if x.key not in old.by_key or had_pairs[old.by_key[x.key].index]]
        losses += _lost_pairs(old, new, common)
    gains += some(alone, "no pair is possible for {}")
    return [*gains, *_results(after, pool, before.reading.pool)], losses


def _has_changed(old: Pool, was: Person, new: Pool, now: Person) -> bool:
    """Whether an answer that someone had is another now. A column may come or go."""
    earlier, later = (pool.people.attributes[was.side] for pool in (old, new))
    return any(
        column.known[was.index]
        and later[name].kind == column.kind
        and later[name].is_list == column.is_list
        and str(later[name].values[now.index]).casefold()
        != str(column.values[was.index]).casefold()
        for name, column in earlier.items()
        if name in later
    )


def _lost_pairs(
    old: Participants, new: Participants, common: Sequence[tuple[Person, Person]]
) -> Iterator[str]:
    """The pairs of those who stay that are no longer possible, or that are ranked otherwise."""
    before, after = old.pool, new.pool
    assert before is not None
    assert after is not None
    now = np.full(len(before.people), -1)
    now[[was.index for was, _ in common]] = [person.index for _, person in common]
    pairs = np.flatnonzero(~before.never & (now[before.a] >= 0) & (now[before.b] >= 0))
    found = after.between_ends(now[before.a[pairs]], now[before.b[pairs]])
    is_lost = np.hstack([after.never, True])[found]

    def such_as(some: Ints) -> str:
        a, b = (old[int(end[some[0]])].label for end in (before.a, before.b))
        return f"{counted(len(some), 'pair')}, such as {a} with {b}."

    if is_lost.any():
        yield f"Rules out {such_as(pairs[is_lost])}"
    pairs, found = pairs[~is_lost], found[~is_lost]
    if not len(pairs):
        return
    earlier, later = before.own_columns(), after.own_columns()
    for name, word in ("rank", "rank"), ("weight", "score"):
        is_stated = name in earlier and name in later and np.ptp(earlier[name].values) > 0
        if (
            is_stated
            and (differs := earlier[name].values[pairs] != later[name].values[found]).any()
        ):
            yield f"Changes the {word} of {such_as(pairs[differs])}"


def _results(workspace: Workspace, pool: Pool, before: Pool | None) -> Iterator[str]:
    if tables_of(pool).verdicts is None or before is None:
        return
    counts = [(x.count(Status.PASSED), x.count(Status.FAILED)) for x in (pool, before)]
    if counts[0] != counts[1]:
        passed, failed = counts[0]
        yield f"Of the {workspace.words.tests}, {passed:,} will have passed and {failed:,} failed."


def _in_words(rule: str, workspace: Workspace) -> str:
    answers = answers_of(workspace)
    found = (recognised(rule, answers, is_a_term=is_a_term) for is_a_term in (False, True))
    criterion = next(filter(None, found), None)
    return rule if criterion is None else criterion.sentence(answers, workspace.end_titles)
