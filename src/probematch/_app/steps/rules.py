"""The page of rules: who may be matched, what makes a good match, and how many each may have."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import flask

from probematch._app.document import Document, editing
from probematch._app.own_tables import edits_block
from probematch._app.rendering import render, step
from probematch._app.rules.answers import Answer, answers_of
from probematch._app.rules.builder import CriterionForm
from probematch._app.rules.limit_builder import BOUNDS, LimitForm
from probematch._app.rules.listing import checked, conditions_of, points_of, preview
from probematch._app.rules.stating import (
    REQUIRE,
    add_term,
    aim_at_everything,
    remove_condition,
    remove_terms,
)
from probematch._app.serving import Change, action, number, saves, url
from probematch._app.steps.columns import next_unsettled
from probematch._app.steps.people import count_in
from probematch._app.steps.pins import listed_pins
from probematch._app.tables.stating import count_scores
from probematch._app.workspace import Workspace, changing
from probematch._io.description import Column, People, as_columns
from probematch._model.arguments import choice
from probematch._model.errors import InputError
from probematch._model.expressions.evaluate import columns_read
from probematch._model.participants import NO_LIMIT

# The numbers that can be given for a whole side: each one's label, and what holds without it.
FOR_A_SIDE = {
    "capacity": ("Most {matches} for each {one}", "1"),
    "minimum": ("Fewest {matches} for each {one}", "0"),
    "budget": ("Most {tests} for each {one}", ""),
    "at_once": ("{tests} at the same time for each {one}", "1"),
}


@dataclass(frozen=True)
class SideNumber:
    """One number for a whole side, unless `header` names the column that gives each their own."""

    side: int
    column: str
    label: str
    usual: str
    value: str
    header: str


@step("/rules")
def rules(workspace: Workspace) -> str:
    answers, query = answers_of(workspace), flask.request.args
    criterion, limit = (
        CriterionForm(workspace, answers, query),
        LimitForm(workspace, answers, query),
    )
    can_preview = workspace.reading.pool is not None
    return render(
        "rules.html",
        workspace,
        conditions=conditions_of(workspace, answers),
        points=points_of(workspace, answers),
        unread=list(_unread(workspace, answers)),
        criterion=criterion,
        criterion_preview=can_preview
        and criterion.is_complete
        and preview(workspace, criterion.write),
        limit=limit,
        limit_preview=can_preview and limit.is_complete and preview(workspace, limit.write),
        BOUNDS=BOUNDS,
        source=_source(workspace),
        numbers=[] if workspace.is_exchange else side_numbers(workspace, "capacity", "minimum"),
        pins=listed_pins(workspace),
    )


@action("/rules/<any(criterion, limit):what>")
def add_sentence(what: str) -> str:
    workspace = Workspace.stored()
    form = CriterionForm if what == "criterion" else LimitForm
    _add(form(workspace, answers_of(workspace), flask.request.form).write)
    return next_unsettled() or url("rules")  # as for the names that a rule now looks for


@action("/rules/expression")
def add_expression() -> str:
    form = flask.request.form
    if not (text := form["expression"].strip()):
        raise InputError("type an expression first")

    def write(document: Document) -> None:
        before = document.programme
        if form["as"] == "condition":
            document.append(*REQUIRE, item=text)
        else:
            add_term(document, f"({text})")
            aim_at_everything(document, before)

    _add(write)
    return url("rules")


@action("/rules/remove/<any(condition, points, limit):what>")
def remove_rule(what: str) -> None:
    text = flask.request.form["rule"].replace("\r\n", "\n")
    with changing() as document:
        titles = [limit.title for limit in document.programme.limit]
        if what == "condition":
            remove_condition(document, text)
        elif what == "points":
            remove_terms(document, [text])
        elif text in titles:
            document.remove_table("limit", titles.index(text))


@saves("source", key_length=0)
def save_source(change: Change) -> None:
    source = choice(change.entry.value, {"all": "all", "listed": "listed"}, "choice")
    with changing() as document:
        before = document.programme
        document.set("candidates", "from", to=source)
        document.set("candidates", "unlisted", to=None)
        count_scores(document, set())
        aim_at_everything(document, before)


def side_numbers(workspace: Workspace, *columns: str) -> list[SideNumber]:
    return [_side_number(workspace, side, x) for side in workspace.own_sides for x in columns]


@saves("side", key_length=2)
def save_side_number(change: Change) -> None:
    (side, column), workspace, text = change.key, Workspace.stored(), change.entry.value
    choice(column, FOR_A_SIDE, "number")
    shown = _side_number(workspace, min(number(side), 1), column)
    change.entry.require_no_conflict(shown.label, shown.value)
    count = count_in(text, may_be_unlimited=column in ("capacity", "at_once")) if text else None
    own = (
        {} if count is None else {column: Column(value="unlimited" if count == NO_LIMIT else count)}
    )
    name = workspace.sides[shown.side] if workspace.has_two_sides else None
    with changing() as document:
        blocks = [x for x in document.programme.people if not x.files and x.side == name]
        if (
            block := next((x for x in blocks if column in x.columns), next(iter(blocks), None))
        ) is None:
            if own:
                document.add_block(People(side=name, columns={**own}), 0)
        elif columns := {x: y for x, y in block.columns.items() if x != column} | own:
            document.change_block(block, block.model_copy(update={"columns": columns}))
        else:
            document.remove_block(block)


def _side_number(workspace: Workspace, side: int, column: str) -> SideNumber:
    (label, usual), edits = FOR_A_SIDE[column], edits_block(workspace)
    blocks = (x for x in workspace.programme.people if x.side in (workspace.sides[side], None))
    stated = [
        (x, as_columns(x.columns[column])[0]) for x in blocks if column in x.columns and x != edits
    ]
    value = next((str(own.value) for block, own in stated if not block.files), "")
    header = next((f"{own.source or own.value}" for block, own in stated if block.files), "")
    return SideNumber(side, column, workspace.phrase(label, side), usual, value, header)


def _add(write: Callable[[Document], None]) -> None:
    with editing() as document:
        before = Workspace.stored()
        write(document)
        checked(before, document)


def _source(workspace: Workspace) -> str:
    """Whether all pairs are candidates or only those listed, or "" if there is no such choice."""
    candidates, blocks = workspace.programme.candidates, workspace.programme.pairs
    lists = [x for x in blocks if "rule" not in x.columns or len(x.columns) > 3]
    if (
        not any(x.repeated != "sum" or not workspace.is_rota for x in lists)
        or workspace.is_exchange
    ):
        return ""
    return "all" if candidates.source == "all" or candidates.unlisted is not None else "listed"


def _unread(workspace: Workspace, answers: dict[str, Answer]) -> Iterator[Answer]:
    """The user's own columns of people that no rule reads."""
    programme, read = workspace.programme, set[str]()
    texts = [*programme.candidates.require, *programme.candidates.columns.values()]
    texts += (str(x) for y in programme.limit for x in (*y.per, y.where, y.minimum, y.maximum))
    with suppress(InputError):
        read = read.union(*map(columns_read, texts))
    for answer in answers.values():
        is_ours = answer.is_a_name or answer.name in (*FOR_A_SIDE, "slots", "within", "group")
        if answer.end in workspace.own_sides and not is_ours and answer.reference not in read:
            yield answer
