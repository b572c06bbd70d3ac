"""Spreads one call's work over threads, and shows its progress."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from . import compiling
from .interrupts import stopping_when
from .options import current_options
from .output import is_watched, warn

T = TypeVar("T")
R = TypeVar("R")
Cost = Callable[[T], float]

_SECONDS_BEFORE_BAR = 2.0
_QUICK_SECONDS = 1e-3


class Workers:
    """A pool that lives for one call, so that nothing is left running to break a later fork."""

    def __init__(self, threads: int, progress: bool) -> None:
        self._threads, self._progress = threads, progress
        self._pool: ThreadPoolExecutor | None = None
        # This is made with the pool, since serial workers must pickle and an event cannot.
        self._has_ended: threading.Event
        self._bar: Any = None
        self._started, self._done, self._total = time.monotonic(), 0.0, 0.0
        self._inside_job = False
        self.early_notes: list[str] = []

    @classmethod
    def from_options(cls) -> Self:
        options = current_options()
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        progress = options.progress and is_watched(sys.stderr)
        return cls(options.threads or cores or 1, progress)

    @classmethod
    def serial(cls) -> Self:
        """One thread, for a task on someone else's scheduler, which keeps the cores busy itself."""
        return cls(threads=1, progress=False)

    def __enter__(self) -> Self:
        # glibc hands freed memory back to the system until it has seen one large block freed.
        # Without this, every block's arrays are paged in anew, which halves the speed.
        np.empty(24 * 2**20, np.uint8)
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._has_ended.set()
            self._pool.shutdown(cancel_futures=True)
        if self._bar is not None:
            self._bar.close()

    def warn_now(self, notes: list[str]) -> None:
        """Warn before the work is done, as the user may want to stop it."""
        self.early_notes += notes
        warn(notes)

    def expect(self, work: float) -> None:
        """Add to the work that the progress bar counts towards."""
        if not self._inside_job:
            self._total += work

    def map(self, task: Callable[[T], R], items: Sequence[T], cost: Cost[T]) -> list[R]:
        """A short task's result for every item. `cost` says how far each moves the progress bar."""
        results = []
        for item, result in zip(items, self._results(task, items), strict=True):
            self._advance(0 if self._inside_job else cost(item))
            results.append(result)
        return results

    def map_while_quick(self, task: Callable[[T], R], items: Sequence[T], cost: Cost[T]) -> list[R]:
        """The first results of `map`, from this thread alone, until the items turn out to be slow.

        Threads that mostly run Python take longer together than one of them would alone.
        """
        started, results = time.monotonic(), list[R]()
        for item in items:
            if time.monotonic() - started > _QUICK_SECONDS * (len(results) + 5):
                break
            results += self.map(task, [item], cost)
        return results

    def jobs(
        self, job: Callable[[T, "Workers"], R], costs: dict[T, float], executor: Executor | None
    ) -> Iterator[tuple[T, R]]:
        """The results of long jobs, run in turn on these threads or side by side on an executor."""
        self.expect(sum(costs.values()))
        self._inside_job = True
        finished = _submit(job, costs, executor) if executor else ((j, job(j, self)) for j in costs)
        for item, result in finished:
            self._advance(costs[item])
            yield item, result

    def _results(self, task: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
        if self._threads == 1 or len(items) <= 1:
            yield from (_without_warnings(task, item) for item in items)
            return
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self._threads, "gofaccessor")
            self._has_ended = threading.Event()
        # Few tasks are ever queued, so memory is bounded and Ctrl-C has little to wait for.
        queued: deque[Future[R]] = deque()
        for item in items:
            queued.append(compiling.start(self._pool, partial(self._until_ended, task, item)))
            if len(queued) > 4 * self._threads:
                yield queued.popleft().result()
        yield from (future.result() for future in queued)

    def _until_ended(self, task: Callable[[T], R], item: T) -> R:
        with stopping_when(self._has_ended.is_set):
            return _without_warnings(task, item)

    def _advance(self, work: float) -> None:
        self._done += work
        # Time spent compiling says nothing about the work that is left.
        working_since = max(self._started, compiling.last_ended())
        overdue = time.monotonic() - working_since > _SECONDS_BEFORE_BAR
        if self._bar is None and self._progress and overdue and self._done < self._total:
            from tqdm import tqdm

            layout = "gof {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(
                total=self._total, initial=self._done, bar_format=layout, leave=False, mininterval=1
            )
        if self._bar is not None:
            self._bar.total = self._total
            self._bar.update(min(self._done, self._total) - self._bar.n)


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, such as a dask client's "
            f"get_executor(), not a {type(executor).__name__}"
        )


def _without_warnings(task: Callable[..., R], *args: Any) -> R:
    """The task's result, without numpy's warnings, as failed fits are reported by status."""
    with np.errstate(all="ignore"):
        return task(*args)


def _submit(
    job: Callable[[T, Workers], R], items: Iterable[T], executor: Executor
) -> Iterator[tuple[T, R]]:
    futures = {executor.submit(job, item, Workers.serial()): item for item in items}
    try:
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        for future in futures:
            future.cancel()
