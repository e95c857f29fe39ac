"""Advice that reads differently inside a proposed programme file."""

from dataclasses import dataclass

from probematch._io.tables.grid import Grid
from probematch._model import shell
from probematch._model.messages import MessageLike, Variants


@dataclass(frozen=True)
class ProgrammeVariants(Variants):
    """Variants with one more, for a comment in the file that `init` writes."""

    programme: MessageLike = ""


def or_a_programme(grid: Grid) -> Variants:
    """The last sentence of a refusal of a table whose layout or header is not understood."""
    advice = ". Any table can be described in a programme file, which {} proposes"
    return ProgrammeVariants(
        advice.format(shell.command("init", grid.name)),
        python=advice.format("probematch.init"),
    )
