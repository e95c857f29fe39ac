"""Writing the worksheet, which is the whole record of a programme's tests."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from probematch._io.features import people_columns
from probematch._io.notes import first_new_note
from probematch._io.origin import tables_of, without_verdicts
from probematch._io.proposer.finding import find_worksheet
from probematch._io.proposer.headers import PAIRS
from probematch._io.reader.results import apply_results, read_tests
from probematch._io.reader.slots import read_slots
from probematch._io.storage.files import FilePath, is_same_file, separator_for
from probematch._io.storage.locking import locked
from probematch._io.storage.replacing import write_output
from probematch._io.storage.targets import check_target, existing_worksheet, require_one_sheet
from probematch._io.tables.cells import as_text_cell, format_rows
from probematch._io.tables.inputs import File, Input
from probematch._io.tables.numbers import decimal_mark, format_number
from probematch._io.tables.table import Table
from probematch._io.words import plain
from probematch._io.writers.carry import carried
from probematch._io.writers.editing import Edit, edited
from probematch._io.writers.worksheet_files import extended, in_format_of
from probematch._model.arrays import Ints, Vertices
from probematch._model.errors import InputError
from probematch._model.exchange import Exchange
from probematch._model.messages import MessageLike, Setting
from probematch._model.pool import Pool, Status
from probematch._model.timetable import NO_SLOT

_RESULT_CELLS = {Status.PASSED.value: "passed", Status.FAILED.value: "failed"}


def write_tests(pool: Pool, new: Ints, path: FilePath) -> None:
    with locked(path):
        earlier = worksheet_to_extend(pool, path)
        # A copy of a result that verdicts gave would tell them, and clash if one is corrected.
        data = _with_tests(without_verdicts(pool), new, path, earlier)
        why = "it was not passed as " + Setting("results") + ", and is replaced"
        write_output(path, data, tables_of(pool).sources.values(), extends=earlier, why=why)


def _with_tests(pool: Pool, new: Ints, path: FilePath, earlier: bytes) -> bytes:
    origin = tables_of(pool)
    earlier = _with_asked_columns(pool, path, earlier)
    table = find_worksheet(File(os.fspath(path), earlier, encoding=origin.encoding), origin.headers)
    table = _with_slot_column(table, pool)
    tests = read_tests(table, pool)
    # Results that came through `with_results` are in no file yet.
    on_file = np.zeros(len(pool.a), dtype=np.int8)
    np.maximum.at(on_file, tests.pair, tests.status)
    late = np.flatnonzero(on_file[tests.pair] < pool.status[tests.pair]).tolist()
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    added = [x for x in ("round", "slot") if x in _own_headers(pool) and x not in table]
    positions = {name: i for i, name in enumerate(added, len(table.header))} | {**table.positions}
    for row in late:
        cells[table.lines[row]][positions["result"]] = _RESULT_CELLS[pool.status[tests.pair[row]]]
    moved = _rows_in_other_slots(pool, table, tests.pair)
    for row, label in zip(moved.tolist(), _slot_cells(pool, tests.pair[moved]), strict=True):
        cells[table.lines[row]][positions["slot"]] = label
    unwritten = np.flatnonzero((on_file == Status.UNTESTED) & (pool.status != Status.UNTESTED))
    unwritten = unwritten[np.argsort(pool.round[unwritten], kind="stable")]

    rows = _new_rows(pool, np.concatenate([unwritten, new]), table, positions)
    return extended(table, cells, added, rows)


def with_worksheet(pool: Pool, given: Input) -> Pool:
    """The pool with this worksheet's tests in place of its own. Any verdicts still count."""
    origin = tables_of(pool)
    pool = apply_results(pool, [_with_slot_column(find_worksheet(given, origin.headers), pool)])
    if origin.verdicts is None:
        return pool
    verdicts = replace(origin.verdicts, worksheet=pool.status)
    pool = pool.with_tests(verdicts.status, pool.round)
    return replace(pool, origin=replace(origin, verdicts=verdicts))


def _with_slot_column(table: Table, pool: Pool) -> Table:
    """The worksheet with its column of slots recognised. Without a timetable that holds notes."""
    header = plain(tables_of(pool).headers.get("slot", "slot"))
    found = [
        position
        for position, text in enumerate(table.header)
        if plain(text) == header and position not in table.positions.values()
    ]
    if pool.timetable is None or not found:
        return table
    return replace(table, positions={**table.positions, "slot": found[0]})


