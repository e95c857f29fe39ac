"""The changes that a user can make to a draft. Each takes a field's text, and gives a new draft."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, cast

from probematch._app.tables.assigning import (
    SEPARATORS,
    alike_after,
    with_likely_readings,
    with_meaning,
    with_separator,
)
from probematch._app.tables.draft import Draft, Situation
from probematch._app.tables.mapping import TableMapping, Use
from probematch._app.tables.offers import contents_key, contents_offered, meanings_offered
from probematch._app.tables.proposing import proposed
from probematch._app.tables.question import answered
from probematch._app.wording import OWN_FIELDS
from probematch._io.description import Repeated
from probematch._io.tables.table import quoted
from probematch._model.arguments import choice
from probematch._model.errors import InputError


def with_guesses(situation: Situation) -> Draft:
    """The draft with a guess for each word that has no value yet."""
    uses, about = situation.mapping.uses, situation.questioner.about
    unsettled = [use for use in uses if any(question.is_open for question in about(use))]
    return _with(situation, with_likely_readings(situation, unsettled))


def with_the_rest(situation: Situation, label: str, name: str) -> Draft:
    """The draft with one answer for all the open questions of a use."""
    use = _use(situation, name)
    rest = (x for x in situation.questioner.about(use) if x.is_open and label in x.choices)
    return _with_use(situation, answered(use, [(x, x.choices[label]) for x in rest]))


def _contents(situation: Situation, key: str, *_: str) -> Draft:
    choice(key, contents_offered(situation.workspace), "kind of table")
    return _anew(situation, f"{key}!", {})


def _encoding(situation: Situation, name: str, *_: str) -> Draft:
    encoding = _own_field("encoding", name)
    if (upload := situation.draft.upload) is not None:
        return _anew(situation, upload.hint, {"encoding": encoding})
    place = {**situation.mapping.place, "encoding": encoding}
    return _with(situation, replace(situation.mapping, place=place))


def _header(situation: Situation, line: str, *_: str) -> Draft:
    lines = {str(each): each for each in (0, *situation.profile.grid.top)}
    return _anew(
        situation, contents_key(situation.mapping) + "!", {"header": choice(line, lines, "row")}
    )


def _export(situation: Situation, how: str, *_: str) -> Draft:
    """Whether a further export adds to the earlier ones, or takes their place."""
    draft = situation.draft
    if draft.earlier is None or draft.upload is None:
        raise InputError("this table has no earlier export")
    earlier = choice(how, {"add": draft.earlier.mapping.files, "replace": ()}, "choice")
    return _with(situation, replace(draft.mapping, files=[*earlier, draft.upload.file]))


def _meaning(situation: Situation, key: str, position: str, *_: str) -> Draft:
    column = choice(position, {str(x.position): x for x in situation.profile.columns}, "column")
    if key:
        choice(
            key, {x: x for group in meanings_offered(situation).values() for x in group}, "meaning"
        )
    changed = situation.with_mapping(with_meaning(situation, column, key))
    if (use := changed.mapping.use_of(column.source)) is None:
        return changed.draft
    is_a_grid = use.meaning.is_matrix or (key == "slots" and column.is_flag)
    for other in alike_after(situation, column) if is_a_grid and len(use.sources) == 1 else ():
        changed = changed.with_mapping(with_meaning(changed, other, key))
    own = [use for use in changed.mapping.uses if column.source in use.sources]
    return _with(situation, with_likely_readings(changed, own))


def _word(situation: Situation, text: str, name: str, word: str) -> Draft:
    use = _use(situation, name)
    for question in situation.questioner.about(use):
        if question.key == word:
            return _with_use(situation, answered(use, [(question, question.value_of(text))]))
    raise InputError(f"the table no longer has {quoted(word)}. Reload the page")


def _separator(situation: Situation, label: str, name: str, *_: str) -> Draft:
    separator = choice(label, SEPARATORS, "separator") if label else None
    use = with_separator(situation, _use(situation, name), separator)
    return _with_use(situation, situation.questioner.with_guesses(use))


def _options(situation: Situation, text: str, name: str, *_: str) -> Draft:
    options = [line.strip() for line in text.splitlines() if line.strip()]
    return _with_use(situation, _use(situation, name).read_with(options=options))


def _format(situation: Situation, text: str, name: str, *_: str) -> Draft:
    return _with_use(situation, _use(situation, name).read_with(format=text or None))


def _later(situation: Situation, text: str, *_: str) -> Draft:
    return _with(situation, replace(situation.mapping, later_row_counts=bool(text)))


def _repeated(situation: Situation, text: str, *_: str) -> Draft:
    repeated = cast("Repeated | None", _own_field("repeated", text))
    return _with(situation, replace(situation.mapping, repeated=repeated))


def _ids(situation: Situation, text: str, *_: str) -> Draft:
    return replace(situation.draft, ids=_own_field("ids", text) or "")


def _side(situation: Situation, text: str, *_: str) -> Draft:
    side = choice(text, {"": None, "0": 0, "1": 1}, "side")
    return _with(situation, replace(situation.mapping, side=side))


EDITS: Mapping[str, Callable[..., Draft]] = {
    edit.__name__.removeprefix("_"): edit
    for edit in (
        *(_contents, _encoding, _header, _export, _later, _repeated, _ids, _side),
        *(_meaning, _word, _separator, _options, _format),
    )
}


def _anew(situation: Situation, hint: str, keys: dict[str, Any]) -> Draft:
    """The upload proposed again, with what its user has said of it."""
    draft = situation.draft
    if draft.upload is None:
        raise InputError("to change this, remove the table and add it again")
    place = {"sheet": draft.upload.sheet, "encoding": draft.mapping.place.get("encoding")}
    if draft.earlier is None and "encoding" not in keys:
        place["header"] = draft.mapping.place.get("header")
    stated = {key: value for key, value in (place | keys).items() if value is not None}
    anew = proposed(replace(draft.upload, hint=hint), situation.workspace, stated)
    return replace(anew, queue=draft.queue, ids=draft.ids)


def _own_field(name: str, text: str) -> str | None:
    return choice(text, {key: key for key in OWN_FIELDS[name][1]}, name) if text else None


def _use(situation: Situation, name: str) -> Use:
    return choice(name, {use.name: use for use in situation.mapping.uses}, "column")


def _with(situation: Situation, mapping: TableMapping) -> Draft:
    return replace(situation.draft, mapping=mapping)


def _with_use(situation: Situation, use: Use) -> Draft:
    return _with(situation, situation.mapping.with_use(use))
