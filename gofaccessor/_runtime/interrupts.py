"""Lets a task on another thread learn that its call has ended, as it does on Ctrl-C."""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager

_thread = threading.local()


@contextmanager
def stopping_on(event: threading.Event) -> Iterator[None]:
    """Make `stop_if_abandoned` raise on this thread once the event is set."""
    _thread.event = event
    try:
        yield
    finally:
        del _thread.event


def stop_if_abandoned() -> None:
    """Long loops call this, because only the main thread receives a KeyboardInterrupt."""
    if (event := getattr(_thread, "event", None)) is not None and event.is_set():
        raise CancelledError
