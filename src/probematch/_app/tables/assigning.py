"""Giving a column a meaning: its name in the programme, and the likeliest way to read its cells."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import count, takewhile

from probematch._app.tables.cells import columns_of
from probematch._app.tables.draft import Situation
from probematch._app.tables.mapping import TableMapping, Use
from probematch._app.tables.meanings import MEANINGS, OWN, PAIR
from probematch._app.tables.questions import words_in
from probematch._io.description import Column, Separator
from probematch._io.proposer.init.own_columns import options_in, short_name
from probematch._io.proposer.places import ranks_of
from probematch._io.proposer.profile import LIST_SEPARATORS, ColumnProfile, split_list
from probematch._io.proposer.sides import OUR_COLUMNS, identifier
from probematch._io.proposer.times import time_formats
from probematch._io.reader.cells import splitter
from probematch._io.words import word_key

SAME = "same:"  # before the name of a column that another table has, in place of a meaning's key
_AS_TYPED = [",", ";", "&", " and ", "\n"]
_BETWEEN_CODES = [" ", ",", ";"]
SEPARATORS: dict[str, Separator] = {
    "Commas": ",",
    "Semicolons": ";",
    "Bars": "|",
    "Slashes": "/",
    "New lines": "\n",
    "Spaces, commas or semicolons": _BETWEEN_CODES,
    "Commas, semicolons, “&” or “and”": _AS_TYPED,
}
POINTS = "points"  # the name of a table's scores, if another's are the weight
PICKED = "picked"  # ends the name of the column that says that one of a pair chose the other


def with_meaning(situation: Situation, column: ColumnProfile, key: str) -> TableMapping:
    """The mapping in which a column has this meaning. With "" it has none."""
    mapping = situation.mapping.without(column.source)
    if not key:
        return mapping
    if key == PAIR:
        both = (Use(each, each, (column.source,)) for each in ("id", "donor_of"))
        return reduce(TableMapping.with_use, both, mapping)
    name = key.removeprefix(SAME)
    if name != key:
        own = next((use for use in mapping.uses if use.name == name), None)
        use = own or replace(situation.same_questions[name], sources=())
    else:
        own = None if key in OWN or key == "only" else mapping.use(key)
        use = own or Use(key, _name(situation, mapping, column, key), ())
    sources = (*use.sources, column.source) if use.meaning.is_shared else (column.source,)
    columns = [x for x in situation.profile.columns if x.source in sources]
    order = ranks_of([x.header for x in columns]) if use.key == "ranking" else {}
    if len(order) == len(columns):
        columns = [columns[i] for i in sorted(order, key=order.__getitem__)]
    return mapping.with_use(replace(use, sources=tuple(x.source for x in columns)))


def with_likely_readings(situation: Situation, uses: Sequence[Use]) -> TableMapping:
    """The mapping with separators, formats and values proposed for these of its uses."""
    mapping = situation.mapping
    for use in uses:
        columns = columns_of(use, mapping, situation.profile)
        use = _with_known_words(situation, _with_form(situation, use, columns), columns)
        mapping = mapping.with_use(situation.questioner.with_guesses(use))
    return mapping


def alike_after(situation: Situation, column: ColumnProfile) -> list[ColumnProfile]:
    """The columns that follow this one and hold the same kind of cells, as those of a grid do."""
    words = set(map(word_key, column.words))

    def is_alike(other: ColumnProfile) -> bool:
        use = situation.mapping.use_of(other.source)
        has_its_words = not other.words or not words.isdisjoint(map(word_key, other.words))
        return (use is None or use.is_own) and bool(other.header) and has_its_words

    return list(takewhile(is_alike, situation.profile.columns[column.position + 1 :]))


def _name(situation: Situation, mapping: TableMapping, column: ColumnProfile, key: str) -> str:
    """A name that no other column of the side, or of the pairs, has unless it means the same."""
    sides, others = situation.workspace.sides, [x.mapping for x in situation.other_tables]
    own_side = sides[mapping.side or 0] + "_" if mapping.side is not None else ""
    if key == "only":
        return f"only {column.source}"
    if key == "picks":
        return own_side + PICKED
    if key in ("ranking", "ranks"):
        rankings = (x for x in others if x.use("ranking") or x.use("ranks"))
        return own_side + "rank" if any(x.side != mapping.side for x in rankings) else "rank"
    if key in ("rating", "weight"):
        # More rows of the same scores keep their name, and other scores get another.
        rivals = [x for x in others if x.side != mapping.side or x.contents == "pairs"]
        taken = {use.name for x in rivals for use in x.uses}
        return "weight" if taken.isdisjoint({"weight", "score"}) else _free(POINTS, taken)
    if key not in OWN:
        return key
    taken = {*OUR_COLUMNS, *MEANINGS, *sides, *situation.same_questions}
    taken |= {*situation.workspace.programme.candidates.columns, *(x.name for x in mapping.uses)}
    stem = short_name(column)
    if stem in sides:  # as from "Would you like a mentor of one gender?"
        stem += "_" + identifier(column.header).rpartition("_")[2]
    return _free(f"own_{stem}" if stem in OUR_COLUMNS or stem in MEANINGS else stem, taken)


def _free(stem: str, taken: set[str]) -> str:
    names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    return next(name for name in names if name not in taken)


def _with_form(situation: Situation, use: Use, columns: Sequence[ColumnProfile]) -> Use:
    """The use with its type, the format of its times, or the separator and options of its lists."""
    kind = use.meaning.cells
    if use.key in ("number", "flag"):
        return use.read_with(type=use.key)
    compared = situation.compared.get(use.name)
    meant = (compared.meant_by(x, by_a_slip=True) for x in columns[0].sample) if compared else ()
    if kind == "text" and any(answers[1:] for answers in meant):
        return replace(use, key="list").read_with(separator=";")  # so that one can be several
    if kind == "text":
        return use.read_with(type="text") if columns[0].is_numeric else use
    if kind == "time":
        formats = time_formats(columns[0])
        return use.read_with(format=None if formats[1:] else formats[0]) if formats else use
    if kind not in ("list", "ids") or use.key in ("id", "by", "about", "within", "donor_of"):
        return use
    if kind == "list" and use.reading.separator is not None:
        return with_separator(situation, use, use.reading.separator)
    cells = list(dict.fromkeys(cell for column in columns for cell in column.sample))
    known = _known_items(situation, use)
    separator = _likeliest_separator(columns, cells, known, is_a_list=kind == "list")
    return with_separator(situation, use, separator or use.reading.separator)


def with_separator(situation: Situation, use: Use, separator: Separator | None) -> Use:
    """The use with this separator, and with the items that hold it kept whole."""
    if separator is None:
        return use.read_with(separator=None, options=[])
    columns = columns_of(use, situation.mapping, situation.profile)
    cells = list(dict.fromkeys(cell for column in columns for cell in column.sample))
    text, split = "\n".join(cells).casefold(), splitter(separator)
    whole = [x for x in _known_items(situation, use) if split(x)[1:] and x.casefold() in text]
    whole += options_in(cells, separator) if isinstance(separator, str) else []
    kept = use.reading.options if separator == use.reading.separator else []
    return use.read_with(separator=separator, options=list(dict.fromkeys([*kept, *whole])))


def _known_items(situation: Situation, use: Use) -> list[str]:
    """The ids and names that a column may hold, or the options of other tables' lists."""
    if use.meaning.names is None:
        uses = (x for table in situation.other_tables for x in table.mapping.uses)
        return [option for each in uses for option in each.reading.options]
    names = situation.questioner.everyone.named_by(use.meaning.names, situation.mapping.side)
    return [name for id_, aliases in names.aliases.items() for name in (id_, *aliases)]


