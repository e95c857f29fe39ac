"""Writing an output: nothing that it replaces is lost, and it is as private as its inputs."""

import itertools
import os
from collections.abc import Iterable
from pathlib import Path

from probematch._io.origin import Source
from probematch._io.storage.files import FilePath, new_file_mode, replace_file
from probematch._io.storage.locking import locked
from probematch._model.errors import WriteError, warn
from probematch._model.messages import MessageLike


def write_output(
    path: FilePath,
    data: bytes,
    inputs: Iterable[Source],
    *,
    extends: bytes = b"",
    why: MessageLike = "this run replaces it",
) -> None:
    """Write a file, and keep any other content that was there as `NAME.earlier-N`, with a warning.

    `extends` is content that needs no copy, as when `data` includes it whole.
    """
    states = [source.stat for source in inputs]
    with locked(path):
        copy = _keep_earlier(path, (b"", data, extends), states)
        replace_file(path, data, new_file_mode(path, states))
    if copy is not None:
        warn(f"{os.fspath(path)}: " + why + f", so the earlier file is kept as {copy}")


def set_aside(path: FilePath) -> None:
    """Free a file's name, and keep its content as `NAME.earlier-N`."""
    with locked(path):
        _keep_earlier(path, (), [])
        Path(path).unlink(missing_ok=True)


def _keep_earlier(
    path: FilePath, needless: tuple[bytes, ...], inputs: list[os.stat_result]
) -> Path | None:
    """The copy stands beside the real file, since its folder may be what keeps that private."""
    earlier = Path(path).resolve() if Path(path).is_symlink() else Path(path)
    names = (earlier.with_stem(f"{earlier.stem}.earlier-{n}") for n in itertools.count(1))
    try:
        if not earlier.exists() or (data := earlier.read_bytes()) in needless:
            return None
        copy = next(name for name in names if not os.path.lexists(name) or _holds(name, data))
        if not copy.exists():
            replace_file(copy, data, new_file_mode(copy, [earlier.stat(), *inputs]))
    except OSError as error:
        raise WriteError(
            f"{earlier}: cannot keep a copy of it ({error.strerror}). Nothing was changed"
        ) from None
    return copy


def _holds(path: Path, data: bytes) -> bool:
    """A link is no copy: it may lead to the very file that is replaced."""
    is_a_file = path.is_file() and not path.is_symlink() and os.access(path, os.R_OK)
    return is_a_file and path.stat().st_size == len(data) and path.read_bytes() == data
