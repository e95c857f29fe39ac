"""The process that runs commands, so that one can be cancelled at any moment by ending it."""

import multiprocessing
import os
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from probematch._app.command import Command, Pin
from probematch._app.document import editing
from probematch._app.outcomes import outcome_of
from probematch._app.wording import AppWording, Notes, noting
from probematch._commands.request import execute
from probematch._io.tables.cells import as_text_cell, format_rows
from probematch._model import progress


@dataclass(frozen=True)
class Progress:
    """What `progress.report` was told last."""

    activity: str = "Starting"
    finished: float | None = None


@dataclass(frozen=True)
class JobResult:
    """How a job ended: its messages, and unless there was an error what `outcome_of` gave."""

    notes: Notes
    outcome: Any = None


def work(server: Connection) -> None:
    """Answer each command with any number of `Progress`, and then a `JobResult`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server gets Ctrl-C too, and ends this
    threading.Thread(target=_end_with_server, daemon=True).start()
    with progress.listening(lambda *state: server.send(Progress(*state))):
        while True:
            try:
                command = server.recv()
            except EOFError:
                return
            server.send(_run(command))


def _run(command: Command) -> JobResult:
    wording = AppWording(command.words, command.verb)
    with noting(command.words, command.verb) as notes, _as_option(command.trial) as trial:
        view = execute(command.request(trial), wording).view
        if command.afterwards is not None:
            with editing() as document:
                command.afterwards(document)
        return JobResult(notes, outcome_of(view, wording))
    return JobResult(notes)


@contextmanager
def _as_option(pin: Pin | None) -> Iterator[dict[str, list[str]]]:
    """A rule as the option that names a private table of its one pair."""
    if pin is None:
        yield {}
        return
    with tempfile.TemporaryDirectory(prefix="probematch-") as folder:
        rows = [["a", "b"], [as_text_cell(pin.a), as_text_cell(pin.b)]]
        (path := Path(folder, "pair.csv")).write_bytes(format_rows(rows).encode())
        yield {pin.rule: [str(path)]}


def _end_with_server() -> None:
    """Exit when the server does, so that no work goes on unseen and no lock stays held."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