def _likeliest_separator(
    columns: Sequence[ColumnProfile], cells: Sequence[str], known: Sequence[str], *, is_a_list: bool
) -> Separator | None:
    """A mark separates if it splits off known items, or items that recur."""
    if is_a_list and columns[0].holds_codes:
        return _BETWEEN_CODES
    keys = set(map(word_key, known))
    unknown = [cell for cell in cells if word_key(cell) not in keys]
    telling = [
        mark
        for mark in _AS_TYPED
        if any(word_key(item) in keys for cell in unknown for item in split_list(cell, mark))
    ]
    if telling[1:] or telling in (["&"], [" and "]):
        return _AS_TYPED
    present = [mark for mark in ("\n", *LIST_SEPARATORS) if any(mark in x for x in unknown)]
    for mark in present:
        lists = (split_list(cell, mark) for cell in unknown if mark in cell)
        if any(keys.issuperset(map(word_key, items)) for items in lists):
            return mark
    if len(columns) > 1:
        return None
    usual = next(iter(present), ",") if is_a_list else None
    return "\n" if "\n" in present else columns[0].separator or usual


def _with_known_words(situation: Situation, use: Use, columns: Sequence[ColumnProfile]) -> Use:
    """A scale has the same numbers in every table, so that the two sides can be compared."""
    if use.key != "number":
        return use
    words = set(map(word_key, words_in(use, columns)))
    scales = (x.reading for table in situation.other_tables for x in table.mapping.uses)
    numbers = (x.values for x in scales if _is_a_scale(x))
    best = max(numbers, key=lambda values: len(words & set(map(word_key, values))), default={})
    if words.isdisjoint(map(word_key, best)):
        return use
    return use.read_with(values={**best, **use.reading.values})


def _is_a_scale(reading: Column) -> bool:
    return reading.type == "number" or any(type(x) in (int, float) for x in reading.values.values())
