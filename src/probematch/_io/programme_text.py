"""The parts of a description as TOML items, in the short forms that a person would write."""

from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.items import Table

from probematch._io.description import Block, Column


def as_item(value: object) -> Any:
    """A value for one line of a programme file. A column that only has a source is that source.

    >>> as_item([Column(source="Email"), Column(source="Days", separator=";")]).as_string()
    '["Email", {from = "Days", list = ";"}]'
    """
    if isinstance(value, Column):
        keys = value.model_dump(by_alias=True, exclude_defaults=True)
        return as_item(keys["from"] if list(keys) == ["from"] else keys)
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(as_item, value))
        return array
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: as_item(each) for key, each in value.items()})
        return table
    return tomlkit.item(value)


def stated_keys(block: Block) -> dict[str, Any]:
    """The keys of a block that differ from their defaults, with `columns` last."""
    fields = type(block).model_fields
    keys = {key: x for key, x in block if x != fields[key].default and key != "columns"}
    if len(block.files) == 1:
        keys["file"] = block.files[0]
    return keys | ({"columns": block.columns} if block.columns else {})


def block_table(block: Block) -> Table:
    """A block as one table of an array of tables, with a line for each of its columns."""
    table = tomlkit.table()
    table.update({key: as_item(x) for key, x in stated_keys(block).items() if key != "columns"})
    if block.columns:
        table["columns"] = columns = tomlkit.table()
        columns.update({name: as_item(stated) for name, stated in block.columns.items()})
    return table
