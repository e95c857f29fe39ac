"""`probematch compare`."""

import math
from itertools import groupby, pairwise
from typing import Any

import click
from click.core import ParameterSource

from probematch._cli import output
from probematch._cli.options import (
    effort_option,
    list_of,
    pool_command,
    scenarios_option,
    scheduler_client,
    scheduler_option,
)
from probematch._core.errors import InputError, counted
from probematch._core.pool import NO_BUDGET, Pool, Status
from probematch._planning.compare import ALL_METHODS, Comparison, ComparisonRow, compare
from probematch._planning.registry import PLAN_METHODS
from probematch._probing.policies import POLICIES
from probematch._probing.simulate import ALL_POLICIES, ProbingRow, simulate_probing
from probematch._simulation.estimate import Estimate

_COUNTS = list_of(click.IntRange(min=0), "whole numbers of 0 or more, as in 1,2,3")
_NAMES = [ALL_METHODS, *PLAN_METHODS]
_POLICIES = [ALL_POLICIES, *POLICIES]
_FOR_PLANS = ("total", "method", "effort")


@click.command("compare", short_help="Show what each budget buys, by each planning method.")
@click.option(
    "--budget", callback=_COUNTS, metavar="K[,K...]", help="New tests for each participant."
)
@click.option("--total", callback=_COUNTS, metavar="N[,N...]", help="New tests in all.")
@click.option(
    "--method",
    callback=list_of(click.Choice(_NAMES), f"names from {', '.join(_NAMES)}"),
    default=ALL_METHODS,
    metavar="M[,M...]",
    help=f"Any of {', '.join(PLAN_METHODS)}.",
)
@click.option("--probing", is_flag=True, help="Compare the policies of probe, not plans.")
@click.option(
    "--policy",
    callback=list_of(click.Choice(_POLICIES), f"names from {', '.join(_POLICIES)}"),
    metavar="P[,P...]",
    help=f"With --probing: any of {', '.join(POLICIES)}. The default is all that suit the pool.",
)
@effort_option
@scenarios_option
@scheduler_option
@pool_command
def compare_command(pool: Pool, scheduler: str | None, as_json: bool, **options: Any) -> str:
    """Plan for FILE by each method at each budget, and score the plans on the same scenarios.

    Give --budget, --total or both. Each budget is combined with each total.

    With --probing, simulate the policies of probe in place of plans. That needs no budget.
    """
    policy = options.pop("policy")
    if options.pop("probing"):
        return _compare_policies(pool, policy or ALL_POLICIES, scheduler, as_json, options)
    if policy is not None:
        raise InputError("--policy is for probing. Add --probing, or use --method for plans")
    with scheduler_client(scheduler) as client:
        comparison = compare(pool, executor=client, **options)
    if as_json:
        fields = {"rows": comparison.rows, "test_everything": comparison.test_everything}
        return output.as_json_text(fields, pool._origin.sources)
    return _summary(pool, comparison)


def _summary(pool: Pool, comparison: Comparison) -> str:
    cells = [
        sorted(rivals, key=lambda row: -row.expected.mean)
        for _, rivals in groupby(comparison.rows, lambda row: (row.budget, row.total))
    ]
    best, weighted = [rivals[0] for rivals in cells], output.is_weighted(pool)
    everything = comparison.test_everything
    parts = [
        output.paragraph(
            output.tests_so_far(pool), _everything(pool, everything), _own_budgets(pool)
        ),
        "What each budget buys, by the best method:\n" + _budgets(best, weighted),
        "\n".join(_step(*rows, weighted) for rows in pairwise(best) if _is_step_up(*rows)),
        "How the methods compare:\n" + _methods(cells, weighted) if len(cells[0]) > 1 else "",
        output.paragraph(
            "Share is of what testing every pair gives. No plan within the budget can beat the "
            "ceiling. After ± comes the standard error.",
            "A plan that is behind by less than about three of those may be as good as the best."
            if len(cells[0]) > 1
            else "",
            output.assumptions(everything.scenarios),
        ),
    ]
    return "\n\n".join(filter(None, parts))


def _everything(pool: Pool, everything: Estimate) -> str:
    tests = counted(int((pool._status == Status.UNTESTED).sum()), "new test")
    mean, error = output.with_error(everything)
    gives = f"a total weight of {mean}" if output.is_weighted(pool) else f"{mean} matches"
    return f"Testing every pair takes {tests}. Expect {gives} from that (standard error {error})."


def _budgets(best: list[ComparisonRow], weighted: bool) -> str:
    columns = {
        **_limit_columns(best),
        "Tests": [f"{row.tests:,}" for row in best],
        "Matches": _figures([row.expected_matches for row in best]),
        **({"Weight": _figures([row.expected for row in best])} if weighted else {}),
        "Ceiling": [_ceiling(row) for row in best],
        "Share": _shares(best),
    }
    return output.table(columns)


