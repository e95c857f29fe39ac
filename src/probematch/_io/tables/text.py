"""From bytes to text."""

import io
import re
from dataclasses import dataclass
from typing import Self

import webencodings  # type: ignore[import-untyped]

from probematch._io.tables.table import location_in, quoted
from probematch._model.errors import InputError
from probematch._model.messages import Setting

_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x1f\x8b": "a compressed file",
    b"%PDF-": "a PDF",
    b"PAR1\x15": "a Parquet file",
}
# As CMT and other web applications export it, under the name .xls
_XML_SPREADSHEET = re.compile(rb"\W{0,8}<\?xml.{0,999}?:office:spreadsheet", re.DOTALL)
_LINE_END = re.compile(r"\r\n|\r|\n")


class EncodingError(InputError):
    """A file's bytes are not text in the encoding that holds for it."""


@dataclass(frozen=True)
class TextFile:
    """A text file whose bytes are known to decode."""

    name: str
    body: bytes  # without the byte order mark
    mark: bytes
    encoding: str  # as Python names it

    @classmethod
    def detect(cls, name: str, data: bytes, encoding: str | None = None) -> Self:
        """By the rule of `decoded`."""
        codec = _decode(name, data, encoding)[1]
        mark = "\ufeff".encode(codec, errors="ignore")
        mark = mark if data.startswith(mark) else b""
        return cls(name, data.removeprefix(mark), mark, codec)

    def lines(self) -> io.TextIOWrapper:
        """The lines with their ends as they are, decoded only as they are read."""
        return io.TextIOWrapper(io.BytesIO(self.body), self.encoding, newline="")

    def line_end(self) -> str:
        found = _LINE_END.search(self.lines().readline())
        return found.group() if found else "\n"

    def encode_alike(self, text: str) -> bytes:
        try:
            return self.mark + text.encode(self.encoding)
        except UnicodeEncodeError:  # the mark tells a spreadsheet that the encoding has changed
            return text.encode("utf-8-sig", errors="backslashreplace")


def decoded(name: str, data: bytes, encoding: str | None) -> str:
    r"""A file's text. `encoding` holds only if it has no byte order mark and is not UTF-8.

    So one option serves a run in which some files are old exports, and others our own.

    >>> decoded("old", b"\xa3ucja", "windows-1250"), decoded("new", b"\xc5\x81ucja", "windows-1250")
    ('Łucja', 'Łucja')
    """
    return _decode(name, data, encoding)[0]


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and Python's name for its encoding."""
    for magic, kind in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"{name}: this is {kind}. Save the table as CSV or plain xlsx")
    if _XML_SPREADSHEET.match(data):
        raise InputError(
            f"{name}: this is a spreadsheet in Excel's old XML format. Open it there, and save "
            "it as CSV or plain xlsx"
        )
    if encoding is None:
        return _strictly(name, data, "utf-8")
    if webencodings.lookup(encoding) is None:
        raise EncodingError(
            Setting("encoding") + f" cannot be {quoted(encoding)}. Give a name that web pages use, "
            "such as windows-1252, windows-1250, macintosh or shift_jis"
        )
    try:
        return _strictly(name, data, "utf-8")
    except EncodingError:
        text, codec = _strictly(name, data, encoding)
    if len(text) == len(data):  # other encodings' longer characters may pass for UTF-8
        _refuse_mixed(name, data)
    return text, codec


def _strictly(name: str, data: bytes, encoding: str) -> tuple[str, str]:
    try:
        text, used = webencodings.decode(data, encoding, errors="strict")
        if "\0" not in text:  # as in UTF-16 without its mark, which may otherwise pass for UTF-8
            return text, used.codec_info.name
        before = text[: text.index("\0")]
    except UnicodeDecodeError:
        text, used = webencodings.decode(data, encoding, errors="replace")
        before = text.partition("\ufffd")[0]
    raise EncodingError(
        location_in(name, [len(_LINE_END.findall(before)) + 1])
        + f": this is not text in {used.name}. Save it as UTF-8, or name its encoding with "
        + Setting("encoding", "NAME")
        + ". Excel's CSV is windows-1252 in western Europe and the Americas"
    )


def _refuse_mixed(name: str, data: bytes) -> None:
    """With some lines in UTF-8, one id might be spelt in two ways."""
    for number, line in enumerate(data.splitlines(), start=1):
        if not line.isascii() and line.decode(errors="ignore").encode() == line:
            raise EncodingError(
                location_in(name, [number]) + ": this line is in UTF-8, and others are not. "
                "Open the file, correct the letters that look wrong, and save it as UTF-8"
            )
