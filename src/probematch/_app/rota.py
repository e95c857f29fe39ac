"""The computed columns by which a rota avoids repeats, and takes turns in who is left out."""

import re
from itertools import count

from probematch._app.document import Document
from probematch._app.rules.answers import quoted_name
from probematch._app.rules.stating import listed_columns
from probematch._app.workspace import REPEATS
from probematch._io.description import Programme

SAT_OUT = "sat_out"
_WAITED = "waited"
_MET = re.compile(r"met(?:_\d+)?")  # each history has its own count, since blocks must agree


def new_counter(programme: Programme) -> str:
    """A name for the count of meetings in a further history."""
    names = ("met" if number == 1 else f"met_{number}" for number in count(1))
    return next(name for name in names if name not in listed_columns(programme))


def keep_up(document: Document, before: Programme) -> None:
    """Let the columns follow a change of the tables, unless someone has written their own."""
    after = document.programme
    for name, expression in (REPEATS, _repeats), (_WAITED, _waited):
        if after.candidates.columns.get(name) == expression(before) != expression(after):
            document.set("candidates", "columns", name, to=expression(after))


def _repeats(programme: Programme) -> str:
    counters = sorted(filter(_MET.fullmatch, listed_columns(programme)))
    return " + ".join(f"coalesce({name}, 0)" for name in counters) or "0"


def _waited(programme: Programme) -> str:
    having = {block.side for block in programme.people if SAT_OUT in block.columns}
    sides = [x for x in programme.sides or "ab" if x in having or None in having]
    return " + ".join(f"coalesce({quoted_name(x)}.{SAT_OUT}, 0)" for x in sides) or "0"
