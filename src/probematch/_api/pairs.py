"""The verb `pairs`: from a sign-up sheet to the pairs that may be matched."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Annotated, Any, Literal

from probematch._io.origin import Source
from probematch._io.proposer.finding import find_worksheet
from probematch._io.proposer.headers import NoHeader
from probematch._io.sign_ups.earlier import Output
from probematch._io.sign_ups.generation import Generation
from probematch._io.sign_ups.pairing import Pairing, Tables
from probematch._io.sign_ups.selection import Selector
from probematch._io.sign_ups.sheet import Questions, SignUps
from probematch._io.storage.files import FilePath
from probematch._io.storage.locking import locked
from probematch._io.storage.targets import check_target, is_same_place
from probematch._io.tables.inputs import Input, input_of
from probematch._io.tables.table import Table
from probematch._model import progress
from probematch._model.errors import InputError, warn
from probematch._model.messages import Setting
from probematch._model.options.base import Spec, specs_of
from probematch._model.options.domains import FileName, Headers, Name, OneOf, Probability, as_list
from probematch._model.options.keywords import verb
from probematch._model.options.reading import GraphOptions, SheetOptions


def _column(help: str) -> Spec:
    return Spec(help, Name("the text of a header"), "COL")


def _columns(help: str) -> Spec:
    return Spec(help, Headers(), "COL")


class PairsOptions(SheetOptions):
    """The keywords of `pairs`."""

    id: Annotated[
        str,
        _column("The header of the ids, such as addresses."),
    ]
    role: Annotated[
        str | None,
        _column(
            "The header of a column with two roles, such as mentor and mentee. A pair then has one "
            "of each. Without it everyone may meet everyone."
        ),
    ] = None
    capacity: Annotated[
        str | None,
        _column("The header of how many partners each may have. An empty cell is 1."),
    ] = None
    share: Annotated[
        str | Sequence[str],
        _columns("Headers under which each value in common adds 1 to a pair's weight of 1."),
    ] = ()
    require: Annotated[
        str | Sequence[str],
        _columns("Headers under each of which a pair needs a value in common."),
    ] = ()
    differ: Annotated[
        str | Sequence[str],
        _columns("Headers under which a pair may have no value in common."),
    ] = ()
    ids: Annotated[
        Literal["loose", "exact"] | None,
        specs_of(GraphOptions)["ids"],
    ] = None
    probability: Annotated[
        float | None, Spec("Every pair's chance of passing its test.", Probability(), "P")
    ] = None
    results: Annotated[
        Any,
        Spec(
            "A worksheet. Its pairs stay in the table, as never if they no longer fit.",
            FileName(),
            "W",
        ),
    ] = None
    out: Annotated[
        FilePath | None,
        Spec(
            "Where to write the table of pairs. Edits that people have made to it stay, and a file "
            "that differs is kept beside.",
            FileName(is_written=True),
            "PAIRS",
        ),
    ] = None
    out_participants: Annotated[
        FilePath | None,
        Spec(
            "Where to write the table of participants, in the same way.",
            FileName(is_written=True),
            "PEOPLE",
        ),
    ] = None
    differences: Annotated[
        Literal["keep", "replace"] | None,
        Spec(
            "For an earlier table with no record of how it was made: whether to keep its "
            "differences from the sign-ups as edits, or replace them.",
            OneOf(["keep", "replace"]),
        ),
    ] = None


@verb(PairsOptions)
def pairs(signups: Any, options: PairsOptions) -> Pairing:
    """Turn a sign-up sheet, with one row for each person, into the pairs that may be matched.

    A cell is a list, split at `;` or `,`, in any case. Of two rows with one id the later by the
    form's times counts, with a warning. If the pairs would be too many to plan for, each person's
    best are kept, with a warning, and so are those that `out` has already. Edits that people have
    made to the two tables are kept.

    Args:
        signups: A file, or a pandas or polars frame.
        options: The keywords of `PairsOptions`.

    >>> import pandas as pd
    >>> form = pd.DataFrame({"Name": ["ann", "bo", "cy"], "Likes": ["Go; tea", "go", "golf"]})
    >>> pool = pairs(form, id="Name", share="Likes").pool
    >>> pool.pairs, pool.weight.tolist()
    ([('ann', 'bo'), ('ann', 'cy'), ('bo', 'cy')], [2, 1, 1])
    """
    headers = map(as_list, (options.share, options.require, options.differ))
    questions = Questions(options.id, options.role, options.capacity, *headers)
    results, out, out_participants = options.results, options.out, options.out_participants
    sources: dict[str, Source] = {}
    people = SignUps.read(
        input_of(signups, "signups", sources, options.sheet, options.encoding),
        questions,
        options.ids,
    )
    tested = (
        None
        if results is None
        else _worksheet(input_of(results, "results", sources, encoding=options.encoding))
    )
    targets = [path for path in (out, out_participants) if path is not None]
    if len(targets) == 2 and is_same_place(*targets):
        raise InputError(f"{os.fspath(targets[0])}: the two tables need a file each. Rename one")
    with ExitStack() as locks:
        for path in targets:
            locks.enter_context(locked(path))
            check_target(path, sources.values())
        for_pairs = Output.at(out, "pairs", people.ids, options.ids, options.encoding)
        for_people = Output.at(
            out_participants, "participants", people.ids, options.ids, options.encoding
        )
        found, pair_edits, people_edits = Generation(
            Selector(people),
            options.probability,
            tested,
            for_pairs,
            for_people,
            options.differences,
        ).run()
        progress.report("Writing")
        prepared = [
            output.prepare(output.path, generate(), edits)
            for output, generate, edits in (
                (for_pairs, found.pairs_table, pair_edits),
                (for_people, found.people_table, people_edits),
            )
            if output.path is not None
        ]
        for each in prepared:
            each.write(sources.values())
    if out is not None and out_participants is None and (people.capacity != 1).any():
        warn("the capacities are in no file. Add " + Setting("out_participants", "people.csv"))
    return Pairing(Tables(found, pair_edits, people_edits, sources, options.ids))


def _worksheet(given: Input) -> Table:
    try:
        return find_worksheet(given, {})
    except NoHeader:
        raise InputError(
            f"{given.name}: it names no pairs. Head its columns of ids a and b"
        ) from None
