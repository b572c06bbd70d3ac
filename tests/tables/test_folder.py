import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import gofaccessor as gof
from gofaccessor._tables import folder

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes and signals")


@posix_only
def test_every_user_may_take_the_lock(tmp_path):
    before = os.umask(0o077)
    try:
        with folder.locked(tmp_path):
            (lock,) = tmp_path.iterdir()
            assert stat.S_IMODE(lock.stat().st_mode) == 0o666
    finally:
        os.umask(before)


@posix_only
def test_an_interrupt_ends_a_wait_for_the_lock(tmp_path):
    code = f"""if True:
        import filelock, pathlib, signal
        from gofaccessor._tables.folder import locked
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        with locked(pathlib.Path({str(tmp_path)!r})):
            print("entered")
    """
    with folder.locked(tmp_path):
        child = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=120)
    assert (child.returncode, child.stdout) == (-signal.SIGINT, b"")


def test_a_build_clears_only_the_drafts_of_killed_builds(tmp_path):
    draft, own = tmp_path / f".{'0a' * 16}.tmp", tmp_path / ".notes.tmp"
    draft.touch()
    own.touch()
    gof.TableStore(tmp_path).build("normal", "ad", 5, n_sim=99)
    assert list(tmp_path.glob(".*.tmp")) == [own]


def test_a_refused_replace_is_tried_again(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def like_windows(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", like_windows)
    folder.replace_file(tmp_path / "table", b"first")
    refusals.append(PermissionError())
    monkeypatch.setattr(folder, "_RETRY_SECONDS", -1)
    with pytest.raises(PermissionError, match="has the file open"):
        folder.replace_file(tmp_path / "table", b"second")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"first"]
