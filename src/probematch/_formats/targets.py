"""Which files an output may replace."""

import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

from probematch._core.errors import InputError, ProbematchWarning
from probematch._core.origin import Source
from probematch._core.pool import Pool
from probematch._formats.delimited import read_table
from probematch._formats.files import FilePath, check_writable, is_same_file, read_file
from probematch._formats.headers import PAIRS
from probematch._formats.table import Table

_SPREADSHEET_SUFFIXES = {".xlsx", ".xlsm", ".xls", ".ods"}
# Only whole words count as passes and fails: people are called Passmore and Faila.
_RESULT_WORD = re.compile(rb"(?<![a-z])(pass|fail)(ed)?(?![a-z])|result|outcome", re.IGNORECASE)


def check_target(path: FilePath, inputs: Iterable[Source]) -> None:
    name = os.fspath(path)
    if any(is_same_file(path, source.path) for source in inputs):
        raise InputError(f"{name}: this is an input, and would be lost. Choose another --out")
    if Path(path).suffix.lower() in _SPREADSHEET_SUFFIXES:
        raise InputError(f"{name}: tables are written as CSV. Choose a name that ends in .csv")
    check_writable(path)


def separator_for(path: FilePath) -> str:
    return "\t" if Path(path).suffix.lower() == ".tsv" else ","


def existing_worksheet(path: FilePath, pool: Pool) -> tuple[bytes, Table] | None:
    """The worksheet that is at `path` now, if there is one.

    A file that cannot be read but may hold results is refused: better that than to guess.
    """
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on some bad paths)
        return None
    source, data = read_file(path)
    try:
        with warnings.catch_warnings(action="ignore", category=ProbematchWarning):
            table = read_table(source.name, data, PAIRS, pool._origin.headers)
    except InputError:
        if _may_hold_results(data):
            raise InputError(
                f"{source.name}: this file may hold results, which would be lost. "
                "Choose another --out, or delete it first"
            ) from None
        return None
    if "result" not in table and _may_hold_results(data.partition(b"\n")[2]):
        raise table.header_error(
            "this file may hold results under another header, which would be lost. "
            "Choose another --out, or delete it first"
        )
    return (data, table) if "result" in table else None


def _may_hold_results(data: bytes) -> bool:
    return data.startswith(b"PK") or bool(_RESULT_WORD.search(data.replace(b"\0", b"")))
