"""The zip archive of a workbook, and the XML in it, within the limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from probematch._model import size_limits
from probematch._model.errors import InputError

_CHUNK_BYTES = 2**17
_LONGEST_ELEMENT_BYTES = 8 * size_limits.FIELD_CHARACTERS
# What zipfile and expat raise on broken bytes, an unknown encoding, or a password.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    LookupError,
    OverflowError,
    RuntimeError,
    ValueError,
)


class Archive:
    """A zip file whose declared size is within the limit. zipfile unpacks no more than that."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        with self.parsing():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        parts = self._zip.infolist()
        if sum(part.file_size for part in parts) > size_limits.WORKBOOK_BYTES:
            raise self.error("unpacked, the workbook is past the limit of 1 GiB. Save it as CSV")
        if {part.compress_type for part in parts} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise self.damaged()

    @property
    def parts(self) -> list[str]:
        return self._zip.namelist()

    def __contains__(self, part: str) -> bool:
        return part in self._zip.NameToInfo

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def damaged(self) -> InputError:
        return self.error("this is not a workbook, or it is damaged. Save it as xlsx or CSV")

    def too_long(self) -> InputError:
        return self.error("a cell is past the limit of 1 MiB, or a row past 8 MiB. Shorten it")

    @contextmanager
    def parsing(self) -> Iterator[None]:
        """Goes round a library's call on the file's bytes. Only there is an error the file's."""
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise self.damaged() from error

    def integer(self, text: str | None) -> int:
        """A count or an index that the XML gives."""
        if not (text and text.isascii() and text.isdigit() and len(text) < 10):
            raise self.damaged()
        return int(text)

    def chunks(self, part: str) -> Iterator[bytes]:
        with self.parsing(), self._zip.open(part) as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    def read(self, part: str) -> bytes:
        return b"".join(self.chunks(part))

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """The whole elements with these tags, whatever their namespace. The rest is dropped."""
        return (element for element, _ in self.elements_within(part, *tags))

    def elements_within(self, part: str, *tags: str) -> Iterator[tuple[Element, list[Element]]]:
        """The same, each with its ancestors."""
        from defusedxml import DefusedXmlException
        from defusedxml.ElementTree import iterparse

        ancestors: list[Element] = []
        wanted: Element | None = None
        with self.parsing(), self._zip.open(part) as file:
            source = _Metered(file, self.too_long())
            try:
                for event, element in iterparse(source, ("start", "end"), forbid_dtd=True):
                    if event == "start":
                        ancestors.append(element)
                        if len(ancestors) > size_limits.NESTING:
                            raise self._too_deep()
                        if wanted is None and local_name(element.tag) in tags:
                            wanted = element
                        continue
                    ancestors.pop()
                    if wanted is not None and element is wanted:
                        yield wanted, ancestors
                        wanted = None
                    if wanted is None and ancestors:
                        del ancestors[-1][:]
                        source.held = 0
            except DefusedXmlException:
                raise self.error(
                    "XML entity declarations are not allowed. Save it again as xlsx"
                ) from None

    def with_parts(self, changed: Mapping[str, bytes]) -> bytes:
        """The archive with some parts replaced. It has no dates, so its bytes are repeatable."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for part in self._zip.NameToInfo:
                data = changed[part] if part in changed else self.read(part)
                archive.writestr(zipfile.ZipInfo(part), data, zipfile.ZIP_DEFLATED)
        return packed.getvalue()

    def _too_deep(self) -> InputError:
        return self.error(f"the XML is past the limit of {size_limits.NESTING} levels of nesting")


class _Metered:
    """A stream that refuses to go on while its parser holds too much of it."""

    def __init__(self, file: IO[bytes], refusal: InputError) -> None:
        self._file, self._refusal, self.held = file, refusal, 0

    def read(self, _: int = -1, /) -> bytes:
        self.held += len(chunk := self._file.read(_CHUNK_BYTES))
        if self.held > _LONGEST_ELEMENT_BYTES:
            raise self._refusal
        return chunk


@lru_cache(maxsize=256)
def local_name(name: str) -> str:
    """A tag or an attribute without its namespace, which differs in Strict Open XML."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.attrib.items()}
