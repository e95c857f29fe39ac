"""A sign-up sheet and the options of `pairs`, as a block of people and expressions."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from typing import Any

from probematch._app.migration.blocks import is_heeded, with_headers
from probematch._io.description import Candidates, Column, Columns, People, Programme, as_columns
from probematch._io.proposer.init.own_columns import key_words
from probematch._io.proposer.roles import role_order
from probematch._io.proposer.sides import OUR_COLUMNS, side_names
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.locating import locate_table, positions_headed
from probematch._io.reader.submissions import SUBMITTED
from probematch._io.sign_ups.resubmissions import submission_times
from probematch._io.sign_ups.sheet import is_detail
from probematch._io.sign_ups.withdrawals import status_columns_of
from probematch._io.tables.table import Table
from probematch._io.words import plain, word_key
from probematch._io.writers.carry import BY_DEFAULT
from probematch._model.errors import InputError


def on_the_sheet(name: str, options: Mapping[str, Any], carry: Sequence[str]) -> Programme:
    """The programme that computes the pairs. It states what it can of a sheet that is refused."""
    share, require, differ = (options.get(kind, []) for kind in ("share", "require", "differ"))
    columns: dict[str, Columns] = {x: options[x] for x in ("id", "capacity") if x in options}
    # While no ids are chosen it must be refused, but a block without columns is read by guessing.
    columns = columns or {"capacity": Column(value=1)}
    block = People(
        file=name, sheet=options.get("sheet"), encoding=options.get("encoding"), columns=columns
    )
    table, sides = _table(block), None
    if "role" in options:
        sides, columns["side"] = _sides(options["role"], _cells(table, options["role"]))
    names = {}
    for header in dict.fromkeys([*share, *require, *differ]):
        names[header] = own = _free_name(header, columns)
        cells = _cells(table, header)
        # An empty answer differs from every other, which `<>` would not say.
        is_single = header not in share + require and all(x and not {*",;"} & {*x} for x in cells)
        columns[own] = header if is_single else Column(source=header, separator=_separator(cells))
    a, b = sides or ("a", "b")

    def shared(header: str) -> str:
        return f"shared({a}.{names[header]}, {b}.{names[header]})"

    def differs(header: str) -> str:
        is_single = isinstance(columns[own := names[header]], str)
        return f"{a}.{own} <> {b}.{own}" if is_single else f"{shared(header)} = 0"

    candidates = Candidates(
        source="all",
        require=[*(f"{shared(header)} >= 1" for header in require), *map(differs, differ)],
        columns={"weight": " + ".join(["1", *map(shared, share)])} if share else {},
    )
    block = block.model_copy(update={"columns": columns})
    if table is not None and "id" in options:
        with suppress(InputError):
            block = _with_unnamed_columns(table, block, carry)
    return Programme(sides=sides, ids=options.get("ids"), people=[block], candidates=candidates)


def _table(block: People) -> Table | None:
    """None if it cannot be read. The reader says why when the programme is opened."""
    try:
        return locate_table(block, Inputs().open(block, block.files[0]))
    except InputError:
        return None


def _cells(table: Table | None, header: str) -> list[str]:
    found = [] if table is None else positions_headed(table.header, header)
    return list(table.cells[found[0]]) if table is not None and found else []


def _with_unnamed_columns(table: Table, block: People, carry: Sequence[str]) -> People:
    """The block with what `pairs` read unasked: names and the like, statuses, and times."""
    named = (str(as_columns(column)[0].source) for column in block.columns.values())
    read = [i for header in named for i in positions_headed(table.header, header)]
    table = replace(table, positions={str(i): i for i in read})
    block = with_headers(
        block, (x for x in table.unrecognised() if is_detail(x) and is_heeded(x, carry))
    )
    columns, ids = dict(block.columns), _cells(table, str(block.columns["id"]))
    if statuses := status_columns_of(table)[0]:
        columns["status"] = [*statuses] if statuses[1:] else statuses[0]
    if (times := submission_times(table)) is not None:
        columns[SUBMITTED] = times
    elif len(set(map(word_key, ids))) < len(ids):
        columns[SUBMITTED] = Column(value=0)  # of equal times, the lower row counts
    return block.model_copy(update={"columns": columns})


def _sides(header: str, cells: list[str]) -> tuple[list[str], Column]:
    """The two commonest roles name the sides, so that the reader refuses a row with a third."""
    counts = Counter(filter(None, map(word_key, cells)))
    roles = sorted((role for role, _ in counts.most_common(2)), key=role_order)
    sides = side_names(roles[0], roles[1]) if len(roles) == 2 else ("a", "b")
    words = {x: side for x, side in zip(roles, sides, strict=False) if plain(x) != plain(side)}
    return list(sides), Column(source=header, values={**words})


def _free_name(header: str, taken: Collection[str]) -> str:
    """A name for expressions that has no fixed meaning, and that outputs do not copy."""
    name = key_words(header) or "answer"
    name = f"own_{name}" if name in OUR_COLUMNS or BY_DEFAULT.fullmatch(name) else name
    forms = chain([name], (f"{name}_{number}" for number in count(2)))
    return next(each for each in forms if each not in taken)


def _separator(cells: list[str]) -> str:
    text = "".join(cells)
    return "," if "," in text and ";" not in text else ";"
