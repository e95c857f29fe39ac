"""The commands' options as form fields, which show and set what the programme file states."""

from dataclasses import dataclass

from probematch._app.controls import OFFERED, Offered
from probematch._app.serving import Change, saves
from probematch._app.workspace import Workspace, changing
from probematch._io.writers.carry import BY_DEFAULT
from probematch._model.arguments import choice
from probematch._model.errors import InputError
from probematch._model.exchange import Exchange
from probematch._model.options.controls import Trait
from probematch._model.options.domains import Goals, as_list
from probematch._model.pair_columns import rank_column
from probematch._model.pool import PairPool, Pool


@dataclass(frozen=True)
class Field:
    """An option with its texts in the programme's words. Its choices always hold its values."""

    option: Offered
    label: str
    hint: str
    values: list[str]
    choices: dict[str, str]


def fields_of(workspace: Workspace, *keys: str) -> list[Field]:
    """The fields that apply, of those with these keys. One that is set is never hidden."""
    traits = traits_of(workspace.reading.pool)
    fields = (_field(workspace, OFFERED[key], traits) for key in keys)
    return [
        field
        for field in fields
        if field.values
        or (
            field.option.control.needs in traits
            and (field.choices or field.option.control.kind == "text")
        )
    ]


def traits_of(pool: Pool | None) -> set[Trait]:
    if pool is None:
        return {"any"}
    is_pairs = isinstance(pool, PairPool)
    holds: dict[Trait, bool] = {
        "any": True,
        "exchange": isinstance(pool, Exchange),
        "pairs": is_pairs,
        "ranks": isinstance(pool, PairPool) and pool.rank is not None,
        "costs": isinstance(pool, PairPool) and pool.implied_objective not in (None, "stable"),
        "ranks of both sides": all(
            rank_column(x) in pool.attributes for x in pool.people.side_names
        ),
        "slots": pool.timetable is not None,
    }
    return {trait for trait in holds if holds[trait]}


@saves("option", key_length=1)
def save_option(change: Change) -> None:
    option, workspace = choice(change.key[0], OFFERED, "setting"), Workspace.stored()
    label = workspace.phrase(option.control.label)
    change.entry.require_no_conflict(label, ", ".join(_texts(workspace, option)))
    try:
        value = option.domain.check(option.domain.parse(change.values)) if change.values else None
    except (ValueError, OverflowError):
        typed = change.entry.value
        raise InputError(f"“{label}” must be {option.domain.notation}, not {typed!r}") from None
    with changing() as document:
        for verb in option.verbs:
            document.set(verb, option.name.replace("_", "-"), to=None)
            document.set(verb, option.name, to=value)


def _field(workspace: Workspace, option: Offered, traits: set[Trait]) -> Field:
    control, pool, values = option.control, workspace.reading.pool, _texts(workspace, option)
    choices = {x.value: workspace.phrase(x.label) for x in control.choices if x.needs in traits}
    if control.kind == "slot" and pool is not None and pool.timetable is not None:
        choices = {label: label for label in pool.timetable.slots.labels}
    if control.kind == "columns" and pool is not None:
        choices = {name: name for name in pool.people.details if not BY_DEFAULT.fullmatch(name)}
    choices |= {value: value for value in values if value not in choices}
    label, hint = workspace.phrase(control.label), workspace.phrase(control.hint)
    return Field(option, label, hint, values, choices)


def _texts(workspace: Workspace, option: Offered) -> list[str]:
    if (value := workspace.option(option.verbs[0], option.name)) is None:
        return []
    if isinstance(option.domain, Goals):
        return [",".join(as_list(value))]
    return list(value) if option.control.kind == "columns" else option.domain.as_texts(value)
