"""Marks the kernels, and decides when compiling one is worth the wait.

A small job takes less than a second uncompiled, and compiling takes several. So a kernel runs
uncompiled until it meets too large an input, or until the calls have cost what compiling would.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from .._runtime import compiling
from .._types import Function
from .batches import VALUES_PER_BATCH
from .cache import is_cached, versioned_name
from .marks import unregistered

# The slowest loops take about as long on this many values as compiling them does.
_MOST_VALUES = 2**12
# On whole arrays a kernel is quick enough for any block of replicates.
_MOST_VALUES_ON_ARRAYS = 4 * VALUES_PER_BATCH
# These are the rough costs in seconds of importing numba, and of compiling a job's first kernels.
_TO_IMPORT, _TO_START = 0.25, 3.0
# These are the costs of compiling a plain loop, and one with long formulas written into it.
_TO_COMPILE_LOOP, _TO_COMPILE_FORMULAS = 0.25, 0.7


class Kernel:
    """A function of whole blocks. Once compiled, it runs without the GIL."""

    #: The seconds that all kernels together have run uncompiled.
    total_seconds = 0.0
    is_numba_loaded = False
    #: True or False overrules every kernel's own choice of whether to compile.
    forced: bool | None = None

    def __init__(self, function: Function, uncompiled: Function | None, cost: float = 0.0) -> None:
        function.__qualname__ = versioned_name(function)
        self._function, self._uncompiled = function, uncompiled
        self._compiled: Function | None = None
        self._is_cached: bool | None = None
        self._seconds, self._cost = 0.0, cost
        self._most_values = _MOST_VALUES if uncompiled is function else _MOST_VALUES_ON_ARRAYS

    def __call__(self, *args: Any) -> Any:
        if self._uncompiled is None or self._should_compile(args):
            return self._run_compiled(tuple(map(_contiguous, args)))
        started = time.thread_time()
        # Python's own floats raise on a division by zero, where compiled code gives inf or NaN.
        with np.errstate(all="ignore"):
            result = self._uncompiled(*(np.float64(a) if type(a) is float else a for a in args))
        seconds = time.thread_time() - started
        self._seconds += seconds
        Kernel.total_seconds += seconds
        return result

    def _should_compile(self, args: tuple[Any, ...]) -> bool:
        if Kernel.forced is not None:
            return Kernel.forced
        if self._compiled or (size := _size(args)) > self._most_values:
            return True
        is_large = size > _MOST_VALUES
        if not (is_large or Kernel.is_numba_loaded or Kernel.total_seconds > _TO_IMPORT):
            return False
        if self._is_cached is None:
            self._is_cached = is_cached(self._function)
        is_costly = is_large or self._seconds > self._cost
        return self._is_cached or (is_costly and Kernel.total_seconds > _TO_START)

    def _run_compiled(self, args: tuple[Any, ...]) -> Any:
        if self._compiled is None:
            with compiling.turn():
                task = partial(_compile, self._function, args)
                self._compiled = self._compiled or compiling.uninterrupted(task)
                Kernel.is_numba_loaded = True
        return self._compiled(*args)


def kernel(function: Function) -> Function:
    """A kernel for this loop over a block. Until it is compiled, it runs as plain Python."""
    return Kernel(function, uncompiled=function, cost=_TO_COMPILE_LOOP)


def kernel_or(on_arrays: Function) -> Function:
    """A mark like `kernel` for a loop too slow in Python, where `on_arrays` stands in for it."""
    return partial(Kernel, uncompiled=on_arrays, cost=_TO_COMPILE_FORMULAS)


def compiled_kernel(function: Function) -> Function:
    """A kernel that compiles at its first call, for a loop that has no quick form in Python."""
    return Kernel(function, uncompiled=None)


@contextmanager
def forcing(compiled: bool | None) -> Iterator[None]:
    """A context in which every kernel takes one path, as `warm` and the tests need."""
    before, Kernel.forced = Kernel.forced, compiled
    try:
        yield
    finally:
        Kernel.forced = before


def _compile(function: Function, args: tuple[Any, ...]) -> Function:
    from . import compiler  # It imports numba, which a small job never needs.

    while unregistered:
        compiler.register(*unregistered.pop())
    return compiler.compile_kernel(function, args)


def _size(argument: Any) -> int:
    """The number of values in the largest array, or the largest count."""
    if isinstance(argument, tuple):
        return max(map(_size, argument), default=0)
    return argument if type(argument) is int else np.size(argument)


def _contiguous(argument: Any) -> Any:
    """A plain copy of a strided or read-only array, for which numba would compile anew."""
    if isinstance(argument, np.ndarray) and not argument.flags.carray:
        return argument.copy()
    return tuple(map(_contiguous, argument)) if type(argument) is tuple else argument
