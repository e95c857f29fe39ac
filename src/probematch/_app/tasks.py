"""A command beside its job, as a page shows them, and the routes that follow and cancel jobs."""

from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

from probematch._app.command import Command
from probematch._app.jobs import Job
from probematch._app.serving import action, jobs, routes
from probematch._app.wording import Notes
from probematch._app.workspace import Workspace
from probematch._model.errors import ProbematchError


@dataclass(frozen=True)
class Task:
    """A command, and its job if that is under way or its result still holds."""

    command: Command
    job: Job | None

    @classmethod
    def of(cls, command: Command) -> Self:
        """The job is copied, so that it cannot end while a page is half written."""
        return cls(command, copy(jobs().of(command)))

    @property
    def is_running(self) -> bool:
        return self.job is not None and self.job.result is None

    @property
    def notes(self) -> Notes:
        return self.job.result.notes if self.job and self.job.result else Notes()

    @property
    def outcome(self) -> Any:
        """What `outcome_of` gave, or None until the job has succeeded."""
        return self.job.result.outcome if self.job and self.job.result else None


@action("/cancel")
def cancel() -> None:
    jobs().cancel()


@routes.get("/status")
def status() -> dict[str, Any]:
    job, stamp = jobs().running, ""
    with suppress(ProbematchError):  # the page that is then loaded says what is wrong
        stamp = Workspace.stored().stamp
    return {"stamp": stamp, "job": job and job.number, "progress": job and job.progress}