def _methods(cells: list[list[ComparisonRow]], weighted: bool) -> str:
    rows = [row for rivals in cells for row in rivals]
    leads = [row is rivals[0] for rivals in cells for row in rivals]
    gaps = _figures([row.behind_best for row in rows])
    columns = {
        **{
            heading: [cell if lead else "" for cell, lead in zip(column, leads, strict=True)]
            for heading, column in _limit_columns(rows).items()
        },
        "Method": [row.method for row in rows],
        "Tests": [f"{row.tests:,}" for row in rows],
        "Weight" if weighted else "Matches": _figures([row.expected for row in rows]),
        "Behind the best": ["best" if lead else gap for gap, lead in zip(gaps, leads, strict=True)],
    }
    return output.table(columns, words={"Method"})


def _limit_columns(rows: list[ComparisonRow]) -> dict[str, list[str]]:
    limits = {"Budget": [row.budget for row in rows], "Total": [row.total for row in rows]}
    return {
        name: [f"{n:,}" for n in column] for name, column in limits.items() if None not in column
    }


def _own_budgets(pool: Pool) -> str:
    count = int((pool._budget != NO_BUDGET).sum())
    keep = counted(count, "participant keeps", "participants keep")
    return f"In every row, {keep} a budget of their own." if count else ""


def _limits(row: ComparisonRow) -> str:
    limits = ((row.budget, "each"), (row.total, "in all"))
    return ", ".join(f"{n:,} {scope}" for n, scope in limits if n is not None)


def _figures(estimates: list[Estimate]) -> list[str]:
    """One column, all to the same decimal place."""
    scale = max(estimate.standard_error for estimate in estimates)
    scale = scale or max(estimate.mean for estimate in estimates) / 1000
    return [" ± ".join(output.with_error(estimate, scale)) for estimate in estimates]


def _shares(rows: list[ComparisonRow]) -> list[str]:
    return [f"{row.share.mean:.2%} ± {100 * row.share.standard_error:.2f}" for row in rows]


def _ceiling(row: ComparisonRow) -> str:
    """Rounded up, so that it is still a bound."""
    bound = row.upper_bound
    return f"{math.ceil(100 * bound) / 100:,.2f}" if 1 <= bound < 1e15 else f"{bound:.4g}"


def _is_step_up(low: ComparisonRow, high: ComparisonRow) -> bool:
    return low.budget == high.budget or low.total == high.total


def _step(low: ComparisonRow, high: ComparisonRow, weighted: bool) -> str:
    """The errors of the two ends add up to a bound on the gain's, however they are related."""
    tests, gain = high.tests - low.tests, high.expected.mean - low.expected.mean
    error = low.expected.standard_error + high.expected.standard_error
    start = f"From {_limits(low)} to {_limits(high)}:"
    if tests <= 0:
        return output.paragraph(f"{start} no more tests are used.")
    more = counted(tests, "more test")
    if gain <= 2 * error:
        return output.paragraph(f"{start} {more}, for a gain too small to tell here.")
    added, error_text = output.with_error(Estimate(gain, error, high.expected.scenarios))
    rate = (
        f"weight ({gain / tests:,.3g} a test)"
        if weighted
        else f"matches ({tests / gain:,.1f} tests a match)"
    )
    return output.paragraph(f"{start} {more}, {added} ± {error_text} more {rate}.")


def _compare_policies(
    pool: Pool,
    policy: str | list[str],
    scheduler: str | None,
    as_json: bool,
    options: dict[str, Any],
) -> str:
    for name in _FOR_PLANS:
        if click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT:
            raise InputError(f"--{name} is for plans. Leave it out, or leave out --probing")
    shared = {name: options[name] for name in ("scenarios", "seed", "threads")}
    with scheduler_client(scheduler) as client:
        results = [
            simulate_probing(pool, policy=policy, budget=budget, executor=client, **shared)
            for budget in dict.fromkeys(options["budget"] or [None])
        ]
    optimum = results[0].optimum
    if as_json:
        rows = [row for result in results for row in result.rows]
        return output.as_json_text({"rows": rows, "optimum": optimum}, pool._origin.sources)
    rows = [r for result in results for r in sorted(result.rows, key=lambda r: -r.expected.mean)]
    return _policy_summary(pool, rows, optimum)


def _policy_summary(pool: Pool, rows: list[ProbingRow], optimum: Estimate) -> str:
    mean, error = output.with_error(optimum)
    weighted = output.is_weighted(pool)
    columns = {
        **({} if rows[0].budget is None else {"Budget": [f"{row.budget:,}" for row in rows]}),
        "Policy": [row.policy for row in rows],
        "Tests": _figures([row.tests for row in rows]),
        "Weight" if weighted else "Matches": _figures([row.expected for row in rows]),
        "Share": [f"{r.ratio.mean:.2%} ± {100 * r.ratio.standard_error:.2f}" for r in rows],
    }
    parts = [
        output.paragraph(
            output.tests_so_far(pool),
            "Someone who knew every result beforehand could expect",
            f"a total weight of {mean}" if weighted else f"{mean} matches",
            f"(standard error {error}).",
            _own_budgets(pool),
        ),
        output.table(columns, words={"Policy"}),
        output.paragraph(
            "Share is of that optimum. After ± comes the standard error. This rests on",
            f"{optimum.scenarios:,} simulated scenarios, in which tests are independent and follow",
            "the probabilities given, and nobody drops out.",
        ),
    ]
    return "\n\n".join(parts)
