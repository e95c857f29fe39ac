"""Reading `probematch.toml` into a description, with each fault named by its key."""

import os
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from probematch._io.description import Block, Column, Programme
from probematch._io.origin import Source
from probematch._io.storage.files import FilePath, read_file
from probematch._io.tables.text import decoded
from probematch._model import services, size_limits
from probematch._model.errors import InputError, listing
from probematch._model.options.base import Spec
from probematch._model.options.domains import FileName, Switch, as_list

VERBS = (
    "match",
    "explain",
    "plan",
    "evaluate",
    "compare",
    "probe",
    "forecast",
    "online",
    "notify",
    "simulate",
)
_BLOCKS = ("people", "groups", "pairs", "results")
_VERSION = 1

KeyPath = Sequence[str | int]


@dataclass(frozen=True)
class ProgrammeFile:
    """A programme file's contents, with paths that lead from the working directory."""

    source: Source
    programme: Programme
    verbs: Mapping[str, Mapping[str, Any]]  # each one's options, by their Python names

    def options_for(self, verb: str) -> dict[str, Any]:
        """`explain` follows the options of `match`, but for where that writes."""
        inherited = self.verbs.get("match", {}) if verb == "explain" else {}
        read = {name: x for name, x in inherited.items() if name not in ("out", "report")}
        return read | dict(self.verbs.get(verb, {}))


def is_programme_file(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and Path(path).suffix.lower() == ".toml"


def read_programme_file(path: FilePath) -> ProgrammeFile:
    return parse_programme_file(*read_file(path))


def parse_programme_file(source: Source, data: bytes) -> ProgrammeFile:
    name, folder = source.name, os.path.dirname(source.name)  # noqa: PTH120 ("" must stay "")
    size_limits.check_limit(len(data), size_limits.PROGRAMME_BYTES, f"bytes in {name}")
    try:
        document = tomllib.loads(decoded(name, data, None))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"{name}: this is not valid TOML. {cause}") from None
    if document.get("version", _VERSION) != _VERSION:
        raise InputError(
            f"{name}: it has version {document['version']!r:.40}, and this probematch reads "
            f"programme files of version {_VERSION}. Correct it, or upgrade probematch"
        )
    verbs = {
        verb: _options(name, folder, verb, document.pop(verb)) for verb in VERBS if verb in document
    }
    try:
        programme = Programme.model_validate(document, by_name=False)
    except ValidationError as error:
        raise _refusal(name, error) from None
    blocks = {
        kind: [_from_folder(block, folder) for block in getattr(programme, kind)]
        for kind in _BLOCKS
    }
    return ProgrammeFile(source, programme.model_copy(update=blocks), verbs)


def _from_folder(block: Block, folder: str) -> Block:
    files = [os.path.join(folder, file) for file in block.files]  # noqa: PTH118 (keeps the text)
    return block.model_copy(update={"file": files}) if files else block


def _options(name: str, folder: str, verb: str, table: object) -> dict[str, Any]:
    """A verb's table, checked as its flags are."""
    if not isinstance(table, dict):
        raise InputError(f"{name}: {verb} must be a table of options, headed [{verb}]")
    specs: Mapping[str, Spec] = services.command_options(verb)
    options = {}
    for key, value in table.items():
        if (spec := specs.get(option := key.replace("-", "_"))) is None or spec.is_argument:
            known = [each for each, spec in specs.items() if not spec.is_argument]
            raise _unknown_key(name, [verb, key], known)
        try:
            options[option] = _option(spec, value, folder)
        except (TypeError, ValueError, OverflowError):
            wanted = spec.domain.requirement
            raise InputError(f"{name}: {verb}.{key} must be {wanted}, not {value!r:.40}") from None
    return options


def _option(spec: Spec, value: Any, folder: str) -> Any:
    if isinstance(spec.domain, FileName):
        if isinstance(value, list) and not spec.domain.is_repeatable:
            raise TypeError
        return spec.domain.parse([os.path.join(folder, x) for x in as_list(value)])  # noqa: PTH118
    # Text is read as a flag's would be. The flag of a switch has none, so "false" would turn it on.
    is_typed = isinstance(value, str) and not isinstance(spec.domain, Switch)
    return spec.domain.check(spec.domain.parse([value]) if is_typed else value)


def _refusal(name: str, error: ValidationError) -> InputError:
    """A value may be of several types. The fault that lies deepest is in the one that was meant."""
    faults = [(fault, *_path_and_model(fault["loc"])) for fault in error.errors()]
    fault, path, model = max(
        faults, key=lambda x: (x[0]["type"] in ("extra_forbidden", "value_error"), len(x[1]))
    )
    if fault["type"] == "extra_forbidden":
        keys = [field.alias or key for key, field in model.model_fields.items()]
        return _unknown_key(name, path, [*keys, *VERBS] if model is Programme else keys)
    if fault["type"] == "value_error":
        return InputError(f"{name}: {_spelt(path) or 'it'} is wrong: {fault['ctx']['error']}")
    wishes = (x["msg"].removeprefix("Input should be ") for x, own, _ in faults if own == path)
    wanted = " or ".join(dict.fromkeys(map(_in_toml_terms, wishes)))
    return InputError(f"{name}: {_spelt(path)} cannot be {fault['input']!r:.60}. It needs {wanted}")


def _in_toml_terms(wish: str) -> str:
    if "dictionary" in wish:
        return "a table"
    return wish.replace("valid ", "").replace("a list", "an array").replace("a string", "text")


def _path_and_model(location: KeyPath) -> tuple[list[str | int], type[BaseModel]]:
    """The keys in pydantic's location, without its names of types, and the last model passed."""
    path: list[str | int] = []
    model: type[BaseModel] = Programme
    takes_any_key, is_in_model = False, True
    for part in location:
        if isinstance(part, int) or takes_any_key:
            takes_any_key = False
        elif part == Column.__name__ or f", {Column.__name__}]" in part[-20:]:
            model, is_in_model = Column, True
            continue
        elif not is_in_model:
            continue
        else:
            fields = {field.alias or key: field for key, field in model.model_fields.items()}
            annotation = fields[part].annotation if part in fields else None
            takes_any_key = getattr(annotation, "__origin__", None) is dict
            inner = None if takes_any_key else next(_models_in(annotation), None)
            model, is_in_model = inner or model, inner is not None
        path.append(part)
    return path, model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _spelt(path: KeyPath) -> str:
    """A key's path, with blocks counted from 1.

    >>> _spelt(["people", 0, "columns", "id"])
    'people[1].columns.id'
    """
    return "".join(f"[{x + 1}]" if isinstance(x, int) else f".{x}" for x in path).lstrip(".")


def _unknown_key(name: str, path: KeyPath, known: Sequence[str]) -> InputError:
    (nearest,) = get_close_matches(str(path[-1]), known, n=1, cutoff=0)
    return InputError(
        f"{name}: the key {_spelt(path)} is unknown. The nearest is {nearest}, and there it may "
        f"have {listing(known, most=30)}"
    )
