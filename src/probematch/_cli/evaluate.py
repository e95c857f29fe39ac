"""`probematch evaluate`."""

import click

from probematch._cli import output
from probematch._cli.options import (
    pool_command,
    scenarios_option,
    scheduler_client,
    scheduler_option,
)
from probematch._core.errors import counted
from probematch._core.pool import Pool
from probematch._formats.files import read_file
from probematch._formats.results import read_planned_pairs
from probematch._simulation.evaluate import tally_plan
from probematch._simulation.executors import workers_for


@click.command("evaluate", short_help="Forecast the matching that a worksheet will give.")
@click.option("--plan", metavar="W2", help="The pairs to test. The default is every pair.")
@scenarios_option
@scheduler_option
@pool_command
def evaluate_command(
    pool: Pool,
    plan: str | None,
    scenarios: int | None,
    scheduler: str | None,
    seed: int,
    threads: int | None,
    as_json: bool,
) -> str:
    """Forecast the final matching of FILE, if the pairs of --plan are tested."""
    sources, pairs = dict(pool._origin.sources), None
    if plan is not None:
        sources["plan"], data = read_file(plan)
        pairs = read_planned_pairs(pool, plan, data)
    with scheduler_client(scheduler) as client:
        tally = tally_plan(pool, pairs, scenarios, seed, workers_for(threads, client))
    if as_json:
        fields = {
            "expected": tally.value.estimate(),
            "expected_matches": tally.matches.estimate(),
            "likely_matches": tally.matches.likely_range(),
        }
        return output.as_json_text(fields, sources)
    tested = "every pair" if pairs is None else f"the {counted(len(pairs), 'pair')} in {plan}"
    paragraphs = [
        output.paragraph(f"The forecast is for testing {tested}.", output.tests_so_far(pool)),
        output.paragraph(output.forecast_in_words(pool, tally)),
        output.paragraph(output.assumptions(pool, tally.value.count)),
    ]
    return "\n\n".join(paragraphs)
