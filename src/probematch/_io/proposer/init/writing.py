"""A proposed programme as the text of `probematch.toml`."""

import json
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping

import tomlkit
from tomlkit.items import Table

from probematch._io.description import UNSETTLED, Block, Column, People
from probematch._io.programme_text import block_table
from probematch._io.proposer.advice import ProgrammeVariants
from probematch._io.proposer.init.drafting import Draft
from probematch._io.proposer.init.pair_entries import Entry
from probematch._io.proposer.matrix import CELLS
from probematch._io.proposer.sides import OUR_COLUMNS
from probematch._model.messages import MessageLike, Setting, Variants, render

# It stands as a column's header, which no table has, so the reader refuses it in these words.
_KINDS = ("people", "groups", "pairs", "results")
_WIDTH = 98


class ProgrammeWording:
    """Advice in the keys of a programme file.

    >>> ProgrammeWording().spell(Setting("columns", {"weight": "Fit"}))
    '`weight = "Fit"`'
    """

    def spell(self, setting: Setting) -> str:
        name, value = setting.name, setting.value
        if isinstance(value, Mapping) and name == "values":
            words = ", ".join(f"{_text(word)} = {_value(x)}" for word, x in value.items())
            return f"`values = {{ {words} }}`"
        if isinstance(value, Mapping):
            keys = (
                f"`{x} = {{}}` under `matrix`" if y == CELLS else f"`{x} = {_text(y)}`"
                for x, y in value.items()
            )
            return " and ".join(keys)
        if name == "sides":
            return "`sides`" if value == "two" else "no `sides`"
        if name == "layout":
            return {"matrix": "`matrix`", "choices": "`position`"}.get(value, "two plain ends")
        return "nothing" if name == "ignore" else f"`{name}`"

    def choose(self, variants: Variants) -> MessageLike:
        return variants.programme if isinstance(variants, ProgrammeVariants) else variants.default


def as_toml(draft: Draft, path_of: Callable[[str], str], encoding: str | None) -> str:
    """`path_of` gives a file's path from where the programme file will be."""
    document = tomlkit.document()
    document["version"] = 1
    if draft.sides:
        document["sides"] = draft.sides
    document.add(tomlkit.nl())
    for kind in _KINDS:
        entries = [x for x in draft.entries if type(x.block).__name__.lower() == kind]
        if entries:
            document[kind] = tables = tomlkit.aot()
            tables.extend(_block(entry, path_of, encoding) for entry in entries)
    candidates = tomlkit.table()
    if not draft.lists_candidates:
        candidates["from"] = "all"
    for line in _examples(draft):
        candidates.add(tomlkit.comment(line))
    document["candidates"] = candidates
    return re.sub(r"\n{3,}", "\n\n", tomlkit.dumps(document))


def _block(entry: Entry, path_of: Callable[[str], str], encoding: str | None) -> Table:
    block = entry.block
    stated = {"file": list(map(path_of, block.files)), "encoding": encoding}
    header = None if block.header == 1 else block.header
    table = block_table(block.model_copy(update=stated | {"header": header}))
    columns = table.setdefault("columns", tomlkit.table())
    for number, doubt in enumerate(entry.doubts, 1):
        for line in _comment("Doubt: " + doubt):
            columns.add(tomlkit.comment(line))
        columns[f"doubt_{number}"] = UNSETTLED
    columns.add(tomlkit.nl())
    return table


def _comment(message: MessageLike) -> list[str]:
    """The user's text in it stays inside the comment, whatever characters it has."""
    text = render(message, ProgrammeWording())
    text = "".join(x if x.isprintable() else " " for x in text)
    return textwrap.wrap(text if text.endswith("?") else text + ".", _WIDTH, break_long_words=False)


def _examples(draft: Draft) -> Iterator[str]:
    """A condition and a weight on the user's own columns, to copy from."""
    a, b = draft.sides or ("a", "b")
    first, second = (_own_columns(draft, side) for side in draft.sides or (None, None))
    both = [name for name in first if name in second]
    lists = [name for name in both if first[name].separator and second[name].separator]
    single = [name for name in both if name not in lists]
    condition, weight = f"{a}.id <> 'ID'", "1"
    if single:
        condition = f"{a}.{single[0]} <> {b}.{single[0]}"
    elif own := [f"{a}.{name}" for name in first] + [f"{b}.{name}" for name in second]:
        condition = f"{own[0]} IS NOT NULL"
    if lists:
        weight = f"1 + shared({a}.{lists[0]}, {b}.{lists[0]})"
    elif single:
        weight = f"if({a}.{single[-1]} = {b}.{single[-1]}, 2, 1)"
    yield "To rule pairs out, or to say what each is worth, adapt these and remove their #."
    yield f'require = ["{condition}"]'
    yield f'columns = {{ weight = "{weight}" }}'


def _own_columns(draft: Draft, side: str | None) -> dict[str, Column]:
    blocks: list[Block] = [
        x.block
        for x in draft.entries
        if isinstance(x.block, People) and x.block.side in (side, None)
    ]
    stated = {name: column for block in blocks for name, column in block.columns.items()}
    return {
        name: x for name, x in stated.items() if name not in OUR_COLUMNS and isinstance(x, Column)
    }


def _text(word: str) -> str:
    return json.dumps(word, ensure_ascii=False)


def _value(value: str) -> str:
    flags = {"yes": "true", "no": "false"}
    return flags.get(value) or (_text(value) if value.isalpha() and value != "N" else value)
