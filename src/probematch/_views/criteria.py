"""Tables of an answer: its value by each objective, and an exchange's fallbacks."""

from collections.abc import Sequence

from probematch._model.arguments import Pair
from probematch._model.errors import counted, figure
from probematch._model.levels import Level
from probematch._solvers.exchange.recourse import LARGEST
from probematch._solvers.exchange.result import ExchangeSolution
from probematch._views.blocks import MOST_ROWS, Block, TableBlock, sentences
from probematch._views.formatting import capitalised, printable

_MOST_FALLBACKS = 12  # of one exchange


def levels_table(levels: Sequence[Level], criteria: Sequence[str]) -> TableBlock:
    """The value of each lexicographic level and, unless all are, which are proved optimal."""
    columns = {
        "Criterion, in order": [capitalised(printable(name)) for name in criteria],
        "Value": [_figure(level.value) for level in levels],
    }
    if not all(level.proved for level in levels):
        columns["Proved best"] = [_proof_status(x, is_first=i == 0) for i, x in enumerate(levels)]
    return TableBlock(columns, columns.keys() - {"Value"})


def proof_in_words(proof: str, levels: Sequence[Level]) -> str:
    """A sentence on how an answer is known to be optimal."""
    if proof == "certificate":
        return "This is proved, and the proof was checked."
    tolerance = max((level.tolerance for level in levels), default=0)
    within = f" to within {tolerance:.2g}" if tolerance else ""
    return f"This is proved{within}, and the answer was checked against every rule."


def _figure(value: float) -> str:
    """An objective's value as text, with every digit of a UK score."""
    is_short = isinstance(value, float) and value == round(value, 5)
    return f"{value:,.15g}" if is_short else figure(value)


def _proof_status(level: Level, *, is_first: bool) -> str:
    if level.proved:
        margin = figure(float(f"{level.tolerance:.1g}"))
        return f"Yes, to within {margin}" if level.tolerance else "Yes"
    if level.bound != level.value:
        direction = "high" if level.bound > level.value else "low"
        return f"No: it may be as {direction} as {_figure(level.bound)}"
    if is_first:
        return "Only if no answer holds more must or kept arcs"
    return "Only if those above are the best"


def fallback_lines(solution: ExchangeSolution) -> dict[str, str]:
    """The fallbacks of each cycle and chain in words, by its name."""
    lines = {}
    for each, arcs in zip(solution.fallbacks(), solution.routes.values(), strict=True):
        routes = [f"the cycle {_steps(steps)}" for steps in each.cycles]
        routes += [f"the chain {_steps(steps)}" for steps in each.chains]
        if more := routes[_MOST_FALLBACKS:]:
            routes[_MOST_FALLBACKS:] = [counted(len(more), "other")]
        is_long = len(arcs) + solution.pool.is_non_directed[solution.pool.a[arcs[0]]] > LARGEST
        nothing = "too long for its fallbacks to be listed" if is_long else "none"
        lines[each.exchange] = "; ".join(routes) or nothing
    return lines


def fallback_blocks(solution: ExchangeSolution) -> list[Block]:
    lines = dict(list(fallback_lines(solution).items())[:MOST_ROWS])
    lead = sentences(
        "If part of an exchange fails, these could still go ahead among its own donors and "
        "recipients.",
        "They use only crossmatches that passed, or were kept."
        if solution.pool.has_results and not solution.pool.allows_untested
        else "",
    )
    columns = {"Exchange": [name.capitalize() for name in lines], "Fallbacks": list(lines.values())}
    return [lead, TableBlock(columns, columns)] if lines else []


def _steps(steps: list[Pair]) -> str:
    return ", ".join(f"{printable(donor)} to {printable(recipient)}" for donor, recipient in steps)
