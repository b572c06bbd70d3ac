"""Writing to a folder that other processes, and other users, read and write too."""

import os
import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_TEMPORARY = re.compile(r"\.[0-9a-f]{32}\.tmp")
_RETRY_SECONDS = 10.0


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Exclude other writers. The lock dies with its process, and Ctrl-C ends a wait for it."""
    from filelock import FileLock

    # Locking needs the right to write to the file, which its owner grants just after making it.
    lock = FileLock(folder / ".gof.lock", mode=0o666)
    _retry_if_denied(lock.acquire)
    try:
        yield
    finally:
        lock.release()


def replace_file(path: Path, content: bytes) -> None:
    """Replace a file atomically, so that half a file is never seen. The caller holds the lock."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _retry_if_denied(lambda: temporary.replace(path))  # Windows refuses while it is being read.
    finally:
        temporary.unlink(missing_ok=True)


def clear_temporary_files(folder: Path) -> None:
    """Delete the temporary files of killed builds. A live build has one only under the lock."""
    leftovers = [path for path in folder.iterdir() if _TEMPORARY.fullmatch(path.name)]
    if leftovers:
        with locked(folder):
            for temporary in leftovers:
                with suppress(FileNotFoundError, PermissionError):
                    temporary.unlink()


def _retry_if_denied(action: Callable[[], object]) -> None:
    """Try again for a while if permission is refused."""
    deadline = time.monotonic() + _RETRY_SECONDS
    while True:
        try:
            action()
            return
        except PermissionError as error:
            if time.monotonic() > deadline:
                error.add_note(
                    "Close any program that has the file open. A shared store needs a folder in "
                    "which every user may replace every file: writable, with no sticky bit."
                )
                raise
        time.sleep(0.05)
