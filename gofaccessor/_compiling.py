"""Tells a terminal, and the progress bar, that a first call is compiling."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from ._options import current_options

_NOTICE = "gof: compiling for first use..."

_one_at_a_time = threading.RLock()
_last_ended = -math.inf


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