def _rows_in_other_slots(pool: Pool, table: Table, pair: Ints) -> Ints:
    """The rows that do not show the slot in which the pool has their test."""
    if pool.timetable is None:
        return pair[:0]
    slot = np.hstack([pool.booked_slot, NO_SLOT])[pair]
    return np.flatnonzero((slot != NO_SLOT) & (slot != read_slots(table, pool.timetable.slots)))


def _slot_cells(pool: Pool, pairs: Ints) -> list[str]:
    if pool.timetable is None or pool.slot is None:
        return [""] * len(pairs)
    return [as_text_cell(pool.timetable.slots.label(slot)) for slot in pool.slot[pairs].tolist()]


def _slots_as_typed(pool: Pool, name: str, data: bytes) -> set[tuple[str, ...]]:
    origin = tables_of(pool)
    table = find_worksheet(File(name, data, encoding=origin.encoding), origin.headers)
    table = _with_slot_column(table, pool)
    return (
        set(zip(table["a"], table["b"], table["slot"], strict=True)) if "slot" in table else set()
    )


def _with_asked_columns(pool: Pool, path: FilePath, data: bytes) -> bytes:
    """The worksheet with any column that `carry` names and it lacks, filled in for all its rows."""
    origin = tables_of(pool)
    if not (asked := people_columns(pool, origin.carry)):
        return data
    table = find_worksheet(File(os.fspath(path), data, encoding=origin.encoding), origin.headers)
    columns = _further(pool, origin.carry)
    new = {h: x for h, x in columns.items() if h in asked and h not in table.header}
    if not new:
        return data
    cells = {
        line: {
            position: as_text_cell(texts[ends[pair]])
            for position, (ends, texts) in enumerate(new.values(), len(table.header))
        }
        for line, pair in zip(table.lines, read_tests(table, pool).pair.tolist(), strict=True)
        if pair >= 0
    }
    return edited(table, Edit(cells, list(new)))


def worksheet_to_extend(pool: Pool, path: FilePath) -> bytes:
    """What the next round is appended to.

    Raises if writing there would lose what anyone has typed.
    """
    origin = tables_of(pool)
    is_record = "results" in origin.sources and is_same_file(path, origin.sources["results"].path)
    check_target(path, [] if is_record else origin.sources.values())
    if existing := existing_worksheet(path, origin.headers, origin.encoding):
        data, table = existing
        tests = read_tests(table, pool)
        known = np.hstack([pool.status, Status.UNTESTED])[tests.pair]
        lost = (tests.status != Status.PENDING) & (tests.status != known)
        has_moves = (
            is_record
            and pool.timetable is not None
            and origin.worksheet is not None
            and not _slots_as_typed(pool, table.name, origin.worksheet)
            <= _slots_as_typed(pool, table.name, data)
        )
        if has_moves or (is_record and (lost | (known == Status.UNTESTED)).any()):
            raise InputError(f"{table.name}: it has changed since it was read. Plan again")
        if lost.any():
            raise _not_passed_in(table.location(np.flatnonzero(lost)), "these results", table.name)
        # The file may have gained notes since it was read or written, and those are kept too.
        if is_record or (origin.worksheet is None and len(table) and known.all()):
            if not is_record:
                _require_same_slots(pool, _with_slot_column(table, pool), tests.pair)
            return in_format_of(path, data, origin.headers, origin.encoding)
        require_one_sheet(table.name, data)
        ours = {*_further(pool, pool.people.details)}
        if "slot" in (table := _with_slot_column(table, pool)):
            ours.add(table.title("slot"))
        if place := first_new_note(table.name, data, origin, ours):
            raise _not_passed_in(place, "people's notes here", table.name)
    header = [
        *_own_headers(pool),
        *_further(pool, carried(pool)),
    ]
    earlier = origin.worksheet or format_rows([header], separator_for(path)).encode()
    return in_format_of(path, earlier, origin.headers, origin.encoding)


