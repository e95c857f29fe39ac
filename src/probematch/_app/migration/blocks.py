"""The blocks for a folder's tables: first as bare files, and then with their columns stated."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from probematch._app.migration.draft import Draft
from probematch._app.migration.stored import StoredFolder
from probematch._io.description import (
    NEVER,
    Block,
    Candidates,
    Column,
    Columns,
    Pairs,
    People,
    Programme,
    Results,
)
from probematch._io.exchange.detect import is_dat
from probematch._io.reader.job import Job
from probematch._io.reader.locating import locate_table
from probematch._io.reader.marks import MUST
from probematch._io.reader.rows import positions_read
from probematch._io.storage.files import read_file
from probematch._io.words import plain
from probematch._io.writers.carry import BY_DEFAULT
from probematch._model.errors import InputError
from probematch._model.exchange import AGE, BLOOD_GROUP, CPRA
from probematch._model.options.domains import as_list

_Block = TypeVar("_Block", bound=Block)


def as_bare_files(pairs: Sequence[str], people: Sequence[str] = ()) -> Programme:
    """These files in blocks without columns, which are read as on the command line."""
    return Programme(
        pairs=[Pairs(file=name) for name in pairs],
        people=[People(file=name) for name in people],
        candidates=Candidates(source="listed"),
    )


def with_further_tables(draft: Draft, stored: StoredFolder) -> Draft:
    """The draft with the folder's participants, rules and worksheet, as bare files."""
    programme = draft.programme
    people = [x for x in stored.used_as("participants") if not _is_companion(x, programme)]
    rules = [
        Pairs(file=name, columns={"rule": Column(value=rule)})
        for rule in (NEVER, MUST)
        for name in stored.used_as(rule)
    ]
    return draft.changed(
        people=[*programme.people, *(People(file=name) for name in people)],
        pairs=[*programme.pairs, *rules],
        results=[Results(file=name) for name in stored.used_as("results")],
    )


def _is_companion(name: str, programme: Programme) -> bool:
    """Whether it is PrefLib's table for an exchange, which is read with the file of its name."""
    if not (name.lower().endswith(".dat") and is_dat(name, read_file(name)[1])):
        return False
    stems = [file.partition(".wmd")[0] for block in programme.pairs for file in block.files]
    if stems and name[: -len(".dat")] != stems[0]:
        raise InputError(f"{name}: it is now read only under the name {stems[0]}.dat. Rename it")
    return True


def with_columns_stated(draft: Draft) -> Draft:
    """The draft with what the proposer makes of its bare files and its options written out.

    The worksheet stays bare, since only then can a later round extend it.
    """
    job, options = draft.job, draft.job.options
    sides = list(job.sides) if job.sides else None
    people = [_with_further_columns(block, job) for block in job.programme.people]
    stated = draft.changed(
        sides=sides,
        ids=options.ids,
        people=_tidied(people, options.encoding),
        pairs=_tidied(_with_named_ends(job.programme.pairs, sides), options.encoding),
        results=_tidied(draft.programme.results, options.encoding),
        candidates=job.programme.candidates,
    )
    # No block has a key for these. The encoding also holds for earlier matches to keep.
    reading = {name: x for name, x in draft.reading.items() if name in ("carry", "encoding")}
    stated = replace(stated, reading=reading)
    if bands := options.bands:
        steps = zip(bands.starts[::-1], bands.chances[::-1], strict=True)
        cases = (f"WHEN recipient.cpra >= {start:g} THEN {chance}" for start, chance in steps)
        return with_probability(stated, f"CASE {' '.join(cases)} END")
    return stated if options.default is None else with_probability(stated, repr(options.default))


def with_probability(draft: Draft, default: str) -> Draft:
    """The draft with an expression for the chances that its tables do not give."""
    is_listed = any("probability" in listing.rows for listing in draft.job.listings)
    candidates = draft.programme.candidates
    chance = f"coalesce(probability, {default})" if is_listed else default
    columns = candidates.columns | {"probability": chance}
    return draft.changed(candidates=candidates.model_copy(update={"columns": columns}))


def in_place_of_main_tables(main: Draft, whole: Draft) -> Draft:
    """The `main` draft, with all but the first people and the first pairs of the `whole` one."""
    own, rest = main.programme, whole.programme
    joined = main.changed(
        ids=own.ids or rest.ids,
        people=[*own.people, *rest.people[1:]],
        pairs=[*own.pairs, *_with_named_ends(rest.pairs[1:], own.sides)],
        results=rest.results,
    )
    return replace(joined, reading=whole.reading)


def is_heeded(header: str, carry: Sequence[str], *, is_exchange: bool = False) -> bool:
    """Whether a further column of participants reaches an answer or an output."""
    patterns = [BY_DEFAULT, *((AGE, BLOOD_GROUP, CPRA) if is_exchange else ())]
    return plain(header) in map(plain, carry) or any(x.fullmatch(header) for x in patterns)


def with_headers(block: People, headers: Iterable[str]) -> People:
    """The block with these further columns, each named as it is headed."""
    columns = dict(block.columns)
    for header in headers:
        is_usual = plain(header) in ("name", "title", "email", "cpra")
        columns.setdefault(plain(header) if is_usual else header, header)
    return block.model_copy(update={"columns": columns})


def _with_further_columns(block: People, job: Job) -> People:
    """A bare table's other columns are all read, and a stated one's only if it names them."""
    carry, ignored = as_list(job.options.carry), set(map(plain, as_list(job.options.ignore)))

    def is_wanted(header: str) -> bool:
        names_the_sides = plain(header) == "role"
        is_used = names_the_sides or is_heeded(header, carry, is_exchange=job.is_exchange)
        return is_used and plain(header) not in ignored

    if block not in job.proposed:
        return block
    table = locate_table(block, job.inputs.open(block, block.files[0]))
    read = positions_read(table, block)
    unread = (header for position, header in enumerate(table.header) if position not in read)
    return with_headers(block, filter(is_wanted, unread))


def _with_named_ends(blocks: Sequence[Pairs], sides: Sequence[str] | None) -> list[Pairs]:
    names = dict(zip("ab", sides or "ab", strict=True))

    def renamed(columns: Mapping[str, Columns]) -> dict[str, Columns]:
        parts = ((*name.partition("."), column) for name, column in columns.items())
        return {names.get(end, end) + dot + own: column for end, dot, own, column in parts}

    return [
        x.model_copy(update={"columns": renamed(x.columns), "matrix": renamed(x.matrix)})
        for x in blocks
    ]


def _tidied(blocks: Sequence[_Block], encoding: str | None) -> list[_Block]:
    """The blocks with the encoding stated, and without the usual row of the header."""
    return [
        x.model_copy(
            update={
                "encoding": x.encoding or encoding,
                "header": None if x.header == 1 else x.header,
            }
        )
        for x in blocks
    ]
