"""Compiles a kernel with numba, and teaches numba the formulas and jets that it uses."""

import gc
import inspect
import operator
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import lower_builtin, overload, type_callable

from .._runtime import compiling
from .._types import Function
from .cache import DiskCache, is_cached
from .jets import Jet
from .traced import Traced

# Reassociation lets sums use SIMD. NaN marks a failed fit, so `nnan` and `ninf` stay off.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc"},
    "no_cfunc_wrapper": True,  # Nothing calls kernels from C, and the wrapper is slow to compile.
}
_JET = numba.typeof(Jet(*[0.0] * len(Jet._fields)))


def compile_kernel(function: Function, args: tuple[Any, ...]) -> Function:
    """The kernel compiled for arguments like these, or loaded from the cache."""
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    if numba.config.DISABLE_JIT:
        return dispatcher
    # The cache rests on numba's internals. If they have changed, we only lose time.
    with suppress(ImportError, AttributeError, TypeError, IndexError, RuntimeError):
        dispatcher._cache = DiskCache(function)
    with nullcontext() if is_cached(function) else compiling.announced(), _no_garbage_collection():
        dispatcher.compile(tuple(map(numba.typeof, args)))
    return dispatcher


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A context with the collector paused, which would make compiling take a tenth longer."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def register(mark: str, function: Function, body: Function) -> None:
    """Let kernels call a function that was given one of the marks in `marks.py`."""
    if mark == "formula":
        _register_formula(function)
        return
    options = _OPTIONS | {"forceinline": True}
    if mark == "inline_in_order":
        options["fastmath"] = {"contract"}
    overload(function, jit_options=options, strict=False)(lambda *_: body)


def _register_formula(function: Function) -> None:
    def result_type(*kinds: Any) -> Any:
        with np.errstate(all="ignore"):
            return numba.typeof(_as_floats(function(*map(_example, kinds))))

    result_type.__signature__ = signature = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: result_type)
    # Formulas keep their order of operations, on which their accuracy often depends.
    lower_builtin(function, *[types.Any] * len(signature.parameters))(
        _tracer(function, ("contract",))
    )


def _example(kind: Any) -> Any:
    if not isinstance(kind, types.BaseTuple):
        return np.float64(0.5)
    return Jet(*map(_example, kind)) if kind == _JET else tuple(map(_example, kind))


def _as_floats(result: Any) -> Any:
    if not isinstance(result, tuple):
        return float(result)
    return Jet(*map(float, result)) if isinstance(result, Jet) else tuple(map(_as_floats, result))


def _tracer(function: Function, flags: tuple[str, ...]) -> Function:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def unpacked(kind: Any, value: Any) -> Any:
            if not isinstance(kind, types.BaseTuple):
                target = types.boolean if isinstance(kind, types.Boolean) else types.float64
                return Traced(builder, context.cast(builder, value, kind, target), flags)
            parts = (unpacked(k, builder.extract_value(value, i)) for i, k in enumerate(kind))
            return Jet(*parts) if kind == _JET else tuple(parts)

        def packed(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [*map(packed, kind, value)])
            if isinstance(value, Traced):
                return value.value
            return context.get_constant(kind, float(value))

        return packed(signature.return_type, function(*map(unpacked, signature.args, arguments)))

    return lower


def _define_operators() -> None:
    """Let kernels do arithmetic on jets. It sets no fast-math flags, so a kernel may reorder it."""

    def binary(x: Any, y: Any) -> Any:
        are_numbers = all(kind == _JET or isinstance(kind, types.Number) for kind in (x, y))
        return _JET if are_numbers and _JET in (x, y) else None

    for function in (operator.add, operator.sub, operator.mul, operator.truediv):
        type_callable(function)(lambda _: binary)
        for kinds in ((_JET, _JET), (_JET, types.Number), (types.Number, _JET)):
            lower_builtin(function, *kinds)(_tracer(function, ()))
    type_callable(operator.neg)(lambda _: lambda x: _JET if x == _JET else None)
    lower_builtin(operator.neg, _JET)(_tracer(operator.neg, ()))


_define_operators()
