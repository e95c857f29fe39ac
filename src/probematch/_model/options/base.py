"""The base of all models of options, and the declaration of one option.

A model's field is `name: Annotated[type, Spec(help, domain, ...)] = default`. The type is what a
caller may pass, and what type checkers see. The domain checks the value.
"""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cache
from types import NoneType
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import CoreSchema, core_schema

from probematch._model.errors import InputError
from probematch._model.options.controls import Control
from probematch._model.options.domains import Domain, FileName, option_error


@dataclass(frozen=True, eq=False)
class Spec:
    """The declaration of one option, apart from its name, its type and its default.

    Attributes:
        help: What it does, in words that suit every front end.
        domain: The values that it takes.
        metavar: What stands for its value in the help of a command.
        in_python: More help, on what only Python can pass.
        control: How the app offers it. Without one, the app cannot set it.
        usual: What a default of None comes to, for a pool that was read from files.
        is_argument: Whether a command takes it by position.
        is_python_only: Whether commands do without it.
        is_recorded: Whether a run's JSON and report give it. They leave out what changes neither
            the question nor the answer, so that equal runs print equal output.
    """

    help: str
    domain: Domain = field(default_factory=Domain)
    metavar: str | None = None
    _: KW_ONLY
    in_python: str = ""
    control: Control | None = None
    usual: Any = None
    is_argument: bool = False
    is_python_only: bool = False
    is_recorded: bool = True

    def __get_pydantic_core_schema__(self, annotation: Any, _: object) -> CoreSchema:
        schema = core_schema.no_info_plain_validator_function(self._check)
        return core_schema.nullable_schema(schema) if NoneType in get_args(annotation) else schema

    def _check(self, value: Any) -> Any:
        try:
            return self.domain.check(value)
        except (TypeError, OverflowError) as error:  # which pydantic would let through
            raise ValueError from error


class SignatureError(InputError, TypeError):
    """An option is unknown, or one that is needed is missing."""


class Options(BaseModel):
    """A set of checked options. A verb's is composed of smaller ones, by inheritance."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise self._input_error(error) from None

    @classmethod
    def _input_error(cls, error: ValidationError) -> InputError:
        first = error.errors()[0]
        name, specs = str(first["loc"][0]), specs_of(cls)
        if name not in specs:
            return SignatureError(f"there is no option {name!r}; choose from {', '.join(specs)}")
        if first["type"] == "missing":
            return SignatureError(option_error(name, " is needed").message)
        requirement = specs[name].domain.requirement
        return option_error(name, f" must be {requirement}, not {first['input']!r}")

    @classmethod
    def from_texts(cls, texts: Mapping[str, Sequence[str]], stated: Mapping[str, Any] = {}) -> Self:
        """The options that were typed as flags, or into the app's fields, by their names.

        They override those that are `stated` elsewhere, but further tables add to them.
        """
        values = dict(stated)
        for name, typed_texts in texts.items():
            domain, given = specs_of(cls)[name].domain, list(typed_texts)
            if name in stated and isinstance(domain, FileName) and domain.is_repeatable:
                given = [*domain.as_texts(stated[name]), *given]
            try:
                values[name] = domain.check(domain.parse(given))
            except (ValueError, OverflowError):
                typed = ",".join(given)
                raise option_error(name, f" must be {domain.notation}, not {typed!r}") from None
        return cls(**values)

    @classmethod
    def taken_from(cls, other: "Options", **changes: Any) -> Self:
        """The options of this model that are set in another, with some changes."""
        shared = other.model_fields_set & cls.model_fields.keys()
        return cls(**{name: getattr(other, name) for name in shared} | changes)

    def picked(self, *names: str) -> dict[str, Any]:
        """The values of these options, by name."""
        return {name: getattr(self, name) for name in names}

    def given(self, model: type["Options"]) -> dict[str, Any]:
        """The values that are not None, of the options that this model inherits from another."""
        values = self.picked(*specs_of(model))
        return {name: value for name, value in values.items() if value is not None}


@cache
def specs_of(model: type[Options]) -> dict[str, Spec]:
    """A model's declarations by name: first its own, and then those of each base in turn."""
    names = (name for base in model.__mro__ for name in inspect.get_annotations(base))
    fields = model.model_fields
    return {name: fields[name].metadata[0] for name in names if name in fields}


def help_with_range(text: str, domain: Domain) -> str:
    """An option's help, followed by its range as a sentence."""
    if not domain.range:
        return text
    return f"{text} {domain.range[0].upper()}{domain.range[1:]}."
