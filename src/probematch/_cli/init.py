"""`probematch init`."""

import click

from probematch._api.init import init
from probematch._io.description import UNSETTLED
from probematch._model import shell
from probematch._model.errors import counted


@click.command("init")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--out",
    default="probematch.toml",
    metavar="TOML",
    help="Where to write the programme file. One that is there already is never replaced.",
)
@click.option(
    "--encoding",
    metavar="NAME",
    help="The encoding of the text files that are not UTF-8 and have no byte order mark.",
)
def command(files: tuple[str, ...], out: str, encoding: str | None) -> None:
    """Propose a programme file for the tables given, in any order, and print it.

    Each doubt that could change the answer is a comment, above a line to delete once it is settled.
    """
    text = init(files, out=out, encoding=encoding)
    click.echo(text)
    doubts = text.count(UNSETTLED)
    first = f"Settle its {counted(doubts, 'doubt')}" if doubts else "Check it"
    click.echo(f"This is in {out}. {first}, and then run:", err=True)
    click.echo(f"  {shell.command('match', out)}", err=True)
