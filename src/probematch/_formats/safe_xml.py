"""XML within the limits: no entity declarations, nothing fetched, bounded depth and fields."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from probematch._core import limits
from probematch._core.errors import InputError


@dataclass(slots=True)
class Element:
    """One element, with the line on which it starts."""

    tag: str  # without its namespace prefix
    attributes: dict[str, str]
    line: int
    text: str = ""  # trimmed, and without that of its children
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]


def parse_xml(
    name: str, data: bytes, consume: Callable[[Element], bool] = lambda _: False
) -> Element:
    """The root element. `consume` sees each other one as it closes, and returns True to drop it.

    >>> parse_xml("f.xml", b"<a><b id='1'> 3 </b></a>").all("b")
    [Element(tag='b', attributes={'id': '1'}, line=1, text='3', children=[])]
    """
    return _Builder(name, consume).parse(data)


class _Builder:
    def __init__(self, name: str, consume: Callable[[Element], bool]) -> None:
        self._name = name
        self._consume = consume
        self._open = [Element("", {}, 0)]
        self._texts: list[list[str]] = [[]]
        self._lengths = [0]
        self._parser = expat.ParserCreate()

    def parse(self, data: bytes) -> Element:
        parser = self._parser
        parser.buffer_text = True
        parser.specified_attributes = True  # a declared default would be copied into every element
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._entity
        try:
            parser.Parse(data, True)
        except InputError:
            raise
        except expat.ExpatError as error:
            self._refuse(f"this is not well-formed XML ({expat.ErrorString(error.code)}). Mend it")
        except (LookupError, ValueError):
            if len(self._open) > 1:  # not from the declaration, so from `consume`
                raise
            self._refuse("the encoding is unknown. Save the file as UTF-8")
        return self._open[0].children[0]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > limits.NESTING:
            self._refuse(f"the nesting is past the limit of {limits.NESTING} levels")
        for value in attributes.values():
            if len(value) > limits.FIELD_CHARACTERS:
                self._refuse("an attribute is past the limit of 1 MiB")
        line = self._parser.CurrentLineNumber
        self._open.append(Element(tag.rpartition(":")[2], attributes, line))
        self._texts.append([])
        self._lengths.append(0)

    def _text(self, text: str) -> None:
        # The indentation between a million children is no field.
        if self._texts[-1] or not text.isspace():
            self._texts[-1].append(text)
            self._lengths[-1] += len(text.strip())
            if self._lengths[-1] > limits.FIELD_CHARACTERS:
                self._refuse("an element's text is past the limit of 1 MiB")

    def _end(self, _: str) -> None:
        element = self._open.pop()
        element.text = "".join(self._texts.pop()).strip()
        self._lengths.pop()
        if len(self._open) == 1 or not self._consume(element):
            self._open[-1].children.append(element)

    def _entity(self, *_: object) -> None:
        self._refuse("XML entity declarations are not allowed. Write their text out in full")

    def _refuse(self, message: str) -> NoReturn:
        line = self._parser.CurrentLineNumber
        raise InputError(f"{self._name}, line {line}: {message}") from None
