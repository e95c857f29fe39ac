"""`probematch match`, for an exchange."""

from collections.abc import Mapping
from typing import Any

from probematch._cli import output
from probematch._core import progress
from probematch._core.errors import counted, listing
from probematch._core.exchange import Exchange
from probematch._core.pool import Status
from probematch._exchange.matching import ExchangeMatching
from probematch._formats.transplants import write_transplants
from probematch._match import match

_MOST_ROUTES_SHOWN = 30


def run_exchange_match(
    pool: Exchange, out: str | None, as_json: bool, options: Mapping[str, Any]
) -> str:
    best: ExchangeMatching = match(pool, **options)
    progress.report("Checking the cycles and chains")
    best.verify()
    if out is not None:
        write_transplants(best, out)
    if as_json:
        return output.as_json_text(_fields(best), pool._origin.sources)
    paragraphs = [
        output.paragraph(_headline(best), _verdict(best), _caveat(best)),
        _group_table(best),
        _route_list(best) if out is None else f"The transplants are in {out}.",
        output.paragraph(_waiting_list(best)),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _fields(best: ExchangeMatching) -> dict[str, Any]:
    return {
        "transplants": best.transplants,
        "expected_transplants": best.expected_transplants,
        "weight": best.weight,
        "cycles": best.cycles,
        "chains": best.chains,
        "waiting_list_donors": best.waiting_list_donors,
        "unmatched": best.unmatched,
        "by_group": best.by_group,
        "objective": best.objective,
        "proof": best.proof,
        "upper_bound": best.upper_bound,
    }


def _headline(best: ExchangeMatching) -> str:
    text = (
        f"{counted(best.transplants, 'transplant')} for "
        f"{counted(len(best._recipients), 'recipient')}, in {counted(len(best._cycles), 'cycle')} "
        f"and {counted(len(best._chains), 'chain')}"
    )
    if output.is_weighted(best.exchange):
        total = "an expected" if _untested(best) else "a total"
        text += f", with {total} score of {_figure(best.weight)}"
    return text + "."


def _verdict(best: ExchangeMatching) -> str:
    if best._unproved is None:
        rules = best.exchange._rules
        how = "the proof was checked" if best.proof == "certificate" else "the solver proved it"
        return (
            f"With cycles of up to {counted(rules.max_cycle, 'recipient')} and chains of up to "
            f"{rules.max_chain}, nothing is better for {', then '.join(_objectives(best))}; {how}."
        )
    first = _objectives(best)[0]
    if best._bound is None:
        return f"Nothing is better for {first}, but something may be for {best._unproved!r}."
    return (
        f"This is not proved best: for {first} it reaches {_figure(best._first_value)}, and "
        f"nothing can exceed {_figure(best.upper_bound)}."
    )


def _caveat(best: ExchangeMatching) -> str:
    pool = best.exchange
    if untested := _untested(best):
        return (
            f"{counted(untested, 'of its crossmatches', 'of its crossmatches')} may still fail, so "
            f"expect {best.expected_transplants:,.1f} transplants if nobody drops out."
        )
    if pool._rules.allows_untested:
        return ""
    if pool._has_results:
        is_open = (pool._status == Status.PENDING).any()
        pending = " Pending results may still improve on it." if is_open else ""
        return "Only crossmatches that passed were used." + pending
    return "Every arc was taken as certain: add --results to use only those that passed."


def _group_table(best: ExchangeMatching) -> str:
    sizes, served = best._group_sizes, best.by_group
    if not sizes:
        return ""
    columns = {
        "group": [output.shown(group or "(none)") for group in sizes],
        "recipients": [f"{size:,}" for size in sizes.values()],
        "transplants": [f"{served[group]:,}" for group in sizes],
        "share": [f"{served[group] / size:.0%}" for group, size in sizes.items()],
    }
    return output.table(columns, words={"group"})


def _route_list(best: ExchangeMatching) -> str:
    lines = [
        f"  {kind} {number}: "
        + ", ".join(f"{output.shown(d)} gives to {output.shown(r)}" for d, r in route)
        for kind, routes in (("cycle", best.cycles), ("chain", best.chains))
        for number, route in enumerate(routes, 1)
    ]
    if (more := len(lines) - _MOST_ROUTES_SHOWN) > 0:
        lines[_MOST_ROUTES_SHOWN:] = [f"  and {more:,} more. Add --out F to get them all."]
    return "\n".join(lines)


def _waiting_list(best: ExchangeMatching) -> str:
    if not (donors := [output.shown(donor) for donor in best.waiting_list_donors]):
        return ""
    return (
        f"Not counted above, {counted(len(donors), 'donor')} can give to the waiting list: "
        f"{listing(donors, most=20)}."
    )


def _untested(best: ExchangeMatching) -> int:
    pool = best.exchange
    return int((pool.probability[best._arcs] < 1).sum()) if pool._rules.allows_untested else 0


def _objectives(best: ExchangeMatching) -> list[str]:
    prefix = "expected " if best.exchange._rules.allows_untested else ""
    return [prefix + repr(name) for name in best.objective]


def _figure(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.8g}"
