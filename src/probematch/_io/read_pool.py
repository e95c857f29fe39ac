"""A pool from a programme file, or from a table of pairs and the tables that go with it."""

import os
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from typing import Any

from probematch._io.describing import job_of
from probematch._io.description import Pairs, Programme
from probematch._io.exchange.detect import is_dat
from probematch._io.options import ReaderOptions
from probematch._io.origin import Source, Tables, by_role, tables_of
from probematch._io.programme_file import ProgrammeFile, is_programme_file, read_programme_file
from probematch._io.reader.inputs import Inputs
from probematch._io.reader.job import Job
from probematch._io.reader.read import read_programme
from probematch._io.storage.files import FilePath
from probematch._io.storage.targets import is_same_place
from probematch._model.errors import InputError, listing
from probematch._model.options.domains import as_list
from probematch._model.options.keywords import verb
from probematch._model.options.reading import FURTHER_TABLES, FileOptions
from probematch._model.pool import Pool


@verb(FileOptions)
def read_pool(pairs: FilePath, options: FileOptions) -> Pool:
    """Read a pool from a programme file, or from tables. Ids are text, and are put in order.

    Args:
        pairs: A programme file, whose name ends in `.toml`. The verbs then follow the options that
            it states, unless they are given others. Or a table of
            `a,b[,probability][,weight][,rank][,rule]`, a matrix, or ranked choices. A table of
            `donor,donor_of,recipient`, or a file in one of the formats of kidney exchange, gives
            an `Exchange`.
        options: The keywords of `FileOptions`.

    Raises:
        InputError: With the file, the line and the way out.

    >>> pool = read_pool("examples/pairs.csv", participants="examples/participants.csv")
    >>> len(pool.ids), len(pool.pairs)
    (100, 793)
    """
    pool = read_pool_files(pairs, options, may_be_calibrated=True)
    if not is_programme_file(pairs):
        return pool
    tables, unset = tables_of(pool), FileOptions.model_fields.keys() - options.model_fields_set
    stated_options = partial(_unless_too_late, tables, unset)
    return replace(pool, origin=replace(tables, stated_options=stated_options))


def _unless_too_late(origin: Tables, unset: Set[str], verb: str) -> dict[str, Any]:
    """A verb's stated options. Those on reading are refused, since the pool was read without."""
    options = dict(origin.options_for(verb))
    if missed := sorted(unset & options.keys()):
        raise InputError(
            f"{origin.place()}[{verb}] states how to read the tables, with {listing(missed)}, "
            "but the pool has been read already. Give the same to read_pool"
        )
    return options


def read_pool_files(
    path: FilePath | ProgrammeFile,
    given: FileOptions,
    features: Sequence[str] = (),
    worksheet: str | None = None,
    *,
    may_be_calibrated: bool = False,
    may_be_empty: bool = False,
) -> Pool:
    """`read_pool` for a command.

    Args:
        path: The programme file, or the table of pairs.
        given: How to read it.
        features: The headers that a calibration or an objective uses.
        worksheet: The one that is about to be written. A programme may name it before it exists.
        may_be_calibrated: Whether a calibration may follow, so that other numbers may be features.
        may_be_empty: Whether a programme may have no pairs, as while its tables are being added.
    """
    options = ReaderOptions.taken_from(
        given, features=features, may_be_calibrated=may_be_calibrated
    )
    job, sources, stated = open_job(path, options, given, worksheet)
    pool = read_programme(job, sources, may_be_empty=may_be_empty)
    return pool if stated is None else _with_stated_options(pool, stated)


def open_job(
    path: FilePath | ProgrammeFile,
    options: ReaderOptions,
    tables: object,
    worksheet: str | None = None,
) -> tuple[Job, dict[str, Source], ProgrammeFile | None]:
    """The job and its files. `tables` has the further tables' paths, under their options' names."""
    inputs = Inputs(options.encoding)
    further = {
        role: [inputs.name_of(each) for each in as_list(getattr(tables, role, None))]
        for role in FURTHER_TABLES
    }
    if not isinstance(path, ProgrammeFile) and not is_programme_file(path):
        name = inputs.name_of(path)
        sources = inputs.sources(by_role(name, further))
        if further["participants"] and is_dat(
            dat := further["participants"][0], inputs.contents(dat)[1]
        ):
            inputs.dat = further["participants"].pop(0)
        return (
            job_of(Programme(pairs=[Pairs(file=name)]), name, further, inputs, options),
            sources,
            None,
        )
    stated = path if isinstance(path, ProgrammeFile) else read_programme_file(path)
    programme = _without_unwritten(stated.programme, worksheet)
    job = job_of(programme, stated.source.name, further, inputs, options)
    return job, {"programme": stated.source} | inputs.sources(_roles(job.programme)), stated


def _without_unwritten(programme: Programme, worksheet: str | None) -> Programme:
    if worksheet is None or os.path.lexists(worksheet):
        return programme
    written = [x for x in programme.results if not is_same_place(x.files[-1], worksheet)]
    return programme.model_copy(update={"results": written})


def _roles(programme: Programme) -> Mapping[str, str]:
    """Each file once, under a name of its own. That of the last worksheet is "results"."""
    forms = [block for block in programme.results if block.holds_verdicts]
    worksheets = [block for block in programme.results if not block.holds_verdicts]
    blocks = (*programme.people, *programme.groups, *programme.pairs, *forms, *worksheets)
    files = [file for block in blocks for file in block.files]
    worksheet = {"results": files.pop()} if worksheets else {}
    return {f"tables {n}": file for n, file in enumerate(dict.fromkeys(files), 1)} | worksheet


def _with_stated_options(pool: Pool, stated: ProgrammeFile) -> Pool:
    """The rules of `match` hold for every verb, so that a plan is made for that match."""
    options = stated.options_for("match")
    pool = pool.under(**{name: options[name] for name in pool.rule_names if name in options})
    return replace(pool, origin=replace(tables_of(pool), stated_options=stated.options_for))
