"""Names each version of a kernel, and keeps its compiled code on disk."""

import hashlib
import inspect
import os
import sys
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
    """Compiled code is read from any of these, and saved in the first that can be written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        first = Path(chosen) / "gofaccessor"
    else:
        first = _PACKAGE / "__pycache__"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [first, Path(home) / "gofaccessor"] if os.path.isabs(home) else [first]


def is_cached(function: Function) -> bool:
    """Whether this version of Python has stored the kernel. Asking needs no numba."""
    pattern = f"*.{function.__qualname__}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi"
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
            try:
                if (loaded := each.load_overload(*args)) is not None:
                    return loaded
            except Exception:  # Unpickling fails in many ways.
                with suppress(Exception):
                    each.flush()
        return None

    def save_overload(self, *args: Any) -> None:
        for each in self._caches:
            with suppress(Exception):  # Saving rereads a damaged index that was not replaced.
                each.save_overload(*args)
                return


def _cache_in(folder: Path, function: Function) -> Any:
    from numba.core.caching import FunctionCache

    class Locator:
        """It answers numba's questions. The name holds the version, so no stamp is needed."""

        from_function = classmethod(lambda cls, *_: cls())
        get_cache_path = staticmethod(lambda: str(folder))
        get_source_stamp = get_disambiguator = staticmethod(lambda: "0")
        ensure_cache_path = staticmethod(lambda: folder.mkdir(parents=True, exist_ok=True))

    files = type("Files", (FunctionCache._impl_class,), {"_locator_classes": [Locator]})
    return type("Cache", (FunctionCache,), {"_impl_class": files})(function)
