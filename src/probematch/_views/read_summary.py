"""Read summaries in words, so that a misreading of an input can be noticed."""

from probematch._io.origin import ReadSummary
from probematch._io.words import plain
from probematch._model.errors import listing
from probematch._views.blocks import sentences
from probematch._views.formatting import printable

_MOST_HEADERS, _LONGEST_HEADER = 12, 40


def in_words(summary: ReadSummary) -> str:
    """A paragraph on how one input was read: its layout, and which columns were used."""
    served: dict[str, list[str]] = {}
    for header, column in summary.columns.used:
        served.setdefault(_meaning(column), []).append(header)
    used = [_with_meaning(headers, column) for column, headers in served.items()]
    carried = list(summary.carried or ())
    unused = _listed([header for header in summary.columns.unused if header not in carried])
    paragraph = sentences(
        f"Read {printable(summary.name)} as {summary.layout}: {summary.contents}.",
        f"Columns used: {', '.join(used)}." if used else "",
        f"Copied into the outputs: {_listed(carried)}." if carried else "",
        f"Not {'used' if summary.carried is None else 'copied'}: {unused}." if unused else "",
    )
    return "\n".join([paragraph, *map(printable, [*summary.notes, *summary.reminders])])


def _with_meaning(headers: list[str], column: str) -> str:
    is_obvious = list(map(plain, headers)) == [plain(column)]
    return _listed(headers) if is_obvious else f"{_listed(headers)} ({column})"


def _meaning(column: str) -> str:
    word = column.partition(" ")[0]
    return {"a": "the pair", "b": "the pair", "choice": "choices"}.get(word, word)


def _listed(headers: list[str]) -> str:
    short = (x if len(x) <= _LONGEST_HEADER else x[:_LONGEST_HEADER] + "..." for x in headers)
    return listing(list(map(printable, short)), most=_MOST_HEADERS)
