"""`probematch plan`."""

import math
from typing import Any

import click

from probematch._cli import output
from probematch._cli.options import effort_option, pool_command, scenarios_option
from probematch._core import progress
from probematch._core.errors import counted
from probematch._core.pool import Pool, Status
from probematch._formats.worksheet import worksheet_to_extend, write_worksheet
from probematch._planning.plan import Plan, plan
from probematch._planning.registry import PLAN_METHODS


@click.command("plan", short_help="Choose which pairs to test, and write a worksheet.")
@click.option(
    "--budget",
    type=click.IntRange(min=0),
    metavar="K",
    help="At most K new tests for each participant.",
)
@click.option(
    "--total", type=click.IntRange(min=0), metavar="N", help="At most N new tests in all."
)
@click.option("--out", required=True, metavar="W2", help="The worksheet; it may equal --results.")
@click.option(
    "--method", type=click.Choice(list(PLAN_METHODS)), default="search", help="How to choose."
)
@effort_option
@scenarios_option
@pool_command
def plan_command(pool: Pool, out: str, as_json: bool, **options: Any) -> str:
    """Choose which pairs of FILE to test, write them to a worksheet, and forecast the matching.

    FILE is a table of a,b,probability and perhaps weight. Give --budget, --total or both.
    """
    worksheet_to_extend(pool, out)  # refuse a wrong --out before the work, not after it
    planned = plan(pool, **options)
    progress.report("Writing")
    write_worksheet(planned, out)
    if not as_json:
        return _summary(planned, out, options["budget"], options["total"])
    fields = {
        "method": planned.method,
        "tests": len(planned._tests),
        "expected": planned.expected,
        "test_everything": planned.test_everything,
        "upper_bound": planned.upper_bound,
        "expected_matches": planned.expected_matches,
        "likely_matches": planned.likely_matches,
    }
    return output.as_json_text(fields, pool._origin.sources)


def _summary(planned: Plan, out: str, budget: int | None, total: int | None) -> str:
    pool, tests = planned.pool, len(planned._tests)
    untested = int((pool._status == Status.UNTESTED).sum())
    chosen = (
        f"Round {pool._next_round}: {counted(tests, 'test')} planned, out of "
        f"{counted(untested, 'untested pair')}. The worksheet is {out}."
        if tests
        else f"No untested pair is both within the budget and worth testing. {out} has no new rows."
    )
    match_line = output.command_line("match", results=out)
    plan_line = output.command_line("plan", results=out, budget=budget, total=total, out=out)
    next_steps = (
        f"Next, write passed or failed in the result column of {out}. Then match:\n{match_line}\n"
        f"or plan another round first:\n{plan_line}"
        if tests or (pool._status == Status.PENDING).any()
        else f"Next, {'raise the budget, or ' if untested else ''}match:\n{match_line}"
    )
    forecast = output.forecast_in_words(pool, planned._planned)
    paragraphs = [
        output.paragraph(chosen, output.tests_so_far(pool)),
        output.paragraph(forecast, _shares(planned), _distance_from_best(planned)),
        output.paragraph(output.assumptions(planned.expected.scenarios)),
        next_steps,
    ]
    return "\n\n".join(paragraphs)


def _shares(planned: Plan) -> str:
    if planned.test_everything.mean == 0:
        return "Testing every pair gave no match in any scenario either."
    share = planned.expected.mean / planned.test_everything.mean
    return f"That is {share:.1%} of what testing every pair would give."


def _distance_from_best(planned: Plan) -> str:
    """The forecast can pass the bound by chance, so no gap is claimed below its own noise."""
    expected, bound = planned.expected, planned.upper_bound
    if expected.mean == 0 or bound <= 0:
        return ""
    gap = max(bound - expected.mean, 2 * expected.standard_error) / bound
    thousandths = min(math.ceil(round(1000 * gap, 6)), 1000)
    return f"Up to sampling error, it is within {thousandths / 10:g}% of the best possible plan."
