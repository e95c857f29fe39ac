"""Reading a history of past tests, from tables of `a,b,result` or from a pool."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from probematch._io.description import Column
from probematch._io.features import feature_cells, position_of, with_features
from probematch._io.options import ReaderOptions
from probematch._io.origin import Columns, ReadSummary, Source
from probematch._io.proposer.finding import find_worksheet
from probematch._io.proposer.roles import are_roles
from probematch._io.read_frames import job_of_frames
from probematch._io.read_pool import open_job
from probematch._io.reader.cells import translated
from probematch._io.reader.read import read_programme
from probematch._io.reader.results import read_statuses, require_results
from probematch._io.reader.roster import Roster
from probematch._io.reader.spelling import Spellings, respelt
from probematch._io.storage.files import FilePath
from probematch._io.tables.cells import as_text_cell, read_ids
from probematch._io.tables.inputs import Input
from probematch._io.tables.numbers import format_number, read_chances
from probematch._io.tables.table import NO_LINE, Table, quoted
from probematch._io.tables.text_column import TextColumn
from probematch._model.arrays import Floats, Ints, pair_keys
from probematch._model.errors import InputError, counted, listing
from probematch._model.messages import Setting
from probematch._model.pool import Pool, Status
from probematch._stochastic.learning.history import History

EVENT = "event"


def read_history(
    given: Input,
    features: Sequence[str],
    options: ReaderOptions,
    event: str | None,
    pairs: Table | None,
) -> tuple[History, ReadSummary]:
    """`pairs` supplies the columns that the table lacks."""
    table = find_worksheet(given, options.worksheet_headers)
    require_results(table)
    table = _with_events(table, event)
    read = {name: i for name, i in table.positions.items() if name not in ("weight", "round")}
    columns = Columns.of(with_features(replace(table, positions=read), features))
    status = read_statuses(table)
    if not (is_done := status >= Status.PASSED).any():
        raise table.header_error(
            "no test has a result yet. Write passed or failed for some, or if the results come "
            "from verdicts, give the programme file instead"
        )
    table, passed = table.take(is_done.tolist()), status[is_done] == Status.PASSED
    (roster, a, b), programme = _participants(table, options), _programmes(table)
    ends = np.stack([a, b]) + programme * len(roster)
    a, b = np.unique(ends, return_inverse=True)[1].reshape(2, -1)
    rows, whole = _distinct_tests(table, a, b, passed), _Joined(table, pairs)
    history = History(
        a=a[rows],
        b=b[rows],
        programme=programme[rows],
        passed=passed[rows],
        stated=whole.stated(options)[rows],
        cells={name: _picked(whole.feature(name), rows) for name in features},
        ids={name.casefold() for name in roster.ids},
    )
    people = counted(int(max(a.max(), b.max())) + 1, "person", "people")
    contents = f"{counted(len(rows), 'test')} among {people}"
    if EVENT in table:
        contents += f" in {counted(int(programme.max()) + 1, EVENT)}"
    if not is_done.all():
        contents += f", and {int((~is_done).sum()):,} without a result"
    return history, ReadSummary(table.name, "past tests", contents, columns)


def read_past_programme(path: FilePath, features: Sequence[str], encoding: str | None) -> Pool:
    """The pool of a programme file, with the results of its worksheets and its verdicts.

    It states how its own tables are read, so the options for other histories do not apply.
    """
    job, sources, _ = open_job(path, ReaderOptions(features=features, encoding=encoding), None)
    pool = read_programme(job, sources)
    if not (pool.status >= Status.PASSED).any():
        raise InputError(
            f"{sources['programme'].name}: no test has a result yet. Name a filled-in worksheet "
            "or a feedback form under [[results]]"
        )
    return pool


def pairs_of_history(
    given: Any, options: ReaderOptions, features: Sequence[str], sources: dict[str, Source]
) -> Table:
    """The table of pairs that supplies what a history lacks. Its files are added to `sources`."""
    options = ReaderOptions.taken_from(options, features=features, sheet=None)
    if isinstance(given, str | os.PathLike):
        job, own, _ = open_job(given, options, None)
    else:
        job, own = job_of_frames(given, options, None), {}
    sources |= {"pairs": own.get("programme") or own["pairs"]} if own else {}
    if "programme" not in own:
        return job.listings[0].rows.table
    return _as_table(read_programme(job, own), features)


def _as_table(pool: Pool, features: Sequence[str]) -> Table:
    """A programme's candidates, with their stated chances and their features."""
    ids = [as_text_cell(name) for name in pool.ids]
    columns = {end: [ids[who] for who in getattr(pool, end).tolist()] for end in "ab"}
    if pool.prior is not None:
        columns["probability"] = list(map(format_number, pool.prior.tolist()))
    positions = {column: position for position, column in enumerate(columns)}
    columns |= {x: list(cells) for x in features if (cells := pool.origin.feature(pool, x))}
    name = pool.origin.place().removesuffix(": ") or "the pairs"
    texts = list(map(TextColumn.of, columns.values()))
    return Table(name, list(columns), NO_LINE, texts, lambda: [NO_LINE] * len(pool.a), positions)


def history_of(pool: Pool, features: Sequence[str]) -> History:
    if not len(tests := np.flatnonzero(pool.status >= Status.PASSED)):
        raise InputError("the pool has no results to learn from. Add them with with_results")
    return History(
        a=pool.a[tests].astype(np.int64),
        b=pool.b[tests].astype(np.int64),
        programme=np.zeros(len(tests), np.int64),
        passed=pool.status[tests] == Status.PASSED,
        stated=np.full(len(tests), np.nan) if pool.prior is None else pool.prior[tests],
        cells={name: _picked(pool.feature(name), tests) for name in features},
        ids={str(name).casefold() for name in pool.people.ids},
    )


