"""The probabilities of failure that follow the arcs in INESC's `.input` files."""

from collections import defaultdict
from itertools import chain

from probematch._formats.exchange.draft import Draft
from probematch._formats.exchange.lines import Line, Lines
from probematch._formats.table import quoted


def read_failures(first: Line, lines: Lines, draft: Draft) -> None:
    """Two lines for each pair: its own chance of failing, then its arcs'.

    A pair with no outgoing arc has neither line, and counts as sure to stay.
    """
    outgoing = defaultdict(list)
    for arc, (donor, _) in enumerate(draft.arcs):
        outgoing[donor].append(arc)
    probability = [1.0] * len(draft.arcs)
    rest = chain([first], lines)
    for pair in sorted(outgoing, key=int):
        what = f"the probabilities of pair {pair}"
        (draft.presence[pair, True],) = _successes(next(rest, None) or lines.take(what), 1, pair)
        chances = _successes(lines.take(what), len(outgoing[pair]), pair)
        for arc, chance in zip(outgoing[pair], chances, strict=True):
            probability[arc] = chance
    if (extra := next(rest, None)) is not None:
        raise extra.error(
            "there are more probabilities than pairs with arcs. Remove those of pairs with none"
        )
    draft.probability = probability


def _successes(line: Line, count: int, pair: str) -> list[float]:
    fields = line.text.split()
    if len(fields) != count:
        raise line.error(
            f"expected {count:,} probabilities for pair {pair}, but found {len(fields):,}. Give "
            "each pair with arcs one line for itself and one for its arcs, and other pairs none"
        )
    failures = [line.number(field, "probability") for field in fields]
    for field, failure in zip(fields, failures, strict=True):
        if not 0 <= failure <= 1:
            raise line.error(f"the probability {quoted(field)} is not from 0 to 1. Correct it")
    return [1.0 - failure for failure in failures]
