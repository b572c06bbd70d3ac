"""The one place that says how code is compiled and cached."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Array = NDArray[Any]
Function = Callable[..., Any]

# Reassociation lets sums use SIMD. NaN marks a failed fit, so `nnan` and `ninf` stay off.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}}

#: Marks a scalar function that kernels may call. It is compiled into each caller.
inline: Callable[[Function], Function] = register_jitable(forceinline=True, **OPTIONS)

#: The same, for formulas whose accuracy depends on the order of operations.
inline_in_order: Callable[[Function], Function] = register_jitable(
    forceinline=True, error_model="numpy", fastmath={"contract"}
)


def kernel(function: Function) -> Function:
    """Compile a function of whole blocks at its first call, to run without the GIL.

    Numba only notices edits to a kernel's own file, and its cache is not safe when two processes
    store different versions of one function. So each version gets a cache entry of its own, named
    by all the source that could be compiled into it and by the functions it closes over.
    """
    captured = [cell.cell_contents for cell in function.__closure__ or ()]
    version = hashlib.sha256(_shared_source() + Path(inspect.getfile(function)).read_bytes())
    version.update(repr([(f.__module__, f.__qualname__) for f in captured]).encode())
    function.__qualname__ = f"{function.__name__}_{version.hexdigest()[:16]}"

    @cache
    def compiled() -> Function:
        try:
            return numba.njit(function, cache=True, nogil=True, **OPTIONS)
        except RuntimeError:  # there is no writable folder to cache in
            return numba.njit(function, nogil=True, **OPTIONS)

    def call(*args: Any) -> Any:
        return compiled()(*map(_plain, args))

    return call


def _plain(argument: Any) -> Any:
    """Keep a kernel to one signature: numba compiles anew for strided or read-only arrays."""
    if isinstance(argument, np.ndarray) and not argument.flags.carray:
        return argument.copy()
    return argument


@cache
def _shared_source() -> bytes:
    """A digest of every file whose functions can be compiled into another file's kernel."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    return hashlib.sha256(b"".join(text for text in sources if b"@inline" in text)).digest()
