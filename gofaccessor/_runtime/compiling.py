"""Lets one thread compile at a time, and tells a terminal and the progress bar that it does."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from numba.core import event

from .options import current_options

T = TypeVar("T")

_NOTICE = "gof: compiling for first use..."

_one_at_a_time = threading.RLock()
_last_ended = -math.inf
if hasattr(os, "register_at_fork"):  # a child would wait for ever for a thread that it lacks
    os.register_at_fork(
        before=_one_at_a_time.acquire,
        after_in_parent=_one_at_a_time.release,
        after_in_child=_one_at_a_time.release,
    )


def last_ended() -> float:
    """When a kernel was last made ready, by `time.monotonic`. Infinite while one is on its way."""
    return _last_ended


@contextmanager
def turn() -> Iterator[None]:
    """Wait for other threads' kernels, as numba would, and keep the time."""
    global _last_ended
    with _one_at_a_time:
        _last_ended = math.inf
        try:
            yield
        finally:
            _last_ended = time.monotonic()


def uninterrupted(task: Callable[[], T]) -> T:
    """Ctrl-C reaches only the main thread, and would leave numba half set up for good."""
    if threading.current_thread() is not threading.main_thread():
        return task()
    with ThreadPoolExecutor(1, "gofaccessor-compile") as other_thread:
        return start(other_thread, task).result()


def start(pool: Executor, task: Callable[[], T]) -> Future[T]:
    """Once the main thread has ended, pools take no more work, so it is done here."""
    try:
        return pool.submit(task)
    except RuntimeError:
        done: Future[T] = Future()
        done.set_result(task())
        return done


def can_show_progress() -> bool:
    """A windowed program or a service may have no standard error."""
    return sys.stderr is not None and not getattr(sys.stderr, "closed", False)


@contextmanager
def announced() -> Iterator[None]:
    """Show a notice on a terminal if numba compiles here, and does not just load from its cache."""
    is_terminal = can_show_progress() and hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    if not is_terminal or not current_options().progress:
        yield
        return
    notice = _Notice()
    try:
        with event.install_listener("numba:compile", notice):
            yield
    finally:
        if notice.is_shown:
            _overwrite(" " * len(_NOTICE))


class _Notice(event.Listener):
    is_shown = False

    def on_start(self, _: object) -> None:
        if not self.is_shown:
            _overwrite(_NOTICE)
        self.is_shown = True

    def on_end(self, _: object) -> None:
        pass


def _overwrite(text: str) -> None:
    print(f"\r{text}\r", end="", file=sys.stderr, flush=True)
