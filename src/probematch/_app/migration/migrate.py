"""Writing `probematch.toml` for a folder of version 1."""

import os
import warnings
from contextlib import ExitStack
from pathlib import Path

from probematch._app.migration.choosing import new_files
from probematch._app.migration.draft import PROGRAMME
from probematch._app.migration.stored import StoredFolder
from probematch._io.storage.files import replace_file
from probematch._io.storage.locking import locked
from probematch._model.errors import InputError, ProbematchWarning, WriteError


def migrate() -> bool:
    """Describe the working directory in `probematch.toml`, and say whether that was done.

    No existing file is changed. A folder that has a programme file, or no programme, is left alone.

    Raises:
        InputError: With the cause. No new file is then left.
    """
    if os.path.lexists(PROGRAMME):
        return False
    stored = StoredFolder.read()
    if not (stored.used_as("pairs") or stored.options or set(stored.files.values()) - {"unused"}):
        return False
    # The reader gives the same warnings when the programme is opened.
    with warnings.catch_warnings(action="ignore", category=ProbematchWarning):
        files = new_files(stored)
    try:
        with locked(PROGRAMME):
            if os.path.lexists(PROGRAMME):
                return False
            _write(files)
    except WriteError as error:
        raise InputError(error.message) from None
    return True


def _write(files: dict[str, bytes]) -> None:
    with ExitStack() as undo:
        for name, data in files.items():
            replace_file(name, data)
            undo.callback(Path(name).unlink)
        undo.pop_all()