def _require_same_slots(pool: Pool, table: Table, pair: Ints) -> None:
    """Before slots are written into a worksheet that the pool was not read with."""
    rows = _rows_in_other_slots(pool, table, pair)
    if len(typed := rows[table.or_blank("slot").where(bool)[rows]]):
        raise _not_passed_in(table.location(typed), "these slots", table.name)


def _not_passed_in(place: MessageLike, what: str, name: str) -> InputError:
    return InputError(
        place
        + f": {what} were not passed in, and would be lost. Add "
        + Setting("results", name)
        + " to build on them, or choose another "
        + Setting("out")
    )


def _new_rows(
    pool: Pool, pairs: Ints, table: Table, positions: Mapping[str, int]
) -> Iterator[tuple[str, ...]]:
    """The rows for these pairs, in the table's own columns and with its decimal mark."""
    mark = decimal_mark(table) or ("," if table.comma_is_usual_decimal else ".")
    prior = [] if pool.prior is None else pool.prior[pairs].tolist()
    status = pool.status[pairs]
    rounds = np.where(status == Status.UNTESTED, pool.next_round, pool.round[pairs])
    cells = {
        "a": [as_text_cell(pool.people.ids[i]) for i in pool.a[pairs].tolist()],
        "b": [as_text_cell(pool.people.ids[i]) for i in pool.b[pairs].tolist()],
        "donor_of": _own_recipients(pool, pairs),
        "probability": [format_number(p, mark) for p in prior] or [""] * len(pairs),
        "weight": [format_number(weight, mark) for weight in pool.weight[pairs].tolist()],
        "round": list(map(str, rounds.tolist())),
        "slot": _slot_cells(pool, pairs),
        "result": [_RESULT_CELLS.get(outcome, "") for outcome in status.tolist()],
    }
    columns = [[""] * len(pairs)] * max(len(table.header), 1 + max(positions.values()))
    for column, position in positions.items():
        columns[position] = cells[column]
    about = _further(pool, carried(pool))
    # A worksheet that was begun before the sides had names heads these columns as in `a_Name`.
    earlier = {
        f"{end}_{header}".casefold(): (ends, pool.people.details[header])
        for end, ends in (("a", pool.a), ("b", pool.b))
        for header in carried(pool)
    }
    for position, header in enumerate(table.header):
        further = about.get(header) or earlier.get(header.casefold())
        if further and position not in positions.values():
            ends, texts = further
            columns[position] = [as_text_cell(texts[i]) for i in ends[pairs].tolist()]
    return zip(*columns, strict=True)


def _further(
    pool: Pool, headers: Collection[str]
) -> dict[str, tuple[Ints | Vertices, Sequence[str]]]:
    """The features that the chances rest on, and these further columns of the participants.

    Each has some cells, and each pair's place among them. An end at which nobody has an entry gets
    no column.
    """
    columns: dict[str, tuple[Ints | Vertices, Sequence[str]]] = {
        header: (ends, cells)
        for header, (ends, cells) in people_columns(pool, headers).items()
        if any(map(cells.__getitem__, np.unique(ends).tolist()))
    }
    taken, pairs = set(map(plain, columns)), np.arange(len(pool.a))
    columns |= {x: (pairs, pool.feature(x)) for x in pool.features if plain(x) not in taken}
    # One such as donor_id would be taken for a column that is read.
    own, mapping = _own_headers(pool), tables_of(pool).headers
    read = PAIRS.candidates(own, mapping)
    return {
        h: column for h, column in columns.items() if PAIRS.candidates([*own, h], mapping) == read
    }


def _own_headers(pool: Pool) -> list[str]:
    a, b, weight = pool.vocabulary.columns
    ends = [a, "donor_of", b] if isinstance(pool, Exchange) else [a, b]
    when = ["round"] if pool.timetable is None else ["round", "slot"]
    return [*ends, "probability", weight, *when, "result"]


def _own_recipients(pool: Pool, pairs: Ints) -> list[str]:
    """A donor with several recipients still has one row for each arc, since it is one test."""
    own = pool.own_recipients() if isinstance(pool, Exchange) else {}
    names = {
        donor: " or ".join(str(pool.people.ids[i]) for i in each) for donor, each in own.items()
    }
    return [as_text_cell(names.get(donor, "")) for donor in pool.a[pairs].tolist()]
