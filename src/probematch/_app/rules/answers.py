"""The columns that rules can read, under the questions that they answer."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from probematch._app.workspace import Workspace
from probematch._io.description import Block, Column, Pairs, as_columns
from probematch._io.proposer.sides import identifier
from probematch._io.tables.numbers import format_number
from probematch._model.attributes import Attribute
from probematch._model.expressions.columns import items
from probematch._model.participants import NAMING_COLUMNS

_NOT_FOR_RULES = ("status", "presence", "rule", "conflict", "submitted", "donor_of", "result")
_LONGEST_TITLE = 70


@dataclass(frozen=True)
class Answer:
    """One column of one end of the pairs, or of the pairs themselves.

    Attributes:
        end: 0 or 1, or None for a column of the pairs.
        reference: How an expression names it.
        owner: Whose it is, as in "the mentor".
        title: Its header in the user's table.
        words: The word for each value that only one word stands for.
    """

    end: int | None
    name: str
    reference: str
    owner: str
    title: str
    attribute: Attribute
    words: Mapping[Any, str] = field(default_factory=dict)

    @property
    def label(self) -> str:
        title = (
            self.title if len(self.title) <= _LONGEST_TITLE else self.title[:_LONGEST_TITLE] + "…"
        )
        return f"{self.owner}\u2019s “{title}”"

    @property
    def is_a_number(self) -> bool:
        return self.attribute.kind == "number" and not self.attribute.is_list

    @property
    def is_a_name(self) -> bool:
        return self.end is not None and self.name in NAMING_COLUMNS

    @cached_property
    def values(self) -> list[Any]:
        """Its distinct values or items, with the commonest first."""
        return [value for value, _ in Counter(x for _, x in items(self.attribute)).most_common()]

    def spelt(self, value: Any) -> str:
        """A value as the table has it."""
        if value in self.words:
            return self.words[value]
        if isinstance(value, bool):
            return "Yes" if value else "No"
        return format_number(value) if isinstance(value, int | float) else str(value)

    def of(self, row: int) -> list[str]:
        """One participant's or one pair's answer, as its items."""
        if not self.attribute.known[row]:
            return []
        (cell,) = self.attribute.values[row : row + 1].tolist()
        return list(map(self.spelt, cell if self.attribute.is_list else [cell]))


def answers_of(workspace: Workspace) -> dict[str, Answer]:
    """By their references. There are none while the tables cannot be read."""
    if (pool := workspace.reading.tables) is None:
        return {}
    programme, found = workspace.programme, []
    for end, side in enumerate(workspace.sides):
        blocks = [x for x in programme.people if x.side in (side, None)]
        stated, owner = _stated(blocks), workspace.end_titles[end]
        for name, attribute in pool.people.attributes[end].items():
            if name not in _NOT_FOR_RULES and attribute.known.any():
                reference = f"{quoted_name(side)}.{quoted_name(name)}"
                found.append(_answer(end, name, reference, owner, attribute, stated.get(name)))
    stated, columns = _stated(programme.pairs), pool.scope().pairs
    for name in dict.fromkeys([*stated, *programme.candidates.columns]):
        is_ours = name in ("weight", "probability") and name not in stated
        if name in columns and name not in _NOT_FOR_RULES and not is_ours:
            column = stated.get(name)
            found.append(_answer(None, name, quoted_name(name), "the pair", columns[name], column))
    return {answer.reference: answer for answer in found}


def quoted_name(name: str) -> str:
    """A name as an expression writes it.

    >>> print(quoted_name("level"), quoted_name("home town"))
    level "home town"
    """
    return name if identifier(name) == name else '"' + name.replace('"', '""') + '"'


def _answer(
    end: int | None,
    name: str,
    reference: str,
    owner: str,
    attribute: Attribute,
    column: Column | None,
) -> Answer:
    title = name.replace("_", " ").capitalize()
    if column is None:
        return Answer(end, name, reference, owner, title, attribute)
    uses = Counter(column.values.values())
    words = {
        x: word for word, x in column.values.items() if uses[x] == 1 and not isinstance(x, str)
    }
    title = column.source if isinstance(column.source, str) else title
    return Answer(end, name, reference, owner, title, attribute, words)


def _stated(blocks: Iterable[Block]) -> dict[str, Column]:
    """Each name's first column. One that comes from several has no source."""
    return dict(reversed([each for block in blocks for each in _columns(block)]))


def _columns(block: Block) -> Iterator[tuple[str, Column]]:
    for name, stated in (block.columns | getattr(block, "matrix", {})).items():
        first, *rest = as_columns(stated)
        yield name, first.model_copy(update={"source": None}) if rest else first
    if isinstance(block, Pairs) and block.position:
        yield block.position, Column()
