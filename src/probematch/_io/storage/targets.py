"""Which files an output may replace."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

from probematch._io.origin import Source
from probematch._io.proposer.finding import find_worksheet
from probematch._io.storage.files import FilePath, check_writable, is_same_file, read_file
from probematch._io.tables.books.kinds import is_workbook, open_book
from probematch._io.tables.inputs import File
from probematch._io.tables.parquet import is_parquet
from probematch._io.tables.table import Table
from probematch._io.tables.text import EncodingError
from probematch._model.errors import InputError, ProbematchWarning, WriteError
from probematch._model.messages import MessageLike, Setting

_UNWRITTEN_SUFFIXES = {".gz", ".bz2", ".xz", ".xlsm", ".xls", ".ods"}
# Only whole words count as passes and fails: people are called Passmore and Faila.
_RESULT_WORD = re.compile(rb"(?<![a-z])(pass|fail)(ed)?(?![a-z])|result|outcome", re.IGNORECASE)
# Later versions know a report by this, so it must never change.
_MARK = b'<meta name="generator" content="probematch'
_HEAD_BYTES = 1024


def refusal(place: MessageLike, loss: str, *, may_delete: bool = False) -> InputError:
    other_way = ", or delete it first" if may_delete else ""
    return InputError(place + f": {loss}. Choose another " + Setting("out") + f"{other_way}")


def check_target(path: FilePath, inputs: Iterable[Source]) -> None:
    name = os.fspath(path)
    if any(is_same_file(path, source.path) for source in inputs):
        raise refusal(name, "this is an input, and would be lost")
    if Path(path).suffix.lower() in _UNWRITTEN_SUFFIXES:
        raise InputError(
            f"{name}: this type of file cannot be written. Choose a name that ends in .xlsx or .csv"
        )
    check_writable(path)


def require_one_sheet(name: str, data: bytes) -> None:
    """Before a file is replaced and not extended."""
    if is_workbook(data) and len(open_book(name, data).sheets) > 1:
        raise refusal(name, "this workbook has other sheets, which would be lost")


def existing_worksheet(
    path: FilePath, headers: Mapping[str, str], encoding: str | None
) -> tuple[bytes, Table] | None:
    """The worksheet that is at `path` now, if there is one.

    A file that cannot be read but may hold results is refused: better that than to guess.
    """
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on some bad paths)
        return None
    source, data = read_file(path)
    try:
        with warnings.catch_warnings(action="ignore", category=ProbematchWarning):
            table = find_worksheet(File(source.name, data, encoding=encoding), headers)
    except EncodingError:
        raise
    except InputError:
        if is_workbook(data) or is_parquet(data) or _RESULT_WORD.search(data.replace(b"\0", b"")):
            loss = "this file may hold results, which would be lost"
            raise refusal(source.name, loss, may_delete=True) from None
        return None
    if "result" in table:
        return data, table
    require_one_sheet(source.name, data)
    if _RESULT_WORD.search("\n".join(x for cells in table.cells for x in cells.distinct).encode()):
        loss = "this file may hold results under another header, which would be lost"
        raise refusal(table.header_location, loss, may_delete=True)
    return None


def check_report_target(path: FilePath, others: Iterable[FilePath]) -> None:
    """`others` are the run's inputs and outputs, which need not exist yet."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a page, not {type(path).__name__}")
    name = os.fspath(path)
    if any(is_same_place(path, other) for other in others):
        raise InputError(
            f"{name}: this run also reads or writes that file, and it would be lost. "
            "Choose another name for the report"
        )
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{name}: a report is a web page. Choose a name that ends in .html")
    check_writable(path)
    head = _head(path)
    if head and _MARK not in head:
        raise InputError(
            f"{name}: this is not an earlier report, and what it holds would be lost. "
            "Choose another name for the report, or delete it first"
        )


def is_same_place(a: FilePath, b: FilePath) -> bool:
    """Some file systems ignore case, and a file that does not exist yet cannot be asked."""
    return is_same_file(a, b) or os.path.realpath(a).casefold() == os.path.realpath(b).casefold()


def _head(path: FilePath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(_HEAD_BYTES)
    except FileNotFoundError:
        return b""
    except OSError as error:
        raise WriteError(f"{os.fspath(path)}: cannot write it ({error.strerror})") from None
