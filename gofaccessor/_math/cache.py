"""Names each version of a kernel, and keeps its compiled code on disk."""

import hashlib
import inspect
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from .._types import Function

_PACKAGE = Path(__file__).parents[1]


def versioned_name(function: Function) -> str:
    """A name that changes with any source that could be compiled in, or any value closed over.

    Numba only notices edits to a kernel's own file, and its cache is not safe when two processes
    store different versions of one function. So each version gets a cache entry of its own.
    """
    captured = [cell.cell_contents for cell in function.__closure__ or ()]
    version = hashlib.sha256(_shared_source() + Path(inspect.getfile(function)).read_bytes())
    names = [(item.__module__, item.__qualname__) if callable(item) else item for item in captured]
    version.update(repr(names).encode())
    return f"{function.__name__}_{version.hexdigest()[:16]}"


@cache
def _shared_source() -> bytes:
    """A digest of every file whose functions can be compiled into another file's kernel."""
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    marks = b"@inline", b"@formula", b"class Traced", b"def compile_kernel"
    return hashlib.sha256(b"".join(s for s in sources if any(m in s for m in marks))).digest()


def folders() -> list[Path]:
    """The folders to read compiled code from. It is saved in the first that can be written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        first = Path(chosen) / "gofaccessor"
    else:
        first = _PACKAGE / "__pycache__"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [first, Path(home) / "gofaccessor"] if os.path.isabs(home) else [first]


def is_cached(function: Function) -> bool:
    """Whether this version of Python has stored the kernel. Asking needs no numba."""
    pattern = f"*.{function.__qualname__}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbc"
    for folder in folders():
        with suppress(OSError):
            if any(folder.glob(pattern)):
                return True
    return False


class DiskCache:
    """Numba's cache over all the folders. A damaged or unwritable one only costs a compilation.

    Numba itself passes over a folder that it cannot write, even one that holds the code already.
    """

    def __init__(self, function: Function) -> None:
        self._caches = [_cache_in(folder, function) for folder in folders()]

    def load_overload(self, *args: Any) -> Any:
        for each in self._caches:
            with suppress(Exception):  # A file may be missing, and unpickling fails in many ways.
                if (loaded := each.load_overload(*args)) is not None:
                    return loaded
        return None

    def save_overload(self, *args: Any) -> None:
        for each in self._caches:
            with suppress(Exception):
                each.save_overload(*args)
                return


class _CheckedFiles:
    """Stands in for numba's index and data files, which it loads and runs without any check.

    Each entry is one file, named by numba's key. It opens with a digest of its name and its code,
    so a file that is damaged, or is another's, is passed over and then replaced.
    """

    def __init__(self, folder: Path, stem: str) -> None:
        self._folder, self._stem = folder, stem

    def load(self, key: Any) -> Any:
        path = self._path(key)
        digest, _, code = path.read_bytes().partition(b"\n")
        return pickle.loads(code) if digest == _digest(path, code) else None

    def save(self, key: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        path, code = self._path(key), dumps(compiled)
        # Another process may be reading the entry, so it appears only once it is whole.
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(_digest(path, code) + b"\n" + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        import numba

        variant = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return self._folder / f"{self._stem}.{variant}.nbc"


def _digest(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).hexdigest().encode()


def _cache_in(folder: Path, function: Function) -> Any:
    from numba.core.caching import FunctionCache

    class Locator:
        """It answers numba's questions. The name holds the version, so no stamp is needed."""

        from_function = classmethod(lambda cls, *_: cls())
        get_cache_path = staticmethod(lambda: str(folder))
        get_source_stamp = get_disambiguator = staticmethod(lambda: "0")
        ensure_cache_path = staticmethod(lambda: folder.mkdir(parents=True, exist_ok=True))

    files = type("Files", (FunctionCache._impl_class,), {"_locator_classes": [Locator]})
    stored = type("Cache", (FunctionCache,), {"_impl_class": files})(function)
    stored._cache_file = _CheckedFiles(folder, stored._impl.filename_base)
    return stored
