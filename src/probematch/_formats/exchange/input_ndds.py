"""`.input` files of arcs between pairs, and `.ndds` files of arcs from non-directed donors.

A pair's donor and recipient both take its number as their id. Non-directed donors are numbered
apart in their file, so they become N0, N1 and so on.
"""

from probematch._core import limits
from probematch._formats.exchange.draft import Draft
from probematch._formats.exchange.inesc import read_failures
from probematch._formats.exchange.lines import Line, Lines

_END = ["-1", "-1", "-1"]


def read_input(name: str, data: bytes) -> Draft:
    lines, draft = Lines(name, data), Draft(name)
    pairs, arcs = _read_header(lines, "pairs")
    for pair in map(str, range(pairs)):
        draft.add_donor(pair, {pair})
    _read_arcs(lines, arcs, range(pairs), "", draft)
    following = next(lines, None)
    if following is not None and len(following.text.split()) == 1:
        read_failures(following, lines, draft)
    else:
        _require_end(following, lines)
    return draft


def add_ndds(draft: Draft, name: str, data: bytes) -> None:
    lines = Lines(name, data)
    donors, arcs = _read_header(lines, "donors")
    if draft.probability is not None:
        raise lines.last.error(
            f"these arcs have no failure probabilities, but those of {draft.name} do. "
            "Move this file away, or put all the arcs in one table"
        )
    for donor in range(donors):
        draft.add_donor(f"N{donor}", set())
    _read_arcs(lines, arcs, range(donors), "N", draft)
    _require_end(next(lines, None), lines)


def _read_header(lines: Lines, givers: str) -> tuple[int, int]:
    line = lines.take("its header")
    count, arcs = line.fields(f"{givers} arcs")
    return (
        line.count(count, givers, limits.EXCHANGE_RECIPIENTS),
        line.count(arcs, "arcs", limits.EXCHANGE_ARCS),
    )


def _read_arcs(lines: Lines, count: int, sources: range, prefix: str, draft: Draft) -> None:
    targets = range(len(draft.recipients))
    for done in range(count):
        line = lines.take("the last of the arcs that its header declares")
        source, target, weight = fields = line.fields("source target weight")
        if fields == _END:
            raise line.error(f"the arcs end after {done:,} of {count:,}. Correct the header")
        draft.add_arc(
            f"{prefix}{line.one_of(source, sources, 'source')}",
            str(line.one_of(target, targets, "target")),
            line.number(weight, "weight"),
        )


def _require_end(line: Line | None, lines: Lines) -> None:
    if line is not None and line.text.split() != _END:
        raise line.error("there are more arcs than the header declares. Correct the header")
    if (extra := next(lines, None)) is not None:
        raise extra.error("there is text after the end marker. Remove it")
