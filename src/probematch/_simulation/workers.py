"""Run many tasks on shared data, and take their results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Protocol, TypeVar

from probematch._core.arguments import whole_number
from probematch._simulation.valuation import Check

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


class Workers(Protocol):
    """Somewhere to run tasks. The results never depend on which it is."""

    def map(
        self, work: Callable[[Shared, Task, Check], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Generator[Result]:
        """Yield `work(shared, task, check)` for each task. Closing the iterator stops the rest."""


class Threads:
    """Threads of this process. The kernels release the GIL."""

    def __init__(self, count: int | None) -> None:
        self._count = _usable_cores() if count is None else whole_number(count, "threads", least=1)

    def map(
        self, work: Callable[[Shared, Task, Check], Result], shared: Shared, tasks: Iterable[Task]
    ) -> Generator[Result]:
        if self._count == 1:
            yield from (work(shared, task, None) for task in tasks)
            return
        stopped = threading.Event()

        def check() -> None:
            if stopped.is_set():
                raise CancelledError

        executor = ThreadPoolExecutor(self._count, thread_name_prefix="probematch")
        try:
            futures = (executor.submit(work, shared, task, check) for task in tasks)
            yield from in_order(futures, in_flight=2 * self._count)
        finally:
            stopped.set()
            executor.shutdown(cancel_futures=True)


def in_order(futures: Iterator[Future[Result]], *, in_flight: int) -> Iterator[Result]:
    """Draw only a few futures ahead, so that memory is bounded and Ctrl-C waits for no queue."""
    waiting: deque[Future[Result]] = deque()
    for future in futures:
        waiting.append(future)
        if len(waiting) >= in_flight:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
