"""Reading a worksheet: which tests were booked, and how they came out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from probematch._io.reader.references import pairs_in
from probematch._io.reader.rows import Rows
from probematch._io.reader.slots import with_booked_slots
from probematch._io.reader.stack import Stack
from probematch._io.tables.numbers import read_counts
from probematch._io.tables.table import Table, Unticked, quoted
from probematch._io.words import RESULT_WORDS
from probematch._model.arrays import Ints
from probematch._model.errors import warn
from probematch._model.messages import Setting
from probematch._model.pool import AnyPool, Pool, Status

_CROSSMATCH_WORDS = {"positive", "pos", "+", "negative", "neg"}


@dataclass(frozen=True)
class Tests:
    """The tests that a worksheet lists, one for each row."""

    pair: Ints  # the position in the pool, or -1
    status: NDArray[np.int8]


def read_tests(table: Table, pool: Pool) -> Tests:
    return Tests(pairs_in(pool, table), read_statuses(table))


def read_statuses(table: Table) -> NDArray[np.int8]:
    cells = table.or_blank("result")
    if (is_unticked := cells.where(lambda cell: isinstance(cell, Unticked))).any():
        raise table.error(
            int(is_unticked.argmax()),
            "does an unticked checkbox mean that the test failed, or that it is not done yet? "
            "Write failed for the one, and remove the checkbox for the other",
            "result",
        )
    status = cells.converted(lambda cell: RESULT_WORDS.get(cell.casefold(), -1), np.int8)
    for row in np.flatnonzero(status < 0)[:1].tolist():
        why = _why_not_a_result(cells[row].casefold())
        raise table.error(row, f"{quoted(cells[row])} {why}", "result")
    return status


def require_results(table: Table) -> None:
    if "result" not in table:
        raise table.header_error(
            "there is no column result. Add one that holds passed, failed or nothing, or name "
            "yours with " + Setting("columns", {"result": "NAME"})
        )
    if "FALSE" in table["result"] and {*table["result"]} <= {"TRUE", "FALSE"}:
        warn(
            f"{table.name}: FALSE counts as failed. If it is a checkbox that nobody has ticked "
            "yet, empty the cell"
        )


def apply_results(pool: AnyPool, tables: Sequence[Table]) -> AnyPool:
    """The pool with the tests of these tables. Of a pair's rows, one with a result counts."""
    tests = []
    for table in tables:
        require_results(table)
        tests.append(read_tests(table, pool))
        require_in_pool(table, tests[-1])
    pair, found = np.concatenate([x.pair for x in tests]), np.concatenate([x.status for x in tests])
    status = np.zeros(len(pool.a), dtype=np.int8)
    np.maximum.at(status, pair, found)
    if (is_clash := (found == Status.PASSED) & (status[pair] == Status.FAILED)).any():
        raise Stack([Rows(table=table) for table in tables]).error(
            np.flatnonzero(pair == pair[is_clash.argmax()]),
            "one pair has both passed and failed. Keep the result that is right",
        )
    rounds = np.zeros(len(pool.a), dtype=np.int64)
    np.maximum.at(rounds, pair, np.concatenate([read_counts(x, "round", 1) for x in tables]))
    return with_booked_slots(pool.with_tests(status, rounds), tables, pair)


def require_in_pool(table: Table, tests: Tests) -> None:
    unknown = np.flatnonzero(tests.pair < 0)
    if len(unknown):
        example = " with ".join(quoted(table[end][unknown[0]]) for end in "ab")
        subject = f"the pair {example} is"
        if len(unknown) > 1:
            subject = f"these pairs, such as {example}, are"
        raise table.error(
            unknown,
            f"{subject} not in the pool. Correct the ids, or add the pair to the pairs table. "
            "A spreadsheet may have changed them, as it turns 007 into 7 in a CSV file; an xlsx "
            "worksheet avoids that",
        )


def _why_not_a_result(word: str) -> str:
    if word == "x":
        return "may be a tick or a cross. Write passed or failed"
    if word in _CROSSMATCH_WORDS:
        return (
            "is not a result: a positive crossmatch means incompatible, so write failed for "
            "positive and passed for negative"
        )
    return "is not a result. Write passed or failed, or leave it empty while the test is pending"
