"""The papers' own parameters, as keywords of `plan` and `compare`."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any

from probematch._model.errors import InputError, listing
from probematch._model.options.base import Options, Spec
from probematch._model.options.domains import Domain, Positive, Switch, Whole

_Planners = Mapping[str, Callable[..., object]]


def _parameter(help: str, domain: Domain) -> Spec:
    return Spec(f"A paper's parameter: {help}.", domain, is_python_only=True)


class PaperParameters(Options):
    """The parameters of the published planning methods. Each method takes some of them."""

    R: Annotated[int | None, _parameter("the number of matchings", Whole())] = None
    b: Annotated[int | None, _parameter("the degree bound of a b-matching", Whole(1))] = None
    beta: Annotated[int | None, _parameter("the edge degree bound of an EDCS", Whole(2))] = None
    epsilon: Annotated[float | None, _parameter("the accuracy", Positive(below=1))] = None
    p0: Annotated[float | None, _parameter("the threshold probability", Positive(below=1))] = None
    sparsify: Annotated[bool | None, _parameter("whether to sparsify", Switch())] = None


def check_parameters(
    given: Mapping[str, Any], methods: Collection[object], planners: _Planners
) -> None:
    """Refuse a parameter that none of these methods has."""
    taken = {key for method in methods for key in own_parameters(given, method, planners)}
    if unused := [key for key in given if key not in taken]:
        owners = [name for name, planner in planners.items() if unused[0] in _keywords(planner)]
        these = {x if isinstance(x, str) else "a planning function" for x in methods}
        of = f"is a parameter of {listing(owners)}, not" if owners else "is no parameter"
        raise InputError(f"{unused[0]} {of} of {listing(sorted(these))}")


def own_parameters(given: Mapping[str, Any], method: object, planners: _Planners) -> dict[str, Any]:
    """The given parameters that a method has. A user's function has none."""
    keywords = _keywords(planners[method]) if isinstance(method, str) else []
    return {key: given[key] for key in keywords if key in given}


def sets_size(parameters: Mapping[str, object]) -> bool:
    """Whether these parameters say when to stop, so that no budget has to."""
    return bool(parameters.keys() - {"sparsify"})


def _keywords(method: Callable[..., object]) -> list[str]:
    arguments = inspect.signature(method).parameters.values()
    return [argument.name for argument in arguments if argument.kind is argument.KEYWORD_ONLY]
