"""A number that, as Python computes with it, writes the same arithmetic into a kernel.

Numba would compile each small formula as a program of its own, once for floats and once for jets,
which took longer than compiling the kernels that use them.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from .._types import Function

_FLOAT, _INTEGER = ir.DoubleType(), ir.IntType(64)


def _operator(for_floats: str, for_integers: str = "", swapped: bool = False) -> Function:
    def apply(self: "Traced", other: Any) -> Any:
        if not isinstance(other, Traced | int | float):
            return NotImplemented
        operands = (self.value, self.as_traced(other).value)[:: -1 if swapped else 1]
        if self.value.type != _FLOAT:
            return self.wrap(getattr(self.builder, for_integers)(*operands))
        return self.wrap(getattr(self.builder, for_floats)(*operands, flags=self.flags))

    return apply


def _comparison(sign: str) -> Function:
    return lambda x, y: x.wrap(x.builder.fcmp_ordered(sign, x.value, x.as_traced(y).value))


class Traced:
    """A float, the bits of one, or the truth of a comparison."""

    __array_ufunc__ = None  # This makes numpy's scalars defer to the operators below.

    def __init__(self, builder: ir.IRBuilder, value: ir.Value, flags: tuple[str, ...]) -> None:
        self.builder, self.value, self.flags = builder, value, flags

    def wrap(self, value: ir.Value) -> "Traced":
        return Traced(self.builder, value, self.flags)

    def as_traced(self, number: Any, kind: ir.Type | None = None) -> "Traced":
        if isinstance(number, Traced):
            return number
        kind = kind or self.value.type
        return self.wrap(ir.Constant(kind, float(number) if kind == _FLOAT else number))

    __add__ = __radd__ = _operator("fadd", "add")
    __mul__ = __rmul__ = _operator("fmul")
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", swapped=True)
    __truediv__, __rtruediv__ = _operator("fdiv"), _operator("fdiv", swapped=True)
    __and__, __or__ = _operator("", "and_"), _operator("", "or_")
    __lshift__, __rshift__ = _operator("", "shl"), _operator("", "ashr")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))

    def __neg__(self) -> "Traced":
        return self.wrap(self.builder.fneg(self.value))

    def __abs__(self) -> "Traced":
        return self.intrinsic("llvm.fabs")

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot branch on its arguments; use where(condition, a, b)")

    def intrinsic(self, name: str) -> "Traced":
        function = self.builder.module.declare_intrinsic(name, [_FLOAT])
        return self.wrap(self.builder.call(function, [self.value]))

    def reinterpreted(self) -> "Traced":
        """A float's bits as an integer, or the other way round."""
        kind = _INTEGER if self.value.type == _FLOAT else _FLOAT
        return self.wrap(self.builder.bitcast(self.value, kind))


def select(condition: Any, chosen: Any, otherwise: Any) -> Any:
    if isinstance(chosen, float) and isinstance(otherwise, float) and type(condition) is np.bool_:
        return np.float64(chosen if condition else otherwise)  # `np.where` is far slower on these.
    if not isinstance(condition, Traced):
        return np.where(condition, chosen, otherwise)[()]
    values = (condition.as_traced(value, _FLOAT).value for value in (chosen, otherwise))
    return condition.wrap(condition.builder.select(condition.value, *values))
