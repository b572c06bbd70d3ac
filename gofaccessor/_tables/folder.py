"""Writing to a folder that other processes, and other users, read and write too."""

import os
import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_DRAFT = re.compile(r"\.[0-9a-f]{32}\.tmp")
_SECONDS_OF_PATIENCE = 10.0


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Exclude other writers. The lock dies with its process, and Ctrl-C ends a wait for it."""
    from filelock import FileLock

    # Locking needs the right to write to the file, which its owner grants just after making it.
    lock = FileLock(folder / ".gof.lock", mode=0o666)
    _patiently(lock.acquire)
    try:
        yield
    finally:
        lock.release()


def replace_file(path: Path, content: bytes) -> None:
    """Write in one step, so that a reader or a kill never meets half a file. Hold the lock."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _patiently(lambda: draft.replace(path))  # Windows refuses while a reader has it open
    finally:
        draft.unlink(missing_ok=True)


def clear_drafts(folder: Path) -> None:
    """Delete what killed builds left. A live build has a draft only while it holds the lock."""
    drafts = [path for path in folder.iterdir() if _DRAFT.fullmatch(path.name)]
    if drafts:
        with locked(folder):
            for draft in drafts:
                with suppress(FileNotFoundError, PermissionError):
                    draft.unlink()


def _patiently(action: Callable[[], object]) -> None:
    """Try again for a while if permission is refused."""
    deadline = time.monotonic() + _SECONDS_OF_PATIENCE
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
