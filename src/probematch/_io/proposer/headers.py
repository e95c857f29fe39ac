"""Which header means which column, and what is said if one is missing or ambiguous."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

from probematch._io.description import EXCHANGE_NAMES
from probematch._io.proposer.roles import ends_among, other_ends, usual_ends
from probematch._io.tables.table import Table, quoted
from probematch._io.words import plain
from probematch._model.errors import InputError, listing
from probematch._model.messages import Message, MessageLike, Setting
from probematch._model.participants import PERIOD_SYNONYMS

# Other headers that are understood, by the column that they mean. Case, spaces and punctuation
# do not count.
_SYNONYMS = {
    "a": "",
    "b": "",
    "donor_of": "donorof ownrecipient pairedrecipient intendedrecipient",
    "probability": "p prob chance likelihood confidence passprobability successprobability",
    "weight": "w score value",
    "result": "results outcome testresult",
    "round": "",
    "id": "participant participantid name person node vertex",
    "presence": "presenceprobability",
    "budget": "",
    "capacity": "",
    "side": "",
    "group": "",
    "at_once": "",
    "slots": "",
    "slot": "",
    **PERIOD_SYNONYMS,
}
_COUNTED = (
    "(?:of|no|number|numberof)?(?:|load|size|groupsize|capacity|(?:review|reviewer|paper|submission"
    "|mentee|mentor|student|pupil|tutee|project|task|job|shift|partner|assignment|place|slot|seat"
    "|member)s|matches|people)"
)
# These are read only if their cells fit, since a table may use such a header for something else.
_FITTING = {
    "rule": "rule",
    "conflict": "conflicts?|conflictofinterest|conflicttype|coi",
    "rank": "rank|ranking",
    "cost": "(?:cost|distance)s?(?:in)?(?:|km|m|mi|miles|metres|meters|eur|usd|gbp)",
    "weight": "rating|affinity|affinityscore",
    "capacity": f"max(?:imum)?{_COUNTED}|(?:numberof)?(?:places|slots|seats|spaces)|quota",
    "minimum": f"min(?:imum)?{_COUNTED}",
    "within": "within",
    "status": "status",
}
_EXCHANGE_ENDS = [["donor", "donorid"], ["recipient", "recipientid", "patient", "patientid"]]


def is_donor(header: str) -> bool:
    return plain(header) in _EXCHANGE_ENDS[0]


def naming(*columns: str) -> Setting:
    """For a message: the option that gives these columns the user's own headers."""
    return Setting("columns", dict.fromkeys(columns, "NAME"))


def check_mapping(columns: Mapping[str, str] | None) -> dict[str, str]:
    mapping = {EXCHANGE_NAMES.get(name, name): text for name, text in dict(columns or {}).items()}
    if unknown := [name for name in mapping if name not in _SYNONYMS | _FITTING]:
        known = ", ".join([*_SYNONYMS | _FITTING, *EXCHANGE_NAMES])
        raise InputError(Setting("columns") + f" cannot set {listing(unknown)}; use {known}")
    if not all(isinstance(header, str) and header.strip() for header in mapping.values()):
        raise InputError(Setting("columns") + " needs the text of a header for each column")
    for layout in PAIRS, PARTICIPANTS:  # one header may serve in two files
        own = [plain(mapping[column]) for column in layout.columns if column in mapping]
        if len(set(own)) < len(own):
            raise InputError(Setting("columns") + " gives one header to two columns")
    return mapping


class NoHeader(InputError):
    """No row names the columns that a table must have."""


