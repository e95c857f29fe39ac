"""The library's errors and warnings, with the app's fields where they would name flags."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from probematch._app.controls import OFFERED
from probematch._commands.wording import COMMAND_LINE, flag_value
from probematch._model.errors import ProbematchError, collecting_warnings
from probematch._model.messages import Location, Message, MessageLike, Setting, Variants
from probematch._model.vocabulary import OF_PAIRS, Vocabulary

# The fields that stand for an option without being its control: their labels, and their choices.
OWN_FIELDS: dict[str, tuple[str, dict[str, str]]] = {
    "ids": (
        "Names that look alike",
        {"loose": "Are the same", "exact": "Are different"},
    ),
    "repeated": (
        "Of a repeated pair, what counts",
        {"best": "The best", "worst": "The worst", "sum": "The sum", "mean": "The mean"},
    ),
    "encoding": (
        "Alphabet",
        {
            "windows-1252": "Western Europe and the Americas",
            "macintosh": "Western, from an older Mac",
            "windows-1250": "Central Europe",
            "windows-1251": "Cyrillic",
            "windows-1253": "Greek",
            "windows-1254": "Turkish",
            "shift_jis": "Japanese",
            "gbk": "Simplified Chinese",
            "utf-16le": "UTF-16",
        },
    ),
    "probability": ("Chance that each {test} goes well", {}),
}
_PHRASES = {
    "columns": "the choice of columns",
    "results": "the results of the {tests}",
    "out": "file",
    "download": "the download",
    "json": "the download",
    "calibration": "what was learnt",
}
_PLACEHOLDERS = ("", "K", "N", "P", "NAME", "SLOT")
_KEY_IN_THE_FILE = re.compile(r"\Aprobematch\.toml(?:, [^:]*)?: ")


@dataclass(frozen=True)
class AppWording:
    """Options by the labels of their fields, and as flags where the app has none."""

    words: Vocabulary = OF_PAIRS
    verb: str = "match"

    def spell(self, setting: Setting) -> str:
        name, value = setting.name, flag_value(setting.value)
        own = (x.control for x in OFFERED.values() if x.name == name and self._table in x.verbs)
        if name in OWN_FIELDS:
            label, choices = OWN_FIELDS[name]
        elif control := next(own, None):
            label, choices = control.label, {x.value: x.label for x in control.choices}
        elif name in _PHRASES:
            return _PHRASES[name].format(**vars(self.words))
        else:
            return COMMAND_LINE.spell(setting)
        label = label.format(**vars(self.words))
        if value in _PLACEHOLDERS:
            return f"“{label}”"
        chosen = choices[value].format(**vars(self.words)) if value in choices else value
        return f"“{label}: {chosen}”"

    def choose(self, variants: Variants) -> MessageLike:
        return variants.default if variants.app is None else variants.app

    @property
    def _table(self) -> str:
        return "match" if self.verb == "explain" else self.verb


@dataclass
class Notes:
    """The error and the warnings of some work, in the app's words.

    Attributes:
        place: The rows of a table that the error is about, if it has any.
        named: The options that the error names.
    """

    error: str = ""
    warnings: list[str] = field(default_factory=list)
    place: Location | None = None
    named: list[str] = field(default_factory=list)

    @property
    def cause(self) -> str:
        """The error without its key in the programme file, for a change that is not there yet."""
        return _KEY_IN_THE_FILE.sub("", self.error)


@contextmanager
def noting(words: Vocabulary = OF_PAIRS, verb: str = "match") -> Iterator[Notes]:
    """Note the block's warnings, or the error that ends it.

    Python collects warnings for the whole process, so only one thread may be in here.
    """
    notes, wording, warnings = Notes(), AppWording(words, verb), list[Message]()
    try:
        with collecting_warnings(warnings):
            yield notes
    except ProbematchError as error:
        notes.error, notes.place = f"{error.message.render(wording)}.", error.location
        notes.named = [setting.name for setting in error.message.settings(wording)]
    except MemoryError:
        notes.error = "there is not enough memory for this input."
    notes.warnings += (f"{warning.render(wording)}." for warning in warnings)
