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

from .options import current_options
from .output import is_terminal

T = TypeVar("T")

_NOTICE = "gof: compiling for first use..."

_lock = threading.RLock()
_last_ended = -math.inf
if hasattr(os, "register_at_fork"):  # Otherwise a child could inherit a lock that is never freed.
    os.register_at_fork(
        before=_lock.acquire,
        after_in_parent=_lock.release,
        after_in_child=_lock.release,
    )


def last_ended() -> float:
    """The `time.monotonic` at which the last compilation ended, or infinity during one."""
    return _last_ended


@contextmanager
def turn() -> Iterator[None]:
    """A context that waits until no other thread is compiling, and records when it ends."""
    global _last_ended
    with _lock:
        _last_ended = math.inf
        try:
            yield
        finally:
            _last_ended = time.monotonic()


def uninterrupted(task: Callable[[], T]) -> T:
    """The task's result, from a thread other than the main one, which Ctrl-C cannot interrupt.

    Ctrl-C reaches only the main thread. An interrupted compilation leaves numba half set up.
    """
    if threading.current_thread() is not threading.main_thread():
        return task()
    with ThreadPoolExecutor(1, "gofaccessor-compile") as other_thread:
        return start(other_thread, task).result()


def start(pool: Executor, task: Callable[[], T]) -> Future[T]:
    """The task's future. It runs here if the pool refuses, as when the main thread has ended."""
    try:
        return pool.submit(task)
    except RuntimeError:
        done: Future[T] = Future()
        done.set_result(task())
        return done


@contextmanager
def announced() -> Iterator[None]:
    """A context that shows a notice on a terminal for as long as a kernel compiles."""
    if not is_terminal(sys.stderr) or not current_options().progress:
        yield
        return
    _overwrite(_NOTICE)
    try:
        yield
    finally:
        _overwrite(" " * len(_NOTICE))


def _overwrite(text: str) -> None:
    print(f"\r{text}\r", end="", file=sys.stderr, flush=True)
