"""A click command from the model of a request: a flag for each option, and the answer printed."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import click
from click.core import ParameterSource
from pydantic.fields import FieldInfo

from probematch._cli.progress import showing_progress
from probematch._commands.request import Answer, CommandRequest, execute
from probematch._commands.wording import COMMAND_LINE, flag
from probematch._io.programme_file import VERBS
from probematch._model.errors import RulesConflict
from probematch._model.options.base import Spec, help_with_range
from probematch._model.options.domains import OneOf, Switch, as_list
from probematch._views.terminal import whole_summary
from probematch._views.view import conflict_json

_Request = TypeVar("_Request", bound=CommandRequest)


def execute_with_progress(request: CommandRequest) -> Answer:
    with showing_progress():
        return execute(request, COMMAND_LINE)


def print_summary(answer: Answer) -> None:
    click.echo(whole_summary(answer.view, answer.next_steps, COMMAND_LINE))


def command_for(
    model: type[_Request],
    run: Callable[[_Request], Answer] = execute_with_progress,
    show: Callable[[Answer], None] = print_summary,
) -> click.Command:
    """The command that makes this kind of request, runs it, and shows the answer or its JSON."""

    def callback(as_json: bool, **values: Any) -> None:
        source_of = click.get_current_context().get_parameter_source
        given = (name for name in values if source_of(name) == ParameterSource.COMMANDLINE)
        texts = {name: as_list(values[name]) for name in given}
        request = model.from_texts(texts, model.stated_options(texts))
        try:
            answer = run(request)
        except RulesConflict as conflict:
            if as_json:
                click.echo(conflict_json(conflict, COMMAND_LINE))
            raise
        if as_json:
            click.echo(answer.view.json(request.invocation(answer, COMMAND_LINE)))
        else:
            show(answer)

    specs, fields = model.specs(), model.model_fields
    # Pydantic has the fields of the bases first, so FILE precedes a command's own argument.
    arguments = [name for name in fields if name in specs and specs[name].is_argument]
    parameters: list[click.Parameter] = [
        *(_argument(name, specs[name], fields[name]) for name in arguments),
        *(
            _option(name, specs[name], fields[name], model.verb in VERBS)
            for name in specs
            if name not in arguments
        ),
        click.Option(
            ["--json", "as_json"], is_flag=True, help="Print JSON in place of the summary."
        ),
    ]
    return click.Command(model.verb, None, callback, parameters, help=inspect.getdoc(model))


def _argument(name: str, spec: Spec, field: FieldInfo) -> click.Argument:
    return click.Argument(
        [name],
        required=field.is_required(),
        nargs=-1 if spec.domain.is_repeatable else 1,
        type=_type(spec),
        metavar=spec.metavar,
    )


def _option(name: str, spec: Spec, field: FieldInfo, may_be_stated: bool) -> click.Option:
    """A flag that yields text. Its default is only for the help, since the model has its own."""
    domain = spec.domain
    if isinstance(domain, Switch):
        return click.Option([flag(name)], is_flag=True, help=spec.help)
    text = spec.help if isinstance(domain, OneOf) else help_with_range(spec.help, domain)
    default = spec.usual if field.default is None else field.default
    return click.Option(
        [flag(name)],
        type=_type(spec),
        metavar=spec.metavar,
        required=field.is_required() and not may_be_stated,
        multiple=domain.is_repeatable,
        help=f"{text} May be repeated." if domain.is_repeatable else text,
        **({} if field.is_required() or default in (None, ()) else {"default": default}),
    )


def _type(spec: Spec) -> click.ParamType[str]:
    return click.Choice(list(spec.domain.names)) if isinstance(spec.domain, OneOf) else click.STRING
