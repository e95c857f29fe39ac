"""The page on which one table's columns get their meanings, and on which that is confirmed."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import flask

from probematch._app.rendering import render, step
from probematch._app.serving import Change, action, saves, url
from probematch._app.tables import editing
from probematch._app.tables.assigning import SEPARATORS
from probematch._app.tables.cells import columns_of
from probematch._app.tables.draft import Draft, Situation, Upload
from probematch._app.tables.effects import Effects
from probematch._app.tables.exchange_sheets import is_about_both
from probematch._app.tables.intake import effects_of
from probematch._app.tables.mapping import Use
from probematch._app.tables.meanings import CONTENTS
from probematch._app.tables.offers import (
    chosen_meaning,
    contents_key,
    contents_label,
    contents_offered,
    meaning_label,
    meanings_offered,
)
from probematch._app.tables.proposing import proposed
from probematch._app.tables.question import Question
from probematch._app.tables.questions import words_in
from probematch._app.tables.rows import RowEditor
from probematch._app.tables.unsettled import draft_of, shown_tables, unsettled_tables
from probematch._app.wording import Notes, noting
from probematch._app.workspace import Workspace
from probematch._io.proposer.profile import ColumnProfile
from probematch._io.proposer.times import time_formats
from probematch._model.arguments import choice
from probematch._model.errors import InputError, listing
from probematch._views.formatting import capitalised

_MOST_QUESTIONS = 40  # of one use at a time; the open ones come first
_MOST_ITEMS = 24
_OF_A_GRID = 6


@dataclass(frozen=True)
class _Detail:
    """What there is to settle, or to adjust, for one use.

    Attributes:
        asked: Its questions that need an answer, or a look at the guess.
        optional: Those that need neither.
        items: Of a list, the commonest items that its separator gives.
        formats: Of times, the labels of the formats that would fit, if there is a choice.
    """

    use: Use
    title: str
    label: str
    asked: Sequence[Question]
    optional: Sequence[Question]
    open_count: int
    items: Sequence[tuple[str, int]]
    formats: dict[str, str]

    @property
    def separator(self) -> str:
        """The label of its separator, or "" if it is no list."""
        return next((x for x, y in SEPARATORS.items() if y == self.use.reading.separator), "")

    @property
    def may_be_a_list(self) -> bool:
        return self.use.key == "list" or (self.use.meaning.cells == "ids" and self.use.key != "id")


def drafts() -> dict[str, Draft]:
    """The drafts by their tokens. They last as long as the server; their files stay in any case."""
    return cast("dict[str, Draft]", flask.current_app.extensions.setdefault("drafts", {}))


def open_draft(draft: Draft) -> str:
    """Remember a draft, and give the address of its page."""
    drafts()[token := secrets.token_hex(8)] = draft
    return url("columns", token=token)


def situation_of(token: str, workspace: Workspace) -> Situation:
    if token not in drafts():
        raise InputError("this table is no longer open. Open it again from the step Tables")
    return Situation(drafts()[token], workspace)


@step("/table/<token>")
def columns(workspace: Workspace, token: str) -> Any:
    if token not in drafts():
        return flask.redirect(url("tables"))
    situation = situation_of(token, workspace)
    draft, mapping = situation.draft, situation.mapping
    profile, details, effects = None, [], Effects()
    with noting(workspace.words) as notes:
        if CONTENTS[mapping.contents].meanings and not draft.is_removal:
            profile = situation.profile
            details = [_detail(situation, use) for use in mapping.uses]
        if not (mapping.missing or any(x.open_count for x in details)) or draft.is_removal:
            effects = effects_of(situation)
    notes = notes if notes.error else effects.notes
    return render(
        "columns.html",
        workspace,
        token=token,
        draft=draft,
        mapping=mapping,
        profile=profile,
        details=details,
        further=_further_columns(situation) if profile is not None else [],
        effects=effects,
        notes=notes,
        blamed=RowEditor.blamed(notes.place, workspace, mapping),
        contents=contents_key(mapping),
        holds=contents_label(workspace, mapping.contents, mapping.side),
        contents_offered=contents_offered(workspace),
        meanings=meanings_offered(situation) if profile is not None else {},
        meaning_of=lambda column: chosen_meaning(situation, column.source),
        missing=[capitalised(workspace.phrase(x.label, mapping.side)) for x in mapping.missing],
        has_repeats=profile is not None and _has_repeats(situation, notes),
        separators={label: label for label in SEPARATORS},
    )


@saves("draft", key_length=4)
def save_draft(change: Change) -> None:
    """The key has the draft's token, the kind of field, and up to two texts that say which."""
    token, kind, *which = change.key
    edit: Callable[..., Draft] = choice(kind, editing.EDITS, "field")
    drafts()[token] = edit(situation_of(token, Workspace.stored()), change.entry.value, *which)


