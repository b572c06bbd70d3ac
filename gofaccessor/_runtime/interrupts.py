"""Lets a task learn that it is no longer wanted, as on Ctrl-C or once its time is up."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from time import thread_time

_thread = threading.local()


@contextmanager
def stopping_when(is_abandoned: Callable[[], bool]) -> Iterator[None]:
    """A context in which `stop_if_abandoned` raises on this thread once the function is true."""
    _thread.is_abandoned = is_abandoned
    try:
        yield
    finally:
        del _thread.is_abandoned


def stopping_after(seconds: float) -> AbstractContextManager[None]:
    """A context in which `stop_if_abandoned` raises once this thread has worked for so long."""
    end = thread_time() + seconds
    return stopping_when(lambda: thread_time() > end)


def stop_if_abandoned() -> None:
    """Long loops call this, because only the main thread receives a KeyboardInterrupt."""
    if hasattr(_thread, "is_abandoned") and _thread.is_abandoned():
        raise CancelledError
