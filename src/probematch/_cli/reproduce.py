"""`probematch reproduce`."""

from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from probematch._cli import output
from probematch._cli.options import run_options
from probematch._cli.progress import showing_progress
from probematch._papers.claim import Claim
from probematch._papers.registry import PAPERS
from probematch._papers.reproduce import reproduce
from probematch._simulation.estimate import Estimate

if TYPE_CHECKING:
    from rich.table import Table

_WIDEST = 110


@click.command(
    "reproduce",
    short_help="Check the papers' claims by computing them.",
    epilog="\b\nPAPER is one of:\n" + "\n".join(f"  {name}" for name in PAPERS),
)
@click.argument("paper", type=click.Choice(list(PAPERS)), required=False, metavar="[PAPER]")
@click.option(
    "--full", is_flag=True, help="Run every cell of the papers' tables, which takes minutes."
)
@run_options
def reproduce_command(as_json: bool, **options: Any) -> None:
    """Show each claim of PAPER, or of all the papers, as printed and as computed now.

    A claim that does not hold comes with its right reading, and the exit status is still 0.
    """
    with showing_progress():
        claims = reproduce(**options)
    if as_json:
        click.echo(output.as_json_text({"claims": claims}, {}))
    else:
        _print_tables(claims)


def _print_tables(claims: list[Claim]) -> None:
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False)
    console.width = min(console.width, _WIDEST)
    for name, group in groupby(claims, lambda claim: claim.paper):
        console.print(name, style="bold")
        console.print(PAPERS[name].citation)
        console.print(_table(list(group)))
    holding = sum(claim.holds for claim in claims)
    console.print(
        f"{holding} of {len(claims)} claims hold. A sampled figure has its standard error."
    )


def _table(claims: list[Claim]) -> "Table":
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, padding=(0, 1, 0, 0), leading=1)
    table.add_column("Claim")
    table.add_column("Printed", justify="right", no_wrap=True)
    table.add_column("Computed", justify="right", no_wrap=True)
    table.add_column("Holds", no_wrap=True)
    for claim in claims:
        words = Text(claim.claim)
        if claim.note:
            words.append(f"\n{claim.note}", style="dim" if claim.holds else "yellow")
        verdict = Text("yes", "green") if claim.holds else Text("NO", "bold red")
        table.add_row(words, f"{claim.printed:.6g}", _computed(claim), verdict)
    return table


def _computed(claim: Claim) -> str:
    if claim.standard_error is None:
        return f"{claim.computed:.6g}"
    mean, error = output.with_error(Estimate(claim.computed, claim.standard_error, 0))
    return f"{mean}\n± {error}"
