"""Writing conditions and points into a programme file, so that each takes effect."""

from collections.abc import Collection

from probematch._app.document import Document
from probematch._app.rules.criteria import terms_of
from probematch._io.description import Pairs, Programme
from probematch._model.errors import InputError
from probematch._model.pair_columns import rank_column
from probematch._model.rules import goals_of

REQUIRE = "candidates", "require"
WEIGHT = "candidates", "columns", "weight"
OBJECTIVE = "match", "objective"
LISTED_WEIGHT = "coalesce(weight, 0)"


def listed_columns(programme: Programme) -> set[str]:
    """The names of the columns that its tables of pairs give."""
    return {name for block in programme.pairs for name in _names(block)}


def _names(block: Pairs) -> list[str]:
    return [*block.columns, *block.matrix, *filter(None, [block.position])]


def add_term(document: Document, term: str) -> None:
    """Add to what each pair is worth. That begins as its listed score, or else as 1."""
    is_listed = "weight" in listed_columns(document.programme)
    terms = terms_of(document.get(*WEIGHT) or (LISTED_WEIGHT if is_listed else "1"))
    document.set(*WEIGHT, to=" + ".join([*terms, term]))


def remove_terms(document: Document, unwanted: Collection[str]) -> None:
    terms = [term for term in terms_of(document.get(*WEIGHT) or "1") if term not in unwanted]
    document.set(*WEIGHT, to=None if terms in ([], ["1"]) else " + ".join(terms))


def remove_condition(document: Document, condition: str) -> None:
    conditions = document.get(*REQUIRE) or []
    if condition not in conditions:
        raise InputError("meanwhile this rule was changed elsewhere. Reload the page")
    document.set(*REQUIRE, conditions.index(condition), to=None)


def has_weights(programme: Programme) -> bool:
    return "weight" in {*listed_columns(programme), *programme.candidates.columns}


def aim_at_everything(document: Document, before: Programme) -> None:
    """Keep ranks, costs and points all in the aim, where a change brings two of them together.

    By default a matching heeds only the weights, if there are any.
    """
    after, stated = document.programme, document.get(*OBJECTIVE)
    aims, earlier = _aims(after), _aims(before)
    if stated is None and len(aims) > 1 and aims != earlier:
        document.set(*OBJECTIVE, to="stable" if "stable" in aims else aims)
    elif stated is not None and "weight" in aims and "weight" not in earlier:
        goals = goals_of(stated)
        if not any("weight" in str(goal) or goal == "stable" for goal in goals):
            document.set(*OBJECTIVE, to=[*goals, "weight"])


def _aims(programme: Programme) -> list[str]:
    if programme.sides == ["donor", "recipient"]:
        return []
    columns = {*listed_columns(programme), *programme.candidates.columns}
    is_stable = programme.sides and columns >= set(map(rank_column, programme.sides))
    wanted = {
        "stable": is_stable,
        "rank_sum": "rank" in columns,
        "cardinality": "cost" in columns and columns >= {"weight"},
        "min:cost": "cost" in columns and columns >= {"weight"},
        "weight": "weight" in columns,
    }
    return [aim for aim, is_wanted in wanted.items() if is_wanted]
