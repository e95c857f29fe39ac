"""Running one command at a time in the worker, and remembering how the last of each name went."""

import itertools
import multiprocessing
import threading
from dataclasses import dataclass, field

from probematch._app import folder
from probematch._app.command import Command
from probematch._app.wording import Notes
from probematch._app.worker import JobResult, Progress, work
from probematch._model.errors import ProbematchError

_CANCELLED = "you cancelled it. No file was left half written."
_LOST = "the work ended unexpectedly. The window that probematch was started from may say why."


@dataclass
class Job:
    """One run of a command."""

    command: Command
    read: str  # the stamp of its inputs when it began
    written: str  # and of its outputs when it ended
    progress: Progress = field(default_factory=Progress)
    result: JobResult | None = None
    is_cancelled: bool = False
    number: int = field(default_factory=itertools.count(1).__next__)

    def answers(self, command: Command) -> bool:
        """Whether its result is still what this command is about."""
        stamps = folder.stamp(command.read), folder.stamp(command.written)
        return self.command.asks_the_same(command) and stamps == (self.read, self.written)


class _Worker:
    """The worker process. It outlives a job, since starting one takes longer than most jobs."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=work, args=[theirs], daemon=True)
        self.process.start()
        theirs.close()  # so that the worker's end is the end of the pipe

    def end(self) -> None:
        self.process.kill()
        self.process.join()


class Jobs:
    """The last job of each name. The server's threads call `start` and `cancel` one at a time."""

    def __init__(self) -> None:
        self._last: dict[str, Job] = {}
        self._worker: _Worker | None = None
        self._follower: threading.Thread | None = None

    @property
    def running(self) -> Job | None:
        return next((job for job in list(self._last.values()) if job.result is None), None)

    def of(self, command: Command) -> Job | None:
        """The job of this command's name that is running, or whose result still holds."""
        job = self._last.get(command.name)
        is_writing = job and job.result is None and job.command.written
        return job if job and (is_writing or job.answers(command)) else None

    def carry_over(self, command: Command) -> None:
        """Let the last job of this name answer a changed command, whose answer is the same."""
        job = self._last[command.name]
        job.command, job.read = command, folder.stamp(command.read)

    def warm_up(self) -> _Worker:
        if self._worker is None or not self._worker.process.is_alive():
            self._worker = _Worker()
        return self._worker

    def start(self, command: Command) -> None:
        """Begin a job. A running one that writes nothing gives way."""
        if (earlier := self.running) is not None:
            if earlier.command.written:
                raise ProbematchError(
                    f"{earlier.command.written[0]} is being made. Wait for that, or cancel it"
                )
            self.cancel()
            del self._last[earlier.command.name]
        job = Job(command, folder.stamp(command.read), folder.stamp(command.written))
        self._follower = threading.Thread(target=_follow, args=[job, self.warm_up()], daemon=True)
        self._last[command.name] = job
        self._follower.start()

    def cancel(self) -> None:
        """End the running job. Files are replaced in one step, and the system frees the locks."""
        if (job := self.running) and self._worker and self._follower:
            job.is_cancelled = True
            self._worker.end()
            self._follower.join()
            self.warm_up()

    def close(self) -> None:
        if self._worker is not None:
            self._worker.end()


def _follow(job: Job, worker: _Worker) -> None:
    try:
        worker.pipe.send(job.command)
        while isinstance(message := worker.pipe.recv(), Progress):
            job.progress = message
    except (EOFError, OSError):
        message = JobResult(Notes(_CANCELLED if job.is_cancelled else _LOST))
    job.written = folder.stamp(job.command.written)
    job.result = message