_Key = TypeVar("_Key")
Found = dict[str, list[int]]  # the positions that could be each column


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table."""

    keys: tuple[str, ...]  # they identify a row, and their headers identify the header line
    others: tuple[str, ...]
    example: str
    fitting: tuple[str, ...] = ()  # those that are read only if their cells fit
    # Further headers for the keys, from the plain ones of a row. The usual ones win.
    fallback: Callable[[list[str]], dict[str, list[str]]] | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return self.keys + self.others + self.fitting

    @property
    def usual(self) -> Self:
        return replace(self, fallback=None)

    def header_among(
        self, rows: Iterable[tuple[_Key, list[str]]], mapping: Mapping[str, str]
    ) -> _Key | None:
        """The first row with the usual headers, or one as wide above it with the further ones.

        So neither a title `Mentor` passes for a header, nor a pair of people called u and v.
        """
        usual, other = self.usual, None
        for key, row in rows:
            width = sum(map(bool, row))
            if not mapping and width - sum(x[:1].isdigit() for x in row) < len(self.keys):
                continue  # the quick way past a wide row of numbers
            if usual.is_header(row, mapping):
                return other[0] if other and other[1] >= max(width, 2) else key
            if (
                (other is None or width > other[1])
                and self.fallback
                and self.is_header(row, mapping)
            ):
                other = key, width
        return other[0] if other else None

    def is_header(self, row: Sequence[str], mapping: Mapping[str, str]) -> bool:
        return self.candidates(row, mapping).keys() >= set(self.keys)

    def candidates(self, header: Sequence[str], mapping: Mapping[str, str]) -> Found:
        """More than one position for a column is ambiguous."""
        names = list(map(plain, header))

        def at(wanted: Sequence[str]) -> list[int]:
            return [i for i, name in enumerate(names) if name and name in wanted]

        wanted = self.keys + self.others
        found = {column: at([plain(mapping[column])]) for column in wanted if column in mapping}
        reserved = at([plain(mapping[column]) for column in self.fitting if column in mapping])
        for taken in (*found.values(), reserved):
            for position in taken:
                names[position] = ""
        ends = dict(zip("ab", usual_ends(names), strict=False))
        donors, recipients = map(at, _EXCHANGE_ENDS)
        own = _SYNONYMS["donor_of"].split()
        if "donor_of" in wanted and (found.get("donor_of") or at(own)):
            # Beside a donor, columns A and B are antigens.
            found |= {"a": found.get("a") or donors, "b": found.get("b") or recipients}
        elif not ends and donors and recipients:
            ends = dict(zip("ab", _EXCHANGE_ENDS, strict=True))
        for column in wanted:
            usual = ends.get(column) or _SYNONYMS.get(column, "").split()
            found[column] = found.get(column) or at([column]) or at(usual)
        if self.fallback and not any(found[key] for key in self.keys):
            found |= {key: at(headers) for key, headers in self.fallback(names).items()}
        return {column: positions for column, positions in found.items() if positions}


def two_of_the_roles(
    header: Sequence[str], cells: Sequence[Sequence[str]], roles: list[int]
) -> tuple[list[int], MessageLike]:
    """The positions of a and b among three or more columns of roles, and any doubt about them."""
    at = {plain(header[position]): position for position in roles}
    if len(at) < len(roles) or len(at) < 3:
        return [], ""
    a, b, *others = ends_among({name: cells[position] for name, position in at.items()})
    rivals = listing([quoted(header[position]) for position in roles])
    fault = f"any two of {rivals} could be the pair. Choose with "
    return [at[a], at[b]], fault + naming("a", "b") if others else ""


PAIRS = Layout(
    ("a", "b"),
    ("donor_of", "probability", "weight", "round", "result"),
    "a,b,probability,weight",
    ("rule", "conflict", "rank", "cost"),
    other_ends,
)
ENDS = replace(PAIRS, others=(), example="a,b", fitting=())
PARTICIPANTS = Layout(
    ("id",),
    ("presence", "budget", "capacity", "side", "group"),
    "id,presence",
    ("minimum", "within", "status", "slots", "at_once", "arrives", "leaves"),
)


def usual_meaning(header: str) -> str | None:
    """The column that a header means if its cells fit.

    >>> usual_meaning("Max. reviews"), usual_meaning("Max distance")
    ('capacity', None)
    """
    name = plain(header)
    return next((column for column, form in _FITTING.items() if re.fullmatch(form, name)), None)


def likely_meaning(header: str) -> str | None:
    """The column that a header means, whether by itself or only if its cells fit.

    >>> likely_meaning("Own recipient"), likely_meaning("Max. reviews")
    ('donor_of', 'capacity')
    """
    name = plain(header)
    known = (x for x, others in _SYNONYMS.items() if name in (plain(x), *others.split()))
    return next(known, None) or usual_meaning(header)


def recognised(table: Table, layout: Layout, mapping: Mapping[str, str]) -> Table:
    """The table with the positions of the layout's columns."""
    found = layout.candidates(table.header, mapping)
    pair, fault = two_of_the_roles(
        table.header, table.cells, found.get("a", []) + found.get("b", [])
    )
    if fault:
        raise table.header_error(fault)
    found |= {end: [position] for end, position in zip("ab", pair, strict=False)}
    for column, positions in found.items():
        if len(positions) > 1:
            rivals = listing([quoted(table.header[position]) for position in positions])
            raise table.header_error(
                f"{rivals} could each be the column {column}. Rename all but one, or choose with "
                + naming(column)
            )
    return replace(table, positions={column: positions[0] for column, positions in found.items()})


def why_no_header(rows: Mapping[int, list[str]], layout: Layout) -> tuple[int, Message]:
    """Of some filled rows, the number of the one that was meant as the header, and its fault."""
    number = next((n for n, row in rows.items() if sum(map(bool, row)) > 1), min(rows))
    row = rows[number]
    names = list(map(plain, row))
    if "donorof" in names and "donor_of" in layout.others:
        end = "recipient" if any(map(is_donor, row)) else "donor"
        cause = f"there is no column {end}, which an exchange needs"
        return number, f"{cause}. Add it, or name your own with " + naming(end)
    missing = [key for key in layout.keys if key not in names] or list(layout.keys)
    seen = listing([quoted(cell) for cell in row if cell])
    return number, (
        f"there is no column {' or '.join(missing)} among {seen}. Begin the table with a header "
        f"such as {layout.example}, or name your own columns with " + naming(*missing)
    )
