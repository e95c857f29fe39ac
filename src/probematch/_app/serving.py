"""The three kinds of route: a page that only reads, a button's action, and a field's change."""

import functools
import json
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar, cast

import flask
from werkzeug.exceptions import BadRequest, NotFound

from probematch._app.jobs import Jobs
from probematch._app.wording import noting
from probematch._app.workspace import Workspace
from probematch._io.entries.entry import Entry

_Arguments = ParamSpec("_Arguments")
_Response = TypeVar("_Response")

routes = flask.Blueprint("app", __name__)

_turn = threading.Lock()


@dataclass(frozen=True)
class Change:
    """An edit of one field. Checkboxes have any number of values, and others at most one."""

    key: list[str]
    was: list[str]  # what the page showed
    values: list[str]

    @property
    def entry(self) -> Entry:
        return Entry(", ".join(self.was), ", ".join(self.values))


_Saver = Callable[[list[Change]], list[str]]  # gives each change's error, or ""
_savers: dict[str, tuple[_Saver, int]] = {}


def page(path: str) -> Callable[[Callable[..., Any]], Any]:
    """Register a route that changes nothing."""
    return lambda show: routes.get(path)(_in_turn(show))


def action(path: str) -> Callable[[Callable[..., str | None]], Any]:
    """Register a button's route. It may return the address of the page to go to."""

    def register(act: Callable[..., str | None]) -> Any:
        @functools.wraps(act)
        def answer(**parts: Any) -> dict[str, str | None]:
            with noting() as notes:
                return {"error": "", "go": act(**parts)}
            return {"error": notes.error}

        return routes.post(path)(_in_turn(answer))

    return register


def saves_together(kind: str, key_length: int) -> Callable[[_Saver], _Saver]:
    """Register the function that saves the changes of one kind of field, all in one write."""

    def register(save: _Saver) -> _Saver:
        _savers[kind] = save, key_length
        return save

    return register


def saves(kind: str, key_length: int) -> Callable[[Callable[[Change], None]], _Saver]:
    """Register the function that saves one change of one kind of field."""

    def register(save: Callable[[Change], None]) -> _Saver:
        def error_of(change: Change) -> str:
            with noting() as notes:
                save(change)
            return notes.error

        return saves_together(kind, key_length)(lambda changes: list(map(error_of, changes)))

    return register


def _in_turn(route: Callable[_Arguments, _Response]) -> Callable[_Arguments, _Response]:
    """Serve one request at a time, so that tabs meet neither each other's locks nor warnings."""

    @functools.wraps(route)
    def waiting(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Response:
        with _turn:
            return route(*arguments, **keywords)

    return waiting


@routes.post("/save/<kind>")
@_in_turn
def save(kind: str) -> dict[str, Any]:
    """Save the posted changes. The stamps let the page tell its own changes from others'."""
    if kind not in _savers:
        raise NotFound
    saver, key_length = _savers[kind]
    if not isinstance(items := parsed(flask.request.get_data()), list):
        raise BadRequest("A list of changes was expected.")
    changes = [_change(item, key_length) for item in items]
    with noting() as notes:
        before, errors = Workspace.stored().stamp, saver(changes)
        return {"errors": errors, "before": before, "after": Workspace.stored().stamp}
    return {"errors": [notes.error] * len(changes)}


def _change(item: object, key_length: int) -> Change:
    match item:
        case {"key": [*key], "was": was, "values": values} if len(key) == key_length:
            return Change(texts(key), texts(was), texts(values))
    raise BadRequest(f"A change needs was, values, and a key of length {key_length}.")


def parsed(text: str | bytes) -> object:
    """JSON from a request, or status 400. A lone surrogate is refused: no file can hold it."""
    try:
        value: object = json.loads(text)
        json.dumps(value, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        raise BadRequest("This is not valid JSON.") from None
    return value


def texts(value: object) -> list[str]:
    """A part of such JSON that must be a list of strings, or status 400."""
    if not (isinstance(value, list) and all(isinstance(each, str) for each in value)):
        raise BadRequest("A list of strings was expected.")
    return value


def number(text: str) -> int:
    """A part of a request that the page itself made of a position, or status 400."""
    if not (text.isascii() and text.isdecimal() and len(text) < 10):
        raise BadRequest("A number was expected.")
    return int(text)


def url(endpoint: str, **values: Any) -> str:
    return flask.url_for(f"{routes.name}.{endpoint}", **values)


def jobs() -> Jobs:
    return cast("Jobs", flask.current_app.extensions["jobs"])
