"""From a complete description to its pool. Programme files, bare files and frames all meet here."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from probematch._io.description import Results
from probematch._io.origin import Source, Tables, tables_of
from probematch._io.reader.job import Job
from probematch._io.reader.listing import Listing
from probematch._io.reader.locating import locate_table
from probematch._io.reader.pools import exchange_pool, pair_pool
from probematch._io.reader.results import apply_results, read_statuses
from probematch._io.reader.slots import require_slot_columns, with_timetable
from probematch._io.reader.summaries import summaries_of, summaries_of_verdicts
from probematch._io.reader.verdicts import read_verdicts
from probematch._io.tables.inputs import File
from probematch._io.tables.table import Table, quoted
from probematch._io.writers.carry import with_carry
from probematch._io.writers.worksheet_files import as_text_file
from probematch._model.errors import InputError
from probematch._model.exchange import Exchange
from probematch._model.messages import Setting, Variants
from probematch._model.options.domains import as_list
from probematch._model.pool import Pool, Status


def read_programme(job: Job, sources: Mapping[str, Source], *, may_be_empty: bool = False) -> Pool:
    """The pool of a job. `sources` are its files, with any programme file under "programme"."""
    has_programme_file = "programme" in sources
    _require_pairs(job)
    built = exchange_pool(job) if job.is_exchange else pair_pool(job)
    pool, first = built.pool, next(iter(job.listings), None)
    if has_programme_file and not len(pool.a) and not may_be_empty:
        cause = "no pair meets the conditions" if built.candidates.notes else "there are no pairs"
        advice = (
            " ".join(built.candidates.notes).removesuffix(".") or "Add the tables that give them"
        )
        raise InputError(f"{job.name}: {cause}. {advice}")
    has_header = first is not None and not (first.is_format or first.is_matrix or first.author)
    table = first.rows.table if first and has_header and not has_programme_file else None
    names = dict(zip("ab", job.sides or (), strict=False)) if has_programme_file else {}
    companions = {role: x for each in job.listings for role, x in each.companions.items()}
    origin = Tables(
        sources={**sources, **companions},
        programme=job.programme,
        ids=job.options.ids,
        encoding=job.options.encoding,
        pairs_header=None if table is None else table.header_location,
        ends=names if table is None else {end: table.title(end) for end in "ab"},
        headers=names | job.options.worksheet_headers,
        accounts=summaries_of(job, built, has_programme_file=has_programme_file),
        deferred=replace(built.deferred, unless_calibrated=job.unless_calibrated),
        groups=np.flatnonzero(job.people.is_declared_group).tolist(),
        side=built.side,
        removals=built.candidates.removals,
        weight_header=table.title("weight") if table and "weight" in table else "",
        further=None if table is None or first is None else first.rows.further_table(),
    )
    pool = replace(pool, origin=origin)
    if has_programme_file:
        words = job.programme.words
        ends = None if job.is_exchange else job.sides
        pool = replace(pool, vocabulary=pool.vocabulary.renamed(words.test, words.match, ends))
    own_results = _own_results(job)
    pool = with_timetable(pool, job.people, job.programme.slots, job.name)
    results = [*(listing.rows.table for _, listing in job.worksheets), *own_results]
    if job.worksheets or (job.feedback and results):
        require_slot_columns(pool, [listing.rows for _, listing in job.worksheets])
        pool = apply_results(pool, results)
    if job.worksheets:
        pool = replace(pool, origin=_with_worksheet(origin, job, pool, *job.worksheets[-1]))
    if job.feedback:
        pool = _with_verdicts(pool, job, results)
    if job.programme.limit:
        pool = pool.with_limits(job.programme.limit, f"{job.name}, ")
    return _with_original_ids(with_carry(pool, as_list(job.options.carry)), job)


def _require_pairs(job: Job) -> None:
    for listing in job.listings[:1] if len(job.listings) == 1 and not job.takes_all else []:
        rows = listing.rows
        if not listing.is_format and not (
            rows["b"].filled().any() if job.is_exchange else len(rows)
        ):
            kind = "arcs" if job.is_exchange else "pairs"
            raise rows.table.header_error(
                f"there are no {kind} below the header. Add a row for each"
            )


def _own_results(job: Job) -> list[Table]:
    """The rows of pairs that say that their test has passed. Those that failed are never.

    Without a worksheet every other pair counts as certain, which is wrong if some are untested.
    """
    passed = []
    for listing in job.known.listings:
        if "result" in (table := listing.rows.table):
            status = read_statuses(table)
            passed.append(table.take(status == Status.PASSED))
            if len(passed[-1]) and (status == Status.PENDING).any() and not job.programme.results:
                again = Variants(
                    "add " + Setting("results", table.name),
                    python="give this table as " + Setting("results") + " too",
                )
                raise table.header_error(
                    f"{quoted(table.title('result'))} has results for some pairs. To match only "
                    "those that passed, "
                    + again
                    + ", or to take every pair as certain, add "
                    + Setting("ignore", table.title("result"))
                )
    return passed


def _with_verdicts(pool: Pool, job: Job, results: Sequence[Table]) -> Pool:
    verdicts, origin = read_verdicts(pool, job.feedback, results), tables_of(pool)
    accounts = [*origin.accounts, *summaries_of_verdicts(job, pool, verdicts)]
    rounds = np.maximum(pool.round, verdicts.status != Status.UNTESTED)
    pool = pool.with_tests(verdicts.status, rounds)
    return replace(pool, origin=replace(origin, verdicts=verdicts, accounts=accounts))


def _with_worksheet(
    origin: Tables, job: Job, pool: Pool, block: Results, listing: Listing
) -> Tables:
    """The last table of results is the one that a later round extends, if it is in our columns."""
    if listing.rows.is_stated:
        return origin
    given = job.inputs.open(block, block.files[-1])
    raw = locate_table(block, given)
    return replace(
        origin,
        worksheet=given.data if isinstance(given, File) else as_text_file(raw, ","),
        worksheet_header=raw.header,
        learning=_learning(job, pool, origin, listing),
    )


def _learning(job: Job, pool: Pool, origin: Tables, worksheet: Listing) -> dict[str, Any]:
    """The options with which `learn` reads these results and their probabilities as we did."""
    options = dict[str, Any]()
    if origin.headers:
        options["columns"] = dict(origin.headers)
    if pool.people.on_side_b is not None and not isinstance(pool, Exchange):
        options["sides"] = "two"
    rows, is_stated = worksheet.rows, pool.prior is not None and np.ptp(pool.prior) > 0
    has_chances = "probability" in rows and rows["probability"].filled().all()
    if is_stated and not has_chances and "pairs" in origin.sources:
        options["pairs"] = origin.sources["pairs"].name
        if job.options.values:
            options["values"] = job.options.values
    return options


def _with_original_ids(pool: Pool, job: Job) -> Pool:
    """A frame's ids keep their types, so that a result joins back to it."""
    originals: dict[str, Hashable] = {}
    for rows in (*(x.rows for x in job.known.people), *(x.rows for x in job.known.listings)):
        originals |= rows.originals
    if all(isinstance(original, str) for original in originals.values()):
        return pool
    return pool.with_people(ids=tuple(originals.get(name, name) for name in job.known.roster.ids))