def _participants(table: Table, options: ReaderOptions) -> tuple[Roster, Ints, Ints]:
    """Who took the tests, and each row's two. Headers such as donor and recipient are two sides."""
    are_kinds = are_roles(table.title("a"), table.title("b"))
    has_two_sides = options.sides == "two" or (options.sides is None and are_kinds)
    a, b = read_ids(table, "a"), read_ids(table, "b")
    sides = ([a.distinct], [b.distinct]) if has_two_sides else ([a.distinct, b.distinct],)
    renamed = Spellings(options.ids or "exact").add(table.name, *sides)
    a, b = respelt(a, renamed), respelt(b, renamed)
    under = [set(a.distinct), set(b.distinct)]
    roster = Roster.of(under, [set(), set()], has_two_sides=has_two_sides)
    return roster, roster.numbers(a, 0), roster.numbers(b, 1)


def _with_events(table: Table, header: str | None) -> Table:
    position = position_of(table, header or EVENT)
    if position is None and header is not None:
        raise table.lacks(header)
    if position is None or position in table.positions.values():
        return table
    return replace(table, positions={**table.positions, EVENT: position})


def _programmes(table: Table) -> Ints:
    if EVENT not in table:
        return np.zeros(len(table), np.int64)
    return np.unique(read_ids(table, EVENT), return_inverse=True)[1].astype(np.int64)


def _distinct_tests(table: Table, a: Ints, b: Ints, passed: NDArray[np.bool_]) -> Ints:
    """One row for each pair."""
    apart = (
        f"If they are from different programmes, tell those apart in a column {EVENT}, or name "
        "yours with " + Setting("columns", {EVENT: "NAME"})
    )
    _, rows, pair = np.unique(pair_keys(a, b), return_index=True, return_inverse=True)
    if len(clashes := np.flatnonzero(passed != passed[rows[pair]])):
        raise table.error(
            np.flatnonzero(pair == pair[clashes[0]]),
            "one pair has both passed and failed. Keep the result that is right. " + apart,
        )
    if len(rows) < len(pair):
        repeated = np.flatnonzero(np.bincount(pair)[pair] > 1)
        table.warn(repeated, "pairs are repeated, and each counts once. " + apart)
    if len(alone := np.flatnonzero(a == b)):
        raise table.error(
            alone,
            "someone is paired with themselves. Correct the ids, or if the two columns list "
            "different people, add " + Setting("sides", "two"),
        )
    return rows


class _Joined:
    """A history's own columns, and then those that its pairs have in another table."""

    def __init__(self, table: Table, pairs: Table | None) -> None:
        self._tables = [(table, np.arange(len(table)))]
        if pairs is not None:
            self._tables.append((pairs, _rows_in(pairs, table)))

    def stated(self, options: ReaderOptions) -> Floats:
        stated = np.full(len(self._tables[0][0]), np.nan)
        for table, rows in self._tables:
            if "probability" in table:
                cells = translated(table["probability"], Column(values=options.words))
                own = read_chances(table.with_column("probability", cells), "probability", np.nan)
                stated = np.where(np.isnan(stated), own[rows], stated)
        return stated

    def feature(self, name: str) -> list[str]:
        for table, rows in self._tables:
            if (position := position_of(table, name)) is not None:
                _refuse_as_feature(table, position)
                return _picked(feature_cells(table, position), rows)
        table = self._tables[0][0]
        others = [quoted(header) for each, _ in self._tables for header in each.unrecognised()]
        beside = f" beside {listing(others, most=12)}" if others else ""
        raise table.header_error(
            f"there is no column {quoted(name)}{beside}. Correct "
            + Setting("features")
            + ", or if it is in the table of pairs, name that with "
            + Setting("pairs")
        )


def _refuse_as_feature(table: Table, position: int) -> None:
    reasons = {
        "a": "each person has an effect of their own",
        "b": "each person has an effect of their own",
        "donor_of": "a calibration holds no ids",
        EVENT: "each event has an effect of its own",
        "probability": "it is always used",
        "result": "it is what is learnt",
        "round": "it is not known of a pair that has had no test",
    }
    for column, reason in reasons.items():
        if table.positions.get(column) == position:
            raise table.header_error(
                f"{quoted(table.header[position])} cannot be a feature, since {reason}. "
                "Take it out of " + Setting("features")
            )


def _rows_in(pairs: Table, tests: Table) -> Ints:
    listed = list(zip(read_ids(pairs, "a"), read_ids(pairs, "b", gaps=True), strict=True))
    row_of = {(b, a): row for row, (a, b) in enumerate(listed)}
    row_of |= {pair: row for row, pair in enumerate(listed)}
    wanted = zip(read_ids(tests, "a"), read_ids(tests, "b"), strict=True)
    rows = np.array([row_of.get(pair, -1) for pair in wanted], np.int64)
    if len(unknown := np.flatnonzero(rows < 0)):
        raise tests.error(
            unknown, f"{pairs.name} has no such pair. Correct the ids, or add it there"
        )
    return rows


def _picked(cells: Sequence[str], rows: Ints) -> list[str]:
    return [cells[row] for row in rows.tolist()]
