"""A table's mapping as blocks of a programme file."""

from collections.abc import Iterable, Sequence
from typing import Any

from probematch._app.tables.mapping import TableMapping, Use
from probematch._io.description import NEVER, Block, Column, Columns, Groups, Pairs, People, Results
from probematch._io.reader.submissions import SUBMITTED
from probematch._model.options.domains import as_list

MAIN = ""  # the purpose of a table's own block; each other has the key of the meaning that gives it
RULES = {"vetoes": NEVER, "promised": "must"}
_NEEDED = ("id", "a", "b", "by", "about")
IN_THE_ORDER_OF_ROWS = Column(value=1)  # as `submitted`: of equal times, the lower row counts


def blocks_of(mapping: TableMapping, sides: Sequence[str]) -> dict[str, Block]:
    """The blocks by their purposes. The mapping must have all the meanings that it needs."""
    place, side = place_of(mapping), None if mapping.side is None else sides[mapping.side]
    own = (use for use in mapping.uses if not use.meaning.gives_pairs and use.key != "only")
    columns = _columns(own, sides) | dict(mapping.constants)
    if mapping.later_row_counts:
        columns.setdefault(SUBMITTED, IN_THE_ORDER_OF_ROWS)
    if mapping.contents == "groups":
        return {MAIN: Groups(**place, columns=columns)}
    if mapping.contents == "verdicts":
        if ticked := columns.pop("ticked", None):
            columns |= {"about": ticked, "result": Column(value="yes")}
        return {MAIN: Results(**place, side=side, columns=columns)}
    if mapping.contents != "people":
        return {MAIN: Pairs(**place, repeated=mapping.repeated, columns=columns)}
    people = People(**place, side=side, override=mapping.later_row_counts, columns=columns)
    choices = (use for use in mapping.uses if use.meaning.gives_pairs)
    return {MAIN: people} | {use.key: _choices(mapping, use, people, sides) for use in choices}


def place_of(mapping: TableMapping) -> dict[str, Any]:
    """The keys of a block that say which rows of which files it reads."""
    only = {
        str(use.sources[0]): [word for word, is_used in use.reading.values.items() if is_used]
        for use in mapping.uses
        if use.key == "only"
    }
    skip = dict(mapping.place.get("skip", {}))
    for header, words in rows_left_out(mapping.uses).items():
        skip[header] = [*as_list(skip.get(header, [])), *words]
    return {"file": list(mapping.files), **mapping.place, "only": only, "skip": skip}


def rows_left_out(uses: Iterable[Use]) -> dict[str, list[str]]:
    """What these uses add to a block's `skip`."""
    return {str(use.sources[0]): names for use in uses if (names := names_left_out(use))}


def names_left_out(use: Use) -> list[str]:
    """The names that take their rows with them, since a row is nothing without its id or an end."""
    if use.key not in _NEEDED or use.reading.separator or use.sources[1:]:
        return []
    return [name for name, value in use.reading.values.items() if value == ""]


def _columns(uses: Iterable[Use], sides: Sequence[str]) -> dict[str, Columns]:
    ends = dict(zip("ab", sides, strict=True))
    return {ends.get(use.key, use.name): _stated(use) for use in uses}


def _stated(use: Use) -> Columns:
    first, *rest = columns = [use.reading.model_copy(update={"source": x}) for x in use.sources]
    if use.key == "id":
        return first.model_copy(update={"join": list(use.sources[1:])})
    # As an array even one column is a list, whose cells may be empty.
    is_a_list = use.meaning.is_shared and use.meaning.cells == "ids" and not first.separator
    return [*columns] if rest or is_a_list else first


def _choices(mapping: TableMapping, use: Use, people: People, sides: Sequence[str]) -> Pairs:
    """The block for the pairs that some columns of a table of people give."""
    own, other = sides[::-1] if mapping.side else sides
    columns = {own: people.columns["id"]}
    keys: dict[str, Any] = {"repeated": mapping.repeated}
    if use.meaning.is_matrix:
        first = Column(source=use.sources[0], values=dict(use.headings))
        keys["matrix"] = {other: [first, *use.sources[1:]], use.name: use.reading}
    else:
        columns[other] = _stated(use)
    if use.key == "ranking":
        keys["position"] = use.name
    elif use.key == "picks":
        columns[use.name] = Column(value=1)
        keys["repeated"] = None if people.side else "sum"  # two may pick each other
    elif use.key in RULES:
        columns["rule"] = Column(value=RULES[use.key])
        keys["repeated"] = None
    return Pairs(**place_of(mapping), columns=columns, **keys)
