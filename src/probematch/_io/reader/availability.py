"""A table's `slots` as lists of labels, from one column or from a grid of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from probematch._io.description import Column
from probematch._io.reader.cells import (
    ListCell,
    items_of,
    meaning_in,
    side_by_side,
    splitter,
    translated,
)
from probematch._io.tables.table import Table, quoted
from probematch._io.tables.text_column import TextColumn
from probematch._io.words import FLAG_WORDS, word_key
from probematch._model.errors import InputError, listing
from probematch._model.moments import is_calendar_word, moment_of
from probematch._model.slot_labels import EVERY, NONE, rejoined, split_lists, stray_label

# "(OK)" is how a poll writes "if need be".
ANSWERS = FLAG_WORDS | {
    **dict.fromkeys(("ok", "(ok)", "if need be", "available", "free", EVERY), True),
    **dict.fromkeys(("unavailable", "not available", "busy", NONE), False),
}
_CHOICE = re.compile(
    r"\b(?:first|second|third|\d(?:st|nd|rd|th)) (?:choice|preference|option)\b"
    r"|\b(?:choice|preference|option|alternative|backup)(?: ?\d\b|\b)",
    re.IGNORECASE,
)
_QUESTION = re.compile(r".*(?=\[.+\])|.*(?:\?|: | - )(?=.*\w)", re.DOTALL)


@dataclass(frozen=True)
class SlotColumn:
    """One column of slots, whose cells are lists. A constant has no header."""

    header: str
    cells: TextColumn

    @classmethod
    def of(cls, header: str, cells: TextColumn, column: Column) -> "SlotColumn":
        """Split the cells, and put the labels that `values` gives in place of its words."""
        meaning = meaning_in(column)
        if column.separator is None:
            typed = [x for x in cells.distinct if not isinstance(x, ListCell) and meaning(x) == x]
            lists = split_lists(typed)
            split = cells.map(lambda cell: ListCell.of(lists.get(cell, items_of(cell))))
        else:
            options = [*column.options, *column.values]
            split = translated(cells, column.model_copy(update={"values": {}, "options": options}))

        def labels_for(item: str) -> list[str]:
            if (meant := meaning(item)) == item:
                return [item]
            if column.separator in (None, ","):
                return split_lists([meant])[meant] or [NONE if item else ""]
            return splitter(column.separator)(meant) or [NONE if item else ""]

        def as_labels(cell: str) -> str:
            items = items_of(cell) or ("",)
            items = rejoined(items) if column.separator == "," else items
            return ListCell.of(x.strip() for item in items for x in labels_for(item) if x.strip())

        return cls(header, split.map(as_labels))

    @property
    def items(self) -> list[str]:
        return list(dict.fromkeys(x for cell in self.cells.distinct for x in items_of(cell) if x))

    def relabelled(self, part: str, label: Callable[[str, str], str]) -> "SlotColumn":
        cells = self.cells.map(lambda cell: ListCell.of(label(part, x) for x in items_of(cell)))
        return replace(self, cells=cells)


def from_grid(raw: Table, columns: Sequence[SlotColumn]) -> TextColumn:
    """Several columns as one. Their headers are slots, or parts of slots, or say nothing."""
    headed = [column for column in columns if column.header]
    parts = _distinctive_parts([column.header for column in headed])
    label = _way_to_label(raw, headed, parts)
    labelled = [column.relabelled(part, label) for column, part in zip(headed, parts, strict=True)]
    cells = side_by_side([x.cells for x in (*labelled, *(x for x in columns if not x.header))])
    return cells.map(_without_blanks)


def _without_blanks(cell: str) -> str:
    items = dict.fromkeys(filter(None, items_of(cell)))
    return ListCell.of([item for item in items if item != NONE] or items)


def _way_to_label(
    raw: Table, columns: Sequence[SlotColumn], parts: Sequence[str]
) -> Callable[[str, str], str]:
    """How the distinctive part of a header and an item below it make a label."""
    items = list(dict.fromkeys(item for column in columns for item in column.items))
    words = {word_key(item) for item in items}
    if words <= ANSWERS.keys() or words == {"x"}:
        has_gaps = not all(column.cells.filled().all() for column in columns)
        if items and has_gaps and not any(ANSWERS.get(word, True) for word in words):
            cause = "has no yes beside it, so an empty cell may be one"
            raise _refusal(raw, columns, items[0], cause, '`"" = "yes"` or `"" = "no"`')
        return _answered
    if all(_CHOICE.search(x) or re.fullmatch(r"(?i)slot ?\d+", x) for x in parts):
        return _joined if all(moment_of(part).date for part in parts) else _whole
    _refuse_unclear_items(raw, columns, parts)
    if all(moment_of(part).date or moment_of(part).is_timed for part in parts):
        return _joined
    if all(moment_of(item).month for item in items if item not in (EVERY, NONE)):
        return _whole
    if all(column.header.endswith("]") for column in columns):
        return _joined
    raise raw.header_error(
        f"nothing shows whether {listing([quoted(x.header) for x in columns], most=3)} are parts "
        "of the slots' labels. If they are, head them as in 'Free [Day 1]'. If the cells hold "
        "whole labels, head them as in 'Choice 1'"
    )


def _refuse_unclear_items(raw: Table, columns: Sequence[SlotColumn], parts: Sequence[str]) -> None:
    """In a grid that is not all yes and no, each item must be able to complete its header."""
    items = list(dict.fromkeys(item for column in columns for item in column.items))
    has_lists = any(items_of(cell)[1:] for column in columns for cell in column.cells.distinct)
    may_be_ratings = all(map(str.isdecimal, items)) and not has_lists
    for column, header in zip(columns, map(moment_of, parts), strict=True):
        is_whole = header.start is not None or (header.date and header.is_timed)
        for item in column.items if is_whole or may_be_ratings else ():
            if not (word_key(item) in ANSWERS or moment_of(item).date or moment_of(item).is_timed):
                raise _refusal(raw, [column], item, "is no clear yes or no", '"yes" or "no"')
    if stray := stray_label([item for item in items if not moment_of(item).date]):
        meanings = f'labels, "{EVERY}" for every slot of its column, or "" for none'
        raise _refusal(raw, columns, *stray, meanings)


def _refusal(
    raw: Table, columns: Sequence[SlotColumn], item: str, cause: str, meanings: str
) -> InputError:
    column = next(column for column in columns if item in column.items)
    return raw.error(
        int(column.cells.where(lambda cell: item in items_of(cell)).argmax()),
        f"{quoted(item)} under {quoted(column.header)} {cause}. Change it, or say what it stands "
        f"for under `values`, in the programme's column slots: {meanings}",
    )


def _answered(part: str, answer: str) -> str:
    if not answer:
        return ""
    return part if ANSWERS.get(word_key(answer), True) else NONE


def _whole(_: str, item: str) -> str:
    return item


def _joined(part: str, item: str) -> str:
    """The label for an item under a header, with the day first. An item may be whole already."""
    header, moment = moment_of(part), moment_of(item)
    is_whole = header == moment or (
        moment.date and moment.is_timed and (header.date or header.is_timed)
    )
    if item in ("", NONE) or is_whole:
        return item
    part = " ".join(_CHOICE.sub("", part).split()) if header.date else part
    return f"{item} {part}" if moment.date and header.is_timed else f"{part} {item}"


def _distinctive_parts(headers: Sequence[str]) -> list[str]:
    """The headers without the question that they share. What it says of the time is kept.

    >>> _distinctive_parts(["When? [Day 1]", "When? [Day 2]"])
    ['Day 1', 'Day 2']
    >>> _distinctive_parts(["Free on Monday? [9:00]", "Free on Monday? [10:00]"])
    ['Monday 9:00', 'Monday 10:00']
    """
    questions = {found[0] if (found := _QUESTION.match(x)) else "" for x in headers}
    if len(questions) == 1:
        asked = moment_of(question := questions.pop())
        if not (asked.date or asked.is_timed):
            headers = [header.removeprefix(question) for header in headers]
    split = [re.findall(r"[^\s\[\]?]+", header) for header in headers]
    if split and all(moment_of(header).date for header in headers):
        shared = set(split[0]).intersection(*split)
        idle = {x for x in shared if not re.search(r"[\d-]|^to$", x) and not is_calendar_word(x)}
        split = [[word for word in words if word not in idle] for words in split]
    return [" ".join(words) for words in split]
