"""The one place that says how code is compiled and cached."""

import gc
import hashlib
import inspect
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from .._runtime import compiling
from .._types import Function

# Reassociation lets sums use SIMD. NaN marks a failed fit, so `nnan` and `ninf` stay off.
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc"},
    "no_cfunc_wrapper": True,  # Nothing calls kernels from C, and the wrapper is slow to compile.
}


def inline(function: Function, **options: Any) -> Function:
    """Mark a function with loops or branches that kernels may call. It is compiled into each."""
    options = OPTIONS | options | {"forceinline": True}
    overload(function, jit_options=options, strict=False)(lambda *_: function)
    return function


def inline_in_order(function: Function) -> Function:
    """Like `inline`, for a function whose accuracy depends on the order of its operations."""
    return inline(function, fastmath={"contract"})


def _if_numba_allows() -> suppress:
    """Ignore a failure in a use of numba's internals. Such uses only save time."""
    return suppress(ImportError, AttributeError, TypeError, IndexError, RuntimeError)


def kernel(function: Function) -> Function:
    """Compile a function of whole blocks at its first call, to run without the GIL.

    Numba only notices edits to a kernel's own file, and its cache is not safe when two processes
    store different versions of one function. So each version gets a cache entry of its own, named
    by all the source that could be compiled into it and by the functions it closes over.
    """
    captured = [cell.cell_contents for cell in function.__closure__ or ()]
    version = hashlib.sha256(_shared_source() + Path(inspect.getfile(function)).read_bytes())
    names = [(item.__module__, item.__qualname__) if callable(item) else item for item in captured]
    version.update(repr(names).encode())
    function.__qualname__ = f"{function.__name__}_{version.hexdigest()[:16]}"

    compiled: Function | None = None

    def call(*args: Any) -> Any:
        nonlocal compiled
        args = tuple(map(_plain, args))
        if compiled is None:
            with compiling.turn():
                compiled = compiled or compiling.uninterrupted(partial(_compile, function, args))
        return compiled(*args)

    return call


def _compile(function: Function, args: tuple[Any, ...]) -> Function:
    dispatcher = numba.njit(function, nogil=True, **OPTIONS)
    if numba.config.DISABLE_JIT:
        return dispatcher
    with _if_numba_allows():  # This fails if there is no writable folder.
        dispatcher._cache = _fault_tolerant_cache(function)
    with compiling.announced(), _no_garbage_collection():
        dispatcher.compile(tuple(map(numba.typeof, args)))
    return dispatcher


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Pause the collector, as the compiler's many objects would make it take a tenth longer."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _fault_tolerant_cache(function: Function) -> Any:
    """A disk cache in which a damaged, unreadable or unwritable file only costs a compilation."""
    from numba.core.caching import FunctionCache

    class FaultTolerantCache(FunctionCache):
        def load_overload(self, *args: Any) -> Any:
            try:
                return super().load_overload(*args)
            except Exception:  # Unpickling fails in many ways.
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, *args: Any) -> None:
            with suppress(Exception):  # Saving rereads a damaged index that was not replaced.
                super().save_overload(*args)

    return FaultTolerantCache(function)


def _plain(argument: Any) -> Any:
    """Keep a kernel to one signature: numba compiles anew for strided or read-only arrays."""
    if isinstance(argument, np.ndarray) and not argument.flags.carray:
        return argument.copy()
    return tuple(map(_plain, argument)) if type(argument) is tuple else argument


@cache
def _shared_source() -> bytes:
    """A digest of every file whose functions can be compiled into another file's kernel."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    marks = b"@inline", b"@formula", b"class Traced"
    return hashlib.sha256(b"".join(s for s in sources if any(m in s for m in marks))).digest()