@action("/table/<token>/rest")
def answer_the_rest(token: str) -> None:
    form, situation = flask.request.form, situation_of(token, Workspace.stored())
    drafts()[token] = editing.with_the_rest(situation, form["answer"], form["use"])


@action("/table/<token>/confirm")
def confirm(token: str) -> str:
    situation = situation_of(token, Workspace.stored())
    draft, mapping = situation.draft, situation.mapping
    has_columns = CONTENTS[mapping.contents].meanings and not draft.is_removal
    if has_columns and (mapping.missing or not situation.questioner.is_settled):
        raise InputError("some columns or words are still to be settled, above")
    effects = effects_of(situation)
    if effects.commit is None:
        raise InputError(effects.notes.cause.removesuffix("."))
    if effects.consent != flask.request.form.get("consent", ""):
        raise InputError("this replaces or removes something. Tick the box if that is right")
    effects.commit()
    del drafts()[token]
    after = {"worksheet": "results", "verdicts": "results", "past": "plan", "keep": "match"}
    queue = [*_other_side(situation), *draft.queue]
    return next_unsettled(queue) or _next(queue) or url(after.get(mapping.contents, "tables"))


@action("/table/<token>/skip")
def skip(token: str) -> str:
    draft = drafts().pop(token, None)
    return _next(draft.queue if draft else ()) or url("tables")


def _next(queue: Sequence[Upload]) -> str | None:
    if not queue:
        return None
    return open_draft(replace(proposed(queue[0], Workspace.stored()), queue=queue[1:]))


def next_unsettled(queue: Sequence[Upload] = ()) -> str | None:
    """A table that came earlier may have named people in ways that only now can be checked."""
    workspace = Workspace.stored()
    for table in unsettled_tables(workspace):
        situation = Situation(replace(draft_of(table), queue=queue), workspace)
        return open_draft(editing.with_guesses(situation))
    return None


def _other_side(situation: Situation) -> list[Upload]:
    """One table for both sides is taken in twice, each time with one side's rows or columns."""
    mapping, upload = situation.mapping, situation.draft.upload
    if upload is None or mapping.side is None or mapping.contents != "people":
        return []
    if mapping.use("only") is None and not is_about_both(situation.profile, situation.workspace):
        return []
    tables = (table.mapping for table in shown_tables(Workspace.stored()))
    if any(x.contents == "people" and x.side != mapping.side for x in tables):
        return []
    return [replace(upload, hint=f"people:{1 - mapping.side}!")]


def _detail(situation: Situation, use: Use) -> _Detail:
    own, questions = (
        columns_of(use, situation.mapping, situation.profile),
        situation.questioner.about(use),
    )
    is_asked = [x.is_open or (x.is_needed and not x.is_routine) for x in questions]
    asked = [x for x, asks in zip(questions, is_asked, strict=True) if asks]
    if len(asked) > _MOST_QUESTIONS:
        asked.sort(key=lambda question: not question.is_open)
    optional = [x for x, asks in zip(questions, is_asked, strict=True) if not asks]
    items = words_in(use, own).most_common(_MOST_ITEMS) if use.reading.separator else []
    formats = time_formats(own[0]) if use.meaning.cells == "time" else []
    return _Detail(
        use,
        listing([column.header or f"Column {column.position + 1}" for column in own], most=2),
        meaning_label(situation, use.key),
        asked[:_MOST_QUESTIONS],
        optional[:_MOST_QUESTIONS],
        sum(question.is_open for question in questions),
        [(item, count) for item, count in items if item],
        {x: "Day first" if x[:2] == "%d" else "Month first" for x in formats if formats[1:]},
    )


def _further_columns(situation: Situation) -> list[ColumnProfile]:
    """The columns of a grid past its first few, which are folded away."""
    sources = {x for use in situation.mapping.uses for x in use.sources[_OF_A_GRID:]}
    return [column for column in situation.profile.columns if column.source in sources]


def _has_repeats(situation: Situation, notes: Notes) -> bool:
    """Whether some person has two rows, in this table or with another, and no time decides."""
    mapping, ids = situation.mapping, situation.mapping.use("id")
    if mapping.contents not in ("people", "verdicts") or mapping.use("submitted"):
        return False
    if ids is None or mapping.later_row_counts or "later row" in notes.error:
        return mapping.later_row_counts or "later row" in notes.error
    return max(words_in(ids, columns_of(ids, mapping, situation.profile)).values(), default=0) > 1
