"""Version 1 of the app's folder: what `probematch.json` holds, and what the files' names mean."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from probematch._app import folder
from probematch._io.storage.files import read_file
from probematch._model.errors import InputError

SETTINGS = "probematch.json"

_USES = "sign_ups pairs participants pairs+participants never must results keep unused".split()
_COLUMNS = """
    a b weight probability rank cost conflict rule donor_of id capacity minimum within status
    presence budget group side slots at_once arrives leaves result round
""".split()
_OPTIONS = {
    "pairs": "sheet encoding ids id role capacity share require differ differences".split(),
    "pool": """
        sheet encoding ids layout sides values repeated unlisted ignore carry probability
        max_cycle max_chain
    """.split(),
    "pool.columns": _COLUMNS,
    "aim": ["objective"],
    "plan": ["budget", "total", "at_least"],
    "compare": ["budget", "rounds"],
    "match": ["objective", "untested", "recourse", "seed", "effort"],
}
_KEYS = {f"{group}.{name}" for group, names in _OPTIONS.items() for name in names}
_USUAL_NAME = re.compile(
    r"(pairs|people|participants|never|must|worksheet)(?:-\d+)?\.(?:csv|tsv|xlsx)"
)
_USE_OF_NAME = {"people": "participants", "worksheet": "results"}


@dataclass(frozen=True)
class StoredFolder:
    """The stored choices. A folder without `probematch.json` has none."""

    files: dict[str, str] = field(default_factory=dict)  # each one's use, by its name
    options: dict[str, list[str]] = field(default_factory=dict)  # as typed, by group.name
    outdated: str = ""  # the stamp of the generated pairs, when the criteria were last changed

    @classmethod
    def read(cls) -> Self:
        if not os.path.lexists(SETTINGS):
            return cls()
        data = read_file(folder.checked(SETTINGS))[1]
        try:
            stored = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise _unreadable(f"it is not valid JSON ({error})") from None
        match stored:
            case {"version": version} if version != 1:
                raise _unreadable(f"it has version {version!r}, and only 1 is known")
            case {"version": _, "files": dict(files), "options": dict(options)}:
                wrong = [name for name, use in files.items() if use not in _USES]
                wrong += [key for key, x in options.items() if key not in _KEYS or not _is_texts(x)]
                if wrong:
                    raise _unreadable(f"the entry {wrong[0]!r} is not understood")
                return cls(files, options, str(stored.get("outdated", "")))
        raise _unreadable("it needs a version, files and options")

    def used_as(self, *uses: str) -> list[str]:
        """The files with one of these uses. One that is gone is among them, so it is missed."""
        named = (name for name, use in self._uses.items() if {*use.split("+")} & {*uses})
        return list(map(folder.checked, named))

    @cached_property
    def _uses(self) -> dict[str, str]:
        usual = filter(None, map(_USUAL_NAME.fullmatch, folder.data_files()))
        return {x[0]: _USE_OF_NAME.get(x[1], x[1]) for x in usual} | self.files

    @cached_property
    def generated(self) -> tuple[str, str]:
        """The names of the pairs and of the people that were made of the sign-ups."""
        return self._unlisted("pairs_from_sign_ups.csv"), self._unlisted("people_from_sign_ups.csv")

    @property
    def criteria_have_changed(self) -> bool:
        """Whether the way to pair the sign-ups has changed since the pairs were generated."""
        try:
            state = Path(name := self.generated[0]).stat()
        except OSError:
            return False
        stamped = [(name, state.st_ino, state.st_size, state.st_mtime_ns)]
        return self.outdated == hashlib.sha256(ascii(stamped).encode()).hexdigest()

    def pairs_are_due(self, sign_ups: str) -> bool:
        """Whether the generated tables had to be made again before they were used."""
        try:
            sheet, pairs, _ = (Path(name).stat().st_mtime for name in (sign_ups, *self.generated))
        except OSError:
            return True
        return sheet > pairs or self.criteria_have_changed

    def new_name(self, name: str) -> str:
        """The first numbered form of a name that no file has, or is expected to have."""
        return next(x for x in self._unlisted_forms(name) if not os.path.lexists(x))

    def _unlisted(self, name: str) -> str:
        return folder.checked(next(self._unlisted_forms(name)))

    def _unlisted_forms(self, name: str) -> Iterator[str]:
        """A file that the settings list is someone's own, so the app wrote under the next name."""
        listed = {each.lower() for each in self.files}
        return (each for each in folder.numbered(name) if each not in listed)


def _is_texts(values: object) -> bool:
    return isinstance(values, list) and all(isinstance(value, str) for value in values)


def _unreadable(cause: str) -> InputError:
    return InputError(
        f"{SETTINGS}: {cause}. Correct it, or delete it and choose the settings again"
    )
