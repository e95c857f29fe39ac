"""Whether pairs join two sides, and what those are called."""

import keyword
import re
import unicodedata
from collections.abc import Collection, Iterable

from probematch._io.proposer.context import Context
from probematch._io.proposer.headers import PAIRS, PARTICIPANTS
from probematch._io.proposer.roles import role_of
from probematch._io.tables.table import quoted
from probematch._model.messages import Message, Setting
from probematch._model.participants import NAMING_COLUMNS
from probematch._model.vocabulary import Noun

OUR_COLUMNS = {*PAIRS.columns, *PARTICIPANTS.columns, *NAMING_COLUMNS, "submitted"}
# An expression cannot use these SQL keywords as names.
_RESERVED = """
    all and any as at both by case check column default desc do else end for from group having in
    into is join left like limit not null offset on only or order right select some table then to
    union using when where with
""".split()


def identifier(text: str) -> str:
    """Some text as a name for use in expressions, or "" if nothing of it is fit for one.

    >>> identifier("Étage (2)"), identifier("Order"), identifier("2nd")
    ('etage_2', 'order_', '')
    """
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    name = "_".join(re.findall("[a-z0-9]+", letters))
    if name in _RESERVED or keyword.iskeyword(name):
        return name + "_"
    return name if name[:1].isalpha() else ""


def side_names(a: str, b: str, otherwise: tuple[str, str] = ("a", "b")) -> tuple[str, str]:
    """The names of two sides, from the headers of their ids.

    >>> side_names("Paper ID", "Tour guides"), side_names("", "Topic", ("row", "column"))
    (('paper', 'tour_guide'), ('row', 'topic'))
    """
    first, second = noun_for(a), noun_for(b)
    if otherwise == ("a", "b") and not (first and second):
        return otherwise
    names = first or otherwise[0], second or otherwise[1]
    return otherwise if names[0] == names[1] else names


def noun_for(header: str) -> str:
    noun = Noun.from_header(header)
    name = identifier(noun.one.removesuffix(" participant") if noun else role_of(header) or "")
    return "" if name in OUR_COLUMNS or name.endswith("_") else name


def first_shared(ids: Iterable[str], others: Collection[str]) -> str | None:
    return next((name for name in ids if name and name in others), None)


def doubt_sides(place: Message, shared: str, where: str, context: Context) -> None:
    """Doubt whether an id that stands at both ends of the pairs is one participant."""
    context.doubt(
        place
        + f"the id {quoted(shared)} is {where}. Add "
        + Setting("sides", "two")
        + " if those are two participants, or "
        + Setting("sides", "one")
        + " if they are the same"
    )
